//! One sentence about one step, in that step's own names and values.
//!
//! What a step will do is plain while the machine stands before it: the procedure, its arguments
//! and the value of a test are all at hand. So the sentence is begun then, and only what the redex
//! became is filled in afterwards. Names and values are spelled as the steps spell them.

mod calls;
mod forms;

use substep_expander::tree::NodeId;
use substep_machine::{Closure, Control, Machine, Rule, Thunk};
use substep_pretty::Text;
use substep_runtime::printer::{self, Manner};
use substep_runtime::{Kind, Span, Value};

use crate::describe::shorten;
use crate::{Stepper, pending_frames};

/// The most characters of one name, value or expression, and the most of them in a row.
const LONGEST_PART: usize = 40;
const MOST_LISTED: usize = 6;

/// The sentence about a step, as far as it is known before the step is taken.
#[derive(Clone)]
pub struct Explanation {
    /// The number of the step.
    pub step: u64,
    /// How many frames wait for the value of its redex.
    depth: usize,
    /// If the step applies a primitive, the number of exception handlers installed before it. That
    /// number changes only if the primitive fails.
    handlers: Option<usize>,
    draft: Draft,
}

#[derive(Clone)]
enum Draft {
    /// The step starts a form.
    Start,
    Whole(String),
    /// The beginning of a sentence, and the words that link it to what the redex has become.
    Rewriting(String, &'static str),
    /// The beginning of a sentence about a built-in. Its ending depends on whether that returns,
    /// fails or calls another procedure.
    BuiltIn(String),
}

impl Explanation {
    /// Begins to explain the step that comes next. That takes a read-back.
    pub fn of_next_step(stepper: &Stepper) -> Explanation {
        let has_redex = stepper.state().place().is_some();
        let text = has_redex.then(|| stepper.expression());
        Explanation::with_text(stepper, text.as_ref())
    }

    /// Begins an explanation without a read-back, for a step that is unlikely to be shown. Values
    /// are spelled as `write` spells them, and variables as the program does.
    pub fn in_brief(stepper: &Stepper) -> Explanation {
        Explanation::with_text(stepper, None)
    }

    fn with_text(stepper: &Stepper, text: Option<&Text>) -> Explanation {
        let machine = stepper.state();
        let redex = Redex { machine, text };
        let draft = match (machine.next_rule(), machine.control()) {
            (None, _) => Draft::Start,
            (Some(rule), Control::Apply(_)) => redex.application(rule),
            (Some(rule), _) => redex.form(rule),
        };
        let depth = pending_frames(machine).len();
        let is_primitive =
            machine.application().first().is_some_and(|&it| Closure::of(it).is_none());
        let handlers = is_primitive.then(|| count_handlers(machine));
        Explanation { step: stepper.steps() + 1, depth, handlers, draft }
    }

    /// The sentence, if the stepper's latest step is the one that this explains.
    pub fn sentence(&self, stepper: &Stepper) -> Option<String> {
        let rule = stepper.latest_rule().filter(|_| stepper.steps() == self.step)?;
        let words = match &self.draft {
            _ if rule == Rule::Start => start(stepper),
            Draft::Start => return None,
            Draft::Whole(sentence) => sentence.clone(),
            Draft::Rewriting(beginning, link) => match stepper.expression().result() {
                Some(result) => format!("{beginning}{link} {}", short(&result)),
                None => beginning.clone(),
            },
            Draft::BuiltIn(beginning)
                if self.handlers.is_some_and(|it| it != count_handlers(stepper.state())) =>
            {
                format!("{beginning}, and fails, so the error goes to a handler")
            }
            Draft::BuiltIn(beginning) => {
                let (machine, text) = (stepper.state(), stepper.expression());
                let after = Redex { machine, text: Some(&text) };
                format!("{beginning}{}", after.outcome(self.depth))
            }
        };
        // In MIT Scheme's spelling, a number such as `2.` brings its own full stop.
        Some(if words.ends_with(['.', '…']) { words } else { words + "." })
    }
}

fn count_handlers(machine: &Machine) -> usize {
    machine.runtime.dynamic.handlers.elements().count()
}

fn start(stepper: &Stepper) -> String {
    let sources = &stepper.state().runtime.sources;
    let span = stepper.form_span().unwrap_or(Span::NOWHERE);
    let form = short(sources.text(span).unwrap_or("the next form"));
    match sources.find(span.source).and_then(|source| source.path.as_ref()) {
        Some(_) => format!("Evaluation of {form} begins, at line {}", sources.line_column(span).0),
        None => format!("Evaluation of {form} begins"),
    }
}

/// The next redex of a paused machine, and the text of the state if that has been read back.
struct Redex<'a> {
    machine: &'a Machine,
    text: Option<&'a Text>,
}

impl Redex<'_> {
    /// The elements of a list inside the redex as the step shows them, if there are so many.
    fn shown(&self, path: &[usize], count: usize) -> Option<Vec<String>> {
        let parts = self.text?.redex_elements(path);
        (parts.len() == count).then(|| parts.iter().map(|part| short(part)).collect())
    }

    /// The whole redex, as the step shows it.
    fn whole(&self) -> Option<String> {
        self.text?.redex().map(|text| short(&text))
    }

    /// A value as an expression, for use when the step's own text is not available.
    fn value(&self, value: Value) -> String {
        let runtime = &self.machine.runtime;
        if let Some(thunk) = Thunk::of(value) {
            return thunk.value().map_or_else(|| self.source(thunk.code()), |it| self.value(it));
        }
        if value.is_procedure() {
            let name = printer::procedure_name(runtime, value);
            return name
                .map_or_else(|| "a procedure".to_owned(), |name| name.unqualified().to_owned());
        }
        if let Some(stream) = value.as_pair().filter(|pair| pair.cdr().is(Kind::Promise)) {
            let first = printer::abridged(runtime, stream.car(), Manner::Write, LONGEST_PART);
            return format!("a stream that starts with {first}");
        }
        let is_quoted = value.is_pair() || value.is_null() || value.as_symbol().is_some();
        let text = printer::abridged(runtime, value, Manner::Write, 4 * LONGEST_PART);
        match value {
            Value::UNSPECIFIED => "no value".to_owned(),
            _ if value.is(Kind::Alias) => "the caller's variable".to_owned(),
            _ => short(&format!("{}{text}", if is_quoted { "'" } else { "" })),
        }
    }

    /// An expression as the program has it.
    fn source(&self, node: NodeId) -> String {
        let span = self.machine.expander.tree()[node].span;
        short(self.machine.runtime.sources.text(span).unwrap_or("an expression"))
    }
}

/// Shortens a text to one line. A long list is cut between elements, and keeps its closing
/// brackets.
fn short(text: &str) -> String {
    let line = shorten(text, LONGEST_PART);
    let Some(cut) = line.strip_suffix('…').and_then(|start| start.rfind(' ')) else {
        return line;
    };
    if line[..cut].contains(['"', '\\', '|', ';']) {
        return line;
    }
    let count = |brackets: [char; 2]| line[..cut].matches(brackets).count();
    let open = count(['(', '[']).saturating_sub(count([')', ']']));
    format!("{} …{}", &line[..cut], ")".repeat(open))
}

/// The first word of a form, which says what it is.
fn keyword(form: &str) -> &str {
    form.trim_start_matches(['(', '[']).split([' ', ')', ']']).next().unwrap_or_default()
}

/// `a`, `a and b`, `a, b and c`.
fn listed(items: &[String]) -> String {
    match items {
        [] => "nothing".to_owned(),
        [only] => only.clone(),
        _ if items.len() > MOST_LISTED => {
            let shown = MOST_LISTED - 1;
            format!("{} and {} more", items[..shown].join(", "), items.len() - shown)
        }
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

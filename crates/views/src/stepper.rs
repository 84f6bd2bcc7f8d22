//! Taking a program's forms through the machine, and stopping at the steps that are wanted.

mod bookmark;

pub use bookmark::Bookmark;

use substep_machine::{Control, Machine, Progress, Rule};
use substep_runtime::datum::Datum;
use substep_runtime::{Error, ErrorKind, Runtime, Value, printer};
use substep_syntax::Survey;
use substep_syntax::tree::NodeId;

use crate::filter::Calls;
use crate::print::source_text;
use crate::readback::{Memo, Reach, Reduced, Scene, read_back};
use crate::{Detail, Filter, Names, Snapshot, Style, pattern};

/// The width that `program` lays its forms out to.
const PROGRAM_WIDTH: usize = 80;

#[derive(Clone, Debug)]
pub enum Event {
    /// The machine is paused in the state after this step.
    Step { number: u64, form: usize, rule: Rule },
    /// A form has finished. Its value is as `write` prints it, unless it is unspecified.
    Value { form: usize, value: Option<String> },
    /// A form has failed. `last_step` is given if the state before the error has not been shown.
    Error { form: usize, error: Error, last_step: Option<(u64, Rule)> },
    /// No forms are left, though more may be added; or the filter's `until` is reached.
    End,
}

/// Where the current form has got to.
#[derive(Clone, Default)]
enum Phase {
    #[default]
    BetweenForms,
    /// Before its `start` step.
    Ready,
    Running,
    Finished,
    Failed(Error),
}

impl Phase {
    fn after(run: Result<Progress, Error>) -> Phase {
        match run {
            Ok(Progress::Paused) => Phase::Running,
            Ok(Progress::Finished(_)) => Phase::Finished,
            Err(error) => Phase::Failed(error),
        }
    }
}

/// What the stepper knows of the run, besides the machine's own state.
#[derive(Clone, Default)]
struct Position {
    /// How many forms have been begun.
    begun: usize,
    root: Option<NodeId>,
    phase: Phase,
    /// The rule of the latest step and the place of its redex, unless the machine ran past it.
    latest: Option<(Rule, Option<Reduced>)>,
    /// The number of the step before this form's first, and of the latest step shown.
    before_form: u64,
    shown: u64,
    calls: Calls,
}

pub struct Stepper {
    machine: Machine,
    survey: Survey,
    forms: Vec<Datum>,
    style: Style,
    names: Names,
    position: Position,
    memo: Memo,
    /// The machine's steps from before the count was last restarted.
    uncounted: u64,
}

impl Stepper {
    pub fn new(runtime: Runtime) -> Stepper {
        let (survey, forms, style, names, position, uncounted, memo) = Default::default();
        Stepper {
            machine: Machine::new(runtime),
            survey,
            forms,
            style,
            names,
            position,
            uncounted,
            memo,
        }
    }

    pub fn set_style(&mut self, style: Style) {
        self.style = style;
        self.machine.set_lookups(Scene::lookups(style, &self.survey));
    }

    pub fn set_names(&mut self, names: Names) {
        self.names = names;
    }

    /// Adds forms to the end of the program.
    pub fn add_forms(&mut self, forms: Vec<Datum>) {
        self.survey.add(&mut self.machine.expander, &mut self.machine.runtime, &forms);
        self.forms.extend(forms);
        self.memo = Memo::default();
        self.set_style(self.style);
    }

    /// Gives up on the current form and those not yet read.
    pub fn drop_forms(&mut self) {
        self.position.begun = self.forms.len();
        self.position.phase = Phase::BetweenForms;
    }

    pub fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    pub fn steps(&self) -> u64 {
        self.machine.steps() - self.uncounted
    }

    /// Between forms: makes the next step number 1, and measures depth afresh.
    pub fn restart_count(&mut self) {
        (self.uncounted, self.position.shown) = (self.machine.steps(), 0);
        self.machine.forget_max_depth();
    }

    pub fn max_depth(&self) -> u64 {
        self.machine.max_depth() as u64
    }

    fn form(&self) -> usize {
        self.position.begun.saturating_sub(1)
    }

    /// Runs on to the next step that passes the filter, or to the end of the form.
    pub fn advance(&mut self, filter: &Filter) -> Event {
        while filter.until.is_none_or(|last| self.steps() < last) {
            match std::mem::take(&mut self.position.phase) {
                Phase::BetweenForms if self.position.begun == self.forms.len() => {
                    return Event::End;
                }
                Phase::BetweenForms => self.begin_form(),
                Phase::Finished => return Event::Value { form: self.form(), value: self.value() },
                Phase::Failed(error) => return self.failure(error),
                phase => {
                    if let Some(event) = self.run_towards_step(phase, filter) {
                        return event;
                    }
                }
            }
        }
        Event::End
    }

    fn begin_form(&mut self) {
        let begun = self.position.begun + 1;
        let (before_form, shown) = (self.steps(), self.position.shown);
        self.position = Position { begun, before_form, shown, ..Position::default() };
        match self.machine.begin(&self.forms[begun - 1]) {
            Ok(root)
                if self.machine.is_stepless(root) || is_declaration(&self.forms[begun - 1]) =>
            {
                self.position.phase = Phase::after(self.machine.run_uncounted())
            }
            Ok(root) => (self.position.root, self.position.phase) = (Some(root), Phase::Ready),
            Err(error) => self.position.phase = Phase::Failed(error),
        }
    }

    fn run(&mut self, fuel: u64) {
        self.position.phase = Phase::after(self.machine.run(fuel));
    }

    /// Either runs at full speed up to the next step that might be shown, or takes one step.
    fn run_towards_step(&mut self, phase: Phase, filter: &Filter) -> Option<Event> {
        let taken = self.steps();
        let wanted = filter.next_number(taken);
        let unwanted = wanted.map_or(u64::MAX, |wanted| wanted - taken - 1);
        if let Phase::Ready = phase {
            self.machine.count_step();
            self.position.latest = Some((Rule::Start, None));
            self.run(0);
        } else if unwanted > 0 && !(filter.follows_calls() && wanted.is_some()) {
            self.run(filter.until.map_or(unwanted, |last| unwanted.min(last - taken)));
            if self.steps() > taken {
                self.position.latest = None;
            }
            return None;
        } else {
            self.take_step(filter);
        }
        let (number, (rule, _)) = (self.steps(), self.position.latest?);
        let is_shown = number > taken && wanted == Some(number) && self.passes(filter, rule);
        is_shown.then(|| {
            self.position.shown = number;
            Event::Step { number, form: self.form(), rule }
        })
    }

    fn take_step(&mut self, filter: &Filter) {
        let (taken, rule) = (self.steps(), self.machine.next_rule().unwrap_or(Rule::Comb));
        let mut context = self.machine.frames();
        if let Control::Return(_) = self.machine.control() {
            context.next();
        }
        let depth = context.len();
        let within = context.next().map(|pending| (pending.frame.node, pending.frame.progress));
        if filter.follows_calls() {
            self.position.calls.before_step(&self.machine, filter);
        }
        self.run(1);
        self.position.calls.after_step(&self.machine);
        if self.steps() > taken {
            let keeps_environment = matches!(
                rule,
                Rule::Var | Rule::If | Rule::Cond | Rule::Case | Rule::And | Rule::Or | Rule::Seq
            );
            let reduced =
                (rule != Rule::Throw).then_some(Reduced { depth, within, keeps_environment });
            self.position.latest = Some((rule, reduced));
        }
    }

    fn passes(&self, filter: &Filter, rule: Rule) -> bool {
        filter.rules.as_ref().is_none_or(|rules| rules.contains(&rule))
            && (!filter.follows_calls() || self.position.calls.passes(&self.machine, filter))
            && filter.pattern.as_ref().is_none_or(|pattern| {
                pattern::might_match(&self.machine, pattern)
                    && pattern::matches(
                        &self.snapshot(Detail::Elided).expression,
                        &source_text(&self.machine.runtime, pattern),
                    )
            })
    }

    fn value(&self) -> Option<String> {
        let Control::Return(value) = self.machine.control() else { return None };
        (value != Value::UNSPECIFIED).then(|| printer::write(&self.machine.runtime, value))
    }

    fn failure(&mut self, error: Error) -> Event {
        let Position { before_form, shown, latest, .. } = self.position;
        let is_quiet = matches!(error.kind, ErrorKind::Exit(_) | ErrorKind::OutputClosed);
        let is_unseen = !is_quiet && self.steps() > before_form.max(shown);
        // After a run at full speed, the rule that is known is the one that failed.
        let rule = latest.map(|(rule, _)| rule).or(self.machine.next_rule()).unwrap_or(Rule::Comb);
        Event::Error {
            form: self.form(),
            error,
            last_step: is_unseen.then_some((self.steps(), rule)),
        }
    }

    fn scene(&self, style: Style, detail: Detail) -> Scene<'_> {
        Scene {
            machine: &self.machine,
            survey: &self.survey,
            form: self.form(),
            root: self.position.root,
            reduced: self.position.latest.and_then(|(_, reduced)| reduced),
            style,
            names: self.names,
            detail,
        }
    }

    /// The current state, as a program.
    pub fn snapshot(&self, detail: Detail) -> Snapshot {
        read_back(&self.scene(self.style, detail), Reach::Expression, &self.memo)
    }

    /// A whole file that resumes the run from the current state.
    pub fn program(&self) -> String {
        let state = read_back(&self.scene(Style::Subst, Detail::Full), Reach::Program, &self.memo);
        let definitions = state.definitions.into_iter().map(|definition| definition.text);
        let unread = self.forms[self.position.begun..].iter();
        let unread = unread.map(|form| source_text(&self.machine.runtime, form));
        let declarations = self.declarations();
        let libraries = declarations.iter().map(|form| source_text(&self.machine.runtime, form));
        let forms = libraries
            .chain(definitions)
            .chain([state.expression])
            .chain(state.epilogue)
            .chain(unread);
        forms.map(|text| text.lay_out(PROGRAM_WIDTH).text + "\n").collect()
    }

    /// What the forms not yet read need of the declarations so far: the libraries, if an `import`
    /// is still to come, and the imports that give standard names new spellings.
    fn declarations(&self) -> Vec<Datum> {
        let (read, unread) = self.forms.split_at(self.position.begun);
        let imports_later = unread.iter().any(is_declaration);
        let needed = |form: &Datum| match (form.head()?.name(), form.as_list()?) {
            ("define-library", _) => imports_later.then(|| form.clone()),
            ("import", [keyword, sets @ ..]) => {
                let sets = sets.iter().filter(|set| respells_standard_names(set));
                let parts: Vec<Datum> = [keyword].into_iter().chain(sets).cloned().collect();
                (parts.len() > 1).then(|| Datum::list(parts, None, form.span()))
            }
            _ => None,
        };
        read.iter().filter_map(needed).collect()
    }
}

fn respells_standard_names(set: &Datum) -> bool {
    let sets = std::iter::successors(Some(set), |set| {
        set.as_list()?.get(1).filter(|inner| inner.as_list().is_some())
    });
    let heads: Vec<_> = sets.filter_map(Datum::head).collect();
    heads.iter().any(|head| matches!(head.name(), "prefix" | "rename"))
        && heads.last().is_some_and(|head| matches!(head.name(), "scheme" | "srfi"))
}

/// Like Substep's own library, the program's libraries are set up without steps.
fn is_declaration(form: &Datum) -> bool {
    form.head().is_some_and(|head| matches!(head.name(), "define-library" | "import"))
}

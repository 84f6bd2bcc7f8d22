//! Putting together what is shown of one state.

use substep_machine::{Machine, Rule};
use substep_runtime::source::Sources;
use substep_runtime::{Error, ErrorKind, Runtime, SourceId, Span};
use substep_stepper::{Snapshot, pending_frames, redex_span};

use crate::protocol::{Code, Definition, Pending, Problem, Range, Row, State, View};

pub const MOST_PENDING: usize = 40;
/// How much of the end of the output is shown, in bytes.
pub const MOST_OUTPUT: usize = 4 << 10;
/// How many of the latest pictures in that are shown.
const MOST_PICTURES: usize = 12;

impl View {
    /// The parts that come straight from the machine. `main` is the program's own file.
    pub(crate) fn of(machine: &Machine, main: SourceId) -> View {
        let frames = pending_frames(machine);
        let depth = frames.len();
        let pending = frames.take(MOST_PENDING);
        let pending = pending.map(|frame| Pending { text: frame.text, owner: frame.procedure });
        let mut view = View { depth, pending: pending.collect(), ..View::default() };
        view.set_place(&machine.runtime.sources, main, redex_span(machine));
        view
    }

    pub(crate) fn set_place(&mut self, sources: &Sources, main: SourceId, span: Option<Span>) {
        let is_users = |span: &Span| {
            span.source == main || sources.find(span.source).is_some_and(|it| it.path.is_some())
        };
        let span = span.filter(is_users);
        if let Some(source) = sources.find(span.map_or(main, |span| span.source)) {
            (self.file, self.source) = (source.name.clone(), source.text.clone());
            self.place =
                span.and_then(|it| range(&source.text, it.start as usize..it.end as usize));
        }
    }

    pub(crate) fn set_rule(&mut self, rule: Rule, sentence: Option<String>) {
        (self.rule, self.sentence) = (rule.to_string(), sentence.unwrap_or_default());
    }

    pub(crate) fn set_output(&mut self, runtime: &Runtime, output: &str) {
        self.output = match output.len().saturating_sub(MOST_OUTPUT) {
            0 => output.to_owned(),
            cut => format!("…{}", &output[output.ceil_char_boundary(cut)..]),
        };
        let picture = |after_mark: &str| {
            let number: usize = after_mark.split_once('>')?.0.parse().ok()?;
            Some((number, runtime.pictures.as_ref()?.get(number.checked_sub(1)?)?.clone()))
        };
        self.pictures =
            self.output.rsplit("#<picture ").filter_map(picture).take(MOST_PICTURES).collect();
    }

    /// Makes this the view after the last step.
    pub(crate) fn set_end(&mut self, sources: &Sources, main: SourceId, error: Option<&Error>) {
        let error = error.filter(|error| error.kind != ErrorKind::Exit(0));
        (self.is_end, self.rule) = (true, if error.is_some() { "error" } else { "end" }.to_owned());
        self.sentence = match error {
            Some(_) => "The run stops here.".to_owned(),
            None => "The program has finished.".to_owned(),
        };
        self.error = error.map(|error| problem(sources, error));
        self.set_place(sources, main, error.and_then(|error| error.span));
    }
}

/// The width to lay code out for, when the viewer has room for so many columns.
pub fn columns(room: u16) -> usize {
    usize::from(room).clamp(20, 200)
}

pub fn state(step: u64, snapshot: &Snapshot, width: usize) -> State {
    let entry = snapshot.entry(width);
    let definitions = entry.definitions.into_iter();
    let definitions = definitions.map(|it| Definition {
        name: it.name.to_owned(),
        text: it.text,
        changed: it.is_changed,
    });
    let mut layout = entry.expression.unwrap_or_else(|| snapshot.expression.lay_out(width));
    if let Some(context) = entry.context {
        layout = layout.under(&context);
    }
    let [redex, result] = [layout.redex, layout.result].map(|bytes| range(&layout.text, bytes?));
    let no_value = snapshot.has_no_value.then(|| "This stands for no value.".to_owned());
    State {
        step,
        definitions: definitions.collect(),
        expression: Code { text: layout.text, redex, result },
        remark: snapshot.unfaithful.as_ref().map(|why| format!("Unfaithful: {why}")).or(no_value),
        whole: None,
    }
}

pub fn row(step: u64, rule: Rule, snapshot: Snapshot, width: usize) -> Row {
    Row { rule: rule.to_string(), state: state(step, &snapshot.with_only_changes(), width) }
}

impl State {
    pub(crate) fn is_folded(&self) -> bool {
        let mut texts = self.definitions.iter().map(|it| &it.text).chain([&self.expression.text]);
        texts.any(|text| text.contains(['…', '□']))
    }

    /// Adds the unfolded text of the expression, and of the definitions that are shown.
    pub(crate) fn add_whole(&mut self, snapshot: Snapshot, width: usize) {
        let mut snapshot = snapshot.unfolded();
        let shown = |name: &str| self.definitions.iter().any(|it| it.name == name);
        snapshot.definitions.retain(|definition| shown(definition.name));
        self.whole = Some(Box::new(state(self.step, &snapshot, width)));
    }
}

pub fn problem(sources: &Sources, error: &Error) -> Problem {
    let location = error.span.and_then(|span| {
        let (line, column) = sources.line_column(span);
        Some(format!("{}:{line}:{column}", sources.find(span.source)?.name))
    });
    Problem { message: error.message.clone(), hints: error.hints.clone(), location }
}

pub fn range(text: &str, bytes: std::ops::Range<usize>) -> Option<Range> {
    let start = text.get(..bytes.start)?.encode_utf16().count();
    Some([start, start + text.get(bytes)?.encode_utf16().count()])
}

//! A line of a program's text, as the place where a trace starts.

use substep_machine::Rule;
use substep_runtime::datum::Datum;
use substep_runtime::source::Sources;
use substep_runtime::{SourceId, Span};

use crate::{Stepper, redex_span};

#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// As editors count, from 1.
    pub number: usize,
    /// The text in which a redex must begin.
    span: Span,
}

impl Line {
    /// A line on which a top-level form or a definition begins stands for all of it. A line
    /// between forms stands for the rest of the text. There is no line after the last form.
    pub fn find(sources: &Sources, main: SourceId, forms: &[Datum], number: usize) -> Option<Line> {
        let mut lines = sources.find(main)?.text.split_inclusive('\n');
        let start: usize = lines.by_ref().take(number.checked_sub(1)?).map(str::len).sum();
        let (start, end) = (start as u32, (start + lines.next()?.len()) as u32);
        let touches = |datum: &&Datum| datum.span().start < end && start < datum.span().end;
        forms.last().filter(|last| start < last.span().end)?;

        let mut waiting: Vec<(&Datum, bool)> =
            forms.iter().filter(touches).map(|form| (form, true)).collect();
        let mut reach = if waiting.is_empty() { u32::MAX } else { end };
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((datum, is_top_level)) = waiting.pop() {
            let is_definition = datum.head().is_some_and(|head| head.name() == "define");
            if datum.span().start >= start && (is_top_level || is_definition) {
                reach = reach.max(datum.span().end);
            } else if seen.insert(std::ptr::from_ref(datum.kind())) {
                waiting.extend(datum.parts().filter(touches).map(|part| (part, false)));
            }
        }
        Some(Line { number, span: Span { source: main, start, end: reach } })
    }

    /// Some of the text that the user has pointed at. It has no number.
    pub fn of_span(span: Span) -> Line {
        Line { number: 0, span }
    }

    fn holds(self, span: Span) -> bool {
        span.source == self.span.source && (self.span.start..self.span.end).contains(&span.start)
    }

    /// Whether the latest step has its next redex here, or starts a form that is written here.
    pub fn is_reached(self, stepper: &Stepper) -> bool {
        let form = stepper.form_span().filter(|_| stepper.latest_rule() == Some(Rule::Start));
        stepper.latest_rule().is_some()
            && form.into_iter().chain(redex_span(stepper.state())).any(|span| self.holds(span))
    }

    /// Whether the current form comes before the line, and so cannot lead to it.
    pub fn is_after_form(self, stepper: &Stepper) -> bool {
        let form = stepper.form_span();
        form.is_some_and(|form| form.source == self.span.source && form.end <= self.span.start)
    }
}

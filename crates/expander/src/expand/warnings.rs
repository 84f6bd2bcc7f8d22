//! Warnings for code that is legal, but is a beginner's mistake nearly every time it is written.

use substep_runtime::{Error, ErrorKind, PrimitiveId, Span};

use super::Expansion;
use crate::environment::{Environment, Found};
use crate::form::Form;
use crate::mistakes::{OPERATOR_FIRST, infix, is_operator, outside_parentheses, short_text};

const STANDS_ALONE: &str = "this operator stands alone, and is not applied";
const COMPARISONS: [&str; 6] = ["=", "<", ">", "<=", ">=", "not"];

impl Expansion<'_> {
    /// `(cond (< x 0) ...)`, whose test is the procedure `<`.
    pub(super) fn check_clause(&mut self, clause: &Form, environment: Environment) {
        let Some([test, next, ..]) = clause.elements() else { return };
        if next.word() == Some("=>") || !self.is_procedure(test, environment) {
            return;
        }
        let name = test.word().unwrap_or_default();
        let call =
            short_text(self.runtime, clause.span()).map_or(format!("({name} ...)"), Into::into);
        let message =
            format!("the test of this clause is the procedure {name}, which is never false");
        let hint =
            format!("a clause has its own parentheses around test and result: ({call} result)");
        self.warn(clause, clause.span(), message, hint);
    }

    /// `x + 1` and `f(x)` as the items of a body, where all but the last value are dropped.
    pub(super) fn check_items(&mut self, items: &[Form]) {
        if self.in_library || items.len() < 2 {
            return;
        }
        if let Some((operator, hint)) = self.infix_among(items) {
            self.warn(&items[0], operator, STANDS_ALONE, hint);
        }
        for [name, list] in items.array_windows() {
            if let Some(word) = name.word()
                && let Some(hint) = outside_parentheses(self.runtime, name.span(), list.span())
            {
                let message = format!("{word} stands alone, and is not called");
                self.warn(name, name.span(), message, hint);
            }
        }
    }

    /// `1 + 2` at a top level, where each of the three is a form of its own.
    pub(super) fn check_top_level(&mut self, form: &Form) {
        let span = form.span();
        let source =
            self.runtime.sources.find(span.source).filter(|_| form.word().is_some_and(is_operator));
        let Some((before, after)) = source.and_then(|source| {
            Some((source.text.get(..span.start as usize)?, source.text.get(span.end as usize..)?))
        }) else {
            return;
        };
        let ends_operand = |it: char| it.is_alphanumeric() || it == ')';
        let starts_operand = |it: char| it.is_alphanumeric() || it == '(';
        if before.trim_end_matches(' ').ends_with(ends_operand)
            && after.trim_start_matches(' ').starts_with(starts_operand)
        {
            self.warn(form, span, STANDS_ALONE, OPERATOR_FIRST.into());
        }
    }

    pub(super) fn infix_among(&self, forms: &[Form]) -> Option<(Span, String)> {
        infix(self.runtime, &forms.iter().map(Form::span).collect::<Vec<_>>())
    }

    /// Whether the form names a procedure that the program has defined, or a built-in predicate.
    /// A program may yet give any other built-in name to a flag.
    fn is_procedure(&self, form: &Form, environment: Environment) -> bool {
        let found = form.name().map(|name| self.environments().find(name, environment));
        let Some(Found::Top(top, name)) = found else { return false };
        let word = name.symbol.name();
        match self.environments().top(top).definitions.get(&name.symbol) {
            Some(definition) => {
                matches!(definition.form.elements(), Some([_, header, ..]) if header.split().is_some())
            }
            None => {
                COMPARISONS.contains(&word)
                    || word.ends_with('?') && PrimitiveId::named(word).is_some()
            }
        }
    }

    /// Says nothing of code that a macro or the program has built, and nothing twice.
    fn warn(&mut self, form: &Form, span: Span, message: impl Into<String>, hint: String) {
        let warning = Error::new(ErrorKind::Syntax, message).at(span).hint(hint);
        let is_written = form.source().is_some() && span != Span::NOWHERE && !self.in_library;
        if is_written && self.expander.warned.insert(span) {
            self.runtime.warnings.push(warning);
        }
    }
}

//! The call that failed, and how to speak of it.

use crate::{Runtime, Symbol, Value, printer};

const MOST_ARGUMENTS_SHOWN: usize = 8;

pub(super) struct Call<'a> {
    pub runtime: &'a Runtime,
    pub operator: Option<Value>,
    pub arguments: &'a [Value],
}

impl<'a> Call<'a> {
    pub fn new(runtime: &'a Runtime, call: &'a [Value]) -> Call<'a> {
        Call { runtime, operator: call.first().copied(), arguments: call.get(1..).unwrap_or(&[]) }
    }

    pub fn brief(&self, value: Value) -> String {
        printer::brief(self.runtime, value)
    }

    /// The operator as the user knows it. A private primitive is named after the procedure that
    /// it serves, with `%` in front.
    pub fn name(&self) -> &'static str {
        match self.operator.and_then(|operator| self.name_of(operator)) {
            Some("%promise-thunk" | "%promise-value") => "force",
            Some("%promise-resolve!") => "delay-force",
            Some("%parameter-converter") => "parameterize",
            Some("%setref!") => "setref",
            Some("%throwable") => "throw",
            Some("%continuation-winds") => "within-continuation",
            Some("%read-source") => "load",
            Some(name) => name.strip_prefix('%').unwrap_or(name),
            None if self.operator.is_some() => "the procedure",
            None => "this expression",
        }
    }

    /// Which argument is this very value.
    pub fn position(&self, value: Value) -> Option<usize> {
        self.arguments.iter().position(|&argument| argument == value)
    }

    /// The call as one might type it, unless the user could not have made it.
    pub fn text(&self) -> Option<String> {
        let operator = self.operator?;
        if self.name_of(operator).is_some_and(|name| name.starts_with('%')) {
            return None;
        }
        let shown = self.arguments.iter().take(MOST_ARGUMENTS_SHOWN);
        let mut words = vec![self.expression(operator)];
        words.extend(shown.map(|&argument| self.expression(argument)));
        if self.arguments.len() > MOST_ARGUMENTS_SHOWN {
            words.push("...".into());
        }
        Some(format!("({})", words.join(" ")))
    }

    fn expression(&self, value: Value) -> String {
        if let Some(name) = self.name_of(value) {
            return name.into();
        }
        let needs_quote = value.is_pair() || value.is_null() || value.as_symbol().is_some();
        format!("{}{}", if needs_quote { "'" } else { "" }, self.brief(value))
    }

    fn name_of(&self, procedure: Value) -> Option<&'static str> {
        printer::procedure_name(self.runtime, procedure).map(Symbol::unqualified)
    }
}

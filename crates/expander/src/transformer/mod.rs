//! Macros that are written as procedures: `define-macro`, and MIT Scheme's `er-`, `sc-` and
//! `rsc-macro-transformer`.
//!
//! A transformer runs in a *phase* of its own, on another engine with another heap. It has to: the
//! analysis and the transformations expand a program that is not running. `phase.rs` keeps that
//! engine, `exchange.rs` takes forms there and back, and `transformers.scm` in the library
//! receives them.

mod exchange;
mod phase;

use substep_runtime::{Datum, Error, ErrorKind, Symbol};

use crate::environment::Environment;
use crate::expand::{Expansion, Result, runaway};
use crate::form::Form;
use crate::rules::Rules;
use exchange::Exchange;
pub use phase::Phase;

/// The procedures that make a transformer out of a procedure of the program's.
const MAKERS: [&str; 4] = [
    "er-macro-transformer",
    "sc-macro-transformer",
    "rsc-macro-transformer",
    "lisp-macro-transformer",
];

pub fn is_transformer(form: &Form) -> bool {
    matches!(form.elements(), Some([maker, _]) if maker.word().is_some_and(|it| MAKERS.contains(&it)))
}

impl Expansion<'_> {
    /// Rewrites a use of a macro whose transformer is held by `variable` in its phase.
    pub fn apply_transformer(
        &mut self,
        rules: &Rules,
        variable: Symbol,
        form: &Form,
        environment: Environment,
    ) -> Result<Form> {
        let mut phase = self.take_phase(rules.home.top, form)?;
        let mut exchange = Exchange::new(rules.home, environment, form.span());
        let output = self.call_transformer(&mut phase, &mut exchange, rules, variable, form);
        self.return_phase(phase);
        output.map_err(|error| explain(error, form))
    }

    fn call_transformer(
        &mut self,
        phase: &mut Phase,
        exchange: &mut Exchange,
        rules: &Rules,
        variable: Symbol,
        form: &Form,
    ) -> Result<Form> {
        let span = form.span();
        let quote = |datum| Datum::list(vec![Datum::symbol("quote", span), datum], None, span);
        let operator = self.prepare_transformer(phase, variable, &rules.text)?;
        let operand = self.send(exchange, form)?;
        let call = vec![operator, quote(operand), quote(self.meanings(exchange))];
        let answer = phase.evaluate(self.runtime, &Datum::list(call, None, span))?;
        self.receive(exchange, phase.runtime(), form, answer)
    }
}

fn explain(error: Error, form: &Form) -> Error {
    let name = form.head_word().unwrap_or_default();
    match error.kind {
        ErrorKind::Limit => {
            runaway(format!("the macro {name} does too much work"), "--max-expansion", form)
        }
        ErrorKind::Run => error.at(form.span()).hint(format!(
            "this happened while a use of {name} was expanded: a macro is given its operands as \
             they are written, and sees only built-ins and earlier top-level definitions"
        )),
        _ => error,
    }
}

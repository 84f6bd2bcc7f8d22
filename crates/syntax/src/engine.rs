//! What the command line needs of anything that runs programs.

use substep_runtime::datum::Datum;
use substep_runtime::evaluator::Evaluator;
use substep_runtime::{Error, Runtime, Symbol, Value};

use crate::Expander;

pub trait Engine {
    fn runtime(&mut self) -> &mut Runtime;

    fn expander(&self) -> &Expander;

    /// Tells the engine which forms it is about to be given.
    fn foresee(&mut self, _forms: &[Datum]) {}

    /// What only this engine can add to `--stats`: labels and figures.
    fn figures(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// Allows the full number of steps from here on, if this engine counts them.
    fn renew_steps(&mut self) {}

    /// Expands and runs one top-level form.
    fn evaluate(&mut self, form: &Datum) -> Result<Value, Error>;
}

/// An engine for [`Runtime::start_evaluator`] to give.
pub fn evaluator(engine: impl Engine + 'static) -> Box<dyn Evaluator> {
    Box::new(ForMacros(engine))
}

struct ForMacros<E>(E);

impl<E: Engine> Evaluator for ForMacros<E> {
    fn runtime(&mut self) -> &mut Runtime {
        self.0.runtime()
    }

    fn evaluate(&mut self, form: &Datum) -> Result<Value, Error> {
        self.0.evaluate(form)
    }

    fn renew_steps(&mut self) {
        self.0.renew_steps();
    }

    fn globals(&self) -> Vec<Symbol> {
        self.0.expander().user_globals().map(|(name, _)| name).collect()
    }
}

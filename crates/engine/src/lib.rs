//! What the three engines have in common: the [`Engine`] that others see, and the [`Semantics`]
//! of `eval`, the library and errors. Calling itself is in [`substep_runtime::call`].

#![allow(unsafe_code)]

mod semantics;

pub use semantics::{Semantics, eval_environment};

use substep_expander::Expander;
use substep_runtime::datum::Datum;
use substep_runtime::evaluator::Evaluator;
use substep_runtime::{Error, Runtime, Symbol, Value};

/// Something that runs Scheme, one top-level form at a time.
///
/// Safe code cannot hold a value across an evaluation, because it cannot start one:
///
/// ```compile_fail,E0133
/// fn stale(engine: &mut dyn substep_engine::Engine, form: &substep_runtime::Datum) {
///     let (first, _second) = (engine.evaluate(form), engine.evaluate(form));
///     first.unwrap().as_pair().unwrap().car();
/// }
/// ```
pub trait Engine {
    fn runtime(&mut self) -> &mut Runtime;

    fn expander(&self) -> &Expander;

    /// Tells the engine which forms it is about to be given.
    fn look_ahead(&mut self, _forms: &[Datum]) {}

    /// What only this engine can add to `--stats`: labels and figures.
    fn figures(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// Allows the full number of steps from here on, if this engine counts them.
    fn renew_steps(&mut self) {}

    /// Expands and runs one top-level form.
    ///
    /// # Safety
    /// This may collect garbage, which moves objects. No value that was got from this engine
    /// before the call may be used after it, and the result is good only until the next.
    unsafe fn evaluate(&mut self, form: &Datum) -> Result<Value, Error>;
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

    unsafe fn evaluate(&mut self, form: &Datum) -> Result<Value, Error> {
        self.0.evaluate(form)
    }

    fn renew_steps(&mut self) {
        self.0.renew_steps();
    }

    fn globals(&self) -> Vec<Symbol> {
        self.0.expander().user_globals().map(|(name, _)| name).collect()
    }
}

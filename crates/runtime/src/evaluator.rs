//! An engine as the expander sees one. A macro that is written as a procedure has to be run while
//! the program is expanded, but the engines are built on the expander. So whoever starts a run
//! puts a way to make an engine in [`Runtime::start_evaluator`].

use crate::{Datum, Error, Runtime, Symbol, Value};

pub trait Evaluator {
    fn runtime(&mut self) -> &mut Runtime;

    /// Expands and runs one top-level form.
    ///
    /// # Safety
    /// This may collect garbage, so no value that was got before the call may be used after it.
    #[allow(unsafe_code)]
    unsafe fn evaluate(&mut self, form: &Datum) -> Result<Value, Error>;

    /// Allows the full number of steps from here on.
    fn renew_steps(&mut self);

    /// The top-level variables that the forms so far have defined or referred to.
    fn globals(&self) -> Vec<Symbol>;
}

pub type StartEvaluator = fn(Runtime) -> Box<dyn Evaluator>;

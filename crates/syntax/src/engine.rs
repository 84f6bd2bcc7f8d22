//! What the command line needs of anything that runs programs.

use substep_runtime::datum::Datum;
use substep_runtime::{Error, Runtime, Value};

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

//! The choice of engine.

use clap::ValueEnum;
use substep_machine::Machine;
use substep_runtime::Runtime;
use substep_syntax::Engine;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, ValueEnum)]
pub enum EngineKind {
    /// The environment machine, which is also what steps
    #[default]
    Machine,
}

impl EngineKind {
    pub fn start(self, runtime: Runtime) -> Box<dyn Engine> {
        match self {
            EngineKind::Machine => Box::new(Machine::new(runtime)),
        }
    }
}

//! The choice of engine.

use clap::ValueEnum;
use substep_machine::Machine;
use substep_runtime::Runtime;
use substep_syntax::{Engine, evaluator};

#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub enum EngineKind {
    /// Compiles to machine code whatever runs often
    #[cfg(all(feature = "native", target_arch = "x86_64", unix))]
    Native,
    /// The environment machine, which is also what steps
    Machine,
}

impl Default for EngineKind {
    /// The fastest that this build has.
    fn default() -> EngineKind {
        EngineKind::value_variants()[0]
    }
}

impl EngineKind {
    /// What the native engine cannot run goes to the machine.
    pub fn start(self, mut runtime: Runtime) -> Box<dyn Engine> {
        runtime.start_evaluator = Some(|runtime| evaluator(Machine::new(runtime)));
        match self {
            #[cfg(all(feature = "native", target_arch = "x86_64", unix))]
            EngineKind::Native => match substep_native::Native::new(runtime, Default::default()) {
                Ok(native) => Box::new(native),
                Err(runtime) => Box::new(Machine::new(*runtime)),
            },
            EngineKind::Machine => Box::new(Machine::new(runtime)),
        }
    }
}

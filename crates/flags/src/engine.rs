//! The choice of engine.

use clap::ValueEnum;
use substep_engine::{Engine, evaluator};
use substep_machine::Machine;
use substep_runtime::Runtime;

#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub enum EngineKind {
    /// Compiles to machine code whatever runs often
    #[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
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
            #[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
            EngineKind::Native => match substep_native::Native::new(runtime, native_options()) {
                Ok(native) => Box::new(native),
                Err(runtime) => Box::new(Machine::new(*runtime)),
            },
            EngineKind::Machine => Box::new(Machine::new(runtime)),
        }
    }
}

/// For testing, `SUBSTEP_OPTIMIZE=0` and `SUBSTEP_THRESHOLD=N` change these.
#[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
fn native_options() -> substep_native::Options {
    let setting = |name| std::env::var(name).ok()?.parse::<u32>().ok();
    let threshold =
        setting("SUBSTEP_THRESHOLD").unwrap_or(substep_native::Options::default().threshold);
    substep_native::Options { optimize: setting("SUBSTEP_OPTIMIZE") != Some(0), threshold }
}

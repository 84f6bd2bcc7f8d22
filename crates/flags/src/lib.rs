//! Groups of flags that several subcommands share.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod declared;
mod diagram;
mod engine;
mod language;
mod limits;
mod program;
mod show;
mod steps;

pub use declared::Flags;
pub use diagram::DrawingOptions;
pub use engine::EngineKind;
pub use language::LanguageOptions;
pub use program::{Invocation, ProgramOptions};
pub use show::{limit_reached, show_steps};
pub use steps::{FormatKind, StepOptions, parse_range};

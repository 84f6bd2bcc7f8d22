//! Groups of flags that several subcommands share.

mod diagram;
mod engine;
mod language;
mod limits;
mod program;
mod steps;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

pub use diagram::DrawingOptions;
pub use engine::EngineKind;
pub use language::LanguageOptions;
pub use program::{Invocation, Program, ProgramOptions};
pub use steps::{FormatKind, StepOptions, parse_range};

/// Parses a choice among values of a type that knows nothing of the command line.
/// Each choice is a name, a value and a line of help.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(|given| {
        let choice = choices.iter().find(|(name, ..)| *name == given);
        choice.map(|&(_, value, _)| value).ok_or("no such choice")
    })
}

//! `substep transform`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use substep_flags::{LanguageOptions, ProgramOptions};
use substep_pretty::Text;
use substep_runtime::Error;
use substep_transform::{Transformation, transform};
use substep_world::{Console, Refusal, Status, refusal, terminal};

const TRANSFORMATIONS: &[(&str, Transformation, &str)] = &[
    ("expanded", Transformation::Expanded, "With every macro expanded"),
    ("core", Transformation::Core, "In the compiler's few core forms"),
    ("scan-defines", Transformation::ScanDefines, "With internal definitions as let and set!"),
    ("alpha", Transformation::Alpha, "With a name of its own for every local variable"),
    ("debruijn", Transformation::DeBruijn, "With numbers for local variables"),
    ("cps", Transformation::Cps, "In continuation-passing style"),
    ("optimized", Transformation::Optimized, "After the compiler's inlining and folding"),
];

#[derive(Args)]
pub struct Transform {
    #[command(flatten)]
    program: ProgramOptions,
    /// How the program is to be written
    #[arg(long, value_parser = one_of(TRANSFORMATIONS))]
    to: Transformation,
    /// Lay code out for N columns [default: the terminal's width]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    width: Option<u16>,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Transform {
    pub fn execute(self) -> Result<Status, Refusal> {
        if !self.language.settings().variant.is_standard() {
            return Err(refusal(
                "a transformation keeps a program's meaning under the standard rules only",
            ));
        }
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let program = self.program.read(&mut runtime)?;
        let forms = program.read_error.map_or(Ok(program.forms), Err);
        let texts = forms.and_then(|forms| transform(&mut runtime, &forms, self.to));
        let outcome = texts.and_then(|texts| {
            let language = runtime.settings.language;
            language.map_or(Ok(()), |language| console.say(&format!("#lang {}", language.name)))?;
            self.show(&texts, &console)
        });
        Ok(console.conclude(&mut runtime, outcome))
    }

    /// A form of several lines stands apart from its neighbours.
    fn show(&self, texts: &[Text], console: &Console) -> Result<(), Error> {
        let width = self.width.map_or_else(terminal::width, usize::from);
        let mut was_long = None;
        for text in texts.iter().map(|text| text.lay_out(width).text) {
            let is_long = text.contains('\n');
            if was_long.replace(is_long).is_some_and(|was_long| was_long || is_long) {
                console.say("")?;
            }
            console.say(&text)?;
        }
        Ok(())
    }
}

/// Parses a choice among values of a type that knows nothing of the command line.
/// Each choice is a name, a value and a line of help.
fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(|given| {
        let choice = choices.iter().find(|(name, ..)| *name == given);
        choice.map(|&(_, value, _)| value).ok_or("no such choice")
    })
}

//! `substep transform`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use substep_engine::Engine;
use substep_explicit_control::RegisterMachine;
use substep_flags::{LanguageOptions, ProgramOptions};
use substep_pretty::Text;
use substep_runtime::{Datum, Error};
use substep_transform::{Transformation, transform};
use substep_world::{Console, Refusal, Status, refusal, terminal};

/// The last gives no Scheme program, so it is no transformation.
const TRANSFORMATIONS: &[(&str, Option<Transformation>, &str)] = &[
    ("expanded", Some(Transformation::Expanded), "With every macro expanded"),
    ("core", Some(Transformation::Core), "In the compiler's few core forms"),
    (
        "scan-defines",
        Some(Transformation::ScanDefines),
        "With internal definitions as let and set!",
    ),
    ("alpha", Some(Transformation::Alpha), "With a name of its own for every local variable"),
    ("debruijn", Some(Transformation::DeBruijn), "With numbers for local variables"),
    ("cps", Some(Transformation::Cps), "In continuation-passing style"),
    ("optimized", Some(Transformation::Optimized), "After the compiler's inlining and folding"),
    ("registers", None, "As the compiler of SICP 5.5 leaves it"),
];

/// Clap takes a plain `Option` to mean that a flag may be left out.
type Target = Option<Transformation>;

#[derive(Args)]
pub struct Transform {
    #[command(flatten)]
    program: ProgramOptions,
    /// How the program is to be written
    #[arg(long, value_parser = one_of(TRANSFORMATIONS))]
    to: Target,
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
        let Some(to) = self.to else {
            let mut machine = RegisterMachine::new(runtime);
            let show =
                |form: &Datum| machine.listing(form)?.iter().try_for_each(|line| console.say(line));
            let outcome = forms.and_then(|forms| forms.iter().try_for_each(show));
            return Ok(console.conclude(machine.runtime(), outcome));
        };
        let texts = forms.and_then(|forms| transform(&mut runtime, &forms, to));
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

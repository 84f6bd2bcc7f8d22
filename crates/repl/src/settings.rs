//! Step options that `,set` can change. They are kept as the flags that would give them, so every
//! flag of `substep step` can be set, and is checked by the same parser.

use std::collections::BTreeMap;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use substep_flags::StepOptions;
use substep_world::{Refusal, refusal};

pub const OFF: &str = "off";
const ON: &str = "on";

pub struct Adjustable {
    /// The value of each flag that was given, by its long name.
    given: BTreeMap<String, String>,
    options: StepOptions,
}

fn parser() -> Command {
    StepOptions::augment_args(Command::new(",set").no_binary_name(true).disable_help_flag(true))
}

fn name_of(flag: &Arg) -> &str {
    flag.get_long().unwrap_or_default()
}

pub fn option_names() -> Vec<String> {
    parser().get_arguments().map(|flag| name_of(flag).to_owned()).collect()
}

impl Adjustable {
    pub fn options(&self) -> &StepOptions {
        &self.options
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.given.get(name).map(String::as_str)
    }

    /// These settings with one changed. The value `off` gives it its default.
    pub fn with(&self, name: &str, value: &str) -> Result<Adjustable, Refusal> {
        let parser = parser();
        let Some(flag) = parser.get_arguments().find(|flag| name_of(flag) == name) else {
            let hint = format!("the options are {}", option_names().join(", "));
            return Err(refusal(format!("there is no step option {name}")).hint(hint));
        };
        let mut given = self.given.clone();
        let value =
            value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(value);
        match (value, flag.get_action().takes_values()) {
            (OFF | "#f", _) => given.remove(name),
            (ON, true) => return Err(refusal(format!("{name} needs a value"))),
            (_, true) => given.insert(name.to_owned(), value.to_owned()),
            (ON | "#t", false) => given.insert(name.to_owned(), ON.to_owned()),
            (_, false) => return Err(refusal(format!("{name} is either on or off"))),
        };
        Adjustable::parse(&given).map_err(|error| {
            let text = error.render().to_string();
            let lines = text.trim_start_matches("error: ").lines().map(str::trim);
            let mut lines = lines.filter(|line| !line.is_empty());
            let complaint = refusal(lines.next().unwrap_or_default());
            lines.fold(complaint, Refusal::hint)
        })
    }

    fn parse(given: &BTreeMap<String, String>) -> Result<Adjustable, clap::Error> {
        let words = given.iter().map(|(name, value)| match value.as_str() {
            ON => format!("--{name}"),
            value => format!("--{name}={value}"),
        });
        Adjustable::from_arg_matches(&parser().try_get_matches_from(words)?)
    }

    /// A table of each option, its value and its meaning.
    pub fn listing(&self) -> String {
        let row = |flag: &Arg| {
            let default = flag.get_default_values().first().and_then(|value| value.to_str());
            let value = self.get(name_of(flag)).or(default).unwrap_or(OFF);
            let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
            format!("{:<13} {value:<8} {help}", name_of(flag))
        };
        parser().get_arguments().map(row).collect::<Vec<_>>().join("\n")
    }
}

impl Default for Adjustable {
    fn default() -> Adjustable {
        Adjustable::parse(&BTreeMap::new()).expect("no step option is required")
    }
}

impl FromArgMatches for Adjustable {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Adjustable, clap::Error> {
        let mut given = BTreeMap::new();
        for flag in parser().get_arguments() {
            let id = flag.get_id().as_str();
            if matches.value_source(id) == Some(ValueSource::CommandLine) {
                let values = matches.get_raw(id).into_iter().flatten();
                let values: Vec<_> = values.map(|value| value.to_string_lossy()).collect();
                let is_switch = !flag.get_action().takes_values();
                let value = if is_switch { ON.to_owned() } else { values.join(",") };
                given.insert(name_of(flag).to_owned(), value);
            }
        }
        Ok(Adjustable { given, options: StepOptions::from_arg_matches(matches)? })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Adjustable::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl Args for Adjustable {
    fn augment_args(command: Command) -> Command {
        StepOptions::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        StepOptions::augment_args_for_update(command)
    }
}

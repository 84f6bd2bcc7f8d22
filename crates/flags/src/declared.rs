//! Flags for the options that are declared with [`substep_runtime::options!`].

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use substep_runtime::options::{Options, Switch};

/// One flag for each option of the set.
#[derive(Clone, Copy)]
pub struct Flags<T>(pub T);

fn flag(switch: &Switch) -> Arg {
    let words = switch.words.iter().map(|(word, meaning)| PossibleValue::new(word).help(meaning));
    let flag = Arg::new(switch.name).long(switch.name).help(switch.help);
    flag.value_name(switch.name.to_uppercase())
        .value_parser(PossibleValuesParser::new(words))
        .default_value(switch.words[0].0)
}

impl<T: Options> FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let set = |options: T, switch: &Switch| {
            options.with(switch.name, matches.get_one::<String>(switch.name)?)
        };
        Ok(Flags(
            T::SWITCHES.iter().try_fold(T::default(), set).expect("clap has checked each word"),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}

impl<T: Options> Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        command.args(T::SWITCHES.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

//! The viewer's options, as words. They are those of the command line, except that `view` takes the
//! place of `--style`, and links store them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use substep_runtime::Settings;
use substep_runtime::options::{Options as Declared, Rules};
use substep_stepper::Notation;

substep_runtime::options! {
    Viewing {
        frames: bool, "Frames drawn", "Which frames a diagram has" {
            "live" => false, "Those that are still needed";
            "all" => true, "Also the latest that are not";
        }
        lists: bool, "Lists drawn as", "How a diagram shows nested lists" {
            "boxes" => false, "Boxes and pointers";
            "trees" => true, "Trees";
        }
        code: bool, "Register code", "How the register view runs definitions" {
            "evaluated" => false, "As in section 5.4";
            "compiled" => true, "As in section 5.5";
        }
        predict: bool, "Predict mode", "Whether the student says what comes next" {
            "off" => false, "What is reduced next is marked";
            "on" => true, "It is hidden";
        }
    }
}

/// The view that is no style.
const REGISTERS: &str = "registers";

#[derive(Clone, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Options(#[cfg_attr(test, ts(type = "Record<string, string>"))] BTreeMap<String, String>);

/// What [`Options`] come to, once they are checked.
pub(crate) struct Setup {
    pub settings: Settings,
    /// The register view has none.
    pub notation: Option<Notation>,
    pub viewing: Viewing,
}

pub(crate) fn key(option: &str) -> &str {
    if option == "style" { "view" } else { option }
}

fn entries<T: Declared>(options: T) -> impl Iterator<Item = (String, String)> {
    T::SWITCHES.iter().zip(options.words()).map(|(it, word)| (key(it.name).into(), word.into()))
}

impl Options {
    pub fn new(settings: &Settings, notation: Notation) -> Options {
        Options(
            entries(Rules::of(settings))
                .chain(entries(notation))
                .chain(entries(Viewing::default()))
                .collect(),
        )
    }

    fn parse<T: Declared>(&self) -> Result<T, String> {
        T::SWITCHES.iter().try_fold(T::default(), |options, switch| {
            let name = key(switch.name);
            let Some(word) = self.0.get(name) else { return Ok(options) };
            options.with(switch.name, word).ok_or_else(|| format!("{name} cannot be {word:?}"))
        })
    }

    /// `base` has the settings that are not the viewer's to choose, such as the limits.
    pub(crate) fn check(&self, base: Settings) -> Result<Setup, String> {
        let (rules, viewing) = (self.parse::<Rules>()?, self.parse::<Viewing>()?);
        let has_style = self.0.get("view").is_none_or(|view| view != REGISTERS);
        let notation = has_style.then(|| self.parse::<Notation>()).transpose()?;
        let settings = rules.settings(base);
        let conflict = match notation {
            Some(notation) => notation.conflict(settings.variant),
            None if settings.is_plain_scheme() => None,
            None => Some("the register machine runs only Scheme with its standard rules"),
        };
        match conflict.or(rules.conflict()) {
            Some(reason) => Err(reason.replace("--", "")),
            None => Ok(Setup { settings, notation, viewing }),
        }
    }
}

//! The viewer's switches. Their names and values are those of the command line's flags, and are
//! stored in links.

use serde::{Deserialize, Serialize};
use substep_runtime::variant::{Defines, Passing, Scoping, Variant};
use substep_runtime::{Dialect, Lang, Order, Settings};
use substep_views::{Names, Style};

type Choices<T> = [(&'static str, T)];

const VIEWS: &Choices<Option<Style>> =
    &[("subst", Some(Style::Subst)), ("letrec", Some(Style::Letrec)), ("registers", None)];
const NAMES: &Choices<Names> = &[("minimal", Names::Minimal), ("frame", Names::Frame)];
const LANGS: &Choices<Lang> =
    &[("scheme", Lang::Scheme), ("mini", Lang::Mini), ("debruijn", Lang::DeBruijn)];
const DIALECTS: &Choices<Dialect> = &[
    ("r7rs", Dialect::R7rs),
    ("mit", Dialect::Mit),
    ("racket", Dialect::Racket),
    ("sicp", Dialect::Sicp),
];
const ORDERS: &Choices<Option<Order>> =
    &[("usual", None), ("left", Some(Order::LeftToRight)), ("right", Some(Order::RightToLeft))];
const SCOPES: &Choices<Scoping> = &[("lexical", Scoping::Lexical), ("dynamic", Scoping::Dynamic)];
const PASSINGS: &Choices<Passing> = &[
    ("value", Passing::Value),
    ("reference", Passing::Reference),
    ("name", Passing::Name),
    ("need", Passing::Need),
];
const DEFINES: &Choices<Defines> =
    &[("simultaneous", Defines::Simultaneous), ("sequential", Defines::Sequential)];
const FRAMES: &Choices<bool> = &[("live", false), ("all", true)];

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    view: String,
    names: String,
    lang: String,
    dialect: String,
    order: String,
    scope: String,
    pass: String,
    defines: String,
    frames: String,
}

/// What [`Options`] come to, once they are checked.
pub(crate) struct Setup {
    pub settings: Settings,
    /// The register view has none.
    pub style: Option<Style>,
    pub names: Names,
    pub shows_dead_frames: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options::new(&Settings::default(), Style::default(), Names::default())
    }
}

impl Options {
    pub fn new(settings: &Settings, style: Style, names: Names) -> Options {
        let Variant { scope, pass, defines } = settings.variant;
        let order = Some(settings.order).filter(|&it| it != usual_order(settings.dialect, pass));
        Options {
            view: name_of(VIEWS, Some(style)),
            names: name_of(NAMES, names),
            lang: name_of(LANGS, settings.lang),
            dialect: name_of(DIALECTS, settings.dialect),
            order: name_of(ORDERS, order),
            scope: name_of(SCOPES, scope),
            pass: name_of(PASSINGS, pass),
            defines: name_of(DEFINES, defines),
            frames: name_of(FRAMES, false),
        }
    }

    /// `base` has the settings that are not the viewer's to choose, such as the limits.
    pub(crate) fn check(&self, base: Settings) -> Result<Setup, String> {
        let variant = Variant {
            scope: choose(SCOPES, "scope", &self.scope)?,
            pass: choose(PASSINGS, "pass", &self.pass)?,
            defines: choose(DEFINES, "defines", &self.defines)?,
        };
        let lang = choose(LANGS, "lang", &self.lang)?;
        let dialect = choose(DIALECTS, "dialect", &self.dialect)?;
        let order = choose(ORDERS, "order", &self.order)?;
        let order = order.unwrap_or(usual_order(dialect, variant.pass));
        let setup = Setup {
            settings: Settings { lang, dialect, order, variant, ..base },
            style: choose(VIEWS, "view", &self.view)?,
            names: choose(NAMES, "names", &self.names)?,
            shows_dead_frames: choose(FRAMES, "frames", &self.frames)?,
        };
        setup.conflict().map_or(Ok(setup), |reason| Err(reason.to_owned()))
    }
}

impl Setup {
    fn conflict(&self) -> Option<&'static str> {
        let Settings { variant, order, .. } = self.settings;
        let is_by_value = variant.pass == Passing::Value;
        match self.style {
            None if !self.settings.is_plain_scheme() => {
                Some("the register machine runs only Scheme with its standard rules")
            }
            Some(Style::Letrec) if !is_by_value || variant.scope != Scoping::Lexical => {
                Some("the letrec style goes only with lexical scope and passing by value")
            }
            _ if !is_by_value && order == Order::RightToLeft => {
                Some("operands go from right to left only when they are passed by value")
            }
            _ => variant.conflict(),
        }
    }
}

fn usual_order(dialect: Dialect, pass: Passing) -> Order {
    if pass == Passing::Value { Settings::new(dialect).order } else { Order::LeftToRight }
}

fn choose<T: Copy>(choices: &Choices<T>, option: &str, given: &str) -> Result<T, String> {
    let choice = choices.iter().find(|(name, _)| *name == given);
    choice.map(|&(_, value)| value).ok_or_else(|| format!("{option} cannot be {given:?}"))
}

fn name_of<T: PartialEq>(choices: &Choices<T>, wanted: T) -> String {
    choices.iter().find(|(_, value)| *value == wanted).map_or("", |(name, _)| name).to_owned()
}

//! The stepping loop's other way to set options: by assignment to `print-every`, `print-rules`,
//! `use-counter` and `minimal-numbering`. The loop answers for these itself. Were they real
//! variables, every step in the `letrec` style would bind them.

#![allow(unsafe_code)]

use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Error, Value, printer};
use substep_stepper::Rule;
use substep_world::refusal;

use super::settings::{Adjustable, OFF};
use super::{Repl, quit};

pub const VARIABLES: [&str; 4] = ["print-every", "print-rules", "use-counter", "minimal-numbering"];

/// Only one of the two filters is in force, and the other's value waits here.
#[derive(Clone)]
pub struct Controls {
    use_counter: bool,
    /// The value for `--every`.
    every: String,
    /// The value for `--rules`.
    rules: String,
}

impl From<&Adjustable> for Controls {
    fn from(settings: &Adjustable) -> Controls {
        let rules: Vec<_> = Rule::ALL.iter().map(Rule::to_string).collect();
        Controls {
            use_counter: settings.get("rules").is_none(),
            every: settings.get("every").unwrap_or("1").to_owned(),
            rules: settings.get("rules").map_or(rules.join(","), str::to_owned),
        }
    }
}

impl Controls {
    /// Takes note that `,set` has changed an option.
    pub fn follow(&mut self, option: &str, settings: &Adjustable) {
        if ["every", "rules"].contains(&option) {
            *self = Controls::from(settings);
        }
    }

    fn apply(&self, settings: &Adjustable) -> Result<Adjustable, Error> {
        // Both are set first, so that the one that waits is checked too.
        let both = settings.with("every", &self.every)?.with("rules", &self.rules)?;
        both.with(if self.use_counter { "rules" } else { "every" }, OFF)
    }

    fn text_of(&self, variable: &str, settings: &Adjustable) -> String {
        let boolean = |is_true| if is_true { "#t" } else { "#f" }.to_owned();
        match variable {
            "print-every" => self.every.clone(),
            "print-rules" => format!("({})", self.rules.replace(',', " ")),
            "use-counter" => boolean(self.use_counter),
            _ => boolean(settings.get("names") != Some("frame")),
        }
    }
}

fn name_of(datum: &Datum) -> Option<&'static str> {
    match datum.kind() {
        DatumKind::Symbol(symbol) => Some(symbol.name()),
        _ => None,
    }
}

fn variable_of(datum: &Datum) -> Option<&'static str> {
    name_of(datum).filter(|name| VARIABLES.contains(name))
}

/// The operands of a form that starts with this keyword.
fn operands<'a>(form: &'a Datum, keyword: &str) -> Option<&'a [Datum]> {
    let DatumKind::List { elements, tail: None } = form.kind() else { return None };
    let (first, rest) = elements.split_first()?;
    (name_of(first) == Some(keyword)).then_some(rest)
}

fn assignment(form: &Datum) -> Option<(&'static str, &Datum)> {
    let [target, value] = operands(form, "set!")? else { return None };
    Some((variable_of(target)?, value))
}

/// The parts of an assignment to a control, or of a `begin` that holds nothing else.
fn assignments(form: &Datum) -> Option<Vec<(&'static str, &Datum)>> {
    let forms = operands(form, "begin").unwrap_or(std::slice::from_ref(form));
    forms.iter().map(assignment).collect()
}

impl Repl {
    /// Carries out a form that speaks to the stepping loop, and says whether it was one.
    pub(super) fn control(&mut self, form: &Datum) -> Result<bool, Error> {
        let Some(controls) = &self.controls else { return Ok(false) };
        if operands(form, "exit-doeval").is_some() {
            return Err(quit());
        }
        if let Some(variable) = variable_of(form) {
            let value = controls.text_of(variable, &self.settings);
            return self.console.say(&format!(";Value: {value}")).map(|()| true);
        }
        let Some(assignments) = assignments(form) else { return Ok(false) };
        for (variable, expression) in assignments {
            // SAFETY: the REPL prints each value at once, and keeps none.
            let value = unsafe { self.evaluator.engine().evaluate(expression) }?;
            self.assign(variable, value).map_err(|error| error.at(expression.span()))?;
        }
        Ok(true)
    }

    fn assign(&mut self, variable: &str, value: Value) -> Result<(), Error> {
        let Some(mut controls) = self.controls.clone() else { return Ok(()) };
        let text = printer::write(self.evaluator.runtime(), value);
        match variable {
            "print-every" if text.parse().is_ok_and(|every: u64| every > 0) => {
                controls.every = text
            }
            "print-every" => return Err(refusal("print-every must be a whole number above 0")),
            "print-rules" => {
                let names = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
                let wrong = || refusal("print-rules must be a list of rules, such as '(if comb)");
                controls.rules = names.ok_or_else(wrong)?.replace(' ', ",");
            }
            "use-counter" => controls.use_counter = value.is_true(),
            _ => {
                let names = if value.is_true() { "minimal" } else { "frame" };
                self.settings = self.settings.with("names", names)?;
                return Ok(());
            }
        }
        self.settings = controls.apply(&self.settings)?;
        let waits = if controls.use_counter { "print-rules" } else { "print-every" };
        if variable == waits {
            let needed = if controls.use_counter { "#f" } else { "#t" };
            let comment = format!("{variable} takes effect after (set! use-counter {needed})");
            self.evaluator.runtime().warnings.push(refusal(comment));
        }
        self.controls = Some(controls);
        Ok(())
    }
}

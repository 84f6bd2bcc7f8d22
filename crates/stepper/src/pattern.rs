//! Matching the redex in a step's text against a pattern such as `(fact 0)`, where `_` fits
//! anything.

use substep_machine::{Machine, Rule};
use substep_pretty::{Highlight, Kind, Text};
use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Value, printer};

/// A quick look that rules out most steps, so that few need reading back.
pub(crate) fn might_match(machine: &Machine, pattern: &Datum) -> bool {
    let Some(parts) = pattern.as_list() else { return true };
    let values = machine.application();
    if values.is_empty() {
        let head = pattern.head().map(|head| head.name());
        return match machine.next_rule() {
            Some(Rule::If | Rule::Cond | Rule::Case | Rule::And | Rule::Or) => {
                head == Some("_") || head == machine.next_rule().map(Rule::name)
            }
            Some(Rule::Var) | None => false,
            Some(_) => true,
        };
    }
    let is_private = || {
        let name = printer::procedure_name(&machine.runtime, values[0]);
        name.is_some_and(|name| name.name().starts_with('%'))
    };
    let could_be = |(part, &value): (&Datum, &Value)| could_print_as(machine, value, part);
    parts.len() == values.len() && parts.iter().zip(values).all(could_be) || is_private()
}

fn could_print_as(machine: &Machine, value: Value, part: &Datum) -> bool {
    match part.kind() {
        DatumKind::Number(number) => match (number.to_i64(), value.as_fixnum()) {
            (Some(wanted), Some(found)) => wanted == found,
            _ => value.is_number(),
        },
        DatumKind::Boolean(truth) => value == Value::from(*truth),
        DatumKind::Symbol(name) if value.as_primitive().is_some() => {
            let held =
                machine.expander.user_global(*name).map(|g| machine.expander.tree()[g].slot.get());
            name.name() == "_" || held.is_none_or(|held| held == value)
        }
        _ => true,
    }
}

/// Whether the redex in a step's text fits the text of a pattern.
pub(crate) fn matches(step: &Text, pattern: &Text) -> bool {
    let Some(mut item) = step.highlighted(Highlight::Redex) else { return false };
    (0..pattern.items.len()).all(|part| {
        let Some(found) = step.items.get(item) else { return false };
        if pattern.word(part) == "_" && found.kind != Kind::Close {
            item = found.last + 1;
            return true;
        }
        item += 1;
        step.word(item - 1) == pattern.word(part)
    })
}

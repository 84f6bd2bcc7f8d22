//! Looking at the redex in a step's text: quoting it, and matching it against a pattern such as
//! `(fact 0)`, where `_` fits anything.

use substep_machine::{Machine, Rule};
use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Value, printer};

use crate::Text;
use crate::text::{Highlight, Kind};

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

/// How much of a datum is quoted, in bytes. It may be as large as the whole state.
const LONGEST_QUOTATION: usize = 400;

impl Text {
    /// The next redex, or the start of a long one.
    pub fn redex(&self) -> Option<String> {
        self.highlighted(Highlight::Redex).map(|item| self.quotation(item))
    }

    /// Likewise, what the last redex became.
    pub fn result(&self) -> Option<String> {
        self.highlighted(Highlight::Result).map(|item| self.quotation(item))
    }

    /// The elements of a list in the redex. Each number of the path chooses an element of the list
    /// before, starting from the redex itself.
    pub fn redex_elements(&self, path: &[usize]) -> Vec<String> {
        let is_list = |&item: &usize| self.items[item].kind == Kind::Open;
        let redex = self.highlighted(Highlight::Redex).filter(is_list);
        let inner = |list, &nth| self.elements(list).nth(nth).filter(is_list);
        let list = redex.and_then(|redex| path.iter().try_fold(redex, inner));
        list.into_iter().flat_map(|list| self.elements(list)).map(|it| self.quotation(it)).collect()
    }

    fn quotation(&self, first: usize) -> String {
        let mut text = String::new();
        for item in first..=self.items[first].last {
            let follows_datum =
                item > first && matches!(self.items[item - 1].kind, Kind::Atom | Kind::Close);
            if follows_datum && self.items[item].kind != Kind::Close {
                text.push(' ');
            }
            text.push_str(self.word(item));
            if text.len() > LONGEST_QUOTATION {
                break;
            }
        }
        text
    }
}

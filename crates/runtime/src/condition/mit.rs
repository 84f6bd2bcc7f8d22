//! The common errors as MIT Scheme words them, for programs that print what they catch.

use super::Call;
use super::explain::counted;
use crate::Value;
use crate::fault::Problem;

pub(super) fn wording(problem: &Problem, call: &Call) -> Option<String> {
    Some(match problem {
        Problem::WrongType { found, .. } => argument(call, *found, "the correct type"),
        Problem::OutOfRange { found } => argument(call, *found, "in the correct range"),
        Problem::DivisionByZero => format!("Division by zero signalled by {}.", call.name()),
        Problem::Arity { least, most } => format!(
            "The procedure {} has been called with {}; it requires {}.",
            call.brief(call.operator?),
            counted(call.arguments.len(), "argument"),
            requirement(*least, *most)
        ),
        Problem::NotAProcedure => {
            format!("The object {} is not applicable.", call.brief(call.operator?))
        }
        Problem::Unbound(name) => format!("Unbound variable: {name}"),
        Problem::Unassigned(name) => format!("Unassigned variable: {name}"),
        _ => return None,
    })
}

fn requirement(least: usize, most: Option<usize>) -> String {
    match most {
        Some(most) if most == least => format!("exactly {}", counted(least, "argument")),
        Some(most) => format!("between {least} and {most} arguments"),
        None => format!("at least {}", counted(least, "argument")),
    }
}

fn argument(call: &Call, found: Value, lacking: &str) -> String {
    let (operation, reversed) = underlying(call.name());
    let position = call.position(found).map(|position| match reversed {
        true => 1 - position.min(1),
        false => position,
    });
    let ordinals = ["the first", "the second", "the third"];
    let which = position.and_then(|position| ordinals.get(position)).unwrap_or(&"an");
    let found = call.brief(found);
    format!("The object {found}, passed as {which} argument to {operation}, is not {lacking}.")
}

/// MIT Scheme reports the operation underneath, and some of those take their operands reversed.
fn underlying(name: &str) -> (&str, bool) {
    match name {
        "+" => ("integer-add", false),
        "-" => ("integer-subtract", false),
        "*" => ("integer-multiply", false),
        "=" => ("integer-equal?", false),
        "<" | ">=" => ("integer-less?", false),
        ">" | "<=" => ("integer-less?", true),
        "zero?" => ("integer-zero?", false),
        _ => (name, false),
    }
}

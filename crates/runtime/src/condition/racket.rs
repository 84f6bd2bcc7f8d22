//! Error objects as Racket's exceptions: their types, and its wording of the common errors.

use super::{Call, FILE_ERROR, READ_ERROR};
use crate::fault::Problem;
use crate::layout::condition::KIND;
use crate::layout::record_type;
use crate::printer::{self, Manner};
use crate::{Kind, Value, structure};

/// The type of exception that the value is, such as `exn:fail:contract`. For an instance of a
/// program's own structure, it is the built-in type that the structure extends.
pub fn exception_type(value: Value) -> Option<&'static str> {
    let kind = match value.as_kind(Kind::Record) {
        Some(record) => structure::lineage(record).last()?.get(record_type::PARENT),
        None => value.as_kind(Kind::Condition)?.get(KIND),
    };
    Some(match kind.as_symbol()?.name() {
        own if own.starts_with("exn") => own,
        "divide-by-zero" => "exn:fail:contract:divide-by-zero",
        "wrong-number-of-arguments" => "exn:fail:contract:arity",
        "unbound-variable" | "unassigned-variable" => "exn:fail:contract:variable",
        "wrong-type-argument" | "bad-range-argument" | "inapplicable-object" => "exn:fail:contract",
        "ill-formed-special-form" => "exn:fail:syntax",
        FILE_ERROR => "exn:fail:filesystem",
        READ_ERROR => "exn:fail:read",
        _ => "exn:fail",
    })
}

/// Whether the value is an exception of this type, or of a subtype. A subtype's name extends its
/// parent's, except those of the exceptions that `match` and the checks raise.
pub(crate) fn is_exception_of(value: Value, wanted: &str) -> bool {
    let extends = |own: &str| {
        own.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    };
    exception_type(value).is_some_and(|own| {
        extends(own) || matches!(own, "exn:misc:match" | "exn:test:check") && extends("exn:fail")
    })
}

pub(super) fn wording(problem: &Problem, call: &Call) -> Option<String> {
    let name = call.name();
    let printed = |value| printer::abridged(call.runtime, value, Manner::Print, 256);
    Some(match problem {
        Problem::WrongType { expected, found } => {
            let (expected, given) = (contract(expected), printed(*found));
            format!("{name}: contract violation\n  expected: {expected}\n  given: {given}")
        }
        Problem::OutOfRange { found } => {
            let mut text = format!("{name}: index is out of range\n  index: {}", printed(*found));
            if let Some(vector) = call.arguments.first()?.as_kind(Kind::Vector) {
                let (last, vector) = (vector.len() as isize - 1, printed(vector.into()));
                text += &format!("\n  valid range: [0, {last}]\n  vector: {vector}");
            }
            text
        }
        Problem::DivisionByZero => format!("{name}: division by zero"),
        Problem::Arity { least, most } => {
            let expected = match most {
                Some(most) if most == least => least.to_string(),
                Some(most) => format!("{least} to {most}"),
                None => format!("at least {least}"),
            };
            format!(
                "{name}: arity mismatch;\n the expected number of arguments does not match the \
                 given number\n  expected: {expected}\n  given: {}",
                call.arguments.len()
            )
        }
        Problem::NotAProcedure => format!(
            "application: not a procedure;\n expected a procedure that can be applied to \
             arguments\n  given: {}",
            printed(call.operator?)
        ),
        Problem::Unbound(name) => {
            format!("{name}: undefined;\n cannot reference an identifier before its definition")
        }
        Problem::Unassigned(name) => {
            format!("{name}: undefined;\n cannot use before initialization")
        }
        _ => return None,
    })
}

/// `pair?` for "a pair".
fn contract(expected: &str) -> String {
    if let Some(name) = expected.strip_prefix("a record of type ") {
        return format!("{name}?");
    }
    match expected.strip_prefix("a ").or(expected.strip_prefix("an ")) {
        Some("real number") => "real?".into(),
        Some("character") => "char?".into(),
        Some("mutable pair") => "mpair?".into(),
        Some(noun) if !noun.contains(' ') => format!("{noun}?"),
        _ => expected.into(),
    }
}

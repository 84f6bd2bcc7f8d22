//! Each kind of problem in a first-year student's words.

use super::{Call, report_with};
use crate::fault::Problem;
use crate::layout::condition::EXPLANATION;
use crate::{Error, ErrorKind, Kind, Runtime, Value, printer};

pub(super) fn explain(problem: &Problem, call: &Call) -> Error {
    let name = call.name();
    let (message, detail) = match problem {
        Problem::WrongType { expected, found } => {
            let is_part = call.operator.is_some() && call.position(*found).is_none();
            let verb = if is_part { "came to" } else { "was given" };
            let message = format!("{name} needs {expected}, but {verb} {}", call.brief(*found));
            (message, likely_slip(expected, *found))
        }
        Problem::OutOfRange { found } => {
            (format!("{name} was given {}, which is out of range", call.brief(*found)), size(call))
        }
        Problem::DivisionByZero => ("division by zero".into(), None),
        Problem::Arity { least, most } => {
            let (wanted, given) = (argument_count(*least, *most), call.arguments.len());
            (format!("{name} takes {wanted}, but was given {given}"), None)
        }
        Problem::NotAProcedure => {
            let operator = call.operator.map_or("this".into(), |operator| call.brief(operator));
            (format!("{operator} is not a procedure, so it cannot be called"), None)
        }
        Problem::Other { message, irritants } => {
            let irritants = irritants.iter().map(|&irritant| format!(" {}", call.brief(irritant)));
            (message.clone() + &irritants.collect::<String>(), None)
        }
        Problem::File(message) => (message.clone(), None),
        Problem::Unbound(name) => return run_error(format!("{name} is not defined")),
        Problem::Unassigned(name) => {
            return run_error(format!("{name} is used before its definition has given it a value"));
        }
        Problem::Uncaught(raised) => return uncaught(call.runtime, *raised),
        Problem::Error(error) => return error.clone(),
    };
    let call_hint = call.text().map(|text| format!("the call was {text}"));
    call_hint.into_iter().chain(detail).fold(run_error(message), Error::hint)
}

fn run_error(message: String) -> Error {
    Error::new(ErrorKind::Run, message)
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn argument_count(least: usize, most: Option<usize>) -> String {
    match most {
        Some(0) => "no arguments".into(),
        Some(most) if most == least => counted(least, "argument"),
        Some(most) if most == least + 1 => format!("{least} or {most} arguments"),
        Some(most) => format!("{least} to {most} arguments"),
        None => format!("at least {}", counted(least, "argument")),
    }
}

/// How a value of the wrong type usually gets there.
fn likely_slip(expected: &str, found: Value) -> Option<String> {
    let slip = if found == Value::UNSPECIFIED {
        "that comes from an expression with no value, such as display, set!, or a cond or if \
         in which no case applied"
    } else if found.is(Kind::Values) {
        "an expression returned several values, or none, where one was needed"
    } else if expected == "a list" && found.is_pair() {
        "a list is a chain of pairs that ends in (), and this chain does not"
    } else {
        return None;
    };
    Some(slip.into())
}

/// The size of the first argument, if that is something with positions.
fn size(call: &Call) -> Option<String> {
    let sequence = *call.arguments.first()?;
    let (noun, element, length) = match sequence.as_object() {
        Some(object) if object.kind() == Kind::Vector => ("vector", "element", object.len()),
        Some(object) if object.kind() == Kind::String => ("string", "character", object.len()),
        Some(object) if object.kind() == Kind::Bytevector => ("bytevector", "byte", object.len()),
        _ => ("list", "element", sequence.list_length()?),
    };
    Some(format!("the {noun} has {}, and positions count from 0", counted(length, element)))
}

/// No more irritants are added to a message of so many bytes.
const LONGEST_REPORT: usize = 1 << 16;

fn uncaught(runtime: &Runtime, raised: Value) -> Error {
    let Some(condition) = raised.as_kind(Kind::Condition) else {
        let raised = printer::brief(runtime, raised);
        return run_error(format!("the program raised {raised}, and nothing caught it"));
    };
    let lines = condition.get(EXPLANATION).elements().filter_map(|line| line.as_kind(Kind::String));
    let mut lines = lines.map(|line| runtime.heap.text(line));
    let report =
        || report_with(runtime, condition, printer::brief, LONGEST_REPORT).trim_start().to_owned();
    let message = lines.next().unwrap_or_else(report);
    lines.fold(run_error(message), Error::hint)
}

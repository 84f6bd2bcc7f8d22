//! Making Racket's exceptions and looking into them.

use super::printing::format;
use crate::condition::{self, exception_type, is_exception_of};
use crate::fault::Outcome;
use crate::layout::condition::KIND;
use crate::layout::record;
use crate::primitives::expect::{string, symbol};
use crate::printer::{self, Manner};
use crate::{Fault, Kind, Primitive, Runtime, Value};

/// Racket cuts a value in a message to this many characters.
const LONGEST_VALUE: usize = 256;

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%make-exception", 2, 2, |runtime, given| {
        let (kind, message) = (symbol(given[0])?, string(given[1])?);
        let made = condition::make_error(&mut runtime.heap, message.into(), Value::NULL);
        made.as_object().inspect(|&made| runtime.heap.set(made, KIND, kind.into()));
        Ok(made)
    }),
    Primitive::pure("%exception-of?", 2, 2, |_, given| {
        Ok(is_exception_of(given[1], symbol(given[0])?.name()).into())
    }),
    Primitive::pure("%racket:exn-message", 1, 1, message),
    Primitive::pure("%error-message", 2, 2, |runtime, given| {
        let text = error_message(runtime, given[0], &given[1].elements().collect::<Vec<_>>())?;
        Ok(runtime.heap.string(&text))
    }),
];

fn message(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let exception = given[0].as_object().filter(|_| exception_type(given[0]).is_some());
    let exception = exception.ok_or_else(|| Fault::wrong_type("an exception", given[0]))?;
    if exception.kind() == Kind::Record {
        return Ok(exception.get(record::FIELDS));
    }
    let text = condition::report(runtime, exception);
    Ok(runtime.heap.string(&text))
}

/// What `error` makes of `(error 'who "format" value ...)` or `(error "message" value ...)`.
fn error_message(runtime: &Runtime, first: Value, rest: &[Value]) -> Outcome<String> {
    if let Some(who) = first.as_symbol() {
        return Ok(match rest {
            [] => format!("error: {who}"),
            [template, arguments @ ..] => {
                format!("{who}: {}", format(runtime, *template, arguments)?)
            }
        });
    }
    let message = first.as_kind(Kind::String);
    let message = message.ok_or_else(|| Fault::wrong_type("a symbol or a string", first))?;
    let printed = |&value: &Value| printer::abridged(runtime, value, Manner::Print, LONGEST_VALUE);
    let words: Vec<String> =
        [runtime.heap.text(message)].into_iter().chain(rest.iter().map(printed)).collect();
    Ok(words.join(" "))
}

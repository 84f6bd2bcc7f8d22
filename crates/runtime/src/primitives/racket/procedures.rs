//! Keyword arguments, and what Racket can ask of a procedure or a continuation.

use crate::fault::Outcome;
use crate::keyword::{self, Arguments};
use crate::layout::continuation;
use crate::primitive::MANY;
use crate::primitives::expect;
use crate::printer::procedure_name;
use crate::{Fault, Kind, Primitive, Runtime, Symbol, Value};

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("%racket:void", 0, MANY, |_, _| Ok(Value::UNSPECIFIED)),
    Primitive::pure("%racket:void?", 1, 1, |_, given| Ok((given[0] == Value::UNSPECIFIED).into())),
    Primitive::pure("%racket:keyword?", 1, 1, |_, given| {
        Ok(given[0].as_symbol().is_some_and(keyword::is_keyword).into())
    }),
    Primitive::pure("%racket:object-name", 1, 1, |runtime, given| {
        let name = procedure_name(runtime, given[0]);
        Ok(name.map_or(Value::FALSE, |name| Symbol::new(name.unqualified()).into()))
    })
    .making_symbols(),
    Primitive::pure("%racket:namespace-anchor->namespace", 1, 1, |runtime, given| {
        let anchor = expect::object(given[0], Kind::Environment, "a namespace anchor")?;
        Ok(runtime.heap.object(Kind::Environment, &[anchor.get(0), anchor.get(1)]).into())
    }),
    Primitive::pure("%arrange-arguments", 2, 2, arrange),
    Primitive::pure("%same-continuation?", 2, 2, |_, given| {
        let stack =
            |k: Value| Some(k.as_kind(Kind::Continuation)?.fields().skip(continuation::STACK));
        Ok(stack(given[0]).zip(stack(given[1])).is_some_and(|(a, b)| a.eq(b)).into())
    }),
];

/// Puts the arguments of a call in the order of the parameters, with `#!default` for those that
/// were left out.
///
/// A *signature* is the procedure's name and then a word for each parameter: `required`,
/// `optional` or `rest`, after its keyword if it has one.
fn arrange(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let mut signature = given[0].elements().filter_map(Value::as_symbol);
    let name = signature.next().map_or("", Symbol::unqualified);
    let wrong = |what: String| Fault::other(format!("{name} {what}"), &[]);
    let mut arguments = Arguments::part(given[1].elements())?;
    let mut positional = std::mem::take(&mut arguments.positional).into_iter();
    let (count, mut arranged) = (positional.len(), Vec::new());
    while let Some(word) = signature.next() {
        let (found, kind) = match keyword::is_keyword(word) {
            true => (arguments.take(word.name()), signature.next().unwrap_or(word)),
            false if word.name() == "rest" => {
                (Some(runtime.heap.list(&positional.by_ref().collect::<Vec<_>>())), word)
            }
            false => (positional.next(), word),
        };
        arranged.push(match found {
            Some(value) => value,
            None if kind.name() == "optional" => Value::DEFAULT,
            None if kind != word => return Err(wrong(format!("needs an argument after {word}"))),
            None => {
                return Err(wrong(format!("needs more arguments than the {count} it was given")));
            }
        });
    }
    match arguments.named.first() {
        Some((keyword, _)) => Err(wrong(format!("has no {keyword} argument"))),
        None if positional.len() > 0 => {
            Err(wrong(format!("takes fewer arguments than the {count} it was given")))
        }
        None => Ok(runtime.heap.list(&arranged)),
    }
}

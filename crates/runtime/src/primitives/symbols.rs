//! Symbols.

use super::expect::{each_neighbour, string, symbol};
use super::strings::joined_text;
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::reader::spelling::fold_case;
use crate::{Primitive, Runtime, Symbol, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("symbol?", 1, 1, |_, given| Ok(given[0].as_symbol().is_some().into())),
    Primitive::pure("symbol=?", 1, MANY, |_, given| each_neighbour(given, symbol, |a, b| a == b)),
    Primitive::pure("symbol<?", 1, MANY, |_, given| {
        each_neighbour(given, symbol, |a, b| a.name() < b.name())
    }),
    Primitive::pure("symbol->string", 1, 1, |runtime, given| {
        Ok(runtime.heap.string(symbol(given[0])?.name()))
    }),
    Primitive::pure("string->symbol", 1, 1, |runtime, given| {
        make(runtime, Symbol::new, runtime.heap.text(string(given[0])?))
    })
    .making_symbols(),
    Primitive::pure("intern", 1, 1, |runtime, given| {
        let characters = runtime.heap.characters(string(given[0])?).iter().copied();
        let name = fold_case(characters).collect();
        make(runtime, Symbol::new, name)
    })
    .making_symbols(),
    Primitive::pure("symbol", 0, MANY, joined).seeing_forcing().making_symbols(),
    Primitive::pure("symbol-append", 0, MANY, |runtime, given| {
        given.iter().try_for_each(|&part| symbol(part).map(drop))?;
        joined(runtime, given)
    })
    .making_symbols(),
    Primitive::effect("string->uninterned-symbol", 1, 1, |runtime, given| {
        make(runtime, Symbol::uninterned, runtime.heap.text(string(given[0])?))
    }),
    Primitive::effect("generate-uninterned-symbol", 0, 1, generate),
    Primitive::effect("gensym", 0, 1, generate),
];

fn make(runtime: &mut Runtime, symbol: fn(&str) -> Symbol, name: String) -> Outcome {
    Ok(runtime.making_symbols(|_| symbol(&name))?.into())
}

fn joined(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    make(runtime, Symbol::new, joined_text(runtime, given)?)
}

/// A new symbol, named by the argument or `g`, and a number.
fn generate(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let number = runtime.generated_symbols.get().as_index().unwrap_or_default() + 1;
    runtime.heap.set_slot(runtime.generated_symbols, Value::index(number));
    let prefix = if given.is_empty() { "g".to_string() } else { joined_text(runtime, given)? };
    make(runtime, Symbol::uninterned, format!("{prefix}{number}"))
}

//! Procedures that write to a port.

use super::expect::{byte, bytevector, character, range, string};
use crate::fault::Outcome;
use crate::port::{Flags, Port};
use crate::printer::{Manner, pretty};
use crate::{Primitive, Runtime, Types, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("display", 1, 2, |runtime, given| print(runtime, given, Manner::Display))
        .seeing_forcing(),
    Primitive::effect("write", 1, 2, |runtime, given| print(runtime, given, Manner::Write))
        .seeing_forcing(),
    Primitive::effect("write-shared", 1, 2, |runtime, given| print(runtime, given, Manner::Shared))
        .seeing_forcing()
        .comparing(Types::PAIR.union(Types::VECTOR).union(Types::RECORD)),
    // The report lets it loop forever on a cycle. Labels are more use.
    Primitive::effect("write-simple", 1, 2, |runtime, given| print(runtime, given, Manner::Write))
        .seeing_forcing(),
    Primitive::effect("write-line", 1, 2, |runtime, given| {
        print(runtime, given, Manner::Write)?;
        newline(runtime, &given[1..])
    })
    .seeing_forcing(),
    Primitive::effect("pp", 1, 2, pretty_print).seeing_forcing(),
    Primitive::effect("newline", 0, 1, newline),
    Primitive::effect("fresh-line", 0, 1, |runtime, given| {
        let port = textual(runtime, given.first())?;
        port.write(runtime, if port.is(Flags::MID_LINE) { b"\n" } else { b"" })
    }),
    Primitive::effect("write-char", 1, 2, |runtime, given| {
        let (character, port) = (character(given[0])?, textual(runtime, given.get(1))?);
        port.write(runtime, character.encode_utf8(&mut [0; 4]).as_bytes())
    }),
    Primitive::effect("write-string", 1, 4, write_string),
    Primitive::effect("write-u8", 1, 2, |runtime, given| {
        binary(runtime, given.get(1))?.write(runtime, &[byte(given[0])?])
    }),
    Primitive::effect("write-bytevector", 1, 4, write_bytevector),
    Primitive::effect("flush-output-port", 0, 1, flush),
    Primitive::effect("flush-output", 0, 1, flush),
];

fn textual(runtime: &Runtime, given: Option<&Value>) -> Outcome<Port> {
    Port::given(runtime, given, Flags::OUTPUT | Flags::TEXTUAL)
}

fn binary(runtime: &Runtime, given: Option<&Value>) -> Outcome<Port> {
    Port::given(runtime, given, Flags::OUTPUT | Flags::BINARY)
}

pub(super) fn print(runtime: &mut Runtime, given: &[Value], manner: Manner) -> Outcome {
    textual(runtime, given.get(1))?.print(runtime, given[0], manner)
}

fn pretty_print(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let value = runtime.procedure_code(given[0]).unwrap_or(given[0]);
    textual(runtime, given.get(1))?.write_with(runtime, |runtime, text| {
        pretty(runtime, value, text);
        text.push('\n');
        Ok(runtime.check_printed(text)?)
    })
}

fn newline(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    textual(runtime, given.first())?.write(runtime, b"\n")
}

fn write_string(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let string = string(given[0])?;
    let range = range(given.get(2..).unwrap_or_default(), string.len())?;
    textual(runtime, given.get(1))?.write_with(runtime, |runtime, text| {
        text.extend(&runtime.heap.characters(string)[range]);
        Ok(())
    })
}

fn write_bytevector(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let bytevector = bytevector(given[0])?;
    let range = range(given.get(2..).unwrap_or_default(), bytevector.len())?;
    let bytes = runtime.heap.bytes(bytevector)[range].to_vec();
    binary(runtime, given.get(1))?.write(runtime, &bytes)
}

fn flush(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    Port::given(runtime, given.first(), Flags::OUTPUT)?.flush(runtime)
}

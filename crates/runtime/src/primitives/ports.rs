//! Making, testing and closing ports, and the files behind them.

use super::expect::{bytevector, string};
use crate::fault::Outcome;
use crate::port::{Flags, Port, failure};
use crate::source::decode_characters;
use crate::{Dialect, Fault, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("port?", 1, 1, |_, given| is(given[0], Flags::empty())),
    Primitive::pure("input-port?", 1, 1, |_, given| is(given[0], Flags::INPUT)),
    Primitive::pure("output-port?", 1, 1, |_, given| is(given[0], Flags::OUTPUT)),
    Primitive::pure("textual-port?", 1, 1, |_, given| is(given[0], Flags::TEXTUAL)),
    Primitive::pure("binary-port?", 1, 1, |_, given| is(given[0], Flags::BINARY)),
    Primitive::pure("input-port-open?", 1, 1, |_, given| is_open(given[0], Flags::INPUT)),
    Primitive::pure("output-port-open?", 1, 1, |_, given| is_open(given[0], Flags::OUTPUT)),
    Primitive::effect("close-port", 1, 1, |runtime, given| {
        close(runtime, given[0], Flags::empty())
    }),
    Primitive::effect("close-input-port", 1, 1, |runtime, given| {
        close(runtime, given[0], Flags::INPUT)
    }),
    Primitive::effect("close-output-port", 1, 1, |runtime, given| {
        close(runtime, given[0], Flags::OUTPUT)
    }),
    // In memory.
    Primitive::effect("open-input-string", 1, 1, |runtime, given| {
        let text = runtime.heap.text(string(given[0])?);
        open_input(runtime, Flags::TEXTUAL, text.as_bytes())
    }),
    Primitive::effect("open-input-bytevector", 1, 1, |runtime, given| {
        let bytes = runtime.heap.bytes(bytevector(given[0])?).to_vec();
        open_input(runtime, Flags::BINARY, &bytes)
    }),
    Primitive::effect("open-output-string", 0, 0, |runtime, _| {
        Ok(Port::new(&mut runtime.heap, Flags::OUTPUT | Flags::TEXTUAL, &[]).into())
    }),
    Primitive::effect("open-output-bytevector", 0, 0, |runtime, _| {
        Ok(Port::new(&mut runtime.heap, Flags::OUTPUT | Flags::BINARY, &[]).into())
    }),
    Primitive::pure("get-output-string", 1, 1, |runtime, given| {
        let bytes = written(runtime, given[0], Flags::TEXTUAL, "a port from open-output-string")?;
        Ok(runtime.heap.string(&String::from_utf8_lossy(&bytes)))
    }),
    Primitive::pure("get-output-bytevector", 1, 1, |runtime, given| {
        let bytes =
            written(runtime, given[0], Flags::BINARY, "a port from open-output-bytevector")?;
        Ok(runtime.heap.bytevector(&bytes))
    }),
    // Files.
    Primitive::effect("open-input-file", 1, 1, |runtime, given| {
        let bytes = read_file(runtime, given[0])?;
        open_input(runtime, Flags::TEXTUAL | Flags::FILE, decode_characters(&bytes).as_bytes())
    }),
    Primitive::effect("open-binary-input-file", 1, 1, |runtime, given| {
        let bytes = read_file(runtime, given[0])?;
        open_input(runtime, Flags::BINARY | Flags::FILE, &bytes)
    }),
    Primitive::effect("open-output-file", 1, 2, |runtime, given| {
        create_file(runtime, given, Flags::TEXTUAL)
    }),
    Primitive::effect("open-binary-output-file", 1, 2, |runtime, given| {
        create_file(runtime, given, Flags::BINARY)
    }),
    Primitive::effect("file-exists?", 1, 1, |runtime, given| {
        let name = runtime.heap.text(string(given[0])?);
        Ok(runtime.host.files.exists(&runtime.path_of(&name)).into())
    }),
    Primitive::effect("delete-file", 1, 1, |runtime, given| {
        let name = runtime.heap.text(string(given[0])?);
        let deleted = runtime.host.files.delete(&runtime.path_of(&name));
        deleted.map_err(|error| failure(&format!("cannot delete {name:?}"), &error))?;
        Ok(Value::UNSPECIFIED)
    }),
];

fn is(value: Value, flags: Flags) -> Outcome {
    Ok(Port::of(value, flags).is_some().into())
}

fn is_open(value: Value, direction: Flags) -> Outcome {
    let port = Port::expect(value, Flags::empty())?;
    Ok((port.is(direction) && !port.is(Flags::CLOSED)).into())
}

fn close(runtime: &mut Runtime, value: Value, direction: Flags) -> Outcome {
    Port::expect(value, direction)?.close(runtime)?;
    Ok(Value::UNSPECIFIED)
}

fn open_input(runtime: &mut Runtime, mut flags: Flags, content: &[u8]) -> Outcome {
    runtime.heap.check_room(content.len())?;
    flags.set(Flags::FOLD_CASE, runtime.settings.dialect == Dialect::Mit);
    Ok(Port::new(&mut runtime.heap, flags | Flags::INPUT, content).into())
}

/// What an output port in memory holds.
fn written(
    runtime: &Runtime,
    value: Value,
    flags: Flags,
    expected: &'static str,
) -> Outcome<Vec<u8>> {
    let port = Port::of(value, flags | Flags::OUTPUT);
    let port = port.filter(|port| !port.is(Flags::FILE) && !port.is(Flags::CONSOLE));
    Ok(port.ok_or_else(|| Fault::wrong_type(expected, value))?.content(&runtime.heap).to_vec())
}

fn read_file(runtime: &mut Runtime, name: Value) -> Outcome<Vec<u8>> {
    let name = runtime.heap.text(string(name)?);
    let bytes = runtime.host.files.read(&runtime.path_of(&name));
    bytes.map_err(|error| failure(&format!("cannot open {name:?}"), &error))
}

/// As in MIT Scheme, a true second argument appends to the file.
fn create_file(runtime: &mut Runtime, given: &[Value], flags: Flags) -> Outcome {
    let name = runtime.heap.text(string(given[0])?);
    let append = given.get(1).is_some_and(|&append| append.is_true() && append != Value::DEFAULT);
    let handle = runtime.host.files.create(&runtime.path_of(&name), append);
    let handle = handle.map_err(|error| failure(&format!("cannot write to {name:?}"), &error))?;
    Ok(Port::for_output_file(&mut runtime.heap, flags, handle).into())
}

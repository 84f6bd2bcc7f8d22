//! Ports. All that a port knows is in the heap, so saving the heap saves it too.
//!
//! An input port holds its bytes: a file is read whole when it is opened, and the console a line at
//! a time. Text is kept as UTF-8, so textual and binary ports differ only in what they allow.

mod ending;
mod handover;
mod input;
mod output;
#[cfg(test)]
mod tests;

use std::io;

use crate::fault::{Outcome, Problem};
use crate::layout::port::{BUFFER, END, FLAGS, HANDLE, START};
use crate::{Error, ErrorKind, Fault, Heap, Kind, Object, Runtime, Slot, Symbol, Value, limits};

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub struct Flags: u16 {
        const INPUT = 1;
        const OUTPUT = 1 << 1;
        const TEXTUAL = 1 << 2;
        const BINARY = 1 << 3;
        const CONSOLE = 1 << 4;
        /// With `CONSOLE`: standard error.
        const ERRORS = 1 << 5;
        const FILE = 1 << 6;
        const CLOSED = 1 << 7;
        /// The last character written did not end a line.
        const MID_LINE = 1 << 8;
        /// `read` folds case.
        const FOLD_CASE = 1 << 9;
    }
}

/// For the console's input, how many times in a row `read` has come to its end.
const ENDS_READ: usize = HANDLE;

/// A value known to be a port.
#[derive(Clone, Copy)]
pub(crate) struct Port(Object);

impl From<Port> for Value {
    fn from(port: Port) -> Value {
        port.0.into()
    }
}

impl Port {
    pub(crate) fn new(heap: &mut Heap, flags: Flags, content: &[u8]) -> Port {
        let (flags, zero) = (Value::index(flags.bits().into()), Value::index(0));
        let fields = [flags, heap.bytevector(content), zero, Value::index(content.len()), zero];
        Port(heap.object(Kind::Port, &fields))
    }

    pub(crate) fn for_output_file(heap: &mut Heap, flags: Flags, handle: u32) -> Port {
        let port = Port::new(heap, flags | Flags::OUTPUT | Flags::FILE, &[]);
        heap.set(port.0, HANDLE, Value::index(handle as usize));
        port
    }

    /// The value as a port, if it is one with all these flags.
    #[inline]
    pub(crate) fn of(value: Value, flags: Flags) -> Option<Port> {
        value.as_kind(Kind::Port).map(Port).filter(|port| port.is(flags))
    }

    #[inline]
    pub(crate) fn expect(value: Value, flags: Flags) -> Outcome<Port> {
        Port::of(value, flags).ok_or_else(|| Fault::wrong_type(names(flags).0, value))
    }

    /// The open port that a primitive was given, or else the current one.
    #[inline(always)]
    pub(crate) fn given(runtime: &Runtime, given: Option<&Value>, flags: Flags) -> Outcome<Port> {
        let value = match given {
            Some(&value) if value != Value::DEFAULT => value,
            _ if flags.contains(Flags::INPUT) => runtime.current_port(runtime.console.input),
            _ => runtime.current_port(runtime.console.output),
        };
        let port = Port::expect(value, flags)?;
        if port.is(Flags::CLOSED) {
            return Err(Fault::other("this port has been closed:", &[value]));
        }
        Ok(port)
    }

    #[inline]
    fn number(self, field: usize) -> usize {
        self.0.get(field).as_index().unwrap_or_default()
    }

    #[inline]
    fn flags(self) -> Flags {
        Flags::from_bits_retain(self.number(FLAGS) as u16)
    }

    #[inline]
    pub(crate) fn is(self, flags: Flags) -> bool {
        self.flags().contains(flags)
    }

    #[inline]
    fn set_flag(self, heap: &mut Heap, flag: Flags, on: bool) {
        let mut flags = self.flags();
        flags.set(flag, on);
        heap.set(self.0, FLAGS, Value::index(flags.bits().into()));
    }

    #[inline]
    fn buffer(self) -> Object {
        self.0.get(BUFFER).as_object().expect("a port always has a buffer")
    }

    /// What is left to read, or what has been written.
    #[inline]
    pub(crate) fn content(self, heap: &Heap) -> &[u8] {
        &heap.bytes(self.buffer())[self.number(START)..self.number(END)]
    }

    /// Adds to the content. A full buffer is replaced by one twice as large as is needed.
    fn append(self, heap: &mut Heap, bytes: &[u8]) -> Outcome<()> {
        if self.number(END) + bytes.len() > self.buffer().len() {
            let length = self.content(heap).len();
            let room = 2 * (length + bytes.len());
            heap.check_room(room)?;
            let mut larger = self.content(heap).to_vec();
            larger.resize(room, 0);
            let larger = heap.bytevector(&larger);
            heap.set(self.0, BUFFER, larger);
            heap.set(self.0, START, Value::index(0));
            heap.set(self.0, END, Value::index(length));
        }
        let end = self.number(END);
        heap.bytes_mut(self.buffer())[end..end + bytes.len()].copy_from_slice(bytes);
        heap.set(self.0, END, Value::index(end + bytes.len()));
        Ok(())
    }

    /// Closing a closed port does nothing, and the console stays open.
    pub(crate) fn close(self, runtime: &mut Runtime) -> Outcome<()> {
        if self.flags().intersects(Flags::CLOSED | Flags::CONSOLE) {
            return Ok(());
        }
        self.set_flag(&mut runtime.heap, Flags::CLOSED, true);
        if self.is(Flags::FILE | Flags::OUTPUT) {
            let closed = runtime.host.files.close(self.number(HANDLE) as u32);
            closed.map_err(|error| failure("cannot finish writing a file", &error))?;
        }
        Ok(())
    }
}

/// What a port with these flags is called in a message, and when it is printed.
fn names(flags: Flags) -> (&'static str, &'static str) {
    let has = |flag| flags.contains(flag);
    match (has(Flags::INPUT), has(Flags::OUTPUT), has(Flags::TEXTUAL), has(Flags::BINARY)) {
        (true, _, true, _) => ("a textual input port", "textual-input-port"),
        (true, _, _, true) => ("a binary input port", "binary-input-port"),
        (true, ..) => ("an input port", "input-port"),
        (_, true, true, _) => ("a textual output port", "textual-output-port"),
        (_, true, _, true) => ("a binary output port", "binary-output-port"),
        (_, true, ..) => ("an output port", "output-port"),
        _ => ("a port", "port"),
    }
}

/// Whether `read` folds the case of what it takes from this port.
pub fn folds_case(port: Object) -> bool {
    Port(port).is(Flags::FOLD_CASE)
}

pub(crate) fn type_name(port: Object) -> &'static str {
    names(Port(port).flags()).1
}

/// The fault for something that the host could not do.
pub(crate) fn failure(what: &str, error: &io::Error) -> Fault {
    let reason = match error.kind() {
        io::ErrorKind::BrokenPipe => {
            return Error::new(ErrorKind::OutputClosed, "the output was closed").into();
        }
        io::ErrorKind::Interrupted => {
            return Error::new(ErrorKind::Interrupted, "interrupted").into();
        }
        io::ErrorKind::OutOfMemory => {
            return limits::reached(format!("{what}: {error}"), "--max-heap").into();
        }
        io::ErrorKind::NotFound => "there is no such file or folder".to_string(),
        _ => error.to_string(),
    };
    Problem::File(format!("{what}: {reason}")).into()
}

/// The parameters `current-input-port`, `current-output-port` and `current-error-port`.
pub(crate) struct Console {
    input: Slot,
    output: Slot,
    errors: Slot,
    /// Where text is put together before it is written. It is kept only to be used again.
    scratch: String,
}

impl Console {
    pub(crate) fn new(heap: &mut Heap, fold_case: bool) -> Console {
        let mut parameter = |name, flags| {
            let port = Port::new(heap, flags | Flags::CONSOLE | Flags::TEXTUAL, &[]).into();
            let parameter =
                heap.object(Kind::Parameter, &[port, Value::FALSE, Symbol::new(name).into()]);
            heap.slot(parameter.into())
        };
        let folding = if fold_case { Flags::FOLD_CASE } else { Flags::empty() };
        Console {
            input: parameter("current-input-port", Flags::INPUT | folding),
            output: parameter("current-output-port", Flags::OUTPUT),
            errors: parameter("current-error-port", Flags::OUTPUT | Flags::ERRORS),
            scratch: String::new(),
        }
    }
}

/// The names that [`Runtime::built_in_value`] knows.
pub const BUILT_IN_NAMES: &[&str] =
    &["current-input-port", "current-output-port", "current-error-port"];

impl Runtime {
    /// The value of a built-in name that is neither a primitive nor in the library.
    pub fn built_in_value(&self, name: &str) -> Option<Value> {
        let Console { input, output, errors, .. } = self.console;
        let index = BUILT_IN_NAMES.iter().position(|&known| known == name)?;
        Some([input, output, errors][index].get())
    }

    fn current_port(&self, parameter: Slot) -> Value {
        parameter.get().as_object().map_or(Value::FALSE, |object| self.parameter_value(object))
    }
}

/// What the read-back needs in order to write a port as code.
#[derive(Clone, PartialEq, Debug)]
pub enum PortState {
    ConsoleInput,
    ConsoleOutput,
    ConsoleError,
    /// Holds what is left to read.
    InputString(String),
    InputBytevector(Vec<u8>),
    /// Holds what has been written.
    OutputString(String),
    OutputBytevector(Vec<u8>),
    /// An open file.
    File,
    /// Holds a port in memory which, once closed, would behave like this one.
    Closed(Box<PortState>),
}

pub fn describe(runtime: &Runtime, port: Object) -> PortState {
    let port = Port(port);
    if port.is(Flags::CONSOLE) {
        return match (port.is(Flags::INPUT), port.is(Flags::ERRORS)) {
            (true, _) => PortState::ConsoleInput,
            (_, false) => PortState::ConsoleOutput,
            (_, true) => PortState::ConsoleError,
        };
    }
    if port.is(Flags::FILE) && !port.is(Flags::CLOSED) {
        return PortState::File;
    }
    let bytes =
        if port.is(Flags::INPUT | Flags::CLOSED) { &[] } else { port.content(&runtime.heap) };
    let text = || String::from_utf8_lossy(bytes).into_owned();
    let open = match (port.is(Flags::INPUT), port.is(Flags::TEXTUAL)) {
        (true, true) => PortState::InputString(text()),
        (true, false) => PortState::InputBytevector(bytes.to_vec()),
        (false, true) => PortState::OutputString(text()),
        (false, false) => PortState::OutputBytevector(bytes.to_vec()),
    };
    if port.is(Flags::CLOSED) { PortState::Closed(Box::new(open)) } else { open }
}

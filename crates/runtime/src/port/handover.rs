//! Sharing standard input between a program and the REPL that runs it.

use super::{ENDS_READ, Flags, Port};
use crate::layout::parameter;
use crate::{Runtime, Value};

impl Runtime {
    pub(super) fn console_input(&self) -> Option<Port> {
        let port = self.console.input.get().as_object()?.get(parameter::VALUE);
        Port::of(port, Flags::CONSOLE | Flags::INPUT)
    }

    /// Takes back the input that the console port got from the host and the program did not read.
    pub fn take_console_input(&mut self) -> String {
        let Some(port) = self.console_input() else { return String::new() };
        self.heap.set(port.0, ENDS_READ, Value::index(0));
        let bytes = port.content(&self.heap).to_vec();
        port.consume(&mut self.heap, bytes.len());
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

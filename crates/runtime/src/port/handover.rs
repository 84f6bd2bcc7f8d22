//! Sharing standard input between a program and the REPL that runs it.

use super::{Flags, Port};
use crate::Runtime;
use crate::layout::parameter;

impl Runtime {
    /// Takes back the input that the console port got from the host and the program did not read.
    pub fn take_console_input(&mut self) -> String {
        let port = self.console.input.get().as_object().map(|input| input.get(parameter::VALUE));
        let Some(port) = port.and_then(|port| Port::of(port, Flags::CONSOLE | Flags::INPUT)) else {
            return String::new();
        };
        let bytes = port.content(&self.heap).to_vec();
        port.consume(&mut self.heap, bytes.len());
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

//! The world outside a program. Everything that is not a function of the program's text comes
//! through here, so that a run can be recorded, replayed, confined, or moved to a browser.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::Error;

/// Where bytes go.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sink {
    Output,
    Errors,
    /// A handle from [`Host::create_file`].
    File(u32),
}

fn no_files<T>() -> io::Result<T> {
    Err(io::Error::new(ErrorKind::Unsupported, "files are not available here"))
}

/// The defaults describe a world with no input, no files and a stopped clock. A host refuses input
/// that would not fit in the heap with [`ErrorKind::OutOfMemory`], which no handler can catch.
pub trait Host {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()>;

    fn flush(&mut self, _sink: Sink) -> io::Result<()> {
        Ok(())
    }

    /// The next line of standard input with its line ending, or `None` at the end.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, _path: &Path) -> io::Result<Vec<u8>> {
        no_files()
    }

    fn create_file(&mut self, _path: &Path, _append: bool) -> io::Result<u32> {
        no_files()
    }

    fn close_file(&mut self, _handle: u32) -> io::Result<()> {
        no_files()
    }

    fn delete_file(&mut self, _path: &Path) -> io::Result<()> {
        no_files()
    }

    fn file_exists(&mut self, _path: &Path) -> bool {
        false
    }

    /// Seconds since 1970.
    fn clock(&mut self) -> f64 {
        0.0
    }

    /// A seed for `random`, when the settings give none.
    fn entropy(&mut self) -> u64 {
        0
    }

    fn command_line(&mut self) -> Vec<String> {
        Vec::new()
    }

    fn environment_variables(&mut self) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Whether the user has asked to stop since the last time this was asked.
    fn interrupted(&mut self) -> bool {
        false
    }

    /// What [`Host::interrupted`] would say. Asking changes nothing, so long primitives may ask.
    fn is_interrupting(&self) -> bool {
        false
    }

    /// Why the run is interrupted.
    fn interruption(&self) -> Error {
        Error::new(crate::ErrorKind::Interrupted, "interrupted")
    }
}

/// A host that keeps what is printed. Clones share the text.
#[derive(Clone, Default)]
pub struct Transcript(std::rc::Rc<std::cell::RefCell<Vec<u8>>>);

impl Transcript {
    /// What was printed since the last call.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

impl Host for Transcript {
    fn write(&mut self, _sink: Sink, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().extend_from_slice(bytes);
        Ok(())
    }
}

//! The world outside a program. Everything that is not a function of the program's text comes
//! through here, so that a run can be recorded, replayed, confined, or moved to a browser.

use std::cell::RefCell;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::rc::Rc;

use crate::Error;
use crate::source::Sources;

/// Where bytes go.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sink {
    Output,
    Errors,
    /// A handle from [`Files::create`].
    File(u32),
}

/// Standard output and standard error. A function that takes bytes will do for both.
pub trait Output {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()>;

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<F: FnMut(&[u8])> Output for F {
    fn write(&mut self, _sink: Sink, bytes: &[u8]) -> io::Result<()> {
        self(bytes);
        Ok(())
    }
}

/// The file system. A method that an implementation leaves out acts as if there were no files.
pub trait Files {
    fn read(&mut self, _path: &Path) -> io::Result<Vec<u8>> {
        no_files()
    }

    fn exists(&mut self, _path: &Path) -> bool {
        false
    }

    /// Gives the handle for [`Files::write`] and the rest.
    fn create(&mut self, _path: &Path, _append: bool) -> io::Result<u32> {
        no_files()
    }

    fn write(&mut self, _handle: u32, _bytes: &[u8]) -> io::Result<()> {
        no_files()
    }

    fn flush(&mut self, _handle: u32) -> io::Result<()> {
        Ok(())
    }

    fn close(&mut self, _handle: u32) -> io::Result<()> {
        Ok(())
    }

    fn delete(&mut self, _path: &Path) -> io::Result<()> {
        no_files()
    }
}

fn no_files<T>() -> io::Result<T> {
    Err(io::Error::new(ErrorKind::Unsupported, "files are not available here"))
}

struct NoFiles;

impl Files for NoFiles {}

pub type Warn = Box<dyn FnMut(&Error, &Sources)>;

/// A world is put together from parts, as in `Host { clock, ..Host::default() }`. Input that would
/// not fit in the heap is refused with [`ErrorKind::OutOfMemory`], which no handler can catch.
pub struct Host {
    pub output: Box<dyn Output>,
    /// Gives the next line of standard input with its line ending, or `None` at the end.
    pub input: Box<dyn FnMut() -> io::Result<Option<String>>>,
    pub files: Box<dyn Files>,
    /// Gives the seconds since 1970.
    pub clock: Box<dyn FnMut() -> f64>,
    /// A seed for `random`, when the settings give none.
    pub entropy: u64,
    pub command_line: Vec<String>,
    pub environment: Vec<(String, String)>,
    /// Says whether the user has asked to stop since it was last called.
    pub interrupted: Box<dyn FnMut() -> bool>,
    /// Says the same but changes nothing, so long primitives may call it.
    pub is_interrupting: fn() -> bool,
    /// Tells the user something at once, in the middle of a run.
    pub warn: Warn,
    /// Says why the run is interrupted.
    pub interruption: fn() -> Error,
}

impl Default for Host {
    /// A world with no input, no files and a stopped clock, which drops what is printed.
    fn default() -> Host {
        Host {
            output: Box::new(|_: &[u8]| {}),
            input: Box::new(|| Ok(None)),
            files: Box::new(NoFiles),
            clock: Box::new(|| 0.0),
            entropy: 0,
            command_line: Vec::new(),
            environment: Vec::new(),
            interrupted: Box::new(|| false),
            is_interrupting: || false,
            warn: Box::new(|_, _| {}),
            interruption: || Error::new(crate::ErrorKind::Interrupted, "interrupted"),
        }
    }
}

impl Host {
    pub fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        match sink {
            Sink::File(handle) => self.files.write(handle, bytes),
            Sink::Output | Sink::Errors => self.output.write(sink, bytes),
        }
    }

    pub fn flush(&mut self, sink: Sink) -> io::Result<()> {
        match sink {
            Sink::File(handle) => self.files.flush(handle),
            Sink::Output | Sink::Errors => self.output.flush(),
        }
    }
}

/// Keeps what is printed. Clones share the text.
#[derive(Clone, Default)]
pub struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Transcript {
    /// The default world, except that it prints here.
    pub fn host(&self) -> Host {
        let text = self.0.clone();
        Host {
            output: Box::new(move |bytes: &[u8]| text.borrow_mut().extend(bytes)),
            ..Host::default()
        }
    }

    /// What was printed since the last call.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

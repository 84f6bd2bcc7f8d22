//! A host for when standard output is taken by something other than the program.

use std::io;
use std::mem;
use std::path::Path;

use substep_runtime::host::{Sink, Transcript};
use substep_runtime::{Error, Host, Runtime};

/// The longest unfinished line of output that is kept to serve as a prompt, in bytes.
const LONGEST_PROMPT: usize = 200;

/// Asks the user for a line, given the prompt that the program has printed.
pub type Ask = fn(&str) -> io::Result<Option<String>>;

struct Quiet {
    world: Box<dyn Host>,
    ask: Option<Ask>,
    prompt: Vec<u8>,
}

/// Drops what the program prints. With `ask`, its input comes from there and not from the stream.
pub fn silence(runtime: &mut Runtime, ask: Option<Ask>) {
    let world = mem::replace(&mut runtime.host, Box::new(Transcript::default()));
    runtime.host = Box::new(Quiet { world, ask, prompt: Vec::new() });
}

impl Host for Quiet {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        if let Sink::File(_) = sink {
            return self.world.write(sink, bytes);
        }
        self.prompt.extend(bytes);
        self.prompt.drain(..self.prompt.len().saturating_sub(LONGEST_PROMPT));
        Ok(())
    }

    fn flush(&mut self, sink: Sink) -> io::Result<()> {
        self.world.flush(sink)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        let Some(ask) = self.ask else { return self.world.read_line() };
        let printed = mem::take(&mut self.prompt);
        ask(String::from_utf8_lossy(&printed).trim_end().lines().last().unwrap_or_default())
    }

    fn read_file(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.world.read_file(path)
    }

    fn create_file(&mut self, path: &Path, append: bool) -> io::Result<u32> {
        self.world.create_file(path, append)
    }

    fn close_file(&mut self, handle: u32) -> io::Result<()> {
        self.world.close_file(handle)
    }

    fn delete_file(&mut self, path: &Path) -> io::Result<()> {
        self.world.delete_file(path)
    }

    fn file_exists(&mut self, path: &Path) -> bool {
        self.world.file_exists(path)
    }

    fn clock(&mut self) -> f64 {
        self.world.clock()
    }

    fn entropy(&mut self) -> u64 {
        self.world.entropy()
    }

    fn command_line(&mut self) -> Vec<String> {
        self.world.command_line()
    }

    fn environment_variables(&mut self) -> Vec<(String, String)> {
        self.world.environment_variables()
    }

    fn interrupted(&mut self) -> bool {
        self.world.interrupted()
    }

    fn is_interrupting(&self) -> bool {
        self.world.is_interrupting()
    }

    fn interruption(&self) -> Error {
        self.world.interruption()
    }
}

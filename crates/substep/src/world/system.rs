//! The [`Host`] that gives a program this process's streams, files and environment.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::SystemTime;

use substep_runtime::host::Sink;
use substep_runtime::{Error, Host};

use super::{Console, interrupt, memory, watchdog};

pub struct System {
    console: Console,
    command_line: Vec<String>,
    files: BTreeMap<u32, BufWriter<File>>,
    next_handle: u32,
    /// The most bytes in a file that is read.
    longest_file: usize,
}

impl System {
    pub fn new(console: Console, command_line: Vec<String>, longest_file: usize) -> System {
        System { console, command_line, files: BTreeMap::new(), next_handle: 0, longest_file }
    }

    fn file(&mut self, handle: u32) -> io::Result<&mut BufWriter<File>> {
        self.files.get_mut(&handle).ok_or_else(|| io::Error::other("the file is closed"))
    }
}

impl Host for System {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        match sink {
            Sink::Output => self.console.print(bytes),
            Sink::Errors => self.console.flush().and_then(|()| io::stderr().write_all(bytes)),
            Sink::File(handle) => self.file(handle)?.write_all(bytes),
        }
    }

    fn flush(&mut self, sink: Sink) -> io::Result<()> {
        match sink {
            Sink::Output | Sink::Errors => self.console.flush(),
            Sink::File(handle) => self.file(handle)?.flush(),
        }
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        self.console.read_line()
    }

    fn read_file(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        memory::within(self.longest_file, memory::read_up_to(self.longest_file, File::open(path)?)?)
    }

    fn create_file(&mut self, path: &Path, append: bool) -> io::Result<u32> {
        let mut options = File::options();
        let file = options.create(true).write(true).append(append).truncate(!append).open(path)?;
        self.next_handle = self.next_handle.wrapping_add(1);
        self.files.insert(self.next_handle, BufWriter::new(file));
        Ok(self.next_handle)
    }

    fn close_file(&mut self, handle: u32) -> io::Result<()> {
        self.files.remove(&handle).map_or(Ok(()), |mut file| file.flush())
    }

    fn delete_file(&mut self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn file_exists(&mut self, path: &Path) -> bool {
        path.exists()
    }

    fn clock(&mut self) -> f64 {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
    }

    fn entropy(&mut self) -> u64 {
        RandomState::new().hash_one(())
    }

    fn command_line(&mut self) -> Vec<String> {
        self.command_line.clone()
    }

    fn environment_variables(&mut self) -> Vec<(String, String)> {
        let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
        std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect()
    }

    fn interrupted(&mut self) -> bool {
        self.console.flush_if_stale();
        interrupt::take() || watchdog::is_overdue()
    }

    fn is_interrupting(&self) -> bool {
        interrupt::is_requested() || watchdog::is_overdue()
    }

    fn interruption(&self) -> Error {
        interrupt::reason()
    }
}

//! The [`Host`] that gives a program this process's streams, files and environment.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::SystemTime;

use substep_runtime::Host;
use substep_runtime::host::{self, Files, Sink};

use super::diagnostic::Severity;
use super::{Console, interrupt, memory, watchdog};

/// The whole of the real world. A file of more than `longest_file` bytes is not read.
pub fn system(console: &Console, command_line: Vec<String>, longest_file: usize) -> Host {
    let text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
    let (reader, waiting, warner) = (console.clone(), console.clone(), console.clone());
    Host {
        output: Box::new(console.clone()),
        input: Box::new(move || reader.read_line()),
        files: Box::new(Disk { open: BTreeMap::new(), next_handle: 0, longest_file }),
        clock: Box::new(clock),
        entropy: RandomState::new().hash_one(()),
        command_line,
        environment: std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect(),
        interrupted: Box::new(move || {
            waiting.flush_if_stale();
            interrupt::take() || watchdog::is_overdue()
        }),
        is_interrupting: || interrupt::is_requested() || watchdog::is_overdue(),
        warn: Box::new(move |warning, sources| warner.show(Severity::Warning, warning, sources)),
        interruption: interrupt::reason,
    }
}

/// Seconds since 1970.
pub fn clock() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

impl host::Output for Console {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        match sink {
            Sink::Errors => Console::flush(self).and_then(|()| io::stderr().write_all(bytes)),
            _ => self.print(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Console::flush(self)
    }
}

struct Disk {
    open: BTreeMap<u32, BufWriter<File>>,
    next_handle: u32,
    longest_file: usize,
}

impl Disk {
    fn file(&mut self, handle: u32) -> io::Result<&mut BufWriter<File>> {
        self.open.get_mut(&handle).ok_or_else(|| io::Error::other("the file is closed"))
    }
}

impl Files for Disk {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        memory::within(self.longest_file, memory::read_up_to(self.longest_file, File::open(path)?)?)
    }

    fn exists(&mut self, path: &Path) -> bool {
        path.exists()
    }

    fn create(&mut self, path: &Path, append: bool) -> io::Result<u32> {
        let mut options = File::options();
        let file = options.create(true).write(true).append(append).truncate(!append).open(path)?;
        self.next_handle = self.next_handle.wrapping_add(1);
        self.open.insert(self.next_handle, BufWriter::new(file));
        Ok(self.next_handle)
    }

    fn write(&mut self, handle: u32, bytes: &[u8]) -> io::Result<()> {
        self.file(handle)?.write_all(bytes)
    }

    fn flush(&mut self, handle: u32) -> io::Result<()> {
        self.file(handle)?.flush()
    }

    fn close(&mut self, handle: u32) -> io::Result<()> {
        self.open.remove(&handle).map_or(Ok(()), |mut file| file.flush())
    }

    fn delete(&mut self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }
}

/// Lets files be read, and not changed.
pub struct ReadOnly(pub Box<dyn Files>);

impl Files for ReadOnly {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(path)
    }

    fn exists(&mut self, path: &Path) -> bool {
        self.0.exists(path)
    }
}

//! A host that records what the world answers, so that a replay gets the same answers and does
//! nothing to the world a second time.

use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_runtime::Host;
use substep_runtime::host::{Files, Output, Sink};

/// At least this much of the end of the output is kept, in bytes.
const KEPT_OUTPUT: usize = 32 << 10;
/// A step that outlasts this many collections is broken off, to be resumed.
const MOST_POLLS: u32 = 16;

/// A line of input or a file, or `None` at the end of input.
type Text = Option<Vec<u8>>;

/// A position in the recording: how many calls the run has made to its host, how many answers of
/// each kind it has used, and what it has printed.
#[derive(Clone, Default)]
pub(super) struct Position {
    calls: u64,
    numbers: usize,
    texts: usize,
    /// The end of what has been printed.
    pub output: Vec<u8>,
    pub output_length: u64,
}

pub(super) struct Recording {
    world: Host,
    pub position: Position,
    /// How many calls have reached the world. Those before are replayed.
    calls_made: u64,
    /// The answers in order: numbers such as readings of the clock, and texts such as lines and
    /// files.
    numbers: Vec<u64>,
    texts: Vec<Text>,
    /// The calls that failed, by their numbers.
    failures: FxHashMap<u64, (io::ErrorKind, String)>,
    pub polls: u32,
}

impl Recording {
    pub fn new(world: Host) -> Recording {
        let (position, calls_made, numbers, texts, failures, polls) = Default::default();
        Recording { world, position, calls_made, numbers, texts, failures, polls }
    }

    /// Makes the call if it is new, and gives its answer. On a replay it gives `None`, or the error
    /// if the call had failed.
    fn once<T>(&mut self, call: impl FnOnce(&mut Host) -> io::Result<T>) -> io::Result<Option<T>> {
        self.position.calls += 1;
        if self.position.calls <= self.calls_made {
            let failure = self.failures.get(&self.position.calls);
            return failure.map_or(Ok(None), |(kind, text)| Err(io::Error::new(*kind, &**text)));
        }
        self.calls_made = self.position.calls;
        call(&mut self.world).map(Some).inspect_err(|error| {
            self.failures.insert(self.position.calls, (error.kind(), error.to_string()));
        })
    }

    fn number(&mut self, call: impl FnOnce(&mut Host) -> io::Result<u64>) -> io::Result<u64> {
        let fresh = self.once(call)?;
        self.numbers.extend(fresh);
        self.position.numbers += 1;
        Ok(self.numbers.get(self.position.numbers - 1).copied().unwrap_or_default())
    }

    fn text(&mut self, call: impl FnOnce(&mut Host) -> io::Result<Text>) -> io::Result<Text> {
        let fresh = self.once(call)?;
        self.texts.extend(fresh);
        self.position.texts += 1;
        Ok(self.texts.get(self.position.texts - 1).cloned().flatten())
    }
}

impl Position {
    fn print(&mut self, bytes: &[u8]) {
        self.output_length += bytes.len() as u64;
        self.output.extend_from_slice(bytes);
        if self.output.len() > 2 * KEPT_OUTPUT {
            self.output.drain(..self.shown_from());
        }
    }

    /// Where the part of `output` that is to be shown starts: never within a character.
    pub fn shown_from(&self) -> usize {
        let first = self.output.len().saturating_sub(KEPT_OUTPUT);
        first + self.output[first..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count()
    }
}

/// The runtime's handle on the recording.
#[derive(Clone)]
struct Recorder(Rc<RefCell<Recording>>);

/// The world that was recorded, as the run is to see it.
pub(super) fn replaying(recording: &Rc<RefCell<Recording>>) -> Host {
    let [input, clock, polls] = [(); 3].map(|()| recording.clone());
    let world = &recording.borrow().world;
    Host {
        output: Box::new(Recorder(recording.clone())),
        input: Box::new(move || {
            let mut input = input.borrow_mut();
            let line = input.text(|world| Ok((world.input)()?.map(String::into_bytes)))?;
            Ok(line.map(|line| String::from_utf8_lossy(&line).into_owned()))
        }),
        files: Box::new(Recorder(recording.clone())),
        clock: Box::new(move || {
            let bits = clock.borrow_mut().number(|world| Ok((world.clock)().to_bits()));
            bits.map_or(0.0, f64::from_bits)
        }),
        entropy: world.entropy,
        command_line: world.command_line.clone(),
        environment: world.environment.clone(),
        // The library can loop for ever within one step, but not without allocating.
        interrupted: Box::new(move || {
            polls.borrow_mut().polls += 1;
            polls.borrow().polls > MOST_POLLS
        }),
        ..Host::default()
    }
}

impl Recorder {
    fn act(&self, call: impl FnOnce(&mut Host) -> io::Result<()>) -> io::Result<()> {
        self.0.borrow_mut().once(call).map(drop)
    }
}

impl Output for Recorder {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        self.act(|world| world.write(sink, bytes))
            .map(|()| self.0.borrow_mut().position.print(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.act(|world| world.output.flush())
    }
}

impl Files for Recorder {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.borrow_mut().text(|world| world.files.read(path).map(Some))?.unwrap_or_default())
    }

    fn exists(&mut self, path: &Path) -> bool {
        let exists = |world: &mut Host| Ok(world.files.exists(path).into());
        self.0.borrow_mut().number(exists).is_ok_and(|n| n == 1)
    }

    fn create(&mut self, path: &Path, append: bool) -> io::Result<u32> {
        let create = |world: &mut Host| world.files.create(path, append).map(u64::from);
        self.0.borrow_mut().number(create).map(|handle| handle as u32)
    }

    fn write(&mut self, handle: u32, bytes: &[u8]) -> io::Result<()> {
        self.act(|world| world.files.write(handle, bytes))
    }

    fn flush(&mut self, handle: u32) -> io::Result<()> {
        self.act(|world| world.files.flush(handle))
    }

    fn close(&mut self, handle: u32) -> io::Result<()> {
        self.act(|world| world.files.close(handle))
    }

    fn delete(&mut self, path: &Path) -> io::Result<()> {
        self.act(|world| world.files.delete(path))
    }
}

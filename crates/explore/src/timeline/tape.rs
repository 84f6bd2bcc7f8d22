//! A host that records what the world answers, so that a replay gets the same answers and does
//! nothing to the world a second time.

use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_runtime::Host;
use substep_runtime::host::Sink;

/// At least this much of the end of the output is kept, in bytes.
const KEPT_OUTPUT: usize = 32 << 10;
/// A step that outlasts this many collections is broken off, to be resumed.
const MOST_POLLS: u32 = 16;

/// How far a run has got in its dealings with the world.
#[derive(Clone, Default)]
pub(super) struct Head {
    calls: u64,
    numbers: usize,
    texts: usize,
    /// The end of what has been printed.
    pub output: Vec<u8>,
    pub output_length: u64,
}

pub(super) struct Tape {
    world: Box<dyn Host>,
    pub head: Head,
    /// How many calls have reached the world. Those before are replayed.
    calls_made: u64,
    /// The answers, in order: readings of the clock and the like, and then all that is longer.
    numbers: Vec<u64>,
    texts: Vec<Vec<Vec<u8>>>,
    /// By the number of the call.
    failures: FxHashMap<u64, (io::ErrorKind, String)>,
    pub polls: u32,
}

impl Tape {
    pub fn new(world: Box<dyn Host>) -> Tape {
        let (head, calls_made, numbers, texts, failures, polls) = Default::default();
        Tape { world, head, calls_made, numbers, texts, failures, polls }
    }

    /// Makes the call if it is new, and gives its answer. A replay gives only its failure.
    fn once<T>(
        &mut self,
        call: impl FnOnce(&mut dyn Host) -> io::Result<T>,
    ) -> io::Result<Option<T>> {
        self.head.calls += 1;
        if self.head.calls <= self.calls_made {
            let failure = self.failures.get(&self.head.calls);
            return failure.map_or(Ok(None), |(kind, text)| Err(io::Error::new(*kind, &**text)));
        }
        self.calls_made = self.head.calls;
        call(&mut *self.world).map(Some).inspect_err(|error| {
            self.failures.insert(self.head.calls, (error.kind(), error.to_string()));
        })
    }

    fn number(&mut self, call: impl FnOnce(&mut dyn Host) -> io::Result<u64>) -> io::Result<u64> {
        let fresh = self.once(call)?;
        self.numbers.extend(fresh);
        self.head.numbers += 1;
        Ok(self.numbers.get(self.head.numbers - 1).copied().unwrap_or_default())
    }

    fn texts<T: Into<Vec<u8>>, Texts: IntoIterator<Item = T>>(
        &mut self,
        call: impl FnOnce(&mut dyn Host) -> io::Result<Texts>,
    ) -> io::Result<&[Vec<u8>]> {
        let fresh = self.once(call)?;
        self.texts.extend(fresh.map(|texts| texts.into_iter().map(Into::into).collect()));
        self.head.texts += 1;
        Ok(self.texts.get(self.head.texts - 1).map_or(&[], Vec::as_slice))
    }
}

impl Head {
    fn print(&mut self, bytes: &[u8]) {
        self.output_length += bytes.len() as u64;
        self.output.extend_from_slice(bytes);
    }

    /// Where the part of `output` that is to be shown starts: never within a character.
    pub fn shown_from(&self) -> usize {
        let first = self.output.len().saturating_sub(KEPT_OUTPUT);
        first + self.output[first..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count()
    }
}

/// The runtime's handle on the tape.
pub(super) struct Recorder(pub Rc<RefCell<Tape>>);

fn text(bytes: impl AsRef<[u8]>) -> String {
    String::from_utf8_lossy(bytes.as_ref()).into_owned()
}

impl Host for Recorder {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        let mut tape = self.0.borrow_mut();
        tape.once(|world| world.write(sink, bytes))?;
        if !matches!(sink, Sink::File(_)) {
            let head = &mut tape.head;
            head.print(bytes);
            if head.output.len() > 2 * KEPT_OUTPUT {
                head.output.drain(..head.shown_from());
            }
        }
        Ok(())
    }

    fn flush(&mut self, sink: Sink) -> io::Result<()> {
        self.0.borrow_mut().once(|world| world.flush(sink)).map(drop)
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(self.0.borrow_mut().texts(|world| world.read_line())?.first().map(text))
    }

    fn read_file(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.borrow_mut().texts(|world| world.read_file(path).map(Some))?.concat())
    }

    fn create_file(&mut self, path: &Path, append: bool) -> io::Result<u32> {
        let create = |world: &mut dyn Host| world.create_file(path, append).map(u64::from);
        self.0.borrow_mut().number(create).map(|handle| handle as u32)
    }

    fn close_file(&mut self, handle: u32) -> io::Result<()> {
        self.0.borrow_mut().once(|world| world.close_file(handle)).map(drop)
    }

    fn delete_file(&mut self, path: &Path) -> io::Result<()> {
        self.0.borrow_mut().once(|world| world.delete_file(path)).map(drop)
    }

    fn file_exists(&mut self, path: &Path) -> bool {
        self.0.borrow_mut().number(|world| Ok(world.file_exists(path).into())).is_ok_and(|n| n == 1)
    }

    fn clock(&mut self) -> f64 {
        self.0.borrow_mut().number(|world| Ok(world.clock().to_bits())).map_or(0.0, f64::from_bits)
    }

    fn entropy(&mut self) -> u64 {
        self.0.borrow_mut().number(|world| Ok(world.entropy())).unwrap_or_default()
    }

    fn command_line(&mut self) -> Vec<String> {
        let mut tape = self.0.borrow_mut();
        tape.texts(|world| Ok(world.command_line())).unwrap_or_default().iter().map(text).collect()
    }

    fn environment_variables(&mut self) -> Vec<(String, String)> {
        let mut tape = self.0.borrow_mut();
        let texts = tape.texts(|world| {
            Ok(world.environment_variables().into_iter().flat_map(|(name, value)| [name, value]))
        });
        let (pairs, _) = texts.unwrap_or_default().as_chunks();
        pairs.iter().map(|[name, value]| (text(name), text(value))).collect()
    }

    /// The library can loop for ever within one step, but not without allocating.
    fn interrupted(&mut self) -> bool {
        let mut tape = self.0.borrow_mut();
        tape.polls += 1;
        tape.polls > MOST_POLLS
    }
}

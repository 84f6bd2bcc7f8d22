//! Standard input and output, which the program, the stepper and the REPL share.

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::rc::Rc;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::blocks::{Blocks, standard_output};
use super::{interrupt, memory};

/// How long output may wait in the buffer while the program is busy.
const LONGEST_DELAY: Duration = Duration::from_millis(50);

/// The longest unfinished line of output that is kept to serve as a prompt.
const LONGEST_PROMPT: usize = 200;

/// No line of input is longer than this, so that a device with no end cannot fill the memory.
const LONGEST_LINE: usize = 64 << 20;

/// It is shared with the watchdog's thread.
static BUFFER: LazyLock<Mutex<Buffer>> =
    LazyLock::new(|| Mutex::new(Blocks::new(standard_output())));

type Buffer = Blocks<Box<dyn Write + Send>>;

fn buffer() -> MutexGuard<'static, Buffer> {
    BUFFER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes what is waiting before the process is ended, unless a write is stuck already.
pub(super) fn rescue_output() {
    if let Ok(mut buffer) = BUFFER.try_lock() {
        let _ = buffer.flush();
    }
}

/// Reads a line for the program, given the prompt that it has printed.
type LineReader = Box<dyn FnMut(&str) -> io::Result<Option<String>>>;

type Diversion = Box<dyn FnMut(&[u8]) -> io::Result<()>>;

/// Clones share one console. Writing to it writes to standard output.
#[derive(Clone)]
pub struct Console(Rc<Shared>);

struct Shared {
    output: RefCell<Output>,
    /// While steps are shown, their format places the program's output among them.
    diversion: RefCell<Option<Diversion>>,
    /// Input that has been read from the stream and not yet used.
    unread: RefCell<String>,
    line_reader: RefCell<Option<LineReader>>,
}

struct Output {
    is_terminal: bool,
    /// The start of what has been written since the last line ended.
    open_line: Vec<u8>,
    has_written: bool,
    flushed: Instant,
}

impl Default for Console {
    fn default() -> Console {
        Console::new()
    }
}

impl Console {
    pub fn new() -> Console {
        let output = Output {
            is_terminal: io::stdout().is_terminal(),
            open_line: Vec::new(),
            has_written: false,
            flushed: Instant::now(),
        };
        Console(Rc::new(Shared {
            output: RefCell::new(output),
            diversion: RefCell::default(),
            unread: RefCell::default(),
            line_reader: RefCell::default(),
        }))
    }

    /// Writes what the program prints.
    pub fn print(&self, bytes: &[u8]) -> io::Result<()> {
        match &mut *self.0.diversion.borrow_mut() {
            Some(diversion) => diversion(bytes),
            None => self.0.output.borrow_mut().write(bytes),
        }
    }

    /// Sends what the program prints to `diversion` for as long as `body` runs.
    pub fn through<T>(&self, diversion: Diversion, body: impl FnOnce() -> T) -> T {
        self.0.diversion.replace(Some(diversion));
        let result = body();
        self.0.diversion.take();
        result
    }

    /// Ends the line, unless nothing is on it.
    pub fn fresh_line(&self) -> io::Result<()> {
        if self.is_mid_line() { self.0.output.borrow_mut().write(b"\n") } else { Ok(()) }
    }

    pub fn is_mid_line(&self) -> bool {
        !self.0.output.borrow().open_line.is_empty()
    }

    pub fn is_terminal(&self) -> bool {
        self.0.output.borrow().is_terminal
    }

    /// Whether the user is looking at a terminal on which nothing has been printed.
    pub fn is_blank_terminal(&self) -> bool {
        self.is_terminal() && !self.0.output.borrow().has_written
    }

    pub fn flush(&self) -> io::Result<()> {
        let mut output = self.0.output.borrow_mut();
        output.flushed = Instant::now();
        buffer().flush()
    }

    /// Lets the user see what a program printed before it started on a long computation.
    pub fn flush_if_stale(&self) {
        if self.0.output.borrow().flushed.elapsed() > LONGEST_DELAY {
            // The text stays in the buffer, so a later flush reports the failure.
            let _ = self.flush();
        }
    }

    /// The program's next line of input, with its ending.
    pub fn read_line(&self) -> io::Result<Option<String>> {
        let mut unread = self.0.unread.borrow_mut();
        if !unread.is_empty() {
            let end = unread.find('\n').map_or(unread.len(), |newline| newline + 1);
            return Ok(Some(unread.drain(..end).collect()));
        }
        self.flush()?;
        let line = match &mut *self.0.line_reader.borrow_mut() {
            Some(reader) => reader(&String::from_utf8_lossy(&self.0.output.borrow().open_line)),
            None => read_standard_input(),
        };
        if self.is_terminal() && io::stdin().is_terminal() {
            // The user's Enter has ended the line on the screen.
            self.0.output.borrow_mut().open_line.clear();
        }
        line
    }

    /// Writes a prompt, and takes all the lines that have arrived, so that a piece of code from an
    /// editor gets one prompt however many forms it has. Only a second Ctrl-C ends the wait.
    pub fn read_after(&self, prompt: &str) -> io::Result<Option<String>> {
        buffer().write_all(prompt.as_bytes())?;
        self.flush()?;
        let (mut input, mut lines) = (io::stdin().lock(), Vec::new());
        lines.extend(input.fill_buf()?);
        input.consume(lines.len());
        if lines.last().is_some_and(|&last| last != b'\n') {
            input.take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut lines)?;
        }
        let lines = memory::within(LONGEST_LINE, lines)?;
        Ok((!lines.is_empty()).then(|| String::from_utf8_lossy(&lines).into_owned()))
    }

    /// Puts text back in front of the input.
    pub fn unread(&self, text: &str) {
        self.0.unread.borrow_mut().insert_str(0, text);
    }

    /// Takes all the input that was put back.
    pub fn take_unread(&self) -> String {
        self.0.unread.take()
    }

    pub fn read_lines_with(&self, reader: LineReader) {
        self.0.line_reader.replace(Some(reader));
    }
}

fn read_standard_input() -> io::Result<Option<String>> {
    let mut line = Vec::new();
    let mut input = io::stdin().lock().take(LONGEST_LINE as u64 + 1);
    interrupt::while_blocked(|| input.read_until(b'\n', &mut line))?;
    let line = memory::within(LONGEST_LINE, line)?;
    Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()))
}

impl Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        buffer().write_all(bytes)?;
        self.has_written |= !bytes.is_empty();
        let line_end = bytes.iter().rposition(|&byte| byte == b'\n');
        if line_end.is_some() {
            self.open_line.clear();
        }
        let rest = &bytes[line_end.map_or(0, |newline| newline + 1)..];
        self.open_line.extend(rest.iter().take(LONGEST_PROMPT - self.open_line.len()));
        if self.is_terminal && line_end.is_some() { buffer().flush() } else { Ok(()) }
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.output.borrow_mut().write(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Console::flush(self)
    }
}

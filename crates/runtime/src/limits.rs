//! What a program may use, and how it is told that it may use no more. No handler can catch an
//! error of the kind [`ErrorKind::Limit`]. The heap's own checks are in `heap/room.rs`.

use crate::{Error, ErrorKind, Runtime, Span, Symbol, Value};

/// The limits besides [`crate::Settings::max_heap`]. Sizes are in bytes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Limits {
    /// One vector, string, list or printed text. It is never more than the heap.
    pub object: usize,
    /// The decimal digits of one exact number.
    pub digits: usize,
    /// One file of code, or one datum given to `read`.
    pub source: usize,
    /// The levels of expressions within expressions. A macro use counts as a level.
    pub nesting: u32,
    /// The memory that goes into expanding one top-level form.
    pub expansion: usize,
    /// All that is written to the console and to files.
    pub output: Option<usize>,
    /// Only the environment machine and the register machine count steps.
    pub steps: Option<u64>,
}

impl Limits {
    pub const USUAL: Limits = Limits {
        object: usize::MAX,
        digits: 20_000_000,
        source: 16 << 20,
        nesting: 60_000,
        expansion: 512 << 20,
        output: None,
        steps: None,
    };

    /// For a program that nobody has vouched for.
    pub const SANDBOX: Limits = Limits {
        digits: 1_000_000,
        source: 1 << 20,
        expansion: 128 << 20,
        output: Some(4 << 20),
        steps: Some(100_000_000),
        ..Limits::USUAL
    };

    pub const SANDBOX_HEAP: usize = 256 << 20;

    pub fn check_source(&self, bytes: usize) -> Result<(), Error> {
        if bytes <= self.source {
            return Ok(());
        }
        Err(reached(format!("the text is longer than {}", size_text(self.source)), "--max-source"))
    }
}

/// The error for a limit, with the flag that moves it.
#[cold]
pub fn reached(message: impl Into<String>, flag: &str) -> Error {
    Error::new(ErrorKind::Limit, message).hint(format!("{flag} sets this limit"))
}

pub fn too_many_steps(most: u64) -> Error {
    reached(format!("the limit of {most} steps is reached"), "--max-steps")
}

const BASE_CASE: &str = "check that every call comes closer to a case that needs no further call";

/// The error for a heap that is full of calls.
pub fn too_deep(depth: usize) -> Error {
    let message =
        format!("the recursion is too deep: {depth} calls are waiting, and memory is full");
    Error::new(ErrorKind::Limit, message).hint(BASE_CASE).hint("--max-heap gives it more room")
}

/// A size in the largest unit that does not make it much less exact.
pub fn size_text(bytes: usize) -> String {
    let fits = |unit: usize| bytes >= unit && (bytes.is_multiple_of(unit) || bytes / 100 >= unit);
    match [(1 << 30, "GB"), (1 << 20, "MB"), (1 << 10, "KB")].iter().find(|(unit, _)| fits(*unit)) {
        Some((unit, name)) => format!("{} {name}", bytes / unit),
        None => format!("{bytes} bytes"),
    }
}

impl Runtime {
    /// Fails if the host wants the run to stop.
    pub fn poll(&mut self) -> Result<(), Error> {
        if (self.host.interrupted)() { Err((self.host.interruption)()) } else { Ok(()) }
    }

    /// For a recursion that holds [`ALARMING_BYTES`]. It may yet end, so the run goes on.
    pub fn warn_of_recursion(&mut self, depth: usize, span: Span) {
        let most = size_text(self.settings.max_heap);
        let warning = Error::new(
            ErrorKind::Limit,
            format!("this recursion may never end: {depth} calls are waiting"),
        )
        .hint(BASE_CASE)
        .hint(format!("the run goes on until it needs {most}; Ctrl-C stops it"));
        (self.host.warn)(&warning.at(span), &self.sources);
    }

    /// How much more may be written.
    pub(crate) fn output_left(&self) -> usize {
        let written = self.bytes_written.get().as_index().unwrap_or_default();
        self.settings.limits.output.map_or(usize::MAX, |most| most.saturating_sub(written))
    }

    /// Counts bytes that are about to be written, and says how many of them may be.
    pub(crate) fn count_output(&mut self, bytes: usize) -> usize {
        let Some(most) = self.settings.limits.output else { return bytes };
        let left = self.output_left();
        let allowed = bytes.min(left);
        self.heap.set_slot(self.bytes_written, Value::index(most - left + allowed));
        allowed
    }

    pub(crate) fn too_much_output(&self) -> Error {
        let most = size_text(self.settings.limits.output.unwrap_or_default());
        reached(format!("the program writes more than {most}"), "--max-output")
    }

    /// Starts to count output from nothing, as a REPL does for each entry.
    pub fn renew_output(&mut self) {
        self.heap.set_slot(self.bytes_written, Value::index(0));
    }

    /// Fails if the printer gave up on this text.
    pub(crate) fn check_printed(&self, text: &str) -> Result<(), Error> {
        if (self.host.is_interrupting)() {
            return Err((self.host.interruption)());
        }
        self.heap.check_room(text.len())
    }

    /// Does something that may make symbols. They are never collected, so they are paid for here.
    pub(crate) fn making_symbols<T>(
        &mut self,
        make: impl FnOnce(&mut Runtime) -> T,
    ) -> Result<T, Error> {
        let before = Symbol::bytes_made();
        let made = make(self);
        self.heap.keep(Symbol::bytes_made() - before);
        // The limit is checked even if no symbol was new. An engine may try a primitive early and
        // run it again after an error, and the second try must fail too.
        self.heap.check_kept().map(|()| made)
    }
}

/// With this many calls waiting, a full heap is blamed on the recursion.
pub const DEEP_RECURSION: usize = 100_000;
/// A recursion that deep draws a warning once it holds this much, which takes about a second.
pub const ALARMING_BYTES: usize = 256 << 20;

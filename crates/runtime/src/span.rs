//! Places in source text.

/// One file, one line typed at the REPL, or one file of the library.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct SourceId(pub u32);

/// A range of bytes in a source's decoded text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of code that was never text, such as a list given to `eval`.
    pub const NOWHERE: Span = Span { source: SourceId(u32::MAX), start: 0, end: 0 };
}

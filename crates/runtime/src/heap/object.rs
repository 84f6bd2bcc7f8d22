//! Pairs and objects: what a pointer points at.

use super::{Heap, WORD};
use crate::Value;
use crate::value::{OBJECT_TAG, PAIR_TAG, PROCEDURE_TAG, TAG_BITS, TAG_MASK};

/// What an object is. The order matters to the collector and to [`Kind::tag`]: procedures come
/// first, then other objects whose fields are values, and from `Float` on those of plain bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(u8)]
pub enum Kind {
    Closure,
    NativeClosure,
    Continuation,
    Parameter,
    /// The constructor, predicate, an accessor or a modifier of a record type.
    RecordProcedure,

    Vector,
    Record,
    RecordType,
    Promise,
    /// What `box` and `make-cell` make.
    Box,
    /// What Racket's `mcons` makes.
    MutablePair,
    /// One of Racket's streams.
    Stream,
    /// What `values` makes of any number of values but one.
    Values,
    Ratio,
    Complex,
    HashTable,
    Port,
    /// An error object.
    Condition,
    /// A first-class environment.
    Environment,
    /// A char-set or a condition type; see [`crate::library_object`].
    LibraryObject,
    /// The variables of one call or `let` on the machine.
    Frame,
    /// A piece of an engine's stack.
    Segment,
    /// A parameter that is passed by reference.
    Alias,
    /// A parameter that is passed by name or by need.
    Thunk,

    Float,
    /// 64-bit words.
    Bignum,
    /// One `char` for each character.
    String,
    Bytevector,
}

const _: () = assert!((Kind::Bytevector as u8) < 32, "a header has five bits for the kind");

impl Kind {
    #[inline]
    pub const fn holds_values(self) -> bool {
        (self as u8) < Kind::Float as u8
    }

    #[inline]
    pub const fn tag(self) -> u64 {
        if self as u8 <= Kind::RecordProcedure as u8 { PROCEDURE_TAG } else { OBJECT_TAG }
    }

    /// Where a field is, in bytes from a tagged pointer to its object.
    pub const fn field_offset(self, field: usize) -> i32 {
        ((field + 1) * WORD) as i32 - self.tag() as i32
    }

    #[inline]
    const fn element_bytes(self) -> usize {
        match self {
            Kind::String => size_of::<char>(),
            Kind::Bytevector => 1,
            _ => WORD,
        }
    }
}

/// The first word of an object: tag `111`, five bits of kind, a mark, and from bit 16 the length.
#[derive(Clone, Copy)]
pub struct Header(pub(super) u64);

impl Header {
    pub const TAG: u64 = 0b111;
    pub const LENGTH_SHIFT: u32 = 16;
    /// Set on a large object while a major collection knows it to be live.
    pub(super) const MARK: u64 = 1 << 8;

    #[inline]
    pub const fn new(kind: Kind, length: usize) -> Header {
        Header((length as u64) << Header::LENGTH_SHIFT | (kind as u64) << TAG_BITS | Header::TAG)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub(super) fn kind(self) -> Kind {
        // SAFETY: every header word was first made by `Header::new`, which put a `Kind` in these
        // bits. Marking leaves them alone, and the collector tests for forwarding before it asks.
        unsafe { std::mem::transmute(self.0 as u8 >> TAG_BITS) }
    }

    #[inline]
    pub(super) fn length(self) -> usize {
        (self.0 >> Header::LENGTH_SHIFT) as usize
    }

    /// The size of the object, header included.
    #[inline]
    pub(super) fn words(self) -> usize {
        let kind = self.kind();
        if kind.holds_values() {
            return 1 + self.length();
        }
        1 + (self.length() * kind.element_bytes()).div_ceil(WORD)
    }
}

/// A value known to be a pair.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Pair(Value);

impl Pair {
    #[inline]
    fn field(self, index: usize) -> *mut Value {
        ((self.0.0 - PAIR_TAG) as usize as *mut Value).wrapping_add(index)
    }

    #[inline]
    pub fn car(self) -> Value {
        // SAFETY: `as_pair` checked the tag. Whoever starts a collection or drops the heap has
        // promised that no stale value is used afterwards.
        unsafe { *self.field(0) }
    }

    #[inline]
    pub fn cdr(self) -> Value {
        // SAFETY: as for `car`.
        unsafe { *self.field(1) }
    }
}

/// A value known to have a header.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Object(Value);

impl Object {
    #[inline]
    fn header(self) -> Header {
        // SAFETY: the tag is an object's, and the value is not stale, as for `Pair::car`.
        Header(unsafe { *self.0.address() })
    }

    #[inline]
    pub(super) fn content<T>(self) -> *mut T {
        self.0.address().wrapping_add(1).cast()
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.header().kind()
    }

    /// The number of fields, characters, bytes or words.
    #[inline]
    pub fn len(self) -> usize {
        self.header().length()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    fn field(self, index: usize) -> *mut Value {
        assert!(index < self.len() && self.kind().holds_values(), "no such field");
        self.content::<Value>().wrapping_add(index)
    }

    #[inline]
    pub fn get(self, index: usize) -> Value {
        // SAFETY: `field` checked the kind and the index.
        unsafe { *self.field(index) }
    }

    pub fn fields(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator {
        (0..self.len()).map(move |index| self.get(index))
    }
}

impl From<Pair> for Value {
    #[inline]
    fn from(pair: Pair) -> Value {
        pair.0
    }
}

impl From<Object> for Value {
    #[inline]
    fn from(object: Object) -> Value {
        object.0
    }
}

impl Value {
    #[inline]
    pub(super) fn address(self) -> *mut u64 {
        (self.0 & !TAG_MASK) as usize as *mut u64
    }

    #[inline]
    pub fn is_pair(self) -> bool {
        self.tag() == PAIR_TAG
    }

    #[inline]
    pub fn as_pair(self) -> Option<Pair> {
        self.is_pair().then_some(Pair(self))
    }

    #[inline]
    pub fn as_object(self) -> Option<Object> {
        (self.is_pointer() && !self.is_pair()).then_some(Object(self))
    }

    #[inline]
    pub fn as_kind(self, kind: Kind) -> Option<Object> {
        let first_byte = Header::new(kind, 0).0 as u8;
        let fits = self.tag() == kind.tag() && Object(self).header().0 as u8 == first_byte;
        fits.then_some(Object(self))
    }

    /// A field, with no check.
    ///
    /// # Safety
    /// The value is an object of this kind, which holds values and has such a field.
    #[inline]
    pub unsafe fn field_unchecked(self, kind: Kind, index: usize) -> Value {
        debug_assert!(self.as_kind(kind).is_some_and(|object| index < object.len()));
        // SAFETY: the caller's promise.
        unsafe { *((self.0 - kind.tag()) as usize as *const Value).add(1 + index) }
    }

    #[inline]
    pub fn is(self, kind: Kind) -> bool {
        self.as_kind(kind).is_some()
    }
}

impl Heap {
    #[inline]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        let start = self.allocate_small(2);
        // SAFETY: the two words were just allocated.
        unsafe { start.cast::<[Value; 2]>().write([car, cdr]) };
        Value(start as usize as u64 | PAIR_TAG)
    }

    /// An object whose content the caller must fill in.
    #[inline]
    pub(super) fn blank(&mut self, kind: Kind, length: usize) -> Object {
        let header = Header::new(kind, length);
        let start = self.allocate(header.words());
        // SAFETY: the word was just allocated.
        unsafe { start.write(header.0) };
        Object(Value(start as usize as u64 | kind.tag()))
    }

    /// An object whose field `i` is `field(i)`.
    #[inline]
    pub fn object_with(
        &mut self,
        kind: Kind,
        length: usize,
        mut field: impl FnMut(usize) -> Value,
    ) -> Object {
        assert!(kind.holds_values());
        let object = self.blank(kind, length);
        for index in 0..length {
            // SAFETY: the object was just allocated with this many fields.
            unsafe { object.content::<Value>().add(index).write(field(index)) };
        }
        object
    }

    #[inline]
    pub fn object(&mut self, kind: Kind, fields: &[Value]) -> Object {
        self.object_with(kind, fields.len(), |index| fields[index])
    }

    /// An object of `head`, then `rest` cut or padded with unassigned fields to `length`.
    #[inline(always)]
    pub fn padded_object<const N: usize>(
        &mut self,
        kind: Kind,
        head: [Value; N],
        rest: &[Value],
        length: usize,
    ) -> Object {
        assert!(kind.holds_values());
        let object = self.blank(kind, N + length);
        // SAFETY: the object was just allocated with this many fields.
        unsafe {
            object.content::<[Value; N]>().write(head);
            for index in 0..length {
                let field = rest.get(index).copied().unwrap_or(Value::UNASSIGNED);
                // The write is volatile only to stop the compiler from vectorising a loop that
                // usually runs once or twice.
                object.content::<Value>().add(N + index).write_volatile(field);
            }
        }
        object
    }

    /// An object of `head`, then `length` more fields: those of `rest`, then `#f`.
    #[inline(always)]
    pub fn object_from<const N: usize>(
        &mut self,
        kind: Kind,
        head: [Value; N],
        length: usize,
        mut rest: impl Iterator<Item = Value>,
    ) -> Object {
        assert!(kind.holds_values());
        let object = self.blank(kind, N + length);
        // SAFETY: the object was just allocated with this many fields.
        unsafe {
            object.content::<[Value; N]>().write(head);
            for index in N..N + length {
                object.content::<Value>().add(index).write(rest.next().unwrap_or(Value::FALSE));
            }
        }
        object
    }

    #[inline]
    pub fn set(&mut self, object: Object, index: usize, value: Value) {
        // SAFETY: `field` checked the kind and the index.
        unsafe { self.store(object.field(index), value) }
    }

    #[inline]
    pub fn set_car(&mut self, pair: Pair, value: Value) {
        // SAFETY: a pair has this field.
        unsafe { self.store(pair.field(0), value) }
    }

    #[inline]
    pub fn set_cdr(&mut self, pair: Pair, value: Value) {
        // SAFETY: a pair has this field.
        unsafe { self.store(pair.field(1), value) }
    }
}

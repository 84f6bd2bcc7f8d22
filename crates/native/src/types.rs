//! Sets of types: what the interpreter has seen, and what the compiler knows.

use substep_runtime::value::{CHAR_BYTE, FIXNUM_TAG, FLOAT_TAG, PAIR_TAG, SYMBOL_BYTE};
use substep_runtime::{Kind, Value};

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct Types: u16 {
        const FIXNUM = 1;
        /// A float that is an immediate value; see [`substep_runtime::value`].
        const SMALL_FLOAT = 1 << 1;
        const BOXED_FLOAT = 1 << 2;
        const PAIR = 1 << 3;
        const NULL = 1 << 4;
        const FALSE = 1 << 5;
        const TRUE = 1 << 6;
        const CHAR = 1 << 7;
        const SYMBOL = 1 << 8;
        const CLOSURE = 1 << 9;
        const VECTOR = 1 << 10;
        const STRING = 1 << 11;
        const BYTEVECTOR = 1 << 12;
        const RECORD = 1 << 13;
        const PROMISE = 1 << 14;
        const OTHER = 1 << 15;
    }
}

/// The types that are told apart by their header.
const KINDS: [(Types, Kind); 7] = [
    (Types::BOXED_FLOAT, Kind::Float),
    (Types::CLOSURE, Kind::NativeClosure),
    (Types::VECTOR, Kind::Vector),
    (Types::STRING, Kind::String),
    (Types::BYTEVECTOR, Kind::Bytevector),
    (Types::RECORD, Kind::Record),
    (Types::PROMISE, Kind::Promise),
];

/// The types with one value.
const SINGLETONS: [(Types, Value); 3] =
    [(Types::NULL, Value::NULL), (Types::FALSE, Value::FALSE), (Types::TRUE, Value::TRUE)];

impl Types {
    pub const ANY: Types = Types::all();
    pub const FLOAT: Types = Types::SMALL_FLOAT.union(Types::BOXED_FLOAT);
    /// Types whose values are `eqv?` only when they are the same word, and never in the heap.
    pub const ATOM: Types = (Types::FIXNUM.union(Types::NULL).union(Types::FALSE))
        .union(Types::TRUE.union(Types::CHAR).union(Types::SYMBOL));

    #[inline]
    pub fn of(value: Value) -> Types {
        match (value.tag(), value.bits() & 0xff) {
            (FIXNUM_TAG, _) => Types::FIXNUM,
            (PAIR_TAG, _) => Types::PAIR,
            (FLOAT_TAG, _) => Types::SMALL_FLOAT,
            (_, CHAR_BYTE) => Types::CHAR,
            (_, SYMBOL_BYTE) => Types::SYMBOL,
            _ => match value.as_object() {
                Some(object) => Types::of_kind(object.kind()),
                None => {
                    SINGLETONS.iter().find(|one| one.1 == value).map_or(Types::OTHER, |one| one.0)
                }
            },
        }
    }

    #[inline]
    pub fn of_kind(kind: Kind) -> Types {
        KINDS.iter().find(|entry| entry.1 == kind).map_or(Types::OTHER, |entry| entry.0)
    }

    pub fn kind(self) -> Option<Kind> {
        KINDS.iter().find(|entry| entry.0 == self).map(|entry| entry.1)
    }

    pub fn only_value(self) -> Option<Value> {
        SINGLETONS.iter().find(|one| one.0 == self).map(|one| one.1)
    }

    /// Whether there are some, and all are among `others`.
    pub fn within(self, others: Types) -> bool {
        !self.is_empty() && others.contains(self)
    }
}

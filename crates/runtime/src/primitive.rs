//! Procedures written in Rust. A new one is one entry in a table under `primitives/`.
//!
//! An entry also says what the primitive can observe or change, which is how the stepper knows when
//! a copy of an object will do. `tests.rs` tries every primitive, and fails if one says too little.

#[cfg(test)]
mod tests;

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use crate::fault::{Outcome, Problem};
use crate::{Kind, Runtime, Symbol, Value, primitives};

bitflags::bitflags! {
    /// A set of types for which the stepper tracks whether a program can tell an object from a copy
    /// of it. For the other types, such as boxes, promises, tables and ports, it assumes so.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct Types: u8 {
        const PAIR = 1;
        const VECTOR = 2;
        const STRING = 4;
        const BYTEVECTOR = 8;
        const PROCEDURE = 16;
        const RECORD = 32;
        /// A number too large for a word, which `eq?` can tell from an equal one.
        const NUMBER = 64;
    }
}

impl Types {
    /// What `eqv?` compares by identity.
    pub const OBJECTS: Types = Types::all().difference(Types::NUMBER);
    /// What even `equal?` compares by identity, as it cannot look inside.
    pub const OPAQUE: Types = Types::PROCEDURE.union(Types::RECORD);

    /// The type of a value, if it is among these.
    pub fn of(value: Value) -> Types {
        match value.as_object().map(|object| object.kind()) {
            None if value.is_pair() => Types::PAIR,
            Some(Kind::Vector) => Types::VECTOR,
            Some(Kind::String) => Types::STRING,
            Some(Kind::Bytevector) => Types::BYTEVECTOR,
            Some(Kind::Closure | Kind::NativeClosure) => Types::PROCEDURE,
            Some(Kind::Record) => Types::RECORD,
            Some(_) if value.is_number() => Types::NUMBER,
            _ => Types::empty(),
        }
    }
}

/// The number of arguments has been checked. It may allocate, but never collects.
pub type Function = fn(&mut Runtime, &[Value]) -> Outcome;

/// The few primitives that only an engine can carry out.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Control {
    /// `(apply procedure argument ... list)`
    Apply,
    /// `(%apply-values procedure result)` spreads a result that may be multiple values.
    ApplyValues,
    /// `(call/cc receiver)`
    CallCc,
    /// `(%resume k thunk)` calls `thunk` with `k`'s stack and dynamic state. It runs no winds.
    Resume,
    /// `(eval datum [environment])`
    Eval,
    /// `(%read-source name)` reads the file that a `load` names and gives its number.
    ReadSource,
    /// `(%eval-form source index)` evaluates one form of such a file at the top level.
    EvalForm,
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Changes nothing, so an engine may try it early and throw the result away.
    Pure(Function),
    Effect(Function),
    Control(Control),
}

/// A name that starts with `%` is visible to the Scheme library only.
#[derive(Clone, Copy)]
pub struct Primitive {
    pub name: &'static str,
    pub least: usize,
    pub most: usize,
    pub action: Action,
    /// The types of object that it can change.
    pub mutates: Types,
    /// The types whose objects it can tell from copies of them, as `eq?` and `memq` can.
    pub compares: Types,
    /// Whether it can make a symbol that the program's text does not hold, which `eval` may then
    /// take for the name of any variable.
    pub makes_symbols: bool,
    /// Whether it can tell how far a promise or a stream has been forced, as whatever prints can.
    pub sees_forcing: bool,
}

/// As `most`: any number of arguments.
pub const MANY: usize = usize::MAX;

impl Primitive {
    const fn new(name: &'static str, least: usize, most: usize, action: Action) -> Primitive {
        let (mutates, compares) = (Types::empty(), Types::empty());
        Primitive {
            name,
            least,
            most,
            action,
            mutates,
            compares,
            makes_symbols: false,
            sees_forcing: false,
        }
    }

    pub const fn pure(name: &'static str, least: usize, most: usize, run: Function) -> Primitive {
        Primitive::new(name, least, most, Action::Pure(run))
    }

    pub const fn effect(name: &'static str, least: usize, most: usize, run: Function) -> Primitive {
        Primitive::new(name, least, most, Action::Effect(run))
    }

    pub const fn control(name: &'static str, least: usize, most: usize, of: Control) -> Primitive {
        Primitive::new(name, least, most, Action::Control(of))
    }

    pub const fn mutating(mut self, types: Types) -> Primitive {
        self.mutates = types;
        self
    }

    pub const fn comparing(mut self, types: Types) -> Primitive {
        self.compares = types;
        self
    }

    /// It can tell apart all that `eq?` can.
    pub const fn comparing_identity(self) -> Primitive {
        self.comparing(Types::all())
    }

    pub const fn seeing_forcing(mut self) -> Primitive {
        self.sees_forcing = true;
        self
    }

    pub const fn making_symbols(mut self) -> Primitive {
        self.makes_symbols = true;
        self
    }

    /// The letters between the `c` and the `r` of `car`, `cdr` and their compositions.
    pub fn path_of(name: &str) -> Option<&str> {
        let path = name.strip_prefix('c')?.strip_suffix('r')?;
        path.bytes().all(|letter| matches!(letter, b'a' | b'd')).then_some(path)
    }

    #[inline]
    pub fn check_arity(&self, given: usize) -> Outcome<()> {
        if (self.least..=self.most).contains(&given) {
            return Ok(());
        }
        let most = (self.most != MANY).then_some(self.most);
        Err(Problem::Arity { least: self.least, most }.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct PrimitiveId(pub(crate) u32);

static TABLE: LazyLock<Vec<&'static Primitive>> =
    LazyLock::new(|| primitives::TOPICS.iter().copied().flatten().collect());

impl PrimitiveId {
    pub fn all() -> impl Iterator<Item = PrimitiveId> {
        (0..TABLE.len() as u32).map(PrimitiveId)
    }

    pub fn named(name: &str) -> Option<PrimitiveId> {
        static BY_NAME: LazyLock<FxHashMap<&'static str, PrimitiveId>> =
            LazyLock::new(|| PrimitiveId::all().map(|id| (id.get().name, id)).collect());
        BY_NAME.get(name).copied()
    }

    /// Its name, without a search of the symbol table.
    pub fn symbol(self) -> Symbol {
        static NAMES: LazyLock<Vec<OnceLock<Symbol>>> =
            LazyLock::new(|| PrimitiveId::all().map(|_| OnceLock::new()).collect());
        *NAMES[self.0 as usize].get_or_init(|| Symbol::new(self.get().name))
    }

    #[inline]
    pub fn get(self) -> &'static Primitive {
        TABLE[self.0 as usize]
    }
}

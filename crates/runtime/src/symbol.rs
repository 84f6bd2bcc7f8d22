//! Symbols are numbers in one table per process, so code can hold them without the collector
//! knowing.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// A name. The order of symbols is that of their creation: never let a program see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(crate) u32);

/// What a symbol takes in the table, besides its name.
const ENTRY_BYTES: usize = 96;

thread_local! {
    static BYTES_MADE: Cell<usize> = const { Cell::new(0) };
}

#[derive(Default)]
struct Table {
    names: Vec<&'static str>,
    interned: FxHashMap<&'static str, Symbol>,
}

impl Table {
    fn add(&mut self, name: &str) -> (&'static str, Symbol) {
        let name: &'static str = String::from(name).leak();
        BYTES_MADE.set(BYTES_MADE.get() + name.len() + ENTRY_BYTES);
        self.names.push(name);
        (name, Symbol(self.names.len() as u32 - 1))
    }
}

fn table() -> MutexGuard<'static, Table> {
    static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Symbol {
    /// The one symbol with this name.
    pub fn new(name: &str) -> Symbol {
        let mut table = table();
        if let Some(&symbol) = table.interned.get(name) {
            return symbol;
        }
        let (name, symbol) = table.add(name);
        table.interned.insert(name, symbol);
        symbol
    }

    /// A symbol that differs from every other, whatever its name.
    pub fn uninterned(name: &str) -> Symbol {
        table().add(name).1
    }

    /// The memory taken by all the symbols that this thread has made.
    pub(crate) fn bytes_made() -> usize {
        BYTES_MADE.get()
    }

    pub fn is_interned(self) -> bool {
        let table = table();
        table.interned.get(table.names[self.0 as usize]) == Some(&self)
    }

    /// The name that a program knows a built-in by: `sort` for `%racket:sort`, which is the Racket
    /// dialect's own `sort`.
    pub fn unqualified(self) -> &'static str {
        let name = self.name();
        name.strip_prefix('%').and_then(|name| name.split_once(':')).map_or(name, |(_, own)| own)
    }

    pub fn name(self) -> &'static str {
        // A copy of the names for each thread, so that this needs no lock.
        thread_local!(static NAMES: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) });
        NAMES.with_borrow_mut(|names| {
            if self.0 as usize >= names.len() {
                names.extend_from_slice(&table().names[names.len()..]);
            }
            names[self.0 as usize]
        })
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "'{self}")
    }
}

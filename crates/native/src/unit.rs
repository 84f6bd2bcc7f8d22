//! Compiled code, and what its frames hold at each place where it can be stopped.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;
use substep_compiler::code::Register;
use substep_compiler::tree::Constant;
use substep_runtime::Value;

use crate::program::{Lambda, Procedure};

/// Where machine code starts.
#[derive(Clone, Copy)]
pub enum Entry {
    /// A call with this many operands.
    Call(&'static Lambda, usize),
    /// At this instruction: the header of a loop, or one after a call that continuations return from.
    /// The live registers arrive as the parts of a call do.
    Within(usize),
}

/// The machine code of one procedure and of all that is inlined in it.
pub struct Unit {
    pub procedure: &'static Procedure,
    pub entry: Entry,
    pub address: usize,
    /// How many more failed checks it takes until compiling it again is worth the time.
    pub deopt_budget: Cell<u32>,
    /// Nothing enters a retired unit any more, but its frames may still finish.
    pub retired: Cell<bool>,
    /// Set when a global that it assumed constant has changed. Its frames must be deoptimised.
    pub invalid: Cell<bool>,
    /// Its sites that have restorers, which they lose if it becomes invalid.
    pub restorable: RefCell<Vec<&'static Site>>,
}

/// Why a frame of machine code is suspended at a site.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stop {
    /// It waits for a value.
    Call,
    /// A check failed, or the poll at the start of the unit found something to do.
    Check,
    /// The same at the header of a loop. After a poll, it can be returned to.
    Loop,
}

/// A call in machine code, with its stack map and what deoptimisation needs to rebuild the
/// interpreter's frames there.
pub struct Site {
    pub unit: &'static Unit,
    pub return_address: usize,
    /// From the frame pointer down to the stack pointer.
    pub frame_bytes: usize,
    /// From the frame pointer down to slot 0.
    pub slots_below: usize,
    /// How often its frame has come back from the heap, and the address of its restorer, or 0.
    pub returns: Cell<u32>,
    pub restorer: Cell<usize>,
    pub map: FrameMap,
}

impl Site {
    /// Where each value of the map is, in bytes above the stack pointer.
    pub fn value_places(&self) -> impl Iterator<Item = usize> {
        let first = self.frame_bytes - self.slots_below;
        self.map.values.iter().map(move |&slot| first + slot as usize * size_of::<Value>())
    }
}

/// Every site, looked up by its return address.
pub struct Sites {
    all: FxHashMap<usize, &'static Site>,
    /// A cache, indexed by the low byte of the address.
    recent: Box<[Cell<Option<&'static Site>>; 256]>,
}

impl Default for Sites {
    fn default() -> Sites {
        Sites { all: FxHashMap::default(), recent: Box::new([const { Cell::new(None) }; 256]) }
    }
}

impl Sites {
    pub fn add(&mut self, site: &'static Site) {
        self.all.insert(site.return_address, site);
    }

    #[inline]
    pub fn find(&self, address: usize) -> &'static Site {
        let recent = self.recent[address % 256].get().filter(|site| site.return_address == address);
        recent.unwrap_or_else(|| self.look_up(address))
    }

    #[cold]
    fn look_up(&self, address: usize) -> &'static Site {
        self.recent[address % 256].set(Some(self.all[&address]));
        self.all[&address]
    }
}

pub struct FrameMap {
    pub stop: Stop,
    /// The slots that hold values.
    pub values: Box<[u32]>,
    /// The slots that hold bare floats.
    pub floats: Box<[u32]>,
    /// The procedure's own, then those inlined in it.
    pub activations: Box<[Activation]>,
}

pub struct Activation {
    pub procedure: &'static Procedure,
    /// The instruction to go on with.
    pub position: usize,
    pub registers: Box<[(Register, Location)]>,
}

#[derive(Clone, Copy)]
pub enum Location {
    Constant(Constant),
    Value(u32),
    Float(u32),
}

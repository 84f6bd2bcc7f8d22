//! The instructions of compiled code, and the registers that they work on.

use std::ops::{Index, IndexMut};

use substep_expander::tree::{GlobalId, NodeId, ScopeId};
use substep_runtime::primitive::Function;
use substep_runtime::{Primitive, Slot, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Register(pub u16);

/// At an entry, the environment of the frame or of the closure.
pub const ENVIRONMENT: Register = Register(0);
/// At a frame's entry, the value. At a procedure's, the stamp for a frame of the library.
pub const VALUE: Register = Register(1);
/// The serial number of the program's newest frame, as of the latest bill.
pub const FRAMES_MADE: Register = Register(2);
/// An op names this many operands. A call's other arguments are put in place before it.
pub const NAMED: usize = 4;
pub const MOST_ARGUMENTS: usize = 32;
/// A path writes each register from here on only once, so an exit finds earlier values intact.
pub const FIRST_TEMPORARY: u16 = argument(MOST_ARGUMENTS).0;
/// The registers from here on hold constants that are not in the heap.
pub const FIRST_CONSTANT: u16 = 1 << 13;

pub const fn argument(nth: usize) -> Register {
    Register(3 + nth as u16)
}

/// Every register. The collector is shown none, as it runs only between pieces of code.
pub type File = [Value; REGISTERS];
/// One for each number that an op can give, so no index needs a check.
pub const REGISTERS: usize = 1 << u16::BITS;

impl Index<Register> for [Value] {
    type Output = Value;

    #[inline]
    fn index(&self, register: Register) -> &Value {
        &self[usize::from(register.0)]
    }
}

impl IndexMut<Register> for [Value] {
    #[inline]
    fn index_mut(&mut self, register: Register) -> &mut Value {
        &mut self[usize::from(register.0)]
    }
}

/// What the rules would have added to the machine's registers along a path.
#[derive(Clone, Copy, Default)]
pub struct Bill {
    pub steps: u16,
    /// The program's environment frames, whether or not they had to be made.
    pub frames: u16,
    /// The frames that have been pushed on the stack.
    pub pushed: u8,
    /// The most frames, above those of the entry, at which the program's procedures were entered.
    pub reach: Option<u8>,
    /// The new value of `in_library`.
    pub library: Option<bool>,
}

/// A variable: so many frames out from the environment in a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address {
    pub environment: Register,
    pub depth: u32,
    pub index: u32,
}

/// A new environment frame, whose stamp is what a register holds plus `serial`.
#[derive(Clone, Copy)]
pub struct NewFrame {
    pub to: Register,
    pub parent: Register,
    pub stamp: Register,
    pub serial: u16,
    pub scope: ScopeId,
}

/// The first `count` of these registers.
#[derive(Clone, Copy)]
pub struct Operands {
    pub registers: [Register; NAMED],
    pub count: u8,
}

#[derive(Clone, Copy)]
pub struct Call {
    pub operands: Operands,
    pub stamp: Register,
    pub from_library: bool,
    /// Whether a stretch of library code is under way, which the callee may continue.
    pub is_in_stretch: bool,
    pub bill: Bill,
}

/// Arithmetic. The primitive is called for the cases that the op does not handle itself.
#[derive(Clone, Copy)]
pub struct Binary {
    pub to: Register,
    pub a: Register,
    pub b: Register,
    pub general: Function,
}

/// A branch goes on if its test holds, and otherwise skips so many ops.
pub type Skip = u32;

/// Any op that cannot do its job changes nothing, and goes to its exit.
#[derive(Clone, Copy)]
#[rustfmt::skip]
pub enum Op {
    Move { to: Register, from: Register },
    Slot { to: Register, slot: Slot },

    // Variables. `Local` is `Outer` at depth 0. `Outer` also keeps the frame that it reaches.
    Local { to: Register, environment: Register, index: u32 },
    Outer { to: Register, frame: Register, from: Address },
    /// Fails if a variable has no value.
    Present(Register),
    /// The same, and then pays for the lookup if that is a step.
    LookUp(Register),
    /// Gives a named `let` its procedure.
    Initialize { environment: Register, value: Register },
    Define { place: Address, value: Register },
    Assign { to: Register, place: Address, value: Register },
    AssignGlobal { to: Register, global: GlobalId, slot: Slot, value: Register },

    // Environments and the objects that hold them.
    Frame1(NewFrame, [Register; 1]),
    Frame2(NewFrame, [Register; 2]),
    Frame3(NewFrame, [Register; 3]),
    /// Its variables are in `Code::lists`.
    Frame { new: NewFrame, first: u32, count: u32 },
    /// Gives a new frame its suffix. The whole stack is real, with so many loose words on top.
    Suffix { frame: Register, loose: u8, bill: Bill },
    Stamp { to: Register, environment: Register },
    Closure { to: Register, code: NodeId, name: Value, environment: Register },
    ClosureEnvironment { to: Register, closure: Register },
    Promise { to: Register, state: Value, thunk: Register },

    // The stack.
    Push(Register),
    /// Pushes a frame, after none, one or two of its values.
    Wait0 { environment: Register, marker: Value },
    Wait1 { values: [Register; 1], environment: Register, marker: Value },
    Wait2 { values: [Register; 2], environment: Register, marker: Value },
    Pop(Register),
    /// Pops an operator, but fails if it is not this one.
    PopExpected { operator: Register },
    /// The same, with an operand that is above it.
    PopBoth { operator: Register, to: Register },

    // Primitives.
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Quotient(Binary),
    /// Also `modulo`, which is the same for natural numbers.
    Remainder(Binary),
    Car { to: Register, pair: Register },
    Cdr { to: Register, pair: Register },
    Cons { to: Register, car: Register, cdr: Register },
    VectorRef { to: Register, vector: Register, index: Register },
    StringRef { to: Register, string: Register, index: Register },
    SetCar { pair: Register, value: Register },
    SetCdr { pair: Register, value: Register },
    VectorSet { vector: Register, index: Register, value: Register },
    Pure { to: Register, run: Function, operands: Operands },
    /// A fault must be reported without a second try, so its exit is at this very application.
    Effect { to: Register, run: Function, primitive: &'static Primitive, operands: Operands },
    Record { to: Register, procedure: Register, operands: Operands },

    // Branches.
    IfSame { a: Register, b: Register, skip: Skip },
    IfPair { value: Register, skip: Skip },
    IfSymbol { value: Register, skip: Skip },
    IfNumber { value: Register, skip: Skip },
    /// Goes on with the environment of a closure, if it is one of this `lambda`.
    IfMadeBy { value: Register, lambda: NodeId, environment: Register, skip: Skip },
    IfEqual { a: Register, b: Register, general: Function, skip: Skip },
    IfLess { a: Register, b: Register, general: Function, skip: Skip },
    IfAtMost { a: Register, b: Register, general: Function, skip: Skip },
    UnlessListed { key: Register, data: Slot, skip: Skip },
    IfInLibrary { skip: Skip },
    /// Fails on anything but a boolean.
    Boolean(Register),

    // Accounts.
    /// Pays for dropping a value from a `begin`, unless it is unspecified.
    Drop(Register),
    /// The same in the library, where that begins a stretch.
    DropInLibrary(Register),
    InLibrary,
    /// Counts one more run along this path of the tally's.
    Count(u32),

    // The ends of a path.
    Call { procedure: Register, call: Call },
    CallKnown { lambda: NodeId, environment: Register, call: Call },
    Return { value: Register, bill: Bill },
    Leave { next: Next, is_failure: bool, bill: Bill },
}

/// The control with which the rules go on.
#[derive(Clone, Copy)]
pub enum Next {
    Evaluate(NodeId, Register),
    Return(Register),
    Apply { site: NodeId, environment: Register, count: u32 },
}

const _: () = assert!(size_of::<Op>() <= 32);

impl Op {
    pub fn skip_mut(&mut self) -> Option<&mut Skip> {
        match self {
            Op::IfSame { skip, .. }
            | Op::IfPair { skip, .. }
            | Op::IfSymbol { skip, .. }
            | Op::IfNumber { skip, .. }
            | Op::IfMadeBy { skip, .. }
            | Op::IfEqual { skip, .. }
            | Op::IfLess { skip, .. }
            | Op::IfAtMost { skip, .. }
            | Op::UnlessListed { skip, .. }
            | Op::IfInLibrary { skip } => Some(skip),
            _ => None,
        }
    }
}

//! From register code to machine code.
//!
//! One walk over the code, and over whatever is inlined in it, tracks what is known about each
//! register and emits Cranelift's IR. Wherever the interpreter saw only one type, one target or one
//! side of a branch, the machine code checks for that and handles nothing else: a failed check
//! *deoptimises* to the interpreter. So after a check the type stays known, and floats stay
//! unboxed.

mod calls;
mod characters;
mod continuations;
mod data;
mod emit;
mod fixnums;
mod flow;
mod frames;
mod inlining;
mod intrinsics;
mod link;
mod loops;
mod merge;
mod numbers;
mod state;

use std::cell::Cell;

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::{self, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use rustc_hash::FxHashMap;
use substep_expander::tree::GlobalId;
use substep_runtime::heap::inline::RESERVE_BYTES;
use substep_runtime::{Slot, Value};

use crate::context::Context;
use crate::glue::{self, PARTS_IN_REGISTERS};
use crate::memory::CodeSpace;
use crate::program::Procedure;
use crate::stack::MARK_SPACING;
use crate::unit::{Entry, FrameMap, Unit};
use frames::Frame;
use loops::Poll;
use state::{Item, State, Val};

/// After this many recompilations, a procedure is compiled without speculation.
const MOST_RECOMPILATIONS: u32 = 12;
const MOST_INSTRUCTIONS: usize = 20_000;
/// Each call and each check records all the values that are live there, so with many more the time
/// and memory would grow as the square of the procedure's size.
const MOST_LIVE: usize = 128;
/// The most bytes that a unit may allocate inline. Code that is returned to does not poll until a
/// mark is reached, so all the frames between two marks, each of 16 bytes or more, must together
/// allocate no more than the heap's reserve.
const MOST_ALLOCATED: usize = RESERVE_BYTES / (MARK_SPACING / 16 + 2);

pub struct Compiler {
    isa: OwnedTargetIsa,
    cranelift: cranelift_codegen::Context,
    pub space: CodeSpace,
    /// The procedures and record types that machine code has taken for constants.
    constants: Vec<Slot>,
}

impl Compiler {
    pub fn new() -> Option<Compiler> {
        let mut flags = settings::builder();
        // Cranelift's optimiser would keep values in registers across calls, where no stack map
        // lists them for the collector.
        flags.set("opt_level", "none").ok()?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
        flags.set("unwind_info", "false").ok()?;
        flags.enable("enable_pinned_reg").ok()?;
        flags.enable("preserve_frame_pointers").ok()?;
        let mut isa = cranelift_native::builder().ok()?;
        glue::tune(&mut isa)?;
        Some(Compiler {
            isa: isa.finish(settings::Flags::new(flags)).ok()?,
            cranelift: cranelift_codegen::Context::new(),
            space: CodeSpace::new()?,
            constants: Vec::new(),
        })
    }
}

/// What the walk leaves, besides the IR.
#[derive(Default)]
struct Translation {
    /// A call's source location is its place here, plus one.
    maps: Vec<FrameMap>,
    /// The addresses that are called directly; `None` for the unit's own.
    callees: Vec<Option<usize>>,
    /// Where code that saves its own frame reads the site from, by the place of the site's map.
    site_cells: Vec<(usize, &'static Cell<Value>)>,
    globals: Vec<GlobalId>,
    /// How many instructions were translated.
    size: usize,
    slots: u32,
}

struct Translator<'a> {
    cursor: FuncCursor<'a>,
    engine: &'a mut Context,
    constants: &'a mut Vec<Slot>,
    /// The same, by what they hold. No collection happens meanwhile.
    constant_slots: FxHashMap<Value, Slot>,
    entry: Entry,
    /// Whether to assume that what the interpreter has seen will hold.
    speculates: bool,
    /// What is known on the path being translated.
    state: State,
    /// The unit's own procedure, then those being inlined.
    frames: Vec<Frame>,
    items_made: u32,
    /// What each closure made in this unit holds.
    captures: FxHashMap<Val, Vec<Item>>,
    slots: ir::StackSlot,
    /// Of Scheme calls, by the number of parts in registers.
    signatures: [Option<ir::SigRef>; PARTS_IN_REGISTERS + 1],
    polls: Vec<Poll>,
    /// The bytes of every inline allocation so far, and one for each call of a primitive.
    allocated: usize,
    makes_calls: bool,
    too_large: bool,
    output: Translation,
}

/// Gives `None` if the procedure is too large, or there is no room left for code.
pub fn run(
    compiler: &mut Compiler,
    engine: &mut Context,
    procedure: &'static Procedure,
    entry: Entry,
) -> Option<&'static Unit> {
    compiler.cranelift.clear();
    let function = &mut compiler.cranelift.func;
    let slots =
        function.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3));
    let mut translator = Translator {
        cursor: FuncCursor::new(function),
        speculates: engine.options.optimize && procedure.recompilations.get() < MOST_RECOMPILATIONS,
        engine,
        constant_slots: compiler.constants.iter().map(|&slot| (slot.get(), slot)).collect(),
        constants: &mut compiler.constants,
        entry,
        state: State::default(),
        frames: Vec::new(),
        items_made: 0,
        captures: FxHashMap::default(),
        slots,
        signatures: Default::default(),
        polls: Vec::new(),
        allocated: 0,
        makes_calls: false,
        too_large: false,
        output: Translation::default(),
    };
    translator.translate_unit(procedure);
    if translator.too_large || translator.allocated > MOST_ALLOCATED {
        return None;
    }
    let (speculates, translation) = (translator.speculates, translator.output);
    compiler.cranelift.func.sized_stack_slots[slots].size = translation.slots * 8;
    // The budget is the number of deoptimisations that cost about as much as compiling the unit
    // again. It doubles with every third recompilation.
    let scale = engine.options.threshold.min(1000) as usize * (translation.size + 20) / 200;
    let deopt_budget =
        if speculates { (scale + 1) << (procedure.recompilations.get() / 3) } else { usize::MAX };
    let deopt_budget = u32::try_from(deopt_budget).unwrap_or(u32::MAX);
    compiler.link(engine, translation, slots, |address| Unit {
        procedure,
        entry,
        address,
        deopt_budget: deopt_budget.into(),
        retired: false.into(),
        invalid: false.into(),
        restorable: Default::default(),
    })
}

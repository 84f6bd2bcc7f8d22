//! The passages between machine code on the Scheme stack and Rust on its own. Each processor's
//! module has the same few routines, which are the only assembly.
//!
//! Machine code leaves by calling, or returning to, a stub. The stub saves the argument registers
//! and the stack's position, and calls [`serve`], which says where to go on. So no Rust frame is
//! ever on the Scheme stack, which can be copied and rebuilt at will.
//!
//! Two passages are made so often that their usual case stays in assembly: calling a continuation,
//! and returning to a compiled frame that one has moved to the heap. For the second, a site that is
//! often returned to gets a *restorer*: code that pushes its frame and fills it from a segment.
//!
//! Compiled procedures use Cranelift's `tail` convention, with the context in the pinned register.
//! They keep nothing in a register across a call, so the callee-saved registers need no care here.

#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod processor;

pub use processor::{
    JUMP_TO_FORWARDER, aim, can_round, enter, forwarder, relocate, restorer, tune,
};

use substep_runtime::Value;
use substep_runtime::primitive::Function;

use crate::context::{Context, Next};
use crate::wrappers::WRAPPED;

/// This many parts of a call, the operator first, travel in registers; the rest in the context.
pub const PARTS_IN_REGISTERS: usize = 6;
/// Calls with fewer operands than this go through a lambda's table of entries.
pub const ENTRIES: usize = 32;
/// Just before each compiled procedure lies code that jumps to whatever now serves a known call of
/// its lambda. When the procedure is retired, its start is overwritten with [`JUMP_TO_FORWARDER`],
/// which redirects the units that call it directly.
pub const FORWARDER_BYTES: usize = 64;

/// Why machine code left. A number below [`ENTRIES`] is a call with that many operands.
pub mod reason {
    /// A call whose number of operands is in the context.
    pub const LONG_CALL: usize = super::ENTRIES;
    /// A call whose lambda is in the context too.
    pub const KNOWN_CALL: usize = LONG_CALL + 1;
    /// A check failed, or a poll is due.
    pub const DEOPT: usize = LONG_CALL + 2;
    pub const RETURN_TO_INTERPRETER: usize = LONG_CALL + 3;
    pub const RETURN_TO_MARK: usize = LONG_CALL + 4;
    pub const RETURN_TO_HEAP: usize = LONG_CALL + 5;
    pub const START: usize = LONG_CALL + 6;
}

/// Where the assembly finds things.
mod offset {
    use std::mem::offset_of;

    use substep_runtime::Kind;
    use substep_runtime::heap::{Header, inline};
    use substep_runtime::layout::continuation;

    use crate::context::Context;
    use crate::unit::Site;
    use crate::wrappers::{WRAPPED, Wrapper};
    use crate::{segments, stack};

    const STACK: usize = offset_of!(Context, stack);
    const HEAP: usize = offset_of!(Context, runtime.heap);

    pub const RUST_STACK: usize = offset_of!(Context, rust_stack);
    pub const PARTS: usize = offset_of!(Context, call.fixed);
    pub const CALLEE: usize = offset_of!(Context, callee);
    pub const COUNT: usize = offset_of!(Context, count);
    pub const WRAPPERS: usize = offset_of!(Context, wrappers_address);
    pub const WRAPPER_ROW: usize = WRAPPED * WRAPPER;
    pub const WRAPPER: usize = size_of::<Wrapper>();
    pub const SP: usize = STACK + stack::TOP_SP;
    pub const FP: usize = STACK + stack::TOP_FP;
    pub const BENEATH: usize = offset_of!(Context, stack.beneath);
    pub const END: usize = offset_of!(Context, stack.end);
    pub const LIMIT_ADDRESS: usize = offset_of!(Context, stack.limit_address);
    pub const TOP: usize = HEAP + inline::TOP;
    pub const TRIGGER: usize = HEAP + inline::TRIGGER;
    pub const WINDS: usize = offset_of!(Context, runtime.dynamic.winds);
    pub const HANDLERS: usize = offset_of!(Context, runtime.dynamic.handlers);
    pub const PARAMETERS: usize = offset_of!(Context, runtime.dynamic.parameters);

    pub const K_TAG: u64 = Kind::Continuation.tag();
    pub const K_FIRST_BYTE: u8 = Header::new(Kind::Continuation, 0).bits() as u8;
    pub const K_WINDS: i32 = Kind::Continuation.field_offset(continuation::WINDS);
    pub const K_HANDLERS: i32 = Kind::Continuation.field_offset(continuation::HANDLERS);
    pub const K_PARAMETERS: i32 = Kind::Continuation.field_offset(continuation::PARAMETERS);
    pub const K_STACK: i32 = Kind::Continuation.field_offset(continuation::STACK);

    pub const SEGMENT_BENEATH: i32 = Kind::Segment.field_offset(segments::BENEATH);
    pub const SEGMENT_CODE: i32 = Kind::Segment.field_offset(segments::CODE);
    pub const SEGMENT_POSITION: i32 = Kind::Segment.field_offset(segments::POSITION);
    pub const SEGMENT_CONTENT: i32 = Kind::Segment.field_offset(segments::CONTENT);

    pub const SITE_RESTORER: usize = offset_of!(Site, restorer);
}

/// What a primitive's stub gives for a fault. No value has this tag.
pub const FAILED: u64 = 0b111;

#[inline]
pub fn stub<const REASON: usize>() -> usize {
    if REASON == reason::RETURN_TO_HEAP {
        processor::primer as *const () as usize + processor::CALL_BYTES
    } else if REASON >= reason::RETURN_TO_INTERPRETER {
        processor::returned::<REASON> as *const () as usize
    } else if REASON < WRAPPED {
        processor::called_with_few::<REASON> as *const () as usize
    } else {
        processor::called::<REASON> as *const () as usize
    }
}

/// Where a call with each number of operands goes, unless it has compiled code to go to.
pub fn call_stubs() -> [usize; ENTRIES] {
    macro_rules! stubs {
        ($($count:literal)*) => { [$(stub::<$count>()),*] };
    }
    stubs!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
}

/// Machine code calls this with the context, a primitive's function and the number of operands. It
/// is a plain call that keeps registers, as a primitive never collects or calls back.
pub fn primitive_stub(has_effect: bool) -> usize {
    match has_effect {
        true => processor::on_rust_stack::<true> as *const () as usize,
        false => processor::on_rust_stack::<false> as *const () as usize,
    }
}

#[repr(u32)]
enum Way {
    Jump,
    /// Jumps by a call whose return address is the stub at the bottom of the stack. That primes the
    /// processor's return predictor, which then expects a return there.
    PrimeAndJump,
    Return,
    Leave,
}

/// An address or a result, and what to do with it. It is returned in two registers.
#[repr(C)]
struct Onward(usize, Way);

#[inline(always)]
fn serve(context: &mut Context, reason: usize) -> Onward {
    match context.serve(reason) {
        Next::Jump(address) if context.stack.is_empty() => Onward(address, Way::PrimeAndJump),
        Next::Jump(address) => Onward(address, Way::Jump),
        Next::Resume(value) => Onward(value.bits() as usize, Way::Return),
        _ => Onward(0, Way::Leave),
    }
}

/// A primitive with an effect must not be run twice, so the interpreter picks up its fault.
#[inline(always)]
fn call_primitive(context: &mut Context, run: Function, count: usize, has_effect: bool) -> u64 {
    let outcome = run(&mut context.runtime, &context.call.fixed[..count]);
    outcome.map(Value::bits).unwrap_or_else(|fault| {
        context.unreported = has_effect.then_some(fault);
        FAILED
    })
}

//! The only assembly: the passages between machine code on the Scheme stack and Rust on its own.
//!
//! Machine code leaves by calling, or returning to, a stub. The stub saves the argument registers
//! and the stack's position, and calls [`serve`], which says where to go on. So no Rust frame is
//! ever beneath a Scheme frame, and the Scheme stack can be copied and rebuilt at will.
//!
//! Compiled procedures use Cranelift's `tail` convention, with the context in `r15`. They keep
//! nothing in a register across a call, so the callee-saved registers need no care here.

use std::arch::naked_asm;
use std::mem::offset_of;

use substep_runtime::Value;
use substep_runtime::primitive::Function;
use substep_runtime::value::{PAYLOAD_SHIFT, PRIMITIVE_BYTE};

use crate::context::{Context, Next};
use crate::program::Lambda;
use crate::wrappers::{WRAPPED, Wrapper};

/// This many parts of a call, the operator first, travel in registers; the rest in the context.
pub const PARTS_IN_REGISTERS: usize = 6;
/// Calls with fewer operands than this go through a lambda's table of entries.
pub const ENTRIES: usize = 32;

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

/// What [`call_primitive`] gives for a fault. No value has this tag.
pub const FAILED: u64 = 0b111;

#[inline]
pub fn stub<const REASON: usize>() -> usize {
    if REASON == reason::RETURN_TO_HEAP {
        primer as *const () as usize + CALL_BYTES
    } else if REASON >= reason::RETURN_TO_INTERPRETER {
        returned::<REASON> as *const () as usize
    } else if REASON < WRAPPED {
        called_with_few::<REASON> as *const () as usize
    } else {
        called::<REASON> as *const () as usize
    }
}

/// Where a call with each number of operands goes, unless it has compiled code to go to.
pub fn call_stubs() -> [usize; ENTRIES] {
    macro_rules! stubs {
        ($($count:literal)*) => { [$(stub::<$count>()),*] };
    }
    stubs!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
}

/// Code that jumps to whatever now serves a known call of `lambda`. It lies just before each
/// compiled procedure. When that is retired, its start is overwritten with [`JUMP_TO_FORWARDER`],
/// which redirects the units that call it directly.
pub fn forwarder(lambda: &Lambda, operands: usize) -> [u8; FORWARDER_BYTES] {
    let mut code = vec![0x48, 0xb8]; // mov rax, lambda
    code.extend((std::ptr::from_ref(lambda) as usize).to_le_bytes());
    code.extend([0x49, 0x89, 0x87]); // mov [r15 + callee], rax
    code.extend((offset_of!(Context, callee) as u32).to_le_bytes());
    code.extend([0x49, 0xc7, 0x87]); // mov qword [r15 + count], operands
    code.extend((offset_of!(Context, count) as u32).to_le_bytes());
    code.extend((operands as u32).to_le_bytes());
    code.extend([0x48, 0xb8]); // mov rax, entry
    code.extend((lambda.known_entries[operands].as_ptr() as usize).to_le_bytes());
    code.extend([0xff, 0x20]); // jmp [rax]
    std::array::from_fn(|index| code.get(index).copied().unwrap_or(0xcc))
}

pub const FORWARDER_BYTES: usize = 64;
/// A two-byte `jmp` from the start of a procedure back to its forwarder.
pub const JUMP_TO_FORWARDER: [u8; 2] = [0xeb, (-2 - FORWARDER_BYTES as i8) as u8];

/// Runs the call that the context holds, until the context has an outcome.
///
/// # Safety
/// The context holds a call and its stack is empty. Nothing else uses the context meanwhile.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn enter(context: *mut Context) {
    naked_asm!(
        "push rbp", "push rbx", "push r12", "push r13", "push r14", "push r15", "push rax",
        "mov r15, rdi",
        "mov [r15 + {rust}], rsp",
        "mov esi, {start}",
        "jmp {dispatch}",
        rust = const offset_of!(Context, rust_stack),
        start = const reason::START,
        dispatch = sym dispatch,
    )
}

#[unsafe(naked)]
unsafe extern "sysv64" fn called<const REASON: usize>() {
    naked_asm!("mov eax, {reason}", "jmp {save}", reason = const REASON, save = sym save)
}

/// Stays in machine code if the operator is a primitive whose wrapper has been compiled.
#[unsafe(naked)]
unsafe extern "sysv64" fn called_with_few<const OPERANDS: usize>() {
    naked_asm!(
        "cmp dil, {primitive}",
        "jne {called}",
        "mov eax, edi",
        "shr eax, {shift}",
        "imul eax, eax, {row}",
        "add rax, [r15 + {table}]",
        "mov rax, [rax + {column}]",
        "test rax, rax",
        "jz {called}",
        "jmp rax",
        primitive = const PRIMITIVE_BYTE,
        shift = const PAYLOAD_SHIFT,
        row = const WRAPPED * size_of::<Wrapper>(),
        column = const OPERANDS * size_of::<Wrapper>(),
        table = const offset_of!(Context, wrappers_address),
        called = sym called::<OPERANDS>,
    )
}

/// Puts the return address back, so that the stack looks as it does at a call.
#[unsafe(naked)]
unsafe extern "sysv64" fn returned<const REASON: usize>() {
    naked_asm!(
        "sub rsp, 8",
        "mov rdi, rax",
        "mov eax, {reason}",
        "jmp {save}",
        reason = const REASON,
        save = sym save,
    )
}

#[unsafe(naked)]
unsafe extern "sysv64" fn save() {
    naked_asm!(
        "mov [r15 + {parts}], rdi",
        "mov [r15 + {parts} + 8], rsi",
        "mov [r15 + {parts} + 16], rdx",
        "mov [r15 + {parts} + 24], rcx",
        "mov [r15 + {parts} + 32], r8",
        "mov [r15 + {parts} + 40], r9",
        "mov [r15 + {sp}], rsp",
        "mov [r15 + {fp}], rbp",
        "mov rsp, [r15 + {rust}]",
        "mov esi, eax",
        "jmp {dispatch}",
        parts = const offset_of!(Context, call.fixed),
        sp = const offset_of!(Context, stack) + crate::stack::TOP_SP,
        fp = const offset_of!(Context, stack) + crate::stack::TOP_FP,
        rust = const offset_of!(Context, rust_stack),
        dispatch = sym dispatch,
    )
}

#[unsafe(naked)]
unsafe extern "sysv64" fn dispatch() {
    naked_asm!(
        "mov rdi, r15",
        "call {serve}",
        "cmp edx, {prime}",
        "jb {go}",
        "je {primer}",
        "cmp edx, {leave}",
        "je 2f",
        "mov rsp, [r15 + {sp}]",
        "mov rbp, [r15 + {fp}]",
        "ret",
        "2:",
        "pop rax", "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
        "ret",
        serve = sym serve,
        go = sym go,
        primer = sym primer,
        prime = const Way::PrimeAndJump as u32,
        leave = const Way::Leave as u32,
        sp = const offset_of!(Context, stack) + crate::stack::TOP_SP,
        fp = const offset_of!(Context, stack) + crate::stack::TOP_FP,
    )
}

/// Does what [`go`] does, but by a `call` whose return address is the stub at the bottom of the
/// Scheme stack. That primes the processor's return predictor, which then expects a return there.
#[unsafe(naked)]
unsafe extern "sysv64" fn primer() {
    naked_asm!("call {go}", "jmp {stub}", go = sym go, stub = sym returned::<{ reason::RETURN_TO_HEAP }>)
}

const CALL_BYTES: usize = 5;

/// Jumps to `rax`. The first part goes both where an operator does and where a result does.
#[unsafe(naked)]
unsafe extern "sysv64" fn go() {
    naked_asm!(
        "mov r11, rax",
        "mov rsp, [r15 + {sp}]",
        "mov rbp, [r15 + {fp}]",
        "mov rdi, [r15 + {parts}]",
        "mov rsi, [r15 + {parts} + 8]",
        "mov rdx, [r15 + {parts} + 16]",
        "mov rcx, [r15 + {parts} + 24]",
        "mov r8, [r15 + {parts} + 32]",
        "mov r9, [r15 + {parts} + 40]",
        "mov rax, rdi",
        "jmp r11",
        parts = const offset_of!(Context, call.fixed),
        sp = const offset_of!(Context, stack) + crate::stack::TOP_SP,
        fp = const offset_of!(Context, stack) + crate::stack::TOP_FP,
    )
}

#[repr(u32)]
enum Way {
    Jump,
    PrimeAndJump,
    Return,
    Leave,
}

/// An address or a result, and what to do with it: `rax` and `edx`.
#[repr(C)]
struct Onward(usize, Way);

extern "sysv64" fn serve(context: &mut Context, reason: usize) -> Onward {
    match context.serve(reason) {
        Next::Jump(address) if context.stack.is_empty() => Onward(address, Way::PrimeAndJump),
        Next::Jump(address) => Onward(address, Way::Jump),
        Next::Resume(value) => Onward(value.bits() as usize, Way::Return),
        Next::Reenter(value) => {
            context.call.fixed[0] = value;
            // SAFETY: `give` answers `Reenter` only for a compiled frame that it has just put on an
            // empty stack, and `dispatch` jumps to the address at once.
            Onward(unsafe { context.stack.take_return_address() }, Way::PrimeAndJump)
        }
        _ => Onward(0, Way::Leave),
    }
}

/// Machine code calls this directly, on the Scheme stack: a primitive never collects or calls back.
#[expect(improper_ctypes_definitions, reason = "machine code only hands the function's address on")]
pub extern "sysv64" fn call_primitive(context: &mut Context, run: Function, count: usize) -> u64 {
    run(&mut context.runtime, &context.call.fixed[..count]).map_or(FAILED, Value::bits)
}

/// The same for a primitive that must not be run twice: the interpreter picks up its fault.
#[expect(improper_ctypes_definitions, reason = "machine code only hands the function's address on")]
pub extern "sysv64" fn call_effect(context: &mut Context, run: Function, count: usize) -> u64 {
    match run(&mut context.runtime, &context.call.fixed[..count]) {
        Ok(value) => value.bits(),
        Err(fault) => {
            context.unreported = Some(fault);
            FAILED
        }
    }
}

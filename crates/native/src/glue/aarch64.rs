//! The glue for AArch64, on any system. The context is in `x21`, the parts of a call are in `x2` to
//! `x7`, and a result is in `x2`.
//!
//! A call leaves its return address in `x30`, and the callee stores that just where x86-64 pushes
//! it. The stubs do the same, so Rust sees one kind of stack on both processors.

use std::arch::naked_asm;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa;
use cranelift_codegen::settings::Configurable;
use substep_runtime::Value;
use substep_runtime::primitive::Function;
use substep_runtime::value::{PAYLOAD_SHIFT, PRIMITIVE_BYTE, TAG_MASK};

use super::{FORWARDER_BYTES, Onward, Way, offset, reason};
use crate::context::Context;
use crate::program::Lambda;
use crate::stack::MARK_SPACING;
use crate::unit::Site;

pub const CALL_BYTES: usize = 4;
/// The field of `b` and `bl` that holds a distance in instructions.
const DISTANCE_MASK: u32 = (1 << 26) - 1;
pub const JUMP_TO_FORWARDER: [u8; 4] =
    (0x1400_0000 | -(FORWARDER_BYTES as i32 / 4) as u32 & DISTANCE_MASK).to_le_bytes();

/// The engine rewrites return addresses and moves their frames, so they must not be signed.
pub fn tune(isa: &mut isa::Builder) -> Option<()> {
    isa.set("sign_return_address", "false").ok()
}

/// Whether `floor` and its relatives are instructions.
pub fn can_round() -> bool {
    true
}

/// Fills in a direct call, which starts `code`, with the distance from there to its target.
pub fn relocate(kind: Reloc, code: &mut [u8], distance: i64) -> Option<()> {
    let is_near = kind == Reloc::Arm64Call && (-(1 << 27)..1 << 27).contains(&distance);
    let call = code.first_chunk_mut().filter(|_| is_near)?;
    *call = (u32::from_le_bytes(*call) | (distance / 4) as u32 & DISTANCE_MASK).to_le_bytes();
    Some(())
}

pub fn forwarder(lambda: &Lambda, operands: usize) -> [u8; FORWARDER_BYTES] {
    let store = |field: usize| 0xf900_02a9 | (field as u32 / 8) << 10; // str x9, [x21, field]
    let load = |ahead: u32| 0x5800_0009 | ahead << 5; // ldr x9, from so many instructions ahead
    let instructions = [
        load(8),
        store(offset::CALLEE),
        0xd280_0009 | (operands as u32) << 5, // mov x9, operands
        store(offset::COUNT),
        load(6),
        0xf940_0129, // ldr x9, [x9]
        0xd61f_0120, // br x9
        0,
    ];
    let mut code: Vec<u8> = instructions.into_iter().flat_map(u32::to_le_bytes).collect();
    code.extend((std::ptr::from_ref(lambda) as usize).to_le_bytes());
    code.extend((lambda.known_entries[operands].as_ptr() as usize).to_le_bytes());
    std::array::from_fn(|index| code.get(index).copied().unwrap_or(0))
}

pub fn restorer(site: &Site) -> Option<Vec<u8>> {
    let small = |n: usize| u32::try_from(n).ok().filter(|&n| n < 1 << 12);
    let mut instructions = vec![
        0xa9bf_7bff,                                          // stp xzr, x30, [sp, -16]!
        0x9100_03fd,                                          // mov x29, sp
        0xd100_03ff | small(site.frame_bytes)? << 10,         // sub sp, sp, bytes
        0x9100_0063 | (offset::SEGMENT_CONTENT as u32) << 10, // add x3, x3, content
    ];
    for (nth, place) in site.value_places().enumerate() {
        instructions.push(0xf940_006a | small(nth)? << 10); // ldr x10, [x3, 8 * nth]
        instructions.push(0xf900_03ea | small(place / 8)? << 10); // str x10, [sp, place]
    }
    instructions.push(0x1400_0000); // b
    Some(instructions.into_iter().flat_map(u32::to_le_bytes).collect())
}

/// Aims the jump that ends a restorer so many bytes beyond that end.
pub fn aim(restorer: &mut [u8], distance: i64) -> Option<()> {
    relocate(Reloc::Arm64Call, restorer.last_chunk_mut::<4>()?, distance + 4)
}

/// Runs the call that the context holds, until the context has an outcome.
///
/// # Safety
/// The context holds a call and its stack is empty. Nothing else uses the context meanwhile.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(context: *mut Context) {
    naked_asm!(
        "stp x29, x30, [sp, -160]!",
        "stp x19, x20, [sp, 16]", "stp x21, x22, [sp, 32]", "stp x23, x24, [sp, 48]",
        "stp x25, x26, [sp, 64]", "stp x27, x28, [sp, 80]",
        "stp d8, d9, [sp, 96]", "stp d10, d11, [sp, 112]",
        "stp d12, d13, [sp, 128]", "stp d14, d15, [sp, 144]",
        "mov x21, x0",
        "mov x9, sp", "str x9, [x21, {rust_stack}]",
        "mov x1, {start}",
        "b {dispatch}",
        rust_stack = const offset::RUST_STACK,
        start = const reason::START,
        dispatch = sym dispatch,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn called<const REASON: usize>() {
    naked_asm!(
        "mov x1, {reason}", "b {save}",
        reason = const REASON,
        save = sym save,
    )
}

/// Stays in machine code if the operator is a primitive whose wrapper has been compiled.
#[unsafe(naked)]
pub unsafe extern "C" fn called_with_few<const OPERANDS: usize>() {
    naked_asm!(
        "and x9, x2, 0xff", "cmp x9, {primitive}", "b.ne 2f",
        "lsr x9, x2, {shift}",
        "mov x10, {wrapper_row}",
        "ldr x11, [x21, {wrappers}]",
        "madd x9, x9, x10, x11",
        "ldr x9, [x9, {column}]", "cbz x9, 2f",
        "br x9",
        "2:", ".if {operands} == 1", "b {throw}", ".else", "b {called}", ".endif",
        operands = const OPERANDS,
        primitive = const PRIMITIVE_BYTE,
        shift = const PAYLOAD_SHIFT,
        column = const OPERANDS * offset::WRAPPER,
        wrapper_row = const offset::WRAPPER_ROW,
        wrappers = const offset::WRAPPERS,
        throw = sym throw,
        called = sym called::<OPERANDS>,
    )
}

/// A call with one operand. If it is of a continuation, and crosses no wind and no mark, this empties
/// the stack and returns to its bottom. A stack has no marks if its limit is the first one.
#[unsafe(naked)]
unsafe extern "C" fn throw() {
    naked_asm!(
        "sub x9, x2, {k_tag}", "tst x9, {mask}", "b.ne 2f",
        "ldrb w9, [x9]", "cmp w9, {k_first_byte}", "b.ne 2f",
        "ldur x9, [x2, {k_winds}]", "ldr x10, [x21, {winds}]", "cmp x9, x10", "b.ne 2f",
        "ldr x9, [x21, {limit_address}]", "ldr x9, [x9]", "add x9, x9, {spacing}",
        "ldr x10, [x21, {end}]", "cmp x9, x10", "b.ne 2f",
        "mov sp, x10", "mov x29, 0",
        "ldur x9, [x2, {k_handlers}]", "str x9, [x21, {handlers}]",
        "ldur x9, [x2, {k_parameters}]", "str x9, [x21, {parameters}]",
        "ldur x9, [x2, {k_stack}]", "str x9, [x21, {beneath}]",
        "mov x2, x3",
        "b {primer} + {call_bytes}",
        "2:", "b {called}",
        mask = const TAG_MASK,
        spacing = const MARK_SPACING,
        call_bytes = const CALL_BYTES,
        k_tag = const offset::K_TAG,
        k_first_byte = const offset::K_FIRST_BYTE,
        k_winds = const offset::K_WINDS,
        k_handlers = const offset::K_HANDLERS,
        k_parameters = const offset::K_PARAMETERS,
        k_stack = const offset::K_STACK,
        winds = const offset::WINDS,
        handlers = const offset::HANDLERS,
        parameters = const offset::PARAMETERS,
        beneath = const offset::BENEATH,
        end = const offset::END,
        limit_address = const offset::LIMIT_ADDRESS,
        primer = sym primer,
        called = sym called::<1>,
    )
}

/// Calls the address in `x9`. What follows that call is the stub at the bottom of the stack. If the
/// newest frame in the heap has a restorer, it calls that, with the segment in `x3`.
#[unsafe(naked)]
pub unsafe extern "C" fn primer() {
    naked_asm!(
        "2:",
        "blr x9",
        "3:",
        "ldr x9, [x21, {top}]",
        "ldr x10, [x21, {trigger}]",
        "cmp x9, x10",
        "b.hi 4f",
        "ldr x3, [x21, {beneath}]",
        "cmp x3, {nothing}",
        "b.eq 4f",
        "ldur x9, [x3, {segment_position}]",
        "cmp x9, {no_position}",
        "b.ne 4f",
        "ldur x9, [x3, {segment_code}]",
        "ldr x9, [x9, {site_restorer}]",
        "cbz x9, 4f",
        "ldur x10, [x3, {segment_beneath}]",
        "str x10, [x21, {beneath}]",
        "b 2b",
        "4:",
        "adr x30, 3b",
        "b {returned}",
        nothing = const Value::NULL.bits(),
        no_position = const Value::FALSE.bits(),
        top = const offset::TOP,
        trigger = const offset::TRIGGER,
        beneath = const offset::BENEATH,
        segment_beneath = const offset::SEGMENT_BENEATH,
        segment_code = const offset::SEGMENT_CODE,
        segment_position = const offset::SEGMENT_POSITION,
        site_restorer = const offset::SITE_RESTORER,
        returned = sym returned::<{ reason::RETURN_TO_HEAP }>,
    )
}

/// After a return, `x30` still holds the address, so the stack looks as it does at a call.
#[unsafe(naked)]
pub unsafe extern "C" fn returned<const REASON: usize>() {
    naked_asm!(
        "b {called}",
        called = sym called::<REASON>,
    )
}

/// It leaves the Scheme stack before it writes below `sp`, where a signal could write too.
#[unsafe(naked)]
unsafe extern "C" fn save() {
    naked_asm!(
        "add x9, x21, {parts}",
        "stp x2, x3, [x9]", "stp x4, x5, [x9, 16]", "stp x6, x7, [x9, 32]",
        "sub x10, sp, 8",
        "ldr x9, [x21, {rust_stack}]", "mov sp, x9",
        "str x30, [x10]",
        "str x10, [x21, {sp}]", "str x29, [x21, {fp}]",
        "b {dispatch}",
        parts = const offset::PARTS,
        sp = const offset::SP,
        fp = const offset::FP,
        rust_stack = const offset::RUST_STACK,
        dispatch = sym dispatch,
    )
}

/// Asks `serve` which [`Way`] to go, and goes it.
#[unsafe(naked)]
unsafe extern "C" fn dispatch() {
    naked_asm!(
        "mov x0, x21", "mov x29, sp",
        "bl {serve}",
        "cmp w1, {leave}", "b.eq 4f",
        "ldr x10, [x21, {sp}]", "ldr x29, [x21, {fp}]",
        "ldr x30, [x10]", "add sp, x10, 8",
        "cmp w1, {prime}", "b.hi 3f",
        "add x9, x21, {parts}",
        "ldp x2, x3, [x9]", "ldp x4, x5, [x9, 16]", "ldp x6, x7, [x9, 32]",
        "mov x9, x0",
        "b.eq 2f",
        "br x9",
        "2:", "b {primer}",
        "3:", "mov x2, x0", "ret",
        "4:", "ldp x19, x20, [sp, 16]", "ldp x21, x22, [sp, 32]", "ldp x23, x24, [sp, 48]",
        "ldp x25, x26, [sp, 64]", "ldp x27, x28, [sp, 80]",
        "ldp d8, d9, [sp, 96]", "ldp d10, d11, [sp, 112]",
        "ldp d12, d13, [sp, 128]", "ldp d14, d15, [sp, 144]",
        "ldp x29, x30, [sp], 160",
        "ret",
        serve = sym serve,
        primer = sym primer,
        prime = const Way::PrimeAndJump as u32,
        leave = const Way::Leave as u32,
        sp = const offset::SP,
        fp = const offset::FP,
        parts = const offset::PARTS,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn on_rust_stack<const HAS_EFFECT: bool>() {
    naked_asm!(
        "stp x29, x30, [sp, -16]!", "mov x29, sp",
        "ldr x9, [x21, {rust_stack}]", "mov sp, x9",
        "bl {primitive}",
        "mov sp, x29", "ldp x29, x30, [sp], 16",
        "ret",
        rust_stack = const offset::RUST_STACK,
        primitive = sym primitive::<HAS_EFFECT>,
    )
}

extern "C" fn serve(context: &mut Context, reason: usize) -> Onward {
    super::serve(context, reason)
}

#[expect(improper_ctypes_definitions, reason = "machine code only hands the function's address on")]
extern "C" fn primitive<const HAS_EFFECT: bool>(
    context: &mut Context,
    run: Function,
    count: usize,
) -> u64 {
    super::call_primitive(context, run, count, HAS_EFFECT)
}

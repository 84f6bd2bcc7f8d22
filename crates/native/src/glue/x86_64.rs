//! The glue for x86-64, on any system. The context is in `r15`, the parts of a call are in `rdi`,
//! `rsi`, `rdx`, `rcx`, `r8` and `r9`, and a result is in `rax`.

use std::arch::naked_asm;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa;
use substep_runtime::Value;
use substep_runtime::primitive::Function;
use substep_runtime::value::{PAYLOAD_SHIFT, PRIMITIVE_BYTE, TAG_MASK};

use super::{FORWARDER_BYTES, Onward, Way, offset, reason};
use crate::context::Context;
use crate::program::Lambda;
use crate::stack::MARK_SPACING;
use crate::unit::Site;

/// The length of `call r11`.
pub const CALL_BYTES: usize = 3;
pub const JUMP_TO_FORWARDER: [u8; 2] = [0xeb, (-2 - FORWARDER_BYTES as i8) as u8];

pub fn tune(_isa: &mut isa::Builder) -> Option<()> {
    Some(())
}

/// Whether `floor` and its relatives are instructions.
pub fn can_round() -> bool {
    std::arch::is_x86_feature_detected!("sse4.1")
}

/// Fills in a direct call, whose field starts `code`, with the distance from there to its target.
pub fn relocate(kind: Reloc, code: &mut [u8], distance: i64) -> Option<()> {
    let distance = i32::try_from(distance).ok().filter(|_| kind == Reloc::X86CallPCRel4)?;
    *code.first_chunk_mut()? = distance.to_le_bytes();
    Some(())
}

pub fn forwarder(lambda: &Lambda, operands: usize) -> [u8; FORWARDER_BYTES] {
    let mut code = vec![0x48, 0xb8]; // mov rax, lambda
    code.extend((std::ptr::from_ref(lambda) as usize).to_le_bytes());
    code.extend([0x49, 0x89, 0x87]); // mov [r15 + callee], rax
    code.extend((offset::CALLEE as u32).to_le_bytes());
    code.extend([0x49, 0xc7, 0x87]); // mov qword [r15 + count], operands
    code.extend((offset::COUNT as u32).to_le_bytes());
    code.extend((operands as u32).to_le_bytes());
    code.extend([0x48, 0xb8]); // mov rax, entry
    code.extend((lambda.known_entries[operands].as_ptr() as usize).to_le_bytes());
    code.extend([0xff, 0x20]); // jmp [rax]
    std::array::from_fn(|index| code.get(index).copied().unwrap_or(0xcc))
}

pub fn restorer(site: &Site) -> Option<Vec<u8>> {
    let mut code = vec![0x6a, 0x00, 0x48, 0x89, 0xe5]; // push 0; mov rbp, rsp
    code.extend([0x48, 0x81, 0xec]); // sub rsp, bytes
    code.extend(u32::try_from(site.frame_bytes).ok()?.to_le_bytes());
    for (place, field) in site.value_places().zip((offset::SEGMENT_CONTENT..).step_by(8)) {
        code.extend([0x48, 0x8b, 0xbe]); // mov rdi, [rsi + field]
        code.extend(field.to_le_bytes());
        code.extend([0x48, 0x89, 0xbc, 0x24]); // mov [rsp + place], rdi
        code.extend(u32::try_from(place).ok()?.to_le_bytes());
    }
    code.extend([0xe9, 0, 0, 0, 0]); // jmp
    Some(code)
}

/// Aims the jump that ends a restorer so many bytes beyond that end.
pub fn aim(restorer: &mut [u8], distance: i64) -> Option<()> {
    relocate(Reloc::X86CallPCRel4, restorer.last_chunk_mut::<4>()?, distance)
}

/// Runs the call that the context holds, until the context has an outcome.
///
/// # Safety
/// The context holds a call and its stack is empty. Nothing else uses the context meanwhile.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn enter(context: *mut Context) {
    naked_asm!(
        "push rbp", "push rbx", "push r12", "push r13", "push r14", "push r15", "push rax",
        "mov r15, rdi",
        "mov [r15 + {rust_stack}], rsp",
        "mov esi, {start}",
        "jmp {dispatch}",
        rust_stack = const offset::RUST_STACK,
        start = const reason::START,
        dispatch = sym dispatch,
    )
}

#[unsafe(naked)]
pub unsafe extern "sysv64" fn called<const REASON: usize>() {
    naked_asm!(
        "mov eax, {reason}", "jmp {save}",
        reason = const REASON,
        save = sym save,
    )
}

/// Stays in machine code if the operator is a primitive whose wrapper has been compiled.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn called_with_few<const OPERANDS: usize>() {
    naked_asm!(
        "cmp dil, {primitive}",
        ".if {operands} == 1", "jne {throw}", ".else", "jne {called}", ".endif",
        "mov eax, edi",
        "shr eax, {shift}",
        "imul eax, eax, {wrapper_row}",
        "add rax, [r15 + {wrappers}]",
        "mov rax, [rax + {column}]",
        "test rax, rax", "jz {called}",
        "jmp rax",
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
unsafe extern "sysv64" fn throw() {
    naked_asm!(
        "lea eax, [rdi - {k_tag}]", "test al, {mask}", "jnz {called}",
        "cmp byte ptr [rdi - {k_tag}], {k_first_byte}", "jne {called}",
        "mov rax, [rdi + {k_winds}]", "cmp rax, [r15 + {winds}]", "jne {called}",
        "mov rax, [r15 + {limit_address}]", "mov rax, [rax]", "add rax, {spacing}",
        "cmp rax, [r15 + {end}]", "jne {called}",
        "mov rsp, [r15 + {end}]", "xor ebp, ebp",
        "mov rax, [rdi + {k_handlers}]", "mov [r15 + {handlers}], rax",
        "mov rax, [rdi + {k_parameters}]", "mov [r15 + {parameters}], rax",
        "mov rax, [rdi + {k_stack}]", "mov [r15 + {beneath}], rax",
        "mov rax, rsi",
        "jmp {primer} + {call_bytes}",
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

/// Calls the address in `r11`. What follows that call is the stub at the bottom of the stack. If the
/// newest frame in the heap has a restorer, it calls that, with the segment in `rsi`.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn primer() {
    naked_asm!(
        "2:",
        "call r11",
        "mov rdi, [r15 + {top}]",
        "cmp rdi, [r15 + {trigger}]",
        "ja {returned}",
        "mov rsi, [r15 + {beneath}]",
        "cmp rsi, {nothing}",
        "je {returned}",
        "cmp qword ptr [rsi + {segment_position}], {no_position}",
        "jne {returned}",
        "mov r11, [rsi + {segment_code}]",
        "mov r11, [r11 + {site_restorer}]",
        "test r11, r11",
        "jz {returned}",
        "mov rdi, [rsi + {segment_beneath}]",
        "mov [r15 + {beneath}], rdi",
        "jmp 2b",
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

/// Puts the return address back, so that the stack looks as it does at a call.
#[unsafe(naked)]
pub unsafe extern "sysv64" fn returned<const REASON: usize>() {
    naked_asm!(
        "sub rsp, 8",
        "mov rdi, rax",
        "jmp {called}",
        called = sym called::<REASON>,
    )
}

#[unsafe(naked)]
unsafe extern "sysv64" fn save() {
    naked_asm!(
        "mov [r15 + {parts}], rdi", "mov [r15 + {parts} + 8], rsi",
        "mov [r15 + {parts} + 16], rdx", "mov [r15 + {parts} + 24], rcx",
        "mov [r15 + {parts} + 32], r8", "mov [r15 + {parts} + 40], r9",
        "mov [r15 + {sp}], rsp", "mov [r15 + {fp}], rbp",
        "mov rsp, [r15 + {rust_stack}]",
        "mov esi, eax",
        "jmp {dispatch}",
        parts = const offset::PARTS,
        sp = const offset::SP,
        fp = const offset::FP,
        rust_stack = const offset::RUST_STACK,
        dispatch = sym dispatch,
    )
}

/// Asks `serve` which [`Way`] to go, and goes it.
#[unsafe(naked)]
unsafe extern "sysv64" fn dispatch() {
    naked_asm!(
        "mov rdi, r15",
        "call {serve}",
        "cmp edx, {leave}", "je 4f",
        "mov rsp, [r15 + {sp}]", "mov rbp, [r15 + {fp}]",
        "cmp edx, {prime}", "ja 3f",
        "mov r11, rax",
        "mov rdi, [r15 + {parts}]", "mov rsi, [r15 + {parts} + 8]",
        "mov rdx, [r15 + {parts} + 16]", "mov rcx, [r15 + {parts} + 24]",
        "mov r8, [r15 + {parts} + 32]", "mov r9, [r15 + {parts} + 40]",
        "je 2f",
        "jmp r11",
        "2:", "add rsp, 8", "jmp {primer}",
        "3:", "ret",
        "4:", "pop rax", "pop r15", "pop r14", "pop r13", "pop r12", "pop rbx", "pop rbp",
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
pub unsafe extern "sysv64" fn on_rust_stack<const HAS_EFFECT: bool>() {
    naked_asm!(
        "push rbp", "mov rbp, rsp",
        "mov rsp, [r15 + {rust_stack}]",
        "call {primitive}",
        "leave", "ret",
        rust_stack = const offset::RUST_STACK,
        primitive = sym primitive::<HAS_EFFECT>,
    )
}

extern "sysv64" fn serve(context: &mut Context, reason: usize) -> Onward {
    super::serve(context, reason)
}

#[expect(improper_ctypes_definitions, reason = "machine code only hands the function's address on")]
extern "sysv64" fn primitive<const HAS_EFFECT: bool>(
    context: &mut Context,
    run: Function,
    count: usize,
) -> u64 {
    super::call_primitive(context, run, count, HAS_EFFECT)
}

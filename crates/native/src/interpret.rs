//! The interpreter of register code. It runs whatever is not worth compiling, and whatever machine
//! code did not expect, errors included. As it goes it notes the types and targets that it sees.
//!
//! # Safety
//! Each unsafe function here takes the frame that is on top of the stack, and operands from that
//! frame's own instructions. The compiler names only registers that the frame has, and reads only
//! those that are live, which is all that the frame's methods ask.

use substep_compiler::code::{
    CALLER, Call, Closure, FIRST_CAPTURE, Instruction, Operand, Register,
};
use substep_runtime::fault::Problem;
use substep_runtime::layout::promise;
use substep_runtime::primitive::{Action, Control};
use substep_runtime::{Fault, Kind, Object, Value};

use crate::arena::disguise;
use crate::context::{Context, Next};
use crate::program::{Procedure, bump, note};
use crate::stack::Interpreted;

#[inline]
unsafe fn get(frame: Interpreted, operand: Operand) -> Value {
    match operand {
        Operand::Register(register) => frame.get(register),
        Operand::Constant(constant) => constant.get(),
    }
}

/// A closure or box that the compiler's own passes made.
#[inline]
fn object(value: Value) -> Object {
    value.as_object().expect("the passes put an object here")
}

#[inline]
unsafe fn keep_previous(frame: Interpreted, register: Option<Register>, value: Value) {
    if let Some(register) = register {
        frame.set(register, if value.is_missing() { Value::UNSPECIFIED } else { value });
    }
}

/// The number of the user's node at which an error in this instruction is reported.
#[inline]
unsafe fn caller(frame: Interpreted, position: usize) -> Value {
    let code = &frame.procedure().code;
    if code.library {
        frame.get(CALLER)
    } else {
        Value::index(code.origins[position].node.0 as usize)
    }
}

impl Context {
    /// Runs the top frame until it calls or returns.
    #[inline(never)]
    pub fn interpret(&mut self) -> Next {
        let frame = self.stack.interpreted().expect("the top frame is the interpreter's");
        // SAFETY: the frame is on top of the stack.
        unsafe { self.run_frame(frame) }
    }

    #[inline]
    unsafe fn run_frame(&mut self, frame: Interpreted) -> Next {
        let (procedure, mut position) = (frame.procedure(), frame.position());
        loop {
            match &procedure.code.instructions[position] {
                Instruction::Header { .. } => {
                    note_registers(frame, procedure, position);
                    if self.wants_poll() {
                        frame.set_position(position);
                        self.call.clear();
                        if let Err(error) = self.poll() {
                            return self.stop_at_poll(error);
                        }
                    }
                }
                &Instruction::Move { to, from } => frame.set(to, get(frame, from)),
                &Instruction::Free { to, field } => frame.set(to, object(frame.get(0)).get(field)),
                &Instruction::Global { to, global, slot } => {
                    if slot.get().is_missing() {
                        return self.fail_here(frame, position, self.missing(global));
                    }
                    frame.set(to, slot.get());
                }
                &Instruction::SetGlobal { global, slot, value, defining, previous } => {
                    if !defining && slot.get() == Value::UNASSIGNED {
                        return self.fail_here(frame, position, self.missing(global));
                    }
                    keep_previous(frame, previous, slot.get());
                    self.runtime.heap.set_slot(slot, get(frame, value));
                    if self.note_change(global, defining, slot.get()) {
                        frame.set_position(position + 1);
                        return self.abandon_frames();
                    }
                }
                &Instruction::Unbox { to, from, early } => {
                    let value = object(get(frame, from)).get(0);
                    if let Some(name) = early.filter(|_| value.is_missing()) {
                        return self.fail_here(frame, position, Problem::Unassigned(name).into());
                    }
                    frame.set(to, value);
                }
                &Instruction::SetBox { place, value, previous } => {
                    keep_previous(frame, previous, object(get(frame, place)).get(0));
                    self.runtime.heap.set(object(get(frame, place)), 0, get(frame, value));
                }
                &Instruction::Make { to, kind, ref fields } => {
                    let field = |index| get(frame, fields[index]);
                    self.has_chained_promises |=
                        kind == Kind::Promise && field(0) == promise::CHAINED;
                    frame.set(to, self.runtime.heap.object_with(kind, fields.len(), field).into());
                }
                Instruction::Closures(closures) => self.make_closures(frame, closures),
                Instruction::Call(call) => {
                    if let Some(next) = self.interpret_call(frame, position, call) {
                        return next;
                    }
                }
                &Instruction::Branch { test, otherwise } => {
                    let profile = &procedure.profiles[position];
                    bump(&profile.count);
                    if !get(frame, test).is_true() {
                        bump(&profile.jumps);
                        position = otherwise;
                        continue;
                    }
                }
                &Instruction::Jump { target, first, ref arguments } => {
                    self.gather(frame, arguments);
                    (first..).zip(&*self.call).for_each(|(to, &value)| frame.set(to, value));
                    if target <= position
                        && let Some(next) = self.replace_frame(frame, target)
                    {
                        return next;
                    }
                    position = target;
                    continue;
                }
                &Instruction::Return(value) => {
                    let value = get(frame, value);
                    self.stack.pop();
                    return Next::Return(value);
                }
            }
            position += 1;
        }
    }

    #[inline]
    unsafe fn gather(&mut self, frame: Interpreted, operands: &[Operand]) {
        self.call.set(operands.iter().map(|&operand| get(frame, operand)));
    }

    /// Gives `None` if a primitive has already put its result in place.
    #[inline]
    unsafe fn interpret_call(
        &mut self,
        frame: Interpreted,
        position: usize,
        call: &Call,
    ) -> Option<Next> {
        let procedure = frame.procedure();
        let profile = &procedure.profiles[position];
        bump(&profile.count);
        self.gather(frame, &call.parts);
        self.caller = caller(frame, position);
        match call.to {
            Some(to) => {
                frame.set(to, Value::UNSPECIFIED);
                frame.set_position(position + 1);
            }
            None => self.stack.pop(),
        }
        if let Some(lambda) = call.known {
            return Some(self.enter(self.lambdas[lambda.0]));
        }
        profile.note_target(self.call[0], &mut self.runtime.heap);
        let Some(primitive) = self.call[0].as_primitive().map(|id| id.get()) else {
            return Some(Next::Call);
        };
        let (Action::Pure(run) | Action::Effect(run)) = primitive.action else {
            if let (Action::Control(Control::Apply), [_, _, .., list]) =
                (primitive.action, &*self.call)
            {
                profile.spread.set(profile.spread.get() | 1 << list.elements().take(7).count());
            }
            return Some(Next::Call);
        };
        let (seen, operands) = (procedure.seen(position), &self.call[1..]);
        seen[1..].iter().zip(operands).for_each(|(seen, &operand)| note(seen, operand));
        let ready =
            self.unreported.take().map_or_else(|| primitive.check_arity(operands.len()), Err);
        let result = match ready.and_then(|()| run(&mut self.runtime, operands)) {
            Ok(result) => result,
            Err(fault) => return Some(self.fail(fault)),
        };
        note(&seen[0], result);
        let Some(to) = call.to else { return Some(Next::Return(result)) };
        frame.set(to, result);
        // A long run of primitives can fill the heap without passing a header.
        if !self.runtime.heap.wants_collection() {
            return None;
        }
        self.call.clear();
        self.poll().err().map(|error| self.stop_at_poll(error))
    }

    unsafe fn make_closures(&mut self, frame: Interpreted, closures: &[Closure]) {
        let heap = &mut self.runtime.heap;
        if let [Closure { to, lambda, captures }] = closures {
            let head = [disguise(self.lambdas[lambda.0])];
            let content = captures.iter().map(|&capture| get(frame, capture));
            let closure = heap.object_from(Kind::NativeClosure, head, captures.len(), content);
            return frame.set(*to, closure.into());
        }
        for Closure { to, lambda, captures } in closures {
            let head = [disguise(self.lambdas[lambda.0])];
            frame.set(
                *to,
                heap.padded_object(Kind::NativeClosure, head, &[], captures.len()).into(),
            );
        }
        for Closure { to, captures, .. } in closures {
            for (&capture, field) in captures.iter().zip(FIRST_CAPTURE..) {
                heap.set(object(frame.get(*to)), field, get(frame, capture));
            }
        }
    }

    /// Fails in an instruction that is not a call. Nothing returns to the frame after that.
    #[cold]
    unsafe fn fail_here(&mut self, frame: Interpreted, position: usize, fault: Fault) -> Next {
        self.caller = caller(frame, position);
        let instruction = &frame.procedure().code.instructions[position];
        instruction.writes().for_each(|to| frame.set(to, Value::UNSPECIFIED));
        frame.set_position(position + 1);
        self.call.clear();
        self.fail(fault)
    }
}

#[inline]
unsafe fn note_registers(frame: Interpreted, procedure: &Procedure, position: usize) {
    bump(&procedure.profiles[position].count);
    let seen = procedure.seen(position);
    if procedure.liveness().is_exact() {
        procedure.liveness().before(position).for_each(|live| note(&seen[live], frame.get(live)));
    }
}

//! Moving between the interpreter and machine code: compilation, on-stack replacement,
//! deoptimisation, and retiring code.

use std::time::Instant;

use substep_compiler::code::{CALLER, ENVIRONMENT, FIRST_PARAMETER};
use substep_expander::tree::GlobalId;
use substep_runtime::Value;

use crate::compile;
use crate::context::{Context, Next};
use crate::glue::{ENTRIES, JUMP_TO_FORWARDER};
use crate::parts::MOST_PARTS;
use crate::program::{Lambda, Procedure, bump};
use crate::stack::{Frame, Interpreted};
use crate::unit::{Entry, Stop, Unit};

impl Context {
    /// Makes the call that the context holds, whose operator is an environment for `lambda`.
    #[inline]
    pub fn enter(&mut self, lambda: &'static Lambda) -> Next {
        match lambda.machine_code(self.call.len() - 1) {
            Some(address) => Next::Jump(address),
            None => self.enter_cold(lambda),
        }
    }

    #[inline(never)]
    fn enter_cold(&mut self, lambda: &'static Lambda) -> Next {
        let operands = self.call.len() - 1;
        let Some(procedure) = lambda.clause(operands) else { return self.fail_arity(lambda) };
        if bump(&procedure.hotness) > self.options.threshold
            && operands < ENTRIES
            && let Some(unit) = self.compile(procedure, Entry::Call(lambda, operands))
        {
            lambda.set_machine_code(operands, Some(unit.address));
            return Next::Jump(unit.address);
        }
        if !self.stack.has_room(procedure.code.registers) {
            return self.stop(self.too_deep());
        }
        let parameters = procedure.code.arity.bind(&mut self.runtime.heap, &self.call[1..]);
        // SAFETY: `has_room` has found room for the frame. Where a procedure starts, only the
        // registers set here are live, and nothing collects until they are set.
        unsafe {
            let frame = self.stack.push_interpreted(procedure, 0);
            if !procedure.liveness().is_exact() {
                frame.live().for_each(|register| frame.set(register, Value::UNSPECIFIED));
            }
            frame.set(ENVIRONMENT, self.call[0]);
            frame.set(CALLER, self.caller);
            (FIRST_PARAMETER..)
                .zip(parameters)
                .for_each(|(register, value)| frame.set(register, value));
        }
        Next::Interpret
    }

    /// The interpreter is about to go round a loop again, or to go on with a frame that has come back
    /// from a continuation. If that is hot, machine code replaces the frame (on-stack replacement).
    /// The threshold is twice that for a call, in the hope that the procedure is called again and
    /// compiled as a whole first.
    ///
    /// # Safety
    /// The frame is on top of the stack.
    #[inline]
    pub unsafe fn replace_frame(&mut self, frame: Interpreted, position: usize) -> Option<Next> {
        let procedure = frame.procedure();
        let osr_entry = &procedure.profiles[position].osr_entry;
        if osr_entry.get() == 0 {
            if bump(&procedure.hotness) / 2 <= self.options.threshold {
                return None;
            }
            if procedure.liveness().before(position).nth(MOST_PARTS).is_some() {
                procedure.hotness.set(0);
                self.stack.timer.start();
                return None;
            }
            osr_entry.set(self.compile(procedure, Entry::Within(position))?.address);
        }
        frame.set_position(position);
        self.call.set(frame.live().map(|register| frame.get(register)));
        self.stack.pop();
        Some(Next::Jump(osr_entry.get()))
    }

    #[cold]
    fn compile(&mut self, procedure: &'static Procedure, entry: Entry) -> Option<&'static Unit> {
        procedure.hotness.set(0);
        if !self.may_compile() {
            return None;
        }
        let started = Instant::now();
        if !self.stack.timer.start()
            || procedure.is_uncompilable.get()
            || !procedure.liveness().is_exact()
        {
            return None;
        }
        procedure.is_pinned.set(true);
        let unit = self.compiler.take().and_then(|mut compiler| {
            let unit = compile::run(&mut compiler, self, procedure, entry);
            self.compiler = Some(compiler);
            unit
        });
        procedure.is_uncompilable.set(unit.is_none());
        self.statistics.compilations += u64::from(unit.is_some());
        self.statistics.compile_time += started.elapsed();
        self.runtime.readings.compiling += started.elapsed().as_secs_f64();
        unit
    }

    /// Machine code has stopped at a poll, or because a check failed.
    #[cold]
    pub fn leave_machine_code(&mut self) -> Next {
        let Some(Frame::Compiled(frame)) = self.stack.frames().next() else {
            unreachable!("only machine code calls the deopt stub")
        };
        let (unit, stop) = (frame.site.unit, frame.site.map.stop);
        if std::mem::take(&mut self.is_polling) {
            self.call.clear();
            if let Err(error) = self.poll() {
                return self.stop_at_poll(error);
            }
            if stop == Stop::Loop {
                return Next::Resume(Value::UNSPECIFIED);
            }
        } else {
            self.statistics.deoptimizations += 1;
            unit.deopt_budget.set(unit.deopt_budget.get().saturating_sub(1));
            if unit.deopt_budget.get() == 0 && !unit.retired.get() {
                bump(&unit.procedure.recompilations);
                self.retire(unit);
                // The profile now includes the cases that failed, so it can be compiled again soon.
                unit.procedure.hotness.set(self.options.threshold / 4 * 3);
            }
        }
        // SAFETY: this is still the top frame, as a poll neither pops nor marks that one.
        unsafe { self.deoptimize(frame) };
        Next::Interpret
    }

    fn retire(&mut self, unit: &'static Unit) {
        if unit.retired.replace(true) {
            return;
        }
        match unit.entry {
            Entry::Within(position) => unit.procedure.profiles[position].osr_entry.set(0),
            Entry::Call(lambda, operands) => {
                lambda.set_machine_code(operands, None);
                // Other units may call it directly, so its first instruction is redirected.
                let space = self.compiler.as_mut().map(|compiler| &mut compiler.space);
                let diverted =
                    space.is_some_and(|space| space.write(unit.address, &JUMP_TO_FORWARDER));
                assert!(diverted, "the system let this code be written before");
            }
        }
    }

    /// Retires the code that assumed the global would not change. Says whether there was any, in
    /// which case [`Context::abandon_frames`] is due.
    #[inline]
    pub fn note_change(&mut self, global: GlobalId, defining: bool, value: Value) -> bool {
        let mut any = false;
        for unit in self.globals.change(global, defining, value.is_missing()) {
            self.retire(unit);
            unit.restorable.take().into_iter().for_each(|site| site.restorer.set(0));
            any |= !unit.invalid.replace(true);
        }
        any
    }

    /// Moves all frames to the heap, and brings back only the top one, which is the interpreter's.
    /// Each of the others is deoptimised as it comes back, if its code is no longer valid.
    pub fn abandon_frames(&mut self) -> Next {
        self.capture();
        self.reinstate();
        Next::Interpret
    }
}

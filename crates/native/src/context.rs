//! The engine's state, and the loop that runs whenever machine code does not.

use substep_expander::Expander;
use substep_runtime::{Error, Fault, Runtime, Value};

use crate::arena::Arena;
use crate::compile::Compiler;
use crate::globals::Globals;
use crate::glue::{ENTRIES, reason};
use crate::parts::Parts;
use crate::program::Lambda;
use crate::reclaim::Evaluations;
use crate::stack::Stack;
use crate::timing::TimingPolicy;
use crate::wrappers::{WRAPPED, Wrapper};
use crate::{Options, Statistics};

/// Machine code finds this through the pinned register. The fields that it uses most come first.
#[repr(C)]
pub struct Context {
    /// The number of the user's node that made the latest call, for errors inside the library.
    pub caller: Value,
    /// The lambda that machine code is calling, when that is known but has not been compiled.
    pub callee: Option<&'static Lambda>,
    /// The number of operands of such a call, or of one with too many for a stub of its own.
    pub count: usize,
    /// Set by machine code when it deoptimises for a poll, and not for a failed check.
    pub is_polling: bool,
    pub rust_stack: usize,
    pub wrappers_address: usize,
    pub stack: Stack,
    pub runtime: Runtime,
    pub call: Parts,
    /// The fault of a primitive that machine code called. The interpreter reports it after
    /// deoptimisation, instead of running the primitive a second time.
    pub unreported: Option<Fault>,
    pub outcome: Option<Result<Value, Error>>,
    pub expander: Expander,
    pub lambdas: Vec<&'static Lambda>,
    pub evaluations: Evaluations,
    /// Whether this form has been said to recur very deeply.
    pub has_warned: bool,
    pub wrappers: Box<[[Wrapper; WRAPPED]]>,
    pub globals: Globals,
    /// Whether `delay-force` has made a promise.
    pub has_chained_promises: bool,
    /// It is taken out while it works.
    pub compiler: Option<Compiler>,
    pub options: Options,
    pub timing: TimingPolicy,
    pub statistics: Statistics,
    /// This must be the last field, so that it is dropped after all that refer to it.
    pub arena: Arena,
}

#[derive(Clone, Copy)]
pub enum Next {
    /// Make the call that the context holds.
    Call,
    /// Give this to the top frame.
    Return(Value),
    /// Go on with the top frame, which is the interpreter's.
    Interpret,
    /// Enter machine code here.
    Jump(usize),
    /// Give this to the top frame, which is machine code's.
    Resume(Value),
    /// The context has its outcome.
    Finish,
}

impl Context {
    /// Works until there is machine code to run, or nothing left to do.
    #[inline]
    pub fn serve(&mut self, why: usize) -> Next {
        let mut next = match why {
            0..ENTRIES => self.take_call(why),
            reason::RETURN_TO_INTERPRETER..=reason::RETURN_TO_HEAP => {
                Next::Return(self.call.fixed[0])
            }
            _ => self.serve_rare(why),
        };
        // The cases are tested in the order in which they usually follow each other. A `match`
        // would compile to one indirect jump, which the processor predicts badly.
        loop {
            while let Next::Call = next {
                next = self.apply();
            }
            if let Next::Return(value) = next {
                next = self.give(value);
            }
            let Next::Interpret = next else { return next };
            next = self.interpret();
        }
    }

    #[inline(never)]
    fn serve_rare(&mut self, why: usize) -> Next {
        match (why, self.callee) {
            (reason::DEOPT, _) => self.leave_machine_code(),
            (reason::LONG_CALL, _) => self.take_call(self.count),
            (reason::KNOWN_CALL, Some(lambda)) => {
                self.take_call(self.count);
                self.enter(lambda)
            }
            _ => Next::Call,
        }
    }

    #[inline]
    fn take_call(&mut self, operands: usize) -> Next {
        self.call.set_count(operands + 1);
        Next::Call
    }

    #[inline]
    fn give(&mut self, mut value: Value) -> Next {
        // A deep recursion may allocate on its way back without passing a poll, so the heap is
        // checked at each mark and at the bottom of the stack.
        if (self.stack.unmark() || self.stack.is_empty()) && self.runtime.heap.wants_collection() {
            self.set_call([value]);
            if let Err(error) = self.collect() {
                return self.stop_at_poll(error);
            }
            value = self.call[0];
        }
        let was_empty = self.stack.is_empty();
        if was_empty && !self.reinstate() {
            self.outcome = Some(Ok(value));
            return Next::Finish;
        }
        let Some(frame) = self.stack.interpreted() else {
            return Next::Resume(value);
        };
        // SAFETY: `interpreted` gave the top frame. A frame is returned to only when it waits just
        // after a call, and the compiler gave that call one of its registers.
        unsafe {
            let call = &frame.procedure().code.instructions[frame.position() - 1];
            frame.set(call.writes().start, value);
            let compiled = was_empty.then(|| self.replace_frame(frame, frame.position()));
            compiled.flatten().unwrap_or(Next::Interpret)
        }
    }

    #[inline]
    pub fn set_call<const N: usize>(&mut self, parts: [Value; N]) -> Next {
        self.call.set(parts);
        Next::Call
    }

    #[inline]
    pub fn wants_poll(&self) -> bool {
        self.stack.needs_attention() || self.runtime.heap.wants_collection()
    }

    /// A safe point: every value in use is on the stack or in `call`.
    #[cold]
    pub fn poll(&mut self) -> Result<(), Error> {
        if self.stack.needs_attention() {
            if self.stack.attend() {
                self.runtime.poll()?;
            }
            self.runtime.heap.allow_for_stack(self.stack.bytes());
            // A full heap ended an earlier form, so its count of live data is out of date.
            let heap = &self.runtime.heap;
            let live = if heap.is_full() { 0 } else { heap.statistics().live_bytes };
            let held = self.stack.bytes() + live;
            self.statistics.peak_stack_bytes =
                self.statistics.peak_stack_bytes.max(self.stack.bytes());
            if held > self.runtime.settings.max_heap || !self.stack.has_room(0) {
                return Err(self.too_deep());
            }
            self.watch_recursion();
        }
        if self.runtime.heap.wants_collection() { self.collect() } else { Ok(()) }
    }

    #[cold]
    pub fn collect(&mut self) -> Result<(), Error> {
        let (started, all) =
            (std::time::Instant::now(), self.runtime.heap.next_collection_is_major());
        let Context { runtime, stack, call, .. } = self;
        // SAFETY: this is called only at safe points, where the engine has all its values on the
        // stack or in `call`. The caller of `Engine::evaluate` has promised to keep none.
        let outcome = unsafe {
            runtime.collect(&mut |visit| {
                call.iter_mut().for_each(&mut *visit);
                stack.visit(all, visit);
            })
        };
        self.statistics.collection_time += started.elapsed();
        outcome.map_err(|error| self.blame_recursion(error))
    }
}

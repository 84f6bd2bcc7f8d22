//! The machine's side of garbage collection: its one safe point, and its roots.

#![allow(unsafe_code)]

use substep_runtime::heap::{Image, Visit};
use substep_runtime::{Error, Span, limits};

use crate::control::Registers;
use crate::{Control, Machine};

/// A stack longer than this is sealed first, so that later collections need not scan it.
const MOST_LOOSE_WORDS: usize = 4096;

impl Registers {
    pub(crate) fn visit(&mut self, visit: Visit) {
        match &mut self.control {
            Control::Evaluate(_, environment) => visit(&mut environment.0),
            Control::Return(value) => visit(value),
            Control::Apply(application) => visit(&mut application.environment.0),
            Control::Halt => {}
        }
        visit(&mut self.caller.0);
        visit(&mut self.previous.0);
        self.literals.iter_mut().chain(&mut self.lowest_value).for_each(&mut *visit);
        self.changes.visit(visit);
        self.stack.visit(visit);
    }
}

impl Machine {
    pub(crate) fn collect(&mut self) -> Result<(), Error> {
        let loose = self.application().len();
        let registers = &mut self.registers;
        if registers.stack.words.len() > MOST_LOOSE_WORDS {
            registers.stack.seal(&mut self.runtime.heap, loose);
        }
        // SAFETY: outside the cycle, the machine's values are all in its registers, and `visit`
        // shows each once. Only `begin`, `run` and `checkpoint` lead here, and their callers have
        // promised to keep no value across them.
        let outcome = unsafe { self.runtime.collect(&mut |visit| registers.visit(visit)) };
        self.watch_recursion();
        outcome.map_err(|error| match self.registers.stack.depth {
            depth if depth >= limits::DEEP_RECURSION && self.runtime.heap.is_full() => {
                limits::too_deep(depth)
            }
            _ => error,
        })
    }

    /// Warns of a recursion that looks endless, long before it fills the memory.
    fn watch_recursion(&mut self) {
        let depth = self.registers.stack.depth;
        if depth >= limits::DEEP_RECURSION
            && self.runtime.heap.old_bytes() >= limits::ALARMING_BYTES
            && !std::mem::replace(&mut self.registers.has_warned, true)
        {
            let top = self.frames().next().map(|pending| pending.frame);
            let node = top.map(|frame| self.responsible(frame.node, frame.environment));
            let span = node.map_or(Span::NOWHERE, |node| self.expander.tree()[node].span);
            self.runtime.warn_of_recursion(depth, span);
        }
    }

    /// The registers and the dynamic state must be those that were saved with the image.
    pub(crate) fn restore_heap(&mut self, image: &Image) {
        let (registers, dynamic) = (&mut self.registers, &mut self.runtime.dynamic);
        let mut roots = |visit: Visit| {
            visit(&mut dynamic.winds);
            visit(&mut dynamic.handlers);
            visit(&mut dynamic.parameters);
            registers.visit(visit);
        };
        // SAFETY: the caller of `restore` has promised that the image is this heap's and that it
        // keeps no value. `restore` has put back the roots that were saved with the image.
        unsafe { self.runtime.heap.restore(image, &mut roots) };
    }
}

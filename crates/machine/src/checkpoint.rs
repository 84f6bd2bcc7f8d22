//! Saving a paused machine, and going back to it.

#![allow(unsafe_code)]

use substep_expander::Saved;
use substep_runtime::heap::Image;
use substep_runtime::{DynamicState, Error, Value};

use crate::control::Registers;
use crate::{Closure, Environment, Machine};

/// Good only for the machine that made it. Its values are those of the image, and mean nothing
/// until that is put back.
pub struct Checkpoint {
    image: Image,
    registers: Registers,
    dynamic: DynamicState,
    bindings: Saved,
    warnings: Vec<Error>,
}

impl Checkpoint {
    pub fn bytes(&self) -> usize {
        self.image.bytes() + self.registers.stack.words.len() * size_of::<Value>()
    }
}

impl Machine {
    /// Collects garbage first, so it takes time in proportion to the live data.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn checkpoint(&mut self) -> Checkpoint {
        self.runtime.heap.demand_major_collection();
        // If the heap is full, the run finds that out at a collection of its own.
        self.collect().ok();
        Checkpoint {
            image: self.runtime.heap.image(),
            registers: self.registers.clone(),
            dynamic: self.runtime.dynamic,
            bindings: self.expander.save(),
            warnings: self.runtime.warnings.clone(),
        }
    }

    /// Goes back, or forward, to a checkpoint. What the program did to its host is not undone.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`], and this machine must have made the checkpoint.
    pub unsafe fn restore(&mut self, checkpoint: &Checkpoint) {
        self.registers = checkpoint.registers.clone();
        self.runtime.dynamic = checkpoint.dynamic;
        self.restore_heap(&checkpoint.image);
        self.expander.restore(&checkpoint.bindings);
        self.runtime.warnings.clone_from(&checkpoint.warnings);
    }

    /// A copy of the frame that the next step makes, if it calls one of the program's procedures
    /// that has a fixed number of parameters.
    pub fn frame_of_next_call(&mut self) -> Option<Environment> {
        let (call, tree) = (self.application().to_vec(), self.expander.tree());
        let (&procedure, arguments) = call.split_first()?;
        let closure = Closure::of(procedure).filter(|closure| !tree[closure.code].library)?;
        let [clause] = *closure.lambda(tree).clauses else { return None };
        let fits =
            clause.required as usize == arguments.len() && clause.optional == 0 && !clause.rest;
        let scope = (clause.scope, tree[clause.scope].variables.len());
        let serial = self.registers.frames_made.wrapping_add(1);
        fits.then(|| closure.environment.extend(&mut self.runtime.heap, scope, serial, arguments))
    }

    /// The serial number of the program's newest frame; see [`crate::Environment::stamp`].
    pub fn frames_made(&self) -> u32 {
        self.registers.frames_made
    }
}

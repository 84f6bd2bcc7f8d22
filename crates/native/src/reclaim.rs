//! Freeing the code that `eval` has made, once nothing can run it.
//!
//! Each evaluated form keeps its procedures in an arena of its own. When enough have piled up, the
//! heap is collected and searched for closures and saved frames. A form that none of those belong to
//! is freed. The tree only grows at its end, so its nodes go too if no later ones must stay.

use std::ops::Range;
use std::ptr;

use rustc_hash::FxHashSet;
use substep_expander::Extent;
use substep_runtime::{Error, Kind, Slot};

use crate::arena::Arena;
use crate::context::Context;
use crate::program::{Lambda, Procedure, Target};
use crate::segments::interpreted_in;
use crate::stack::Frame;

/// About what one lambda takes, with its share of the tree.
const LAMBDA_BYTES: usize = 2000;
/// A search takes time in proportion to the heap and the code, so it waits for as much new code.
const LEAST_BYTES: usize = 2 << 20;

pub struct Evaluated {
    /// The expander before and after the form.
    pub extent: (Extent, Extent),
    pub lambdas: Range<usize>,
    /// Its constants.
    pub slots: Vec<Slot>,
    /// This is `None` once the code has been freed.
    pub arena: Option<Arena>,
}

#[derive(Default)]
pub struct Evaluations {
    forms: Vec<Evaluated>,
    /// How many lambdas have been made since the latest search.
    new_lambdas: usize,
}

impl Evaluations {
    pub fn add(&mut self, form: Evaluated) {
        self.new_lambdas += form.lambdas.len();
        self.forms.push(form);
    }
}

impl Context {
    /// This must be a safe point.
    pub fn reclaim_code(&mut self) -> Result<(), Error> {
        let (new, heap) = (self.evaluations.new_lambdas, &mut self.runtime.heap);
        let old_bytes =
            heap.old_bytes() + self.stack.bytes() + (self.lambdas.len() - new) * LAMBDA_BYTES / 8;
        if new * LAMBDA_BYTES < old_bytes.max(LEAST_BYTES).min(self.runtime.settings.max_heap / 16)
        {
            return Ok(());
        }
        heap.demand_major_collection();
        self.collect()?;
        (self.evaluations.new_lambdas, self.callee) = (0, None);
        let arenas = self.forget_unused();
        // Nothing refers to their lambdas any more.
        drop(arenas);
        while let Some(form) = self.evaluations.forms.pop_if(|form| {
            form.arena.is_none()
                && form.extent.1 == self.expander.extent()
                && form.lambdas.end == self.lambdas.len()
        }) {
            self.expander.shrink_to(&mut self.runtime, form.extent.0);
            self.lambdas.truncate(form.lambdas.start);
        }
        // Those that are left keep their nodes for good.
        self.evaluations.forms.retain(|form| form.arena.is_some());
        Ok(())
    }

    /// The procedures that a closure or a frame of the interpreter's refers to.
    fn procedures_in_use(&self) -> FxHashSet<*const Procedure> {
        let mut used = FxHashSet::default();
        self.runtime.heap.for_each_object(|object| match object.kind() {
            Kind::Segment => used.extend(interpreted_in(object).map(ptr::from_ref)),
            _ => used.extend(Lambda::of(object.into()).map(|lambda| lambda.clauses.as_ptr())),
        });
        for frame in self.stack.frames() {
            if let Frame::Interpreted(frame) = frame {
                // SAFETY: `frames` gives frames that are on the stack.
                used.insert(unsafe { frame.procedure() });
            }
        }
        used
    }

    /// Removes every reference to the forms that are not in use, and gives their arenas.
    fn forget_unused(&mut self) -> Vec<Arena> {
        let (used, mut arenas) = (self.procedures_in_use(), Vec::new());
        let is_used = |lambda: &&Lambda| {
            let is_used = |it: &Procedure| it.is_pinned.get() || used.contains(&ptr::from_ref(it));
            used.contains(&lambda.clauses.as_ptr()) || lambda.clauses.iter().any(is_used)
        };
        let (mut freed, stand_in) = (FxHashSet::default(), self.lambdas[0]);
        for form in self.evaluations.forms.iter_mut().filter(|form| form.arena.is_some()) {
            let lambdas = &mut self.lambdas[form.lambdas.clone()];
            if !lambdas.iter().any(is_used) {
                freed.extend(lambdas.iter().map(|&lambda| ptr::from_ref(lambda)));
                lambdas.fill(stand_in);
                // SAFETY: only this form's nodes and code refer to its slots, and neither is run again.
                form.slots.drain(..).for_each(|slot| unsafe { self.runtime.heap.free_slot(slot) });
                arenas.extend(form.arena.take());
            }
        }
        let others = self.lambdas[1..].iter().filter(|&&lambda| !ptr::eq(lambda, stand_in));
        for procedure in others.chain([&stand_in]).flat_map(|lambda| &lambda.clauses) {
            for target in procedure.profiles.iter().map(|profile| &profile.target) {
                if matches!(target.get(), Target::Lambda(it) if freed.contains(&ptr::from_ref(it)))
                {
                    target.set(Target::Closures);
                }
            }
        }
        arenas
    }
}

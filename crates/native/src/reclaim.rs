//! Freeing the code of a form, once nothing can run it. A loop of `eval` would otherwise fill the
//! memory.
//!
//! Each form keeps its procedures in an arena of its own. When enough have piled up, the
//! heap is collected and searched for closures and saved frames. A form that none of those belong to
//! is freed. The tree only grows at its end, so its nodes go too if no later ones must stay.

use std::ops::Range;
use std::ptr;

use rustc_hash::FxHashSet;
use substep_compiler::code;
use substep_expander::Extent;
use substep_expander::tree::NodeId;
use substep_runtime::{Error, Kind, Slot};

use crate::arena::Arena;
use crate::context::Context;
use crate::program::{Lambda, Procedure, Target};
use crate::segments::interpreted_in;
use crate::stack::Frame;

/// About what a lambda and an instruction take, with their share of the tree.
const LAMBDA_BYTES: usize = 1000;
const INSTRUCTION_BYTES: usize = 200;
/// A search takes time in proportion to the heap and the code, so it waits for as much new code.
const LEAST_BYTES: usize = 2 << 20;

pub struct Evaluated {
    /// The expander before and after a form of `eval`'s, unless later forms may depend on its nodes.
    pub extent: Option<(Extent, Extent)>,
    pub lambdas: Range<usize>,
    /// Its constants, on the same condition.
    pub slots: Vec<Slot>,
    /// This is `None` once the code has been freed.
    pub arena: Option<Arena>,
}

#[derive(Default)]
pub struct Evaluations {
    forms: Vec<Evaluated>,
    /// The size of the code that has been made since the latest search.
    new_bytes: usize,
    stand_in: Option<&'static Lambda>,
}

impl Evaluations {
    /// A lambda with no clauses, to take the numbers of those that are freed.
    fn stand_in(&mut self, arena: &mut Arena) -> &'static Lambda {
        let empty =
            || Lambda::new(code::Lambda { name: None, node: NodeId(0), clauses: Vec::new() });
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        self.stand_in.get_or_insert_with(|| unsafe { arena.keep(empty()) })
    }
}

fn bytes_of(lambdas: &[&Lambda]) -> usize {
    let procedures = lambdas.iter().flat_map(|lambda| &lambda.clauses);
    lambdas.len() * LAMBDA_BYTES
        + procedures.map(|it| it.profiles.len() * INSTRUCTION_BYTES).sum::<usize>()
}

impl Context {
    pub fn add_evaluated(&mut self, form: Evaluated) {
        self.evaluations.new_bytes += bytes_of(&self.lambdas[form.lambdas.clone()]);
        self.evaluations.forms.push(form);
    }

    /// This must be a safe point.
    pub fn reclaim_code(&mut self) -> Result<(), Error> {
        let heap = &mut self.runtime.heap;
        let searched =
            heap.old_bytes() + self.stack.bytes() + self.lambdas.len() * LAMBDA_BYTES / 8;
        if self.evaluations.new_bytes
            < searched.max(LEAST_BYTES).min(self.runtime.settings.max_heap / 16)
        {
            return Ok(());
        }
        heap.demand_major_collection();
        self.collect()?;
        (self.evaluations.new_bytes, self.callee) = (0, None);
        let arenas = self.forget_unused();
        // Nothing refers to their lambdas any more.
        drop(arenas);
        while let Some(Evaluated { extent: Some((before, after)), lambdas, arena: None, .. }) =
            self.evaluations.forms.last()
            && *after == self.expander.extent()
            && lambdas.end == self.lambdas.len()
        {
            self.expander.shrink_to(&mut self.runtime, *before);
            self.lambdas.truncate(lambdas.start);
            self.evaluations.forms.pop();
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
        let (mut freed, stand_in) =
            (FxHashSet::default(), self.evaluations.stand_in(&mut self.arena));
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
        for procedure in self.lambdas.iter().flat_map(|lambda| &lambda.clauses) {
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

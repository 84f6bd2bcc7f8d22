//! Remembering which objects the program quoted, so that a view can write them as quotations.

use rustc_hash::FxHashSet;
use substep_expander::tree::Expression;
use substep_runtime::{Kind, Value};

use crate::Machine;

/// No more objects of one quotation are remembered.
const LARGEST: usize = 2000;

impl Machine {
    /// Notes the pairs and vectors of the quotations among the nodes from `first` on. That must be
    /// done before the program can change them.
    pub(crate) fn note_literals(&mut self, first: usize) {
        let mut found = Vec::new();
        for node in self.expander.tree().nodes[first..].iter().filter(|node| !node.library) {
            let Expression::Constant(slot) = node.expression else { continue };
            let (mut waiting, end) = (vec![slot.get()], found.len() + LARGEST);
            while let Some(value) = waiting.pop().filter(|_| found.len() < end) {
                let known = waiting.len();
                waiting.extend(value.as_pair().into_iter().flat_map(|it| [it.cdr(), it.car()]));
                waiting.extend(value.as_kind(Kind::Vector).into_iter().flat_map(|it| it.fields()));
                found.extend((waiting.len() > known).then_some(value));
            }
        }
        let earlier = self.registers.literals.unwrap_or(Value::NULL);
        self.registers.literals = Some(self.runtime.heap.list_ending(&found, earlier));
    }

    /// The pairs and vectors that came from quotations, if frames are being given suffixes.
    pub fn literals(&self) -> FxHashSet<Value> {
        self.registers.literals.into_iter().flat_map(Value::elements).collect()
    }
}

//! Which of the user's top-level macros a form depends on. A step that shows a macro use as it was
//! written must hold their definitions.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::Symbol;

use crate::form::Time;
use crate::tree::{Expression, NodeId, Tree, Written};

/// A macro's name, and the serial number of its definition.
pub type Macro = (Symbol, u32);

#[derive(Default)]
pub struct UsedMacros {
    all: FxHashSet<Macro>,
    /// The times of the uses that have no node of their own, or none yet.
    unclaimed: FxHashMap<Macro, BTreeSet<Time>>,
}

fn oldest_first(macros: impl IntoIterator<Item = Macro>) -> Vec<Macro> {
    let mut macros: Vec<Macro> = macros.into_iter().collect();
    macros.sort_by_key(|&(_, serial)| serial);
    macros.dedup();
    macros
}

impl UsedMacros {
    pub fn note(&mut self, used: Macro, time: Time) {
        self.all.insert(used);
        self.unclaimed.entry(used).or_default().insert(time);
    }

    pub fn all(&self) -> Vec<Macro> {
        oldest_first(self.all.iter().copied())
    }

    /// The macros of a use that began at this time, and is to get a node of its own. Its operands
    /// answer for themselves, so that uses nested in one another do not each list all the rest.
    pub fn claim(
        &mut self,
        tree: &Tree,
        (written, expansion): (&Written, NodeId),
        (name, start): (Option<Symbol>, Time),
    ) -> Vec<Macro> {
        if self.all.is_empty() {
            return Vec::new();
        }
        let since = self.unclaimed.iter().filter(|(_, times)| times.last() >= Some(&start));
        let mut macros: Vec<Macro> = since.map(|(&used, _)| used).collect();
        for own in macros.iter().filter(|(used, _)| Some(*used) == name) {
            if self.unclaimed.get_mut(own).is_some_and(|it| it.remove(&start) && it.is_empty()) {
                self.unclaimed.remove(own);
            }
        }
        let operands: FxHashSet<NodeId> = written.expressions().collect();
        let mut waiting = vec![expansion];
        while let Some(node) = waiting.pop() {
            match &tree[node].expression {
                _ if operands.contains(&node) => {}
                Expression::Derived(inner) => {
                    macros.extend(&inner.macros);
                    waiting.extend(inner.written.expressions());
                }
                other => waiting.extend(other.children()),
            }
        }
        oldest_first(macros)
    }
}

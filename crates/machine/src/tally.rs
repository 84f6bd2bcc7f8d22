//! Counting how often each procedure is applied.

use rustc_hash::FxHashMap;
use substep_expander::tree::{Expression, NodeId};
use substep_runtime::{Runtime, Symbol, Value, printer};

use crate::Machine;
use crate::plan::Shortcut;

#[derive(Default)]
pub(crate) struct Tally {
    /// For a `lambda`, how often it was applied. For a call, how often its shortcut was taken.
    by_node: Vec<u64>,
    by_name: FxHashMap<Option<Symbol>, u64>,
}

// Kept out of line, since most runs count nothing.
impl Tally {
    #[cold]
    #[inline(never)]
    pub fn add_node(&mut self, node: NodeId) {
        if self.by_node.len() <= node.0 as usize {
            self.by_node.resize(node.0 as usize + 1, 0);
        }
        self.by_node[node.0 as usize] += 1;
    }

    #[cold]
    #[inline(never)]
    pub fn add_built_in(&mut self, runtime: &Runtime, procedure: Value) {
        *self.by_name.entry(printer::procedure_name(runtime, procedure)).or_default() += 1;
    }
}

/// How often one procedure was applied.
pub struct Count {
    pub name: Option<Symbol>,
    /// Its `lambda`, unless it is built in.
    pub code: Option<NodeId>,
    pub times: u64,
}

impl Machine {
    /// From now on, counts each call that is made by the program's code, or of it.
    pub fn start_counting(&mut self) {
        self.tally = Some(Box::default());
    }

    pub fn counts(&self) -> Vec<Count> {
        let (Some(tally), tree) = (&self.tally, self.expander.tree()) else { return Vec::new() };
        let (mut built_in, mut counts) = (tally.by_name.clone(), Vec::new());
        for (node, &times) in (0..).map(NodeId).zip(&tally.by_node).filter(|it| *it.1 > 0) {
            match &tree[node].expression {
                Expression::Lambda(it) if tree[node].library => {
                    *built_in.entry(it.name).or_default() += times
                }
                Expression::Lambda(it) => {
                    counts.push(Count { name: it.name, code: Some(node), times })
                }
                _ => {
                    let mut waiting = vec![&self.plans.plans[node.0 as usize].shortcut];
                    while let Some(shortcut) = waiting.pop() {
                        if let Shortcut::Call(call) = shortcut {
                            *built_in
                                .entry(printer::procedure_name(&self.runtime, call.primitive))
                                .or_default() += times;
                            waiting.extend(&call.operands);
                        }
                    }
                }
            }
        }
        counts.extend(built_in.into_iter().map(|(name, times)| Count { name, code: None, times }));
        counts
    }
}

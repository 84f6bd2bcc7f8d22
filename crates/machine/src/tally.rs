//! Counting how often each procedure is applied.

use rustc_hash::FxHashMap;
use substep_expander::tree::NodeId;
use substep_runtime::{Runtime, Symbol, Value, printer};

use crate::{Closure, Environment, Machine};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Lambda(NodeId),
    BuiltIn(Option<Symbol>),
}

impl Callee {
    pub fn built_in(runtime: &Runtime, procedure: Value) -> Callee {
        Callee::BuiltIn(printer::procedure_name(runtime, procedure))
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    singly: FxHashMap<Callee, u64>,
    /// The calls along each path of compiled code, and how often that path was taken.
    pub paths: Vec<(Vec<Callee>, u64)>,
}

impl Tally {
    pub fn add(&mut self, callee: Callee) {
        *self.singly.entry(callee).or_default() += 1;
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
        self.code.clear();
    }

    /// The program's own procedures come first, in the order of their nodes.
    pub fn counts(&self) -> Vec<Count> {
        let (Some(tally), tree) = (&self.tally, self.expander.tree()) else { return Vec::new() };
        let name = |code| Closure { code, environment: Environment::GLOBAL }.lambda(tree).name;
        let paths = tally.paths.iter().filter(|(_, times)| *times > 0);
        let along = paths.flat_map(|(path, times)| path.iter().map(move |callee| (callee, times)));
        let mut totals: FxHashMap<(Option<Symbol>, Option<NodeId>), u64> = FxHashMap::default();
        for (&callee, times) in along.chain(&tally.singly) {
            let key = match callee {
                Callee::Lambda(code) => (name(code), Some(code).filter(|_| !tree[code].library)),
                Callee::BuiltIn(name) => (name, None),
            };
            *totals.entry(key).or_default() += times;
        }
        let counts = totals.into_iter().map(|((name, code), times)| Count { name, code, times });
        let mut counts: Vec<Count> = counts.collect();
        counts.sort_by_key(|it| (it.code.is_none(), it.code, it.name.map(Symbol::name)));
        counts
    }
}

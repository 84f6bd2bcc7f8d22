//! Flat closures: finds the variables that each closure copies. It leaves the tree as it is.
//!
//! The procedures of a `Fix` that are only ever called are *well known*: no value has to stand for
//! them, so they share one record of their free variables (Keep, Hearn and Dybvig, "Optimizing
//! Closures in O(0) Time"). A record of one variable is that variable, and one of none is nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Core, Expression, Id, Uses, Var};

/// What a procedure is given, along with its arguments, to find its free variables by.
#[derive(Clone, Debug)]
pub enum Environment {
    /// A closure of its own with these variables.
    Closure(Vec<Var>),
    /// The record of this variable, which its `Fix` binds.
    Record(Var, Vec<Var>),
    /// The value of its only free variable.
    Variable(Var),
    Empty,
}

pub struct Closures {
    /// The environment of each lambda.
    pub environments: FxHashMap<Id, Environment>,
    /// The lambda of each variable that a `Fix` binds.
    pub known: FxHashMap<Var, Id>,
    /// The variable that stands for the record of each well-known procedure.
    records: FxHashMap<Var, Var>,
    /// For each record that was not needed, the one variable that replaces it, if it had any.
    replaced: FxHashMap<Var, Option<Var>>,
}

impl Closures {
    /// The variable whose value stands for `variable` at run time, if any has to.
    pub fn holder(&self, variable: Var) -> Option<Var> {
        let variable = self.records.get(&variable).copied().unwrap_or(variable);
        self.replaced.get(&variable).copied().unwrap_or(Some(variable))
    }

    fn holders(&self, variables: impl Iterator<Item = Var>) -> Vec<Var> {
        let mut holders: Vec<Var> = variables.filter_map(|free| self.holder(free)).collect();
        holders.sort_unstable_by_key(|variable| variable.0);
        holders.dedup();
        holders
    }
}

pub fn run(core: &mut Core) -> Closures {
    let (uses, free) = (Uses::of(core), free_variables(core));
    let free_in = |lambda: Id| free.get(&lambda).into_iter().flatten().copied();
    let mut closures = Closures {
        environments: FxHashMap::default(),
        known: FxHashMap::default(),
        records: FxHashMap::default(),
        replaced: FxHashMap::default(),
    };
    // The walk goes from the outside in, so every record in scope has already been decided.
    for id in core.walk(core.root) {
        match core[id].clone() {
            Expression::Fix { bindings, .. } => {
                closures.known.extend(bindings.iter().copied());
                let mut group = bindings.clone();
                group.retain(|&(name, lambda)| uses.only_calls(core, name, lambda).is_some());
                let Some(&(first, _)) = group.first() else { continue };
                let record = core.add_variable(core[first].name);
                closures.records.extend(group.iter().map(|&(name, _)| (name, record)));
                let mut fields = closures.holders(group.iter().flat_map(|&(_, id)| free_in(id)));
                fields.retain(|&field| field != record);
                let environment = match fields[..] {
                    [] => Environment::Empty,
                    [only] => Environment::Variable(only),
                    _ => Environment::Record(record, fields.clone()),
                };
                if fields.len() < 2 {
                    closures.replaced.insert(record, fields.first().copied());
                }
                closures
                    .environments
                    .extend(group.iter().map(|&(_, id)| (id, environment.clone())));
            }
            Expression::Lambda(_) if !closures.environments.contains_key(&id) => {
                let mut fields = closures.holders(free_in(id));
                fields.retain(|field| closures.known.get(field) != Some(&id));
                closures.environments.insert(id, Environment::Closure(fields));
            }
            _ => {}
        }
    }
    closures
}

/// For each lambda, the variables that are used inside it and bound outside.
fn free_variables(core: &Core) -> FxHashMap<Id, FxHashSet<Var>> {
    let mut free: FxHashMap<Id, FxHashSet<Var>> = FxHashMap::default();
    let mut enclosing: FxHashMap<Id, Id> = FxHashMap::default();
    let mut owners = vec![core.root; core.variables.len()];
    let mut waiting = vec![(core.root, core.root)];
    while let Some((id, mut lambda)) = waiting.pop() {
        if let Expression::Lambda(_) = core[id] {
            enclosing.insert(id, std::mem::replace(&mut lambda, id));
        }
        core[id].binds().into_iter().for_each(|variable| owners[variable.0 as usize] = lambda);
        waiting.extend(core[id].children().into_iter().map(|child| (child, lambda)));
        if let Some(variable) = core[id].variable() {
            let owner = owners[variable.0 as usize];
            while lambda != owner && free.entry(lambda).or_default().insert(variable) {
                lambda = enclosing[&lambda];
            }
        }
    }
    free
}

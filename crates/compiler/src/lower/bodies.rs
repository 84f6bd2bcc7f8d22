//! Lowering bodies with definitions, after Ghuloum and Dybvig, "Fixing Letrec (reloaded)".
//!
//! Making a procedure has no effect, so each waits until an item needs it, and is then bound by a
//! `Fix` with those it is mutually recursive with. Other definitions become `Let`s. A variable is
//! instead declared at the top and assigned later if it may be read too early, if the program
//! assigns it, or if a continuation could run its definition a second time.

use rustc_hash::FxHashMap;
use substep_expander::tree::{Desugar, Expression as Surface, NodeId, ScopeId, Target};
use substep_runtime::Value;

use super::Lowering;
use crate::tree::{Core, Expression, Id, Origin, Var};

/// An expression of the body, or the value of one of its definitions.
struct Item {
    variable: Option<Var>,
    value: Id,
    origin: Origin,
    needs: Vec<Var>,
}

enum Step {
    Item(usize),
    Procedures(Vec<usize>),
}

impl Lowering<'_> {
    pub(super) fn body(&mut self, scope: ScopeId, body: NodeId) -> Id {
        self.within(scope, |this| {
            if !this.tree[scope].variables.iter().any(|&id| this.tree[id].defined) {
                return this.expression(body);
            }
            let earlier = std::mem::take(&mut this.may_capture);
            let mut items = Vec::new();
            this.gather(body, &mut items);
            this.may_capture |= earlier;
            if items.last().is_none_or(|item| item.variable.is_some()) {
                this.item(None, &mut items, |this| this.immediate(Value::UNSPECIFIED));
            }
            let steps = Schedule::of(&mut this.core, &items);
            let body = this.at(body, |this| this.assemble(&items, steps));
            this.declare(scope, &items, body)
        })
    }

    fn gather(&mut self, node: NodeId, items: &mut Vec<Item>) {
        let tree = self.tree;
        self.at(node, |this| match &tree[node].expression {
            Surface::Sequence(sequence) => {
                sequence.items.iter().for_each(|&item| crate::deeper(|| this.gather(item, items)));
            }
            Surface::Derived(derived) => crate::deeper(|| this.gather(derived.expansion, items)),
            Surface::Define { target: Target::Local(local), value } => {
                let variable = this.variable(local.variable);
                this.core[variable].early |= value.is_none();
                this.item(Some(variable), items, |this| {
                    this.expression_or(*value, Value::DECLARED)
                });
            }
            Surface::DefineRecord(record) => {
                let record_type = this.temporary("type");
                this.item(Some(record_type), items, |this| this.record_type(record));
                for (position, &target) in record.targets.iter().enumerate() {
                    let value = |this: &mut Self| this.record_part(record_type, position);
                    if let Target::Local(local) = target {
                        let variable = this.variable(local.variable);
                        this.item(Some(variable), items, value);
                    }
                }
            }
            _ => this.item(None, items, |this| this.expression(node)),
        });
    }

    fn item(
        &mut self,
        variable: Option<Var>,
        items: &mut Vec<Item>,
        lower: impl FnOnce(&mut Self) -> Id,
    ) {
        let first = self.references.len();
        let value = lower(self);
        let same_each_time =
            matches!(self.core[value], Expression::Lambda(_) | Expression::Constant(_));
        if let Some(variable) = variable {
            self.core[variable].assigned |= self.may_capture && !same_each_time;
        }
        let needs = self.references[first..].to_vec();
        items.push(Item { variable, value, origin: self.origin, needs });
    }

    /// Nests the steps, from the last one out.
    fn assemble(&mut self, items: &[Item], steps: Vec<Step>) -> Id {
        let mut reversed = Vec::new();
        for step in steps.into_iter().rev() {
            let binding = |index: usize| Some((items[index].variable?, items[index].value));
            let expression = match step {
                Step::Procedures(group) => Expression::Fix {
                    bindings: group.into_iter().filter_map(binding).collect(),
                    body: self.sequence(&mut reversed),
                },
                Step::Item(index) => match binding(index) {
                    Some((variable, value)) if self.core[variable].assigned => {
                        let assignment = Expression::Assign { variable, value };
                        reversed.push(self.core.add(assignment, items[index].origin));
                        continue;
                    }
                    Some(one) => {
                        self.core[one.0].definition = Some(items[index].origin.node);
                        Expression::Let { bindings: vec![one], body: self.sequence(&mut reversed) }
                    }
                    None => {
                        reversed.push(items[index].value);
                        continue;
                    }
                },
            };
            reversed.push(self.add(expression));
        }
        self.sequence(&mut reversed)
    }

    fn sequence(&mut self, reversed: &mut Vec<Id>) -> Id {
        let items: Vec<Id> = reversed.drain(..).rev().collect();
        if let [only] = items[..] { only } else { self.add(Expression::Sequence(items)) }
    }

    /// Binds the variables that the body assigns its definitions to.
    fn declare(&mut self, scope: ScopeId, items: &[Item], body: Id) -> Id {
        let tree = self.tree;
        let parameters = tree[scope].variables.iter().filter(|&&id| !tree[id].defined);
        let parameters: Vec<Var> = parameters.map(|&id| self.variable(id)).collect();
        let mut declared: Vec<Var> = items.iter().filter_map(|item| item.variable).collect();
        declared.retain(|variable| self.core[*variable].assigned && !parameters.contains(variable));
        declared.sort_by_key(|variable| variable.0);
        declared.dedup();
        if declared.is_empty() {
            return body;
        }
        let unassigned = |variable| (variable, self.immediate(Value::UNASSIGNED));
        let bindings = declared.into_iter().map(unassigned).collect();
        self.add(Expression::Let { bindings, body })
    }
}

/// Orders a body. Procedures are grouped by Tarjan's search for strongly connected components.
struct Schedule<'a> {
    core: &'a mut Core,
    items: &'a [Item],
    /// The item that first defines each variable.
    definitions: FxHashMap<Var, usize>,
    /// For each procedure: `None` until the search finds it, then its index in `stack`, then
    /// `PLACED`.
    places: Vec<Option<usize>>,
    stack: Vec<usize>,
    steps: Vec<Step>,
}

const PLACED: usize = usize::MAX;

impl Schedule<'_> {
    fn of(core: &mut Core, items: &[Item]) -> Vec<Step> {
        let defined = items.iter().enumerate().rev();
        let definitions = defined.filter_map(|(at, item)| Some((item.variable?, at))).collect();
        let places = vec![None; items.len()];
        let mut schedule =
            Schedule { core, items, definitions, places, stack: vec![], steps: vec![] };
        for now in 0..items.len() {
            if !schedule.can_wait(now) {
                schedule.provide(now, now);
                schedule.steps.push(Step::Item(now));
            }
        }
        schedule.steps
    }

    fn can_wait(&self, index: usize) -> bool {
        let Item { variable, value, .. } = self.items[index];
        matches!(self.core[value], Expression::Lambda(_))
            && variable.is_some_and(|variable| !self.core[variable].assigned)
    }

    /// Schedules the procedures that item `index` needs, before item `now` runs. Returns the lowest
    /// index in `stack` that they reach, which is Tarjan's low-link.
    fn provide(&mut self, index: usize, now: usize) -> usize {
        let mut lowest = PLACED;
        for &variable in &self.items[index].needs {
            let Some(&definition) = self.definitions.get(&variable) else { continue };
            if definition >= now {
                self.core[variable].assigned = true;
                self.core[variable].early = true;
            } else if self.can_wait(definition) {
                let place = self.places[definition];
                lowest = lowest.min(place.unwrap_or_else(|| self.place(definition, now)));
            }
        }
        lowest
    }

    fn place(&mut self, procedure: usize, now: usize) -> usize {
        let place = self.stack.len();
        self.places[procedure] = Some(place);
        self.stack.push(procedure);
        let lowest = crate::deeper(|| self.provide(procedure, now));
        if lowest < place {
            return lowest;
        }
        let mut group = self.stack.split_off(place);
        group.sort_unstable();
        group.iter().for_each(|&member| self.places[member] = Some(PLACED));
        self.steps.push(Step::Procedures(group));
        PLACED
    }
}

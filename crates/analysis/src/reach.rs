//! The walk over a form and over every library procedure that it can reach.

use rustc_hash::FxHashSet;
use substep_expander::Setup;
use substep_expander::tree::{Expression, GlobalId, NodeId, Owner, Target, Template, VariableId};
use substep_library::Private;
use substep_runtime::primitive::{Action, Control};
use substep_runtime::variant::{Defines, Scoping};
use substep_runtime::{Kind, Runtime, Slot, Symbol, Types, Value};

use super::identity::{self, Known};
use super::{Analysis, Load};

#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    known: Known,
    /// Whether the node is inside a procedure.
    delayed: bool,
    /// The global whose definition as a procedure holds the node.
    defining: Option<GlobalId>,
}

impl Visit {
    fn root(node: NodeId) -> Visit {
        Visit { node, known: Known::NOTHING, delayed: false, defining: None }
    }
}

impl Analysis {
    pub(super) fn walk(&mut self, runtime: &Runtime, root: NodeId) {
        let mut waiting = vec![Visit::root(root)];
        while let Some(mut visit) = waiting.pop() {
            let skipped = self.visit(runtime, &mut visit, &mut waiting);
            let children = self.comparisons.children(self.expander.tree(), visit.node, visit.known);
            let children = children.into_iter().skip(skipped).rev();
            waiting.extend(children.map(|(node, known)| Visit { node, known, ..visit }));
        }
    }

    /// Records what one node does, and returns how many of its first children the walk should skip.
    fn visit(&mut self, runtime: &Runtime, visit: &mut Visit, waiting: &mut Vec<Visit>) -> usize {
        use Expression::*;
        let tree = self.expander.tree();
        let node = &tree[visit.node];
        match &node.expression {
            &Global(global) => self.refer(global, visit, waiting),
            Call(parts) => {
                return usize::from(self.known_call(runtime, &parts.clone(), visit));
            }
            Lambda(_) => visit.delayed = true,
            &Define { target: Target::Global(global), value } => {
                self.comparisons.define(global, value);
                if value.is_some_and(|value| matches!(tree[value].expression, Lambda(_))) {
                    visit.defining = Some(global);
                }
            }
            &Assign { target, .. } => self.assign(runtime, target),
            DefineRecord(record) => {
                let operation = |procedure: Value| procedure.elements().nth(1);
                let mut operations =
                    record.description.get().elements().skip(2).filter_map(operation);
                if operations.any(|operation| operation == Symbol::new("modifier").into()) {
                    self.mutable |= Types::RECORD;
                }
                for target in &record.targets {
                    if let Target::Global(global) = target {
                        self.comparisons.define(*global, None);
                    }
                }
            }
            _ if node.library => {}
            Local(local) => match self.global_fallback(runtime, local.variable) {
                Some(name) => self.mention(name),
                None => _ = self.used.insert(tree[local.variable].name),
            },
            Constant(slot) => add_symbols(vec![slot.get()], &mut self.quoted),
            Quasi(quasi) => {
                add_symbols(constants(&quasi.template).map(Slot::get).collect(), &mut self.quoted)
            }
            // These do nothing but evaluate their children, which the walk visits next.
            If(_) | Cond(_) | Case(_) | And(_) | Or(_) | Sequence(_) | Derived(_) => {}
            Let(_) | NamedLet(_) | LetStar(_) | Letrec { .. } | Define { .. } => {}
            Delay { .. } | TheEnvironment(_) => {}
        }
        0
    }

    /// The name of the global that a use of a local variable may turn out to mean. That can happen
    /// under dynamic scope, or with sequential definitions before the local one has run.
    fn global_fallback(&self, runtime: &Runtime, variable: VariableId) -> Option<Symbol> {
        let (tree, variant) = (self.expander.tree(), runtime.settings.variant);
        let is_found_by_name = variant.scope == Scoping::Dynamic
            || variant.defines == Defines::Sequential && tree[variable].defined;
        (is_found_by_name && !tree[tree[variable].scope].library).then_some(tree[variable].name)
    }

    fn assign(&mut self, runtime: &Runtime, target: Target) {
        self.has_effects = true;
        let global = match target {
            Target::Local(local) => self.global_fallback(runtime, local.variable),
            Target::Global(global) => {
                let global = &self.expander.tree()[global];
                (global.owner != Owner::Library).then_some(global.name)
            }
        };
        if let Some(name) = global {
            self.assigned.insert(name);
            self.mention(name);
        }
    }

    /// Notes the mention of a global, and gives the library's variable that it may stand for.
    fn built_in(&mut self, id: GlobalId, visit: &Visit) -> Option<GlobalId> {
        let global = &self.expander.tree()[id];
        let (name, built_in) = (global.name, global.built_in);
        if global.owner == Owner::Library {
            return Some(id);
        }
        self.mention(name);
        built_in.filter(|_| visit.defining != Some(id) && !self.last_definition.contains_key(&name))
    }

    /// Analyses a call of `load` or of a comparison, where the operands narrow down what it can do.
    /// Returns true if the operator then needs no visit of its own.
    fn known_call(&mut self, runtime: &Runtime, parts: &[NodeId], visit: &Visit) -> bool {
        let operator = identity::operator(self.expander.tree(), visit.node);
        let Some(operator) = operator.and_then(|operator| self.built_in(operator, visit)) else {
            return false;
        };
        let tree = self.expander.tree();
        let name = tree[operator].name.name();
        if let ("load", [_, file, ..]) = (name, parts)
            && let Expression::Constant(file) = tree[*file].expression
            && let Some(file) = file.get().as_kind(Kind::String)
        {
            self.loads.push(Load {
                file: runtime.heap.text(file),
                span: tree[visit.node].span,
                delayed: visit.delayed,
            });
            return true;
        }
        self.comparisons.add_call(tree, name, &parts[1..], visit.known)
    }

    /// Assumes that a global which is named will be called with anything at all.
    fn refer(&mut self, named: GlobalId, visit: &Visit, waiting: &mut Vec<Visit>) {
        let mut next = self.built_in(named, visit);
        while let Some(global) = next.take() {
            let name = self.expander.tree()[global].name.name();
            // After a change of folder, there is no telling which file a `load` finds.
            if matches!(name, "load" | "set-working-directory-pathname!") {
                self.evaluate_unseen_text();
            }
            let tree = self.expander.tree();
            self.reenters |=
                name == Private::Amb || matches!(name, "amb-alternatives" | "within-continuation");
            self.has_effects |= name.ends_with('!');
            if let Some(primitive) = tree[global].slot.get().as_primitive().map(|id| id.get()) {
                self.mutable |= primitive.mutates;
                self.compared |= primitive.compares;
                self.sees_forcing |= primitive.sees_forcing;
                self.makes_symbols |= primitive.makes_symbols;
                self.reenters |= matches!(primitive.action, Action::Control(Control::CallCc));
                if let Action::Control(Control::Eval) = primitive.action {
                    self.evaluates = true;
                    let is_by_name = tree[named].owner == Owner::User && visit.delayed;
                    self.evaluators.insert(is_by_name.then_some(tree[named].name));
                }
            }
            match self.unvisited.remove(&global) {
                // The read-back has forms of its own for what these keep in pairs and continuations.
                _ if substep_library::is_control(name) => {}
                Some(Setup::Procedure(node)) => waiting.push(Visit::root(node)),
                Some(Setup::SameAs(original)) => next = Some(original),
                None => {}
            }
        }
    }
}

fn constants(template: &Template) -> impl Iterator<Item = Slot> {
    let mut waiting = vec![template];
    std::iter::from_fn(move || {
        loop {
            match waiting.pop()? {
                Template::Constant(slot) => return Some(*slot),
                Template::List { elements, tail } => {
                    waiting.extend(elements.iter().chain([&**tail]))
                }
                Template::Vector(elements) => waiting.extend(elements),
                Template::Insert(_) | Template::Splice(_) => {}
            }
        }
    })
}

fn add_symbols(mut waiting: Vec<Value>, symbols: &mut FxHashSet<Symbol>) {
    let mut seen = FxHashSet::default();
    while let Some(value) = waiting.pop() {
        symbols.extend(value.as_symbol());
        if value.is_pointer() && seen.insert(value) {
            waiting.extend(value.as_pair().into_iter().flat_map(|pair| [pair.car(), pair.cdr()]));
            waiting
                .extend(value.as_kind(Kind::Vector).into_iter().flat_map(|vector| vector.fields()));
        }
    }
}

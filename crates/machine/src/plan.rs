//! What the machine works out about each node before it runs it.

use rustc_hash::FxHashSet;
use substep_expander::tree::{
    Clause, Expression, GlobalId, Local, NodeId, Owner, Sequence, SequenceKind, Tree,
};
use substep_library::Private;
use substep_runtime::primitive::{Action, Function};
use substep_runtime::variant::Variant;
use substep_runtime::{Kind, Slot, Symbol, Types, Value};

use crate::rules::Operation;
use crate::suffixes::Numbering;

/// Shortcuts are evaluated by Rust recursion, so their nesting is bounded.
const DEEPEST_SHORTCUT: u8 = 6;
pub(crate) const MOST_SHORTCUT_OPERANDS: usize = 4;

/// Which lookups of a variable are steps. That depends on how states are to be shown: a lookup
/// is no step if the variable and its value would print alike.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Lookups {
    /// Those of a global or assigned variable that holds plain data. Objects of the `named`
    /// types are not plain: they are shown by name.
    PlainData { named: Types },
    /// All but those of built-in names.
    Every,
}

impl Default for Lookups {
    fn default() -> Lookups {
        Lookups::PlainData { named: Types::empty() }
    }
}

impl Lookups {
    /// Whether finding this value in a global or assigned variable is a step.
    #[inline(always)]
    pub fn is_step(self, value: Value) -> bool {
        let Lookups::PlainData { named } = self else { return true };
        if value.is_procedure() {
            return false;
        }
        if let Some(pair) = value.as_pair() {
            return !named.contains(Types::PAIR) && !pair.cdr().is(Kind::Promise);
        }
        value.as_object().is_none_or(|object| match object.kind() {
            Kind::Float | Kind::Bignum | Kind::Ratio | Kind::Complex => true,
            Kind::Vector => !named.contains(Types::VECTOR),
            Kind::String => !named.contains(Types::STRING),
            Kind::Bytevector => !named.contains(Types::BYTEVECTOR),
            _ => false,
        })
    }
}

pub(crate) struct Plan {
    pub shortcut: Shortcut,
    pub library: bool,
    /// Whether this is a definition that takes no step: a top-level one with nothing to evaluate,
    /// or any but the first in a run of procedure definitions, which are all made in one step.
    pub silent: bool,
    /// For a definition: it stands for a binding of `letrec`.
    pub in_letrec: bool,
}

/// A way to the value of a simple expression that needs no frames. Trying it has no effect, so
/// if it fails, for whatever reason, the machine just takes the long way.
#[derive(Clone)]
pub(crate) enum Shortcut {
    None,
    Constant(Slot),
    /// A variable of the current frame, whose lookup is no step.
    Argument(u32),
    /// Likewise, of an outer frame.
    Outer(Local),
    /// A variable whose lookup may be a step.
    Assigned(Local),
    Global(Slot, GlobalId),
    LibraryGlobal(Slot),
    Lambda(Box<Entry>),
    Call(Box<PrimitiveCall>),
}

/// What making and calling a closure need, in one place.
#[derive(Clone)]
pub(crate) struct Entry {
    pub code: NodeId,
    pub name: Value,
    pub hidden: bool,
    /// Each clause with the size of its frame.
    pub clauses: Box<[(Clause, usize)]>,
}

/// A call of a pure primitive on simple operands.
#[derive(Clone)]
pub(crate) struct PrimitiveCall {
    pub operator: Slot,
    /// What the operator must still be.
    pub primitive: Value,
    pub operation: Operation,
    pub function: Function,
    pub operands: Box<[Shortcut]>,
    pub library: bool,
    nesting: u8,
}

/// A plan for each node, under the same number.
#[derive(Default)]
pub(crate) struct Plans {
    pub plans: Vec<Plan>,
    pub lookups: Lookups,
    pub numbering: Numbering,
    /// The top-level forms seen, kept to plan them again when `lookups` changes.
    forms: Vec<NodeId>,
    variant: Variant,
    /// Under a variant, the names of the first `variables_seen` variables that are the user's.
    pub local_names: FxHashSet<Symbol>,
    variables_seen: usize,
    /// Whether the program has reached the library's processes or mutexes, so that each of its
    /// reads must be a move of its own.
    pub interleaves: bool,
    /// The library's `%preempt`, once reached.
    pub scheduler: Option<Slot>,
}

impl Plans {
    pub fn new(variant: Variant) -> Plans {
        Plans { variant, ..Plans::default() }
    }

    /// Plans the nodes that the tree has gained, of which `form` is a top-level form.
    pub fn catch_up(&mut self, tree: &Tree, form: Option<NodeId>) {
        for id in (self.plans.len()..tree.nodes.len()).map(|number| NodeId(number as u32)) {
            let shortcut = self.shortcut(tree, id).unwrap_or(Shortcut::None);
            let library = tree[id].library;
            self.plans.push(Plan { shortcut, library, silent: false, in_letrec: false });
            match &tree[id].expression {
                Expression::Sequence(sequence) => self.mark_definitions(tree, sequence),
                Expression::NamedLet(form) => _ = self.numbering.loops.insert(form.scope),
                Expression::Lambda(lambda) => {
                    for clause in &lambda.clauses {
                        self.numbering.note_procedure(tree, clause.scope);
                    }
                }
                _ => {}
            }
        }
        self.numbering.catch_up(tree, self.lookups, self.variant);
        if !self.variant.is_standard() {
            let new = tree.variables[self.variables_seen..].iter();
            self.local_names.extend(new.filter(|v| !tree[v.scope].library).map(|v| v.name));
            self.variables_seen = tree.variables.len();
        }
        if let Some(form) = form.filter(|&form| is_finished_definition(tree, form)) {
            self.plans[form.0 as usize].silent = true;
            self.forms.push(form);
        }
    }

    pub fn set_lookups(&mut self, tree: &Tree, lookups: Lookups) {
        let replan = (self.lookups == Lookups::Every) != (lookups == Lookups::Every);
        self.lookups = lookups;
        if replan {
            self.plan_again(tree);
        }
    }

    /// Takes account of a global that has just been set up.
    pub fn notice_processes(&mut self, tree: &Tree, global: GlobalId) {
        match Private::of(tree[global].name.name()) {
            Some(Private::Preempt) => self.scheduler = Some(tree[global].slot),
            Some(Private::Acquire) => {}
            _ => return,
        }
        self.interleaves = true;
        self.plan_again(tree);
    }

    fn plan_again(&mut self, tree: &Tree) {
        self.plans.clear();
        self.numbering.forget_scopes();
        self.catch_up(tree, None);
        self.forms.iter().for_each(|form| self.plans[form.0 as usize].silent = true);
    }

    fn mark_definitions(&mut self, tree: &Tree, sequence: &Sequence) {
        let mut after_procedure = false;
        for &item in &sequence.items {
            let procedure = matches!(defined_value(tree, item), Some(Expression::Lambda(_)));
            let plan = &mut self.plans[item.0 as usize];
            plan.silent = procedure && after_procedure;
            plan.in_letrec = matches!(sequence.kind, SequenceKind::Letrec { .. });
            after_procedure = procedure;
        }
    }

    fn shortcut(&self, tree: &Tree, id: NodeId) -> Option<Shortcut> {
        let node = &tree[id];
        Some(match &node.expression {
            Expression::Constant(slot) => Shortcut::Constant(*slot),
            Expression::Local(_) | Expression::Global(_) | Expression::Call(_)
                if !node.library && (self.interleaves || !self.variant.is_standard()) =>
            {
                return None;
            }
            Expression::Local(local) => {
                let watched = tree[local.variable].assigned || self.lookups == Lookups::Every;
                match local.depth {
                    _ if watched && !node.library => Shortcut::Assigned(*local),
                    0 => Shortcut::Argument(local.index),
                    _ => Shortcut::Outer(*local),
                }
            }
            Expression::Global(global) => match tree[*global].owner {
                Owner::Library => Shortcut::LibraryGlobal(tree[*global].slot),
                Owner::User | Owner::Module => Shortcut::Global(tree[*global].slot, *global),
            },
            Expression::Lambda(lambda) => {
                let sized = |clause: &Clause| (*clause, tree[clause.scope].variables.len());
                Shortcut::Lambda(Box::new(Entry {
                    code: id,
                    name: lambda.name.map_or(Value::FALSE, Value::from),
                    hidden: lambda.hidden,
                    clauses: lambda.clauses.iter().map(sized).collect(),
                }))
            }
            Expression::Call(parts) => Shortcut::Call(Box::new(self.primitive_call(tree, parts)?)),
            _ => return None,
        })
    }

    fn primitive_call(&self, tree: &Tree, parts: &[NodeId]) -> Option<PrimitiveCall> {
        let (&operator, operands) = parts.split_first()?;
        let Expression::Global(global) = tree[operator].expression else { return None };
        let operator = tree[global].slot;
        let primitive = operator.get().as_primitive()?.get();
        let Action::Pure(function) = primitive.action else { return None };
        primitive.check_arity(operands.len()).ok()?;
        if !is_built_in(tree, global) || operands.len() > MOST_SHORTCUT_OPERANDS {
            return None;
        }
        let operands = operands.iter().map(|part| &self.plans[part.0 as usize].shortcut);
        let nesting = operands.clone().try_fold(1, |nesting, operand| match operand {
            Shortcut::None => None,
            Shortcut::Call(inner) => Some(nesting.max(inner.nesting + 1)),
            _ => Some(nesting),
        })?;
        (nesting <= DEEPEST_SHORTCUT).then(|| PrimitiveCall {
            operator,
            primitive: operator.get(),
            operation: Operation::of(primitive.name, operands.len()),
            function,
            operands: operands.cloned().collect(),
            library: tree[parts[0]].library,
            nesting,
        })
    }
}

/// Whether a global is the library's, or still has the value that the library gave it.
pub(crate) fn is_built_in(tree: &Tree, global: GlobalId) -> bool {
    let global = &tree[global];
    global.owner == Owner::Library
        || global.built_in.is_some_and(|original| tree[original].slot.get() == global.slot.get())
}

fn defined_value(tree: &Tree, node: NodeId) -> Option<&Expression> {
    match tree[node].expression {
        Expression::Define { value, .. } => Some(&tree[value?].expression),
        _ => None,
    }
}

/// Whether a form is a definition with nothing left to evaluate.
fn is_finished_definition(tree: &Tree, form: NodeId) -> bool {
    matches!(defined_value(tree, form), Some(Expression::Lambda(_) | Expression::Constant(_)))
        || matches!(
            tree[form].expression,
            Expression::DefineRecord(_) | Expression::Define { value: None, .. }
        )
}

//! What the machine works out about each node before it runs it.

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::{
    Expression, GlobalId, NodeId, Owner, Sequence, SequenceKind, Target, Tree, VariableId,
};
use substep_library::Private;
use substep_runtime::primitive::Action;
use substep_runtime::variant::Variant;
use substep_runtime::{Kind, Slot, Symbol, Types, Value};

use crate::suffixes::Numbering;

/// These bound a simple expression. Step numbers depend on them.
const DEEPEST_SIMPLE: u8 = 6;
const MOST_SIMPLE_OPERANDS: usize = 4;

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
    /// Whether looking up a global is a step, if it holds this value.
    pub(crate) fn is_global_step(self, tree: &Tree, global: GlobalId, value: Value) -> bool {
        match self {
            Lookups::Every => !is_built_in(tree, global),
            plain => plain.is_step(value),
        }
    }

    /// Whether finding this value in a global or assigned variable is a step.
    #[inline]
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
    pub library: bool,
    /// If this is a *simple* expression of the library, how deeply its calls nest. That is a
    /// constant, a variable, a `lambda`, or a call of a pure primitive on simple operands.
    nesting: Option<u8>,
    /// Whether this is a definition that takes no step: a top-level one with nothing to evaluate,
    /// or any but the first in a run of procedure definitions, which are all made in one step.
    pub silent: bool,
    /// For a definition: it stands for a binding of `letrec`.
    pub in_letrec: bool,
}

impl Plan {
    /// Whether this is a simple call in the library. It costs nothing, even at the start of a
    /// stretch of library code, so a state shows `(map f '(2))` and not the `cdr` that leads to it.
    pub fn is_free(&self) -> bool {
        self.nesting > Some(0)
    }
}

/// A plan for each node, under the same number.
#[derive(Default)]
pub(crate) struct Plans {
    pub plans: Vec<Plan>,
    pub lookups: Lookups,
    pub numbering: Numbering,
    /// The globals that some `set!` names.
    pub assigned: FxHashSet<GlobalId>,
    /// The `lambda` that a definition or a named `let` gives each variable, in that variable's frame.
    pub procedures: FxHashMap<VariableId, NodeId>,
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
            let library = tree[id].library;
            let nesting = if library { self.nesting(tree, id) } else { None };
            self.plans.push(Plan { library, nesting, silent: false, in_letrec: false });
            match &tree[id].expression {
                Expression::Sequence(sequence) => self.mark_definitions(tree, sequence),
                &Expression::Assign { target: Target::Global(global), .. } => {
                    self.assigned.insert(global);
                }
                &Expression::Define { target: Target::Local(local), value: Some(value) }
                    if local.depth == 0
                        && matches!(tree[value].expression, Expression::Lambda(_)) =>
                {
                    self.procedures.insert(local.variable, value);
                }
                Expression::NamedLet(form) => {
                    self.procedures.insert(tree[form.scope].variables[0], form.procedure);
                    self.numbering.loops.insert(form.scope);
                }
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

    fn nesting(&self, tree: &Tree, id: NodeId) -> Option<u8> {
        let (&operator, operands) = match &tree[id].expression {
            Expression::Call(parts) => parts.split_first()?,
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::Global(_)
            | Expression::Lambda(_) => return Some(0),
            _ => return None,
        };
        let Expression::Global(global) = tree[operator].expression else { return None };
        let primitive = tree[global].slot.get().as_primitive()?.get();
        let is_simple = matches!(primitive.action, Action::Pure(_))
            && primitive.check_arity(operands.len()).is_ok()
            && is_built_in(tree, global)
            && operands.len() <= MOST_SIMPLE_OPERANDS;
        let mut inner = operands.iter().map(|part| self.plans[part.0 as usize].nesting);
        let nesting = inner.try_fold(1, |most, nesting| Some(most.max(nesting? + 1)))?;
        (is_simple && nesting <= DEEPEST_SIMPLE).then_some(nesting)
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

//! Questions about scopes: which frames are those of calls, which are the library's, and what a
//! form defines.

use rustc_hash::FxHashMap;
use substep_expander::tree::{Expression, GlobalId, Lambda, NodeId, ScopeId, Target, Tree};
use substep_machine::{Environment, Machine};

/// The scopes that are entered by calling a procedure, each with its `lambda`.
#[derive(Default)]
pub struct CallScopes {
    lambdas: FxHashMap<ScopeId, NodeId>,
    nodes_seen: usize,
}

impl CallScopes {
    pub fn of(tree: &Tree) -> CallScopes {
        let mut scopes = CallScopes::default();
        scopes.catch_up(tree);
        scopes
    }

    /// Looks at the nodes that the tree has gained.
    pub fn catch_up(&mut self, tree: &Tree) {
        for id in (self.nodes_seen..tree.nodes.len()).map(|number| NodeId(number as u32)) {
            if let Expression::Lambda(lambda) = &tree[id].expression {
                self.lambdas.extend(lambda.clauses.iter().map(|clause| (clause.scope, id)));
            }
        }
        self.nodes_seen = tree.nodes.len();
    }

    /// The procedure whose call made this frame.
    pub fn procedure<'a>(&self, tree: &'a Tree, frame: Environment) -> Option<&'a Lambda> {
        let expression = &tree[*self.lambdas.get(&frame.scope())?].expression;
        if let Expression::Lambda(lambda) = expression { Some(lambda) } else { None }
    }

    /// The frame of the call whose body an environment belongs to.
    pub fn call_of(&self, environment: Environment) -> Option<Environment> {
        environment.chain().find(|frame| self.lambdas.contains_key(&frame.scope()))
    }
}

pub fn is_library(tree: &Tree, environment: Environment) -> bool {
    environment != Environment::GLOBAL && tree[environment.scope()].library
}

/// The environment of the innermost of the program's own expressions that is under way.
pub fn current_environment(machine: &Machine) -> Environment {
    let waiting = machine.frames().map(|pending| pending.frame.environment);
    let mut all = machine.place().map(|(_, environment)| environment).into_iter().chain(waiting);
    all.find(|&it| !is_library(machine.expander.tree(), it)).unwrap_or(Environment::GLOBAL)
}

/// The variables that an expression defines, not counting those that its parts do.
pub(crate) fn defined_targets(expression: &Expression) -> &[Target] {
    use Expression::*;
    match expression {
        Define { target, .. } => std::slice::from_ref(target),
        DefineRecord(form) => &form.targets,
        Constant(_) | Local(_) | Global(_) | Lambda(_) | Call(_) | If(_) | Cond(_) | Case(_)
        | And(_) | Or(_) | Let(_) | NamedLet(_) | LetStar(_) | Sequence(_) | Quasi(_)
        | Derived(_) | TheEnvironment(_) => &[],
        Letrec { .. } | Assign { .. } | Delay { .. } => &[],
    }
}

/// The global that a form defines, if it is a `define` at the top level.
pub(crate) fn defined_global(tree: &Tree, form: NodeId) -> Option<GlobalId> {
    match tree[form].expression {
        Expression::Define { target: Target::Global(global), .. } => Some(global),
        _ => None,
    }
}

//! The core tree. Every variable is bound in exactly one place, so code can move without renaming.

use std::ops::{Index, IndexMut};

use substep_expander::tree::{GlobalId, NodeId};
use substep_runtime::call::Arity;
use substep_runtime::{Kind, Order, Slot, Span, Symbol, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Id(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Var(pub u32);

/// One top-level form. Passes rewrite nodes in place; those they cut off are simply left behind.
#[derive(Debug)]
pub struct Core {
    pub nodes: Vec<Node>,
    pub variables: Vec<Variable>,
    /// A lambda whose body is the form. For `eval` in a procedure's environment, its parameters
    /// are the boxes of that environment's variables; otherwise it has none.
    pub root: Id,
    /// The order of the parts of a call, the values of a `let` and the arguments of a jump.
    pub order: Order,
    /// Whether `set!` gives what the variable held before, as in MIT Scheme.
    pub gives_previous: bool,
}

#[derive(Debug)]
pub struct Node {
    pub expression: Expression,
    pub origin: Origin,
}

/// Where a piece of code was written.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub node: NodeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// As written; different variables may share a name.
    pub name: Symbol,
    pub assigned: bool,
    /// Whether it may be read before its definition has run, which is an error.
    pub early: bool,
    /// The `define` that a `Let` of this variable stands for.
    pub definition: Option<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Constant {
    /// A value that is not in the heap. Primitives are among these.
    Immediate(Value),
    Slot(Slot),
}

impl Constant {
    pub fn of(slot: Slot) -> Constant {
        if slot.get().is_pointer() { Constant::Slot(slot) } else { Constant::Immediate(slot.get()) }
    }

    #[inline]
    pub fn get(self) -> Value {
        match self {
            Constant::Immediate(value) => value,
            Constant::Slot(slot) => slot.get(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Expression {
    Constant(Constant),
    Local(Var),
    Global(GlobalId),
    /// `define` at the top level, or else `set!`, which needs the variable to be bound.
    SetGlobal {
        global: GlobalId,
        value: Id,
        defining: bool,
    },
    /// The test, the consequent and the alternative.
    If([Id; 3]),
    /// At least one item.
    Sequence(Vec<Id>),
    Let {
        bindings: Vec<(Var, Id)>,
        body: Id,
    },
    /// A `letrec` of lambdas, whose variables are never assigned.
    Fix {
        bindings: Vec<(Var, Id)>,
        body: Id,
    },
    Lambda(Lambda),
    /// The operator, then the operands.
    Call(Vec<Id>),
    /// A new box, promise or environment with these fields.
    Make {
        kind: Kind,
        fields: Vec<Id>,
    },

    // Only before assignment conversion:
    Assign {
        variable: Var,
        value: Id,
    },
    /// The place of an assigned variable, for `(the-environment)`.
    Location(Var),

    // Only after it:
    Unbox(Var),
    SetBox {
        variable: Var,
        value: Id,
    },

    // Only after loops are found:
    /// Evaluates `entry`. In tail position, it and `body` may jump to `body`.
    Loop {
        label: Var,
        parameters: Vec<Var>,
        entry: Id,
        body: Id,
    },
    Jump {
        label: Var,
        arguments: Vec<Id>,
    },
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub name: Option<Symbol>,
    pub clauses: Vec<Clause>,
    /// Whether it belongs to Substep's own library, whose errors are reported at the user's call.
    pub library: bool,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub parameters: Vec<Var>,
    pub arity: Arity,
    pub body: Id,
}

impl Expression {
    pub const UNSPECIFIED: Expression = Expression::immediate(Value::UNSPECIFIED);

    pub const fn immediate(value: Value) -> Expression {
        Expression::Constant(Constant::Immediate(value))
    }

    /// The nodes directly beneath this one.
    pub fn children(&self) -> Vec<Id> {
        use Expression::*;
        match self {
            Constant(_) | Local(_) | Global(_) | Location(_) | Unbox(_) => vec![],
            SetGlobal { value, .. } | Assign { value, .. } | SetBox { value, .. } => vec![*value],
            If(parts) => parts.to_vec(),
            Sequence(parts) | Call(parts) => parts.clone(),
            Make { fields: parts, .. } | Jump { arguments: parts, .. } => parts.clone(),
            Let { bindings, body } | Fix { bindings, body } => {
                bindings.iter().map(|&(_, value)| value).chain([*body]).collect()
            }
            Lambda(lambda) => lambda.clauses.iter().map(|clause| clause.body).collect(),
            Loop { entry, body, .. } => vec![*entry, *body],
        }
    }

    pub fn replace_child(&mut self, old: Id, new: Id) {
        use Expression::*;
        let places: Vec<&mut Id> = match self {
            Constant(_) | Local(_) | Global(_) | Location(_) | Unbox(_) => vec![],
            SetGlobal { value, .. } | Assign { value, .. } | SetBox { value, .. } => vec![value],
            If(parts) => parts.iter_mut().collect(),
            Sequence(parts) | Call(parts) => parts.iter_mut().collect(),
            Make { fields: parts, .. } | Jump { arguments: parts, .. } => {
                parts.iter_mut().collect()
            }
            Let { bindings, body } | Fix { bindings, body } => {
                bindings.iter_mut().map(|(_, value)| value).chain([body]).collect()
            }
            Lambda(lambda) => lambda.clauses.iter_mut().map(|clause| &mut clause.body).collect(),
            Loop { entry, body, .. } => vec![entry, body],
        };
        places.into_iter().filter(|place| **place == old).for_each(|place| *place = new);
    }

    /// Whether the value of `child` is the value of this expression.
    pub fn ends_with(&self, child: Id) -> bool {
        match self {
            Expression::If([test, ..]) => *test != child,
            Expression::Sequence(items) => items.last() == Some(&child),
            Expression::Let { body, .. } | Expression::Fix { body, .. } => *body == child,
            Expression::Loop { .. } => true,
            _ => false,
        }
    }

    /// The variable that this very node reads or changes.
    pub fn variable(&self) -> Option<Var> {
        use Expression::*;
        match *self {
            Local(variable) | Location(variable) | Unbox(variable) => Some(variable),
            Assign { variable, .. } | SetBox { variable, .. } => Some(variable),
            _ => None,
        }
    }

    /// The variables that this very node binds.
    pub fn binds(&self) -> Vec<Var> {
        match self {
            Expression::Let { bindings, .. } | Expression::Fix { bindings, .. } => {
                bindings.iter().map(|&(variable, _)| variable).collect()
            }
            Expression::Lambda(lambda) => {
                lambda.clauses.iter().flat_map(|clause| &clause.parameters).copied().collect()
            }
            Expression::Loop { parameters, .. } => parameters.clone(),
            _ => vec![],
        }
    }

    /// The clause of a lambda that takes one fixed number of arguments.
    pub fn plain_clause(&self) -> Option<&Clause> {
        let Expression::Lambda(lambda) = self else { return None };
        let [clause] = &lambda.clauses[..] else { return None };
        (clause.arity == Arity::exactly(clause.parameters.len())).then_some(clause)
    }
}

impl Core {
    pub fn add(&mut self, expression: Expression, origin: Origin) -> Id {
        self.nodes.push(Node { expression, origin });
        Id(self.nodes.len() as u32 - 1)
    }

    pub fn add_variable(&mut self, name: Symbol) -> Var {
        self.variables.push(Variable { name, assigned: false, early: false, definition: None });
        Var(self.variables.len() as u32 - 1)
    }

    pub fn origin(&self, id: Id) -> Origin {
        self.nodes[id.0 as usize].origin
    }

    /// Puts the node `from`, which is then unused, in the place of `id`.
    pub fn replace(&mut self, id: Id, from: Id) {
        self.nodes.swap(id.0 as usize, from.0 as usize);
    }

    /// `top` and all beneath it, each node before its children.
    pub fn walk(&self, top: Id) -> Vec<Id> {
        self.descend(top).collect()
    }

    /// The same, for a caller that may stop early.
    pub fn descend(&self, top: Id) -> impl Iterator<Item = Id> {
        let mut waiting = vec![top];
        std::iter::from_fn(move || {
            let id = waiting.pop()?;
            waiting.extend(self[id].children().into_iter().rev());
            Some(id)
        })
    }
}

/// How each variable is used, as of when this was made.
pub struct Uses {
    references: Vec<usize>,
    calls: Vec<Vec<Id>>,
}

impl Uses {
    pub fn of(core: &Core) -> Uses {
        let count = core.variables.len();
        let mut uses = Uses { references: vec![0; count], calls: vec![Vec::new(); count] };
        for id in core.walk(core.root) {
            if let Some(variable) = core[id].variable() {
                uses.references[variable.0 as usize] += 1;
            } else if let Expression::Call(parts) = &core[id]
                && let Expression::Local(operator) = core[parts[0]]
            {
                uses.calls[operator.0 as usize].push(id);
            }
        }
        uses
    }

    /// The calls of the procedure `lambda`, bound to `variable`, if nothing else is done with it
    /// and each has the right number of arguments.
    pub fn only_calls(&self, core: &Core, variable: Var, lambda: Id) -> Option<&[Id]> {
        let count = core[lambda].plain_clause()?.parameters.len();
        let calls = &self.calls[variable.0 as usize];
        let fits = |&call: &Id| matches!(&core[call], Expression::Call(p) if p.len() == count + 1);
        let only = calls.len() == self.references[variable.0 as usize] && calls.iter().all(fits);
        only.then_some(calls)
    }
}

impl Index<Id> for Core {
    type Output = Expression;

    fn index(&self, id: Id) -> &Expression {
        &self.nodes[id.0 as usize].expression
    }
}

impl IndexMut<Id> for Core {
    fn index_mut(&mut self, id: Id) -> &mut Expression {
        &mut self.nodes[id.0 as usize].expression
    }
}

impl Index<Var> for Core {
    type Output = Variable;

    fn index(&self, variable: Var) -> &Variable {
        &self.variables[variable.0 as usize]
    }
}

impl IndexMut<Var> for Core {
    fn index_mut(&mut self, variable: Var) -> &mut Variable {
        &mut self.variables[variable.0 as usize]
    }
}

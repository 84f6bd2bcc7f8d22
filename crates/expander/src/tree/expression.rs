//! The kinds of expression.

use substep_runtime::call::Arity;
use substep_runtime::{Slot, Symbol};

use super::{GlobalId, Local, NodeId, ScopeId, Target, VariableId};

/// A *body* is one node: a [`Sequence`] if it has definitions or more than one expression.
#[derive(Debug)]
pub enum Expression {
    /// A quoted or self-evaluating datum. `(begin)`, `define-syntax` and `import` leave the
    /// unspecified value, and `(and)` and `(or)` leave `#t` and `#f`.
    Constant(Slot),
    Local(Local),
    Global(GlobalId),
    Lambda(Lambda),
    /// The operator, then the operands.
    Call(Box<[NodeId]>),
    If(If),
    /// At least one clause.
    Cond(Box<[CondClause]>),
    Case(Case),
    /// At least one operand.
    And(Box<[NodeId]>),
    /// At least one operand.
    Or(Box<[NodeId]>),
    /// Also `(let* () …)`.
    Let(Let),
    NamedLet(NamedLet),
    LetStar(LetStar),
    /// `letrec` and `letrec*`. The body is a sequence of kind [`SequenceKind::Letrec`].
    Letrec {
        scope: ScopeId,
        body: NodeId,
    },
    Sequence(Sequence),
    /// Without a value, the variable is given `Value::DECLARED`.
    Define {
        target: Target,
        value: Option<NodeId>,
    },
    Assign {
        target: Target,
        value: NodeId,
    },
    DefineRecord(Box<DefineRecord>),
    /// `delay`, or if `chained`, `delay-force`. The thunk is a hidden lambda.
    Delay {
        thunk: NodeId,
        chained: bool,
    },
    /// A quasiquotation with at least one part to evaluate.
    Quasi(Box<Quasi>),
    Derived(Box<Derived>),
    /// `(the-environment)`. The number is the expander's, for when `eval` is given the result.
    TheEnvironment(u32),
}

/// `lambda` has one clause; `case-lambda` has any number.
#[derive(Debug)]
pub struct Lambda {
    /// The variable whose `define`, `letrec` or named `let` has this as its value.
    pub name: Option<Symbol>,
    pub clauses: Box<[Clause]>,
    /// A thunk that the user did not write, such as `delay`'s. Calling it is no step of its own.
    pub hidden: bool,
}

/// The parameters are the scope's first variables: required, `#!optional`, then the rest.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub scope: ScopeId,
    pub required: u32,
    pub optional: u32,
    pub rest: bool,
    pub body: NodeId,
}

#[derive(Clone, Copy, Debug)]
pub struct If {
    pub test: NodeId,
    pub consequent: NodeId,
    pub alternative: Option<NodeId>,
}

#[derive(Clone, Copy, Debug)]
pub struct CondClause {
    /// `None` for `else`.
    pub test: Option<NodeId>,
    pub then: Then,
}

/// What a chosen clause does.
#[derive(Clone, Copy, Debug)]
pub enum Then {
    /// `(test)` gives the value of the test.
    Value,
    Body(NodeId),
    /// `(test => receiver)`
    Receiver(NodeId),
}

#[derive(Debug)]
pub struct Case {
    pub key: NodeId,
    pub clauses: Box<[CaseClause]>,
}

#[derive(Clone, Copy, Debug)]
pub struct CaseClause {
    /// A list, or `None` for `else`.
    pub data: Option<Slot>,
    pub then: Then,
}

/// The values are evaluated outside the scope, and bound to its first variables.
#[derive(Debug)]
pub struct Let {
    pub scope: ScopeId,
    pub values: Box<[NodeId]>,
    pub body: NodeId,
}

/// The values are evaluated outside the scope, whose one variable is bound to the procedure.
#[derive(Debug)]
pub struct NamedLet {
    pub scope: ScopeId,
    pub values: Box<[NodeId]>,
    /// A lambda, inside the scope.
    pub procedure: NodeId,
}

/// At least one binding. Each value is bound to the first variable of a scope of its own.
#[derive(Debug)]
pub struct LetStar {
    pub bindings: Box<[(ScopeId, NodeId)]>,
    pub body: NodeId,
}

/// At least one item.
#[derive(Debug)]
pub struct Sequence {
    pub kind: SequenceKind,
    pub items: Box<[NodeId]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SequenceKind {
    /// The user wrote `begin`. Only at the top level does it hold definitions.
    Begin,
    /// The body of a procedure, a `let` or a clause. Any definitions are among its own items.
    Body,
    /// A definition for each binding, then one more item, the body.
    Letrec { star: bool },
}

/// `define-record-type`
#[derive(Debug)]
pub struct DefineRecord {
    /// The argument of `%make-record-type`.
    pub description: Slot,
    /// The type, then each of its procedures in the order of the description.
    pub targets: Box<[Target]>,
}

/// The parts are evaluated as operands are; then one step fills in the template.
#[derive(Debug)]
pub struct Quasi {
    pub template: Template,
    pub parts: Box<[NodeId]>,
}

/// Nested quasiquotations are plain data here: `(quasiquote …)` and `(unquote …)` lists.
#[derive(Debug)]
pub enum Template {
    Constant(Slot),
    /// `,part`
    Insert(usize),
    /// `,@part`, only as an element of a list or vector.
    Splice(usize),
    List {
        elements: Vec<Template>,
        tail: Box<Template>,
    },
    Vector(Vec<Template>),
}

/// A macro use that can be shown as written. Any other is replaced by its bare expansion.
#[derive(Debug)]
pub struct Derived {
    pub written: Written,
    pub expansion: NodeId,
    /// The user's top-level macros that the expansion went through, by name and serial number.
    /// Those of an operand that has such a node of its own may be left out.
    pub macros: Box<[(Symbol, u32)]>,
}

/// The text of a macro use. It expands to the same effect after its variables are renamed and
/// its expressions replaced by others with the same meaning.
#[derive(Debug)]
pub enum Written {
    /// A part that became this expression, or definition, somewhere in the expansion.
    Expression(NodeId),
    /// An identifier that the expansion binds.
    Binder(VariableId),
    /// An identifier that the expansion assigns or defines.
    Target(Target),
    /// The macro's name, `else`, or another identifier that must mean what it does at top level.
    Keyword(Symbol),
    /// Data, to be written without a quotation mark.
    Datum(Slot),
    List {
        elements: Vec<Written>,
        tail: Option<Box<Written>>,
    },
}

impl Written {
    /// The parts that became expressions.
    pub fn expressions(&self) -> impl Iterator<Item = NodeId> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            loop {
                match waiting.pop()? {
                    Written::Expression(node) => return Some(*node),
                    Written::List { elements, tail } => {
                        waiting.extend(elements.iter().chain(tail.as_deref()))
                    }
                    _ => {}
                }
            }
        })
    }
}

impl Clause {
    #[inline(always)]
    pub fn arity(&self) -> Arity {
        Arity {
            required: self.required as usize,
            optional: self.optional as usize,
            rest: self.rest,
        }
    }
}

impl Expression {
    /// The nodes directly beneath this one, in the order of the text.
    pub fn children(&self) -> Vec<NodeId> {
        let then = |then: Then| match then {
            Then::Value => None,
            Then::Body(node) | Then::Receiver(node) => Some(node),
        };
        match self {
            Expression::Constant(_)
            | Expression::Local(_)
            | Expression::Global(_)
            | Expression::DefineRecord(_)
            | Expression::TheEnvironment(_) => vec![],
            Expression::Lambda(lambda) => lambda.clauses.iter().map(|c| c.body).collect(),
            Expression::Call(parts) | Expression::And(parts) | Expression::Or(parts) => {
                parts.to_vec()
            }
            Expression::If(node) => {
                [node.test, node.consequent].into_iter().chain(node.alternative).collect()
            }
            Expression::Cond(clauses) => {
                clauses.iter().flat_map(|c| c.test.into_iter().chain(then(c.then))).collect()
            }
            Expression::Case(node) => {
                let branches = node.clauses.iter().filter_map(|c| then(c.then));
                [node.key].into_iter().chain(branches).collect()
            }
            Expression::Let(node) => [&node.values[..], &[node.body]].concat(),
            Expression::NamedLet(node) => [&node.values[..], &[node.procedure]].concat(),
            Expression::LetStar(node) => {
                node.bindings.iter().map(|&(_, value)| value).chain([node.body]).collect()
            }
            Expression::Letrec { body, .. } => vec![*body],
            Expression::Sequence(node) => node.items.to_vec(),
            Expression::Define { value, .. } => value.iter().copied().collect(),
            Expression::Assign { value, .. } => vec![*value],
            Expression::Delay { thunk, .. } => vec![*thunk],
            Expression::Quasi(node) => node.parts.to_vec(),
            Expression::Derived(node) => vec![node.expansion],
        }
    }
}

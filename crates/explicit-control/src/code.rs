//! The expressions that the machine evaluates: the book's forms, and four that need no stack.
//!
//! They are kept off the heap. `exp` holds the number of an expression, and `unev` a position in a
//! row of them.

use rustc_hash::FxHashMap;
use substep_expander::tree::{GlobalId, NodeId, ScopeId};
use substep_runtime::call::Arity;
use substep_runtime::{Slot, Symbol, Value};

#[derive(Clone, Copy)]
pub struct Id(usize);

/// The expressions from here to the end of a row.
#[derive(Clone, Copy)]
pub struct Row(usize);

/// A number that tells one `lambda`'s frames from all others, and indexes [`Code::shapes`].
pub type Shape = usize;

#[derive(Clone, Copy)]
pub enum Variable {
    Local { shape: Shape, index: usize },
    Global(GlobalId),
}

#[derive(Clone, Copy)]
pub struct Clause {
    pub shape: Shape,
    pub arity: Arity,
    pub body: Row,
}

pub enum Expression {
    /// Numbers, strings and the like, and the primitives that derived forms call.
    SelfEvaluating(Slot),
    Quoted(Slot),
    Variable(Variable),
    /// The target is a row of one variable, so that `unev` can hold it.
    Assignment {
        target: Row,
        value: Id,
    },
    Definition {
        target: Row,
        value: Id,
    },
    If([Id; 3]),
    Lambda {
        name: Option<Symbol>,
        clauses: Vec<Clause>,
    },
    Begin(Row),
    Application {
        operator: Id,
        operands: Row,
    },

    Declaration(Variable),
    Delay {
        thunk: Id,
        chained: bool,
    },
    RecordDefinition {
        description: Slot,
        targets: Vec<Variable>,
    },
    TheEnvironment(u32),
}

#[derive(Default)]
pub struct Code {
    /// Each with the node of the expander's that it was made from.
    expressions: Vec<(Expression, NodeId)>,
    /// One row after another, each ended by `None`.
    rows: Vec<Option<Id>>,
    /// The names in a frame of each shape.
    pub shapes: Vec<Vec<Symbol>>,
    pub scopes: FxHashMap<ScopeId, Shape>,
}

impl Code {
    pub fn add(&mut self, expression: Expression, origin: NodeId) -> Id {
        self.expressions.push((expression, origin));
        Id(self.expressions.len() - 1)
    }

    pub fn add_row(&mut self, items: &[Id]) -> Row {
        let row = Row(self.rows.len());
        self.rows.extend(items.iter().copied().map(Some).chain([None]));
        row
    }

    pub fn add_shape(&mut self, names: Vec<Symbol>) -> Shape {
        self.shapes.push(names);
        self.shapes.len() - 1
    }

    pub fn get(&self, id: impl Into<Id>) -> &Expression {
        &self.expressions[id.into().0].0
    }

    pub fn origin(&self, id: impl Into<Id>) -> NodeId {
        self.expressions[id.into().0].1
    }

    pub fn items(&self, row: impl Into<Row>) -> impl Iterator<Item = Id> {
        self.rows[row.into().0..].iter().map_while(|&item| item)
    }
}

impl Row {
    pub fn rest(self) -> Row {
        Row(self.0 + 1)
    }
}

/// The number in a register that the controller has put one in.
pub fn number(value: Value) -> usize {
    value.as_index().expect("the controller keeps code and data in different registers")
}

impl From<Value> for Id {
    fn from(value: Value) -> Id {
        Id(number(value))
    }
}

impl From<Id> for Value {
    fn from(id: Id) -> Value {
        Value::index(id.0)
    }
}

impl From<Value> for Row {
    fn from(value: Value) -> Row {
        Row(number(value))
    }
}

impl From<Row> for Value {
    fn from(row: Row) -> Value {
        Value::index(row.0)
    }
}

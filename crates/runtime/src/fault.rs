//! What went wrong in one operation. A fault holds values, so an engine turns it at once into a
//! condition for the program's handler, or into an [`Error`] for the user.

use crate::{Error, Symbol, Value};

pub type Outcome<T = Value> = Result<T, Fault>;

/// Boxed, so that an [`Outcome`] fits in two registers.
#[derive(Debug)]
pub struct Fault(pub Box<Problem>);

#[derive(Debug)]
pub enum Problem {
    /// `expected` fits in "car needs …", as "a pair" does.
    WrongType {
        expected: &'static str,
        found: Value,
    },
    OutOfRange {
        found: Value,
    },
    DivisionByZero,
    /// The call has the wrong number of arguments. `most` is `None` if there is no upper bound.
    Arity {
        least: usize,
        most: Option<usize>,
    },
    NotAProcedure,
    Unbound(Symbol),
    /// A variable was used before its definition ran.
    Unassigned(Symbol),
    File(String),
    Other {
        message: String,
        irritants: Vec<Value>,
    },
    /// The program raised this, and no handler is left.
    Uncaught(Value),
    /// Already in words. Handlers can catch read, syntax and run errors, but no other kind.
    Error(Error),
}

impl Fault {
    #[cold]
    pub fn wrong_type(expected: &'static str, found: Value) -> Fault {
        Problem::WrongType { expected, found }.into()
    }

    #[cold]
    pub fn out_of_range(found: Value) -> Fault {
        Problem::OutOfRange { found }.into()
    }

    #[cold]
    pub fn other(message: impl Into<String>, irritants: &[Value]) -> Fault {
        Problem::Other { message: message.into(), irritants: irritants.to_vec() }.into()
    }
}

impl From<Problem> for Fault {
    #[cold]
    fn from(problem: Problem) -> Fault {
        Fault(Box::new(problem))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Fault {
        Problem::Error(error).into()
    }
}

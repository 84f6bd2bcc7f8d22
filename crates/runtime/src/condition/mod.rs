//! Error objects, and the two things a [`Fault`] can become: a condition for the program's
//! handler, or an [`Error`] for the user.

mod call;
mod explain;
mod mit;
mod racket;
pub(crate) mod types;

use crate::fault::Problem;
use crate::layout::condition::{IRRITANTS, MESSAGE};
use crate::{
    Dialect, Error, ErrorKind, Fault, Heap, Kind, Object, Runtime, Symbol, Value, printer,
};
use call::Call;
pub use racket::exception_type;
pub(crate) use racket::is_exception_of;

pub(crate) const FILE_ERROR: &str = "file-operation-error";
pub(crate) const READ_ERROR: &str = "read-error";
const SIMPLE_ERROR: &str = "simple-error";

/// The built-in procedures that can tell a condition from one that `error` made with its words,
/// besides `file-error?` and `read-error?`.
pub const TYPE_OBSERVERS: &[&str] = &[
    "access-condition",
    "bind-condition-handler",
    "condition-accessor",
    "condition-of-type?",
    "condition-predicate",
    "condition/type",
    "make-condition-type",
];

/// What `error` raises. As in MIT Scheme, it raises a condition as it is.
pub fn make_error(heap: &mut Heap, message: Value, irritants: Value) -> Value {
    if message.is(Kind::Condition) && irritants.is_null() {
        return message;
    }
    let kind = Symbol::new(SIMPLE_ERROR).into();
    heap.object(Kind::Condition, &[message, irritants, kind, Value::FALSE, Value::NULL]).into()
}

/// The message and then the irritants, as `condition/report-string` gives them.
pub fn report(runtime: &Runtime, condition: Object) -> String {
    report_with(runtime, condition, printer::write, runtime.heap.largest_object())
}

fn report_with(
    runtime: &Runtime,
    condition: Object,
    write: fn(&Runtime, Value) -> String,
    longest: usize,
) -> String {
    let message = condition.get(MESSAGE);
    let mut text = match message.as_kind(Kind::String) {
        Some(string) => runtime.heap.text(string),
        // MIT Scheme takes a message that is no string for one more irritant.
        None if runtime.settings.dialect == Dialect::Mit => format!(" {}", write(runtime, message)),
        None => write(runtime, message),
    };
    // The program can get at the list, and so can bend it into a ring.
    let irritants = condition.get(IRRITANTS);
    for irritant in irritants.elements().take(irritants.list_length().unwrap_or(1)) {
        if text.len() > longest {
            return text + " ...";
        }
        text.push(' ');
        text.push_str(&write(runtime, irritant));
    }
    text
}

impl Fault {
    /// The error in a student's words. `call` is the failing operator and its arguments, or empty.
    pub fn explain(self, runtime: &Runtime, call: &[Value]) -> Error {
        runtime.unless_end_of_input(explain::explain(&self.0, &Call::new(runtime, call)))
    }

    /// What a handler is given, or `None` if no handler may catch this.
    pub fn to_condition(&self, runtime: &mut Runtime, call: &[Value]) -> Option<Value> {
        let (kind, datum) = classify(&self.0)?;
        let call = Call::new(runtime, call);
        let explanation = explain::explain(&self.0, &call);
        let (message, irritants) = match &*self.0 {
            Problem::Other { message, irritants } => (message.clone(), &irritants[..]),
            problem => {
                let wording = match runtime.settings.dialect {
                    Dialect::R7rs => None,
                    Dialect::Mit => mit::wording(problem, &call),
                    Dialect::Racket | Dialect::Sicp => racket::wording(problem, &call),
                };
                (wording.unwrap_or_else(|| explanation.message.clone()), &[][..])
            }
        };
        let heap = &mut runtime.heap;
        let lines = std::iter::once(&explanation.message).chain(&explanation.hints);
        let lines: Vec<Value> = lines.map(|line| heap.string(line)).collect();
        let kind = Symbol::new(kind).into();
        let fields = [heap.string(&message), heap.list(irritants), kind, datum, heap.list(&lines)];
        Some(heap.object(Kind::Condition, &fields).into())
    }
}

/// The kind and the datum of the condition, if there is to be one.
fn classify(problem: &Problem) -> Option<(&'static str, Value)> {
    Some(match problem {
        Problem::WrongType { found, .. } => ("wrong-type-argument", *found),
        Problem::OutOfRange { found } => ("bad-range-argument", *found),
        Problem::DivisionByZero => ("divide-by-zero", Value::FALSE),
        Problem::Arity { .. } => ("wrong-number-of-arguments", Value::FALSE),
        Problem::NotAProcedure => ("inapplicable-object", Value::FALSE),
        Problem::Unbound(name) => ("unbound-variable", (*name).into()),
        Problem::Unassigned(name) => ("unassigned-variable", (*name).into()),
        Problem::File(_) => (FILE_ERROR, Value::FALSE),
        Problem::Other { .. } => (SIMPLE_ERROR, Value::FALSE),
        Problem::Uncaught(_) => return None,
        Problem::Error(error) => match error.kind {
            ErrorKind::Read | ErrorKind::Incomplete => (READ_ERROR, Value::FALSE),
            ErrorKind::Syntax => ("ill-formed-special-form", Value::FALSE),
            ErrorKind::Run => (SIMPLE_ERROR, Value::FALSE),
            _ => return None,
        },
    })
}

//! What each `(op …)` of the controller does. None of them pushes or pops.

use substep_engine::Semantics;
use substep_library::Private;
use substep_runtime::call::{BuiltIn, expect};
use substep_runtime::fault::Outcome;
use substep_runtime::layout::{closure, promise};
use substep_runtime::primitive::Control;
use substep_runtime::{Kind, Value, record};

use crate::code::{Expression, Id, Row, Variable};
use crate::procedures::{
    control_of, crosses_winds, entry_of, eval_frames, is_primitive, spread_arguments,
};
use crate::{Register, RegisterMachine};

/// Takes the contents of the registers that the instruction names.
pub type Operation = fn(&mut RegisterMachine, &[Value]) -> Outcome;

/// An operation that asks whether an expression is of some form.
macro_rules! is {
    ($form:pat) => {
        |machine, given| Ok(matches!(machine.code.get(given[0]), $form).into())
    };
}

/// An operation that takes a part of an expression.
macro_rules! part {
    ($form:pat => $part:expr) => {
        |machine, given| match *machine.code.get(given[0]) {
            $form => Ok($part),
            _ => unreachable!("the controller has tested the expression's form"),
        }
    };
}

pub fn named(name: &str) -> Operation {
    let found = syntax(name).or_else(|| variables(name)).or_else(|| procedures(name));
    found
        .or_else(|| control(name))
        .or_else(|| compiled(name))
        .expect("the controller uses only these operations")
}

fn syntax(name: &str) -> Option<Operation> {
    use Expression::*;
    Some(match name {
        "self-evaluating?" => is!(SelfEvaluating(_)),
        "variable?" => is!(Variable(_)),
        "quoted?" => is!(Quoted(_)),
        "assignment?" => is!(Assignment { .. }),
        "definition?" => is!(Definition { .. }),
        "if?" => is!(If(_)),
        "lambda?" => is!(Lambda { .. }),
        "begin?" => is!(Begin(_)),
        "application?" => is!(Application { .. }),
        "constant-value" => part!(SelfEvaluating(slot) | Quoted(slot) => slot.get()),
        "target" => part!(Assignment { target, .. } | Definition { target, .. } => target.into()),
        "new-value" => part!(Assignment { value, .. } | Definition { value, .. } => value.into()),
        "if-test" => part!(If(parts) => parts[0].into()),
        "if-consequent" => part!(If(parts) => parts[1].into()),
        "if-alternative" => part!(If(parts) => parts[2].into()),
        "begin-actions" => part!(Begin(actions) => actions.into()),
        "operator" => part!(Application { operator, .. } => operator.into()),
        "operands" => part!(Application { operands, .. } => operands.into()),
        "none?" => |machine, given| Ok(machine.code.items(given[0]).next().is_none().into()),
        "only-one?" => |machine, given| Ok(machine.code.items(given[0]).nth(1).is_none().into()),
        "first" => |machine, given| Ok(machine.first(given[0]).into()),
        "rest" => |_, given| Ok(Row::from(given[0]).rest().into()),
        _ => return None,
    })
}

fn variables(name: &str) -> Option<Operation> {
    Some(match name {
        "lookup" => |machine, given| machine.lookup(machine.variable(given[0].into()), given[1]),
        "assign!" => |machine, given| machine.assign(machine.target(given[0]), given[1], given[2]),
        "define!" => {
            |machine, given| Ok(machine.define(machine.target(given[0]), given[1], given[2]))
        }
        "evaluate-at-once" => |machine, given| Ok(machine.evaluate_at_once(given[0], given[1])),
        _ => return None,
    })
}

fn procedures(name: &str) -> Option<Operation> {
    Some(match name {
        "true?" => |_, given| Ok(given[0].is_true().into()),
        "list" => |machine, given| Ok(machine.runtime.heap.list(given)),
        "add-argument" => |machine, given| Ok(machine.add_argument(given[0], given[1])),
        "first-argument" => |_, given| Ok(argument(given[0], 0)),
        "second-argument" => |_, given| Ok(argument(given[0], 1)),
        "make-procedure" => |machine, given| Ok(machine.make_procedure(given[0].into(), given[1])),
        "primitive-procedure?" => |_, given| Ok(is_primitive(given[0]).into()),
        "compound-procedure?" => |_, given| Ok(given[0].is(Kind::Closure).into()),
        "apply-primitive" => |machine, given| machine.apply_primitive(given[0], given[1]),
        "bind-arguments" => |machine, given| machine.bind_arguments(given[0], given[1]),
        "procedure-body" => |machine, given| Ok(machine.clause(given[0], given[1])?.body.into()),
        _ => return None,
    })
}

fn control(name: &str) -> Option<Operation> {
    Some(match name {
        "check-call" => {
            |_, given| BuiltIn::of(given[0], given[1].elements().count()).map(|_| given[0])
        }
        "continuation?" => |_, given| Ok(given[0].is(Kind::Continuation).into()),
        "call/cc?" => |_, given| Ok((control_of(given[0]) == Some(Control::CallCc)).into()),
        "resume?" => |_, given| Ok((control_of(given[0]) == Some(Control::Resume)).into()),
        "eval?" => |_, given| {
            Ok(matches!(control_of(given[0]), Some(Control::Eval | Control::EvalForm)).into())
        },
        "spread-arguments" => {
            |machine, given| spread_arguments(&mut machine.runtime.heap, given[0], given[1])
        }
        "as-result" => |machine, given| {
            Ok(machine.runtime.heap.values(&given[0].elements().collect::<Vec<_>>()))
        },
        "current-continuation" => |machine, _| Ok(machine.current_continuation()),
        "crosses-winds?" => |machine, given| Ok(crosses_winds(&machine.runtime, given[0]).into()),
        "reinstate!" => |machine, given| machine.reinstate(given[0]),
        "library-rewind" => |machine, _| Ok(machine.library_procedure(Private::Rewind)),
        "library-raise" => |machine, _| Ok(machine.library_procedure(Private::Raise)),
        "expand" => |machine, given| Ok(machine.expand_argument(given[0], given[1])?.into()),
        "eval-environment" => |_, given| eval_frames(given[0], given[1]),
        _ => return None,
    })
}

/// What only compiled code uses, and the book's names for some of the above.
fn compiled(name: &str) -> Option<Operation> {
    Some(match name {
        "lookup-variable-value" => named("lookup"),
        "set-variable-value!" => named("assign!"),
        "define-variable!" => named("define!"),
        "apply-primitive-procedure" => named("apply-primitive"),
        "false?" => |_, given| Ok((!given[0].is_true()).into()),
        "cons" => |machine, given| Ok(machine.runtime.heap.cons(given[0], given[1])),
        "make-compiled-procedure" => |machine, given| {
            Ok(machine.make_compiled_procedure(given[2].into(), given[0], given[1]))
        },
        "compiled-procedure?" => |_, given| Ok(entry_of(given[0]).is_some().into()),
        "compiled-procedure-entry" => |machine, given| {
            Ok(entry_of(given[0])
                .unwrap_or_else(|| Value::index(machine.controller.address("apply-from-compiled"))))
        },
        "compiled-procedure-env" => {
            |_, given| Ok(expect(given[0], Kind::Closure, "a procedure")?.get(closure::ENVIRONMENT))
        }
        // The procedure is still in `proc`, and knows its parameters.
        "extend-environment" => {
            |machine, given| machine.bind_arguments(machine.get(Register::Proc), given[1])
        }
        _ => return None,
    })
}

/// `#!default` if there are too few.
fn argument(arguments: Value, index: usize) -> Value {
    arguments.elements().nth(index).unwrap_or(Value::DEFAULT)
}

impl RegisterMachine {
    pub(crate) fn first(&self, row: Value) -> Id {
        self.code.items(row).next().expect("the controller has tested that there is one")
    }

    fn variable(&self, id: Id) -> Variable {
        match self.code.get(id) {
            Expression::Variable(variable) => *variable,
            _ => unreachable!("the controller has tested the expression's form"),
        }
    }

    fn target(&self, row: Value) -> Variable {
        self.variable(self.first(row))
    }

    fn evaluate_at_once(&mut self, expression: Value, environment: Value) -> Value {
        match *self.code.get(expression) {
            Expression::Declaration(variable) => {
                self.define(variable, Value::DECLARED, environment)
            }
            Expression::Delay { thunk, chained } => {
                let state = if chained { promise::CHAINED } else { promise::DELAYED };
                let thunk = self.make_procedure(thunk, environment);
                self.runtime.heap.object(Kind::Promise, &[state, thunk]).into()
            }
            Expression::TheEnvironment(number) => {
                let fields = [Value::fixnum(number.into()), environment];
                self.runtime.heap.object(Kind::Environment, &fields).into()
            }
            Expression::RecordDefinition { description, ref targets } => {
                let new_type = record::make_type(&mut self.runtime.heap, description.get());
                for (position, target) in targets.clone().into_iter().enumerate() {
                    let procedure = position.checked_sub(1).map(|i| record::procedure(new_type, i));
                    self.define(target, procedure.unwrap_or(new_type.into()), environment);
                }
                Value::UNSPECIFIED
            }
            _ => unreachable!("the controller has tested for every other form"),
        }
    }
}

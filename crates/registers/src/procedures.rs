//! The operations on each kind of procedure: compound, primitive, continuation, `apply` and `eval`.

use substep_runtime::fault::{Outcome, Problem};
use substep_runtime::layout::{closure, continuation};
use substep_runtime::primitive::{Action, Control};
use substep_runtime::{Datum, DynamicState, Fault, Heap, Kind, Object, Runtime, SourceId};
use substep_runtime::{Value, record};

use crate::code::{Clause, Expression, Id, number};
use crate::operations::argument;
use crate::{RegisterMachine, environment};

/// After the fields that every engine gives a closure: the machine's own `lambda`.
pub const LAMBDA: usize = closure::ENVIRONMENT + 1;
/// After those of every continuation: the depth of its stack.
const DEPTH: usize = continuation::STACK + 1;

pub fn control_of(procedure: Value) -> Option<Control> {
    match procedure.as_primitive()?.get().action {
        // Reading a file's text needs nothing of the controller.
        Action::Control(control) if control != Control::ReadSource => Some(control),
        _ => None,
    }
}

pub fn is_primitive(procedure: Value) -> bool {
    procedure.as_primitive().is_some() && control_of(procedure).is_none()
        || procedure.is(Kind::RecordProcedure)
        || procedure.is(Kind::Parameter)
}

/// The arguments that `apply` passes on. The last is a list, or for the library, multiple values.
pub fn spread_arguments(heap: &mut Heap, procedure: Value, arguments: Value) -> Outcome {
    let mut spread: Vec<Value> = arguments.elements().skip(1).collect();
    let last = spread.pop().unwrap_or(Value::NULL);
    if control_of(procedure) == Some(Control::Apply) {
        last.list_length().ok_or_else(|| Fault::wrong_type("a list", last))?;
        spread.extend(last.elements());
    } else if let Some(values) = last.as_kind(Kind::Values) {
        spread.extend(values.fields());
    } else {
        spread.push(last);
    }
    Ok(heap.list(&spread))
}

pub fn crosses_winds(runtime: &Runtime, k: Value) -> bool {
    k.as_object().is_some_and(|k| k.get(continuation::WINDS) != runtime.dynamic.winds)
}

fn expect(value: Value, kind: Kind, expected: &'static str) -> Outcome<Object> {
    value.as_kind(kind).ok_or_else(|| Fault::wrong_type(expected, value))
}

impl RegisterMachine {
    fn lambda(&self, id: Id) -> (Value, &[Clause]) {
        match self.code.get(id) {
            Expression::Lambda { name, clauses } => {
                (name.map_or(Value::FALSE, Into::into), clauses)
            }
            _ => unreachable!("procedures are made from lambdas only"),
        }
    }

    pub(crate) fn make_procedure(&mut self, lambda: Id, environment: Value) -> Value {
        let node = Value::fixnum(self.code.origin(lambda).0.into());
        let fields = [self.lambda(lambda).0, node, environment, lambda.into()];
        self.runtime.heap.object(Kind::Closure, &fields).into()
    }

    /// The first clause of a compound procedure that takes these arguments.
    pub(crate) fn clause(&self, procedure: Value, arguments: Value) -> Outcome<Clause> {
        let lambda = expect(procedure, Kind::Closure, "a compound procedure")?.get(LAMBDA);
        let (clauses, given) = (self.lambda(lambda.into()).1, arguments.elements().count());
        let most = |clause: &Clause| (!clause.rest).then_some(clause.required + clause.optional);
        let accepts = |c: &&Clause| given >= c.required && most(c).is_none_or(|most| given <= most);
        clauses.iter().find(accepts).copied().ok_or_else(|| {
            let least = clauses.iter().map(|clause| clause.required).min().unwrap_or_default();
            let most = clauses.iter().try_fold(0, |so_far, clause| Some(most(clause)?.max(so_far)));
            Problem::Arity { least, most }.into()
        })
    }

    pub(crate) fn bind_arguments(&mut self, procedure: Value, arguments: Value) -> Outcome {
        let clause = self.clause(procedure, arguments)?;
        let parent = expect(procedure, Kind::Closure, "a procedure")?.get(closure::ENVIRONMENT);
        let (heap, named) = (&mut self.runtime.heap, clause.required + clause.optional);
        let mut values: Vec<Value> = arguments.elements().collect();
        let rest = heap.list(values.get(named..).unwrap_or_default());
        values.resize(named, Value::DEFAULT);
        values.extend(clause.rest.then_some(rest));
        let size = self.code.shapes[clause.shape].len();
        Ok(environment::extend(heap, parent, clause.shape, size, &values))
    }

    pub(crate) fn apply_primitive(&mut self, procedure: Value, arguments: Value) -> Outcome {
        let given: Vec<Value> = arguments.elements().collect();
        if let Some(record_procedure) = procedure.as_kind(Kind::RecordProcedure) {
            return record::apply(&mut self.runtime, record_procedure, &given);
        }
        if let Some(parameter) = procedure.as_kind(Kind::Parameter) {
            let value = given.is_empty().then(|| self.runtime.parameter_value(parameter));
            return value.ok_or_else(|| Problem::Arity { least: 0, most: Some(0) }.into());
        }
        self.check_call(procedure, arguments)?;
        match procedure.as_primitive().map(|primitive| primitive.get().action) {
            Some(Action::Pure(run) | Action::Effect(run)) => run(&mut self.runtime, &given),
            _ => self.read_source(given[0]),
        }
    }

    /// That the procedure is a primitive, and takes so many arguments.
    pub(crate) fn check_call(&self, procedure: Value, arguments: Value) -> Outcome {
        let primitive = procedure.as_primitive().ok_or(Problem::NotAProcedure)?;
        primitive.get().check_arity(arguments.elements().count())?;
        Ok(Value::UNSPECIFIED)
    }

    pub(crate) fn current_continuation(&mut self) -> Value {
        let DynamicState { winds, handlers, parameters } = self.runtime.dynamic;
        let fields = [winds, handlers, parameters, self.stack.top, Value::index(self.stack.depth)];
        self.runtime.heap.object(Kind::Continuation, &fields).into()
    }

    pub(crate) fn reinstate(&mut self, k: Value) -> Outcome {
        let k = expect(k, Kind::Continuation, "a continuation")?;
        self.runtime.dynamic = DynamicState {
            winds: k.get(continuation::WINDS),
            handlers: k.get(continuation::HANDLERS),
            parameters: k.get(continuation::PARAMETERS),
        };
        (self.stack.top, self.stack.depth) = (k.get(continuation::STACK), number(k.get(DEPTH)));
        let deepest = &mut self.stack.statistics.maximum_depth;
        *deepest = self.stack.depth.max(*deepest);
        Ok(Value::UNSPECIFIED)
    }

    fn read_source(&mut self, name: Value) -> Outcome {
        let name = self.runtime.heap.text(expect(name, Kind::String, "a file name")?);
        Ok(Value::fixnum(self.runtime.load_source(&name, self.span())?.0.into()))
    }

    /// The expression that `eval` was given, or the form that `load` has come to.
    pub(crate) fn expand_argument(&mut self, procedure: Value, arguments: Value) -> Outcome<Id> {
        let (first, second) = (argument(arguments, 0), argument(arguments, 1));
        let form = if control_of(procedure) == Some(Control::EvalForm) {
            self.runtime.sources.forms(SourceId(number(first) as u32))[number(second)].clone()
        } else {
            Datum::from_value(&mut self.runtime.heap, first)
        };
        let environment = self.eval_environment(procedure, arguments)?.0;
        let node = self.expander.expand_in(&mut self.runtime, &form, environment);
        Ok(self.prepare(node)?)
    }

    /// The expander's number for the environment that `eval` was given, and its frames.
    pub(crate) fn eval_environment(&mut self, eval: Value, given: Value) -> Outcome<(u32, Value)> {
        let place = argument(given, 1);
        if place == Value::DEFAULT || control_of(eval) == Some(Control::EvalForm) {
            return Ok((0, environment::GLOBAL));
        }
        let place = expect(place, Kind::Environment, "an environment")?;
        Ok((self.expander.environment_number(&mut self.runtime, place), place.get(1)))
    }
}

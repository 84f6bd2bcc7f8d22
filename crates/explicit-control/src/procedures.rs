//! The operations on each kind of procedure: compound, primitive, continuation, `apply` and `eval`.

use substep_engine::{Semantics, eval_environment};
use substep_runtime::call::{Arity, BuiltIn, expect};
use substep_runtime::fault::Outcome;
use substep_runtime::layout::{closure, continuation};
use substep_runtime::primitive::{Action, Control};
use substep_runtime::{DynamicState, Heap, Kind, Runtime, Value, call};

use crate::code::{Clause, Expression, Id, number};
use crate::{RegisterMachine, environment};

/// After the fields that every engine gives a closure: the machine's own `lambda`.
pub const LAMBDA: usize = closure::ENVIRONMENT + 1;
/// A compiled procedure has the address of its code too.
const ENTRY: usize = LAMBDA + 1;
/// After those of every continuation: the depth of its stack.
const DEPTH: usize = continuation::STACK + 1;

pub fn control_of(procedure: Value) -> Option<Control> {
    match procedure.as_primitive()?.get().action {
        // Reading a file's text needs nothing of the controller.
        Action::Control(control) if control != Control::ReadSource => Some(control),
        _ => None,
    }
}

pub fn entry_of(procedure: Value) -> Option<Value> {
    procedure.as_kind(Kind::Closure).filter(|it| it.len() > ENTRY).map(|it| it.get(ENTRY))
}

pub fn is_primitive(procedure: Value) -> bool {
    procedure.as_primitive().is_some() && control_of(procedure).is_none()
        || procedure.is(Kind::RecordProcedure)
        || procedure.is(Kind::Parameter)
}

/// The arguments that `apply` passes on.
pub fn spread_arguments(heap: &mut Heap, procedure: Value, arguments: Value) -> Outcome {
    let mut spread: Vec<Value> = arguments.elements().skip(1).collect();
    let last = spread.pop().unwrap_or(Value::NULL);
    spread.extend(call::spread(control_of(procedure).unwrap_or(Control::Apply), last)?);
    Ok(heap.list(&spread))
}

pub fn crosses_winds(runtime: &Runtime, k: Value) -> bool {
    k.as_object().is_some_and(|k| runtime.dynamic.must_rewind(k))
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

    pub(crate) fn make_compiled_procedure(
        &mut self,
        lambda: Id,
        entry: Value,
        environment: Value,
    ) -> Value {
        let node = Value::fixnum(self.code.origin(lambda).0.into());
        let fields = [self.lambda(lambda).0, node, environment, lambda.into(), entry];
        self.runtime.heap.object(Kind::Closure, &fields).into()
    }

    /// The first clause of a compound procedure that takes these arguments.
    pub(crate) fn clause(&self, procedure: Value, arguments: Value) -> Outcome<Clause> {
        let lambda = expect(procedure, Kind::Closure, "a compound procedure")?.get(LAMBDA);
        let (clauses, given) = (self.lambda(lambda.into()).1, arguments.elements().count());
        let found = clauses.iter().find(|clause| clause.arity.accepts(given));
        found.copied().ok_or_else(|| Arity::mismatch(clauses.iter().map(|clause| clause.arity)))
    }

    pub(crate) fn bind_arguments(&mut self, procedure: Value, arguments: Value) -> Outcome {
        let Clause { shape, arity, .. } = self.clause(procedure, arguments)?;
        let parent = expect(procedure, Kind::Closure, "a procedure")?.get(closure::ENVIRONMENT);
        let (heap, given) = (&mut self.runtime.heap, Vec::from_iter(arguments.elements()));
        let values: Vec<Value> = arity.bind(heap, &given).collect();
        Ok(environment::extend(heap, parent, shape, self.code.shapes[shape].len(), &values))
    }

    pub(crate) fn apply_primitive(&mut self, procedure: Value, arguments: Value) -> Outcome {
        let given = Vec::from_iter(arguments.elements());
        match BuiltIn::of(procedure, given.len())? {
            BuiltIn::Direct(direct) => direct.apply(&mut self.runtime, &given),
            _ => {
                let from = self.span();
                self.runtime.read_source(given[0], from)
            }
        }
    }

    pub(crate) fn current_continuation(&mut self) -> Value {
        self.arguments.may_be_shared = true;
        let stack = [self.stack.top, Value::index(self.stack.depth)];
        self.runtime.dynamic.capture(&mut self.runtime.heap, &stack)
    }

    pub(crate) fn reinstate(&mut self, k: Value) -> Outcome {
        let k = expect(k, Kind::Continuation, "a continuation")?;
        self.runtime.dynamic = DynamicState::of(k);
        (self.stack.top, self.stack.depth) = (k.get(continuation::STACK), number(k.get(DEPTH)));
        let deepest = &mut self.stack.statistics.maximum_depth;
        *deepest = self.stack.depth.max(*deepest);
        Ok(Value::UNSPECIFIED)
    }

    pub(crate) fn expand_argument(&mut self, eval: Value, arguments: Value) -> Outcome<Id> {
        let request = control_of(eval).unwrap_or(Control::Eval);
        let node = self.expand_request(request, &Vec::from_iter(arguments.elements()))?;
        Ok(self.desugar(node))
    }
}

/// The frames of the environment that `eval` was given.
pub fn eval_frames(eval: Value, arguments: Value) -> Outcome {
    let request = control_of(eval).unwrap_or(Control::Eval);
    let place = eval_environment(request, &Vec::from_iter(arguments.elements()))?;
    Ok(place.map_or(environment::GLOBAL, |place| place.get(1)))
}

//! What calling means, for every engine. An engine decides only where arguments and frames live.

use crate::fault::{Outcome, Problem};
use crate::layout::continuation::{HANDLERS, PARAMETERS, WINDS};
use crate::primitive::{Action, Control, Function};
use crate::{DynamicState, Fault, Heap, Kind, Object, Primitive, Runtime, Value, record};

/// The parameters of one clause of a `lambda`: required, `#!optional`, then perhaps the rest.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Arity {
    pub required: usize,
    pub optional: usize,
    pub rest: bool,
}

impl Arity {
    pub fn exactly(count: usize) -> Arity {
        Arity { required: count, ..Arity::default() }
    }

    #[inline(always)]
    pub fn named(self) -> usize {
        self.required + self.optional
    }

    #[inline]
    pub fn parameters(self) -> usize {
        self.named() + usize::from(self.rest)
    }

    #[inline(always)]
    pub fn accepts(self, count: usize) -> bool {
        count >= self.required && (self.rest || count <= self.named())
    }

    /// The value of each parameter, for arguments that it accepts.
    pub fn bind<'a>(
        self,
        heap: &mut Heap,
        arguments: &'a [Value],
    ) -> impl Iterator<Item = Value> + use<'a> {
        let named = arguments.iter().copied().chain(std::iter::repeat(Value::DEFAULT));
        named.take(self.named()).chain(self.rest_list(heap, arguments))
    }

    /// The value of the rest parameter, if there is one.
    pub fn rest_list(self, heap: &mut Heap, arguments: &[Value]) -> Option<Value> {
        self.rest.then(|| heap.list(arguments.get(self.named()..).unwrap_or_default()))
    }

    /// The fewest arguments that any of the clauses takes, and the most, if there is a most.
    pub fn bounds(mut clauses: impl Iterator<Item = Arity> + Clone) -> (usize, Option<usize>) {
        let least = clauses.clone().map(|it| it.required).min().unwrap_or(0);
        (least, clauses.try_fold(0, |most, it| (!it.rest).then_some(it.named().max(most))))
    }

    /// The fault of a call that none of the clauses accepts.
    #[cold]
    pub fn mismatch(clauses: impl Iterator<Item = Arity> + Clone) -> Fault {
        let (least, most) = Arity::bounds(clauses);
        Problem::Arity { least, most }.into()
    }
}

/// A procedure that is not a closure.
#[derive(Clone, Copy)]
pub enum BuiltIn {
    Direct(Direct),
    Control(Control),
    Continuation(Object),
}

/// A procedure that gives its value with no help from the engine.
#[derive(Clone, Copy)]
pub enum Direct {
    Pure(Function),
    Effect(Function, &'static Primitive),
    Record(Object),
    Parameter(Object),
}

impl BuiltIn {
    /// Fails unless the value is such a procedure, and can take so many arguments.
    #[inline(always)]
    pub fn of(procedure: Value, arguments: usize) -> Outcome<BuiltIn> {
        if let Some(primitive) = procedure.as_primitive().map(|id| id.get()) {
            primitive.check_arity(arguments)?;
            return Ok(match primitive.action {
                Action::Pure(run) => BuiltIn::Direct(Direct::Pure(run)),
                Action::Effect(run) => BuiltIn::Direct(Direct::Effect(run, primitive)),
                Action::Control(request) => BuiltIn::Control(request),
            });
        }
        match procedure.as_object().map(|object| (object.kind(), object)) {
            Some((Kind::Continuation, k)) => Ok(BuiltIn::Continuation(k)),
            Some((Kind::RecordProcedure, it)) => Ok(BuiltIn::Direct(Direct::Record(it))),
            Some((Kind::Parameter, it)) if arguments == 0 => {
                Ok(BuiltIn::Direct(Direct::Parameter(it)))
            }
            Some((Kind::Parameter, _)) => Err(Problem::Arity { least: 0, most: Some(0) }.into()),
            _ => Err(Problem::NotAProcedure.into()),
        }
    }
}

impl Direct {
    #[inline(always)]
    pub fn apply(self, runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
        match self {
            Direct::Pure(run) | Direct::Effect(run, _) => run(runtime, arguments),
            Direct::Record(procedure) => record::apply(runtime, procedure, arguments),
            Direct::Parameter(parameter) => Ok(runtime.parameter_value(parameter)),
        }
    }
}

/// What takes the place of the last argument of `apply`, a list, or of `%apply-values`, a result.
#[inline]
pub fn spread(request: Control, last: Value) -> Outcome<impl Iterator<Item = Value>> {
    let is_list = request == Control::Apply;
    if is_list {
        last.list_length().ok_or_else(|| Fault::wrong_type("a list", last))?;
    }
    let values = last.as_kind(Kind::Values);
    let (mut list, mut next) = (last.elements(), 0..values.map_or(1, Object::len));
    Ok(std::iter::from_fn(move || match is_list {
        true => list.next(),
        false => next.next().map(|index| values.map_or(last, |values| values.get(index))),
    }))
}

#[inline]
pub fn expect(value: Value, kind: Kind, expected: &'static str) -> Outcome<Object> {
    value.as_kind(kind).ok_or_else(|| Fault::wrong_type(expected, value))
}

impl DynamicState {
    #[inline]
    pub fn of(k: Object) -> DynamicState {
        DynamicState {
            winds: k.get(WINDS),
            handlers: k.get(HANDLERS),
            parameters: k.get(PARAMETERS),
        }
    }

    /// A continuation with this state, whose other fields are the engine's own record of its stack.
    #[inline]
    pub fn capture(self, heap: &mut Heap, stack: &[Value]) -> Value {
        let state = [self.winds, self.handlers, self.parameters];
        heap.padded_object(Kind::Continuation, state, stack, stack.len()).into()
    }

    /// Whether a jump to `k` leaves or enters a `dynamic-wind`, and so is the library's to make.
    #[inline]
    pub fn must_rewind(self, k: Object) -> bool {
        k.get(WINDS) != self.winds
    }
}

//! What `crates/library/scheme/control.scm` builds continuations, winds, handlers and parameters
//! from.

use crate::call::expect;
use crate::fault::{Outcome, Problem};
use crate::layout::{continuation, parameter};
use crate::primitive::{Control, MANY};
use crate::{Kind, Pair, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::control("apply", 2, MANY, Control::Apply),
    Primitive::control("%apply-values", 2, 2, Control::ApplyValues),
    Primitive::control("call/cc", 1, 1, Control::CallCc),
    Primitive::control("call-with-current-continuation", 1, 1, Control::CallCc),
    Primitive::control("%resume", 2, 2, Control::Resume),
    Primitive::control("eval", 1, 2, Control::Eval),
    Primitive::control("%read-source", 1, 1, Control::ReadSource),
    Primitive::control("%eval-form", 2, 2, Control::EvalForm),
    Primitive::pure("values", 0, MANY, |runtime, values| Ok(runtime.heap.values(values))),
    Primitive::pure("procedure?", 1, 1, |_, given| Ok(given[0].is_procedure().into())),
    Primitive::pure("continuation?", 1, 1, |_, given| Ok(given[0].is(Kind::Continuation).into())),
    Primitive::pure("default-object?", 1, 1, |_, given| Ok((given[0] == Value::DEFAULT).into())),
    Primitive::pure("%continuation-winds", 1, 1, |_, given| {
        Ok(expect(given[0], Kind::Continuation, "a continuation")?.get(continuation::WINDS))
    }),
    Primitive::pure("%winds", 0, 0, |runtime, _| Ok(runtime.dynamic.winds)),
    Primitive::pure("%next-wind-inward", 2, 2, |runtime, given| {
        Ok(runtime.route.next_inward(&runtime.heap, given[0], given[1]))
    }),
    Primitive::pure("%rebind", 2, 2, rebind),
    Primitive::pure("%handlers", 0, 0, |runtime, _| Ok(runtime.dynamic.handlers)),
    Primitive::pure("%parameters", 0, 0, |runtime, _| Ok(runtime.dynamic.parameters)),
    Primitive::effect("%set-winds!", 1, 1, |runtime, given| {
        set(&mut runtime.dynamic.winds, given[0])
    }),
    Primitive::effect("%set-handlers!", 1, 1, |runtime, given| {
        set(&mut runtime.dynamic.handlers, given[0])
    }),
    Primitive::effect("%set-parameters!", 1, 1, |runtime, given| {
        set(&mut runtime.dynamic.parameters, given[0])
    }),
    Primitive::effect("%uncaught", 1, 1, |_, given| Err(Problem::Uncaught(given[0]).into())),
    Primitive::pure("%make-parameter", 2, 2, make_parameter),
    Primitive::pure("%parameter-converter", 1, 1, |_, given| {
        Ok(expect(given[0], Kind::Parameter, "a parameter")?.get(parameter::CONVERTER))
    }),
];

fn set(register: &mut Value, value: Value) -> Outcome {
    *register = value;
    Ok(Value::UNSPECIFIED)
}

/// Puts new bindings of parameters in front of the old ones. It leaves out those that they hide, so
/// that a recursion which binds a parameter at each level does not slow down every lookup.
fn rebind(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    const SEARCHED: usize = 32;
    let parameter =
        |binding: Value| binding.as_pair().map(Pair::car).filter(|it| it.is(Kind::Parameter));
    let (mut bindings, mut rest): (Vec<Value>, _) = (given[0].elements().collect(), given[1]);
    let (new, mut old, mut kept) = (bindings.len(), given[1].elements(), bindings.len());
    for _ in 0..SEARCHED {
        let Some(binding) = old.next() else { break };
        let hides =
            |&newer: &Value| parameter(newer).is_some_and(|it| parameter(binding) == Some(it));
        if bindings[..new].iter().any(hides) {
            (kept, rest) = (bindings.len(), old.rest);
        } else {
            bindings.push(binding);
        }
    }
    Ok(runtime.heap.list_ending(&bindings[..kept], rest))
}

fn make_parameter(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    Ok(runtime.heap.object(Kind::Parameter, &[given[0], given[1], Value::FALSE]).into())
}

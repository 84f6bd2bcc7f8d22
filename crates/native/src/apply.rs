//! Applying each kind of procedure to the operands that the context holds.

use substep_runtime::datum::Datum;
use substep_runtime::fault::{Outcome, Problem};
use substep_runtime::layout::continuation::{HANDLERS, PARAMETERS, STACK, WINDS};
use substep_runtime::primitive::{Action, Control};
use substep_runtime::{DynamicState, Fault, Kind, Object, SourceId, Value, record};

use crate::context::{Context, Next};
use crate::program::Lambda;
use crate::wrappers::WRAPPED;

impl Context {
    #[inline]
    pub fn apply(&mut self) -> Next {
        if let Some(lambda) = Lambda::of(self.call[0]) {
            return self.enter(lambda);
        }
        if self.wants_poll()
            && let Err(error) = self.poll()
        {
            return self.stop(error);
        }
        self.apply_built_in().unwrap_or_else(|fault| self.fail(fault))
    }

    #[inline]
    fn apply_built_in(&mut self) -> Outcome<Next> {
        let (operator, operands) = (self.call[0], &self.call[1..]);
        let value = if let Some(primitive) = operator.as_primitive().map(|id| id.get()) {
            primitive.check_arity(operands.len())?;
            match primitive.action {
                Action::Control(control) => return self.take_control(control),
                _ if operands.len() < WRAPPED => return Ok(self.enter_wrapper()),
                Action::Pure(run) | Action::Effect(run) => run(&mut self.runtime, operands)?,
            }
        } else if let Some(k) = operator.as_kind(Kind::Continuation) {
            return Ok(self.throw(k));
        } else if let Some(procedure) = operator.as_kind(Kind::RecordProcedure) {
            record::apply(&mut self.runtime, procedure, operands)?
        } else if let Some(parameter) = operator.as_kind(Kind::Parameter) {
            if !operands.is_empty() {
                return Err(Problem::Arity { least: 0, most: Some(0) }.into());
            }
            self.runtime.parameter_value(parameter)
        } else {
            return Err(Problem::NotAProcedure.into());
        };
        Ok(Next::Return(value))
    }

    #[inline]
    fn throw(&mut self, k: Object) -> Next {
        let result = match self.call[1..] {
            [one] => one,
            ref several => self.runtime.heap.values(several),
        };
        if k.get(WINDS) != self.runtime.dynamic.winds {
            let rewind = self.library_procedure("%rewind");
            return self.set_call([rewind, k.into(), result]);
        }
        self.continue_with(k);
        Next::Return(result)
    }

    #[inline]
    fn continue_with(&mut self, k: Object) {
        let [winds, handlers, parameters] = [WINDS, HANDLERS, PARAMETERS].map(|field| k.get(field));
        self.runtime.dynamic = DynamicState { winds, handlers, parameters };
        self.stack.replace(k.get(STACK));
    }

    #[inline]
    fn take_control(&mut self, control: Control) -> Outcome<Next> {
        let (first, last) = (self.call[1], self.call[self.call.len() - 1]);
        match control {
            Control::Apply => {
                last.list_length().ok_or_else(|| Fault::wrong_type("a list", last))?;
                match *self.call {
                    [_, _, _] => self.call.set([first]),
                    [_, _, one, _] => self.call.set([first, one]),
                    _ => {
                        let leading = self.call[1..self.call.len() - 1].to_vec();
                        self.call.set(leading);
                    }
                }
                self.call.extend(last.elements());
            }
            Control::ApplyValues => {
                self.set_call([first]);
                match last.as_kind(Kind::Values) {
                    Some(values) => self.call.extend(values.fields()),
                    None => self.call.push(last),
                }
            }
            Control::CallCc => {
                // Continuations can make a loop in which nothing ever gets hot.
                self.stack.alarm.start();
                let DynamicState { winds, handlers, parameters } = self.runtime.dynamic;
                let fields = [winds, handlers, parameters, self.capture()];
                let k = self.runtime.heap.object(Kind::Continuation, &fields);
                self.set_call([first, k.into()]);
            }
            Control::Resume => {
                self.continue_with(expect(first, Kind::Continuation, "a continuation")?);
                self.set_call([last]);
            }
            Control::Eval => self.eval(first, self.call.get(2).copied())?,
            Control::ReadSource => return self.read_source(first),
            Control::EvalForm => {
                let [source, index] = [first, last].map(|it| it.as_index().unwrap_or_default());
                let form = self.runtime.sources.forms(SourceId(source as u32))[index].clone();
                self.prepare(&form, None)?;
            }
        }
        Ok(Next::Call)
    }

    #[cold]
    fn eval(&mut self, datum: Value, place: Option<Value>) -> Outcome<()> {
        let place = place.filter(|&place| place != Value::DEFAULT);
        let environment = place.map(|place| expect(place, Kind::Environment, "an environment"));
        self.runtime.heap.check_kept()?;
        let form = Datum::from_value(&mut self.runtime.heap, datum);
        Ok(self.prepare(&form, environment.transpose()?)?)
    }

    #[cold]
    fn read_source(&mut self, name: Value) -> Outcome<Next> {
        let name = self.runtime.heap.text(expect(name, Kind::String, "a file name")?);
        let source = self.runtime.load_source(&name, self.span())?;
        Ok(Next::Return(Value::fixnum(source.0.into())))
    }
}

fn expect(value: Value, kind: Kind, expected: &'static str) -> Outcome<Object> {
    value.as_kind(kind).ok_or_else(|| Fault::wrong_type(expected, value))
}

//! Applying each kind of procedure to the operands that the context holds.

use substep_engine::{Semantics, eval_environment};
use substep_library::Private;
use substep_runtime::call::{BuiltIn, Direct};
use substep_runtime::fault::Outcome;
use substep_runtime::layout::continuation::STACK;
use substep_runtime::primitive::Control;
use substep_runtime::{DynamicState, Kind, Object, call};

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
        match BuiltIn::of(operator, operands.len())? {
            BuiltIn::Direct(Direct::Pure(_) | Direct::Effect(..)) if operands.len() < WRAPPED => {
                Ok(self.enter_wrapper())
            }
            BuiltIn::Direct(direct) => direct.apply(&mut self.runtime, operands).map(Next::Return),
            BuiltIn::Control(request) => self.take_control(request),
            BuiltIn::Continuation(k) => Ok(self.throw(k)),
        }
    }

    #[inline]
    fn throw(&mut self, k: Object) -> Next {
        let result = match self.call[1..] {
            [one] => one,
            ref several => self.runtime.heap.values(several),
        };
        if self.runtime.dynamic.must_rewind(k) {
            let rewind = self.library_procedure(Private::Rewind);
            return self.set_call([rewind, k.into(), result]);
        }
        self.continue_with(k);
        Next::Return(result)
    }

    #[inline]
    fn continue_with(&mut self, k: Object) {
        self.runtime.dynamic = DynamicState::of(k);
        self.stack.replace(k.get(STACK));
    }

    #[inline]
    fn take_control(&mut self, control: Control) -> Outcome<Next> {
        let (first, last) = (self.call[1], self.call[self.call.len() - 1]);
        match control {
            Control::Apply | Control::ApplyValues => {
                let spread = call::spread(control, last)?;
                match *self.call {
                    [_, _, _] => self.call.set([first]),
                    [_, _, one, _] => self.call.set([first, one]),
                    _ => {
                        let leading = self.call[1..self.call.len() - 1].to_vec();
                        self.call.set(leading);
                    }
                }
                self.call.extend(spread);
            }
            Control::CallCc => {
                // Continuations can make a loop in which nothing gets hot, and Ctrl-C must stop it.
                self.stack.timer.start();
                let stack = [self.capture()];
                let k = self.runtime.dynamic.capture(&mut self.runtime.heap, &stack);
                self.set_call([first, k]);
            }
            Control::Resume => {
                self.continue_with(call::expect(first, Kind::Continuation, "a continuation")?);
                self.set_call([last]);
            }
            Control::ReadSource => {
                let from = self.span();
                return self.runtime.read_source(first, from).map(Next::Return);
            }
            Control::Eval | Control::EvalForm => {
                self.reclaim_code()?;
                let arguments = self.call[1..].to_vec();
                let environment = eval_environment(control, &arguments)?;
                self.prepare(environment, control == Control::Eval, |it| {
                    it.expand_request(control, &arguments)
                })?;
            }
        }
        Ok(Next::Call)
    }
}

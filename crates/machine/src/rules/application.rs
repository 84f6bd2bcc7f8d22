//! Applying each kind of procedure.

use substep_runtime::fault::{Outcome, Problem};
use substep_runtime::layout::continuation;
use substep_runtime::primitive::{Action, Control as Request};
use substep_runtime::{Fault, Kind, Object, Value, record};
use substep_syntax::tree::Clause;

use super::{Cycle, Exit};
use crate::plan::{Entry, Shortcut};
use crate::{Application, Change, Closure, Control};

impl Cycle<'_> {
    #[inline(always)]
    pub(super) fn apply(&mut self, call: Application) -> Control {
        if self.runtime.heap.wants_collection() {
            return self.halt(Exit::Collect, Control::Apply(call));
        }
        let start = self.registers.stack.words.len() - call.count as usize;
        let procedure = self.registers.stack.words[start];
        if let Some(closure) = Closure::of(procedure) {
            return self.apply_closure(call, start, closure);
        }
        let unpaid = (self.fuel, self.registers.in_library);
        if !self.pay(call.site) {
            return self.halt(Exit::OutOfFuel, Control::Apply(call));
        }
        self.apply_built_in(call, start, procedure).unwrap_or_else(|fault| {
            (self.fuel, self.registers.in_library) = unpaid;
            self.halt(Exit::Fault(fault), Control::Apply(call))
        })
    }

    /// `((lambda (x …) body) v …)` becomes `body`, in a new frame. It pushes nothing, so a call in
    /// tail position takes no space on the stack.
    #[inline(always)]
    pub(super) fn apply_closure(
        &mut self,
        call: Application,
        start: usize,
        closure: Closure,
    ) -> Control {
        let plans = self.plans;
        let plan = &plans[closure.code.0 as usize];
        let Shortcut::Lambda(entry) = &plan.shortcut else { unreachable!("closures are lambdas") };
        let given = call.count as usize - 1;
        let Some(&(clause, size)) = entry.clauses.iter().find(|(c, _)| accepts(c, given)) else {
            return self.halt(Exit::Fault(wrong_arity(entry)), Control::Apply(call));
        };
        if !self.pay_for(1, (plan.library || entry.hidden) && self.plan(call.site).library) {
            return self.halt(Exit::OutOfFuel, Control::Apply(call));
        }
        self.registers.in_library = plan.library;
        if !plan.library {
            self.registers.max_depth = self.registers.max_depth.max(self.registers.stack.depth);
        }
        if clause.rest || clause.optional > 0 {
            self.complete_arguments(clause, start + 1);
        }
        let stamp = self.stamp(plan.library, call.site, call.environment);
        let environment =
            self.new_frame(closure.environment, (clause.scope, size), stamp, start..start + 1);
        self.registers.stack.words.truncate(start);
        Control::Evaluate(clause.body, environment)
    }

    /// Supplies the optional arguments that are missing, and makes a list of the extra ones.
    fn complete_arguments(&mut self, clause: Clause, first: usize) {
        let words = &mut self.registers.stack.words;
        let end = first + (clause.required + clause.optional) as usize;
        let rest = self.runtime.heap.list(words.get(end..).unwrap_or_default());
        words.resize(end, Value::DEFAULT);
        words.extend(clause.rest.then_some(rest));
    }

    /// A fault leaves the stack as it was, so that the failing call can be shown.
    #[inline(always)]
    fn apply_built_in(
        &mut self,
        call: Application,
        start: usize,
        procedure: Value,
    ) -> Outcome<Control> {
        let arguments = &self.registers.stack.words[start + 1..];
        let value = if let Some(primitive) = procedure.as_primitive() {
            let primitive = primitive.get();
            primitive.check_arity(arguments.len())?;
            match primitive.action {
                Action::Pure(run) => run(self.runtime, arguments)?,
                Action::Effect(run) => {
                    self.registers.effects += 1;
                    self.registers.changes.note_call(primitive, arguments);
                    run(self.runtime, arguments)?
                }
                Action::Control(request) => return self.take_control(call, start, request),
            }
        } else if let Some(k) = procedure.as_kind(Kind::Continuation) {
            return Ok(self.throw(call, start, k));
        } else if let Some(record_procedure) = procedure.as_kind(Kind::RecordProcedure) {
            if let (record::Operation::Modifier, &[changed, _]) =
                (record::operation(record_procedure), arguments)
            {
                self.registers.changes.note(Change::Mutated(changed), true);
            }
            record::apply(self.runtime, record_procedure, arguments)?
        } else if let Some(parameter) = procedure.as_kind(Kind::Parameter) {
            if !arguments.is_empty() {
                return Err(Problem::Arity { least: 0, most: Some(0) }.into());
            }
            self.runtime.parameter_value(parameter)
        } else {
            return Err(Problem::NotAProcedure.into());
        };
        self.registers.stack.words.truncate(start);
        Ok(Control::Return(value))
    }

    /// `(k v)` becomes `v`, in the context that `k` was captured in.
    fn throw(&mut self, call: Application, start: usize, k: Object) -> Control {
        if k.get(continuation::WINDS) != self.runtime.dynamic.winds {
            return self.halt(Exit::Rewind, Control::Apply(call));
        }
        let result = self.runtime.heap.values(&self.registers.stack.words[start + 1..]);
        self.runtime.dynamic = self.registers.stack.reinstate(k);
        Control::Return(result)
    }

    /// Each of these turns the application into another one.
    fn take_control(&mut self, call: Application, start: usize, of: Request) -> Outcome<Control> {
        let (heap, stack) = (&mut self.runtime.heap, &mut self.registers.stack);
        let last = stack.words[stack.words.len() - 1];
        let mut start = start;
        match of {
            Request::Apply if call.count == 2 => drop(stack.words.remove(start)),
            Request::Apply => {
                last.list_length().ok_or_else(|| Fault::wrong_type("a list", last))?;
                stack.words.remove(start);
                stack.words.pop();
                stack.words.extend(last.elements());
            }
            Request::ApplyValues => {
                stack.words.remove(start);
                if let Some(values) = last.as_kind(Kind::Values) {
                    stack.words.pop();
                    stack.words.extend(values.fields());
                }
            }
            Request::CallCc => {
                stack.words.truncate(start);
                let k = stack.capture(heap, self.runtime.dynamic);
                stack.words.extend([last, k]);
                start = 0;
            }
            Request::Resume => {
                let k = stack.words[start + 1];
                let k = k.as_kind(Kind::Continuation).ok_or_else(|| not_a_continuation(k))?;
                self.runtime.dynamic = stack.reinstate(k);
                stack.words.push(last);
                start = 0;
            }
            Request::Eval | Request::ReadSource | Request::EvalForm => {
                return Ok(self.halt(Exit::Request(of), Control::Apply(call)));
            }
        }
        Ok(Control::Apply(Application { count: (stack.words.len() - start) as u32, ..call }))
    }
}

#[inline(always)]
pub(super) fn accepts(clause: &Clause, given: usize) -> bool {
    let extra = given.checked_sub(clause.required as usize);
    extra.is_some_and(|extra| extra <= clause.optional as usize || clause.rest)
}

#[cold]
fn wrong_arity(entry: &Entry) -> Fault {
    let clauses = || entry.clauses.iter().map(|(clause, _)| clause);
    let least = clauses().map(|clause| clause.required as usize).min().unwrap_or_default();
    let most = clauses().try_fold(0, |most, clause| {
        (!clause.rest).then_some(most.max((clause.required + clause.optional) as usize))
    });
    Problem::Arity { least, most }.into()
}

fn not_a_continuation(value: Value) -> Fault {
    Fault::wrong_type("a continuation", value)
}

//! Applying each kind of procedure.

use substep_runtime::call::{Arity, BuiltIn, Direct};
use substep_runtime::fault::Outcome;
use substep_runtime::primitive::Control as Request;
use substep_runtime::{Kind, Object, Value, call, record};

use super::{Cycle, Exit};
use crate::plan::Shortcut;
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
        if let Some(tally) = &mut self.tally
            && !self.plans[call.site.0 as usize].library
        {
            tally.add_built_in(self.runtime, procedure);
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
        let Some(&(clause, size)) = entry.clauses.iter().find(|(c, _)| c.arity().accepts(given))
        else {
            let fault = Arity::mismatch(entry.clauses.iter().map(|(clause, _)| clause.arity()));
            return self.halt(Exit::Fault(fault), Control::Apply(call));
        };
        if !self.pay_for(1, (plan.library || entry.hidden) && self.plan(call.site).library) {
            return self.halt(Exit::OutOfFuel, Control::Apply(call));
        }
        self.registers.in_library = plan.library;
        if let Some(tally) = &mut self.tally
            && !entry.hidden
            && !(plan.library && plans[call.site.0 as usize].library)
        {
            tally.add_node(closure.code);
        }
        if !plan.library {
            self.registers.max_depth = self.registers.max_depth.max(self.registers.stack.depth);
        }
        if clause.rest || clause.optional > 0 {
            self.complete_arguments(clause.arity(), start + 1);
        }
        let stamp = self.stamp(plan.library, call.site, call.environment);
        let environment =
            self.new_frame(closure.environment, (clause.scope, size), stamp, start..start + 1);
        self.registers.stack.words.truncate(start);
        Control::Evaluate(clause.body, environment)
    }

    /// Supplies the optional arguments that are missing, and makes a list of the extra ones.
    fn complete_arguments(&mut self, arity: Arity, first: usize) {
        let words = &mut self.registers.stack.words;
        let rest = arity.rest_list(&mut self.runtime.heap, &words[first..]);
        words.resize(first + arity.named(), Value::DEFAULT);
        words.extend(rest);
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
        let direct = match BuiltIn::of(procedure, arguments.len())? {
            BuiltIn::Direct(direct) => direct,
            BuiltIn::Control(request) => return self.take_control(call, start, request),
            BuiltIn::Continuation(k) => return Ok(self.throw(call, start, k)),
        };
        match (direct, arguments) {
            (Direct::Effect(_, primitive), _) => {
                self.registers.effects += 1;
                self.registers.changes.note_call(primitive, arguments);
            }
            (Direct::Record(it), &[changed, _])
                if record::operation(it) == record::Operation::Modifier =>
            {
                self.registers.changes.note(Change::Mutated(changed), true);
            }
            _ => {}
        }
        let value = direct.apply(self.runtime, arguments)?;
        self.registers.stack.words.truncate(start);
        Ok(Control::Return(value))
    }

    /// `(k v)` becomes `v`, in the context that `k` was captured in.
    fn throw(&mut self, call: Application, start: usize, k: Object) -> Control {
        if self.runtime.dynamic.must_rewind(k) {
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
            Request::Apply | Request::ApplyValues => {
                let spread = call::spread(of, last)?;
                stack.words.remove(start);
                stack.words.pop();
                stack.words.extend(spread);
            }
            Request::CallCc => {
                stack.words.truncate(start);
                let k = stack.capture(heap, self.runtime.dynamic);
                stack.words.extend([last, k]);
                start = 0;
            }
            Request::Resume => {
                let k = call::expect(stack.words[start + 1], Kind::Continuation, "a continuation")?;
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

//! Applying each kind of procedure.

use substep_runtime::call::{Arity, BuiltIn, Direct};
use substep_runtime::fault::Outcome;
use substep_runtime::primitive::{Action, Control as Request};
use substep_runtime::{Kind, Object, Value, call, record};

use super::{Cycle, Exit};
use crate::tally::Callee;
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
        if let Some(value) = self.apply_freely(call, start) {
            return Control::Return(value);
        }
        let unpaid = (self.fuel, self.registers.in_library);
        if !self.pay(call.site) {
            return self.halt(Exit::OutOfFuel, Control::Apply(call));
        }
        if let Some(tally) = &mut self.tally
            && !self.tree[call.site].library
        {
            tally.add(Callee::built_in(self.runtime, procedure));
        }
        self.apply_built_in(call, start, procedure).unwrap_or_else(|fault| {
            (self.fuel, self.registers.in_library) = unpaid;
            self.halt(Exit::Fault(fault), Control::Apply(call))
        })
    }

    /// A simple call in the library costs nothing. If it fails, it is made again like any other.
    fn apply_freely(&mut self, call: Application, start: usize) -> Option<Value> {
        let is_free = self.plan(call.site).is_free();
        let words = &mut self.registers.stack.words;
        let primitive = words[start].as_primitive().filter(|_| is_free)?.get();
        let Action::Pure(run) = primitive.action else { return None };
        primitive.check_arity(call.count as usize - 1).ok()?;
        let value = run(self.runtime, &words[start + 1..]).ok()?;
        words.truncate(start);
        Some(value)
    }

    /// `((lambda (x …) body) v …)` becomes `body`, in a new frame. It pushes nothing, so a call in
    /// tail position takes no space on the stack.
    pub(super) fn apply_closure(
        &mut self,
        call: Application,
        start: usize,
        closure: Closure,
    ) -> Control {
        let (lambda, given) = (closure.lambda(self.tree), call.count as usize - 1);
        let Some(clause) = lambda.clauses.iter().find(|it| it.arity().accepts(given)) else {
            let fault = Arity::mismatch(lambda.clauses.iter().map(|clause| clause.arity()));
            return self.halt(Exit::Fault(fault), Control::Apply(call));
        };
        let (from_library, to_library) =
            (self.plan(call.site).library, self.plan(closure.code).library);
        if !self.pay_in(from_library && (to_library || lambda.hidden)) {
            return self.halt(Exit::OutOfFuel, Control::Apply(call));
        }
        self.registers.in_library = to_library;
        if let Some(tally) = &mut self.tally
            && !(lambda.hidden || from_library && to_library)
        {
            tally.add(Callee::Lambda(closure.code));
        }
        if !to_library {
            self.registers.max_depth = self.registers.max_depth.max(self.registers.stack.depth);
        }
        if clause.rest || clause.optional > 0 {
            self.complete_arguments(clause.arity(), start + 1);
        }
        let stamp = self.stamp(to_library, call.site, call.environment);
        let environment = self.new_frame(closure.environment, clause.scope, stamp, start + 1);
        self.registers.stack.words.truncate(start);
        self.add_suffix(environment, 0);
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

//! Making, changing and looking up variables.

use substep_expander::tree::{
    DefineRecord, Global, GlobalId, LetStar, Local, NodeId, Owner, ScopeId, Target,
};
use substep_runtime::fault::Problem;
use substep_runtime::layout::promise;
use substep_runtime::{Dialect, Kind, Value, record};

use super::{Cycle, Exit};
use crate::{Change, Closure, Control, Environment, Frame, Lookups, Place};

fn place_of(target: Target, environment: Environment) -> Place {
    match target {
        Target::Local(local) => Place::Local(environment.outer(local.depth), local.index),
        Target::Global(global) => Place::Global(global),
    }
}

impl Cycle<'_> {
    /// Extends the frame's environment, binding the top `count` values of the stack.
    pub(super) fn enter(&mut self, frame: Frame, scope: ScopeId, count: usize) -> Environment {
        let environment = self.extend(frame, scope, count);
        self.add_suffix(environment, 0);
        environment
    }

    /// The same, except that the caller must add the suffix.
    pub(super) fn extend(&mut self, frame: Frame, scope: ScopeId, count: usize) -> Environment {
        let stamp = self.stamp(self.plan(frame.node).library, frame.node, frame.environment);
        let start = self.registers.stack.words.len() - count;
        self.new_frame(frame.environment, scope, stamp, start)
    }

    /// A new environment frame, which takes the words of the stack from `start` on.
    pub(super) fn new_frame(
        &mut self,
        parent: Environment,
        scope: ScopeId,
        stamp: u32,
        start: usize,
    ) -> Environment {
        let size = self.tree[scope].variables.len() + self.numbering.extra_fields(scope);
        let words = &mut self.registers.stack.words;
        let frame = parent.extend(&mut self.runtime.heap, (scope, size), stamp, &words[start..]);
        words.truncate(start);
        frame
    }

    /// The [`Environment::stamp`] for a frame of the program's or the library's, made at `site`.
    pub(super) fn stamp(&mut self, library: bool, site: NodeId, environment: Environment) -> u32 {
        if !library {
            self.registers.frames_made = self.registers.frames_made.wrapping_add(1);
            self.registers.frames_made
        } else if self.plan(site).library {
            environment.stamp()
        } else {
            site.0
        }
    }

    pub(super) fn close(&mut self, code: NodeId, environment: Environment) -> Value {
        let closure = Closure { code, environment };
        let name = closure.lambda(self.tree).name.map_or(Value::FALSE, Value::from);
        closure.allocate(&mut self.runtime.heap, name)
    }

    /// `(let* ((x v) binding …) body)` becomes `(let* (binding …) body)`, in a new frame.
    pub(super) fn bind_first(&mut self, frame: Frame, form: &LetStar, value: Value) -> Control {
        if !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, value);
        }
        let environment = self.gathered(value).enter(frame, form.bindings[frame.progress].0, 1);
        match form.bindings.get(frame.progress + 1) {
            Some(&(_, next)) => self.wait_for(next, Frame { environment, ..frame.next() }),
            None => Control::Evaluate(form.body, environment),
        }
    }

    /// A frame of unassigned variables; the body's definitions are the steps that fill it.
    pub(super) fn letrec(&mut self, frame: Frame, scope: ScopeId, body: NodeId) -> Control {
        Control::Evaluate(body, self.enter(frame, scope, 0))
    }

    fn store(&mut self, target: Target, environment: Environment, value: Value) -> Control {
        self.change(Change::Defined, place_of(target, environment), value);
        Control::Return(Value::UNSPECIFIED)
    }

    /// Gives a variable a value, and keeps account of that.
    pub(super) fn change(&mut self, how: fn(Place) -> Change, place: Place, value: Value) {
        let (previous, changes) = (place.get(self.tree), &mut self.registers.changes);
        if previous == Value::UNASSIGNED && matches!(place, Place::Global(_)) {
            changes.relinkings += 1;
        } else {
            changes.note_variable(how(place), previous, value);
            self.has_redefined |= matches!(how(place), Change::Defined(Place::Global(_)));
        }
        place.set(self.tree, &mut self.runtime.heap, value);
    }

    fn pay_for_definition(&mut self, node: NodeId) -> bool {
        self.plan(node).silent || self.pay(node)
    }

    pub(super) fn define(&mut self, frame: Frame, target: Target, value: Value) -> Control {
        if !self.pay_for_definition(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, value);
        }
        self.store(target, frame.environment, value)
    }

    /// `(define x)` leaves `x` without a value.
    pub(super) fn declare(&mut self, frame: Frame, target: Target) -> Control {
        if !self.pay_for_definition(frame.node) {
            return self.halt_before(Exit::OutOfFuel, frame);
        }
        self.store(target, frame.environment, Value::DECLARED)
    }

    pub(super) fn define_record(&mut self, frame: Frame, form: &DefineRecord) -> Control {
        if !self.pay_for_definition(frame.node) {
            return self.halt_before(Exit::OutOfFuel, frame);
        }
        let record_type = record::make_type(&mut self.runtime.heap, form.description.get());
        let procedures = (0..form.targets.len() - 1).map(|i| record::procedure(record_type, i));
        let values = [record_type.into()].into_iter().chain(procedures);
        for (&target, value) in form.targets.iter().zip(values) {
            self.store(target, frame.environment, value);
        }
        Control::Return(Value::UNSPECIFIED)
    }

    pub(super) fn assign(&mut self, frame: Frame, target: Target, value: Value) -> Control {
        if let Target::Global(global) = target
            && self.tree[global].slot.get() == Value::UNASSIGNED
        {
            let fault = Problem::Unbound(self.tree[global].name).into();
            return self.halt_in(Exit::Fault(fault), frame, value);
        }
        if !self.pay(frame.node) {
            return self.halt_in(Exit::OutOfFuel, frame, value);
        }
        let place = place_of(target, frame.environment);
        let result = self.value_of_assignment(place.get(self.tree));
        self.change(Change::Assigned, place, value);
        Control::Return(result)
    }

    /// MIT Scheme's `set!` gives what the variable held before, and exercises print it.
    #[inline]
    pub(crate) fn value_of_assignment(&self, previous: Value) -> Value {
        let is_given = self.runtime.settings.dialect == Dialect::Mit && !previous.is_missing();
        if is_given { previous } else { Value::UNSPECIFIED }
    }

    /// The program's lookup of a variable is a step if the variable and its value would print
    /// differently; see [`Lookups`].
    pub(super) fn local_variable(&mut self, frame: Frame, local: Local) -> Control {
        let (variable, value) =
            (&self.tree[local.variable], frame.environment.outer(local.depth).get(local.index));
        if value.is_missing() {
            return self.halt_before(Exit::Fault(Problem::Unassigned(variable.name).into()), frame);
        }
        let is_watched = variable.assigned || self.lookups == Lookups::Every;
        self.found(frame, value, is_watched && self.lookups.is_step(value))
    }

    pub(super) fn global_variable(&mut self, frame: Frame, global: GlobalId) -> Control {
        let Global { name, slot, owner, .. } = self.tree[global];
        let problem = match slot.get() {
            Value::UNASSIGNED => Problem::Unbound(name),
            Value::DECLARED => Problem::Unassigned(name),
            value => {
                let is_step = self.lookups.is_global_step(self.tree, global, value);
                return self.found(frame, value, is_step && owner != Owner::Library);
            }
        };
        self.halt_before(Exit::Fault(problem.into()), frame)
    }

    fn found(&mut self, frame: Frame, value: Value, is_step: bool) -> Control {
        if is_step && !self.plan(frame.node).library && !self.pay(frame.node) {
            return self.halt_before(Exit::OutOfFuel, frame);
        }
        Control::Return(value)
    }

    /// Like a `lambda`, a `delay` is already a value: making the promise is no step.
    pub(super) fn delay(&mut self, frame: Frame, thunk: NodeId, chained: bool) -> Control {
        let state = if chained { promise::CHAINED } else { promise::DELAYED };
        let thunk = self.close(thunk, frame.environment);
        Control::Return(self.runtime.heap.object(Kind::Promise, &[state, thunk]).into())
    }

    pub(super) fn the_environment(&mut self, frame: Frame, number: u32) -> Control {
        if !self.pay(frame.node) {
            return self.halt_before(Exit::OutOfFuel, frame);
        }
        let fields = [Value::fixnum(number.into()), frame.environment.0];
        Control::Return(self.runtime.heap.object(Kind::Environment, &fields).into())
    }
}

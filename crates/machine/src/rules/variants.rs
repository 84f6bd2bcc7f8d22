//! The rules that the evaluator variants change. Each looks at a move of the machine, and either
//! makes it differently or leaves it to the standard rule. The standard cycle never comes here.

use substep_expander::tree::{Expression, NodeId, Owner, Target};
use substep_runtime::fault::Problem;
use substep_runtime::variant::{Defines, Passing, Scoping};
use substep_runtime::{Symbol, Value};

use super::{Cycle, Exit};
use crate::argument::{Place, Thunk};
use crate::{Application, Change, Closure, Control, Environment, Frame, Shape};

impl Cycle<'_> {
    /// Runs until a rule halts the machine, under a variant or among processes.
    pub fn run_varied(&mut self) {
        let mut control = self.registers.control;
        loop {
            let point = if self.interleaves { self.preemption_point(control) } else { None };
            let varied = match control {
                Control::Evaluate(node, environment) => self.evaluate_varied(node, environment),
                Control::Return(value) => {
                    self.resume_varied(value).or_else(|| self.strict_test(value))
                }
                Control::Apply(call) => self.apply_dynamically(call),
                Control::Halt => return,
            };
            control = match varied {
                Some(next) => next,
                None => self.standard_move(control),
            };
            control = point.map_or(control, |point| self.preempt(point, control));
        }
    }

    fn evaluate_varied(&mut self, node: NodeId, environment: Environment) -> Option<Control> {
        if self.tree[node].library {
            return None;
        }
        if let Some(argument) = self.pass(node, environment) {
            return Some(Control::Return(argument));
        }
        let target = as_variable(&self.tree[node].expression)?;
        Some(self.look_up(Frame::new(node, environment), target))
    }

    /// What stands for an operand of the user's procedure or `let`, if that is not its value.
    fn pass(&mut self, operand: NodeId, environment: Environment) -> Option<Value> {
        let variant = self.runtime.settings.variant;
        let is_call = self.binding_of(operand).filter(|_| variant.pass != Passing::Value)?;
        let variable = as_variable(&self.tree[operand].expression);
        let place = variable.and_then(|target| self.place_of(target, environment));
        let place = place.filter(|place| !place.get(self.tree).is_missing());
        if variant.pass == Passing::Reference {
            return place.filter(|_| is_call).map(|place| place.alias(&mut self.runtime.heap));
        }
        // A variable that cannot change needs no thunk, so loops build no chain of them.
        match place {
            Some(place) if place.is_constant(self.tree) => Some(place.get(self.tree)),
            _ => Some(Thunk::allocate(&mut self.runtime.heap, operand, environment)),
        }
    }

    /// Gives `Some` if the top frame will bind this operand to one of the user's variables: `true`
    /// in a call, and `false` in a `let`.
    fn binding_of(&self, operand: NodeId) -> Option<bool> {
        let top = self.registers.stack.frames(&self.runtime.heap, 0).next()?;
        let nth = top.frame.progress;
        match &self.tree[top.frame.node].expression {
            Expression::Let(form) if form.values.get(nth) == Some(&operand) => Some(false),
            Expression::NamedLet(form) if form.values.get(nth) == Some(&operand) => Some(false),
            Expression::LetStar(form) if form.bindings[nth].1 == operand => Some(false),
            Expression::Call(parts) if parts.get(nth) == Some(&operand) => {
                let callee =
                    Closure::of(*top.values.first()?).filter(|c| !self.tree[c.code].library)?;
                let mut clauses = callee.lambda(self.tree).clauses.iter();
                let clause = clauses.find(|clause| clause.arity().accepts(parts.len() - 1))?;
                // The elements of a rest list are values, like those of any list.
                (nth <= (clause.required + clause.optional) as usize).then_some(true)
            }
            _ => None,
        }
    }

    /// The variable that a name stands for here, past any alias.
    fn place_of(&self, target: Target, environment: Environment) -> Option<Place> {
        let variant = self.runtime.settings.variant;
        let (name, lexical) = match target {
            Target::Global(global) => (self.tree[global].name, Place::Global(global)),
            Target::Local(local) if variant.scope == Scoping::Dynamic => {
                let variable = &self.tree[local.variable];
                if variable.introduced {
                    let frame = environment.chain().find(|frame| frame.scope() == variable.scope);
                    return frame.map(|frame| Place::Local(frame, local.index));
                }
                return self.find_by_name(variable.name, environment);
            }
            Target::Local(local) => {
                let place = Place::Local(environment.outer(local.depth), local.index);
                if variant.defines == Defines::Sequential
                    && place.get(self.tree) == Value::UNASSIGNED
                {
                    let name = self.tree[local.variable].name;
                    let outer = self.find_by_name(name, environment.outer(local.depth));
                    return Some(outer.map_or(place, |outer| outer.past_alias(self.tree)));
                }
                return Some(place.past_alias(self.tree));
            }
        };
        let is_dynamic = variant.scope == Scoping::Dynamic
            && matches!(lexical, Place::Global(global) if self.tree[global].owner == Owner::User)
            && self.local_names.contains(&name);
        if is_dynamic {
            self.find_by_name(name, environment).or(Some(lexical))
        } else {
            Some(lexical)
        }
    }

    fn find_by_name(&self, name: Symbol, environment: Environment) -> Option<Place> {
        let skip_undefined = self.runtime.settings.variant.defines == Defines::Sequential;
        let local = Place::named(self.tree, name, environment, skip_undefined);
        local.or_else(|| self.expander.user_global(name).map(Place::Global))
    }

    fn look_up(&mut self, frame: Frame, target: Target) -> Control {
        let place = self.place_of(target, frame.environment);
        let value = place.map_or(Value::UNASSIGNED, |place| place.get(self.tree));
        if value.is_missing() {
            return self.halt_before(self.missing(target, place), frame);
        }
        match Thunk::of(value).map(|thunk| (thunk, thunk.value())) {
            Some((_, Some(remembered))) => Control::Return(remembered),
            Some((thunk, None)) => {
                if self.runtime.settings.variant.pass == Passing::Need {
                    self.gathered(value)
                        .registers
                        .stack
                        .push(Frame { shape: Shape::Receiver, ..frame });
                }
                Control::Evaluate(thunk.code(), thunk.environment())
            }
            None if place.is_some_and(|place| self.is_step(target, place, value))
                && !self.pay(frame.node) =>
            {
                self.halt_before(Exit::OutOfFuel, frame)
            }
            None => Control::Return(value),
        }
    }

    fn is_step(&self, target: Target, place: Place, value: Value) -> bool {
        let variant = self.runtime.settings.variant;
        let is_substituted = match (place, target) {
            (Place::Global(global), _) => {
                return self.lookups.is_global_step(self.tree, global, value);
            }
            (Place::Local(frame, _), Target::Local(local)) => {
                self.lookups != crate::Lookups::Every
                    && variant.substitutes()
                    && place.is_constant(self.tree)
                    && frame.scope() == self.tree[local.variable].scope
            }
            _ => false,
        };
        !is_substituted && self.lookups.is_step(value)
    }

    fn missing(&self, target: Target, place: Option<Place>) -> Exit {
        let name = match target {
            Target::Local(local) => self.tree[local.variable].name,
            Target::Global(global) => self.tree[global].name,
        };
        let is_bound = match place {
            Some(Place::Global(global)) => self.tree[global].slot.get() == Value::DECLARED,
            other => other.is_some(),
        };
        Exit::Fault(
            if is_bound { Problem::Unassigned(name) } else { Problem::Unbound(name) }.into(),
        )
    }

    fn resume_varied(&mut self, value: Value) -> Option<Control> {
        let top = self.registers.stack.frames(&self.runtime.heap, 0).next()?;
        let (frame, saved) = (top.frame, top.values.first().copied());
        let node = &self.tree[frame.node];
        let control = match (frame.shape, &node.expression) {
            (Shape::Boundary, _) => {
                self.registers.caller = frame.environment;
                Control::Return(value)
            }
            (_, Expression::Local(_) | Expression::Global(_)) => {
                self.registers.changes.note(Change::Mutated(saved?), true);
                Control::Return(Thunk::of(saved?)?.remember(&mut self.runtime.heap, value))
            }
            (_, Expression::Assign { target, .. }) if !node.library => {
                return Some(self.assign_place(frame, *target, value));
            }
            _ => return None,
        };
        self.discard_frame(usize::from(saved.is_some()));
        Some(control)
    }

    fn discard_frame(&mut self, values: usize) {
        let registers = &mut self.registers;
        registers.lowest_return = registers.lowest_return.min(registers.stack.depth);
        registers.stack.pop(&self.runtime.heap);
        registers.stack.words.truncate(registers.stack.words.len() - values);
    }

    fn assign_place(&mut self, frame: Frame, target: Target, value: Value) -> Control {
        let is_bound = |place: &Place| {
            matches!(place, Place::Local(..)) || place.get(self.tree) != Value::UNASSIGNED
        };
        let Some(place) = self.place_of(target, frame.environment).filter(is_bound) else {
            return self.halt(self.missing(target, None), Control::Return(value));
        };
        if !self.pay(frame.node) {
            return self.halt(Exit::OutOfFuel, Control::Return(value));
        }
        self.discard_frame(0);
        self.change(Change::Assigned, place, value);
        Control::Return(Value::UNSPECIFIED)
    }

    /// Under dynamic scope, a call of the user's procedure extends the caller's environment. The
    /// library stays lexical, so a boundary frame carries that environment across it.
    fn apply_dynamically(&mut self, call: Application) -> Option<Control> {
        if self.runtime.settings.variant.scope != Scoping::Dynamic
            || self.runtime.heap.wants_collection()
        {
            return None;
        }
        let start = self.registers.stack.words.len() - call.count as usize;
        let closure = Closure::of(self.registers.stack.words[start])?;
        let (from_library, to_library) =
            (self.tree[call.site].library, self.tree[closure.code].library);
        // A continuation may have changed which call the library is serving, so the caller is read
        // again from the boundary frame.
        let top = self.registers.stack.frames(&self.runtime.heap, call.count as usize).next();
        if let Some(top) = top.filter(|top| from_library && top.frame.shape == Shape::Boundary) {
            self.registers.caller = top.frame.environment;
        }
        let caller = if from_library { self.registers.caller } else { call.environment };
        let environment =
            if to_library { closure.environment } else { self.unshadowed(caller, closure) };
        let control = self.apply_closure(call, start, Closure { environment, ..closure });
        if matches!(control, Control::Evaluate(..)) && from_library != to_library {
            self.registers.caller = caller;
            self.registers
                .stack
                .push(Frame { shape: Shape::Boundary, ..Frame::new(call.site, caller) });
        }
        Some(control)
    }

    /// The caller's environment, without its first frame if the new one will shadow all of that. So
    /// a procedure that calls itself in a loop takes no space.
    fn unshadowed(&self, caller: Environment, callee: Closure) -> Environment {
        let [clause] = &*callee.lambda(self.tree).clauses else { return caller };
        let has_definitions =
            self.tree[clause.scope].variables.iter().any(|&v| self.tree[v].defined);
        match caller.chain().next() {
            Some(frame) if frame.scope() == clause.scope && !has_definitions => frame.parent(),
            _ => caller,
        }
    }
}

fn as_variable(expression: &Expression) -> Option<Target> {
    match *expression {
        Expression::Local(local) => Some(Target::Local(local)),
        Expression::Global(global) => Some(Target::Global(global)),
        _ => None,
    }
}

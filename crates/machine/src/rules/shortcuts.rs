//! Evaluating a simple expression, such as `(- n 1)`, in one go.
//!
//! A shortcut counts the steps that the long way would take, and is used only if there is fuel
//! for all of them. So it changes no step and no state that anyone can see. In the library it
//! is free, so that a state shows `(map f '(2))` and not the `cdr` that leads to it.

use substep_expander::tree::{GlobalId, Local, NodeId};
use substep_runtime::{Kind, Value};

use super::Cycle;
use crate::plan::{Lookups, MOST_SHORTCUT_OPERANDS, PrimitiveCall, Shortcut, is_built_in};
use crate::{Closure, Environment};

/// The primitives whose commonest cases are worth doing without a call.
#[derive(Clone, Copy)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    Equal,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Same,
    Cons,
    VectorRef,
    Car,
    Cdr,
    IsNull,
    IsPair,
    Not,
    Other,
}

impl Operation {
    pub fn of(name: &str, operands: usize) -> Operation {
        match (name, operands) {
            ("+", 2) => Operation::Add,
            ("-", 2) => Operation::Subtract,
            ("*", 2) => Operation::Multiply,
            ("=", 2) => Operation::Equal,
            ("<", 2) => Operation::Less,
            (">", 2) => Operation::Greater,
            ("<=", 2) => Operation::AtMost,
            (">=", 2) => Operation::AtLeast,
            ("eq?", 2) => Operation::Same,
            ("cons", 2) => Operation::Cons,
            ("vector-ref", 2) => Operation::VectorRef,
            ("car", 1) => Operation::Car,
            ("cdr", 1) => Operation::Cdr,
            ("null?", 1) => Operation::IsNull,
            ("pair?", 1) => Operation::IsPair,
            ("not", 1) => Operation::Not,
            _ => Operation::Other,
        }
    }
}

#[inline(always)]
fn present(value: Value) -> Option<Value> {
    (!value.is_missing()).then_some(value)
}

#[inline(always)]
fn look_up(local: Local, environment: Environment) -> Option<Value> {
    present(environment.outer(local.depth).get(local.index))
}

impl Cycle<'_> {
    #[inline(always)]
    pub(super) fn try_shortcut(&mut self, node: NodeId, environment: Environment) -> Option<Value> {
        let plans = self.plans;
        let plan = &plans[node.0 as usize];
        match &plan.shortcut {
            Shortcut::None => None,
            Shortcut::Argument(index) => present(environment.get(*index)),
            Shortcut::Constant(slot) => Some(slot.get()),
            Shortcut::Global(slot, _)
                if slot.get().is_procedure() && self.lookups != Lookups::Every =>
            {
                Some(slot.get())
            }
            shortcut => {
                self.shortcut_steps = 0;
                let value = self.simple(shortcut, environment)?;
                let steps = self.shortcut_steps;
                if steps > 0 && !plan.library {
                    self.pay_for(steps, false).then_some(())?;
                    self.tally.iter_mut().for_each(|tally| tally.add_node(node));
                }
                Some(value)
            }
        }
    }

    #[inline(always)]
    fn simple(&mut self, shortcut: &Shortcut, environment: Environment) -> Option<Value> {
        match shortcut {
            Shortcut::Argument(index) => present(environment.get(*index)),
            Shortcut::Constant(slot) => Some(slot.get()),
            Shortcut::Call(call) => self.primitive_call(call, environment),
            _ => self.less_simple(shortcut, environment),
        }
    }

    fn less_simple(&mut self, shortcut: &Shortcut, environment: Environment) -> Option<Value> {
        match shortcut {
            Shortcut::Outer(local) => look_up(*local, environment),
            Shortcut::LibraryGlobal(slot) => present(slot.get()),
            Shortcut::Global(slot, global) => self.count_global(*global, present(slot.get())?),
            Shortcut::Assigned(local) => {
                let value = look_up(*local, environment)?;
                self.shortcut_steps += u64::from(self.lookups.is_step(value));
                Some(value)
            }
            Shortcut::Lambda(entry) => {
                let closure = Closure { code: entry.code, environment };
                Some(closure.allocate(&mut self.runtime.heap, entry.name))
            }
            _ => None,
        }
    }

    pub(super) fn is_global_step(&self, global: GlobalId, value: Value) -> bool {
        match self.lookups {
            Lookups::Every => !is_built_in(self.tree, global),
            plain => plain.is_step(value),
        }
    }

    fn count_global(&mut self, global: GlobalId, value: Value) -> Option<Value> {
        let step = self.is_global_step(global, value);
        self.shortcut_steps += u64::from(step);
        Some(value)
    }

    fn primitive_call(&mut self, call: &PrimitiveCall, environment: Environment) -> Option<Value> {
        if call.operator.get() != call.primitive {
            return None;
        }
        self.shortcut_steps += 1;
        match &*call.operands {
            [a, b] => {
                let (a, b) = (self.simple(a, environment)?, self.simple(b, environment)?);
                self.binary(call.operation, a, b).or_else(|| self.in_full(call, &[a, b]))
            }
            [a] => {
                let a = self.simple(a, environment)?;
                unary(call.operation, a).or_else(|| self.in_full(call, &[a]))
            }
            _ => self.longer_call(call, environment),
        }
    }

    #[inline(never)]
    fn longer_call(&mut self, call: &PrimitiveCall, environment: Environment) -> Option<Value> {
        let mut values = [Value::UNSPECIFIED; MOST_SHORTCUT_OPERANDS];
        for (value, operand) in values.iter_mut().zip(&call.operands) {
            *value = self.simple(operand, environment)?;
        }
        self.in_full(call, &values[..call.operands.len()])
    }

    /// Without fuel, the primitive is not worth running: the result would be thrown away.
    #[inline(never)]
    fn in_full(&mut self, call: &PrimitiveCall, arguments: &[Value]) -> Option<Value> {
        if self.fuel == 0 && !call.library {
            return None;
        }
        (call.function)(self.runtime, arguments).ok()
    }

    #[inline(always)]
    fn binary(&mut self, operation: Operation, a: Value, b: Value) -> Option<Value> {
        match operation {
            Operation::Add => a.fixnum_add(b).or_else(|| float(a, b, |x, y| x + y)),
            Operation::Subtract => a.fixnum_subtract(b).or_else(|| float(a, b, |x, y| x - y)),
            Operation::Multiply => a.fixnum_multiply(b).or_else(|| float(a, b, |x, y| x * y)),
            Operation::Equal => a.both_fixnums(b).map(|(a, b)| (a == b).into()),
            Operation::Less => a.both_fixnums(b).map(|(a, b)| (a < b).into()),
            Operation::Greater => a.both_fixnums(b).map(|(a, b)| (a > b).into()),
            Operation::AtMost => a.both_fixnums(b).map(|(a, b)| (a <= b).into()),
            Operation::AtLeast => a.both_fixnums(b).map(|(a, b)| (a >= b).into()),
            Operation::Same => Some((a == b).into()),
            Operation::Cons => Some(self.runtime.heap.cons(a, b)),
            Operation::VectorRef => {
                self.runtime.heap.fields(a.as_kind(Kind::Vector)?).get(b.as_index()?).copied()
            }
            _ => None,
        }
    }
}

#[inline(always)]
fn float(a: Value, b: Value, operate: impl Fn(f64, f64) -> f64) -> Option<Value> {
    Value::immediate_float(operate(a.as_float()?, b.as_float()?))
}

#[inline(always)]
fn unary(operation: Operation, a: Value) -> Option<Value> {
    match operation {
        Operation::Car => Some(a.as_pair()?.car()),
        Operation::Cdr => Some(a.as_pair()?.cdr()),
        Operation::IsNull => Some(a.is_null().into()),
        Operation::IsPair => Some(a.is_pair().into()),
        Operation::Not => Some((!a.is_true()).into()),
        _ => None,
    }
}

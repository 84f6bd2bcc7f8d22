//! The cycle of the machine: evaluate an expression, return a value to a frame, apply a procedure.
//!
//! These rules define what a step is. The code in `compiled/` is only a quicker way through them.

mod application;
mod bindings;
mod branches;
mod mini;
mod operands;
mod processes;
mod variants;

pub(crate) use branches::is_listed;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::Expander;
use substep_expander::tree::{Expression, GlobalId, NodeId, Tree, VariableId};
use substep_runtime::primitive::Control as Request;
use substep_runtime::{Fault, Runtime, Slot, Symbol, Value};

use crate::control::Registers;
use crate::plan::{Lookups, Plan};
use crate::suffixes::Numbering;
use crate::tally::Tally;
use crate::{Control, Environment, Frame, Shape};

/// Why the cycle ended. The control register says where to go on from.
pub(crate) enum Exit {
    OutOfFuel,
    Finished(Value),
    Fault(Fault),
    Collect,
    /// The application needs the expander, which the cycle cannot change while it reads the tree.
    Request(Request),
    /// The application is of a continuation, and the jump leaves or enters a `dynamic-wind`.
    Rewind,
}

pub(crate) struct Cycle<'a> {
    pub tree: &'a Tree,
    pub expander: &'a Expander,
    pub local_names: &'a FxHashSet<Symbol>,
    pub plans: &'a [Plan],
    pub assigned: &'a FxHashSet<GlobalId>,
    pub procedures: &'a FxHashMap<VariableId, NodeId>,
    pub numbering: &'a Numbering,
    pub lookups: Lookups,
    pub interleaves: bool,
    pub scheduler: Option<Slot>,
    pub runtime: &'a mut Runtime,
    pub registers: Registers,
    pub tally: Option<&'a mut Tally>,
    pub fuel: u64,
    pub exit: Exit,
    /// Whether a global that had a value has been defined again, since this was last cleared.
    pub has_redefined: bool,
}

impl Cycle<'_> {
    /// One turn of the cycle. It is inlined with its three cases, so that the control stays in the
    /// processor's registers from turn to turn.
    #[inline(always)]
    pub fn standard_move(&mut self, control: Control) -> Control {
        match control {
            Control::Evaluate(node, environment) => self.evaluate(node, environment),
            Control::Return(value) => self.resume(value),
            Control::Apply(application) => self.apply(application),
            Control::Halt => Control::Halt,
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, node: NodeId, environment: Environment) -> Control {
        let frame = Frame::new(node, environment);
        match &self.tree[node].expression {
            Expression::Constant(slot) => Control::Return(slot.get()),
            Expression::Lambda(_) => Control::Return(self.close(node, environment)),
            Expression::Call(parts) => self.combination(frame, parts),
            Expression::If(branches) => self.wait_for(branches.test, frame),
            Expression::Cond(clauses) => self.cond(frame, clauses),
            Expression::Case(case) => self.wait_for(case.key, frame),
            Expression::And(parts) | Expression::Or(parts) => self.sequence(frame, parts),
            Expression::Sequence(sequence) => self.sequence(frame, &sequence.items),
            Expression::Let(form) => self.plain_let(frame, form),
            Expression::NamedLet(form) => self.named_let(frame, form),
            Expression::LetStar(form) => self.wait_for(form.bindings[0].1, frame),
            Expression::Letrec { scope, body } => self.letrec(frame, *scope, *body),
            Expression::Define { value: Some(value), .. } => self.wait_for(*value, frame),
            Expression::Define { target, value: None } => self.declare(frame, *target),
            Expression::Assign { value, .. } => self.wait_for(*value, frame),
            Expression::DefineRecord(record) => self.define_record(frame, record),
            Expression::Local(local) => self.local_variable(frame, *local),
            Expression::Global(global) => self.global_variable(frame, *global),
            Expression::Delay { thunk, chained } => self.delay(frame, *thunk, *chained),
            Expression::Quasi(quasi) => self.quasiquote(frame, quasi),
            Expression::Derived(derived) => self.expand(frame, derived.expansion),
            Expression::TheEnvironment(number) => self.the_environment(frame, *number),
        }
    }

    /// Gives a value to the expression that waits for it.
    #[inline(always)]
    fn resume(&mut self, value: Value) -> Control {
        self.registers.note_return(value);
        let Some(frame) = self.registers.stack.pop(&self.runtime.heap) else {
            return self.halt(Exit::Finished(value), Control::Return(value));
        };
        match &self.tree[frame.node].expression {
            Expression::Call(parts) => self.gathered(value).combination(frame.next(), parts),
            Expression::If(branches) => self.choose_branch(frame, branches, value),
            _ if frame.shape == Shape::Receiver => self.call_receiver(frame, value),
            Expression::Cond(clauses) => self.cond_tested(frame, clauses, value),
            Expression::Case(case) => self.choose_case(frame, case, value),
            Expression::And(parts) => self.connective_tested(frame, parts, true, value),
            Expression::Or(parts) => self.connective_tested(frame, parts, false, value),
            Expression::Sequence(sequence) => self.drop_action(frame, &sequence.items, value),
            Expression::Let(form) => self.gathered(value).plain_let(frame.next(), form),
            Expression::NamedLet(form) => self.gathered(value).named_let(frame.next(), form),
            Expression::LetStar(form) => self.bind_first(frame, form, value),
            Expression::Define { target, .. } => self.define(frame, *target, value),
            Expression::Assign { target, .. } => self.assign(frame, *target, value),
            Expression::Quasi(quasi) => self.gathered(value).quasiquote(frame.next(), quasi),
            _ => unreachable!("no other expression pushes a frame"),
        }
    }

    fn plan(&self, node: NodeId) -> &Plan {
        &self.plans[node.0 as usize]
    }

    /// Takes the fuel for using a rule at `node`. If there is not enough, the rule must pause.
    fn pay(&mut self, node: NodeId) -> bool {
        self.pay_in(self.plan(node).library)
    }

    /// A rule is one step, unless it continues a stretch of library code.
    fn pay_in(&mut self, library: bool) -> bool {
        let cost = u64::from(!(library && self.registers.in_library));
        let Some(left) = self.fuel.checked_sub(cost) else { return false };
        self.fuel = left;
        self.registers.in_library = library;
        true
    }

    /// Evaluates a part of an expression, leaving `frame` to receive its value.
    fn wait_for(&mut self, part: NodeId, frame: Frame) -> Control {
        self.registers.stack.push(frame);
        Control::Evaluate(part, frame.environment)
    }

    /// Leaves the cycle, to go on from `control` later.
    pub fn halt(&mut self, exit: Exit, control: Control) -> Control {
        (self.exit, self.registers.control) = (exit, control);
        Control::Halt
    }

    /// Stops with `value` about to be given to `frame`.
    fn halt_in(&mut self, exit: Exit, frame: Frame, value: Value) -> Control {
        self.registers.stack.push(frame);
        self.halt(exit, Control::Return(value))
    }

    /// Stops with the frame's expression about to be evaluated.
    fn halt_before(&mut self, exit: Exit, frame: Frame) -> Control {
        self.halt(exit, Control::Evaluate(frame.node, frame.environment))
    }

    /// A derived form or macro use becomes its expansion.
    fn expand(&mut self, frame: Frame, expansion: NodeId) -> Control {
        if !self.pay(frame.node) {
            return self.halt_before(Exit::OutOfFuel, frame);
        }
        Control::Evaluate(expansion, frame.environment)
    }
}

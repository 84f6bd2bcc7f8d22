//! Evaluating each form, and giving it a value. A result of `None` ends the path.

use substep_expander::tree::{Case, CondClause, Expression, NodeId, Then};
use substep_runtime::layout::promise;
use substep_runtime::{Lang, Order, Slot, Value};

use super::Compiler;
use super::path::{Applying, Env, Move, Operand, Waiting, Word};
use crate::Shape;
use crate::compiled::op::{MOST_ARGUMENTS, Op};

const NO_VALUE: Move = Move::Return(Operand::UNSPECIFIED);

fn quoted(slot: Slot) -> Operand {
    if slot.get().is_pointer() { Operand::Quoted(slot) } else { Operand::Constant(slot.get()) }
}

impl Compiler<'_, '_> {
    pub fn evaluate(&mut self, node: NodeId, environment: Env) -> Option<Move> {
        let frame = Waiting { node, environment, progress: 0, shape: Shape::Bare };
        let expression = &self.cycle.tree[node].expression;
        if !self.can_compile(expression, 0) {
            return self.leave(true);
        }
        Some(match expression {
            Expression::Constant(slot) => Move::Return(quoted(*slot)),
            Expression::Local(local) => Move::Return(self.local_variable(frame, *local)),
            Expression::Global(global) => Move::Return(self.global_variable(node, *global)?),
            Expression::Lambda(_) => Move::Return(self.close(node, environment)),
            Expression::Call(_) | Expression::Let(_) | Expression::NamedLet(_) => {
                self.gather(frame)
            }
            Expression::If(branches) => self.wait_for(branches.test, frame),
            Expression::Cond(clauses) => self.cond(frame, clauses),
            Expression::Case(case) => self.wait_for(case.key, frame),
            Expression::And(parts) | Expression::Or(parts) => self.sequence(frame, parts),
            Expression::Sequence(sequence) => self.sequence(frame, &sequence.items),
            Expression::LetStar(form) => self.wait_for(form.bindings[0].1, frame),
            Expression::Letrec { scope, body } => {
                Move::Evaluate(*body, self.enter(frame, *scope, Vec::new()))
            }
            Expression::Define { value: Some(value), .. } | Expression::Assign { value, .. } => {
                self.wait_for(*value, frame)
            }
            &Expression::Delay { thunk, chained } => {
                let state = if chained { promise::CHAINED } else { promise::DELAYED };
                let thunk = self.close(thunk, environment);
                let thunk = self.register(thunk);
                Move::Return(self.compute(|to| Op::Promise { to, state, thunk }))
            }
            Expression::Derived(derived) => {
                self.pay(node);
                Move::Evaluate(derived.expansion, environment)
            }
            Expression::Define { value: None, .. }
            | Expression::DefineRecord(_)
            | Expression::Quasi(_)
            | Expression::TheEnvironment(_) => return self.leave(true),
        })
    }

    /// Whether a form with this progress makes only frames that an op can make.
    fn can_compile(&self, expression: &Expression, progress: usize) -> bool {
        match expression {
            Expression::Call(parts) => parts.len() <= MOST_ARGUMENTS,
            Expression::Let(form) => self.can_enter(form.scope),
            Expression::NamedLet(form) => {
                self.can_enter(form.scope) && form.values.len() < MOST_ARGUMENTS
            }
            Expression::LetStar(form) => self.can_enter(form.bindings[progress].0),
            Expression::Letrec { scope, .. } => self.can_enter(*scope),
            _ => true,
        }
    }

    pub fn resume(&mut self, value: Operand) -> Option<Move> {
        let Some(&Word::Frame(frame)) = self.path.words.last() else { return self.give(value) };
        let expression = &self.cycle.tree[frame.node].expression;
        if !self.can_compile(expression, frame.progress) {
            return self.leave(true);
        }
        if self.is_over_budget() {
            return self.give(value);
        }
        match expression {
            _ if frame.shape == Shape::Receiver => {}
            Expression::If(_) | Expression::Cond(_) | Expression::And(_) | Expression::Or(_) => {
                self.check_test(frame.node, value);
                if value.truth().is_none() {
                    return Some(self.fork_on_truth(value));
                }
            }
            Expression::Define { target, .. } if !self.can_define(*target) => {
                return self.leave(true);
            }
            _ => {}
        }
        self.path.words.pop();
        let depth = self.path.depth();
        self.path.inlined.retain(|&(_, entered)| entered <= depth);
        Some(self.take_value(frame, expression, value))
    }

    /// The frame has been popped. If it tests its value, the answer is known.
    fn take_value(&mut self, frame: Waiting, expression: &Expression, value: Operand) -> Move {
        let (node, is_true) = (frame.node, value.truth() == Some(true));
        match expression {
            _ if frame.shape == Shape::Receiver => {
                self.path.words.insert(self.path.words.len() - 1, Word::Value(value));
                Move::Apply(Applying { site: node, environment: frame.environment, count: 2 })
            }
            Expression::Call(_) | Expression::Let(_) | Expression::NamedLet(_) => {
                self.path.words.push(Word::Value(value));
                self.gather(frame.next())
            }
            Expression::If(branches) => {
                self.pay(node);
                let branch = if is_true { Some(branches.consequent) } else { branches.alternative };
                branch.map_or(NO_VALUE, |branch| Move::Evaluate(branch, frame.environment))
            }
            Expression::Cond(clauses) => {
                self.pay(node);
                match is_true {
                    true => self.take_clause(frame, clauses[frame.progress].then, value),
                    false => self.cond(frame.next(), clauses),
                }
            }
            Expression::Case(case) => self.choose_case(frame, case, value),
            Expression::And(parts) | Expression::Or(parts) => {
                self.pay(node);
                let goes_on = is_true == matches!(expression, Expression::And(_));
                if goes_on { self.sequence(frame.next(), parts) } else { Move::Return(value) }
            }
            Expression::Sequence(sequence) => {
                self.drop_action(node, sequence.items[frame.progress], value);
                self.sequence(frame.next(), &sequence.items)
            }
            Expression::LetStar(form) => {
                self.pay(node);
                let environment = self.enter(frame, form.bindings[frame.progress].0, vec![value]);
                match form.bindings.get(frame.progress + 1) {
                    Some(&(_, next)) => {
                        self.wait_for(next, Waiting { environment, ..frame.next() })
                    }
                    None => Move::Evaluate(form.body, environment),
                }
            }
            Expression::Define { target, .. } => Move::Return(self.define(frame, *target, value)),
            Expression::Assign { target, .. } => Move::Return(self.assign(frame, *target, value)),
            _ => unreachable!("no other expression waits in compiled code"),
        }
    }

    fn wait_for(&mut self, part: NodeId, frame: Waiting) -> Move {
        self.path.words.push(Word::Frame(frame));
        Move::Evaluate(part, frame.environment)
    }

    fn sequence(&mut self, frame: Waiting, items: &[NodeId]) -> Move {
        if frame.progress + 1 < items.len() {
            self.wait_for(items[frame.progress], frame)
        } else {
            Move::Evaluate(items[frame.progress], frame.environment)
        }
    }

    /// Mini's `if` takes only a boolean.
    fn check_test(&mut self, form: NodeId, test: Operand) {
        let form = &self.cycle.tree[form];
        if self.cycle.runtime.settings.lang == Lang::Mini
            && !form.library
            && matches!(form.expression, Expression::If(_))
            && !matches!(test, Operand::Constant(known) if known.is_boolean())
        {
            let test = self.register(test);
            self.emit(Op::Boolean(test));
            self.may_fail();
        }
    }

    /// Returns the value again on two paths, on each of which it is known whether it is true.
    fn fork_on_truth(&mut self, value: Operand) -> Move {
        let (a, b) = (self.register(value), self.code.constant(Value::FALSE));
        self.emit(Op::IfSame { a, b, skip: 0 });
        self.fork(Move::Return(Operand::True(a)));
        Move::Return(Operand::Constant(Value::FALSE))
    }

    fn drop_action(&mut self, sequence: NodeId, item: NodeId, value: Operand) {
        let tree = self.cycle.tree;
        match value {
            _ if matches!(tree[item].expression, Expression::Assign { .. }) => {}
            Operand::Constant(Value::UNSPECIFIED) => {}
            Operand::Register(value) | Operand::True(value) if !tree[sequence].library => {
                self.pay_when_run(Op::Drop(value));
                self.note_effect();
            }
            Operand::Register(value) | Operand::True(value) if self.path.library == Some(false) => {
                self.path.library = None;
                self.pay_when_run(Op::DropInLibrary(value));
                self.note_effect();
            }
            _ => self.pay(sequence),
        }
    }

    fn cond(&mut self, frame: Waiting, clauses: &[CondClause]) -> Move {
        match clauses.get(frame.progress) {
            None => NO_VALUE,
            Some(&CondClause { test: Some(test), .. }) => self.wait_for(test, frame),
            Some(otherwise) => {
                if frame.progress == 0 {
                    self.pay(frame.node);
                }
                self.take_clause(frame, otherwise.then, Operand::Constant(Value::TRUE))
            }
        }
    }

    /// Forks a path for each clause, and goes on with the keys that none lists.
    fn choose_case(&mut self, frame: Waiting, case: &Case, value: Operand) -> Move {
        self.pay(frame.node);
        let key = self.register(value);
        for (progress, clause) in case.clauses.iter().enumerate() {
            let frame = Waiting { progress, ..frame };
            let Some(data) = clause.data else {
                return self.take_clause(frame, clause.then, value);
            };
            self.emit(Op::UnlessListed { key, data, skip: 0 });
            let words = self.path.words.len();
            let next = self.take_clause(frame, clause.then, value);
            self.fork(next);
            self.path.words.truncate(words);
        }
        NO_VALUE
    }

    fn take_clause(&mut self, frame: Waiting, then: Then, value: Operand) -> Move {
        match then {
            Then::Value => Move::Return(value),
            Then::Body(body) => Move::Evaluate(body, frame.environment),
            Then::Receiver(receiver) => {
                self.path.words.push(Word::Value(value));
                self.wait_for(receiver, Waiting { shape: Shape::Receiver, ..frame })
            }
        }
    }

    /// Goes on with a combination or a `let`, whose values so far are on the stack.
    fn gather(&mut self, frame: Waiting) -> Move {
        let (tree, order) = (self.cycle.tree, self.cycle.runtime.settings.order);
        let expression = &tree[frame.node].expression;
        let parts = match expression {
            Expression::Call(parts) => parts,
            Expression::Let(form) => &form.values,
            Expression::NamedLet(form) => &form.values,
            _ => unreachable!("only these gather values"),
        };
        let count = parts.len();
        if frame.progress < count {
            let part = parts[order.position(frame.progress, count)];
            return self.wait_for(part, Waiting { shape: Shape::Operands, ..frame });
        }
        let call = Applying { site: frame.node, environment: frame.environment, count };
        if order == Order::LeftToRight && matches!(expression, Expression::Call(_)) {
            return Move::Apply(call);
        }
        self.pop_values(count);
        if order == Order::RightToLeft {
            let start = self.path.words.len() - count;
            self.path.words[start..].reverse();
        }
        match expression {
            Expression::Let(form) => {
                self.pay(frame.node);
                let values = self.path.take(count);
                Move::Evaluate(form.body, self.enter(frame, form.scope, values))
            }
            Expression::NamedLet(form) => {
                self.pay(frame.node);
                let (environment, procedure) = self.bind_loop(frame, form);
                self.pop_values(count);
                self.path.words.insert(self.path.words.len() - count, Word::Value(procedure));
                Move::Apply(Applying { environment, count: count + 1, ..call })
            }
            _ => Move::Apply(call),
        }
    }

    /// Makes sure that none of the top `count` words is still on the real stack.
    pub fn pop_values(&mut self, count: usize) {
        while self.path.words.len() < count {
            let value = self.compute(Op::Pop);
            self.path.words.insert(0, Word::Value(value));
            self.note_effect();
        }
    }
}

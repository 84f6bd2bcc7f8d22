//! Applying a procedure. If it is known and small, the path just goes on into its body.

use substep_expander::tree::{Clause, Expression, NodeId};
use substep_runtime::Value;

use super::path::{Applying, Env, Move, Operand, Stamp, Word};
use super::{BUDGET, Compiler};
use crate::compiled::code::Steady;
use crate::compiled::op::{Call, NAMED, Op, Operands, Register, VALUE, argument};
use crate::tally::Callee;
use crate::{Closure, Environment};

/// The most nodes of a procedure that a path goes on into.
const LARGEST_INLINED: usize = 60;

impl Compiler<'_, '_> {
    pub fn apply(&mut self, call: Applying) -> Option<Move> {
        if self.path.words.len() < call.count {
            self.pop_call(call);
            return Some(Move::Apply(call));
        }
        let parts = self.path.top(call.count);
        match parts[0] {
            Operand::Constant(procedure) => self.apply_primitive(call, procedure, &parts[1..]),
            Operand::Steady(slot, Steady::RecordProcedure) if parts.len() <= NAMED + 1 => {
                Some(self.apply_record_procedure(call, slot.get(), &parts))
            }
            Operand::Closure { lambda, environment, .. } => {
                self.apply_known(call, lambda, environment)
            }
            Operand::Steady(_, Steady::Closure { lambda, is_top_level }) => {
                let environment = if is_top_level {
                    self.code.constant(Environment::GLOBAL.0)
                } else {
                    let closure = self.register(parts[0]);
                    let found = self.attempt(|to| Op::ClosureEnvironment { to, closure });
                    self.register(found)
                };
                self.apply_known(call, lambda, Env::Real(environment))
            }
            _ if self.cycle.plans[call.site.0 as usize].is_free() => self.leave(true),
            operator => {
                let procedure = self.register(operator);
                self.apply_unknown(call, procedure)
            }
        }
    }

    /// Tries the call's next guess, on a path of its own. After the last, it makes the call.
    fn apply_unknown(&mut self, call: Applying, procedure: Register) -> Option<Move> {
        while let Some(lambda) = self.code.callees.guess(call.site, self.path.wrong_guesses) {
            self.path.wrong_guesses += 1;
            let clause = self.clause(lambda, call.count - 1);
            if clause.is_some_and(|clause| self.is_worth_inlining(lambda, clause)) {
                let environment = self.path.temporary();
                self.emit(Op::IfMadeBy { value: procedure, lambda, environment, skip: 0 });
                self.fork(Move::Apply(call));
                self.path.wrong_guesses = 0;
                return self.apply_known(call, lambda, Env::Real(environment));
            }
        }
        self.call(call, |call| Op::Call { procedure, call })
    }

    /// The operator was found before an earlier piece ended, so it is on the real stack. If it names
    /// a primitive now, the code checks that it did then.
    fn pop_call(&mut self, call: Applying) {
        let tree = self.cycle.tree;
        let operator = match &tree[call.site].expression {
            Expression::Call(parts) => match tree[parts[0]].expression {
                Expression::Global(global) => self.steady(global),
                _ => None,
            },
            _ => None,
        };
        let Some(expected @ Operand::Constant(_)) = operator else {
            return self.pop_values(call.count);
        };
        if self.path.words.len() + 2 < call.count {
            return self.pop_values(call.count - 2);
        }
        let operator = self.register(expected);
        if self.path.words.len() + 2 == call.count {
            let operand = self.attempt(|to| Op::PopBoth { operator, to });
            self.path.words.insert(0, Word::Value(operand));
        } else {
            self.emit(Op::PopExpected { operator });
            self.may_fail();
        }
        self.path.words.insert(0, Word::Value(expected));
        self.note_effect();
    }

    /// The clause that takes so many arguments, if it can be compiled. Whether a call of the library
    /// goes in the tally depends on who makes it, so while there is one, the rules make those calls.
    pub fn clause(&self, lambda: NodeId, count: usize) -> Option<Clause> {
        let tree = self.cycle.tree;
        let clauses =
            &Closure { code: lambda, environment: Environment::GLOBAL }.lambda(tree).clauses;
        let clause = *clauses.iter().find(|clause| clause.arity().accepts(count))?;
        let is_tallied = tree[lambda].library && self.cycle.tally.is_some();
        (self.can_enter(clause.scope) && !is_tallied).then_some(clause)
    }

    fn apply_known(&mut self, call: Applying, lambda: NodeId, parent: Env) -> Option<Move> {
        let Some(clause) = self.clause(lambda, call.count - 1) else { return self.leave(true) };
        if !self.is_worth_inlining(lambda, clause) {
            let environment = self.environment(parent);
            return self.call(call, |call| Op::CallKnown { lambda, environment, call });
        }
        let tree = self.cycle.tree;
        let is_inner = tree[lambda].library || self.is_hidden(lambda);
        self.pay_in(tree[call.site].library && is_inner);
        let (stamp, arguments) = (self.stamp_for(call), self.path.take(call.count).split_off(1));
        self.path.inlined.push((lambda, self.path.depth()));
        Some(self.enter_procedure(lambda, clause, parent, stamp, arguments))
    }

    fn is_hidden(&self, lambda: NodeId) -> bool {
        Closure { code: lambda, environment: Environment::GLOBAL }.lambda(self.cycle.tree).hidden
    }

    fn is_worth_inlining(&self, lambda: NodeId, clause: Clause) -> bool {
        if self.code.ops.len() - self.start > BUDGET / 2
            || self.path.moves > super::MOST_MOVES / 2
            || self.path.inlined.iter().any(|&(active, _)| active == lambda)
        {
            return false;
        }
        let mut waiting = vec![clause.body];
        for _ in 0..LARGEST_INLINED {
            let Some(node) = waiting.pop() else { return true };
            waiting.extend(self.cycle.tree[node].expression.children());
        }
        false
    }

    /// The stamp for a frame of the library's that this call makes.
    fn stamp_for(&mut self, call: Applying) -> Stamp {
        match self.cycle.tree[call.site].library {
            true => self.stamp_of(call.environment),
            false => Stamp::In(self.code.constant(Value::fixnum(call.site.0.into()))),
        }
    }

    /// All that applying a closure does, once its step is paid for.
    pub fn enter_procedure(
        &mut self,
        lambda: NodeId,
        clause: Clause,
        parent: Env,
        stamp: Stamp,
        mut arguments: Vec<Operand>,
    ) -> Move {
        let library = self.cycle.tree[lambda].library;
        self.path.library = Some(library);
        if !library {
            self.path.reach = self.path.reach.max(Some(self.path.depth()));
        }
        if !self.is_hidden(lambda) {
            self.count(Callee::Lambda(lambda));
        }
        let named = clause.arity().named();
        let extra = arguments.split_off(named.min(arguments.len()));
        arguments.resize(named, Operand::Constant(Value::DEFAULT));
        arguments.extend(clause.rest.then(|| self.list(&extra)));
        let environment = self.new_frame(parent, clause.scope, library.then_some(stamp), arguments);
        Move::Evaluate(clause.body, environment)
    }

    /// The registers of up to `NAMED` operands.
    pub fn operands(&mut self, given: &[Operand]) -> Operands {
        let register = |nth: usize| given.get(nth).map_or(VALUE, |&it| self.register(it));
        Operands { registers: std::array::from_fn(register), count: given.len() as u8 }
    }

    /// Ends the path with a call.
    fn call(&mut self, call: Applying, op: impl FnOnce(Call) -> Op) -> Option<Move> {
        let from_library = self.cycle.tree[call.site].library;
        if from_library {
            // An endless loop in the library is found out by what it allocates.
            self.environment(call.environment);
        }
        let given = self.path.top(call.count - 1);
        for (nth, &operand) in given.iter().enumerate().skip(NAMED) {
            let from = self.register(operand);
            self.emit(Op::Move { to: argument(nth), from });
        }
        let (operands, stamp) = (self.operands(&given), self.stamp_for(call));
        let (stamp, _) = self.stamp_register(stamp);
        self.flush(call.count);
        self.flush_counts();
        self.add_exit(false);
        self.path.most_steps += 1;
        let is_in_stretch = from_library && self.path.library == Some(true);
        self.emit(op(Call {
            operands,
            stamp,
            from_library,
            is_in_stretch,
            bill: self.path.bill(),
        }));
        self.may_fail();
        None
    }
}

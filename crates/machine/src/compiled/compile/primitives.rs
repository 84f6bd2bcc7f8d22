//! Applying a primitive that is known. The commonest have ops of their own, which cover the usual
//! operands. For the rest they call the primitive or fail, so its meaning stays in the runtime.

use substep_expander::tree::Expression;
use substep_runtime::primitive::{Action, Function};
use substep_runtime::{Primitive, PrimitiveId, Value};

use super::Compiler;
use super::path::{Applying, Move, Operand, Word};
use crate::Shape;
use crate::compiled::op::{Binary, NAMED, Op, Register};
use crate::tally::Callee;

const ZERO: Operand = Operand::Constant(Value::fixnum(0));
const ONE: Operand = Operand::Constant(Value::fixnum(1));

fn function(name: &str) -> Function {
    match PrimitiveId::named(name).map(|id| id.get().action) {
        Some(Action::Pure(run)) => run,
        _ => unreachable!("`{name}` is a pure primitive"),
    }
}

fn answer(truth: bool) -> Move {
    Move::Return(Operand::Constant(truth.into()))
}

impl Compiler<'_, '_> {
    pub fn apply_primitive(
        &mut self,
        call: Applying,
        procedure: Value,
        given: &[Operand],
    ) -> Option<Move> {
        let primitive = procedure.as_primitive().map(PrimitiveId::get);
        let Some(primitive) = primitive.filter(|it| it.check_arity(given.len()).is_ok()) else {
            return self.leave(true);
        };
        let is_folded = matches!(primitive.name, "+" | "*" | "list");
        match primitive.action {
            _ if given.len() > NAMED && !is_folded => self.leave(true),
            Action::Control(_) => self.leave(true),
            Action::Pure(run) => {
                self.begin_built_in(call, procedure);
                Some(self.apply_pure(primitive.name, run, given))
            }
            Action::Effect(run) => {
                Some(self.apply_effect(call, (procedure, primitive, run), given))
            }
        }
    }

    /// Pays for the call, and takes its parts off the stack.
    fn begin_built_in(&mut self, call: Applying, procedure: Value) {
        let plan = &self.cycle.plans[call.site.0 as usize];
        if !plan.is_free() {
            self.pay(call.site);
        }
        self.count_built_in(call, procedure);
        self.path.take(call.count);
    }

    fn count_built_in(&mut self, call: Applying, procedure: Value) {
        if self.cycle.tally.is_some() && !self.cycle.tree[call.site].library {
            self.count(Callee::built_in(self.cycle.runtime, procedure));
        }
    }

    fn apply_pure(&mut self, name: &str, run: Function, given: &[Operand]) -> Move {
        if self.is_tested()
            && let Some(next) = self.predicate(name, given)
        {
            return next;
        }
        let value = self.arithmetic(name, given).or_else(|| self.on_data(name, given));
        Move::Return(value.unwrap_or_else(|| {
            let operands = self.operands(given);
            self.attempt(|to| Op::Pure { to, run, operands })
        }))
    }

    /// Whether a fork on the value now being found would soon be made anyway, or costs nothing.
    fn is_tested(&self) -> bool {
        let Some(Word::Frame(frame)) = self.path.words.last() else { return true };
        match &self.cycle.tree[frame.node].expression {
            Expression::Call(parts) if parts.len() == 2 => {
                let operator = &self.cycle.tree[parts[0]].expression;
                matches!(*operator, Expression::Global(it) if self.cycle.tree[it].name.name() == "not")
            }
            Expression::If(_) | Expression::Cond(_) | Expression::And(_) | Expression::Or(_) => {
                frame.shape == Shape::Bare
            }
            _ => false,
        }
    }

    /// Forks the path, so that on each side the answer is a constant.
    fn predicate(&mut self, name: &str, given: &[Operand]) -> Option<Move> {
        let constant = Operand::Constant;
        let is_atom = |it: Operand| matches!(it, Operand::Constant(it) if it.as_float().is_none());
        let (test, a, b) = match (name, given) {
            ("not", &[value]) => match value.truth() {
                Some(truth) => return Some(answer(!truth)),
                None => ("eq?", value, constant(Value::FALSE)),
            },
            ("null?" | "stream-null?", &[value]) => ("eq?", value, constant(Value::NULL)),
            ("default-object?", &[value]) => ("eq?", value, constant(Value::DEFAULT)),
            ("eqv?" | "equal?", &[a, b]) if is_atom(a) || is_atom(b) => ("eq?", a, b),
            ("zero?", &[value]) => ("=", value, ZERO),
            ("positive?", &[value]) => ("<", ZERO, value),
            ("negative?", &[value]) => ("<", value, ZERO),
            (">", &[a, b]) => ("<", b, a),
            (">=", &[a, b]) => ("<=", b, a),
            ("eq?" | "=" | "<" | "<=", &[a, b]) => (name, a, b),
            ("pair?" | "symbol?" | "number?", &[value]) => (name, value, ZERO),
            _ => return None,
        };
        if let ("eq?", Operand::Constant(a), Operand::Constant(b)) = (test, a, b) {
            return Some(answer(a == b));
        }
        let (a, b, skip) = (self.register(a), self.register(b), 0);
        self.emit(match test {
            "eq?" => Op::IfSame { a, b, skip },
            "pair?" => Op::IfPair { value: a, skip },
            "symbol?" => Op::IfSymbol { value: a, skip },
            "number?" => Op::IfNumber { value: a, skip },
            "=" => Op::IfEqual { a, b, general: function(test), skip },
            "<" => Op::IfLess { a, b, general: function(test), skip },
            _ => Op::IfAtMost { a, b, general: function(test), skip },
        });
        if !test.ends_with('?') {
            self.may_fail();
        }
        self.fork(answer(false));
        Some(answer(true))
    }

    fn arithmetic(&mut self, name: &str, given: &[Operand]) -> Option<Operand> {
        let op: fn(Binary) -> Op = match (name, given) {
            ("1+" | "inc", &[a]) => return self.arithmetic("+", &[a, ONE]),
            ("-1+" | "dec", &[a]) => return self.arithmetic("-", &[a, ONE]),
            ("square", &[a]) => return self.arithmetic("*", &[a, a]),
            ("+", [_, _, ..]) => Op::Add,
            ("*", [_, _, ..]) => Op::Multiply,
            ("-", [_, _]) => Op::Subtract,
            ("/", [_, _]) => Op::Divide,
            ("quotient", [_, _]) => Op::Quotient,
            ("remainder" | "modulo", [_, _]) => Op::Remainder,
            _ => return None,
        };
        given.iter().copied().reduce(|a, b| {
            let (a, b, general) = (self.register(a), self.register(b), function(name));
            self.attempt(|to| op(Binary { to, a, b, general }))
        })
    }

    fn on_data(&mut self, name: &str, given: &[Operand]) -> Option<Operand> {
        Some(match (name, given) {
            ("cons", &[car, cdr]) => self.cons(car, cdr),
            ("list", _) => self.list(given),
            ("vector-ref", &[vector, index]) => {
                let (vector, index) = (self.register(vector), self.register(index));
                self.attempt(|to| Op::VectorRef { to, vector, index })
            }
            ("string-ref", &[string, index]) => {
                let (string, index) = (self.register(string), self.register(index));
                self.attempt(|to| Op::StringRef { to, string, index })
            }
            (_, &[start]) => {
                Primitive::path_of(name)?.bytes().rev().fold(start, |value, letter| {
                    let pair = self.register(value);
                    self.attempt(|to| {
                        if letter == b'a' { Op::Car { to, pair } } else { Op::Cdr { to, pair } }
                    })
                })
            }
            _ => return None,
        })
    }

    fn cons(&mut self, car: Operand, cdr: Operand) -> Operand {
        let (car, cdr, to) = (self.register(car), self.register(cdr), self.path.temporary());
        self.emit(Op::Cons { to, car, cdr });
        Operand::True(to)
    }

    pub fn list(&mut self, elements: &[Operand]) -> Operand {
        let end = Operand::Constant(Value::NULL);
        elements.iter().rev().fold(end, |rest, &element| self.cons(element, rest))
    }

    fn apply_effect(
        &mut self,
        call: Applying,
        (procedure, primitive, run): (Value, &'static Primitive, Function),
        given: &[Operand],
    ) -> Move {
        let operands = self.operands(given);
        let [a, b, c, _]: [Register; NAMED] = operands.registers;
        let mutation = match primitive.name {
            "set-car!" => Some(Op::SetCar { pair: a, value: b }),
            "set-cdr!" => Some(Op::SetCdr { pair: a, value: b }),
            "vector-set!" => Some(Op::VectorSet { vector: a, index: b, value: c }),
            _ => None,
        };
        let value = if let Some(op) = mutation {
            self.begin_built_in(call, procedure);
            self.emit(op);
            self.may_fail();
            Operand::UNSPECIFIED
        } else {
            // The rules count a call that fails, though they do not make it pay.
            self.count_built_in(call, procedure);
            self.add_exit(true);
            self.pay(call.site);
            self.path.take(call.count);
            self.attempt(|to| Op::Effect { to, run, primitive, operands })
        };
        self.note_effect();
        Move::Return(value)
    }

    pub fn apply_record_procedure(
        &mut self,
        call: Applying,
        known: Value,
        parts: &[Operand],
    ) -> Move {
        self.begin_built_in(call, known);
        let (procedure, operands) = (self.register(parts[0]), self.operands(&parts[1..]));
        let value = self.attempt(|to| Op::Record { to, procedure, operands });
        self.note_effect();
        Move::Return(value)
    }
}

//! Writing the library's work in progress as a student would.
//!
//! Most of it is ordinary code. The private procedures of `scheme/control.scm` are not: each call
//! of one is written as the standard form that has the same effect.

use substep_expander::tree::{Expression, NodeId, Owner, Then};
use substep_library::Private;
use substep_machine::{Closure, Environment, Shape};
use substep_pretty::{Token, When};
use substep_runtime::layout::parameter;
use substep_runtime::{Kind, SourceId, Types, Value, printer};

use super::code::{Part, Partial, Parts};
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Role, What};

/// Templates for a procedure that treats a value tagged with the marker `~0` specially, and passes
/// any other to `~1`. The first unwraps a tagged value, and the second calls it as a thunk.
const UNLESS_MARKED: &str =
    "(lambda (?x) (if (and (pair? ?x) (eq? (car ?x) ~0)) (cdr ?x) (~1 ?x)))";
const CALL_IF_MARKED: &str =
    "(lambda (?x) (if (and (pair? ?x) (eq? (car ?x) ~0)) ((cdr ?x)) (~1 ?x)))";

impl Draft<'_> {
    /// The value of a part, if it has one or is sure to.
    pub(super) fn known(&self, part: Part, environment: Environment) -> Option<Value> {
        let node = match part {
            Part::Value(value, _) => return Some(value),
            Part::Hole => return None,
            Part::Code(node) => &self.tree[node],
        };
        let value = match &node.expression {
            Expression::Constant(slot) => slot.get(),
            Expression::Local(local) if node.library && !self.tree[local.variable].assigned => {
                self.frame_of(local.variable, environment)?.get(local.index)
            }
            Expression::Global(global) if self.tree[*global].owner == Owner::Library => {
                self.tree[*global].slot.get()
            }
            Expression::Call(parts) if node.library => self.folded(parts, environment)?,
            _ => return None,
        };
        (!value.is_missing()).then_some(value)
    }

    /// The library's `(cdr items)` and `(- n 1)` are shown as already done.
    fn folded(&self, parts: &[NodeId], environment: Environment) -> Option<Value> {
        let value = |index: usize| self.known(Part::Code(parts[index]), environment);
        let pair =
            || value(1)?.as_pair().filter(|_| !self.scene.analysis.mutable.contains(Types::PAIR));
        match (value(0)?.as_primitive()?.get().name, parts.len()) {
            ("car", 2) => Some(pair()?.car()),
            ("cdr", 2) => Some(pair()?.cdr()),
            ("+", 3) => value(1)?.fixnum_add(value(2)?),
            ("-", 3) => value(1)?.fixnum_subtract(value(2)?),
            _ => None,
        }
    }

    fn private_name(&self, operator: Part, environment: Environment) -> Option<Private> {
        let operator = self.known(operator, environment)?;
        if Closure::of(operator).is_some_and(|closure| !self.tree[closure.code].library) {
            return None;
        }
        let name = printer::procedure_name(&self.scene.machine.runtime, operator)?.name();
        name.starts_with('%').then(|| Private::of(name))?
    }

    /// The private procedure that a frame is about to call, and the parts of that call.
    pub(super) fn waiting_in_library(&self, partial: &Partial) -> Option<(Private, Parts)> {
        let node = &self.tree[partial.frame.node];
        let is_waiting = node.library && partial.frame.shape != Shape::Boundary;
        let (true, Expression::Call(nodes)) = (is_waiting, &node.expression) else { return None };
        let parts = self.operands(partial, nodes);
        Some((self.private_name(parts[0], partial.frame.environment)?, parts))
    }

    /// Writes a call as a standard form, if it is one of those that need it.
    pub(super) fn library_form(&mut self, parts: &[Part], within: Environment) -> bool {
        let Some(name) = self.private_name(parts[0], within) else { return false };
        let operands = &parts[1..];
        let known: Vec<_> = operands.iter().map(|&part| self.known(part, within)).collect();
        let fill = |index: usize| Fill::Part(operands[index], within);
        let top_level = std::mem::replace(&mut self.place.top_level, false);
        match (name, &known[..]) {
            (Private::LeaveHandler | Private::Guarded, _) if self.place.guard_frames > 0 => {
                self.place.guard_frames -= 1;
                self.fill(fill(operands.len() - 1));
            }
            (Private::Remember, &[Some(promise), _]) => {
                promise.as_object().into_iter().for_each(|p| self.forcing(p, operands[1], within));
            }
            (Private::ApplyValues, &[_, Some(one)]) if !one.is(Kind::Values) => {
                self.template("($0 $1)", &[fill(0), fill(1)]);
            }
            (Private::ApplyValues | Private::Rewind, _) => {
                self.template("(call-with-values (lambda () $1) $0)", &[fill(0), fill(1)]);
            }
            (Private::Uncaught, &[Some(object)]) => self.raising(object),
            (Private::EnterWind, _) => {
                self.entered_wind(fill(0), Fill::Call(operands[2], within), fill(1))
            }
            (Private::InsideWind, &[Some(winds), _]) => {
                return self.inside_wind(winds, Fill::Call(operands[1], within));
            }
            (Private::LeaveWind, &[Some(winds), _]) => return self.inside_wind(winds, fill(1)),
            (Private::LeaveProcess, &[Some(winds), _]) => return self.processes(winds, fill(1)),
            (Private::LeaveUninterrupted, &[Some(winds), _]) => self.uninterrupted(winds, fill(1)),
            (Private::LeaveHandler, &[Some(handlers), _]) => self.with_handler(handlers, fill(1)),
            (Private::ContinueAfterHandler, &[Some(handlers), _]) => {
                self.in_handler(handlers, fill(1))
            }
            (Private::Guard, _) => {
                return self
                    .guard(operands[0], within, |draft| draft.call_thunk(operands[1], within));
            }
            (Private::LeaveGuard, _) => self.list(|draft| draft.fill(fill(1))),
            (Private::MakeParameter, &[_, Some(converter)]) => self.parameter(fill(0), converter),
            (Private::Parameterize, _) => self.unconverted_parameters(operands, within),
            (Private::Converted, &[_, Some(done), Some(waiting), _]) => {
                self.parameterize(done, Some((waiting, fill(3))), Fill::Call(operands[0], within));
            }
            (Private::LeaveParameters, &[Some(bindings), ..]) => {
                self.parameterize(bindings, None, fill(2))
            }
            (Private::LoadFrom, &[Some(source), Some(position), _]) => {
                self.place.top_level = top_level;
                self.loading(source, position, fill(2));
            }
            (Private::Amb, _) => self.special_form("amb", |draft| {
                draft.later(When::Repeatedly, |draft| {
                    operands.iter().for_each(|&choice| draft.call_thunk(choice, within));
                });
            }),
            _ => {
                return self.racket_form(name, operands, within)
                    || self.mini_form(name, operands, within);
            }
        }
        true
    }

    /// The `lambda` that a part is, if the user did not write it.
    pub(super) fn hidden_lambda(&self, part: Part, environment: Environment) -> Option<Closure> {
        let closure = match part {
            Part::Code(code) if matches!(self.tree[code].expression, Expression::Lambda(_)) => {
                Closure { code, environment }
            }
            _ => Closure::of(self.known(part, environment)?)?,
        };
        let lambda = closure.lambda(self.tree);
        (lambda.hidden || self.tree[closure.code].library && lambda.name.is_none())
            .then_some(closure)
    }

    pub(super) fn call_thunk(&mut self, thunk: Part, environment: Environment) {
        match self.hidden_lambda(thunk, environment) {
            Some(closure) => self.thunk_body(closure.code, closure.environment),
            None => self.list(|draft| draft.part(thunk, environment)),
        }
    }

    fn marker(&mut self) -> Fill<'static> {
        Fill::Token(self.helper(What::Marker, Role::Expression, "marker"))
    }

    /// Writes a `with-exception-handler`. If its handler is running, that is wrapped so that the
    /// step can get back inside it by raising a thunk tagged with the marker; see `in_handler`.
    fn with_handler(&mut self, handlers: Value, body: Fill) {
        let handler = Fill::Value(handlers.elements().next().unwrap_or(Value::FALSE));
        let handler = self.aside(|draft| {
            if draft.constraints.contains(Constraint::Busy(handlers)) {
                let marker = draft.marker();
                draft.template(CALL_IF_MARKED, &[marker, handler]);
            } else {
                draft.fill(handler);
            }
        });
        let fills = [Fill::Tokens(&handler), body];
        self.template("(with-exception-handler $0 (lambda () $1))", &fills);
    }

    fn in_handler(&mut self, handlers: Value, body: Fill) {
        self.constraints.add(Constraint::Busy(handlers));
        let marker = self.marker();
        self.template("(raise-continuable (cons $0 (lambda () $1)))", &[marker, body]);
    }

    /// Writes a `guard` from the procedure that its clauses were made into.
    pub(super) fn guard(
        &mut self,
        clauses: Part,
        within: Environment,
        body: impl FnOnce(&mut Self),
    ) -> bool {
        let Some(closure) = self.hidden_lambda(clauses, within) else { return false };
        let clause = closure.lambda(self.tree).clauses[0];
        let Expression::Cond(clauses) = &self.tree[clause.body].expression else { return false };
        let &[variable, reraise, ..] = &self.tree[clause.scope].variables[..] else { return false };
        if self.tree[reraise].name.name() == "unhandled" {
            self.with_handlers(clauses, closure.environment, body);
            return true;
        }
        let is_reraise = |then: Then| {
            let Then::Body(body) = then else { return false };
            let Expression::Call(parts) = &self.tree[body].expression else { return false };
            matches!(self.tree[parts[0]].expression, Expression::Local(l) if l.variable == reraise)
        };
        let written = clauses.iter().take_while(|clause| !is_reraise(clause.then)).count();
        let binder = self.binder(variable, Environment::GLOBAL);
        let partial = Partial::unstarted(clause.body, closure.environment);
        self.special_form("guard", |draft| {
            draft.list(|draft| {
                draft.put(Token::Binder(binder));
                draft
                    .in_scope(&[binder], |draft| draft.cond_clauses(&partial, &clauses[..written]));
            });
            body(draft);
        });
        true
    }

    /// A parameter whose value has been converted already, and must not be again.
    pub(super) fn parameter(&mut self, value: Fill, converter: Value) {
        if converter == Value::FALSE {
            return self.template("(make-parameter $0)", &[value]);
        }
        let marker = self.marker();
        let converter =
            self.aside(|draft| draft.template(UNLESS_MARKED, &[marker, Fill::Value(converter)]));
        let fills = [marker, value, Fill::Tokens(&converter)];
        self.template("(make-parameter (cons $0 $1) $2)", &fills);
    }

    fn converted_binding(&mut self, name: Value, value: Fill) {
        let is_converted = name.as_kind(Kind::Parameter).is_some_and(|object| {
            object.get(parameter::CONVERTER).is_true() && !object.get(parameter::NAME).is_true()
        });
        if is_converted {
            let marker = self.marker();
            self.template("($0 (cons $1 $2))", &[Fill::Value(name), marker, value]);
        } else {
            self.template("($0 $1)", &[Fill::Value(name), value]);
        }
    }

    /// Writes a `parameterize` that is under way. The bindings in `done` have been through their
    /// converters. The first of those in `waiting` is being converted now.
    fn parameterize(&mut self, done: Value, waiting: Option<(Value, Fill)>, body: Fill) {
        let pairs = |list: Value| list.elements().filter_map(Value::as_pair).collect::<Vec<_>>();
        self.special_form("parameterize", |draft| {
            draft.list(|draft| {
                for binding in pairs(done).into_iter().rev() {
                    draft.converted_binding(binding.car(), Fill::Value(binding.cdr()));
                }
                let Some((waiting, converting)) = waiting else { return };
                for (index, binding) in pairs(waiting).into_iter().enumerate() {
                    if index == 0 {
                        draft.converted_binding(binding.car(), converting);
                    } else {
                        draft.template("($0 $1)", &[binding.car(), binding.cdr()].map(Fill::Value));
                    }
                }
            });
            draft.fill(body);
        });
    }

    fn unconverted_parameters(&mut self, operands: &[Part], within: Environment) {
        let (names, values) = operands[1..].split_at(operands.len() / 2);
        self.special_form("parameterize", |draft| {
            draft.list(|draft| {
                for (&name, &value) in names.iter().zip(values) {
                    draft.template("($0 $1)", &[name, value].map(|it| Fill::Part(it, within)));
                }
            });
            draft.call_thunk(operands[0], within);
        });
    }

    /// The form that `load` is evaluating, and then the rest of its file.
    fn loading(&mut self, source: Value, position: Value, current: Fill) {
        let source = SourceId(source.as_index().unwrap_or_default() as u32);
        let next = position.elements().next().and_then(Value::as_index).unwrap_or_default();
        let rest = self.scene.machine.runtime.sources.forms(source).get(next..).unwrap_or_default();
        if rest.is_empty() {
            return self.fill(current);
        }
        if self.place.within.is_some() {
            self.mark_unfaithful("a continuation leads back into a file that is being loaded");
        }
        let top_level = self.place.top_level;
        self.special_form("begin", |draft| {
            draft.fill(current);
            for form in rest {
                let form = draft.aside(|draft| draft.source(form));
                if top_level {
                    draft.fill(Fill::Tokens(&form));
                } else {
                    let quoted = [&[Token::prefix("quote")], &form[..]].concat();
                    draft.template("(eval $0 user-initial-environment)", &[Fill::Tokens(&quoted)]);
                }
            }
        });
    }

    /// Statements that put back what the program has changed inside the library.
    pub(super) fn library_state(&mut self) {
        let machine = self.scene.machine;
        if machine.runtime.has_read_past_input() {
            self.mark_unfaithful(
                "the input has ended, which will end the program if it fails on that",
            );
        }
        for (setter, arguments) in machine.expander.library_state(&machine.runtime) {
            let is_module = self.scene.language().is_some();
            let call = |draft: &mut Self| {
                draft
                    .call_built_in(setter, |draft| arguments.iter().for_each(|&it| draft.value(it)))
            };
            if is_module && setter == "amb-alternatives" {
                self.choices_again(arguments[0]);
            } else if is_module && !setter.starts_with('%') {
                // A module would print the value.
                self.call_built_in(Private::RacketVoid, call);
            } else {
                call(self);
            }
        }
    }

    /// Whether a clause of the `guard` that this `%reraise` belongs to may assign its variable.
    /// What is raised again is the original object even so.
    pub(super) fn guard_may_assign(&self, reraise: Closure) -> bool {
        let frames = reraise.environment.chain();
        let clauses = frames.last().and_then(|guard| Closure::of(guard.get(0)));
        let scope = clauses.map(|clauses| clauses.lambda(self.tree).clauses[0].scope);
        scope.is_some_and(|scope| self.tree[self.tree[scope].variables[0]].assigned)
    }
}

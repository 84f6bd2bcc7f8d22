//! Writing Racket's values, and the private calls that its forms expand to.

use substep_expander::Maker;
use substep_expander::tree::{CondClause, Expression, NodeId, Then};
use substep_library::Private;
use substep_machine::{Closure, Environment};
use substep_pretty::{EntityId, Token, When, symbol};
use substep_runtime::condition::{exception_type, report};
use substep_runtime::hash_table::{Equivalence, Flavour, Table};
use substep_runtime::layout::{condition, promise, stream};
use substep_runtime::{Kind, Object, Symbol, Value, printer};

use super::code::Part;
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Container, Role};
use crate::readback::owners::{canonical, forced};

/// What a module does with the value of an expression at its top level.
const PRINT: &str =
    "(let ((?value $0)) (if (%racket:void? ?value) (%racket:void) (%racket:println ?value)))";

/// Whether an environment object is what `define-namespace-anchor` defines at the program's top
/// level.
pub(super) fn is_top_level_anchor(object: Object) -> bool {
    object.len() > 2 && object.get(2).is_true() && object.get(0) == Value::fixnum(0)
}

impl Draft<'_> {
    /// Writes a private call of the Racket library's as the form that it came from, if it is one.
    pub(super) fn racket_form(
        &mut self,
        name: Private,
        operands: &[Part],
        within: Environment,
    ) -> bool {
        let fill = |index: usize| Fill::Part(operands[index], within);
        match name {
            Private::PrintResults => self.template(PRINT, &[fill(0)]),
            Private::NoMatch => {
                self.special_form(Private::RacketMatch, |draft| draft.fill(fill(0)))
            }
            Private::WithReports if let Some(name) = self.known(operands[0], within) => {
                self.traced(name, fill(1))
            }
            Private::ReportReturn => {
                self.mark_unfaithful("racket/trace cannot be told of the calls that are under way");
                self.fill(fill(1));
            }
            Private::MakeStream
                if self.known(operands[0], within).is_some_and(Value::is_procedure) =>
            {
                self.template("(%racket:stream-map $0 $1)", &[fill(0), fill(1)]);
            }
            Private::MakeStream => self.stream_form(operands, |draft, part| match part.code() {
                Some(node) if let Expression::Delay { thunk, .. } = draft.tree[node].expression => {
                    draft.thunk_body(thunk, within)
                }
                _ => draft.template("(force $0)", &[Fill::Part(part, within)]),
            }),
            _ => {
                return self.parameter_form(name, operands, within)
                    || self.test_form(name, operands, within);
            }
        }
        true
    }

    /// Writes an object that only Racket has, or that it makes in its own way.
    pub(super) fn racket_object(&mut self, id: EntityId, object: Object) -> bool {
        let is_module = self.scene.language().is_some();
        match object.kind() {
            Kind::MutablePair => self.row(object.fields()),
            Kind::Stream => self.stream(id, object),
            Kind::HashTable
                if let Some(table) =
                    Table::from_value(object.into()).filter(|it| it.flavour().is_racket()) =>
            {
                self.racket_table(table)
            }
            Kind::Closure
                if let Some(frame) = self.library_closure(object.into(), Private::Reporter) =>
            {
                self.traced(frame.get(0), Fill::Value(frame.get(1)));
            }
            Kind::Closure => return self.suite(object.into()),
            Kind::Condition if is_module => self.exception(object),
            Kind::Environment if is_top_level_anchor(object) => {
                self.special_form(Private::RacketDefineNamespaceAnchor, |draft| {
                    draft.put(Token::Name(id))
                });
            }
            Kind::Environment => return self.namespace(object),
            _ => return false,
        }
        true
    }

    /// The frame of a procedure, if the library has defined it there under this name.
    pub(super) fn library_closure(&self, procedure: Value, name: Private) -> Option<Environment> {
        let closure = Closure::of(procedure).filter(|it| self.tree[it.code].library)?;
        closure.lambda(self.tree).name.filter(|own| own.name() == name)?;
        closure.environment.chain().next()
    }

    /// `trace` reports a procedure under the name of the variable that it is given.
    fn traced(&mut self, name: Value, procedure: Fill) {
        let [name, trace] =
            [Token::Datum(name), Token::keyword(Private::RacketTrace)].map(Fill::Token);
        self.template("((lambda ($0) ($1 $0) $0) $2)", &[name, trace, procedure]);
    }

    /// The `amb` of `#lang sicp` cannot be given its alternatives. So for each choice still open,
    /// oldest first, a new one does nothing at first, and then resumes the old one.
    pub(super) fn choices_again(&mut self, alternatives: Value) {
        let choices: Vec<_> = alternatives.elements().filter_map(Value::as_pair).collect();
        for choice in choices.into_iter().rev() {
            self.list(|draft| {
                draft.special_form("amb", |draft| {
                    draft.template("(lambda () $0)", &[Fill::Value(Value::UNSPECIFIED)]);
                    for thunk in choice.cdr().elements() {
                        let fills = [choice.car(), thunk].map(Fill::Value);
                        draft.template("(lambda () (~0 ~1))", &fills);
                    }
                });
            });
        }
    }

    /// Marks a module's step if its text needs something that Racket has no name for.
    pub(super) fn check_names(&mut self) {
        let lacking = self.graph.tokens.iter().find_map(|token| match *token {
            Token::BuiltIn(name, _) | Token::Keyword(name) if !self.scene.can_name(name) => {
                Some(name)
            }
            _ => None,
        });
        let is_list = |token: &Token| match token.used() {
            Some((id, _)) => self.graph[id].role == Role::Container(Container::Pair),
            None => {
                matches!(token, Token::BuiltIn(name, _) if name.name() == Private::RacketListToMlist)
            }
        };
        if self.scene.machine.expander.has_sicp_forms() && self.graph.tokens.iter().any(is_list) {
            self.mark_unfaithful(
                "with the quote and lambda of #lang sicp, Racket's own lists cannot be written",
            );
        }
        if let Some(name) = lacking {
            let name = name.unqualified();
            self.mark_unfaithful(&format!("Racket has nothing like Scheme's {name}"));
        }
    }

    fn stream_form<T: Copy>(&mut self, parts: &[T], write: impl Fn(&mut Self, T)) {
        let keyword = if parts.len() == stream::LAZY {
            Private::RacketStreamLazy
        } else {
            Private::RacketStreamCons
        };
        self.special_form(keyword, |draft| {
            draft.later(When::Delayed, |draft| parts.iter().for_each(|&part| write(draft, part)));
        });
    }

    /// No program can reach a stream's promises, so one that has no effect to remember is written
    /// as its value or its code, however many streams share it.
    fn stream(&mut self, id: EntityId, object: Object) {
        let fields: Vec<Value> = object.fields().map(canonical).collect();
        match fields[..] {
            [] => self.put(Token::BuiltIn(symbol(Private::RacketEmptyStream), self.place.when)),
            [f, _] if f.is_procedure() => {
                self.call_built_in(Private::RacketStreamMap, |draft| draft.row(object.fields()));
            }
            // Its value is defined first, since a `stream-map` around it will look at that at once.
            [lazy] if let Some(value) = forced(lazy).filter(|it| it.is(Kind::Stream)) => {
                if self.graph[id].has_identity {
                    self.special_form(Private::RacketStreamLazy, |draft| draft.value(value));
                } else {
                    self.value(value);
                }
            }
            _ => self.stream_form(&fields, |draft, promise| {
                let thunk = promise.as_object().map(|it| it.get(promise::CONTENT));
                let is_watched = draft.constraints.contains(Constraint::Remember(promise));
                let repeatable = thunk.filter(|&it| !is_watched && draft.scene.is_repeatable(it));
                match (forced(promise), repeatable.and_then(Closure::of)) {
                    (Some(value), _) => draft.value(value),
                    (None, Some(thunk)) => draft.thunk_body(thunk.code, thunk.environment),
                    (None, None) => draft.template("(force $0)", &[Fill::Value(promise)]),
                }
            }),
        }
    }

    /// A mutable table starts out empty, and statements fill it.
    fn racket_table(&mut self, table: Table) {
        let constructor = match (table.flavour(), table.equivalence()) {
            (Flavour::Set, _) => Private::RacketSet,
            (Flavour::MutableSet, _) => Private::RacketMutableSet,
            (Flavour::Immutable, Equivalence::Eq) => Private::RacketHasheq,
            (Flavour::Immutable, Equivalence::Eqv) => Private::RacketHasheqv,
            (Flavour::Immutable, _) => Private::RacketHash,
            (_, Equivalence::Eq) => Private::RacketMakeHasheq,
            (_, Equivalence::Eqv) => Private::RacketMakeHasheqv,
            _ => Private::RacketMakeHash,
        };
        let width = if table.flavour().is_set() { 1 } else { 2 };
        let entries = if table.flavour().is_immutable() { table.entries() } else { Vec::new() };
        let parts: Vec<Value> = entries
            .into_iter()
            .flat_map(|(key, value)| [key, value].into_iter().take(width))
            .collect();
        self.call_built_in(constructor, |draft| draft.row(parts.into_iter()));
    }

    fn exception(&mut self, object: Object) {
        let runtime = &self.scene.machine.runtime;
        let of_type = exception_type(object.into()).unwrap_or_default();
        let constructor = Symbol::new(&format!("%racket:{of_type}"));
        if self.scene.spelling(constructor).is_none() {
            let reason = "the program holds an exception that only Racket itself makes";
            return self.inexpressible(object.into(), reason);
        }
        let message = printer::string_in(&report(runtime, object), runtime.settings.dialect);
        self.call_built_in(constructor.name(), |draft| {
            draft.put_text(message);
            draft.call_built_in(Private::RacketCurrentContinuationMarks, |_| {});
            if of_type.ends_with(":variable") {
                draft.value(object.get(condition::DATUM));
            }
        });
    }

    fn namespace(&mut self, object: Object) -> bool {
        let (number, is_reference) =
            (object.get(0).as_index().unwrap_or_default(), object.len() > 2);
        let reference =
            |draft: &mut Self| draft.special_form(Private::RacketVariableReference, |_| {});
        match self.scene.machine.expander.untouched_environment(number) {
            None if number > 0 || self.scene.language().is_none() => return false,
            Some(Maker::SchemeReportEnvironment) => {
                self.template("(scheme-report-environment $0)", &[Fill::Value(Value::fixnum(5))])
            }
            Some(Maker::MakeBaseNamespace) => self.template("(%racket:make-base-namespace)", &[]),
            None if is_reference => reference(self),
            None if self.scene.is_racket() => {
                self.call_built_in(Private::RacketVariableReferenceToNamespace, reference)
            }
            None => self.call_built_in("interaction-environment", |_| {}),
        }
        true
    }

    /// Writes the `guard` that a `with-handlers` has become as that `with-handlers`.
    pub(super) fn with_handlers(
        &mut self,
        clauses: &[CondClause],
        environment: Environment,
        body: impl FnOnce(&mut Self),
    ) {
        let operator = |node: NodeId| match &self.tree[node].expression {
            Expression::Call(parts) => Some(parts[0]),
            _ => None,
        };
        let handlers = clauses.iter().filter_map(|clause| match clause.then {
            Then::Body(then) => Some([operator(clause.test?)?, operator(then)?]),
            _ => None,
        });
        let handlers: Vec<_> = handlers.collect();
        self.special_form(Private::RacketWithHandlers, |draft| {
            draft.list(|draft| {
                for pair in handlers {
                    draft.list(|draft| {
                        pair.into_iter().for_each(|node| draft.expression(node, environment))
                    });
                }
            });
            body(draft);
        });
    }
}

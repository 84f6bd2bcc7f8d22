//! Writing promises and streams.
//!
//! A promise is written with `delay` or `cons-stream`, forced or not. Only printing it could tell
//! the difference, so a full read-back goes on to force what has been forced.
//!
//! While a promise is being forced, the stack shows its expression. If that has no effects, there is
//! no more to say. Otherwise a call of `remember` around it gives the promise the result.

use substep_expander::tree::{Expression, Owner};
use substep_machine::{Closure, Environment, Thunk};
use substep_pretty::{Highlight, Token, When};
use substep_runtime::layout::promise::{CHAINED, CONTENT, DELAYED, FORCED, STATE};
use substep_runtime::{Kind, Object, Value, promise};

use super::code::Part;
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Role, What};
use crate::readback::owners::{canonical, forced, rest_of};

pub(super) const REMEMBER_REST: &str = "(lambda (?stream ?rest)
    (if (not (promise-forced? (cdr ?stream))) (set-cdr! ?stream (delay ?rest)))
    (force (cdr ?stream)))";

impl Draft<'_> {
    /// Writes the `(cons a (delay b))` that a `cons-stream` has become as that `cons-stream`.
    pub(super) fn stream_call(
        &mut self,
        parts: &[Part],
        within: Environment,
        result: Option<usize>,
    ) -> bool {
        let &[operator, first, rest] = parts else { return false };
        let code = |part: Part| part.code().map(|node| &self.tree[node].expression);
        let (Some(&Expression::Delay { thunk, chained: false }), Some(&Expression::Global(cons))) =
            (code(rest), code(operator))
        else {
            return false;
        };
        let cons = &self.tree[cons];
        let may_be_shared = self.scene.analysis.reenters && matches!(rest, Part::Value(..));
        let is_stream = cons.owner == Owner::Library && cons.name.name() == "cons";
        if !is_stream || may_be_shared || !self.scene.facts.says_cons_stream {
            return false;
        }
        self.special_form("cons-stream", |draft| {
            draft.marked(result == Some(1), Highlight::Result, |draft| draft.part(first, within));
            draft.later(When::Delayed, |draft| draft.thunk_body(thunk, within));
        });
        true
    }

    pub(super) fn promise(&mut self, promise: Object) {
        let (state, content) = (promise.get(STATE), promise.get(CONTENT));
        if state == FORCED {
            let parent = |value| self.owners.location(value).and_then(|location| location.parent);
            let next = rest_of(content).filter(|&next| forced(next).is_some());
            let is_on_path_of_next = next.and_then(parent) == Some((content, 1))
                && parent(content) == Some((promise.into(), 0));
            if !is_on_path_of_next {
                self.force_beforehand(promise.into());
            }
            return self.value(content);
        }
        let keyword = if state == CHAINED { "delay-force" } else { "delay" };
        self.special_form(keyword, |draft| {
            draft.later(When::Delayed, |draft| {
                if draft.constraints.contains(Constraint::Remember(promise.into())) {
                    let compute = draft.compute(promise.into());
                    draft.list(|draft| draft.put(compute));
                } else if let Some(thunk) = Closure::of(content) {
                    draft.thunk_body(thunk.code, thunk.environment);
                }
            });
        });
    }

    /// Arranges for a full read-back to force a promise, and those on its path, before the
    /// expression. Returns whether it can.
    fn force_beforehand(&mut self, promise: Value) -> bool {
        let location = self.owners.location(promise).filter(|_| !self.elides());
        if let Some(location) = location {
            let root = self.root(location);
            self.graph.forced.push((root, promise));
        }
        location.is_some()
    }

    /// The body of a promise is being evaluated, and will give `result`.
    pub(super) fn forcing(&mut self, promise: Object, result: Part, environment: Environment) {
        let promise = promise::representative(promise);
        let (state, content) = (promise.get(STATE), promise.get(CONTENT));
        let (promise, result) = (Value::from(promise), Fill::Part(result, environment));
        if state == FORCED {
            return self.template("(begin $0 $1)", &[result, Fill::Value(content)]);
        }
        // A continuation may give the promise a result twice, and the first must stand.
        let may_return_twice = self.scene.analysis.reenters && !self.scene.is_repeatable(content);
        if self.place.within.is_some() || may_return_twice && self.stream_of(promise).is_none() {
            self.constraints.add(Constraint::Remember(promise));
        }
        if self.constraints.contains(Constraint::Remember(promise)) {
            self.graph.remembers = true;
            let remember = self.helper(What::Remember(promise), Role::Expression, "remember");
            return self.template("($0 $1)", &[Fill::Token(remember), result]);
        }
        let is_repeatable = self.scene.is_repeatable(content);
        self.graph.remembers |= !is_repeatable;
        if let Some(stream) = self.stream_of(promise).filter(|_| !is_repeatable) {
            self.replaced.push(promise);
            let remember = self.helper(What::RememberRest, Role::Expression, "remember");
            return self.template("($0 $1 $2)", &[Fill::Token(remember), stream, result]);
        }
        if !(is_repeatable && (self.elides() || self.force_beforehand(promise))) {
            self.forgotten.push(promise);
        }
        self.template(if state == CHAINED { "(force $0)" } else { "$0" }, &[result]);
    }

    /// The pair whose rest a promise is, if a variable leads to it.
    fn stream_of(&self, promise: Value) -> Option<Fill<'static>> {
        let (pair, _) = self.owners.location(promise)?.parent?;
        let is_plain = promise.as_kind(Kind::Promise)?.get(STATE) == DELAYED;
        // Racket cannot ask a promise of `#lang sicp` whether it has been forced.
        (is_plain && self.scene.language().is_none() && rest_of(pair) == Some(promise))
            .then_some(Fill::Value(pair))
    }

    /// Adds a constraint for each promise being forced that the text turns out to reach in a way
    /// that the draft assumed it could not.
    pub(super) fn check_promises(&mut self) {
        let entity = |what| self.known.get(&what).copied();
        let reached = self.forgotten.iter().filter(|&&it| entity(What::Object(it)).is_some());
        let is_shared = |&&promise: &&Value| {
            let uses = self.graph.tokens.iter().filter_map(|token| token.used());
            let id = entity(What::Object(canonical(promise)));
            entity(What::Part(promise)).is_some()
                || uses.filter(|&(used, _)| Some(used) == id).count() > 1
        };
        for &promise in reached.chain(self.replaced.iter().filter(is_shared)) {
            self.constraints.add(Constraint::Remember(promise));
        }
    }

    pub(super) fn compute(&mut self, promise: Value) -> Token {
        self.helper(What::Compute(promise), Role::Expression, "compute")
    }

    /// The promise's own thunk, in case the promise is forced again before it has a value.
    pub(super) fn write_compute(&mut self, promise: Value) {
        if let Some(thunk) = Thunk::of(promise) {
            let operand = self.aside(|draft| draft.operand(thunk));
            return self.template("(lambda () $0)", &[Fill::Tokens(&operand)]);
        }
        let thunk = promise.as_object().map(|promise| promise.get(CONTENT));
        if let Some(thunk) = thunk.and_then(Closure::of) {
            self.lambda(thunk.lambda(self.tree), thunk.environment);
        }
    }

    pub(super) fn write_remember(&mut self, promise: Value) {
        let compute = Fill::Token(self.compute(promise));
        let template = if Thunk::of(promise).is_some() {
            "(lambda ?results (set! ~0 (lambda () (car ?results))) ~1)"
        } else if self.variant().is_lazy() {
            "(lambda ?results (set! ~0 (lambda () (car ?results))) (force ~1))"
        } else {
            "(lambda (?value) (set! ~0 (lambda () ?value)) (force ~1))"
        };
        self.template(template, &[compute, Fill::Value(promise)]);
    }
}

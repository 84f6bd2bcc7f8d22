//! Writing continuations and winds.
//!
//! A continuation is a procedure that abandons the current context for its own. It does so by
//! giving a thunk to `abort`, which is a real continuation, captured at the top level. Each wind
//! has an `abort` of its own, just inside it, so that a jump runs the same thunks as it did.

use substep_library::Private;
use substep_machine::Frames;
use substep_pretty::{EntityId, Token, When};
use substep_runtime::layout::continuation;
use substep_runtime::{Kind, Object, Symbol, Value};

use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::Style;
use crate::readback::entity::{Role, What};

const PROMPT: &str = "((call/cc (lambda (?k) (set! $0 ?k) (lambda () $1))))";

/// The fields of the innermost of some winds; see `scheme/control.scm`.
struct Wind {
    before: Value,
    after: Value,
    outside: Object,
}

impl Wind {
    fn innermost(winds: Value) -> Option<Wind> {
        let mut fields = winds.as_pair()?.car().elements();
        let (before, after) = (fields.next()?, fields.next()?);
        Some(Wind { before, after, outside: fields.next()?.as_kind(Kind::Continuation)? })
    }
}

impl Draft<'_> {
    fn abort(&mut self, winds: Value) -> Token {
        self.constraints.add(Constraint::Prompt(winds));
        self.helper(What::Abort(winds), Role::Expression, "abort")
    }

    /// Writes `inner` so that the `abort` of these winds, if there is one, comes back here.
    pub(super) fn prompt(&mut self, winds: Value, inner: &[Token]) {
        if !self.constraints.contains(Constraint::Prompt(winds)) {
            return self.graph.tokens.extend_from_slice(inner);
        }
        let abort = Fill::Token(self.abort(winds));
        self.template(PROMPT, &[abort, Fill::Tokens(inner)]);
    }

    /// In the `letrec` style the expression must stand alone. In `subst`, the preamble does this.
    pub(super) fn top_level_prompt(&mut self, write: impl FnOnce(&mut Self)) {
        if self.scene.style == Style::Subst
            || !self.constraints.contains(Constraint::Prompt(Value::NULL))
        {
            return write(self);
        }
        self.place.top_level = false;
        let inner = self.aside(write);
        self.prompt(Value::NULL, &inner);
    }

    pub(super) fn preamble(&mut self) {
        self.library_state();
        if self.scene.style == Style::Subst
            && self.constraints.contains(Constraint::Prompt(Value::NULL))
        {
            // A module would print any other value.
            let is_module = self.scene.language().is_some();
            let nothing =
                if is_module { Token::Atom(Value::UNSPECIFIED) } else { Token::word("#f") };
            self.prompt(Value::NULL, &[nothing]);
        }
    }

    pub(super) fn continuation(&mut self, k: Object) {
        if self.continuation_in_place(k) {
            return;
        }
        if self.scene.analysis.uses(Symbol::new("within-continuation")) {
            self.mark_unfaithful("within-continuation needs a real continuation");
        }
        // Rest operands are evaluated at once in every variant, as a continuation's are.
        let takes_many = self.variant().is_lazy()
            || self.scene.uses_any(&[
                "call-with-values",
                "receive",
                "let-values",
                "let*-values",
                "define-values",
            ]);
        let binder = self.new_binder(Symbol::new(if takes_many { "results" } else { "value" }));
        self.special_form("lambda", |draft| {
            if takes_many {
                draft.put(Token::Binder(binder));
            } else {
                draft.list(|draft| draft.put(Token::Binder(binder)));
            }
            let template = if takes_many { "(apply values $0)" } else { "$0" };
            draft.in_scope(&[binder], |draft| {
                let result = Token::Bound(binder);
                draft.jump(k, |draft| draft.template(template, &[Fill::Token(result)]));
            });
        });
    }

    /// Abandons the current context, to evaluate `inner` in that of `k`.
    fn jump(&mut self, k: Object, inner: impl FnOnce(&mut Self)) {
        self.later(When::Repeatedly, |draft| {
            let abort = Fill::Token(draft.abort(k.get(continuation::WINDS)));
            let frames = Frames::of_continuation(draft.scene.heap(), k);
            let context = draft.aside(|draft| draft.context_within_wind(frames, inner));
            draft.template("($0 (lambda () $1))", &[abort, Fill::Tokens(&context)]);
        });
    }

    /// Writes the initial value of a wind's `abort`. If the program is inside the wind, that is
    /// `#f`, since the expression sets it before anything can call it. Otherwise it is a procedure
    /// that enters the wind from outside.
    pub(super) fn write_abort(&mut self, id: EntityId, winds: Value) {
        let mut current = self.scene.machine.runtime.dynamic.winds;
        while let Some(pair) = current.as_pair().filter(|_| current != winds) {
            current = pair.cdr();
        }
        let Some(wind) = Wind::innermost(winds).filter(|_| current != winds) else {
            return self.put(Token::word("#f"));
        };
        let thunk = self.new_binder(Symbol::new("thunk"));
        let arguments = [
            Fill::Value(wind.before),
            Fill::Token(Token::Name(id)),
            Fill::Token(Token::Bound(thunk)),
            Fill::Value(wind.after),
        ];
        let enter = "(dynamic-wind $0 (lambda () ((call/cc (lambda (?k) (set! $1 ?k) $2)))) $3)";
        self.lambda_of(&[thunk], |draft| {
            draft.jump(wind.outside, |draft| draft.template(enter, &arguments));
        });
    }

    pub(super) fn inside_wind(&mut self, winds: Value, body: Fill) -> bool {
        let Some(wind) = Wind::innermost(winds) else { return false };
        let body = self.aside(|draft| draft.fill(body));
        let body = self.aside(|draft| draft.prompt(winds, &body));
        if self.library_closure(wind.after, Private::CloseCall).is_some() {
            self.fill(Fill::Tokens(&body));
            return true;
        }
        self.entered_wind(Fill::Value(wind.before), Fill::Tokens(&body), Fill::Value(wind.after));
        true
    }

    /// A `dynamic-wind` whose entry thunk has run. It runs again only if a jump comes back in.
    pub(super) fn entered_wind(&mut self, before: Fill, body: Fill, after: Fill) {
        let template = if self.scene.analysis.reenters || self.scene.uses_any(&["guard"]) {
            "(let ((?entered #f))
               (dynamic-wind (lambda () (if ?entered (~0) (set! ?entered #t))) (lambda () $1) $2))"
        } else {
            "(dynamic-wind (lambda () #f) (lambda () $1) $2)"
        };
        self.template(template, &[before, body, after]);
    }
}

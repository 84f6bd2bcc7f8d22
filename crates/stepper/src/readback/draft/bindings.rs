//! Writing the forms that bind variables, and bodies with their definitions.

use substep_expander::tree::{
    Clause, Expression, Lambda, Let, LetStar, NamedLet, NodeId, ScopeId, Sequence, SequenceKind,
    Target, VariableId,
};
use substep_machine::Environment;
use substep_pretty::{BinderId, Token, When, sugar_definition};
use substep_runtime::Value;

use super::Draft;
use super::code::{Part, Partial};
use crate::scopes::defined_targets;

impl<'a> Draft<'a> {
    /// The binders of the first `count` variables of a scope that has no frame yet.
    pub(super) fn binders_of(&mut self, scope: ScopeId, count: usize) -> Vec<BinderId> {
        let variables = &self.tree[scope].variables[..count];
        variables.iter().map(|&variable| self.binder(variable, Environment::GLOBAL)).collect()
    }

    pub(super) fn in_scope(&mut self, binders: &[BinderId], write: impl FnOnce(&mut Self)) {
        self.graph.tokens.extend(binders.iter().copied().map(Token::Bind));
        write(self);
        self.graph.tokens.extend(binders.iter().rev().copied().map(Token::Unbind));
    }

    /// Writes `(lambda (parameter …) body)`.
    pub(super) fn lambda_of(&mut self, parameters: &[BinderId], body: impl FnOnce(&mut Self)) {
        self.special_form("lambda", |draft| {
            draft.list(|draft| parameters.iter().for_each(|&it| draft.put(Token::Binder(it))));
            draft.in_scope(parameters, body);
        });
    }

    /// Writes `(let () body)`, where the body defines these variables.
    pub(super) fn block(&mut self, defined: &[BinderId], body: impl FnOnce(&mut Self)) {
        self.special_form("let", |draft| {
            draft.list(|_| {});
            draft.in_scope(defined, body);
        });
    }

    pub(super) fn lambda(&mut self, lambda: &Lambda, environment: Environment) {
        self.later(When::Repeatedly, |draft| match &*lambda.clauses {
            [clause] => draft.special_form("lambda", |draft| draft.clause(clause, environment)),
            clauses => draft.special_form("case-lambda", |draft| {
                for clause in clauses {
                    draft.list(|draft| draft.clause(clause, environment));
                }
            }),
        });
    }

    fn clause(&mut self, clause: &Clause, environment: Environment) {
        if (clause.optional > 0 || clause.rest) && self.racket_clause(clause, environment) {
            return;
        }
        let fixed = (clause.required + clause.optional) as usize;
        let binders = self.binders_of(clause.scope, fixed + usize::from(clause.rest));
        if clause.rest && fixed == 0 {
            self.put(Token::Binder(binders[0]));
        } else {
            self.list(|draft| {
                for (index, &binder) in binders.iter().enumerate() {
                    if index == fixed {
                        draft.put(Token::word("."));
                    } else if index == clause.required as usize {
                        draft.put(Token::word("#!optional"));
                    }
                    draft.put(Token::Binder(binder));
                }
            });
        }
        self.in_scope(&binders, |draft| draft.body(clause.body, environment));
    }

    fn binding_list(&mut self, partial: &Partial, binders: &[BinderId], values: &[NodeId]) {
        self.list(|draft| {
            for (index, (&binder, &value)) in binders.iter().zip(values).enumerate() {
                draft.list(|draft| {
                    draft.put(Token::Binder(binder));
                    draft.nth_part(partial, draft.turn(index, values.len()), value);
                });
            }
        });
    }

    pub(super) fn plain_let(&mut self, partial: &Partial, form: &Let) {
        let binders = self.binders_of(form.scope, form.values.len());
        if self.variant().is_lazy() && self.tree[form.scope].library {
            let values = self.operands(partial, &form.values);
            return self.strict_let(&binders, &values, partial.frame.environment, form.body);
        }
        self.special_form("let", |draft| {
            draft.binding_list(partial, &binders, &form.values);
            draft.in_scope(&binders, |draft| draft.body(form.body, partial.frame.environment));
        });
    }

    pub(super) fn named_let(&mut self, partial: &Partial, form: &NamedLet) {
        if self.variant().is_lazy() && self.tree[form.scope].library {
            return self.strict_named_let(partial, form);
        }
        let Expression::Lambda(lambda) = &self.tree[form.procedure].expression else { return };
        let clause = lambda.clauses[0];
        let name = self.binders_of(form.scope, 1);
        let binders = self.binders_of(clause.scope, form.values.len());
        self.special_form("let", |draft| {
            draft.put(Token::Binder(name[0]));
            draft.binding_list(partial, &binders, &form.values);
            draft.in_scope(&[name, binders].concat(), |draft| {
                let environment = partial.frame.environment;
                draft.later(When::Repeatedly, |draft| draft.body(clause.body, environment));
            });
        });
    }

    pub(super) fn let_star(&mut self, partial: &Partial, form: &LetStar) {
        if self.variant().is_lazy() && self.tree[partial.frame.node].library {
            return self.strict_let_star(partial, form);
        }
        let mut binders = Vec::new();
        self.special_form("let*", |draft| {
            draft.list(|draft| {
                let bindings = form.bindings.iter().enumerate().skip(partial.frame.progress);
                for (nth, &(scope, value)) in bindings {
                    let binder = draft.binders_of(scope, 1)[0];
                    draft.list(|draft| {
                        draft.put(Token::Binder(binder));
                        draft.nth_part(partial, nth, value);
                    });
                    draft.put(Token::Bind(binder));
                    binders.push(binder);
                }
            });
            draft.body(form.body, partial.frame.environment);
            draft.graph.tokens.extend(binders.iter().rev().copied().map(Token::Unbind));
        });
    }

    /// A body, as the items that end the form around it.
    pub(super) fn body(&mut self, node: NodeId, environment: Environment) {
        match &self.tree[node].expression {
            Expression::Sequence(sequence) if sequence.kind == SequenceKind::Body => {
                let binders = self.unfinished_definitions(&sequence.items, environment);
                let partial = Partial::unstarted(node, environment);
                if !self.hidden_bindings(&sequence.items, environment).is_empty() {
                    return self.expression(node, environment);
                }
                // An `Unbind` ends the run of `Bind`s for the parameters. That tells the printer
                // that these definitions may shadow the parameters without being renamed.
                self.graph.tokens.extend(binders.first().copied().map(Token::Unbind));
                self.in_scope(&binders, |draft| draft.items(&partial, &sequence.items));
            }
            _ => self.expression(node, environment),
        }
    }

    fn items(&mut self, partial: &Partial, items: &[NodeId]) {
        let top_level = self.place.top_level;
        for (nth, &item) in items.iter().enumerate().skip(partial.frame.progress) {
            let is_nothing = matches!(self.tree[item].expression, Expression::Constant(slot)
                if slot.get() == Value::UNSPECIFIED);
            if !(is_nothing && nth + 1 < items.len()) {
                self.nth_part(partial, nth, item);
                self.place.top_level = top_level;
            }
        }
    }

    /// The local variables that an item of a body defines.
    pub(super) fn defined_by(&self, item: NodeId) -> impl Iterator<Item = VariableId> + use<'a> {
        defined_targets(&self.tree[item].expression).iter().filter_map(|target| match target {
            Target::Local(local) => Some(local.variable),
            Target::Global(_) => None,
        })
    }

    /// The binders of the definitions among these items that are written as definitions. The
    /// rest are written as assignments to lifted variables.
    fn unfinished_definitions(&mut self, items: &[NodeId], within: Environment) -> Vec<BinderId> {
        let mut binders = Vec::new();
        for &item in items {
            for variable in self.defined_by(item) {
                let frame = self.frame_of(variable, within);
                if let Some(frame) =
                    frame.filter(|_| self.place.within.is_none() && !self.place.detached)
                {
                    self.place.open_frames.insert(frame);
                }
                binders.extend(self.unfinished(variable, frame));
            }
        }
        binders.sort_by_key(|binder| binder.0);
        binders.dedup();
        binders
    }

    pub(super) fn sequence(&mut self, partial: &Partial, sequence: &Sequence) {
        let remaining = &sequence.items[partial.frame.progress..];
        let binders = self.unfinished_definitions(remaining, partial.frame.environment);
        if let SequenceKind::Letrec { star } = sequence.kind
            && binders.len() + 1 == remaining.len()
        {
            return self.letrec(partial, &sequence.items, star, &binders);
        }
        self.special_form(if binders.is_empty() { "begin" } else { "let" }, |draft| {
            if !binders.is_empty() {
                let hidden = draft.hidden_bindings(remaining, partial.frame.environment);
                draft.list(|draft| draft.graph.tokens.extend(hidden));
            }
            draft.in_scope(&binders, |draft| draft.items(partial, &sequence.items));
        });
    }

    /// Writes a `letrec`. Once it has begun it is written as `letrec*`, because the remaining
    /// bindings must be evaluated in order.
    fn letrec(&mut self, partial: &Partial, items: &[NodeId], star: bool, binders: &[BinderId]) {
        let Some((&body, definitions)) = items.split_last() else { return };
        let environment = partial.frame.environment;
        let is_inert = |&item: &NodeId| match self.tree[item].expression {
            Expression::Define { value: Some(value), .. } => matches!(
                self.tree[value].expression,
                Expression::Lambda(_) | Expression::Constant(_)
            ),
            _ => false,
        };
        let in_order = star || partial.current.is_some() && !definitions.iter().all(is_inert);
        self.special_form(if in_order { "letrec*" } else { "letrec" }, |draft| {
            draft.in_scope(binders, |draft| {
                draft.list(|draft| {
                    for (nth, &item) in definitions.iter().enumerate().skip(partial.frame.progress)
                    {
                        draft.place.bare_binding = Some(item);
                        draft.nth_part(partial, nth, item);
                    }
                });
                let is_waiting = matches!(partial.current, Some(Part::Hole));
                draft.body(body, environment);
                draft.place.bare_binding = definitions.get(partial.frame.progress).copied();
                draft.place.bare_binding.take_if(|_| !is_waiting);
            });
        });
    }

    /// A definition that cannot stand where it is becomes an assignment.
    pub(super) fn definition(&mut self, partial: &Partial, target: Target, value: Option<NodeId>) {
        let environment = partial.frame.environment;
        let in_letrec = self.place.bare_binding.take() == Some(partial.frame.node);
        let name = self.definable(target, environment);
        self.place.top_level = false;
        if name.is_none() && value.is_none() {
            return self.put(Token::Atom(Value::UNSPECIFIED));
        }
        let start = self.graph.tokens.len();
        self.list(|draft| {
            match name {
                Some(name) if in_letrec => draft.put(name),
                Some(name) => draft.graph.tokens.extend([Token::keyword("define"), name]),
                None => {
                    draft.put(Token::keyword("set!"));
                    draft.declared_target(target, environment);
                }
            }
            value.into_iter().for_each(|value| draft.nth_part(partial, 0, value));
        });
        if name.is_some() && !in_letrec {
            sugar_definition(&mut self.graph.tokens, start);
        }
    }
}

//! Writing Racket's optional and keyword parameters as they were before the expander rewrote them;
//! see `expand/racket/parameters.rs` in `substep-expander`.

use substep_expander::tree::{Clause, Expression, NodeId, ScopeId, Tree};
use substep_library::Private;
use substep_machine::{Closure, Environment};
use substep_pretty::{Token, When};
use substep_runtime::keyword::is_keyword;
use substep_runtime::{Symbol, Value};

use super::Draft;
use super::code::Part;

/// The operands of a node, if it is a call of this private procedure.
fn private_call(tree: &Tree, node: NodeId, name: Private) -> Option<&[NodeId]> {
    let Expression::Call(parts) = &tree[node].expression else { return None };
    let &Expression::Global(operator) = &tree[parts[0]].expression else { return None };
    (tree[operator].name.name() == name).then(|| &parts[1..])
}

/// The scope of each optional parameter with the thunk of its default, and the body inside those.
fn defaults(tree: &Tree, body: NodeId) -> (Vec<(ScopeId, NodeId)>, NodeId) {
    let Expression::LetStar(form) = &tree[body].expression else { return (Vec::new(), body) };
    let default = |&(scope, value): &(ScopeId, NodeId)| {
        Some((scope, private_call(tree, value, Private::Optional)?[1]))
    };
    let all: Option<Vec<_>> = form.bindings.iter().map(default).collect();
    all.map_or((Vec::new(), body), |all| (all, form.body))
}

/// The words of a signature, without the procedure's name.
fn words(signature: Value) -> Vec<Symbol> {
    signature.elements().skip(1).filter_map(Value::as_symbol).collect()
}

impl Draft<'_> {
    /// Writes the parameters and the body of a clause, if it has any parameter that is Racket's.
    pub(super) fn racket_clause(&mut self, clause: &Clause, environment: Environment) -> bool {
        let tree = self.tree;
        if let Some(&[signature, _, procedure]) =
            private_call(tree, clause.body, Private::CallByName).filter(|_| clause.rest)
            && let (Expression::Constant(signature), Expression::Lambda(inner)) =
                (&tree[signature].expression, &tree[procedure].expression)
        {
            self.signed_clause(&words(signature.get()), &inner.clauses[0], environment);
            return true;
        }
        if clause.optional == 0 || defaults(tree, clause.body).0.is_empty() {
            return false;
        }
        let counts = [
            ("required", clause.required),
            ("optional", clause.optional),
            ("rest", clause.rest.into()),
        ];
        let words =
            counts.into_iter().flat_map(|(word, count)| (0..count).map(move |_| Symbol::new(word)));
        self.signed_clause(&words.collect::<Vec<_>>(), clause, environment);
        true
    }

    fn signed_clause(&mut self, words: &[Symbol], clause: &Clause, environment: Environment) {
        let tree = self.tree;
        let (defaults, body) = defaults(tree, clause.body);
        let (mut variables, mut defaults) =
            (tree[clause.scope].variables.iter(), defaults.into_iter());
        let mut binders = Vec::new();
        self.list(|draft| {
            for &word in words {
                if is_keyword(word) {
                    draft.put(Token::Word(word));
                    continue;
                }
                let Some(&given) = variables.next() else { return };
                let default = (word.name() == "optional").then(|| defaults.next()).flatten();
                let variable = default.map_or(given, |(scope, _)| tree[scope].variables[0]);
                let binder = draft.binder(variable, Environment::GLOBAL);
                match default {
                    Some((_, thunk)) => draft.list(|draft| {
                        draft.put(Token::Binder(binder));
                        draft.thunk_body(thunk, environment);
                    }),
                    None if word.name() == "rest" => {
                        draft.graph.tokens.extend([Token::word("."), Token::Binder(binder)])
                    }
                    None => draft.put(Token::Binder(binder)),
                }
                draft.put(Token::Bind(binder));
                binders.push(binder);
            }
        });
        self.body(body, environment);
        self.graph.tokens.extend(binders.into_iter().rev().map(Token::Unbind));
    }

    /// Writes a private call that stands between a call and the body of its procedure.
    pub(super) fn parameter_form(
        &mut self,
        name: Private,
        operands: &[Part],
        within: Environment,
    ) -> bool {
        let given = |part: Part| match part {
            Part::Code(node) if let Expression::Local(local) = self.tree[node].expression => {
                Some(self.frame_of(local.variable, within)?.get(local.index))
            }
            _ => self.known(part, within),
        };
        match (name, operands) {
            (Private::Optional, &[argument, default]) => match given(argument) {
                Some(Value::DEFAULT) => self.call_thunk(default, within),
                Some(value) => self.value(value),
                None => return false,
            },
            (Private::CallByName, &[signature, arguments, procedure])
                if let (Some(signature), Some(arguments)) =
                    (given(signature), given(arguments))
                    && let Some(closure) = self.hidden_lambda(procedure, within) =>
            {
                self.list(|draft| {
                    draft.signed_lambda(signature, closure);
                    draft.row(arguments.elements().collect::<Vec<_>>().into_iter());
                });
            }
            _ => return false,
        }
        true
    }

    fn signed_lambda(&mut self, signature: Value, closure: Closure) {
        let clause = closure.lambda(self.tree).clauses[0];
        self.later(When::Repeatedly, |draft| {
            draft.special_form("lambda", |draft| {
                draft.signed_clause(&words(signature), &clause, closure.environment)
            });
        });
    }
}

//! Writing text as the user wrote it: macro uses, macro definitions and data.

use rustc_hash::FxHashSet;
use substep_expander::tree::{Derived, Expression, NodeId, Target, Written};
use substep_expander::{ImportedMacro, Unexported};
use substep_library::Private;
use substep_machine::Environment;
use substep_pretty::{BinderId, EntityId, Piece, Token, When, abbreviation, walk};
use substep_runtime::datum::Datum;
use substep_runtime::{Kind, Symbol, Value};

use super::{Constraint, Draft};
use crate::readback::Style;
use crate::readback::entity::{Role, What};

/// Quoted data is written from a list of jobs, so that its depth takes no Rust stack.
enum Job {
    Datum(Value),
    /// The rest of a list.
    Tail(Value),
    Put(Token),
}

impl Draft<'_> {
    /// A macro use, as written if that means the same; otherwise its expansion.
    pub(super) fn derived(&mut self, derived: &Derived, environment: Environment) {
        let expander = &self.scene.machine.expander;
        let is_faithful = |&(name, serial): &(Symbol, u32)| {
            expander.user_macro(name).is_some_and(|(current, form)| {
                current == serial
                    && !self.constraints.contains(Constraint::Expand)
                    && (self.scene.style == Style::Subst || !self.names_a_global(&form))
            })
        };
        // A macro that library code uses and the module cannot see is expanded, so that the step
        // need not `require` it.
        let is_foreign = |name| {
            self.tree[derived.expansion].library
                && self.scene.spelling(name).is_some_and(|it| !it.is_visible)
        };
        let is_overridden = match &derived.written {
            Written::List { elements, .. } if derived.macros.is_empty() => {
                matches!(elements.first(), Some(&Written::Keyword(k)) if self.scene.is_overridden(k) || is_foreign(k))
            }
            _ => false,
        };
        let mut binders = Vec::new();
        if is_overridden
            || !derived.macros.is_empty() && !self.elides() && self.makes_own_literal(derived)
            || !derived.macros.iter().all(is_faithful)
            || !self.gather_binders(&derived.written, environment, &mut binders)
        {
            return self.expression(derived.expansion, environment);
        }
        derived.macros.iter().for_each(|&(name, _)| self.need(name));
        let when = match &derived.written {
            Written::List { elements, .. } if derived.macros.is_empty() => evaluated(elements),
            _ => When::Repeatedly,
        };
        self.later(when, |draft| match &derived.written {
            Written::List { elements, tail: None } if is_match(elements) => {
                draft.matching(elements, environment)
            }
            written => draft.written(written, environment, &binders),
        });
    }

    /// Each clause of a `match` has variables of its own.
    fn matching(&mut self, elements: &[Written], environment: Environment) {
        self.list(|draft| {
            for element in elements {
                let mut binders = Vec::new();
                draft.gather_binders(element, environment, &mut binders);
                draft.in_scope(&binders, |draft| draft.written(element, environment, &[]));
            }
        });
    }

    /// Whether a macro's template holds a quotation that the program could tell from a copy.
    /// Expanding the use again would make another.
    fn makes_own_literal(&self, derived: &Derived) -> bool {
        let operands: FxHashSet<NodeId> = derived.written.expressions().collect();
        let has_identity = |value: Value| {
            value.is_pointer() && !value.is_number() && self.scene.can_tell_from_copy(value)
        };
        let mut waiting = vec![derived.expansion];
        while let Some(node) = waiting.pop() {
            match &self.tree[node].expression {
                _ if operands.contains(&node) => {}
                Expression::Constant(slot) if has_identity(slot.get()) => return true,
                other => waiting.extend(other.children()),
            }
        }
        false
    }

    /// A macro that is defined beside a `letrec` cannot see the globals that the `letrec` binds.
    fn names_a_global(&self, form: &Datum) -> bool {
        let expander = &self.scene.machine.expander;
        form.symbols()
            .filter_map(|name| expander.user_global(name))
            .any(|g| self.scene.is_user_defined(g))
    }

    /// Finds the variables that a macro use binds. False if it defines a global, and cannot here.
    fn gather_binders(
        &mut self,
        written: &Written,
        within: Environment,
        binders: &mut Vec<BinderId>,
    ) -> bool {
        let mut waiting = vec![written];
        while let Some(written) = waiting.pop() {
            let variables: Vec<_> = match written {
                Written::Binder(variable) => vec![*variable],
                Written::Expression(node) => self.defined_by(*node).collect(),
                Written::Target(_) if self.variant().is_lazy() => return false,
                Written::Target(Target::Global(global)) => {
                    let is_unbound = self.tree[*global].slot.get() == Value::UNASSIGNED;
                    if is_unbound && !self.place.top_level && self.place.when <= When::Pending {
                        return false;
                    }
                    continue;
                }
                Written::List { elements, tail } => {
                    waiting.extend(elements.iter().chain(tail.as_deref()).rev());
                    continue;
                }
                _ => continue,
            };
            for variable in variables {
                if self.frame_of(variable, within).is_some() {
                    return false;
                }
                let binder = self.binder(variable, Environment::GLOBAL);
                binders.extend((!binders.contains(&binder)).then_some(binder));
            }
        }
        true
    }

    /// `binders` are in scope for all but the first element.
    fn written(&mut self, written: &Written, environment: Environment, binders: &[BinderId]) {
        match written {
            Written::Expression(node) => self.expression(*node, environment),
            Written::Binder(variable) => {
                let binder = self.binder(*variable, Environment::GLOBAL);
                self.put(Token::Binder(binder));
            }
            Written::Target(target) => self.target(*target, environment),
            Written::Keyword(name)
                if self.scene.spelling(*name).is_some()
                    && self.scene.machine.expander.user_macro(*name).is_none() =>
            {
                self.put(Token::Keyword(*name));
            }
            Written::Keyword(name) => self.put(Token::Free(*name)),
            Written::List { elements, tail: None }
                if let Some(quote) = self.quotation_mark(elements) =>
            {
                self.put(Token::Prefix(quote));
                self.written(&elements[1], environment, &[]);
            }
            Written::Datum(slot) => self.datum(slot.get()),
            Written::List { elements, tail } => self.list(|draft| {
                let element = |draft: &mut Self, element: &Written| {
                    stacker::maybe_grow(64 << 10, 4 << 20, || {
                        draft.written(element, environment, &[])
                    });
                };
                elements.iter().take(1).for_each(|head| element(draft, head));
                draft.in_scope(binders, |draft| {
                    elements.iter().skip(1).for_each(|operand| element(draft, operand));
                    if let Some(tail) = tail {
                        draft.put(Token::word("."));
                        element(draft, tail);
                    }
                });
            }),
        }
    }

    /// The mark that a list is short for, as `'()` is among the patterns of a `match`.
    fn quotation_mark(&self, elements: &[Written]) -> Option<Symbol> {
        let name = match elements {
            [Written::Keyword(name), _] => *name,
            [Written::Datum(slot), _] => slot.get().as_symbol()?,
            _ => return None,
        };
        (self.scene.is_racket() && abbreviation(name).is_some()).then_some(name)
    }

    pub(super) fn write_macro(&mut self, name: Symbol) {
        if self.scene.machine.expander.macro_needs_renamings(name) {
            self.mark_unfaithful(
                "a macro that another macro wrote has names that no text can spell",
            );
        }
        if let Some((_, form)) = self.scene.machine.expander.user_macro(name) {
            self.source(&form);
        }
    }

    /// A library's macro, with the library's own names replaced by those they are lifted under.
    pub(super) fn write_imported_macro(&mut self, id: EntityId, imported: ImportedMacro) {
        let machine = self.scene.machine;
        self.special_form("define-syntax", |draft| {
            draft.put(Token::Name(id));
            walk(&machine.runtime, &machine.expander.rules_of(imported), |piece| match piece {
                Piece::Token(Token::Datum(value)) if let Some(name) = value.as_symbol() => {
                    draft.library_name(name, machine.expander.private_to(imported, name));
                }
                Piece::Token(token) => draft.put(token),
                Piece::Text(text) => draft.put_text(text),
            });
        });
    }

    fn library_name(&mut self, name: Symbol, private: Option<Unexported>) {
        match private {
            Some(Unexported::Variable(global)) => {
                self.later(When::Repeatedly, |draft| draft.global(global))
            }
            Some(Unexported::Macro(other)) => {
                let other = self.entity(What::ImportedMacro(other), Role::Definition);
                self.graph[other].hint.get_or_insert(name);
                self.put(Token::Name(other));
            }
            None => self.put(Token::Free(name)),
        }
    }

    /// A form that is to be expanded anew, so all the top-level names in it must keep their meaning.
    pub(super) fn source(&mut self, form: &Datum) {
        for name in form.symbols() {
            self.need(name);
            self.graph.mentioned.push(name);
        }
        walk(&self.scene.machine.runtime, form, |piece| match piece {
            Piece::Token(token) => self.put(token),
            Piece::Text(text) => self.put_text(text),
        });
    }

    /// Part of the program's text, as it stands under a quotation mark.
    pub(super) fn datum(&mut self, value: Value) {
        self.data(vec![Job::Datum(value)]);
    }

    pub(super) fn datum_tail(&mut self, value: Value) {
        self.data(vec![Job::Tail(value)]);
    }

    fn data(&mut self, mut jobs: Vec<Job>) {
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(job) = jobs.pop() {
            match job {
                Job::Put(token) => self.put(token),
                Job::Tail(rest) if rest.is_null() => {}
                Job::Tail(rest) => match rest.as_pair() {
                    Some(pair) if seen.insert(rest) => {
                        jobs.extend([Job::Tail(pair.cdr()), Job::Datum(pair.car())])
                    }
                    Some(_) => self.graph.tokens.extend([Token::word("."), Token::Datum(rest)]),
                    None => jobs.extend([Job::Datum(rest), Job::Put(Token::word("."))]),
                },
                Job::Datum(list) if list.is_pair() && !seen.contains(&list) => {
                    jobs.extend([Job::Put(Token::Close), Job::Tail(list), Job::Put(Token::Open)]);
                }
                Job::Datum(other) => {
                    match other.as_kind(Kind::Vector).filter(|_| seen.insert(other)) {
                        Some(vector) => {
                            jobs.push(Job::Put(Token::Close));
                            jobs.extend(vector.fields().rev().map(Job::Datum));
                            jobs.push(Job::Put(Token::OpenVector));
                        }
                        None => self.put(Token::Datum(other)),
                    }
                }
            }
        }
    }
}

fn is_match(elements: &[Written]) -> bool {
    matches!(elements.first(), Some(Written::Keyword(name)) if name.name() == Private::RacketMatch)
}

/// How often a library macro evaluates its operands.
fn evaluated(elements: &[Written]) -> When {
    let Some(Written::Keyword(name)) = elements.first() else { return When::Repeatedly };
    match name.unqualified() {
        "match" | "with-handlers" | "test-case" => When::Pending,
        "when" | "unless" | "guard" | "parameterize" | "receive" | "let-values" => When::Pending,
        "cons-stream" | "stream-cons" => When::Delayed,
        _ => When::Repeatedly,
    }
}

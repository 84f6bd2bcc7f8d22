//! Writing the forms that bind variables, which is where the notations differ.

use substep_pretty::Token;

use super::{Notation, Writer};
use crate::term::{Clause, Form, LetKind, Name, Term};
use crate::{Result, refusal};

type Bindings<'a> = &'a [(Name, Option<Term>)];

impl Writer<'_> {
    pub(super) fn lambda(&mut self, clauses: &[Clause]) -> Result<()> {
        let is_plain = |clause: &Clause| clause.required() == clause.parameters.len();
        match (clauses, self.notation) {
            ([only], Notation::Mini | Notation::Nameless)
                if is_plain(only) && only.parameters.len() == 1 =>
            {
                let binding = Form::Binding(only.parameters[0], only.body.clone());
                self.form("lambda", |this| this.term(&binding.into()))
            }
            (_, Notation::Mini) if clauses.len() != 1 || !is_plain(&clauses[0]) => {
                Err(refusal("this in mini", "it would need a procedure of any number of arguments"))
            }
            ([only], _) => self.form("lambda", |this| this.clause(None, only)),
            _ => self.form("case-lambda", |this| {
                clauses.iter().try_for_each(|clause| this.list(|this| this.clause(None, clause)))
            }),
        }
    }

    /// The parameters, after the procedure's name if this is its definition, and then the body.
    fn clause(&mut self, name: Option<Name>, clause: &Clause) -> Result<()> {
        let named = clause.required() + clause.optional;
        if clause.rest && named == 0 && name.is_none() {
            self.name(Token::Binder, clause.parameters[0])?;
        } else {
            self.list(|this| {
                name.map_or(Ok(()), |name| this.name(Token::Binder, name))?;
                for (index, &parameter) in clause.parameters.iter().enumerate() {
                    if index == named {
                        this.word(".")?;
                    } else if index == clause.required() {
                        this.word("#!optional")?;
                    }
                    this.name(Token::Binder, parameter)?;
                }
                Ok(())
            })?;
        }
        self.within(&clause.parameters, |this| this.body(&clause.body))
    }

    pub(super) fn definition(&mut self, name: Name, value: Option<&Term>) -> Result<()> {
        self.form("define", |this| match value.map(Term::form) {
            Some(Form::Lambda(clauses))
                if clauses.len() == 1 && this.notation == Notation::Scheme =>
            {
                this.clause(Some(name), &clauses[0])
            }
            _ => this.binding(name, value),
        })
    }

    fn binding(&mut self, name: Name, value: Option<&Term>) -> Result<()> {
        self.name(Token::Binder, name)?;
        value.map_or(Ok(()), |value| self.term(value))
    }

    pub(super) fn any_let(&mut self, kind: LetKind, bindings: Bindings, body: &Term) -> Result<()> {
        match self.notation {
            Notation::Scheme => self.scheme_let(kind, bindings, body),
            Notation::Mini => self.mini_let(kind, bindings, body),
            Notation::Nameless => self.nameless_let(kind, bindings, body),
        }
    }

    fn scheme_let(&mut self, kind: LetKind, bindings: Bindings, body: &Term) -> Result<()> {
        let names = names_of(bindings);
        let pairs = |this: &mut Self| {
            this.list(|this| {
                bindings.iter().try_for_each(|(name, value)| {
                    this.list(|this| this.binding(*name, value.as_ref()))?;
                    if kind == LetKind::Star { this.name(Token::Bind, *name) } else { Ok(()) }
                })
            })
        };
        match kind {
            LetKind::Plain | LetKind::Named(_) => self.form("let", |this| {
                let label = if let LetKind::Named(name) = kind { Some(name) } else { None };
                label.map_or(Ok(()), |label| this.name(Token::Binder, label))?;
                pairs(this)?;
                this.within(label.as_slice(), |this| this.within(&names, |this| this.body(body)))
            }),
            LetKind::Star => self.form("let*", |this| {
                pairs(this)?;
                this.body(body)?;
                names.iter().rev().try_for_each(|&name| this.name(Token::Unbind, name))
            }),
            LetKind::Recursive | LetKind::RecursiveStar => self
                .form(if kind == LetKind::Recursive { "letrec" } else { "letrec*" }, |this| {
                    this.within(&names, |this| pairs(this).and_then(|()| this.body(body)))
                }),
        }
    }

    /// Mini's `let` binds one variable, and only its `letrec` can leave one without a value.
    fn mini_let(&mut self, kind: LetKind, bindings: Bindings, body: &Term) -> Result<()> {
        match (kind, bindings) {
            (_, []) => self.term(body),
            (LetKind::Plain, [(name, Some(value))]) => self.form("let", |this| {
                this.binding(*name, Some(value))?;
                this.within(&[*name], |this| this.term(body))
            }),
            (LetKind::Plain, [_, _, ..]) => {
                let (count, order) = (bindings.len(), self.program.runtime.settings.order);
                let nested = (0..count).rev().fold(body.clone(), |body, nth| {
                    Form::Let(kind, vec![bindings[order.position(nth, count)].clone()], body).into()
                });
                self.term(&nested)
            }
            (_, [(name, Some(value))]) => self.form("letrec", |this| {
                this.within(&[*name], |this| {
                    this.binding(*name, Some(value)).and_then(|()| this.term(body))
                })
            }),
            _ => self.scheme_let(LetKind::Recursive, bindings, body),
        }
    }

    fn nameless_let(&mut self, kind: LetKind, bindings: Bindings, body: &Term) -> Result<()> {
        let names = names_of(bindings);
        let values = |this: &mut Self| {
            bindings.iter().try_for_each(|(_, value)| match value {
                Some(value) => this.term(value),
                None => this.push(Token::keyword("_")),
            })
        };
        if kind == LetKind::Plain {
            self.form("let", |this| {
                values(this)?;
                this.within(&names, |this| this.term(body))
            })
        } else {
            self.form("letrec", |this| {
                this.within(&names, |this| values(this).and_then(|()| this.term(body)))
            })
        }
    }
}

fn names_of(bindings: Bindings) -> Vec<Name> {
    bindings.iter().map(|&(name, _)| name).collect()
}

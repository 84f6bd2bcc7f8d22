//! The conversion of core forms, in one pass, after Danvy and Filinski, "Representing Control".
//!
//! What is to be done with a value is known here as a function that makes the rest of the code. It
//! becomes a `lambda` only when a procedure must be given it, so no `lambda` is made just to be
//! applied at once. A *simple* term calls no procedure that takes a continuation, and stays as is.

use substep_runtime::{Symbol, Types, Value};

use super::Conversion;
use crate::term::{Clause, Form, LetKind, Name, Term};
use crate::{Result, deeper};

type Rest<'k, 'a, 'b, T> = Box<dyn FnOnce(&mut Conversion<'a, 'b>, T) -> Result<Term> + 'k>;

/// What is to be done with a value.
pub(super) enum Continuation<'k, 'a, 'b> {
    /// Nothing: it is the value of a top-level form.
    End,
    /// Pass it to the procedure in this variable.
    Variable(Name),
    /// Make the rest of the code, given a simple term for the value.
    Code(Rest<'k, 'a, 'b, Term>),
    /// Bind this variable to it, then make the rest of the code.
    Bind(Name, Rest<'k, 'a, 'b, ()>),
}

impl<'k, 'a, 'b> Continuation<'k, 'a, 'b> {
    fn code(rest: impl FnOnce(&mut Conversion<'a, 'b>, Term) -> Result<Term> + 'k) -> Self {
        Continuation::Code(Box::new(rest))
    }
}

impl<'a, 'b> Conversion<'a, 'b> {
    pub(super) fn convert<'k>(
        &mut self,
        term: &'k Term,
        k: Continuation<'k, 'a, 'b>,
    ) -> Result<Term> {
        deeper(|| {
            if self.is_simple(term)? {
                let value = self.simple(term)?;
                return self.give(value, k);
            }
            match term.form() {
                Form::Call(parts) => self.call(parts, k),
                Form::If(parts) => self.conditional(&parts[0], &parts[1..], k),
                Form::Sequence(items) => self.sequence(items, k),
                Form::Let(kind, bindings, body) => self.binding(*kind, bindings, body, k),
                Form::Assign(name, value) => {
                    let assign = move |this: &mut Self, value| {
                        let assignment = Form::Assign(this.name(*name, term.span)?, value);
                        this.give(assignment.into(), k)
                    };
                    self.convert(value, Continuation::code(assign))
                }
                _ => unreachable!("every other core form is simple"),
            }
        })
    }

    /// The code that gives a simple term's value to a continuation.
    fn give(&mut self, value: Term, k: Continuation<'_, 'a, 'b>) -> Result<Term> {
        Ok(match k {
            Continuation::End => value,
            Continuation::Variable(k) => Term::call(k, [value]),
            Continuation::Code(rest) => deeper(|| rest(self, value))?,
            Continuation::Bind(name, rest) => Term::bind(name, value, deeper(|| rest(self, ()))?),
        })
    }

    /// A continuation as a procedure.
    fn reify(&mut self, k: Continuation<'_, 'a, 'b>) -> Result<Term> {
        Ok(match k {
            Continuation::Variable(k) => k.into(),
            Continuation::Bind(name, rest) => Term::lambda(vec![name], deeper(|| rest(self, ()))?),
            Continuation::End | Continuation::Code(_) => {
                let value = self.program.temporary("v");
                Term::lambda(vec![value], self.give(value.into(), k)?)
            }
        })
    }

    fn call<'k>(&mut self, parts: &'k [Term], k: Continuation<'k, 'a, 'b>) -> Result<Term> {
        let Some(built_in) = parts[0].built_in() else {
            let call = |this: &mut Self, mut values: Vec<Term>| {
                values.push(this.reify(k)?);
                Ok(Form::Call(values).into())
            };
            return self.operands(parts.iter().collect(), Box::new(call));
        };
        let call = move |this: &mut Self, mut values: Vec<Term>| {
            if this.is_direct(built_in, values.len())? {
                let value = this.direct_call(&parts[0], values)?;
                return this.give(value, k);
            }
            let operator = this.procedure(built_in, Some(values.len()), parts[0].span)?;
            values.push(this.reify(k)?);
            Ok(Term::call(operator, values))
        };
        self.operands(parts[1..].iter().collect(), Box::new(call))
    }

    /// Evaluates terms in the order of operands, and gives `rest` a simple term for each.
    fn operands<'k>(
        &mut self,
        terms: Vec<&'k Term>,
        rest: Rest<'k, 'a, 'b, Vec<Term>>,
    ) -> Result<Term> {
        let (order, count) = (self.program.runtime.settings.order, terms.len());
        let waiting: Vec<_> =
            (0..count).rev().map(|nth| terms[order.position(nth, count)]).collect();
        let mut calls = 0;
        for term in &waiting {
            calls += usize::from(!self.is_simple(term)?);
        }
        let finish = move |this: &mut Self, done: Vec<Term>| {
            rest(this, (0..count).map(|at| done[order.position(at, count)].clone()).collect())
        };
        self.next_operand(waiting, calls, Vec::new(), Box::new(finish))
    }

    /// `waiting` ends with the next term, and `calls` of its terms are not simple. While such a
    /// call is still to come, each value is bound to a variable at once, unless evaluating it after
    /// the call would give the same result.
    fn next_operand<'k>(
        &mut self,
        mut waiting: Vec<&'k Term>,
        calls: usize,
        mut done: Vec<Term>,
        rest: Rest<'k, 'a, 'b, Vec<Term>>,
    ) -> Result<Term> {
        let Some(term) = waiting.pop() else { return rest(self, done) };
        let calls = calls - usize::from(!self.is_simple(term)?);
        let keep = move |this: &mut Self, value: Term| {
            if calls == 0 || this.can_wait(&value) {
                done.push(value);
                return this.next_operand(waiting, calls, done, rest);
            }
            let name = this.program.temporary("v");
            done.push(name.into());
            Ok(Term::bind(name, value, this.next_operand(waiting, calls, done, rest)?))
        };
        self.convert(term, Continuation::code(keep))
    }

    fn can_wait(&self, value: &Term) -> bool {
        match value.form() {
            Form::Constant(_) => true,
            Form::Variable(Name::Local { assigned, .. }) => !assigned,
            Form::Variable(Name::Global(global)) => self.fixed.contains(global),
            Form::Variable(Name::Helper(name)) => name.ends_with("/k"),
            Form::Variable(Name::BuiltIn(_)) => true,
            // Made later, it might be made twice, which `eq?` could tell.
            Form::Lambda(_) => {
                let analysis = &self.program.analysis;
                !(analysis.reenters && analysis.compared.contains(Types::PROCEDURE))
            }
            _ => false,
        }
    }

    fn conditional<'k>(
        &mut self,
        test: &'k Term,
        branches: &'k [Term],
        k: Continuation<'k, 'a, 'b>,
    ) -> Result<Term> {
        let choose = move |this: &mut Self, test: Term| match k {
            Continuation::End => this.branches(test, branches, None),
            Continuation::Variable(k) => this.branches(test, branches, Some(k)),
            _ if this.are_simple(branches)? => {
                let value = this.branches(test, branches, None)?;
                this.give(value, k)
            }
            // Both branches go on in the same way, which is written once.
            _ => {
                let shared = this.program.temporary("k");
                Ok(Term::bind(shared, this.reify(k)?, this.branches(test, branches, Some(shared))?))
            }
        };
        self.convert(test, Continuation::code(choose))
    }

    fn branches(&mut self, test: Term, branches: &[Term], k: Option<Name>) -> Result<Term> {
        let nothing = Term::from(Form::Constant(Value::UNSPECIFIED));
        let mut parts = vec![test];
        for branch in [&branches[0], branches.get(1).unwrap_or(&nothing)] {
            parts.push(self.convert(branch, k.map_or(Continuation::End, Continuation::Variable))?);
        }
        parts.pop_if(|alternative| alternative.is_unspecified());
        Ok(Form::If(parts).into())
    }

    fn sequence<'k>(&mut self, items: &'k [Term], k: Continuation<'k, 'a, 'b>) -> Result<Term> {
        let (first, others) = (&items[0], &items[1..]);
        if others.is_empty() {
            return self.convert(first, k);
        }
        let go_on = move |this: &mut Self, action: Term| {
            let rest = this.sequence(others, k)?;
            let does_nothing =
                matches!(action.form(), Form::Variable(Name::Local { assigned: false, .. }));
            Ok(if does_nothing { rest } else { Form::Sequence(vec![action, rest]).into() })
        };
        self.convert(first, Continuation::code(go_on))
    }

    fn binding<'k>(
        &mut self,
        kind: LetKind,
        bindings: &'k [(Name, Option<Term>)],
        body: &'k Term,
        k: Continuation<'k, 'a, 'b>,
    ) -> Result<Term> {
        if let (LetKind::Plain, [(name, Some(value))]) = (kind, bindings) {
            let rest = Box::new(move |this: &mut Self, ()| this.convert(body, k));
            return self.convert(value, Continuation::Bind(*name, rest));
        }
        // The values of a `letrec` are lambdas, so they stay where they are.
        let bind = move |this: &mut Self, values: Vec<Term>| {
            let mut values = values.into_iter();
            let bindings = bindings
                .iter()
                .map(|(name, old)| (*name, old.as_ref().and_then(|_| values.next())));
            Ok(Form::Let(kind, bindings.collect(), this.convert(body, k)?).into())
        };
        self.operands(
            bindings.iter().filter_map(|(_, value)| value.as_ref()).collect(),
            Box::new(bind),
        )
    }

    pub(super) fn is_simple(&mut self, term: &Term) -> Result<bool> {
        if let Some((_, known)) = self.simple.get(&term.identity()) {
            return Ok(*known);
        }
        let found = match term.form() {
            Form::Lambda(_) => true,
            Form::Call(parts) => match parts[0].built_in() {
                Some(name) => self.is_direct(name, parts.len() - 1)? && self.are_simple(parts)?,
                None => false,
            },
            _ => self.are_simple(&term.parts())?,
        };
        self.simple.insert(term.identity(), (term.clone(), found));
        Ok(found)
    }

    fn are_simple(&mut self, terms: &[Term]) -> Result<bool> {
        terms.iter().try_fold(true, |all, term| Ok(all && deeper(|| self.is_simple(term))?))
    }

    /// In a simple term, only the procedures change.
    fn simple(&mut self, term: &Term) -> Result<Term> {
        Ok(match term.form() {
            Form::Variable(name) => {
                Term::new(Form::Variable(self.name(*name, term.span)?), term.span)
            }
            Form::Lambda(clauses) => {
                let clauses = clauses
                    .iter()
                    .enumerate()
                    .map(|(index, clause)| self.clause(clause, index + 1 == clauses.len()));
                Term::new(Form::Lambda(clauses.collect::<Result<_>>()?), term.span)
            }
            Form::Call(parts) => {
                let operands = parts[1..].iter().map(|operand| deeper(|| self.simple(operand)));
                let operands = operands.collect::<Result<_>>()?;
                self.direct_call(&parts[0], operands)?
            }
            Form::Assign(name, value) => {
                Form::Assign(self.name(*name, term.span)?, deeper(|| self.simple(value))?).into()
            }
            Form::Delay(thunk, chained) => {
                let state = Symbol::new(if *chained { "chained" } else { "delayed" });
                let operands = [Form::Constant(state.into()).into(), self.simple(thunk)?];
                Term::call(self.helper("%new-promise", None, term.span), operands)
            }
            _ => term.try_map(|part| self.simple(part))?,
        })
    }

    /// The continuation is the last argument. If the number of arguments varies, they all come in
    /// a list, to be taken apart. `is_last` says that no later clause could take fewer.
    pub(super) fn clause(&mut self, clause: &Clause, is_last: bool) -> Result<Clause> {
        let k = self.program.temporary("k");
        let body = self.convert(&clause.body, Continuation::Variable(k))?;
        let (required, others) = clause.parameters.split_at(clause.required());
        if others.is_empty() {
            return Ok(Clause::plain([required, &[k]].concat(), body));
        }
        let more = self.program.temporary("arguments");
        let (parameters, arguments) = if is_last {
            ([required, &[more]].concat(), more.into())
        } else {
            let next = self.program.temporary("next");
            let arguments = Term::call(Name::BuiltIn("cons"), [next.into(), more.into()]);
            ([required, &[next, more]].concat(), arguments)
        };
        let [last, given] = ["last", "except-last-pair"]
            .map(|name| Term::call(Name::BuiltIn(name), [Term::clone(&arguments)]));
        let body = if clause.optional == 0 {
            Form::Let(LetKind::Plain, vec![(others[0], Some(given)), (k, Some(last))], body).into()
        } else {
            let inner = Clause { parameters: [&[k], others].concat(), body, ..clause.clone() };
            Term::call(Name::BuiltIn("apply"), [Form::Lambda(vec![inner]).into(), last, given])
        };
        Ok(Clause { parameters, optional: 0, rest: true, body })
    }
}

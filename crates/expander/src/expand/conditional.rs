//! `if`, `cond`, `case`, `and` and `or`.

use substep_runtime::Value;

use super::special::Use;
use super::{Expansion, Result};
use crate::environment::Environment;
use crate::form::Form;
use crate::tree::{Case, CaseClause, CondClause, Expression, If, Then};

impl Expansion<'_> {
    pub(super) fn conditional(&mut self, it: &Use) -> Result<Expression> {
        self.refuse_other_syntax(it)?;
        if it.operands.len() > 3 {
            let several = "to do several things in one branch, put them in (begin ...)";
            let infix = self.infix_among(it.operands).map(|(_, hint)| hint);
            return Err(it.wrong_count().hint(infix.unwrap_or(several.into())));
        }
        let [test, consequent, alternative @ ..] = it.operands else {
            return Err(it.wrong_count());
        };
        let mut expand = |form| self.expression(form, it.environment);
        let (test, consequent) = (expand(test)?, expand(consequent)?);
        let alternative = alternative.first().map(expand).transpose()?;
        Ok(Expression::If(If { test, consequent, alternative }))
    }

    /// `(if test then a else b)`, and `(if test a (else b))`.
    fn refuse_other_syntax(&mut self, it: &Use) -> Result<()> {
        for operand in it.operands {
            let word = operand.elements().and_then(<[Form]>::first).unwrap_or(operand);
            let is_then = it.operands.len() > 3 && operand.word() == Some("then");
            if is_then || word.word() == Some("else") && self.is(word, "else", it.environment) {
                let message =
                    format!("if is written without {}", if is_then { "then" } else { "else" });
                return Err(it
                    .error(message, word)
                    .hint("else belongs to cond: (cond (test consequent) (else alternative))"));
            }
        }
        Ok(())
    }

    pub(super) fn cond(&mut self, it: &Use) -> Result<Expression> {
        if it.operands.is_empty() {
            return Ok(self.constant(Value::UNSPECIFIED));
        }
        let clauses = (0..it.operands.len()).map(|index| {
            let (test, rest) = self.split_clause(it, index)?;
            self.check_clause(&it.operands[index], it.environment);
            if let Some(keyword) = test.filter(|test| self.is_connective(test, it.environment)) {
                return Err(it.needs("a test in parentheses", keyword).hint(
                    "a clause has its own parentheses around test and result: ((and a b) result)",
                ));
            }
            if test.is_none()
                && rest.first().is_some_and(|arrow| self.is(arrow, "=>", it.environment))
            {
                return Err(it.error("an else clause has no test value to pass on", &rest[0]));
            }
            let test = test.map(|test| self.expression(test, it.environment)).transpose()?;
            Ok(CondClause { test, then: self.then(it, &it.operands[index], rest, test.is_some())? })
        });
        Ok(Expression::Cond(clauses.collect::<Result<_>>()?))
    }

    fn is_connective(&mut self, form: &Form, environment: Environment) -> bool {
        self.is(form, "and", environment) || self.is(form, "or", environment)
    }

    pub(super) fn case(&mut self, it: &Use) -> Result<Expression> {
        let [key, ..] = it.operands else { return Err(it.wrong_count()) };
        if self.is_racket(it.environment)
            && let Some(parts) = self.case_by_equal(it)
        {
            return self.any_let(&Use { operands: parts.elements().unwrap_or_default(), ..*it });
        }
        let key = self.expression(key, it.environment)?;
        let clauses = (1..it.operands.len()).map(|index| {
            let (data, rest) = self.split_clause(it, index)?;
            let data =
                data.map(|data| it.list("a list of data", data).and_then(|_| self.quoted(data)));
            Ok(CaseClause {
                data: data.transpose()?,
                then: self.then(it, &it.operands[index], rest, false)?,
            })
        });
        Ok(Expression::Case(Case { key, clauses: clauses.collect::<Result<_>>()? }))
    }

    /// The start of a clause, unless that is `else`, and the rest of it.
    fn split_clause<'f>(
        &mut self,
        it: &Use<'f>,
        index: usize,
    ) -> Result<(Option<&'f Form>, &'f [Form])> {
        let clause = &it.operands[index];
        let Some([first, rest @ ..]) = clause.elements() else {
            return Err(it
                .needs("a clause in parentheses", clause)
                .hint("one pair of parentheses holds both a test and its result: ((= n 0) 1)"));
        };
        if !self.is(first, "else", it.environment) {
            return Ok((Some(first), rest));
        }
        match it.operands.get(index + 1) {
            Some(next) => Err(it.error("nothing may follow the else clause", next)),
            None => Ok((None, rest)),
        }
    }

    fn then(
        &mut self,
        it: &Use,
        clause: &Form,
        forms: &[Form],
        may_be_empty: bool,
    ) -> Result<Then> {
        match forms {
            [] if may_be_empty => Ok(Then::Value),
            [arrow, rest @ ..] if self.is(arrow, "=>", it.environment) => match rest {
                [receiver] => Ok(Then::Receiver(self.expression(receiver, it.environment)?)),
                _ => Err(it.error("=> must be followed by one procedure", arrow)),
            },
            _ if self.is_racket(it.environment)
                && let Some(scope) = self.scope_for(forms) =>
            {
                Ok(Then::Body(self.expression(&scope, it.environment)?))
            }
            _ => {
                self.check_items(forms);
                let items = self.expressions(forms, it.environment)?;
                Ok(Then::Body(self.sequence(items.into(), clause.span(), it.environment)))
            }
        }
    }

    pub(super) fn and(&mut self, it: &Use) -> Result<Expression> {
        let tests = self.expressions(it.operands, it.environment)?;
        Ok(if tests.is_empty() { self.constant(Value::TRUE) } else { Expression::And(tests) })
    }

    pub(super) fn or(&mut self, it: &Use) -> Result<Expression> {
        let tests = self.expressions(it.operands, it.environment)?;
        Ok(if tests.is_empty() { self.constant(Value::FALSE) } else { Expression::Or(tests) })
    }
}

//! Quasiquotation.

use super::special::Use;
use super::{Expansion, MOST_TEMPLATE_DEPTH, Result, syntax_error};
use crate::environment::Environment;
use crate::form::{Form, Shape};
use crate::tree::{Expression, NodeId, Quasi, Sequence, SequenceKind, Template};

struct Quoting {
    environment: Environment,
    parts: Vec<NodeId>,
    /// How many lists and vectors are around the current form.
    depth: u32,
}

impl Expansion<'_> {
    pub(super) fn quasiquotation(&mut self, it: &Use) -> Result<Expression> {
        let [form] = it.operands else { return Err(it.wrong_count()) };
        if self.has_mutable_pairs(it.environment) {
            let items = [self.mutable_quasiquotation(form, 0)?];
            let items = self.expressions(&items, it.environment)?;
            return Ok(Expression::Sequence(Sequence { kind: SequenceKind::Begin, items }));
        }
        let mut quoting = Quoting { environment: it.environment, parts: Vec::new(), depth: 0 };
        Ok(match self.template(form, 0, &mut quoting)? {
            None => Expression::Constant(self.quoted(form)?),
            Some(Template::Splice(_)) => return Err(misplaced_splice(form)),
            Some(template) => {
                Expression::Quasi(Box::new(Quasi { template, parts: quoting.parts.into() }))
            }
        })
    }

    /// `None` if the form has nothing to evaluate. `level` counts the inner quasiquotations.
    fn template(
        &mut self,
        form: &Form,
        level: u32,
        quoting: &mut Quoting,
    ) -> Result<Option<Template>> {
        quoting.depth += 1;
        let template = self.descend(form, |this| match form.shape() {
            Shape::List { .. } => this.list_template(form, level, quoting),
            Shape::Vector(elements) => {
                let found = elements.iter().map(|element| this.template(element, level, quoting));
                let found = found.collect::<Result<Vec<_>>>()?;
                if found.iter().all(Option::is_none) {
                    return Ok(None);
                }
                Ok(Some(Template::Vector(this.fill_constants(elements, found)?)))
            }
            Shape::Identifier(_) | Shape::Atom(_) => Ok(None),
        });
        quoting.depth -= 1;
        template
    }

    fn list_template(
        &mut self,
        form: &Form,
        level: u32,
        quoting: &mut Quoting,
    ) -> Result<Option<Template>> {
        let (mut elements, tail) = form.elements_and_tail();
        let (mut tail, mut inner_level) = (tail.cloned(), level);
        if let ([before @ .., marker, operand], None) = (elements, &tail)
            && let Some(keyword) = ["unquote", "unquote-splicing", "quasiquote"]
                .into_iter()
                .find(|name| self.is(marker, name, quoting.environment))
        {
            match (before, keyword, level) {
                ([], "quasiquote", _) => inner_level += 1,
                ([], _, 0) => return self.unquoted(keyword, operand, quoting).map(Some),
                ([], ..) => inner_level -= 1,
                // `(a . ,b)` is read as `(a unquote b)`.
                _ => {
                    tail = Some(Form::list(elements[before.len()..].to_vec(), marker.span()));
                    elements = before;
                }
            }
        }
        let found = elements.iter().map(|element| self.template(element, inner_level, quoting));
        let found = found.collect::<Result<Vec<_>>>()?;
        let tail = tail.unwrap_or_else(|| Form::list(Vec::new(), form.span()));
        let end = if tail.elements().is_some_and(<[Form]>::is_empty) {
            None
        } else {
            self.template(&tail, level, quoting)?
        };
        let tail = match end {
            None if found.iter().all(Option::is_none) => return Ok(None),
            None => Template::Constant(self.quoted(&tail)?),
            Some(Template::Splice(_)) => return Err(misplaced_splice(&tail)),
            Some(template) => template,
        };
        Ok(Some(Template::List {
            elements: self.fill_constants(elements, found)?,
            tail: Box::new(tail),
        }))
    }

    fn unquoted(
        &mut self,
        keyword: &str,
        operand: &Form,
        quoting: &mut Quoting,
    ) -> Result<Template> {
        if quoting.depth > MOST_TEMPLATE_DEPTH {
            let message =
                format!("this is more than {MOST_TEMPLATE_DEPTH} levels deep in a quasiquotation");
            return Err(syntax_error(message, operand));
        }
        let index = quoting.parts.len();
        quoting.parts.push(self.expression(operand, quoting.environment)?);
        Ok(if keyword == "unquote" { Template::Insert(index) } else { Template::Splice(index) })
    }

    fn fill_constants(
        &mut self,
        forms: &[Form],
        found: Vec<Option<Template>>,
    ) -> Result<Vec<Template>> {
        let fill = |(form, template): (&Form, Option<Template>)| match template {
            Some(template) => Ok(template),
            None => Ok(Template::Constant(self.quoted(form)?)),
        };
        forms.iter().zip(found).map(fill).collect()
    }
}

fn misplaced_splice(form: &Form) -> substep_runtime::Error {
    syntax_error(",@ can only stand for elements of a list or vector", form)
        .hint("use a plain comma here")
}

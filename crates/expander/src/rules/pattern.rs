//! Patterns, and matching forms against them.

use std::ops::Range;

use substep_runtime::datum::Datum;
use substep_runtime::equivalence;

use super::Compiling;
use crate::environment::{Environment, Name};
use crate::expand::{Expansion, Result, syntax_error};
use crate::form::{Form, Shape, Usage};
use crate::tree::deeper;

pub(super) enum Pattern {
    /// `_`
    Anything,
    Variable(usize),
    Literal(Name),
    Constant(Datum),
    List(Box<Elements>),
    Vector(Box<Elements>),
}

/// `(before ... repeated <ellipsis> after ... . tail)`
#[derive(Default)]
pub(super) struct Elements {
    before: Vec<Pattern>,
    /// With the numbers of the variables inside it.
    repeated: Option<(Pattern, Range<usize>)>,
    after: Vec<Pattern>,
    tail: Option<Pattern>,
}

/// What a pattern variable stands for: one level of `Many` for each ellipsis after it.
#[derive(Clone)]
pub(super) enum Matched {
    One(Form),
    Many(Vec<Matched>),
}

/// Where the macro was defined, and where it is used.
type Places = (Environment, Environment);

impl Expansion<'_> {
    pub(super) fn compile_pattern(
        &mut self,
        form: &Form,
        ellipses: u32,
        compiling: &mut Compiling,
    ) -> Result<Pattern> {
        self.nested(form, compiling, |this, compiling| {
            Ok(match form.shape() {
                Shape::Identifier(name) => {
                    this.compile_identifier(form, *name, ellipses, compiling)?
                }
                Shape::Atom(datum) => Pattern::Constant(datum.clone()),
                Shape::Vector(elements) => {
                    Pattern::Vector(this.compile_elements(elements, None, ellipses, compiling)?)
                }
                Shape::List { elements, tail } => {
                    let tail = tail.as_ref();
                    Pattern::List(this.compile_elements(elements, tail, ellipses, compiling)?)
                }
            })
        })
    }

    fn compile_identifier(
        &mut self,
        form: &Form,
        name: Name,
        ellipses: u32,
        compiling: &mut Compiling,
    ) -> Result<Pattern> {
        if compiling.literals.contains(&name) {
            return Ok(Pattern::Literal(name));
        }
        if self.is_ellipsis(form, compiling) {
            return Err(syntax_error(
                "an ellipsis must follow a pattern, and a list may have only one",
                form,
            ));
        }
        if self.is(form, "_", compiling.home) {
            return Ok(Pattern::Anything);
        }
        let number = compiling.variables.len();
        match compiling.variables.insert(name, (number, ellipses)) {
            None => Ok(Pattern::Variable(number)),
            Some(_) => {
                Err(syntax_error(format!("{} appears twice in this pattern", name.symbol), form))
            }
        }
    }

    fn compile_elements(
        &mut self,
        mut forms: &[Form],
        tail: Option<&Form>,
        ellipses: u32,
        compiling: &mut Compiling,
    ) -> Result<Box<Elements>> {
        let mut elements = Box::<Elements>::default();
        while let [form, rest @ ..] = forms {
            forms = rest;
            if elements.repeated.is_some() {
                elements.after.push(self.compile_pattern(form, ellipses, compiling)?);
            } else if rest.first().is_some_and(|next| self.is_ellipsis(next, compiling)) {
                let first = compiling.variables.len();
                let pattern = self.compile_pattern(form, ellipses + 1, compiling)?;
                elements.repeated = Some((pattern, first..compiling.variables.len()));
                forms = &rest[1..];
            } else {
                elements.before.push(self.compile_pattern(form, ellipses, compiling)?);
            }
        }
        elements.tail =
            tail.map(|tail| self.compile_pattern(tail, ellipses, compiling)).transpose()?;
        Ok(elements)
    }

    pub(super) fn matches(
        &mut self,
        pattern: &Pattern,
        form: &Form,
        places: Places,
        matched: &mut [Matched],
    ) -> Result<bool> {
        self.spend(2, form)?;
        match pattern {
            Pattern::Anything => return Ok(true),
            Pattern::Variable(number) => {
                matched[*number] = Matched::One(form.clone());
                return Ok(true);
            }
            Pattern::Literal(literal) => return Ok(self.matches_literal(*literal, form, places)),
            _ => self.note(form, Usage::Tested),
        }
        deeper(|| match (pattern, form.shape()) {
            (Pattern::Constant(constant), Shape::Atom(datum)) => {
                let heap = &mut self.runtime.heap;
                let (expected, found) = (constant.to_value(heap), datum.to_value(heap));
                Ok(equivalence::equal(heap, expected, found))
            }
            (Pattern::Vector(patterns), Shape::Vector(forms)) => {
                self.matches_elements(patterns, form, (forms, None), places, matched)
            }
            (Pattern::List(patterns), _) => {
                self.matches_elements(patterns, form, form.elements_and_tail(), places, matched)
            }
            _ => Ok(false),
        })
    }

    fn matches_literal(&mut self, literal: Name, form: &Form, (home, here): Places) -> bool {
        let Some(name) = form.name() else { return false };
        let environments = self.environments();
        let found = environments.find(name, here);
        let same = environments.same(found, environments.find(literal, home));
        if same {
            self.note_keyword(form, found);
        } else if name.symbol == literal.symbol {
            // Only a binding keeps it from matching, and substitution may take that binding away.
            self.note(form, Usage::Lost);
        }
        same
    }

    fn matches_elements(
        &mut self,
        patterns: &Elements,
        whole: &Form,
        (forms, tail): (&[Form], Option<&Form>),
        places: Places,
        matched: &mut [Matched],
    ) -> Result<bool> {
        let Elements { before, repeated, after, tail: tail_pattern } = patterns;
        let Some(spare) = forms.len().checked_sub(before.len() + after.len()) else {
            return Ok(false);
        };
        let (start, rest) = forms.split_at(before.len());
        let (middle, rest) = rest.split_at(if repeated.is_some() { spare } else { 0 });
        let (end, rest) = rest.split_at(after.len());
        if tail_pattern.is_none() && (tail.is_some() || !rest.is_empty()) {
            return Ok(false);
        }
        for (pattern, form) in before.iter().zip(start).chain(after.iter().zip(end)) {
            if !self.matches(pattern, form, places, matched)? {
                return Ok(false);
            }
        }
        if let Some((pattern, variables)) = repeated
            && !self.matches_each(pattern, variables.clone(), middle, places, matched)?
        {
            return Ok(false);
        }
        let Some(pattern) = tail_pattern else { return Ok(true) };
        self.spend(rest.len(), whole)?;
        let rest = Form::dotted(rest.to_vec(), tail.cloned(), whole.span());
        self.matches(pattern, &rest, places, matched)
    }

    fn matches_each(
        &mut self,
        pattern: &Pattern,
        variables: Range<usize>,
        forms: &[Form],
        places: Places,
        matched: &mut [Matched],
    ) -> Result<bool> {
        let mut columns = vec![Vec::new(); variables.len()];
        for form in forms {
            if !self.matches(pattern, form, places, matched)? {
                return Ok(false);
            }
            for (column, one) in columns.iter_mut().zip(&mut matched[variables.clone()]) {
                column.push(std::mem::replace(one, Matched::Many(Vec::new())));
            }
        }
        for (column, all) in columns.into_iter().zip(&mut matched[variables]) {
            *all = Matched::Many(column);
        }
        Ok(true)
    }
}

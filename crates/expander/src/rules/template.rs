//! Templates, and filling them in.

use substep_runtime::Span;
use substep_runtime::datum::Datum;

use super::Compiling;
use super::pattern::Matched;
use crate::environment::{Environment, Name, Stamp};
use crate::expand::{Expansion, FORM_WORK, MOST_TEMPLATE_DEPTH, Result, syntax_error};
use crate::form::{Form, Shape};
use crate::tree::deeper;

pub(super) struct Template {
    kind: Kind,
    span: Span,
}

enum Kind {
    /// A pattern variable, by its place among what is matched or repeated.
    Variable(usize),
    Identifier(Name),
    Constant(Datum),
    List(Vec<Element>, Option<Box<Template>>),
    Vector(Vec<Element>),
}

/// A template and the ellipses after it, outermost first.
struct Element {
    template: Template,
    ellipses: Vec<Ellipsis>,
}

/// The sequences that an ellipsis goes through in step: for each, where it is found and where its
/// current item is put.
type Ellipsis = Vec<(usize, usize)>;

/// The ellipses around the part of a template that is being compiled.
struct Around {
    /// Outermost first.
    ellipses: Vec<Ellipsis>,
    /// The next free place for a current item.
    places: usize,
    /// Whether this is inside `(... template)`, where an ellipsis is an ordinary identifier.
    escaped: bool,
}

struct Filling<'a> {
    places: Vec<&'a Matched>,
    home: Environment,
    /// The stamps made for this use, by the stamp that each goes on top of.
    stamps: Vec<(Stamp, Stamp)>,
    whole: &'a Form,
    /// Replaces the template's own spans.
    span: Option<Span>,
}

impl Expansion<'_> {
    pub(super) fn compile_template(
        &mut self,
        form: &Form,
        compiling: &mut Compiling,
    ) -> Result<Template> {
        let mut around =
            Around { ellipses: Vec::new(), places: compiling.variables.len(), escaped: false };
        self.subtemplate(form, &mut around, compiling)
    }

    fn subtemplate(
        &mut self,
        form: &Form,
        around: &mut Around,
        compiling: &mut Compiling,
    ) -> Result<Template> {
        self.nested(form, compiling, |this, compiling| {
            let kind = match form.shape() {
                Shape::Identifier(name) => match compiling.variables.get(name) {
                    Some(&(number, ellipses)) => {
                        Kind::Variable(around.place_of(form, number, ellipses)?)
                    }
                    None if !around.escaped && this.is_ellipsis(form, compiling) => {
                        return Err(syntax_error("an ellipsis must follow what it repeats", form));
                    }
                    None => Kind::Identifier(*name),
                },
                Shape::Atom(datum) => Kind::Constant(datum.clone()),
                Shape::Vector(forms) => {
                    Kind::Vector(this.template_elements(forms, around, compiling)?)
                }
                Shape::List { elements, tail: None }
                    if elements.len() == 2
                        && !around.escaped
                        && this.is_ellipsis(&elements[0], compiling) =>
                {
                    around.escaped = true;
                    let template = this.subtemplate(&elements[1], around, compiling);
                    around.escaped = false;
                    return template;
                }
                Shape::List { elements, tail } => Kind::List(
                    this.template_elements(elements, around, compiling)?,
                    tail.as_ref()
                        .map(|tail| this.subtemplate(tail, around, compiling).map(Box::new))
                        .transpose()?,
                ),
            };
            Ok(Template { kind, span: form.span() })
        })
    }

    fn template_elements(
        &mut self,
        mut forms: &[Form],
        around: &mut Around,
        compiling: &mut Compiling,
    ) -> Result<Vec<Element>> {
        let mut elements = Vec::new();
        while let [form, rest @ ..] = forms {
            let count = rest
                .iter()
                .take_while(|next| !around.escaped && self.is_ellipsis(next, compiling))
                .count();
            let outer = around.ellipses.len();
            around.ellipses.resize(outer + count, Vec::new());
            let template = self.subtemplate(form, around, compiling)?;
            let ellipses = around.ellipses.split_off(outer);
            if ellipses.iter().any(Vec::is_empty) || count > MOST_TEMPLATE_DEPTH as usize {
                return Err(syntax_error("this is followed by an ellipsis, but has nothing in it to repeat", form)
                    .hint("a pattern variable is repeated by as many ellipses as follow it in the pattern"));
            }
            elements.push(Element { template, ellipses });
            forms = &rest[count..];
        }
        Ok(elements)
    }

    pub(super) fn instantiate(
        &mut self,
        template: &Template,
        matched: &[Matched],
        home: Environment,
        whole: &Form,
        span: Option<Span>,
    ) -> Result<Form> {
        let places = matched.iter().collect();
        self.fill(template, &mut Filling { places, home, stamps: Vec::new(), whole, span })
    }

    fn fill(&mut self, template: &Template, filling: &mut Filling) -> Result<Form> {
        let span = filling.span.unwrap_or(template.span);
        let shape = match &template.kind {
            Kind::Variable(place) => match filling.places[*place] {
                Matched::One(form) => return self.spend(1, filling.whole).map(|()| form.clone()),
                Matched::Many(_) => {
                    unreachable!("compiling gave each ellipsis of the pattern one in the template")
                }
            },
            Kind::Identifier(name) => Shape::Identifier(self.stamped(*name, filling)),
            Kind::Constant(datum) => Shape::Atom(datum.clone()),
            Kind::Vector(elements) => Shape::Vector(self.fill_elements(elements, filling)?),
            Kind::List(elements, tail) => {
                let elements = self.fill_elements(elements, filling)?;
                let tail = tail.as_ref().map(|tail| self.fill(tail, filling)).transpose()?;
                let copied = tail.as_ref().map_or(0, |tail| tail.elements_and_tail().0.len());
                self.spend(FORM_WORK + copied, filling.whole)?;
                return Ok(Form::dotted(elements, tail, span));
            }
        };
        self.spend(FORM_WORK, filling.whole)?;
        Ok(Form::new(shape, span))
    }

    fn fill_elements(&mut self, elements: &[Element], filling: &mut Filling) -> Result<Vec<Form>> {
        let mut forms = Vec::with_capacity(elements.len());
        for Element { template, ellipses } in elements {
            self.repeat(template, ellipses, filling, &mut forms)?;
        }
        Ok(forms)
    }

    fn repeat(
        &mut self,
        template: &Template,
        ellipses: &[Ellipsis],
        filling: &mut Filling,
        forms: &mut Vec<Form>,
    ) -> Result<()> {
        let [ellipsis, inner @ ..] = ellipses else {
            forms.push(deeper(|| self.fill(template, filling))?);
            return Ok(());
        };
        let sequences = ellipsis.iter().map(|&(from, to)| match filling.places[from] {
            Matched::Many(items) => (&items[..], to),
            one @ Matched::One(_) => (std::slice::from_ref(one), to),
        });
        let sequences: Vec<_> = sequences.collect();
        let length = sequences[0].0.len();
        if sequences.iter().any(|(items, _)| items.len() != length) {
            return Err(syntax_error(
                "the macro repeats together two sequences of different lengths",
                filling.whole,
            ));
        }
        self.spend(length, filling.whole)?;
        for index in 0..length {
            for &(items, to) in &sequences {
                if filling.places.len() <= to {
                    filling.places.resize(to + 1, &items[index]);
                }
                filling.places[to] = &items[index];
            }
            deeper(|| self.repeat(template, inner, filling, forms))?;
        }
        Ok(())
    }

    fn stamped(&mut self, name: Name, filling: &mut Filling) -> Name {
        if let Some(&(_, stamp)) =
            filling.stamps.iter().find(|&&(beneath, _)| beneath == name.stamp)
        {
            return Name { stamp, ..name };
        }
        let stamp = self.expander.environments.add_stamp(name.stamp, filling.home);
        filling.stamps.push((name.stamp, stamp));
        Name { stamp, ..name }
    }
}

impl Around {
    /// The place that will hold the current item of a pattern variable that needs `needed`
    /// ellipses. That many of the innermost ellipses step through its items, and any outer ones
    /// repeat them all.
    fn place_of(&mut self, form: &Form, mut place: usize, needed: u32) -> Result<usize> {
        let Some(first) = self.ellipses.len().checked_sub(needed as usize) else {
            let name = form.word().unwrap_or_default();
            return Err(syntax_error(
                format!("{name} is followed by fewer ellipses here than in the pattern"),
                form,
            ));
        };
        for ellipsis in &mut self.ellipses[first..] {
            ellipsis.push((place, self.places));
            place = self.places;
            self.places += 1;
        }
        Ok(place)
    }
}

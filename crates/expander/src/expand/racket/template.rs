//! Building a form from a line of Racket with gaps in it.

use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Number, Symbol};

use crate::built_in;
use crate::environment::{Environment, Found, Name, Stamp};
use crate::expand::Expansion;
use crate::form::{Form, Shape};

/// What goes in a gap.
#[derive(Clone, Copy)]
pub(super) enum Fill<'a> {
    One(&'a Form),
    /// Any number of forms, side by side.
    Each(&'a [Form]),
    Number(usize),
}

impl<'a> From<&'a Form> for Fill<'a> {
    fn from(form: &'a Form) -> Fill<'a> {
        Fill::One(form)
    }
}

/// In a template, `$0` is a gap, and any other name means what it does in Racket. The result is
/// taken to stand where `place` does.
pub(super) fn fill(template: &str, place: &Form, fills: &[Fill]) -> Form {
    let span = place.span();
    let atom = |kind| Form::from_datum(&Datum::new(kind, span));
    let number = |n: i64| atom(DatumKind::Number(Number::from(n)));
    let (mut open, mut forms) = (Vec::new(), Vec::new());
    for word in template.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        match word {
            "(" => open.push(forms.len()),
            ")" => {
                let elements = forms.split_off(open.pop().unwrap_or_default());
                forms.push(Form::list(elements, span));
            }
            "#t" | "#f" => forms.push(atom(DatumKind::Boolean(word == "#t"))),
            _ if let Ok(n) = word.parse() => forms.push(number(n)),
            _ if let Some(Ok(gap)) = word.strip_prefix('$').map(str::parse::<usize>) => {
                match fills[gap] {
                    Fill::One(form) => forms.push(form.clone()),
                    Fill::Each(several) => forms.extend_from_slice(several),
                    Fill::Number(n) => forms.push(number(n as i64)),
                }
            }
            _ => {
                let name = Name { symbol: Symbol::new(word), stamp: Stamp::RACKET };
                forms.push(Form::new(Shape::Identifier(name), span));
            }
        }
    }
    forms.swap_remove(0)
}

impl Expansion<'_> {
    /// An identifier that differs from every other, whatever its spelling.
    pub(super) fn fresh(&mut self, word: &str, place: &Form) -> Form {
        let stamp = self.expander.environments.add_stamp(Stamp::NONE, Environment::LIBRARY);
        Form::new(Shape::Identifier(Name { symbol: Symbol::new(word), stamp }), place.span())
    }

    /// The plain name of the built-in procedure that an identifier means, if it means one.
    pub(super) fn built_in_named(
        &self,
        form: &Form,
        environment: Environment,
    ) -> Option<&'static str> {
        let Found::Top(top, name) = self.environments().find(form.name()?, environment) else {
            return None;
        };
        let built_in = self.expander.built_in_at(top, name)?;
        built_in::has(built_in.name()).then(|| built_in.unqualified())
    }
}

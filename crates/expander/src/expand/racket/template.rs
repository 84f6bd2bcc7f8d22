//! Building a form from a line of Racket with gaps in it.

use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Number, Span, Symbol};

use crate::built_in;
use crate::environment::{Environment, Found, Name, Stamp};
use crate::expand::Expansion;
use crate::form::Form;

/// What can go in a gap: a form, several forms side by side, or a number.
pub(super) trait Filler {
    fn add_to(&self, forms: &mut Vec<Form>, span: Span);
}

impl Filler for Form {
    fn add_to(&self, forms: &mut Vec<Form>, _: Span) {
        forms.push(self.clone());
    }
}

impl Filler for &[Form] {
    fn add_to(&self, forms: &mut Vec<Form>, _: Span) {
        forms.extend_from_slice(self);
    }
}

impl Filler for Vec<Form> {
    fn add_to(&self, forms: &mut Vec<Form>, _: Span) {
        forms.extend_from_slice(self);
    }
}

impl Filler for usize {
    fn add_to(&self, forms: &mut Vec<Form>, span: Span) {
        forms.push(number(*self as i64, span));
    }
}

fn number(n: i64, span: Span) -> Form {
    Form::from_datum(&Datum::new(DatumKind::Number(Number::from(n)), span))
}

/// In a template, `$0` is a gap, and any other name means what it does in Racket. The result is
/// taken to stand where `place` does.
pub(super) fn fill(template: &str, place: &Form, fills: &[&dyn Filler]) -> Form {
    let span = place.span();
    let atom = |kind| Form::from_datum(&Datum::new(kind, span));
    let (mut open, mut forms) = (Vec::new(), Vec::new());
    for word in template.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        match word {
            "(" => open.push(forms.len()),
            ")" => {
                let elements = forms.split_off(open.pop().unwrap_or_default());
                forms.push(Form::list(elements, span));
            }
            "#t" | "#f" => forms.push(atom(DatumKind::Boolean(word == "#t"))),
            _ if let Ok(n) = word.parse() => forms.push(number(n, span)),
            _ if let Some(Ok(gap)) = word.strip_prefix('$').map(str::parse::<usize>) => {
                fills[gap].add_to(&mut forms, span);
            }
            _ => {
                let name = Name { symbol: Symbol::new(word), stamp: Stamp::RACKET };
                forms.push(Form::identifier(name, span));
            }
        }
    }
    forms.swap_remove(0)
}

impl Expansion<'_> {
    /// An identifier that differs from every other, whatever its spelling.
    pub(super) fn fresh(&mut self, word: &str, place: &Form) -> Form {
        let stamp = self.expander.environments.add_stamp(Stamp::NONE, Environment::LIBRARY);
        Form::identifier(Name { symbol: Symbol::new(word), stamp }, place.span())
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

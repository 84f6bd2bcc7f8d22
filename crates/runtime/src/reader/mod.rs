//! From text to data. The lexer finds tokens, and the parser nests them on a stack of its own.

mod indentation;
mod lexer;
mod literal;
mod parser;
pub(crate) mod spelling;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use lexer::first_character;
pub(crate) use parser::Parser;

use crate::datum::{Datum, DatumKind};
use crate::{Error, ErrorKind, Runtime, SourceId};

/// The forms of a source up to its first error, and that error.
pub fn read_all(
    runtime: &mut Runtime,
    source: SourceId,
    fold_case: bool,
) -> (Vec<Datum>, Option<Error>) {
    let text = runtime.sources.get(source).text.as_bytes();
    if u32::try_from(text.len()).is_err() {
        return (Vec::new(), Some(Error::new(ErrorKind::Read, "the file is too large to read")));
    }
    let mut parser = Parser::for_program(source, fold_case);
    let mut forms = Vec::new();
    let error = loop {
        match parser.next(text) {
            Ok(Some(form)) if parser.has_labels() => {
                forms.push(form.resolve_labels(&mut runtime.heap));
            }
            Ok(Some(form)) if is_racket_import(&form) => {}
            Ok(Some(form)) => forms.push(form),
            Ok(None) => break None,
            Err(error) => break Some(parser.with_guess(error, text, forms.last())),
        }
    };
    runtime.warnings.append(&mut parser.lexer.warnings);
    (forms, error)
}

/// Under `#lang sicp`, people use `#%require` to borrow names such as `random` from Racket, and
/// `#%provide` to offer their own. Here every name is visible already. A `#%require` of a file is
/// kept, to be reported.
fn is_racket_import(form: &Datum) -> bool {
    let names_file = form.parts().any(|part| matches!(part.kind(), DatumKind::String(_)));
    form.head().is_some_and(|head| head.name().starts_with("#%")) && !names_file
}

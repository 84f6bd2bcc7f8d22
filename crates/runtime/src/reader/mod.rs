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
    match runtime.settings.limits.check_source(runtime.sources.get(source).text.len()) {
        Ok(()) => read_any_length(runtime, source, fold_case),
        Err(error) => (Vec::new(), Some(error)),
    }
}

/// As [`read_all`], for Substep's own library, to which the user's limit does not apply.
pub fn read_any_length(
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
            Ok(Some(form)) if is_racket_module_form(&form) => forms.extend(loads_for(&form)),
            Ok(Some(form)) => forms.push(form),
            Ok(None) => break None,
            Err(error) => break Some(parser.with_guess(error, text, &mut forms)),
        }
    };
    runtime.warnings.append(&mut parser.lexer.warnings);
    (forms, error)
}

/// Under `#lang sicp`, people use `#%require` to borrow names such as `random` from Racket or from
/// another file, and `#%provide` to offer their own.
fn is_racket_module_form(form: &Datum) -> bool {
    form.head().is_some_and(|head| matches!(head.name(), "#%require" | "#%provide"))
}

/// Here every name is visible already, so all that is left to do is to load the files it names.
fn loads_for(form: &Datum) -> impl Iterator<Item = Datum> {
    form.parts().filter_map(required_file).map(|file| {
        Datum::list(vec![Datum::symbol("load", form.span()), file.clone()], None, form.span())
    })
}

/// The name in `"file"` or in `(only "file" name ...)`.
fn required_file(part: &Datum) -> Option<&Datum> {
    let is_only = part.head().is_some_and(|head| head.name() == "only");
    let module = if is_only { part.parts().nth(1)? } else { part };
    matches!(module.kind(), DatumKind::String(_)).then_some(module)
}

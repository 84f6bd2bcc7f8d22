//! From text to data. The lexer finds tokens, and the parser nests them on a stack of its own.

mod indentation;
mod lexer;
mod literal;
mod parser;
mod racket;
pub(crate) mod spelling;
#[cfg(test)]
pub(crate) mod tests;
mod tokens;

pub(crate) use lexer::first_character;
pub(crate) use parser::Parser;
pub use tokens::{Lexeme, lexemes};

use crate::datum::Datum;
use crate::source::explicit_module;
use crate::{Error, ErrorKind, Runtime, SourceId};

/// The forms of a source up to its first error, and that error.
pub fn read_all(
    runtime: &mut Runtime,
    source: SourceId,
    fold_case: bool,
) -> (Vec<Datum>, Option<Error>) {
    let mut parser = Parser::for_program(source, fold_case);
    parser.lexer.is_racket = runtime.settings.dialect.is_racket_family();
    parser.lexer.fold_case |= runtime.settings.language.is_some_and(|language| language.folds_case);
    match runtime.settings.limits.check_source(runtime.sources.get(source).text.len()) {
        Ok(()) => read_with(runtime, parser),
        Err(error) => (Vec::new(), Some(error)),
    }
}

/// As [`read_all`], for Substep's own library, to which the user's limit does not apply.
pub fn read_library(runtime: &mut Runtime, source: SourceId) -> (Vec<Datum>, Option<Error>) {
    read_with(runtime, Parser::for_program(source, false))
}

fn read_with(runtime: &mut Runtime, mut parser: Parser) -> (Vec<Datum>, Option<Error>) {
    let source = parser.lexer.source;
    let text = runtime.sources.get(source).text.as_bytes();
    if u32::try_from(text.len()).is_err() {
        return (Vec::new(), Some(Error::new(ErrorKind::Read, "the file is too large to read")));
    }
    let mut forms = Vec::new();
    let error = loop {
        match parser.next(text) {
            Ok(Some(form)) if parser.has_labels() => {
                forms.push(form.resolve_labels(&mut runtime.heap));
            }
            Ok(Some(form)) => forms.push(form),
            Ok(None) => break None,
            Err(error) => break Some(parser.with_guess(error, text, &mut forms)),
        }
    };
    runtime.warnings.append(&mut parser.lexer.warnings);
    let mut language = parser.lexer.language;
    if let Some((named, body)) = explicit_module(&forms).filter(|_| language.is_none()) {
        (language, forms) = (Some(named), body.to_vec());
    }
    runtime.sources.set_language(source, language);
    (forms, error)
}

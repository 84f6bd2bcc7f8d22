//! Printing a form as the user wrote it.

use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Runtime, printer};

use super::{Printer, Token, abbreviation};
use crate::Text;

pub fn source_text(runtime: &Runtime, form: &Datum) -> Text {
    let (mut tokens, mut texts) = (Vec::new(), Vec::new());
    walk(runtime, form, |piece| match piece {
        Piece::Token(token) => tokens.push(token),
        Piece::Text(text) => {
            tokens.push(Token::Text(texts.len() as u32));
            texts.push(text);
        }
    });
    Printer::plain(runtime, &texts).text(&tokens)
}

pub enum Piece {
    Token(Token),
    Text(String),
}

pub fn walk(runtime: &Runtime, form: &Datum, mut put: impl FnMut(Piece)) {
    let dialect = runtime.settings.dialect;
    let mut jobs: Vec<Result<&Datum, Token>> = vec![Ok(form)];
    while let Some(job) = jobs.pop() {
        let datum = match job {
            Ok(datum) => datum,
            Err(token) => {
                put(Piece::Token(token));
                continue;
            }
        };
        put(match datum.kind() {
            DatumKind::List { elements, tail: None } if is_abbreviated(datum) => {
                jobs.push(Ok(&elements[1]));
                Piece::Token(datum.head().map_or(Token::Elision, Token::Prefix))
            }
            DatumKind::List { elements, tail } => {
                jobs.push(Err(Token::Close));
                jobs.extend(tail.iter().flat_map(|tail| [Ok(tail), Err(Token::word("."))]));
                jobs.extend(elements.iter().rev().map(Ok));
                Piece::Token(Token::Open)
            }
            DatumKind::Vector(elements) => {
                jobs.push(Err(Token::Close));
                jobs.extend(elements.iter().rev().map(Ok));
                Piece::Token(Token::OpenVector)
            }
            DatumKind::Symbol(name) if name.name().starts_with("#!") => {
                Piece::Token(Token::Word(*name))
            }
            DatumKind::Symbol(name) => Piece::Token(Token::Datum((*name).into())),
            DatumKind::Boolean(truth) => Piece::Token(Token::Datum((*truth).into())),
            DatumKind::Character(character) => Piece::Token(Token::Datum((*character).into())),
            DatumKind::Constant(value) => Piece::Token(Token::Datum(*value)),
            DatumKind::Opaque(slot) => Piece::Token(Token::Datum(slot.get())),
            DatumKind::Number(number) => Piece::Text(number.to_text(10, dialect)),
            DatumKind::String(text) => Piece::Text(printer::string_in(text, dialect)),
            DatumKind::Bytevector(bytes) => Piece::Text(bytes_text(bytes)),
        });
    }
}

fn is_abbreviated(datum: &Datum) -> bool {
    datum.as_list().is_some_and(|elements| elements.len() == 2)
        && datum.head().is_some_and(|head| abbreviation(head).is_some())
}

pub fn bytes_text(bytes: &[u8]) -> String {
    let numbers: Vec<String> = bytes.iter().map(u8::to_string).collect();
    format!("#u8({})", numbers.join(" "))
}

//! The lexer for those who need only a text's shape, such as a line editor or an assembler.

use std::ops::Range;

use super::lexer::Token;
use super::parser::Parser;
use crate::{ErrorKind, SourceId};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Lexeme {
    Open,
    Close,
    /// A quotation mark or the like, which belongs to the next datum.
    Prefix,
    /// Anything else, even if the reader would refuse it.
    Atom,
    /// A string or comment that the text ends inside.
    Unfinished,
}

/// The lexemes from byte `start` on and where they are, without white space and comments.
pub fn lexemes(text: &str, start: usize) -> impl Iterator<Item = (Lexeme, Range<usize>)> {
    let mut lexer = Parser::for_program(SourceId(0), false).lexer;
    (lexer.position, lexer.is_lenient) = (start, true);
    std::iter::from_fn(move || {
        let (token, place) = lexer.next_with_place(text.as_bytes());
        let lexeme = match token {
            Ok(token) => match token? {
                Token::Open(..) => Lexeme::Open,
                Token::Close(_) => Lexeme::Close,
                Token::Prefix(_) | Token::Skip(_) | Token::Label(_) => Lexeme::Prefix,
                Token::Dot | Token::Reference(_) | Token::Atom(_) => Lexeme::Atom,
            },
            Err(error) if error.kind == ErrorKind::Incomplete => {
                lexer.position = text.len();
                return Some((Lexeme::Unfinished, place.start..text.len()));
            }
            Err(_) => Lexeme::Atom,
        };
        Some((lexeme, place))
    })
}

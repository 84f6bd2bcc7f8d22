//! Tokens, and the space and comments between them.

use std::ops::Range;

use super::spelling::{is_delimiter, plain_form};
use crate::datum::DatumKind;
use crate::source::Language;
use crate::{Error, ErrorKind, SourceId, Span};

pub(super) enum Token {
    /// Holds the bracket that will close it.
    Open(Sequence, char),
    Close(char),
    Dot,
    /// `'` and its kin, as the name they stand for.
    Prefix(&'static str),
    /// The next so many data are a comment.
    Skip(usize),
    /// `#n=`
    Label(u64),
    /// `#n#`
    Reference(u64),
    Atom(DatumKind),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sequence {
    List,
    Vector,
    Bytevector,
}

/// What lasts from one token to the next. The text is not part of it, since text may grow.
#[derive(Clone)]
pub(crate) struct Lexer {
    pub(super) source: SourceId,
    pub(crate) position: usize,
    pub(crate) fold_case: bool,
    /// Whether braces are brackets, and strings and names have Racket's escapes.
    pub(crate) is_racket: bool,
    /// What the `#lang` line has named.
    pub(super) language: Option<&'static Language>,
    /// Whether the text is a program, in which typeset characters stand for plain ones.
    pub(super) is_program: bool,
    /// Whether to read on to the end of a string that has a bad escape in it.
    pub(super) is_lenient: bool,
    pub(super) warnings: Vec<Error>,
}

/// The lexer at work on one token of UTF-8 text.
pub(super) struct Scanner<'a> {
    pub(super) lexer: &'a mut Lexer,
    pub(super) text: &'a [u8],
    pub(super) start: usize,
}

impl Lexer {
    /// After an [`ErrorKind::Incomplete`], it may be called again on a longer text.
    pub(super) fn next(&mut self, text: &[u8]) -> Result<Option<(Token, Span)>, Error> {
        let (token, place) = self.next_with_place(text);
        if token.as_ref().is_err_and(|error| error.kind == ErrorKind::Incomplete) {
            self.position = place.start;
        }
        Ok(token?.map(|token| (token, self.span(place.start, place.end))))
    }

    pub(super) fn next_with_place(
        &mut self,
        text: &[u8],
    ) -> (Result<Option<Token>, Error>, Range<usize>) {
        let mut scanner = Scanner { start: self.position, lexer: self, text };
        (scanner.next(), scanner.start..scanner.lexer.position)
    }

    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        Span { source: self.source, start: start as u32, end: end as u32 }
    }
}

/// The first character of UTF-8 text, and its length in bytes.
pub(crate) fn first_character(bytes: &[u8]) -> Option<(char, usize)> {
    let first = *bytes.first()?;
    if first.is_ascii() {
        return Some((first.into(), 1));
    }
    let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
    let valid = chunk.valid().chars().next().map(|character| (character, character.len_utf8()));
    valid.or(Some((char::REPLACEMENT_CHARACTER, 1)))
}

impl Scanner<'_> {
    fn next(&mut self) -> Result<Option<Token>, Error> {
        loop {
            self.start = self.lexer.position;
            let Some(first) = self.peek_plain() else { return Ok(None) };
            let token = match first {
                '#' => self.hash()?,
                ';' => {
                    self.rest_of_line();
                    None
                }
                '"' => Some(Token::Atom(self.string()?)),
                _ if self.is_delimiter(first) => self.punctuation(first),
                _ => Some(self.word()?),
            };
            if token.is_some() {
                return Ok(token);
            }
        }
    }

    pub(super) fn is_delimiter(&self, character: char) -> bool {
        is_delimiter(character) || self.lexer.is_racket && matches!(character, '{' | '}')
    }

    fn punctuation(&mut self, first: char) -> Option<Token> {
        self.take_plain();
        Some(match first {
            '(' => Token::Open(Sequence::List, ')'),
            '[' => Token::Open(Sequence::List, ']'),
            '{' => Token::Open(Sequence::List, '}'),
            ')' | ']' | '}' => Token::Close(first),
            '\'' => Token::Prefix("quote"),
            '`' => Token::Prefix("quasiquote"),
            ',' if self.skip("@") => Token::Prefix("unquote-splicing"),
            ',' => Token::Prefix("unquote"),
            _ => return None,
        })
    }

    /// Whatever starts with `#`. Comments and directives give no token.
    fn hash(&mut self) -> Result<Option<Token>, Error> {
        Ok(Some(if self.skip("#(") {
            Token::Open(Sequence::Vector, ')')
        } else if self.skip("#u8(") {
            Token::Open(Sequence::Bytevector, ')')
        } else if self.skip("#;") {
            Token::Skip(1)
        } else if self.skip("#\\") {
            Token::Atom(self.character()?)
        } else if self.skip("#|") {
            return self.block_comment().map(|()| None);
        } else if self.start == 0 && (self.skip("#!/") || self.skip("#! ")) {
            self.rest_of_line();
            return Ok(None);
        } else if self.skip("#lang ") || self.skip("#lang\t") {
            return self.language().map(|()| None);
        } else if self.skip("#reader") {
            self.drracket_header()?
        } else if self.lexer.is_racket
            && let Some(token) = self.racket_hash()?
        {
            token
        } else if let Some(label) = self.label() {
            label
        } else {
            return Ok(self.hash_word()?.map(Token::Atom));
        }))
    }

    fn label(&mut self) -> Option<Token> {
        let rest = &self.text[self.start + 1..];
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let number = str::from_utf8(&rest[..digits]).ok()?.parse().ok()?;
        let token = match rest.get(digits)? {
            b'=' => Token::Label(number),
            b'#' => Token::Reference(number),
            _ => return None,
        };
        self.lexer.position += digits + 2;
        Some(token)
    }

    fn block_comment(&mut self) -> Result<(), Error> {
        let mut depth = 1_usize;
        while depth > 0 {
            if self.skip("|#") {
                depth -= 1;
            } else if self.skip("#|") {
                depth += 1;
            } else if self.take().is_none() {
                return Err(self.unclosed("comment", "|#"));
            }
        }
        Ok(())
    }

    pub(super) fn rest_of_line(&mut self) -> &[u8] {
        let rest = &self.text[self.lexer.position..];
        let length = rest.iter().position(|byte| b"\n\r".contains(byte)).unwrap_or(rest.len());
        self.lexer.position += length;
        &rest[..length]
    }

    pub(super) fn peek(&self) -> Option<char> {
        first_character(&self.text[self.lexer.position..]).map(|(character, _)| character)
    }

    pub(super) fn take(&mut self) -> Option<char> {
        let (character, length) = first_character(&self.text[self.lexer.position..])?;
        self.lexer.position += length;
        Some(character)
    }

    /// The next character. For a typeset one in a program, the first character of its plain form.
    pub(super) fn peek_plain(&self) -> Option<char> {
        let next = self.peek()?;
        let plain = plain_form(next).filter(|_| self.lexer.is_program);
        plain.and_then(|plain| plain.chars().next()).or(Some(next))
    }

    /// Takes a character, and gives its plain form if it was typeset.
    pub(super) fn take_plain(&mut self) -> Option<&'static str> {
        let start = self.lexer.position;
        let plain = plain_form(self.take()?).filter(|_| self.lexer.is_program)?;
        let message =
            "curly quotes, no-break spaces and other typeset characters are read as plain ones";
        let hint = "they usually come from a PDF; other Schemes will not accept them";
        self.warn_once(message, hint, start);
        Some(plain)
    }

    pub(super) fn warn_once(&mut self, message: &str, hint: &str, start: usize) {
        if self.lexer.warnings.iter().all(|warning| warning.message != message) {
            let span = self.lexer.span(start, self.lexer.position);
            self.lexer.warnings.push(Error::new(ErrorKind::Read, message).at(span).hint(hint));
        }
    }

    /// Passes over `expected` if it comes next, in either case.
    pub(super) fn skip(&mut self, expected: &str) -> bool {
        let next = self.text[self.lexer.position..].get(..expected.len());
        let found = next.is_some_and(|next| next.eq_ignore_ascii_case(expected.as_bytes()));
        self.lexer.position += if found { expected.len() } else { 0 };
        found
    }

    fn span(&self) -> Span {
        self.lexer.span(self.start, self.lexer.position)
    }

    /// An error in the token so far.
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Read, message).at(self.span())
    }

    pub(super) fn unclosed(&self, what: &str, closer: &str) -> Error {
        let opener = first_character(&self.text[self.start..]).map_or(0, |(_, length)| length);
        Error::new(ErrorKind::Incomplete, format!("this {what} is never closed"))
            .at(self.lexer.span(self.start, self.start + opener))
            .hint(format!("end it with {closer}"))
    }
}

//! The tokens that stand for one datum: names, numbers, strings, characters and constants.

use super::lexer::{Scanner, Token};
use super::spelling::{ESCAPES, fold_case, named_character, plain_form};
use crate::datum::DatumKind;
use crate::number::Number;
use crate::{Error, ErrorKind, Symbol, Value};

const NOT_UTF8: &str = "this has characters that were not saved as UTF-8, and they are lost";
const SAVE_AS_UTF8: &str = "save the file again with the encoding UTF-8";

impl Scanner<'_> {
    /// A name, a number or a dot.
    pub(super) fn word(&mut self) -> Result<Token, Error> {
        let (word, has_bars) = self.word_text()?;
        if word == "." && !has_bars {
            return Ok(Token::Dot);
        }
        let may_be_number = !has_bars && word.starts_with(|first| "0123456789+-.".contains(first));
        Ok(Token::Atom(match may_be_number.then(|| Number::parse(&word, 10)).flatten() {
            Some(number) => DatumKind::Number(number),
            None => DatumKind::Symbol(Symbol::new(&word)),
        }))
    }

    /// Everything up to a delimiter, and whether any of it was between bars.
    fn word_text(&mut self) -> Result<(String, bool), Error> {
        let (mut word, mut has_bars) = (String::new(), false);
        while let Some(next) = self.peek_plain().filter(|&next| !self.is_delimiter(next)) {
            if let Some(plain) = self.take_plain() {
                word.push_str(plain);
            } else if next == '|' {
                has_bars = true;
                self.quoted(&mut word, |end| end == '|', "name", "|")?;
            } else if next == '\\' && self.lexer.is_racket {
                has_bars = true;
                word.extend(self.take());
            } else if next == char::REPLACEMENT_CHARACTER && self.lexer.is_program {
                return Err(self.error(NOT_UTF8).hint(SAVE_AS_UTF8));
            } else if next.is_control() {
                let code = next as u32;
                return Err(
                    self.error(format!("this has a control character, U+{code:04X}, in it"))
                );
            } else if self.lexer.fold_case {
                word.extend(fold_case([next].into_iter()));
            } else {
                word.push(next);
            }
        }
        Ok((word, has_bars))
    }

    /// A word that starts with `#`. A directive gives no datum.
    pub(super) fn hash_word(&mut self) -> Result<Option<DatumKind>, Error> {
        let (word, _) = self.word_text()?;
        Ok(Some(match word.to_ascii_lowercase().as_str() {
            "#t" | "#true" => DatumKind::Boolean(true),
            "#f" | "#false" => DatumKind::Boolean(false),
            "#!default" => DatumKind::Constant(Value::DEFAULT),
            "#!eof" => DatumKind::Constant(Value::EOF),
            "#!unspecific" => DatumKind::Constant(Value::UNSPECIFIED),
            name @ ("#!optional" | "#!rest") => DatumKind::Symbol(Symbol::new(name)),
            name if name.starts_with("#%") || name.starts_with("#:") => {
                DatumKind::Symbol(Symbol::new(&word))
            }
            directive @ ("#!fold-case" | "#!no-fold-case") => {
                self.lexer.fold_case = directive == "#!fold-case";
                return Ok(None);
            }
            "#!r7rs" => return Ok(None),
            _ => DatumKind::Number(Number::parse(&word, 10).ok_or_else(|| {
                self.error(format!("{word} is not something that Scheme can read")).hint(
                    "# starts things like #t, #f, #\\a, #(1 2) and #xFF; a comment starts with ;",
                )
            })?),
        }))
    }

    /// What follows `#\`.
    pub(super) fn character(&mut self) -> Result<DatumKind, Error> {
        let Some(first) = self.take() else {
            let error = self.error("a character should follow #\\");
            return Err(Error { kind: ErrorKind::Incomplete, ..error });
        };
        let mut name = String::from(first);
        while !self.is_delimiter(first)
            && self.peek_plain().is_some_and(|next| !self.is_delimiter(next))
        {
            name.extend(self.take());
        }
        if first == char::REPLACEMENT_CHARACTER && self.lexer.is_program {
            return Err(self.error(NOT_UTF8).hint(SAVE_AS_UTF8));
        }
        if name.len() == first.len_utf8() {
            return Ok(DatumKind::Character(first));
        }
        let by_code =
            || from_hex(name.strip_prefix("U+").or(name.strip_prefix(['x', 'X', 'u', 'U']))?);
        named_character(&name).or_else(by_code).map(DatumKind::Character).ok_or_else(|| {
            self.error(format!("there is no character called #\\{name}")).hint(
                "characters look like #\\a, #\\space or #\\x3bb; text goes in \"double quotes\"",
            )
        })
    }

    /// A string that opens with a straight quote may hold curly ones.
    pub(super) fn string(&mut self) -> Result<DatumKind, Error> {
        let is_curly = self.take_plain().is_some();
        let is_end = |end| end == '"' || (is_curly && plain_form(end) == Some("\""));
        let mut text = String::new();
        self.quoted(&mut text, is_end, "string", "\"")?;
        Ok(DatumKind::String(text))
    }

    /// Adds to `text` the rest of a string or of a name between bars.
    fn quoted(
        &mut self,
        text: &mut String,
        is_end: impl Fn(char) -> bool,
        what: &str,
        closer: &str,
    ) -> Result<(), Error> {
        loop {
            let start = self.lexer.position;
            match self.take().ok_or_else(|| self.unclosed(what, closer))? {
                next if is_end(next) => return Ok(()),
                '\\' if self.lexer.is_racket && closer == "|" => text.push('\\'),
                '\\' if self.lexer.is_lenient => _ = self.take(),
                '\\' if self.peek().is_some() => text.extend(self.escape(start)?),
                next => {
                    if next == char::REPLACEMENT_CHARACTER {
                        self.warn_once(NOT_UTF8, SAVE_AS_UTF8, start);
                    }
                    text.push(next);
                }
            }
        }
    }

    /// What follows the backslash at `start`. An escaped line ending stands for nothing.
    fn escape(&mut self, start: usize) -> Result<Option<char>, Error> {
        if self.skip_line_ending() {
            return Ok(None);
        }
        if self.lexer.is_racket
            && let Some(character) = self.racket_escape()
        {
            return Ok(Some(character));
        }
        let meaning = match self.take() {
            Some('x' | 'X') => self.hex_escape(),
            Some(same @ ('"' | '\\' | '|' | '\'')) => Some(same),
            letter => ESCAPES.iter().find(|escape| Some(escape.0) == letter).map(|escape| escape.1),
        };
        meaning.map(Some).ok_or_else(|| {
            let escape = String::from_utf8_lossy(&self.text[start..self.lexer.position]);
            Error::new(ErrorKind::Read, format!("{escape} is not an escape that Scheme knows"))
                .at(self.lexer.span(start, self.lexer.position))
                .hint("write \\\\ for a backslash; other escapes are \\n, \\t, \\\" and \\x3bb;")
        })
    }

    fn hex_escape(&mut self) -> Option<char> {
        let mut digits = String::new();
        while self.peek().is_some_and(|next| next.is_ascii_hexdigit()) {
            digits.extend(self.take());
        }
        from_hex(&digits).filter(|_| self.skip(";"))
    }

    /// Passes over a line ending and the blanks on both sides of it.
    fn skip_line_ending(&mut self) -> bool {
        let start = self.lexer.position;
        while self.skip(" ") || self.skip("\t") {}
        if !(self.skip("\r\n") || self.skip("\n") || self.skip("\r")) {
            self.lexer.position = start;
            return false;
        }
        while self.skip(" ") || self.skip("\t") {}
        true
    }
}

fn from_hex(digits: &str) -> Option<char> {
    let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(code)
}

//! DrRacket's headers, and what Racket's notation has that Scheme's lacks.

use super::lexer::{Scanner, Sequence, Token};
use crate::source::Language;
use crate::{Dialect, Error};

/// What follows `#`, and what to say of it.
const UNAVAILABLE: &[(&str, &str, &str)] = &[
    ("#hash", "#hash literals", "write (hash 'key value ...) instead"),
    ("#s(", "#s literals", "call the structure's constructor instead"),
    ("#&", "#& literals", "write (box value) instead"),
    ("#\"", "byte strings", "leave out the # to make a string"),
    ("#<<", "here strings", "an ordinary string may run over several lines"),
];

impl Scanner<'_> {
    /// What follows `#lang`.
    pub(super) fn language(&mut self) -> Result<(), Error> {
        let line = String::from_utf8_lossy(self.rest_of_line()).into_owned();
        let words: Vec<&str> = line.split(';').next().unwrap_or("").split_whitespace().collect();
        let name = words.join(" ");
        if name == "r7rs" {
            return Ok(());
        }
        // The program may start on the same line.
        let first_word =
            || Some((Language::named(words.first()?)?, line.trim_start().len() - words[0].len()));
        let Some((language, unread)) = Language::named(&name).map(|it| (it, 0)).or_else(first_word)
        else {
            return Err(self
                .error(format!("this file is written in #lang {name}, which is another language"))
                .hint("Substep runs #lang racket, racket/base, scheme, sicp and r5rs")
                .hint("if the file keeps to one of those, name it on this line"));
        };
        self.lexer.position -= unread;
        self.lexer.language = Some(language);
        self.lexer.is_racket = true;
        if language.folds_case || language.dialect == Dialect::Racket {
            self.lexer.fold_case = language.folds_case;
        }
        Ok(())
    }

    /// DrRacket starts a file with `#reader`, the name of a reader, and a list of settings.
    pub(super) fn drracket_header(&mut self) -> Result<Token, Error> {
        let line = self.text[self.start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
        if line.windows(4).any(|word| word == b"WXME") {
            return Err(self
                .error("this file is in DrRacket's own format, which can hold pictures and boxes")
                .hint("in DrRacket, choose File, Save Other, Save Definitions As Text"));
        }
        Ok(Token::Skip(2))
    }

    /// A token that starts with `#` and that only Racket has.
    pub(super) fn racket_hash(&mut self) -> Result<Option<Token>, Error> {
        if let Some((_, what, instead)) = UNAVAILABLE.iter().find(|(start, ..)| self.skip(start)) {
            return Err(self.error(format!("Substep's Racket has no {what}")).hint(*instead));
        }
        Ok(Some(if self.skip("#[") {
            Token::Open(Sequence::Vector, ']')
        } else if self.skip("#rx") {
            Token::Prefix("regexp")
        } else if self.skip("#px") {
            Token::Prefix("pregexp")
        } else if self.skip("#'") {
            Token::Prefix("syntax")
        } else if self.skip("#`") {
            Token::Prefix("quasisyntax")
        } else if self.skip("#,@") || self.skip("#,") {
            Token::Prefix("unsyntax")
        } else {
            return Ok(None);
        }))
    }

    /// What follows a backslash in a string, if that is one of Racket's own escapes.
    pub(super) fn racket_escape(&mut self) -> Option<char> {
        let (letter, radix, most) = match self.peek()? {
            'x' => (1, 16, 2),
            'u' => (1, 16, 4),
            'U' => (1, 16, 8),
            '0'..='7' => (0, 8, 3),
            other => {
                let meaning = ['\x1b', '\x0b', '\x0c'].get("evf".find(other)?);
                self.lexer.position += 1;
                return meaning.copied();
            }
        };
        let rest = &self.text[self.lexer.position + letter..];
        let length =
            rest.iter().take(most).take_while(|&&byte| char::from(byte).is_digit(radix)).count();
        let code = u32::from_str_radix(str::from_utf8(&rest[..length]).ok()?, radix).ok()?;
        let character = char::from_u32(code)?;
        self.lexer.position += letter + length;
        Some(character)
    }
}

//! `format`, as in MIT Scheme. With no destination it gives a string, as in SRFI 28.

use std::iter::{self, Peekable};
use std::str::Chars;

use super::expect::{count, string};
use crate::fault::Outcome;
use crate::number::operations;
use crate::port::{Flags, Port};
use crate::primitive::MANY;
use crate::printer::{self, Manner};
use crate::{Fault, Kind, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] =
    &[Primitive::effect("format", 1, MANY, format).seeing_forcing()];

fn format(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let (destination, control, arguments) = match given {
        [destination, control, rest @ ..] if !destination.is(Kind::String) => {
            (*destination, *control, rest)
        }
        _ => (Value::FALSE, given[0], &given[1..]),
    };
    let directives = runtime.heap.text(string(control)?);
    let directives = directives.chars().peekable();
    let text = Formatting { runtime, control, directives, arguments, text: String::new() }.run()?;
    match destination {
        Value::FALSE => Ok(runtime.heap.string(&text)),
        Value::TRUE => runtime.write_text(&text),
        _ => Port::given(runtime, Some(&destination), Flags::OUTPUT | Flags::TEXTUAL)?
            .write(runtime, text.as_bytes()),
    }
}

struct Formatting<'a> {
    runtime: &'a Runtime,
    control: Value,
    /// What is left of the control string, and of the arguments.
    directives: Peekable<Chars<'a>>,
    arguments: &'a [Value],
    text: String,
}

impl Formatting<'_> {
    fn run(mut self) -> Outcome<String> {
        while let Some(character) = self.directives.next() {
            match character {
                '~' => self.directive()?,
                _ => self.text.push(character),
            }
            self.runtime.check_printed(&self.text)?;
        }
        match self.arguments {
            [] => Ok(self.text),
            _ => Err(self.mistake("format was given too many arguments for")),
        }
    }

    fn directive(&mut self) -> Outcome<()> {
        let number = self.number()?;
        self.runtime.heap.check_room(number.unwrap_or_default())?;
        let modifiers = iter::from_fn(|| self.directives.next_if(|it| matches!(it, '@' | ':')));
        let at_sign = modifiers.filter(|&modifier| modifier == '@').count() > 0;
        match self.directives.next().map(|letter| letter.to_ascii_lowercase()) {
            Some('a') => self.object(Manner::Display, number, at_sign)?,
            Some('s') => self.object(Manner::Write, number, at_sign)?,
            Some('b') => self.digits(2, number)?,
            Some('o') => self.digits(8, number)?,
            Some('d') => self.digits(10, number)?,
            Some('x') => self.digits(16, number)?,
            Some('%') => self.text.extend(iter::repeat_n('\n', number.unwrap_or(1))),
            Some('~') => self.text.extend(iter::repeat_n('~', number.unwrap_or(1))),
            Some(';') => _ = self.directives.find(|&it| it == '\n'),
            Some('\n') => {
                self.text.extend(at_sign.then_some('\n'));
                while self.directives.next_if(|&it| it != '\n' && it.is_whitespace()).is_some() {}
            }
            _ => {
                return Err(self.mistake("format knows ~a ~s ~b ~o ~d ~x ~% and ~~, but was given"));
            }
        }
        Ok(())
    }

    /// Digits, `v` for the next argument, or `#` for how many arguments are left.
    fn number(&mut self) -> Outcome<Option<usize>> {
        Ok(match self.directives.next_if(|it| matches!(it, 'v' | 'V' | '#')) {
            Some('#') => Some(self.arguments.len()),
            Some(_) => Some(count(self.argument()?)?),
            None => iter::from_fn(|| self.directives.next_if(char::is_ascii_digit)?.to_digit(10))
                .map(|digit| digit as usize)
                .reduce(|number, digit| number.saturating_mul(10).saturating_add(digit)),
        })
    }

    fn argument(&mut self) -> Outcome {
        let next = self.arguments.split_off_first().copied();
        next.ok_or_else(|| self.mistake("format was given too few arguments for"))
    }

    /// Pads, or cuts, to the width: on the right, unless `on_left`.
    fn object(&mut self, manner: Manner, width: Option<usize>, on_left: bool) -> Outcome<()> {
        let (value, mut text) = (self.argument()?, String::new());
        printer::append(self.runtime, value, manner, &mut text)?;
        let length = text.chars().count();
        let width = width.unwrap_or(length);
        let padding = iter::repeat_n(' ', width.saturating_sub(length));
        match on_left {
            true => {
                self.text.extend(padding.chain(text.chars().skip(length.saturating_sub(width))))
            }
            false => self.text.extend(text.chars().take(width).chain(padding)),
        }
        Ok(())
    }

    fn digits(&mut self, radix: u32, width: Option<usize>) -> Outcome<()> {
        let value = self.argument()?;
        let number = operations::number(&self.runtime.heap, value)?;
        let text = number.to_text(radix, self.runtime.settings.dialect);
        let padding = iter::repeat_n(' ', width.unwrap_or_default().saturating_sub(text.len()));
        self.text.extend(padding.chain(text.chars()));
        Ok(())
    }

    fn mistake(&self, message: &str) -> Fault {
        Fault::other(message, &[self.control])
    }
}

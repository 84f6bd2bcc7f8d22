//! Nests tokens into data.

use rustc_hash::FxHashMap;

use super::indentation;
use super::lexer::{Lexer, Sequence, Token};
use crate::datum::{Datum, DatumKind, Label};
use crate::source::line_column;
use crate::{Error, ErrorKind, SourceId, Span, Value};

/// Something begun, which waits for a datum.
enum Waiting {
    Sequence(Open),
    Prefix(&'static str),
    /// A datum comment, and how many labels came before it.
    Skip(usize),
    Label(usize),
}

struct Open {
    sequence: Sequence,
    closer: char,
    elements: Vec<Datum>,
    dot: Option<Span>,
    tail: Option<Datum>,
}

pub(crate) struct Parser {
    pub(crate) lexer: Lexer,
    stack: Vec<(Waiting, Span)>,
    /// From the labels as written to our own numbers for them.
    labels: FxHashMap<u64, usize>,
    label_count: usize,
}

fn error(message: impl Into<String>, span: Span) -> Error {
    Error::new(ErrorKind::Read, message).at(span)
}

fn misplaced_dot(span: Span) -> Error {
    error("this dot is out of place", span)
        .hint("a dot goes just before the last item of a list, as in (a b . c)")
}

impl Parser {
    pub(crate) fn for_program(source: SourceId, fold_case: bool) -> Parser {
        let lexer = Lexer {
            is_lenient: false,
            source,
            position: 0,
            fold_case,
            is_racket: false,
            language: None,
            is_program: true,
            warnings: vec![],
        };
        Parser { lexer, stack: Vec::new(), labels: FxHashMap::default(), label_count: 0 }
    }

    /// A parser for `read`, which takes its text as it stands.
    pub(crate) fn for_data(fold_case: bool) -> Parser {
        let mut parser = Parser::for_program(Span::NOWHERE.source, fold_case);
        parser.lexer.is_program = false;
        parser
    }

    /// The next datum. After an [`ErrorKind::Incomplete`], it can go on with a longer text.
    pub(crate) fn next(&mut self, text: &[u8]) -> Result<Option<Datum>, Error> {
        loop {
            if self.stack.is_empty() {
                self.labels.clear();
            }
            let Some((token, span)) = self.lexer.next(text)? else {
                return self.unfinished().map_or(Ok(None), Err);
            };
            if let Some(datum) = self.accept(token, span, text)?
                && let Some(outermost) = self.deliver(datum)?
            {
                return Ok(Some(outermost));
            }
        }
    }

    /// Whether the datum just read has labels in it.
    pub(super) fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// The datum that a token completes, if it does.
    fn accept(&mut self, token: Token, span: Span, text: &[u8]) -> Result<Option<Datum>, Error> {
        match token {
            Token::Atom(kind) => return Ok(Some(Datum::new(kind, span))),
            Token::Close(closer) => return self.close(closer, span, text).map(Some),
            Token::Reference(number) => return self.reference(number, span).map(Some),
            Token::Open(sequence, closer) => {
                let open = Open { sequence, closer, elements: Vec::new(), dot: None, tail: None };
                self.stack.push((Waiting::Sequence(open), span));
            }
            Token::Prefix(name) => self.stack.push((Waiting::Prefix(name), span)),
            Token::Skip(count) => {
                self.stack.extend((0..count).map(|_| (Waiting::Skip(self.label_count), span)))
            }
            Token::Label(number) => self.label(number, span),
            Token::Dot => match self.stack.last_mut() {
                Some((Waiting::Sequence(open), _)) if open.may_take_dot() => open.dot = Some(span),
                _ => return Err(misplaced_dot(span)),
            },
        }
        Ok(None)
    }

    /// Two labels in a row name the same datum, so they share a number.
    fn label(&mut self, written: u64, span: Span) {
        if !matches!(self.stack.last(), Some((Waiting::Label(_), _))) {
            self.label_count += 1;
            self.stack.push((Waiting::Label(self.label_count), span));
        }
        self.labels.insert(written, self.label_count);
    }

    fn reference(&self, written: u64, span: Span) -> Result<Datum, Error> {
        let Some(&label) = self.labels.get(&written) else {
            return Err(error(format!("no #{written}= comes before this #{written}#"), span));
        };
        Ok(Datum::new(DatumKind::Constant(Value::UNSPECIFIED), span)
            .labelled(Label::RefersTo(label)))
    }

    /// Hands a datum to what waits for it. Gives it back if it is the outermost.
    fn deliver(&mut self, mut datum: Datum) -> Result<Option<Datum>, Error> {
        while let Some((waiting, start)) = self.stack.last_mut() {
            match waiting {
                Waiting::Sequence(open) => return open.add(datum).map(|()| None),
                Waiting::Skip(earlier) => {
                    if *earlier < self.label_count {
                        self.labels.retain(|_, label| label <= earlier);
                    }
                    self.stack.pop();
                    return Ok(None);
                }
                Waiting::Prefix(name) => {
                    let span = Span { end: datum.span().end, ..*start };
                    datum = Datum::list(vec![Datum::symbol(name, *start), datum], None, span);
                }
                Waiting::Label(label) => match datum.label() {
                    Label::RefersTo(other) if other == *label => {
                        return Err(error("a label cannot stand for nothing but itself", *start));
                    }
                    Label::RefersTo(other) => {
                        let aliases = self.labels.values_mut().filter(|alias| *alias == label);
                        aliases.for_each(|alias| *alias = other);
                    }
                    _ => datum = datum.labelled(Label::Defines(*label)),
                },
            }
            self.stack.pop();
        }
        Ok(Some(datum))
    }

    fn close(&mut self, closer: char, span: Span, text: &[u8]) -> Result<Datum, Error> {
        match self.stack.pop() {
            Some((Waiting::Sequence(open), start)) if open.closer == closer => {
                open.finish(Span { end: span.end, ..start })
            }
            Some((Waiting::Sequence(open), start)) => {
                let (line, column) = line_column(text, start.start as usize);
                let opener = match open.closer {
                    ']' => '[',
                    '}' => '{',
                    _ => '(',
                };
                Err(error(format!("this {closer} does not match the {opener} before it"), span)
                    .hint(format!(
                        "the {opener} at line {line}, column {column} needs a {}",
                        open.closer
                    )))
            }
            Some((_, start)) => Err(error("something should follow this", start)),
            None => {
                Err(error(format!("unexpected {closer}: there is nothing for it to close"), span))
            }
        }
    }

    /// What is wrong with the text ending here.
    fn unfinished(&self) -> Option<Error> {
        let mut open = self.openers();
        let Some(outermost) = open.next() else {
            let (_, start) = self.stack.last()?;
            return Some(
                Error::new(ErrorKind::Incomplete, "something should follow this").at(*start),
            );
        };
        let message = match open.count() {
            0 => "this parenthesis is never closed".to_string(),
            more => format!("this parenthesis is never closed: {} are missing in all", more + 1),
        };
        Some(Error::new(ErrorKind::Incomplete, message).at(outermost))
    }

    fn openers(&self) -> impl Iterator<Item = Span> {
        let open = self.stack.iter().filter(|(waiting, _)| matches!(waiting, Waiting::Sequence(_)));
        open.map(|&(_, span)| span)
    }

    /// Adds what the layout of the program suggests about a missing or extra delimiter. A form that
    /// seems to have ended too early is dropped with what spilled out of it: running those pieces
    /// would give a misleading error first.
    pub(super) fn with_guess(&self, error: Error, text: &[u8], forms: &mut Vec<Datum>) -> Error {
        let Some(span) = error.span else { return error };
        let lexer_at = |start: Span| Lexer { position: start.start as usize, ..self.lexer.clone() };
        let guess = match (text.get(span.start as usize), self.openers().next()) {
            (Some(b'"'), _) => indentation::runaway_string(lexer_at(Span::NOWHERE), text),
            (_, Some(opener)) if opener == span => {
                indentation::missing_closer(lexer_at(span), text)
            }
            (Some(b')' | b']'), None) => indentation::early_closer(lexer_at(Span::NOWHERE), text)
                .map(|(end, hint)| {
                    forms.retain(|form| (form.span().end as usize) < end);
                    hint
                }),
            _ => None,
        };
        guess.into_iter().fold(error, Error::hint)
    }
}

impl Open {
    fn may_take_dot(&self) -> bool {
        self.sequence == Sequence::List && self.dot.is_none() && !self.elements.is_empty()
    }

    fn add(&mut self, datum: Datum) -> Result<(), Error> {
        match self.dot {
            None => self.elements.push(datum),
            Some(_) if self.tail.is_none() => self.tail = Some(datum),
            Some(dot) => return Err(misplaced_dot(dot)),
        }
        Ok(())
    }

    fn finish(self, span: Span) -> Result<Datum, Error> {
        if let (Some(dot), None) = (self.dot, &self.tail) {
            return Err(misplaced_dot(dot));
        }
        Ok(match self.sequence {
            Sequence::List => Datum::list(self.elements, self.tail, span),
            Sequence::Vector => Datum::new(DatumKind::Vector(self.elements), span),
            Sequence::Bytevector => {
                let bytes = self.elements.iter().map(byte).collect::<Result<_, _>>()?;
                Datum::new(DatumKind::Bytevector(bytes), span)
            }
        })
    }
}

fn byte(datum: &Datum) -> Result<u8, Error> {
    let byte = match datum.kind() {
        DatumKind::Number(number) => number.to_i64().and_then(|byte| byte.try_into().ok()),
        _ => None,
    };
    byte.ok_or_else(|| error("a bytevector holds only whole numbers from 0 to 255", datum.span()))
}

//! What `pp` prints: a value laid out over lines, with code indented as people indent it.

use super::labels::Labels;
use super::{Manner, print};
use crate::{Runtime, Value};

const WIDTH: usize = 79;

/// Adds the value to `text`, which is at the start of a line.
pub(crate) fn pretty(runtime: &Runtime, value: Value, text: &mut String) {
    let mut page = Page { runtime, text };
    if Labels::find(value, false, runtime.heap.largest_object()).is_empty() {
        page.lay_out(value, Mode::Unknown);
    } else {
        page.flat(value, runtime.heap.largest_object());
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Code, if it starts with a keyword.
    Unknown,
    Code,
    Data,
}

/// How a list is broken into lines.
#[derive(Clone, Copy)]
enum Shape {
    /// So many parts stay beside the keyword, and the rest are indented by two.
    Body(usize),
    /// The parts after the first stand one below another.
    Operands,
    /// All the parts stand one below another.
    Column,
}

/// The shape of a special form, which is broken even if it would fit on a line.
fn keyword_shape(list: Value) -> Option<Shape> {
    let mut parts = list.elements();
    let (keyword, second) = (parts.next()?.as_symbol()?, parts.next()?);
    match keyword.name() {
        "let" if second.as_symbol().is_some() => Some(Shape::Body(2)),
        "define" if !second.is_pair() => None,
        "define" | "lambda" | "named-lambda" | "let" | "let*" | "letrec" | "letrec*"
        | "fluid-let" | "when" | "unless" | "case" | "do" => Some(Shape::Body(1)),
        "begin" => Some(Shape::Body(0)),
        "if" | "cond" => Some(Shape::Operands),
        _ => None,
    }
}

/// The datum in `(quote datum)`.
fn quoted(list: Value) -> Option<Value> {
    let mut parts = list.elements();
    let is_quote = parts.next()?.as_symbol()?.name() == "quote" && list.list_length() == Some(2);
    parts.next().filter(|_| is_quote)
}

struct Page<'a> {
    runtime: &'a Runtime,
    text: &'a mut String,
}

impl Page<'_> {
    /// Each level starts further right, and none starts past the margin. That bounds the recursion.
    fn lay_out(&mut self, value: Value, mode: Mode) {
        let (start, column, most) =
            (self.text.len(), self.column(), self.runtime.heap.largest_object());
        if (self.runtime.host.is_interrupting)() {
            // The text is left unfinished. The caller sees the interrupt too, and reports it.
        } else if column >= WIDTH
            || start > most
            || value.list_length().is_none_or(|length| length == 0)
        {
            self.flat(value, most);
        } else if let Some(datum) = quoted(value).filter(|_| mode != Mode::Data) {
            self.text.push('\'');
            self.lay_out(datum, Mode::Data);
        } else if let Some(shape) = keyword_shape(value).filter(|_| mode != Mode::Data) {
            self.broken(value, shape, Mode::Code);
        } else if !self.flat(value, start + WIDTH - column) {
            self.text.truncate(start);
            let is_call = value.elements().next().is_some_and(|first| first.as_symbol().is_some());
            let shape = if is_call { Shape::Operands } else { Shape::Column };
            self.broken(value, shape, if mode == Mode::Code { mode } else { Mode::Data });
        } else if mode == Mode::Code {
            // Again, so that quotations inside are abbreviated.
            self.text.truncate(start);
            self.broken(value, Shape::Body(usize::MAX), mode);
        }
    }

    fn broken(&mut self, list: Value, shape: Shape, mode: Mode) {
        let mut indent = self.column() + if matches!(shape, Shape::Body(_)) { 2 } else { 1 };
        self.text.push('(');
        for (index, part) in list.elements().enumerate() {
            match shape {
                _ if index == 0 => {}
                Shape::Body(beside) if index <= beside => self.text.push(' '),
                Shape::Operands if index == 1 => {
                    self.text.push(' ');
                    indent = self.column();
                }
                _ => {
                    self.text.extend(std::iter::once('\n').chain(std::iter::repeat_n(' ', indent)))
                }
            }
            self.lay_out(part, mode);
        }
        self.text.push(')');
    }

    fn flat(&mut self, value: Value, limit: usize) -> bool {
        print(self.runtime, value, Manner::Write, limit, self.text)
    }

    /// Where the next character goes, or the margin if that is past it.
    fn column(&self) -> usize {
        self.text.chars().rev().take(WIDTH).take_while(|&character| character != '\n').count()
    }
}

//! From values to text. The printer keeps its own stack, and labels whatever is circular.

mod atom;
mod labels;
mod opaque;
mod pretty;
mod racket;
#[cfg(test)]
mod tests;

use std::fmt::Write;

use rustc_hash::FxHashSet;

pub use atom::{character_text, string_in, string_text, symbol_text};
pub use opaque::procedure_name;
pub(crate) use pretty::pretty;
pub use racket::Options;

use crate::layout::promise;
use crate::promise::representative;
use crate::{Dialect, Error, Kind, Number, Object, Runtime, Value};
use labels::Labels;

/// The most bytes in what [`brief`] gives.
const BRIEF: usize = 160;
const BYTES_BETWEEN_POLLS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Manner {
    /// Strings and characters appear as they are.
    Display,
    /// The text reads back as an equal value, if the value has a syntax.
    Write,
    /// As `Write`, with a label on everything that appears twice.
    Shared,
    /// As Racket's `print`: an expression that gives the value.
    Print,
}

impl Manner {
    /// How the values of top-level forms are shown.
    pub fn of_results(dialect: Dialect) -> Manner {
        if dialect == Dialect::Racket { Manner::Print } else { Manner::Write }
    }
}

/// The most text that is worth making of one value.
fn longest(runtime: &Runtime) -> usize {
    runtime.heap.largest_object().min(runtime.settings.limits.output.unwrap_or(usize::MAX))
}

/// The value of a top-level form, as part of the output. If it is too long, that is an error.
pub fn write_whole(runtime: &Runtime, value: Value) -> Result<String, Error> {
    let (mut text, manner) = (String::new(), Manner::of_results(runtime.settings.dialect));
    print(runtime, value, manner, longest(runtime), &mut text);
    if text.len() > runtime.output_left() {
        return Err(runtime.too_much_output());
    }
    runtime.check_printed(&text).map(|()| text)
}

/// As [`write_whole`], but cut short if it has to be.
pub fn result(runtime: &Runtime, value: Value) -> String {
    abridged(runtime, value, Manner::of_results(runtime.settings.dialect), longest(runtime))
}

pub fn write(runtime: &Runtime, value: Value) -> String {
    abridged(runtime, value, Manner::Write, longest(runtime))
}

pub fn display(runtime: &Runtime, value: Value) -> String {
    abridged(runtime, value, Manner::Display, longest(runtime))
}

/// As [`write`], but short enough for a message.
pub fn brief(runtime: &Runtime, value: Value) -> String {
    abridged(runtime, value, Manner::Write, BRIEF)
}

/// The text, cut off with an ellipsis if it is longer than `limit` bytes.
pub fn abridged(runtime: &Runtime, value: Value, manner: Manner, limit: usize) -> String {
    let mut text = String::new();
    if !print(runtime, value, manner, limit, &mut text) {
        text.truncate(text.floor_char_boundary(limit));
        text.truncate(text.trim_end().len());
        text.push_str(" ...");
    }
    text
}

/// Adds the whole value to `text`. Fails if that gets too long for the heap, or on an interrupt.
pub(crate) fn append(
    runtime: &Runtime,
    value: Value,
    manner: Manner,
    text: &mut String,
) -> Result<(), Error> {
    print(runtime, value, manner, runtime.heap.largest_object(), text);
    runtime.check_printed(text)
}

/// Adds to `text`. Stops, and says `false`, once that is longer than `limit` bytes or the host
/// interrupts.
pub(crate) fn print(
    runtime: &Runtime,
    value: Value,
    manner: Manner,
    limit: usize,
    text: &mut String,
) -> bool {
    let labels = Labels::find(value, manner == Manner::Shared, limit);
    let (options, mut dialect) = (runtime.print_options(), runtime.settings.dialect);
    let mut manner = manner;
    if manner == Manner::Print
        && (dialect == Dialect::Sicp || options.contains(Options::WITHOUT_QUOTES))
    {
        manner = Manner::Write;
    } else if manner == Manner::Print {
        dialect = Dialect::Racket;
    }
    let (unquotable, tasks) = Default::default();
    let mut printer =
        Printer { runtime, dialect, options, manner, labels, unquotable, text, tasks };
    if manner == Manner::Print {
        printer.unquotable = racket::unquotable(value, limit);
        printer.expression(value);
    } else {
        printer.value(value);
    }
    let mut next_poll = printer.text.len() + BYTES_BETWEEN_POLLS;
    while printer.text.len() <= limit {
        if printer.text.len() > next_poll {
            if (runtime.host.is_interrupting)() {
                break;
            }
            next_poll += BYTES_BETWEEN_POLLS;
        }
        let Some(task) = printer.tasks.pop() else { return true };
        printer.perform(task);
    }
    false
}

enum Task {
    Value(Value),
    /// An expression for the value.
    Expression(Value),
    Text(&'static str),
    /// The cdr of a pair whose car has been printed.
    RestOfList(Value),
    /// Likewise of a mutable pair, with the bracket that ends the list.
    RestOfMutableList(Value, &'static str),
    /// The promise in a stream pair whose car has been printed.
    RestOfStream(Object),
    /// The elements of a vector from this index on.
    Elements(Object, usize),
}

struct Printer<'a> {
    runtime: &'a Runtime,
    dialect: Dialect,
    options: Options,
    manner: Manner,
    labels: Labels,
    /// The parts that `print` writes as calls of constructors.
    unquotable: FxHashSet<Value>,
    text: &'a mut String,
    /// The last is done first.
    tasks: Vec<Task>,
}

/// The value of a promise that has been forced.
fn forced(promise: Object) -> Option<Value> {
    let promise = representative(promise);
    (promise.get(promise::STATE) == promise::FORCED).then(|| promise.get(promise::CONTENT))
}

/// The two halves of a pair whose cdr is a promise.
fn as_stream(value: Value) -> Option<(Value, Object)> {
    let pair = value.as_pair()?;
    Some((pair.car(), pair.cdr().as_kind(Kind::Promise)?))
}

impl Printer<'_> {
    fn perform(&mut self, task: Task) {
        match task {
            Task::Value(value) => self.value(value),
            Task::Expression(value) => self.expression(value),
            Task::RestOfMutableList(rest, end) => self.rest_of_mutable_list(rest, end),
            Task::Text(text) => self.text.push_str(text),
            Task::RestOfList(rest) => self.rest_of_list(rest),
            Task::RestOfStream(promise) => self.rest_of_stream(promise),
            Task::Elements(vector, index) if index == vector.len() => {}
            Task::Elements(vector, index) => {
                let space = if index == 0 { "" } else { " " };
                self.part(space, vector.get(index), Task::Elements(vector, index + 1));
            }
        }
    }

    /// Prints `before` now, then `value`, and goes on with `then`.
    fn part(&mut self, before: &str, value: Value, then: Task) {
        self.text.push_str(before);
        self.tasks.extend([then, Task::Value(value)]);
    }

    fn value(&mut self, value: Value) {
        if !self.labels.print(value, self.text) {
            self.unlabelled(value);
        }
    }

    fn unlabelled(&mut self, value: Value) {
        let is_racket = self.dialect.is_racket_family();
        if self.abbreviated("", value, "") {
            return;
        }
        if let Some((first, rest)) = as_stream(value).filter(|_| !is_racket) {
            self.part("{", first, Task::RestOfStream(rest));
        } else if let Some(pair) = value.as_pair() {
            self.part("(", pair.car(), Task::RestOfList(pair.cdr()));
        } else if let Some(vector) = value.as_kind(Kind::Vector) {
            self.text.push_str("#(");
            self.tasks.extend([Task::Text(")"), Task::Elements(vector, 0)]);
        } else if self.atom(value) {
        } else if is_racket || value.is(Kind::MutablePair) || value.is(Kind::Stream) {
            self.racket_object(value);
        } else {
            self.opaque(value);
        }
    }

    fn rest_of_list(&mut self, rest: Value) {
        match rest.as_pair().filter(|_| !self.labels.has(rest)) {
            Some(_) if self.abbreviated(" . ", rest, ")") => {}
            Some(pair) => self.part(" ", pair.car(), Task::RestOfList(pair.cdr())),
            None if rest.is_null() => self.text.push(')'),
            None => self.part(" . ", rest, Task::Text(")")),
        }
    }

    /// A stream shows as much of itself as has been computed.
    fn rest_of_stream(&mut self, promise: Object) {
        let Some(rest) = forced(promise) else { return self.text.push_str(" ...}") };
        if self.labels.has(promise.into()) {
            return self.part(" . ", promise.into(), Task::Text("}"));
        }
        match as_stream(rest).filter(|_| !self.labels.has(rest)) {
            Some((next, promise)) => self.part(" ", next, Task::RestOfStream(promise)),
            None if rest.is_null() => self.text.push('}'),
            None => self.part(" . ", rest, Task::Text("}")),
        }
    }

    /// Prints the value if it has a syntax and no parts.
    fn atom(&mut self, value: Value) -> bool {
        let (heap, dialect) = (&self.runtime.heap, self.dialect);
        let is_display = self.manner == Manner::Display;
        if let Some(integer) = value.as_fixnum() {
            _ = write!(self.text, "{integer}");
        } else if let Some(string) = value.as_kind(Kind::String) {
            let characters = heap.characters(string).iter().copied();
            match is_display {
                true => self.text.extend(characters),
                false => atom::push_quoted(self.text, characters, '"', dialect),
            }
        } else if let Some(symbol) = value.as_symbol() {
            self.text.push_str(&atom::printed_symbol(symbol, dialect, is_display));
        } else if let Some(character) = value.as_char() {
            match is_display {
                true => self.text.push(character),
                false => self.text.push_str(&atom::character_in(character, dialect)),
            }
        } else if let Some(constant) = atom::constant_text(value, dialect) {
            self.text.push_str(constant);
        } else if let Some(number) = Number::from_value(heap, value) {
            self.text.push_str(&number.to_text(10, dialect));
        } else if let Some(bytevector) = value.as_kind(Kind::Bytevector) {
            atom::push_bytes(self.text, heap.bytes(bytevector));
        } else {
            return false;
        }
        true
    }
}

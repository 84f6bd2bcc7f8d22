//! Racket's notation for the values that have parts or have no syntax.
//!
//! Racket's `print` gives an expression for a value. It is a quotation if one will do, and
//! otherwise a call of a constructor on such expressions: `'(1 2)`, but `(list (mcons 1 2))`.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::labels::for_each_part;
use super::{Manner, Printer, Task, forced, procedure_name};
use crate::condition::exception_type;
use crate::hash_table::{Equivalence, Flavour, Table};
use crate::layout::{condition, record, record_type};
use crate::structure::{Structure, Style, lineage};
use crate::{Dialect, Heap, Kind, Object, Value, library_object, port};

bitflags::bitflags! {
    /// What a program has said through `print-as-expression` and its kin.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub struct Options: usize {
        const WITHOUT_QUOTES = 1;
        const MUTABLE_PAIRS_IN_PARENTHESES = 2;
    }
}

/// Whether no quotation can stand for the object, whatever its parts are.
fn needs_constructor(value: Value) -> bool {
    let Some(object) = value.as_object() else { return false };
    match object.kind() {
        Kind::MutablePair | Kind::Condition => true,
        Kind::Record => shown_style(object) == Style::Transparent,
        Kind::HashTable => Table::from_value(value).is_some_and(|table| table.flavour().is_set()),
        _ => false,
    }
}

/// A structure shows its fields if any of its types does.
fn shown_style(record: Object) -> Style {
    let mut styles = lineage(record).filter_map(Structure::of_type).map(Structure::style);
    styles.find(|&style| style != Style::Opaque).unwrap_or(Style::Opaque)
}

/// The parts of a value that no quotation can stand for. It looks no further than a text of
/// `limit` bytes could show.
pub(super) fn unquotable(value: Value, limit: usize) -> FxHashSet<Value> {
    let (mut found, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut steps = vec![(value, false)];
    while let Some((value, is_leaving)) = steps.pop().filter(|_| seen.len() <= limit) {
        if is_leaving {
            let mut is_found = needs_constructor(value);
            let is_hidden =
                value.as_kind(Kind::Record).is_some_and(|it| shown_style(it) == Style::Opaque);
            if !is_hidden && !value.is(Kind::Promise) {
                for_each_part(value, |part| is_found |= found.contains(&part));
            }
            found.extend(is_found.then_some(value));
        } else if seen.insert(value) {
            steps.push((value, true));
            for_each_part(value, |part| steps.push((part, false)));
        }
    }
    found
}

/// `'` for `(quote a)` and so on, with the `a`.
fn abbreviation(value: Value) -> Option<(&'static str, Value)> {
    let pair = value.as_pair()?;
    let rest = pair.cdr().as_pair().filter(|rest| rest.cdr().is_null())?;
    let mark = match pair.car().as_symbol()?.name() {
        "quote" => "'",
        "quasiquote" => "`",
        "unquote" => ",",
        "unquote-splicing" => ",@",
        _ => return None,
    };
    Some((mark, rest.car()))
}

impl Printer<'_> {
    /// Prints an expression for the value.
    pub(super) fn expression(&mut self, value: Value) {
        if self.labels.print(value, self.text) {
            return;
        }
        if self.unquotable.contains(&value) {
            return self.construction(value);
        }
        let is_quoted = |object: Object| match object.kind() {
            Kind::Record => shown_style(object) == Style::Prefab,
            kind => matches!(kind, Kind::Vector | Kind::Box | Kind::HashTable),
        };
        let is_datum = value.is_pair() || value.is_null() || value.as_symbol().is_some();
        if is_datum || value.as_object().is_some_and(is_quoted) {
            self.text.push('\'');
        }
        self.unlabelled(value);
    }

    fn construction(&mut self, value: Value) {
        let Some(object) = value.as_object() else { return self.list_construction(value) };
        match object.kind() {
            Kind::MutablePair => self.call("mcons", object.fields().map(Task::Expression)),
            Kind::Vector => self.call("vector", object.fields().map(Task::Expression)),
            Kind::Box => self.call("box", object.fields().map(Task::Expression)),
            Kind::Values => self.call("values", object.fields().map(Task::Expression)),
            Kind::HashTable if let Some(table) = Table::from_value(value) => {
                let (name, is_set) = (table_name(table), table.flavour().is_set());
                let entries = sorted_entries(&self.runtime.heap, table).into_iter();
                let parts = entries
                    .flat_map(|(key, value)| [key].into_iter().chain((!is_set).then_some(value)));
                self.call(name, parts.map(Task::Expression));
            }
            _ => {
                let (name, fields) = structure_parts(object, Task::Expression);
                self.call(name, fields.into_iter());
            }
        }
    }

    fn list_construction(&mut self, list: Value) {
        let (mut parts, mut rest) = (Vec::new(), list);
        while let Some(pair) = rest.as_pair().filter(|_| parts.is_empty() || !self.labels.has(rest))
        {
            parts.push(pair.car());
            rest = pair.cdr();
        }
        let name = match parts.len() {
            _ if rest.is_null() => "list",
            1 => "cons",
            _ => "list*",
        };
        parts.extend((!rest.is_null()).then_some(rest));
        self.call(name, parts.into_iter().map(Task::Expression));
    }

    fn call(&mut self, name: &str, operands: impl DoubleEndedIterator<Item = Task>) {
        _ = write!(self.text, "({name}");
        self.spaced(operands, ")");
    }

    /// Prints a space before each part, and then `end`.
    fn spaced(&mut self, parts: impl DoubleEndedIterator<Item = Task>, end: &'static str) {
        self.tasks.push(Task::Text(end));
        self.tasks.extend(parts.rev().flat_map(|part| [part, Task::Text(" ")]));
    }

    /// Prints the pair as `'a` or the like, if that is what `print` does with it.
    pub(super) fn abbreviated(&mut self, before: &str, pair: Value, end: &'static str) -> bool {
        let found = abbreviation(pair).filter(|_| self.manner == Manner::Print);
        found
            .inspect(|&(mark, datum)| self.part(&format!("{before}{mark}"), datum, Task::Text(end)))
            .is_some()
    }

    /// A value that is no pair, vector or atom, as `write` and `display` give it.
    pub(super) fn racket_object(&mut self, value: Value) {
        use Kind::*;
        if value.is_procedure() {
            let name = procedure_name(self.runtime, value).map(|name| name.unqualified());
            return self.angled("procedure", name);
        }
        let Some(object) = value.as_object() else { return self.angled("object", None) };
        match object.kind() {
            MutablePair => {
                let braces = !self.options.contains(Options::MUTABLE_PAIRS_IN_PARENTHESES);
                let rest = Task::RestOfMutableList(object.get(1), if braces { "}" } else { ")" });
                self.part(if braces { "{" } else { "(" }, object.get(0), rest);
            }
            Box => self.part("#&", object.get(0), Task::Text("")),
            Record if shown_style(object) == Style::Opaque => {
                self.angled(structure_parts(object, Task::Value).0, None);
            }
            Record | Condition => {
                let is_prefab = object.kind() == Record && shown_style(object) == Style::Prefab;
                let (name, fields) = structure_parts(object, Task::Value);
                _ = write!(self.text, "{}{name}", if is_prefab { "#s(" } else { "#(struct:" });
                self.spaced(fields.into_iter(), ")");
            }
            RecordType => self.angled("struct-type", Some(type_name(object))),
            HashTable if let Some(table) = Table::from_value(value) => self.table(table),
            Promise => match forced(object).filter(|_| self.dialect == Dialect::Racket) {
                Some(value) => self.part("#<promise!", value, Task::Text(">")),
                None => self.angled("promise", None),
            },
            Values => self.tasks.push(Task::Elements(object, 0)),
            LibraryObject if library_object::of_type(value, "regexp").is_some() => {
                let [text, is_perl] =
                    [0, 1].map(|field| object.get(library_object::CONTENT + field));
                let text =
                    text.as_object().map(|text| self.runtime.heap.text(text)).unwrap_or_default();
                let mark = if is_perl.is_true() { "#px" } else { "#rx" };
                _ = write!(self.text, "{mark}{}", super::string_in(&text, self.dialect));
            }
            Stream => self.angled("stream", None),
            Port if port::type_name(object).contains("input") => self.angled("input-port", None),
            Port => self.angled("output-port", None),
            Environment => self.angled("namespace", None),
            // These are printed elsewhere, or Racket has no notation for them.
            Closure | NativeClosure | Continuation | Parameter | RecordProcedure | Vector
            | Ratio | Complex | HashTable | LibraryObject | Frame | Segment | Alias | Thunk
            | Float | Bignum | String | Bytevector => self.angled("object", None),
        }
    }

    pub(super) fn rest_of_mutable_list(&mut self, rest: Value, end: &'static str) {
        match rest.as_kind(Kind::MutablePair).filter(|_| !self.labels.has(rest)) {
            Some(pair) => self.part(" ", pair.get(0), Task::RestOfMutableList(pair.get(1), end)),
            None if rest.is_null() => self.text.push_str(end),
            None => self.part(" . ", rest, Task::Text(end)),
        }
    }

    fn table(&mut self, table: Table) {
        let (name, entries) = (table_name(table), sorted_entries(&self.runtime.heap, table));
        if table.flavour().is_set() {
            _ = write!(self.text, "#<{name}:");
            return self.spaced(entries.into_iter().map(|(key, _)| Task::Value(key)), ">");
        }
        _ = write!(self.text, "#{name}(");
        self.tasks.push(Task::Text(")"));
        for (index, (key, value)) in entries.into_iter().enumerate().rev() {
            let open = Task::Text(if index == 0 { "(" } else { " (" });
            let (dot, close) = (Task::Text(" . "), Task::Text(")"));
            self.tasks.extend([close, Task::Value(value), dot, Task::Value(key), open]);
        }
    }

    fn angled(&mut self, what: &str, detail: Option<&str>) {
        _ = match detail {
            Some(detail) => write!(self.text, "#<{what}:{detail}>"),
            None => write!(self.text, "#<{what}>"),
        };
    }
}

fn type_name(of_type: Object) -> &'static str {
    of_type.get(record_type::NAME).as_symbol().map_or("record", |name| name.name())
}

/// The name and the fields of a structure or an exception. Hidden fields are `...`.
fn structure_parts(object: Object, show: fn(Value) -> Task) -> (&'static str, Vec<Task>) {
    if object.kind() == Kind::Condition {
        let marks = Task::Text("#<continuation-mark-set>");
        let name = exception_type(object.into()).unwrap_or_default();
        return (name, vec![show(object.get(condition::MESSAGE)), marks]);
    }
    let types: Vec<Object> = lineage(object).collect();
    let (mut parts, mut start) = (Vec::new(), 0);
    for &of_type in types.iter().rev() {
        let end = crate::record::field_count(of_type.into());
        if Structure::of_type(of_type).is_some_and(|it| it.style() != Style::Opaque) {
            parts.extend((start..end).map(|field| show(object.get(record::FIELDS + field))));
        } else if !matches!(parts.last(), Some(Task::Text(_))) {
            parts.push(Task::Text("..."));
        }
        start = end;
    }
    (types.first().map_or("record", |&own| type_name(own)), parts)
}

fn table_name(table: Table) -> &'static str {
    match (table.flavour(), table.equivalence()) {
        (Flavour::Set, _) => "set",
        (Flavour::MutableSet, _) => "mutable-set",
        (_, Equivalence::Eq) => "hasheq",
        (_, Equivalence::Eqv) => "hasheqv",
        _ => "hash",
    }
}

/// Racket prints a table in the order of its keys, if they are all of kinds that have an order.
fn sorted_entries(heap: &Heap, table: Table) -> Vec<(Value, Value)> {
    let rank = |key: Value| match key {
        _ if key.is_boolean() => Some((0, f64::from(u8::from(key.is_true())), String::new())),
        _ if let Some(character) = key.as_char() => Some((1, 0.0, character.into())),
        _ if let Some(n) = key.as_fixnum() => Some((2, n as f64, String::new())),
        _ if let Some(x) = key.as_float() => Some((2, x, String::new())),
        _ if let Some(symbol) = key.as_symbol() => Some((3, 0.0, symbol.name().into())),
        _ => Some((4, 0.0, heap.text(key.as_kind(Kind::String)?))),
    };
    let entries = table.entries();
    let ranked = entries.iter().map(|&entry| Some((rank(entry.0)?, entry)));
    let Some(mut ranked) = ranked.collect::<Option<Vec<_>>>() else { return entries };
    ranked.sort_by(|(a, _), (b, _)| {
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then_with(|| a.2.cmp(&b.2))
    });
    ranked.into_iter().map(|(_, entry)| entry).collect()
}

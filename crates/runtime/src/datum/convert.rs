//! From data to values and back, with a stack of our own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Datum, DatumKind, Label};
use crate::number::Number;
use crate::{Heap, Kind, Object, Pair, Span, Symbol, Value};

/// A field that waits for the value of a datum.
enum Place {
    Car(Pair),
    Cdr(Pair),
    Element(Object, usize),
}

/// Makes each list or vector before its parts, so that a part can refer back to it.
struct ValueMaker<'a> {
    heap: &'a mut Heap,
    waiting: Vec<(Place, &'a Datum)>,
    labelled: FxHashMap<usize, Value>,
}

impl<'a> ValueMaker<'a> {
    fn make(heap: &'a mut Heap, datum: &'a Datum) -> (Value, FxHashMap<usize, Value>) {
        let mut maker = ValueMaker { heap, waiting: Vec::new(), labelled: FxHashMap::default() };
        let whole = maker.begin(datum);
        while let Some((place, part)) = maker.waiting.pop() {
            let value = maker.begin(part);
            match place {
                Place::Car(pair) => maker.heap.set_car(pair, value),
                Place::Cdr(pair) => maker.heap.set_cdr(pair, value),
                Place::Element(vector, index) => maker.heap.set(vector, index, value),
            }
        }
        (whole, maker.labelled)
    }

    fn begin(&mut self, datum: &'a Datum) -> Value {
        let value = match datum.kind() {
            DatumKind::Boolean(truth) => (*truth).into(),
            DatumKind::Number(number) => number.to_value(self.heap),
            DatumKind::Character(character) => (*character).into(),
            DatumKind::String(text) => self.heap.string(text),
            DatumKind::Symbol(symbol) => (*symbol).into(),
            DatumKind::Bytevector(bytes) => self.heap.bytevector(bytes),
            DatumKind::List { elements, tail } => self.begin_list(elements, tail.as_ref()),
            DatumKind::Vector(elements) => self.begin_vector(elements),
            DatumKind::Constant(value) => *value,
            DatumKind::Opaque(slot) => slot.get(),
        };
        match datum.label() {
            Label::None => value,
            Label::Defines(label) => *self.labelled.entry(label).or_insert(value),
            Label::RefersTo(label) => self.labelled.get(&label).copied().unwrap_or(value),
        }
    }

    fn begin_list(&mut self, elements: &'a [Datum], mut tail: Option<&'a Datum>) -> Value {
        let mut list = Value::NULL;
        for element in elements.iter().rev() {
            list = self.heap.cons(Value::NULL, list);
            let pair = list.as_pair().expect("cons makes a pair");
            self.waiting.extend(tail.take().map(|tail| (Place::Cdr(pair), tail)));
            self.waiting.push((Place::Car(pair), element));
        }
        list
    }

    fn begin_vector(&mut self, elements: &'a [Datum]) -> Value {
        let vector = self.heap.object_with(Kind::Vector, elements.len(), |_| Value::NULL);
        let places = elements.iter().enumerate().rev();
        self.waiting.extend(places.map(|(index, part)| (Place::Element(vector, index), part)));
        vector.into()
    }
}

/// Where in code a part stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Code,
    /// Directly under `quote`, where objects keep their identity.
    Quoted,
    /// Inside a template, where even what is quoted may have holes in it.
    Template,
}

impl Position {
    /// The position of the parts of a list that stands here.
    fn inside(self, head: Option<Symbol>, length: usize) -> Position {
        match head.map(Symbol::name) {
            Some("quote") if self == Position::Code && length == 2 => Position::Quoted,
            Some("quasiquote" | "syntax-rules") if self == Position::Code => Position::Template,
            _ => self,
        }
    }
}

enum Task<Part, Whole> {
    Visit(Part, Position),
    /// The parts are done: put them together.
    Finish(Whole),
}

/// A list or vector whose parts are being converted.
struct Unfinished {
    /// The vector, or the pairs of the list.
    objects: Vec<Value>,
    parts: usize,
    position: Position,
}

impl Datum {
    pub fn to_value(&self, heap: &mut Heap) -> Value {
        ValueMaker::make(heap, self).0
    }

    /// A value as code. What is under `quote` keeps its identity, and a cycle ends in
    /// [`DatumKind::Opaque`].
    pub fn from_value(heap: &mut Heap, value: Value) -> Datum {
        convert(heap, value, Position::Code, Span::NOWHERE)
    }

    /// The same code with every labelled part replaced by the one object it stands for.
    pub(crate) fn resolve_labels(&self, heap: &mut Heap) -> Datum {
        let labelled = ValueMaker::make(heap, self).1;
        let mut tasks = vec![Task::Visit(self, Position::Code)];
        let mut done = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(datum, position) => match datum.label() {
                    Label::Defines(label) | Label::RefersTo(label) => {
                        let value = labelled.get(&label).copied().unwrap_or(Value::UNSPECIFIED);
                        done.push(convert(heap, value, position, datum.span()));
                    }
                    Label::None if datum.parts().next().is_none() => done.push(datum.clone()),
                    Label::None => {
                        let inside = match datum.kind() {
                            DatumKind::Vector(_) if position == Position::Code => Position::Quoted,
                            _ => position.inside(datum.head(), datum.parts().count()),
                        };
                        tasks.push(Task::Finish(datum));
                        tasks.extend(datum.parts().rev().map(|part| Task::Visit(part, inside)));
                    }
                },
                Task::Finish(datum) => {
                    let parts = done.split_off(done.len() - datum.parts().count());
                    done.push(datum.with_parts(parts));
                }
            }
        }
        done.swap_remove(0)
    }

    fn with_parts(&self, mut parts: Vec<Datum>) -> Datum {
        match self.kind() {
            DatumKind::List { tail, .. } => {
                let tail = tail.as_ref().and_then(|_| parts.pop());
                Datum::list(parts, tail, self.span())
            }
            _ => Datum::new(DatumKind::Vector(parts), self.span()),
        }
    }
}

fn convert(heap: &mut Heap, value: Value, position: Position, span: Span) -> Datum {
    let mut tasks: Vec<Task<Value, Unfinished>> = vec![Task::Visit(value, position)];
    let mut done = Vec::new();
    let mut enclosing = FxHashSet::default();
    // What is shared is converted once: a small value can be a tree of any size.
    let mut converted: FxHashMap<(Value, Position), Datum> = FxHashMap::default();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Visit(value, position) if converted.contains_key(&(value, position)) => {
                done.push(converted[&(value, position)].clone());
            }
            Task::Visit(value, position) => {
                let has_parts = value.is_pair() || value.is(Kind::Vector);
                if !has_parts || position == Position::Quoted || enclosing.contains(&value) {
                    done.push(Datum::new(leaf(heap, value, position), span));
                    continue;
                }
                let (objects, parts) = take_apart(value, &mut enclosing);
                let head = value.as_pair().and_then(|pair| pair.car().as_symbol());
                let inside = position.inside(head, objects.len());
                tasks.push(Task::Finish(Unfinished { objects, parts: parts.len(), position }));
                tasks.extend(parts.into_iter().rev().map(|part| Task::Visit(part, inside)));
            }
            Task::Finish(Unfinished { objects, parts, position }) => {
                let mut parts = done.split_off(done.len() - parts);
                let whole = if objects[0].is_pair() {
                    let tail = parts.pop();
                    Datum::list(parts, tail, span)
                } else {
                    Datum::new(DatumKind::Vector(parts), span)
                };
                converted.insert((objects[0], position), whole.clone());
                done.push(whole);
                for object in objects {
                    enclosing.remove(&object);
                }
            }
        }
    }
    done.swap_remove(0)
}

/// The objects that a list or vector is made of, and its parts. A list's last part is its tail.
fn take_apart(whole: Value, enclosing: &mut FxHashSet<Value>) -> (Vec<Value>, Vec<Value>) {
    if let Some(vector) = whole.as_kind(Kind::Vector) {
        enclosing.insert(whole);
        return (vec![whole], vector.fields().collect());
    }
    let (mut pairs, mut parts, mut rest) = (Vec::new(), Vec::new(), whole);
    while let Some(pair) = rest.as_pair().filter(|_| enclosing.insert(rest)) {
        pairs.push(rest);
        parts.push(pair.car());
        rest = pair.cdr();
    }
    parts.push(rest);
    (pairs, parts)
}

fn leaf(heap: &mut Heap, value: Value, position: Position) -> DatumKind {
    let may_copy = |kind| value.as_kind(kind).filter(|_| position != Position::Quoted);
    if let Some(symbol) = value.as_symbol() {
        DatumKind::Symbol(symbol)
    } else if value.is_null() {
        DatumKind::List { elements: Vec::new(), tail: None }
    } else if value.is_boolean() {
        DatumKind::Boolean(value.is_true())
    } else if let Some(number) = Number::from_value(heap, value) {
        DatumKind::Number(number)
    } else if let Some(character) = value.as_char() {
        DatumKind::Character(character)
    } else if let Some(string) = may_copy(Kind::String) {
        DatumKind::String(heap.text(string))
    } else if let Some(bytevector) = may_copy(Kind::Bytevector) {
        DatumKind::Bytevector(heap.bytes(bytevector).to_vec())
    } else if [Value::DEFAULT, Value::EOF, Value::UNSPECIFIED].contains(&value) {
        DatumKind::Constant(value)
    } else {
        DatumKind::Opaque(heap.slot(value))
    }
}

//! Code as data, off the heap: what the reader makes and the expander takes.

mod convert;

use std::rc::Rc;
use std::{fmt, mem};

use rustc_hash::FxHashSet;

use crate::number::Number;
use crate::{Slot, Span, Symbol, Value};

pub enum DatumKind {
    Boolean(bool),
    Number(Number),
    Character(char),
    String(String),
    Symbol(Symbol),
    Bytevector(Vec<u8>),
    /// `()` has no elements and no tail. [`Datum::list`] sees to it that a tail is not a list.
    List {
        elements: Vec<Datum>,
        tail: Option<Datum>,
    },
    Vector(Vec<Datum>),
    /// A value that needs no heap, such as `#!default`.
    Constant(Value),
    /// A value that must keep its identity, is circular, or has no syntax.
    Opaque(Slot),
}

/// Only the reader sees labels: it replaces them before it hands out code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Label {
    None,
    /// `#n=`, numbered afresh for each outermost datum.
    Defines(usize),
    /// `#n#`
    RefersTo(usize),
}

struct Node {
    kind: DatumKind,
    span: Span,
    label: Label,
}

/// A datum and where it was written. Clones share it.
#[derive(Clone)]
pub struct Datum(Rc<Node>);

impl Datum {
    pub fn new(kind: DatumKind, span: Span) -> Datum {
        Datum(Rc::new(Node { kind, span, label: Label::None }))
    }

    pub fn symbol(name: &str, span: Span) -> Datum {
        Datum::new(DatumKind::Symbol(Symbol::new(name)), span)
    }

    /// A list, with `(a . (b))` made into `(a b)`.
    pub fn list(mut elements: Vec<Datum>, mut tail: Option<Datum>, span: Span) -> Datum {
        if let Some(last) = tail.clone().filter(|tail| tail.label() == Label::None)
            && let DatumKind::List { elements: more, tail: end } = last.kind()
        {
            elements.extend_from_slice(more);
            tail = end.clone();
        }
        match tail {
            Some(tail) if elements.is_empty() => tail,
            tail => Datum::new(DatumKind::List { elements, tail }, span),
        }
    }

    pub fn kind(&self) -> &DatumKind {
        &self.0.kind
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        match self.kind() {
            DatumKind::Symbol(symbol) => Some(*symbol),
            _ => None,
        }
    }

    /// The elements of a proper list.
    pub fn as_list(&self) -> Option<&[Datum]> {
        match self.kind() {
            DatumKind::List { elements, tail: None } => Some(elements),
            _ => None,
        }
    }

    /// The symbol that a proper list starts with.
    pub fn head(&self) -> Option<Symbol> {
        self.as_list()?.first()?.as_symbol()
    }

    /// The elements of a list or vector, and then the tail if there is one.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = &Datum> {
        let (elements, tail): (&[Datum], _) = match self.kind() {
            DatumKind::List { elements, tail } => (elements, tail.as_ref()),
            DatumKind::Vector(elements) => (elements, None),
            _ => (&[], None),
        };
        elements.iter().chain(tail)
    }

    /// This datum and all that are inside it, in the order of the text.
    pub fn within(&self) -> impl Iterator<Item = &Datum> {
        let (mut waiting, mut seen) = (vec![self], FxHashSet::default());
        std::iter::from_fn(move || {
            let datum = waiting.pop()?;
            // Labels can share parts so that a short text is a vast tree.
            if datum.parts().next().is_some() && seen.insert(Rc::as_ptr(&datum.0)) {
                waiting.extend(datum.parts().rev());
            }
            Some(datum)
        })
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.within().filter_map(Datum::as_symbol)
    }

    pub(crate) fn label(&self) -> Label {
        self.0.label
    }

    /// Labels a datum that has just been made, and so has no clones.
    pub(crate) fn labelled(mut self, label: Label) -> Datum {
        if let Some(node) = Rc::get_mut(&mut self.0) {
            node.label = label;
        }
        self
    }
}

impl Node {
    fn give_up_parts(&mut self, orphans: &mut Vec<Datum>) {
        match mem::replace(&mut self.kind, DatumKind::Boolean(false)) {
            DatumKind::List { elements, tail } => orphans.extend(elements.into_iter().chain(tail)),
            DatumKind::Vector(elements) => orphans.extend(elements),
            _ => {}
        }
    }
}

/// Dropping takes no stack, however deep the datum.
impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        self.give_up_parts(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            if let Some(node) = Rc::get_mut(&mut orphan.0) {
                node.give_up_parts(&mut orphans);
            }
        }
    }
}

impl fmt::Debug for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Datum({}..{})", self.span().start, self.span().end)
    }
}

//! Racket's structure types, which are record types with a little more to them.
//!
//! In the description of one (see [`crate::record`]), a vector takes the place of the type's name.
//! A subtype's fields start with its parent's.

use crate::layout::{record, record_type};
use crate::{Heap, Kind, Object, Symbol, Value};

const NAME: usize = 0;
const STYLE: usize = 1;
/// The parent's vector, the name of a built-in exception type, or `#f`.
const PARENT: usize = 2;
/// The type that was last made from this description. A subtype is defined in the scope of its
/// parent's definition, so this is the one that it extends.
const LATEST: usize = 3;

/// How much of an instance `print` and `equal?` can see.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    Opaque,
    Transparent,
    Prefab,
}

#[derive(Clone, Copy)]
pub struct Structure(Object);

impl Structure {
    /// `parent` is another's [`Structure::value`], the name of an exception type, or `#f`.
    pub fn new(heap: &mut Heap, name: Symbol, style: Style, parent: Value) -> Structure {
        let fields = [name.into(), Value::index(style as usize), parent, Value::FALSE];
        Structure(heap.object(Kind::Vector, &fields))
    }

    pub fn value(self) -> Value {
        self.0.into()
    }

    /// What a record description says of a structure, if it describes one.
    pub fn described(description: Value) -> Option<Structure> {
        description.as_pair()?.car().as_kind(Kind::Vector).map(Structure)
    }

    pub fn of_type(of_type: Object) -> Option<Structure> {
        Structure::described(of_type.get(record_type::DESCRIPTION))
    }

    pub fn name(self) -> Value {
        self.0.get(NAME)
    }

    pub fn style(self) -> Style {
        [Style::Opaque, Style::Transparent, Style::Prefab]
            [self.0.get(STYLE).as_index().unwrap_or(0)]
    }

    /// The type that a type made now would extend, the name of an exception type, or `#f`.
    pub fn parent(self) -> Value {
        let parent = self.0.get(PARENT);
        parent.as_kind(Kind::Vector).map_or(parent, |parent| parent.get(LATEST))
    }

    /// Joins a new type to its parent.
    pub(crate) fn adopt(self, heap: &mut Heap, new_type: Object) {
        heap.set(self.0, LATEST, new_type.into());
        heap.set(new_type, record_type::PARENT, self.parent());
        if let Some(parent) = self.parent().as_kind(Kind::RecordType) {
            heap.set(parent, record_type::HAS_SUBTYPES, Value::TRUE);
        }
    }
}

/// The type of a record, then that type's parent, and so on.
pub fn lineage(record: Object) -> impl Iterator<Item = Object> {
    let parent = |of_type: &Object| of_type.get(record_type::PARENT).as_kind(Kind::RecordType);
    std::iter::successors(record.get(record::TYPE).as_object(), parent)
}

/// Whether the value is a structure with no hidden field, which `equal?` compares by its fields.
pub fn is_transparent(record: Object) -> bool {
    lineage(record).all(|it| Structure::of_type(it).is_some_and(|it| it.style() != Style::Opaque))
}

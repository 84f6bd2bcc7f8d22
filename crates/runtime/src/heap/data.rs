//! Making and reading lists, floats, strings and the other objects that hold plain bytes.

use std::slice;

use super::{Heap, Kind, Object};
use crate::Value;
use crate::value::PAIR_TAG;

/// The cars along a chain of pairs. It is endless on a circular list.
pub struct Elements {
    /// What has not been visited; in the end, the list's terminator.
    pub rest: Value,
}

impl Iterator for Elements {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let pair = self.rest.as_pair()?;
        self.rest = pair.cdr();
        Some(pair.car())
    }
}

impl Value {
    #[inline]
    pub fn elements(self) -> Elements {
        Elements { rest: self }
    }

    /// The length of a proper list; `None` for anything else, a circular list included.
    pub fn list_length(self) -> Option<usize> {
        let (mut rest, mut landmark, mut length) = (self, self, 0_usize);
        while let Some(pair) = rest.as_pair() {
            rest = pair.cdr();
            length += 1;
            if rest == landmark {
                return None;
            }
            if length.is_power_of_two() {
                landmark = rest;
            }
        }
        rest.is_null().then_some(length)
    }

    #[inline]
    pub(crate) fn as_boxed_float(self) -> Option<f64> {
        // SAFETY: a `Float` holds one `f64`.
        self.as_kind(Kind::Float).map(|object| unsafe { *object.content::<f64>() })
    }
}

impl Heap {
    pub fn list(&mut self, elements: &[Value]) -> Value {
        self.list_ending(elements, Value::NULL)
    }

    pub fn list_ending(&mut self, elements: &[Value], tail: Value) -> Value {
        elements.iter().rev().fold(tail, |rest, &element| self.cons(element, rest))
    }

    /// A copy of a proper list, ending in `tail`, if the nursery has room for it. That also rules
    /// out a circular one. It is much quicker than building the copy pair by pair.
    #[inline]
    pub fn copy_list(&mut self, list: Value, tail: Value) -> Option<Value> {
        let (mut next, mut rest) = (self.top, list);
        let pair_at = |place: *mut u64| Value(place as usize as u64 | PAIR_TAG);
        while let Some(pair) = rest.as_pair() {
            let place = next;
            (next, rest) = (next.wrapping_add(2), pair.cdr());
            if next > self.end {
                return None;
            }
            let cdr = if rest.is_null() { tail } else { pair_at(next) };
            // SAFETY: the two words are in the free part of the nursery.
            unsafe { place.cast::<[Value; 2]>().write([pair.car(), cdr]) };
        }
        let first = if list.is_null() { tail } else { pair_at(self.top) };
        rest.is_null().then(|| self.top = next).map(|()| first)
    }

    /// What `values` returns: one value stands for itself.
    pub fn values(&mut self, values: &[Value]) -> Value {
        match values {
            &[one] => one,
            _ => self.object(Kind::Values, values).into(),
        }
    }

    #[inline]
    pub fn float(&mut self, x: f64) -> Value {
        Value::immediate_float(x).unwrap_or_else(|| self.copy_in(Kind::Float, &[x]).into())
    }

    pub fn string(&mut self, text: &str) -> Value {
        let length = if text.is_ascii() { text.len() } else { text.chars().count() };
        let string = self.blank(Kind::String, length);
        for (index, character) in text.chars().enumerate() {
            // SAFETY: the string was just allocated with room for every character.
            unsafe { string.content::<char>().add(index).write(character) };
        }
        string.into()
    }

    pub fn string_of(&mut self, characters: &[char]) -> Value {
        self.copy_in(Kind::String, characters).into()
    }

    pub fn bytevector(&mut self, bytes: &[u8]) -> Value {
        self.copy_in(Kind::Bytevector, bytes).into()
    }

    /// `T` must be the element type of `kind`.
    fn copy_in<T: Copy>(&mut self, kind: Kind, content: &[T]) -> Object {
        let object = self.blank(kind, content.len());
        // SAFETY: the object was just allocated with room for these elements.
        unsafe { object.content::<T>().copy_from_nonoverlapping(content.as_ptr(), content.len()) };
        object
    }

    /// `T` must be the element type of `kind`.
    #[inline]
    fn view<T>(&self, object: Object, kind: Kind) -> &[T] {
        assert_eq!(object.kind(), kind);
        // SAFETY: the kind says what the content is, and borrowing the heap keeps it still.
        unsafe { slice::from_raw_parts(object.content(), object.len()) }
    }

    #[inline]
    fn view_mut<T>(&mut self, object: Object, kind: Kind) -> &mut [T] {
        assert_eq!(object.kind(), kind);
        // SAFETY: as for `view`; every other view of it borrows the heap too.
        unsafe { slice::from_raw_parts_mut(object.content(), object.len()) }
    }

    /// All the fields of an object that holds values.
    #[inline]
    pub fn fields(&self, object: Object) -> &[Value] {
        assert!(object.kind().holds_values());
        self.view(object, object.kind())
    }

    #[inline]
    pub fn characters(&self, string: Object) -> &[char] {
        self.view(string, Kind::String)
    }

    #[inline]
    pub fn characters_mut(&mut self, string: Object) -> &mut [char] {
        self.view_mut(string, Kind::String)
    }

    pub fn text(&self, string: Object) -> String {
        self.characters(string).iter().collect()
    }

    #[inline]
    pub fn bytes(&self, bytevector: Object) -> &[u8] {
        self.view(bytevector, Kind::Bytevector)
    }

    #[inline]
    pub fn bytes_mut(&mut self, bytevector: Object) -> &mut [u8] {
        self.view_mut(bytevector, Kind::Bytevector)
    }

    #[inline]
    pub fn words(&self, bignum: Object) -> &[u64] {
        self.view(bignum, Kind::Bignum)
    }
}

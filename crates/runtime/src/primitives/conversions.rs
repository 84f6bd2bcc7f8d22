//! Between strings and vectors or bytevectors.

use super::expect;
use super::strings::part;
use crate::fault::Outcome;
use crate::{Fault, Kind, Primitive, Runtime, Value};

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("string->vector", 1, 3, |runtime, given| {
        let characters = part(&runtime.heap, given)?.to_vec();
        let element = |index: usize| characters[index].into();
        Ok(runtime.heap.object_with(Kind::Vector, characters.len(), element).into())
    }),
    Primitive::pure("vector->string", 1, 3, vector_to_string),
    Primitive::pure("string->utf8", 1, 3, |runtime, given| {
        let text: String = part(&runtime.heap, given)?.iter().collect();
        Ok(runtime.heap.bytevector(text.as_bytes()))
    }),
    Primitive::pure("utf8->string", 1, 3, utf8_to_string),
];

fn vector_to_string(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let vector = expect::object(given[0], Kind::Vector, "a vector")?;
    let range = expect::range(&given[1..], vector.len())?;
    let characters = range.map(|index| expect::character(vector.get(index)));
    Ok(runtime.heap.string_of(&characters.collect::<Outcome<Vec<char>>>()?))
}

fn utf8_to_string(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let bytes = runtime.heap.bytes(expect::bytevector(given[0])?);
    let bytes = &bytes[expect::range(&given[1..], bytes.len())?];
    runtime.heap.check_room(bytes.len().saturating_mul(size_of::<char>()))?;
    let text = str::from_utf8(bytes).map_err(|_| Fault::wrong_type("UTF-8 text", given[0]))?;
    Ok(runtime.heap.string_of(&text.chars().collect::<Vec<char>>()))
}

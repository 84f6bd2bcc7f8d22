//! Sets of characters, as in MIT Scheme and SRFI 14.
//!
//! A set is kept as its *edges*: the code points, in order, at which membership changes.

use std::ops::Range;

use unicode_properties::GeneralCategoryGroup::{self, Other, Punctuation, Separator};
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::characters::is_digit;
use super::expect::{self, character, string, within};
use crate::fault::Outcome;
use crate::library_object::{self, CONTENT, Recipe};
use crate::primitive::MANY;
use crate::{Fault, Heap, Kind, Object, Primitive, Runtime, Symbol, Value};

const TYPE: &str = "char-set";
/// Just past the last code point.
const END: usize = char::MAX as usize + 1;

type Edges = Vec<usize>;
type Test = fn(char) -> bool;

const NAMED: &[(&str, Test)] = &[
    ("char-set:alphabetic", char::is_alphabetic),
    ("char-set:letter", char::is_alphabetic),
    ("char-set:numeric", is_digit),
    ("char-set:digit", is_digit),
    ("char-set:alphanumeric", |c| c.is_alphabetic() || is_digit(c)),
    ("char-set:letter+digit", |c| c.is_alphabetic() || is_digit(c)),
    ("char-set:whitespace", char::is_whitespace),
    ("char-set:not-whitespace", |c| !c.is_whitespace()),
    ("char-set:upper-case", char::is_uppercase),
    ("char-set:lower-case", char::is_lowercase),
    ("char-set:title-case", |c| c.general_category() == GeneralCategory::TitlecaseLetter),
    ("char-set:punctuation", |c| c.general_category_group() == Punctuation),
    ("char-set:symbol", |c| c.general_category_group() == GeneralCategoryGroup::Symbol),
    ("char-set:graphic", is_graphic),
    ("char-set:printing", |c| is_graphic(c) || c.is_whitespace()),
    ("char-set:iso-control", char::is_control),
    ("char-set:blank", |c| c == ' ' || c == '\t'),
    ("char-set:hex-digit", |c| c.is_ascii_hexdigit()),
    ("char-set:ascii", |c| c.is_ascii()),
    ("char-set:empty", |_| false),
    ("char-set:full", |_| true),
];

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::pure("char-set?", 1, 1, |_, given| {
        Ok(library_object::of_type(given[0], TYPE).is_some().into())
    }),
    Primitive::pure("char-set", 0, MANY, gather),
    Primitive::pure("string->char-set", 1, 2, gather),
    Primitive::pure("list->char-set", 1, 2, |runtime, given| {
        expect::list(given[0])?;
        gather(runtime, &given[0].elements().chain(given.get(1).copied()).collect::<Vec<_>>())
    }),
    Primitive::pure("ucs-range->char-set", 2, 2, |runtime, given| {
        let range = expect::range(given, END)?;
        Ok(make(&mut runtime.heap, edges_of(vec![range])))
    }),
    Primitive::pure("char-set-union", 0, MANY, gather),
    Primitive::pure("char-set-adjoin", 1, MANY, gather),
    Primitive::pure("char-set-intersection", 0, MANY, |runtime, given| {
        let common = |all, &set| Ok::<_, Fault>(combine(all, &edges(set)?, |a, b| a && b));
        Ok(make(&mut runtime.heap, given.iter().try_fold(vec![0, END], common)?))
    }),
    Primitive::pure("char-set-difference", 1, MANY, difference),
    Primitive::pure("char-set-delete", 1, MANY, difference),
    Primitive::pure("char-set-complement", 1, 1, complement),
    Primitive::pure("char-set-invert", 1, 1, complement),
    Primitive::pure("char-set-contains?", 2, 2, |runtime, given| {
        is_member(runtime, given[0], given[1])
    }),
    Primitive::pure("char-set-member?", 2, 2, |runtime, given| {
        is_member(runtime, given[0], given[1])
    }),
    Primitive::pure("char-in-set?", 2, 2, |runtime, given| is_member(runtime, given[1], given[0])),
    Primitive::pure("char-set-empty?", 1, 1, |_, given| Ok(edges(given[0])?.is_empty().into())),
    Primitive::pure("char-set=", 0, MANY, |_, given| compare(given, |a, b| a != b)),
    Primitive::pure("char-set=?", 0, MANY, |_, given| compare(given, |a, b| a != b)),
    Primitive::pure("char-set<=", 0, MANY, |_, given| compare(given, |a, b| a && !b)),
    Primitive::pure("char-set-size", 1, 1, |_, given| Ok(Value::index(members(given[0])?.len()))),
    Primitive::pure("char-set->list", 1, 1, |runtime, given| {
        let members: Vec<Value> = members(given[0])?.into_iter().map(Value::from).collect();
        runtime.heap.check_room(members.len() * 2 * size_of::<Value>())?;
        Ok(runtime.heap.list(&members))
    }),
    Primitive::pure("char-set->string", 1, 1, |runtime, given| {
        let members = members(given[0])?;
        runtime.heap.check_room(members.len() * size_of::<char>())?;
        Ok(runtime.heap.string_of(&members))
    }),
];

fn is_graphic(character: char) -> bool {
    !matches!(character.general_category_group(), Separator | Other)
}

pub(crate) fn char_set_names() -> impl Iterator<Item = &'static str> {
    NAMED.iter().map(|&(name, _)| name)
}

/// A named set holds its place in the table, as its edges take a while to find.
pub(crate) fn named_char_set(heap: &mut Heap, name: Symbol) -> Option<Value> {
    let place = char_set_names().position(|other| other == name.name())?;
    Some(library_object::make(heap, TYPE, Recipe::Variable(name), &[Value::index(place)]))
}

fn make(heap: &mut Heap, edges: Edges) -> Value {
    let mut element = |range: &[usize]| match char::from_u32(range[0] as u32) {
        Some(only) if range[1] == range[0] + 1 => only.into(),
        _ => heap.cons(Value::index(range[0]), Value::index(range[1])),
    };
    let recipe = Recipe::Call(Symbol::new(TYPE), edges.chunks(2).map(&mut element).collect());
    let edges = heap.object_with(Kind::Vector, edges.len(), |index| Value::index(edges[index]));
    library_object::make(heap, TYPE, recipe, &[edges.into()])
}

enum Set {
    Named(Test),
    Edges(Object),
}

fn set(value: Value) -> Outcome<Set> {
    let content = library_object::expect(value, TYPE, "a char-set")?.get(CONTENT);
    let named = || Set::Named(NAMED[content.as_index().unwrap_or_default()].1);
    Ok(content.as_object().map_or_else(named, Set::Edges))
}

/// Whether each character is in the set.
pub(super) fn membership(heap: &Heap, value: Value) -> Outcome<impl Fn(char) -> bool> {
    let set = set(value)?;
    Ok(move |character| match set {
        Set::Named(test) => test(character),
        Set::Edges(edges) => {
            let is_before = |edge: &Value| edge.as_index() <= Some(character as usize);
            heap.fields(edges).partition_point(is_before) % 2 == 1
        }
    })
}

fn edges(value: Value) -> Outcome<Edges> {
    Ok(match set(value)? {
        Set::Edges(edges) => edges.fields().filter_map(Value::as_index).collect(),
        Set::Named(test) => {
            edges_where(0..=END, |point| char::from_u32(point as u32).is_some_and(test))
        }
    })
}

/// Those of the points, which are in order, at which membership changes.
fn edges_where(points: impl IntoIterator<Item = usize>, holds: impl Fn(usize) -> bool) -> Edges {
    let mut is_inside = false;
    let changes = |&point: &usize| std::mem::replace(&mut is_inside, holds(point)) != is_inside;
    points.into_iter().filter(changes).collect()
}

fn edges_of(mut ranges: Vec<Range<usize>>) -> Edges {
    ranges.sort_by_key(|range| range.start);
    let mut edges = Edges::new();
    for range in ranges.into_iter().filter(|range| !range.is_empty()) {
        match edges.last_mut() {
            Some(end) if *end >= range.start => *end = range.end.max(*end),
            _ => edges.extend([range.start, range.end]),
        }
    }
    edges
}

/// The set of what `keeps` accepts, given whether it is in each of two others.
fn combine(a: Edges, b: &Edges, keeps: fn(bool, bool) -> bool) -> Edges {
    let has = |edges: &Edges, point| edges.partition_point(|&edge| edge <= point) % 2 == 1;
    let mut points = [&a[..], b].concat();
    points.sort_unstable();
    edges_where(points, |point| keeps(has(&a, point), has(b, point)))
}

/// Each element is a character, a code point, a string, a set, or a pair of a start and an end.
fn union(heap: &Heap, elements: &[Value]) -> Outcome<Edges> {
    let (mut ranges, single) = (Vec::new(), |point: usize| point..point + 1);
    for &element in elements {
        if let Some(character) = element.as_char() {
            ranges.push(single(character as usize));
        } else if let Some(pair) = element.as_pair() {
            ranges.push(expect::range(&[pair.car(), pair.cdr()], END)?);
        } else if element.is_number() {
            ranges.push(single(within(element, 0..END)?));
        } else if let Ok(text) = string(element) {
            ranges.extend(heap.characters(text).iter().map(|&it| single(it as usize)));
        } else {
            let edges = edges(element).map_err(|_| Fault::wrong_type("characters", element))?;
            ranges.extend(edges.chunks(2).map(|range| range[0]..range[1]));
        }
    }
    Ok(edges_of(ranges))
}

fn gather(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let edges = union(&runtime.heap, given)?;
    Ok(make(&mut runtime.heap, edges))
}

fn difference(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let left = combine(edges(given[0])?, &union(&runtime.heap, &given[1..])?, |a, b| a && !b);
    Ok(make(&mut runtime.heap, left))
}

fn complement(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    Ok(make(&mut runtime.heap, combine(vec![0, END], &edges(given[0])?, |a, b| a && !b)))
}

fn is_member(runtime: &Runtime, set: Value, member: Value) -> Outcome {
    Ok(membership(&runtime.heap, set)?(character(member)?).into())
}

/// True if no character of two neighbouring sets is one that `offends`.
fn compare(given: &[Value], offends: fn(bool, bool) -> bool) -> Outcome {
    let sets = given.iter().map(|&set| edges(set)).collect::<Outcome<Vec<_>>>()?;
    Ok(sets.windows(2).all(|two| combine(two[0].clone(), &two[1], offends).is_empty()).into())
}

fn members(set: Value) -> Outcome<Vec<char>> {
    let edges = edges(set)?;
    let points = edges.chunks(2).flat_map(|range| range[0]..range[1]);
    Ok(points.filter_map(|point| char::from_u32(point as u32)).collect())
}

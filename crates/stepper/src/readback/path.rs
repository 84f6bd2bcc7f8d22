//! The way from a structure's owner to one of its parts, as an expression and as a name.

use std::fmt::Write;

use substep_library::Private;
use substep_machine::Place;
use substep_pretty::Token;
use substep_runtime::layout::{record, record_type};
use substep_runtime::printer::{self, Manner};
use substep_runtime::{Kind, Symbol, Value};

use super::entity::Graph;
use super::owners::Owners;
use super::standard::built_in;
use super::{Detail, Scene};

/// From this many `cdr`s on, they are counted and not spelled out.
const MANY: usize = 5;
/// Anyone can follow a path of this many links, such as `cadr`.
const SHORT_PATH: usize = 2;
const LONGEST_KEY: usize = 3;
const LONGEST_NAME: usize = 20;
const LONGEST_SPELLED: usize = 22;
const FARTHEST_NAMED: usize = 400;

#[derive(Clone, Copy, PartialEq)]
enum Hop {
    Car,
    Cdr,
    MutableCar,
    MutableCdr,
    /// To the promise of a stream's pair, and on to its value.
    Rest,
    Force,
    Contents,
    Element(usize),
    /// A field of a record of this type.
    Field(Value, usize),
}

pub struct Path(Vec<Hop>);

impl Path {
    /// `links` are containers, each with the field that leads to the next.
    pub fn new(links: &[(Value, usize)]) -> Path {
        let mut hops = Vec::with_capacity(links.len());
        for &(container, field) in links {
            let hop = match container.as_object().map(|object| (object.kind(), object)) {
                None => [Hop::Car, Hop::Cdr][field],
                Some((Kind::Promise, _)) if hops.pop_if(|last| *last == Hop::Cdr).is_some() => {
                    Hop::Rest
                }
                Some((Kind::Promise, _)) => Hop::Force,
                Some((Kind::Record, object)) => Hop::Field(object.get(record::TYPE), field),
                Some((Kind::MutablePair, _)) => [Hop::MutableCar, Hop::MutableCdr][field],
                Some((Kind::Box, _)) => Hop::Contents,
                Some(_) => Hop::Element(field),
            };
            hops.push(hop);
        }
        Path(hops)
    }

    /// The types of the records on the way.
    pub fn record_types(&self) -> impl Iterator<Item = Value> {
        self.0.iter().filter_map(|hop| if let Hop::Field(it, _) = hop { Some(*it) } else { None })
    }

    /// The expression that follows the path, such as `(cadr (list-ref root 7))`.
    pub fn expression(&self, scene: &Scene, graph: &Graph, root: Token) -> Vec<Token> {
        let has_streams = scene.facts.says_cons_stream && scene.language().is_none();
        let is_free = |name| has_streams && !scene.is_overridden(Symbol::new(name));
        // Each procedure, innermost first, with its second operand if it has one.
        let mut calls: Vec<(Token, Option<usize>)> = Vec::new();
        let mut hops = &self.0[..];
        while let [hop, rest @ ..] = hops {
            let run = 1 + rest.iter().take_while(|next| *next == hop).count();
            let (taken, call) = match *hop {
                Hop::Cdr if run + 1 >= MANY && hops.get(run) == Some(&Hop::Car) => {
                    (run + 1, (built_in("list-ref"), Some(run)))
                }
                Hop::Cdr if run >= MANY => (run, (built_in("list-tail"), Some(run))),
                Hop::Car | Hop::Cdr => {
                    let is_pair = |hop: &&Hop| matches!(hop, Hop::Car | Hop::Cdr);
                    let count = hops.iter().take(MANY - 1).take_while(is_pair).count();
                    let name = Symbol::new(&selector(&hops[..count])).name();
                    (count, (built_in(name), None))
                }
                Hop::Rest if run > 2 && has_streams => (run, (built_in("stream-tail"), Some(run))),
                Hop::Rest if is_free("stream-cdr") => (1, (built_in("stream-cdr"), None)),
                Hop::Rest => {
                    calls.push((built_in("cdr"), None));
                    (1, (built_in("force"), None))
                }
                Hop::MutableCar => (1, (built_in(Private::RacketMcar), None)),
                Hop::MutableCdr => (1, (built_in(Private::RacketMcdr), None)),
                Hop::Force => (1, (built_in("force"), None)),
                Hop::Contents => (1, (built_in("cell-contents"), None)),
                Hop::Element(index) => (1, (built_in("vector-ref"), Some(index))),
                Hop::Field(of_type, field) => {
                    let accessor = graph.accessors.get(&(of_type, field));
                    (1, (accessor.map_or(Token::Elision, |&id| Token::Name(id)), None))
                }
            };
            calls.push(call);
            hops = &hops[taken..];
        }
        let openings = calls.iter().rev().flat_map(|&(procedure, _)| [Token::Open, procedure]);
        let endings = calls.iter().flat_map(|&(_, index)| {
            index.map(|index| Token::Datum(Value::index(index))).into_iter().chain([Token::Close])
        });
        openings.chain([root]).chain(endings).collect()
    }

    /// A name for a part, such as `cadr-root`, or if that would be long, `root-at-7` or
    /// `root-from-7`.
    ///
    /// Long paths into a table or an environment tell a reader nothing. So there a folded step
    /// names a list by the symbol that it starts with, as in `x-in-env`. It names a quoted one by
    /// its text, as in `|(- n 1)|`.
    pub fn name_of(scene: &Scene, owners: &Owners, part: Value, root: Symbol) -> Symbol {
        let is_global =
            owners.location(part).is_some_and(|it| matches!(it.owner, Place::Global(_)));
        let is_near = is_global && owners.links(part).nth(MANY - 1).is_none();
        if !is_near && let Some(name) = spelled_name(scene, part) {
            return name;
        }
        if scene.detail == Detail::Elided
            && let Some(key) = key_of(part).filter(|_| is_entry(owners, part))
        {
            return Symbol::new(&format!("{key}-in-{root}"));
        }
        match owners.links(part).nth(FARTHEST_NAMED) {
            Some(_) => Symbol::new(&format!("{root}-part")),
            None => Path::new(&owners.path(part)).name(root),
        }
    }

    fn name(&self, root: Symbol) -> Symbol {
        let is_pair = |hop: &Hop| {
            matches!(hop, Hop::Car | Hop::Cdr | Hop::Rest | Hop::MutableCar | Hop::MutableCdr)
        };
        if self.0.len() <= MANY && self.0.iter().all(is_pair) {
            return Symbol::new(&format!("{}-{root}", selector(&self.0)));
        }
        let (mut way, mut skipped, mut follows_index) = (String::new(), 0, false);
        // Writing to a string cannot fail.
        for &hop in &self.0 {
            let index = match hop {
                Hop::Cdr | Hop::Rest | Hop::MutableCdr => {
                    skipped += 1;
                    continue;
                }
                Hop::Car | Hop::MutableCar => Some(std::mem::take(&mut skipped)),
                Hop::Element(index) => Some(index),
                _ => None,
            };
            _ = match (index, hop) {
                (Some(index), _) if follows_index => write!(way, ".{index}"),
                (Some(index), _) => write!(way, "-at-{index}"),
                (_, Hop::Field(of_type, field)) => write!(way, "-{}", field_name(of_type, field)),
                _ => write!(way, "-value"),
            };
            follows_index = index.is_some();
        }
        if skipped > 0 {
            _ = write!(way, "-from-{skipped}");
        }
        Symbol::new(&format!("{root}{}", if way.len() > LONGEST_NAME { "-part" } else { &way }))
    }
}

/// The symbol that a list starts with, or all of a short list of symbols, as in `add-complex`.
fn key_of(list: Value) -> Option<String> {
    let symbols = list.elements().take(LONGEST_KEY + 1).map(|it| it.as_symbol().map(Symbol::name));
    match symbols.collect::<Option<Vec<_>>>() {
        Some(all) if (1..=LONGEST_KEY).contains(&all.len()) => Some(all.join("-")),
        _ => Some(list.as_pair()?.car().as_symbol()?.to_string()),
    }
}

/// Whether a part lies within an element of a list, and too far in for a short path.
fn is_entry(owners: &Owners, part: Value) -> bool {
    let mut links = owners.links(part).take(FARTHEST_NAMED);
    owners.links(part).nth(SHORT_PATH).is_some()
        && links.any(|(container, field)| container.is_pair() && field == 0)
}

/// The start of a quoted list's text, with its brackets closed, as a name.
fn spelled_name(scene: &Scene, list: Value) -> Option<Symbol> {
    if scene.detail == Detail::Full || !list.is_pair() || !scene.memo.is_literal(scene, list) {
        return None;
    }
    let mut text = printer::abridged(&scene.machine.runtime, list, Manner::Write, LONGEST_SPELLED);
    if let Some(start) = text.strip_suffix(" ...") {
        let start = &start[..start.rfind(' ')?];
        let open = start.matches('(').count().checked_sub(start.matches(')').count())?;
        text = format!("{start} ...{}", ")".repeat(open));
    }
    (!text.contains(['|', '\\', '"', ';', '#'])).then(|| Symbol::new(&text))
}

/// `cadr` and the like.
fn selector(hops: &[Hop]) -> String {
    let letter = |hop: &Hop| if matches!(hop, Hop::Car | Hop::MutableCar) { 'a' } else { 'd' };
    format!("c{}r", hops.iter().rev().map(letter).collect::<String>())
}

fn field_name(of_type: Value, field: usize) -> &'static str {
    let names = of_type.as_object().and_then(|it| it.get(record_type::FIELD_NAMES).as_object());
    names.and_then(|names| names.get(field).as_symbol()).map_or("field", Symbol::name)
}

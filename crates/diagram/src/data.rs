//! Turning values into items. Each object is drawn once, where it is first reached.

use substep_machine::{Closure, Environment, Place, Thunk};
use substep_runtime::layout::{condition, parameter, promise, record, record_type, stream};
use substep_runtime::printer::{self, Manner};
use substep_runtime::promise::representative;
use substep_runtime::{Kind, Object, Value, hash_table};
use substep_stepper::shorten;

use super::code::{body_lines, procedure_lines};
use super::figure::{Content, Field, Id, Shape};
use super::gather::Gatherer;

/// Past any of these, the rest is left out.
const MOST_ITEMS: usize = 200;
const DEEPEST: usize = 8;
const LONGEST_LIST: usize = 10;
const MOST_CELLS: usize = 10;
const LONGEST_TEXT: usize = 24;
/// A list is not followed further than this to count it.
const MOST_COUNTED: usize = 1_000_000;

/// The car and the cdr of a pair, or of one of Racket's mutable pairs.
fn halves(value: Value) -> Option<(Value, Value)> {
    let mutable = || value.as_kind(Kind::MutablePair).map(|pair| (pair.get(0), pair.get(1)));
    value.as_pair().map(|pair| (pair.car(), pair.cdr())).or_else(mutable)
}

/// What follows a value in a list or a stream.
fn successor(value: Value) -> Option<Value> {
    let forced =
        value.as_kind(Kind::Promise).filter(|it| it.get(promise::STATE) == promise::FORCED);
    let next = halves(value).map(|(_, cdr)| cdr).or(forced.map(|it| it.get(promise::CONTENT)));
    next.map(resolve)
}

/// A promise that has been merged into another is drawn as that one, and a parameter passed by
/// need as its value, once it has one.
fn resolve(value: Value) -> Value {
    let value = Thunk::of(value).and_then(Thunk::value).unwrap_or(value);
    value.as_kind(Kind::Promise).map_or(value, |promise| representative(promise).into())
}

fn is_link(value: Value) -> bool {
    halves(value).is_some() || value.is(Kind::Promise) || value.is(Kind::Thunk)
}

fn links(first: Value) -> impl Iterator<Item = Value> {
    let all = std::iter::successors(Some(first), |&value| successor(value));
    all.take_while(|&value| is_link(value)).take(MOST_COUNTED)
}

/// Whether a pair points at the front and at a later part of one list, as a queue does. It then
/// belongs above that list, not in front of the later part.
fn is_header(value: Value) -> bool {
    halves(value).is_some_and(|(car, cdr)| {
        halves(cdr).is_some() && links(car).take_while(|&it| it != value).any(|it| it == cdr)
    })
}

/// The title and the fields of an object that is drawn as a row of cells, and how many it has.
type Row = (String, Vec<(String, Value)>, usize);

impl Gatherer<'_> {
    /// Whether a value is an item of its own, rather than text in whatever holds it.
    pub fn is_drawable(&self, value: Value) -> bool {
        match Closure::of(value) {
            Some(closure) => {
                !self.machine.expander.tree()[closure.code].library && !self.folded.contains(&value)
            }
            None => is_link(value) || value.as_object().is_some_and(|it| self.row(it).is_some()),
        }
    }

    /// What stands for a value in a binding or a cell. New data hangs beneath `holder`.
    pub fn content(&mut self, value: Value, holder: Id, key: String, depth: usize) -> Content {
        let value = resolve(value);
        if let Some(&id) = self.drawn.get(&value) {
            return Content::Pointer(id);
        } else if value.is_null() {
            return Content::EmptyList;
        } else if !self.is_drawable(value) {
            return Content::Text(self.text(value));
        } else if self.figure.items.len() >= MOST_ITEMS || depth > DEEPEST {
            return Content::Text("…".to_owned());
        } else if let Some(closure) = Closure::of(value) {
            return self.procedure(value, closure);
        }
        let id = self.figure.items.len();
        self.figure.items[holder].beneath.push(id);
        match value.as_object().and_then(|object| self.row(object)) {
            Some(row) => self.cells(value, row, key, depth),
            None => self.list(value, key, depth),
        }
        Content::Pointer(id)
    }

    fn text(&self, value: Value) -> String {
        let runtime = &self.machine.runtime;
        let name = value.is_procedure().then(|| printer::procedure_name(runtime, value)).flatten();
        match name {
            Some(name) => format!("#<{}>", shorten(name.unqualified(), LONGEST_TEXT)),
            None if let Some(place) = Place::aliased_by(value) => self.alias(place),
            None if value.is_missing() => "unassigned".to_owned(),
            None => printer::abridged(runtime, value, Manner::Write, LONGEST_TEXT),
        }
    }

    fn alias(&self, place: Place) -> String {
        let tree = self.machine.expander.tree();
        let (name, frame) = match place {
            Place::Global(global) => (tree[global].name, "global".to_owned()),
            Place::Local(frame, index) => {
                let variable = tree[frame.scope()].variables[index as usize];
                (tree[variable].name, format!("E{}", frame.stamp()))
            }
        };
        format!("the {} of {frame}", shorten(name.name(), LONGEST_TEXT))
    }

    /// An item whose shape is filled in later, so that its parts can already point back at it.
    fn reserve(&mut self, value: Value, key: String) -> Id {
        let id = self.figure.add(key, Some(value), Shape::Gap { text: String::new(), next: None });
        self.drawn.insert(value, id);
        id
    }

    /// A procedure hangs beneath its environment, whatever holds it.
    fn procedure(&mut self, value: Value, closure: Closure) -> Content {
        if !self.has_room_for(closure.environment) {
            return Content::Text("procedure …".to_owned());
        }
        let (tree, frame) = (self.machine.expander.tree(), self.frame(closure.environment));
        let key = format!("{}.λ{}", self.figure.items[frame].key, tree[closure.code].span.start);
        let id = self.reserve(value, key);
        let code = procedure_lines(self.machine, closure);
        self.figure.items[id].shape =
            Shape::Procedure { code, environment: Content::Pointer(frame) };
        self.figure.items[frame].beneath.push(id);
        Content::Pointer(id)
    }

    /// The whole spine of a list or a stream is laid down before its elements.
    fn list(&mut self, first: Value, key: String, depth: usize) {
        let (mut spine, mut last) = (Vec::new(), None);
        let mut next = Some(first);
        while let Some(mut link) = next.filter(|&it| is_link(it) && !self.drawn.contains_key(&it)) {
            if spine.len() == LONGEST_LIST
                && let Some((count, end)) = self.middle(link)
            {
                let text = format!("… {count} more …");
                let gap =
                    self.figure.add(format!("{key}/…"), None, Shape::Gap { text, next: None });
                self.put_beside(&mut last, gap);
                let after =
                    end.map(|end| *self.drawn.get(&end).unwrap_or(&self.figure.items.len()));
                if let Shape::Gap { next, .. } = &mut self.figure.items[gap].shape {
                    *next = after;
                }
                match end.filter(|end| !self.drawn.contains_key(end)) {
                    Some(end) => link = end,
                    None => break,
                }
            }
            let id = self.reserve(link, format!("{key}/{}", spine.len()));
            self.put_beside(&mut last, id);
            spine.push((id, link));
            next = successor(link).filter(|_| !is_header(link));
        }
        for (id, link) in spine {
            self.figure.items[id].shape = self.link(id, link, depth);
        }
    }

    fn put_beside(&mut self, last: &mut Option<Id>, id: Id) {
        if let Some(before) = last.replace(id) {
            self.figure.items[before].beside = Some(id);
        }
    }

    /// How many pairs to leave out from here on, and what to go on with: the last pair, or one
    /// that is drawn already. Nothing is left out of a short rest.
    fn middle(&self, from: Value) -> Option<(String, Option<Value>)> {
        let (mut pairs, mut last, mut walked) = (0, from, 0);
        for link in links(from) {
            if self.drawn.contains_key(&link) {
                return (pairs > 1).then(|| (pairs.to_string(), Some(link)));
            } else if halves(link).is_some() {
                (pairs, last) = (pairs + 1, link);
            }
            walked += 1;
        }
        if walked == MOST_COUNTED {
            return Some(("many".to_owned(), None));
        }
        (pairs > 2).then(|| ((pairs - 1).to_string(), Some(last)))
    }

    fn link(&mut self, id: Id, link: Value, depth: usize) -> Shape {
        let key = self.figure.items[id].key.clone();
        let car = halves(link).map(|(car, _)| self.content(car, id, format!("{key}a"), depth + 1));
        let gap = self.figure.items[id].beside.filter(|&it| self.figure.items[it].object.is_none());
        let rest = successor(link).map(|rest| match gap {
            Some(gap) => Content::Pointer(gap),
            None => self.content(rest, id, format!("{key}d"), depth + 1),
        });
        match (car, rest) {
            (Some(car), Some(cdr)) => {
                Shape::Cells { title: None, cells: vec![Field::new("", car), Field::new("", cdr)] }
            }
            (_, Some(Content::EmptyList)) => {
                Shape::Promise { code: None, content: Content::Text("()".into()) }
            }
            (_, Some(content)) => Shape::Promise { code: None, content },
            (_, None) => self.delayed(link),
        }
    }

    fn delayed(&mut self, value: Value) -> Shape {
        let (machine, tree) = (self.machine, self.machine.expander.tree());
        let thunk =
            value.as_kind(Kind::Promise).and_then(|it| Closure::of(it.get(promise::CONTENT)));
        let nothing = Content::Text(String::new());
        let (code, content) = match thunk {
            Some(thunk) if tree[thunk.code].library => {
                let maker = machine.expander.enclosing_procedure(thunk.code);
                (
                    vec![format!("the rest of {}", maker.map_or("it", |name| name.unqualified()))],
                    nothing,
                )
            }
            Some(thunk) => {
                let body = thunk.lambda(tree).clauses.iter().take(1);
                let code = body
                    .flat_map(|clause| body_lines(machine, clause.body, thunk.environment))
                    .collect();
                (code, self.environment(thunk.environment).unwrap_or(nothing))
            }
            None => match Thunk::of(value) {
                Some(operand) if !tree[operand.code()].library => {
                    let environment = self.environment(operand.environment());
                    (
                        body_lines(machine, operand.code(), operand.environment()),
                        environment.unwrap_or(nothing),
                    )
                }
                _ => (Vec::new(), nothing),
            },
        };
        Shape::Promise { code: Some(code), content }
    }

    fn environment(&mut self, environment: Environment) -> Option<Content> {
        self.has_room_for(environment).then(|| Content::Pointer(self.frame(environment)))
    }

    fn cells(&mut self, value: Value, (title, fields, count): Row, key: String, depth: usize) {
        let (id, shown) = (self.reserve(value, key.clone()), fields.len());
        let mut cells = Vec::new();
        for (index, (name, field)) in fields.into_iter().enumerate() {
            let content = if value.is(Kind::Environment) {
                self.environment(Environment(field)).unwrap_or(Content::Text("…".to_owned()))
            } else {
                self.content(field, id, format!("{key}/{index}"), depth + 1)
            };
            cells.push(Field::new(name, content));
        }
        if count > shown {
            cells.push(Field::new("", Content::Text(format!("… {} more", count - shown))));
        }
        self.figure.items[id].shape = Shape::Cells { title: Some(title), cells };
    }

    fn row(&self, object: Object) -> Option<Row> {
        let row = |title: &str, fields: &mut dyn ExactSizeIterator<Item = (String, Value)>| {
            let count = fields.len();
            let shown = if count > MOST_CELLS + 1 { MOST_CELLS } else { count };
            Some((title.to_owned(), fields.take(shown).collect(), count))
        };
        let named = |title, fields: &[(&str, usize)]| {
            row(
                title,
                &mut fields.iter().map(|&(name, index)| (name.to_owned(), object.get(index))),
            )
        };
        let numbered = || object.fields().enumerate().map(|(index, it)| (index.to_string(), it));
        match object.kind() {
            Kind::Vector => row("vector", &mut numbered()),
            Kind::Values => row("values", &mut numbered()),
            Kind::Record => {
                let of_type = object.get(record::TYPE).as_object()?;
                let names = of_type.get(record_type::FIELD_NAMES).as_object()?.fields();
                let values = object.fields().skip(record::FIELDS);
                let title = self.text(of_type.get(record_type::NAME));
                row(title.trim_matches(['<', '>']), &mut names.map(|it| self.text(it)).zip(values))
            }
            Kind::HashTable => {
                let entries = hash_table::entries(&self.machine.runtime.heap, object).into_iter();
                row("hash table", &mut entries.map(|(key, value)| (self.text(key), value)))
            }
            Kind::Stream if object.len() == stream::LAZY => named("stream", &[("lazy", 0)]),
            Kind::Stream if object.len() > stream::LAZY => {
                named("stream", &[("first", 0), ("rest", 1)])
            }
            Kind::Box => named("box", &[("value", 0)]),
            Kind::Parameter => named("parameter", &[("value", parameter::VALUE)]),
            Kind::Environment => named("environment", &[("frame", 1)]),
            Kind::Condition => named(
                "error",
                &[("message", condition::MESSAGE), ("irritants", condition::IRRITANTS)],
            ),
            _ => None,
        }
    }
}

//! Turning values into items. Each object is drawn once, where it is first reached.

use substep_machine::{Closure, Environment};
use substep_runtime::{Kind, Value};

use crate::figure::{Content, Field, Id, Shape};
use crate::gather::Gatherer;
use crate::label::frame_name;
use crate::objects::{
    MOST_COUNTED, Row, delayed, halves, is_header, is_link, links, resolve, successor,
};
use crate::rank::{self, Lead, Thing};

/// Data is not drawn inside data more deeply than this.
pub const DEEPEST: usize = 64;
const MOST_CELLS: usize = 10;
const MOST_CELLS_IN_ALL: usize = 200;

impl Gatherer<'_> {
    /// What stands for a value in a binding or a cell. New data hangs beneath `holder`.
    pub fn content(&mut self, value: Value, holder: Id, key: String, depth: usize) -> Content {
        let (value, subject) = (resolve(value), self.subject);
        if let Some(&id) = self.drawn.get(&value) {
            return Content::Pointer(id);
        } else if value.is_null() {
            return Content::EmptyList;
        } else if !subject.is_drawable(value) {
            return Content::Text(subject.text(value));
        } else if !self.is_open(Thing::Object(value), Lead::Object(value, 0), &key)
            || depth > DEEPEST
        {
            return Content::Closed { label: subject.label(value), key };
        }
        let id = match Closure::of(value) {
            Some(closure) => self.procedure(value, closure),
            None => {
                let id = self.figure.items.len();
                self.figure.items[holder].beneath.push(id);
                let most =
                    if subject.options.budget.is_some() { MOST_CELLS } else { MOST_CELLS_IN_ALL };
                match subject.row(value, most) {
                    Some(row) => self.cells(value, row, &key, depth),
                    None if subject.options.trees && halves(value).is_some() => {
                        self.reserve(value, key.clone());
                        self.figure.items[id].shape = Shape::Tree(self.tree(value));
                    }
                    None => self.list(value, &key, depth),
                }
                id
            }
        };
        self.figure.items[id].closer = Some(key);
        Content::Pointer(id)
    }

    /// An item whose shape is filled in later, so that its parts can already point back at it.
    fn reserve(&mut self, value: Value, key: String) -> Id {
        let id = self.figure.add(key, Some(value), Shape::Sheet);
        self.figure.items[id].is_changed = !self.subject.options.is_at_end
            && rank::mutated(self.subject.machine).any(|it| it == value);
        self.drawn.insert(value, id);
        id
    }

    /// A procedure hangs beneath its environment, whatever holds it. Its code hangs beneath the
    /// first procedure that has it.
    fn procedure(&mut self, value: Value, closure: Closure) -> Id {
        let (machine, frame) = (self.subject.machine, self.frame(closure.environment));
        let place = machine.expander.tree()[closure.code].span.start;
        let id = self.reserve(value, format!("{}.λ{place}", self.figure.items[frame].key));
        self.figure.items[frame].beneath.push(id);
        let code = match self.codes.get(&closure.code) {
            None => self.code(id, closure),
            // A body of definitions gives each of its frames several procedures, and pointers from
            // them all would cross.
            Some(&(_, first)) if closure.lambda(machine.expander.tree()).name.is_some() => {
                let lines = vec!["code as for".to_owned(), self.subject.label(first)];
                self.hang(id, format!("code{place}"), Shape::Code { lines, is_whole: true })
            }
            Some(&(code, _)) => code,
        };
        self.codes.entry(closure.code).or_insert((code, value));
        let parts = [code, frame].map(Content::Pointer);
        self.figure.items[id].shape = Shape::Procedure { parts };
        id
    }

    fn code(&mut self, procedure: Id, closure: Closure) -> Id {
        let machine = self.subject.machine;
        let key = format!("code{}", machine.expander.tree()[closure.code].span.start);
        let is_whole = self.is_open(Thing::Code(closure.code), Lead::Code(closure.code), &key);
        let lines = self.subject.codes.procedure(machine, closure, is_whole);
        let id = self.hang(procedure, key.clone(), Shape::Code { lines, is_whole });
        self.figure.items[id].closer = is_whole.then_some(key);
        id
    }

    fn hang(&mut self, holder: Id, key: String, shape: Shape) -> Id {
        let id = self.figure.add(key, None, shape);
        self.figure.items[holder].beneath.push(id);
        id
    }

    /// The whole spine of a list or a stream is laid down before its elements.
    fn list(&mut self, first: Value, key: &str, depth: usize) {
        let (mut spine, mut last, mut next) = (Vec::new(), None, Some(first));
        // A key says how far along the list a link is, so that opening a gap changes no other.
        let mut place = 0;
        while let Some(link) = next.filter(|&it| is_link(it) && !self.drawn.contains_key(&it)) {
            let key = format!("{key}/{place}");
            let id = if place == 0 || self.is_open(Thing::Object(link), Lead::Object(link, 0), &key)
            {
                let id = self.reserve(link, key);
                spine.push((id, link));
                (next, place) = (successor(link).filter(|_| !is_header(link)), place + 1);
                id
            } else {
                let (id, skipped, end) = self.gap(link, key);
                (next, place) = (end, place + skipped);
                id
            };
            if let Some(before) = last.replace(id) {
                self.figure.items[before].beside = Some(id);
            }
        }
        for (id, link) in spine {
            self.figure.items[id].shape = self.link(id, link, depth);
        }
    }

    /// An item for the links from here to the next that is drawn, with their number and that next.
    fn gap(&mut self, from: Value, key: String) -> (Id, usize, Option<Value>) {
        let is_shown =
            |it: &Value| self.drawn.contains_key(it) || self.is_chosen(Thing::Object(*it));
        let rest = links(from).skip(1).take_while(|it| !is_shown(it));
        let skipped: Vec<Value> = [from].into_iter().chain(rest).collect();
        let end = skipped.last().and_then(|&last| successor(last)).filter(is_shown);
        let count = match skipped.iter().filter(|&&it| halves(it).is_some()).count() {
            _ if skipped.len() == MOST_COUNTED => "many more".to_owned(),
            0 => "promise".to_owned(),
            pairs => format!("{pairs} more"),
        };
        let id = self.figure.items.len();
        let next = end.map(|end| self.drawn.get(&end).copied().unwrap_or(id + 1));
        let next =
            next.filter(|_| end.is_some_and(|end| is_link(end) || self.drawn.contains_key(&end)));
        (
            self.figure.add(key, None, Shape::Gap { text: format!("… {count}"), next }),
            skipped.len(),
            end,
        )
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
            (_, None) => self.promise(link, format!("{key}e")),
        }
    }

    fn promise(&mut self, value: Value, key: String) -> Shape {
        let (machine, nothing) = (self.subject.machine, Content::Text(String::new()));
        let (code, content) = match delayed(machine, value) {
            Some((code, environment)) if !machine.expander.tree()[code].library => {
                (self.subject.codes.promise(machine, code), self.environment(environment, key))
            }
            Some((code, _)) => {
                let maker = machine.expander.enclosing_procedure(code);
                (
                    vec![format!("the rest of {}", maker.map_or("it", |it| it.unqualified()))],
                    nothing,
                )
            }
            None => (Vec::new(), nothing),
        };
        Shape::Promise { code: Some(code), content }
    }

    fn environment(&mut self, environment: Environment, key: String) -> Content {
        let is_open = environment == Environment::GLOBAL
            || self.is_open(Thing::Frame(environment.stamp()), Lead::Frame(environment), &key);
        match is_open {
            true => Content::Pointer(self.frame(environment)),
            false => Content::Closed { label: frame_name(environment), key },
        }
    }

    fn cells(&mut self, value: Value, Row { title, fields, count }: Row, key: &str, depth: usize) {
        let (id, shown) = (self.reserve(value, key.to_owned()), fields.len());
        let mut cells = Vec::new();
        for (index, (name, field)) in fields.into_iter().enumerate() {
            let key = format!("{key}/{index}");
            let content = match value.is(Kind::Environment) {
                true => self.environment(Environment(field), key),
                false => self.content(field, id, key, depth + 1),
            };
            cells.push(Field::new(name, content));
        }
        if count > shown {
            cells.push(Field::new("", Content::Text(format!("… {} more", count - shown))));
        }
        self.figure.items[id].shape = Shape::Cells { title: Some(title), cells };
    }
}

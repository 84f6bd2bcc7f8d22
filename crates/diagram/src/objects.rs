//! What values are made of, as far as a diagram is concerned.

use rustc_hash::FxHashSet;
use substep_expander::tree::{GlobalId, NodeId};
use substep_machine::{Closure, Environment, Machine, Thunk};
use substep_runtime::layout::{condition, parameter, promise, record, record_type, stream};
use substep_runtime::promise::representative;
use substep_runtime::{Kind, Symbol, Value, hash_table};
use substep_stepper::{Variable, variable_name};

use crate::{DiagramOptions, Subject};

/// With more top-level procedures than this, they are only named.
const MOST_TOP_PROCEDURES: usize = 4;
/// A list is not followed further than this.
pub const MOST_COUNTED: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Binding {
    pub name: Symbol,
    pub variable: Variable,
    pub value: Value,
}

/// An object that is drawn as a row of cells.
pub struct Row {
    pub title: String,
    /// The first of its `count` fields, each with its caption.
    pub fields: Vec<(String, Value)>,
    pub count: usize,
}

/// The car and the cdr of a pair, or of one of Racket's mutable pairs.
pub fn halves(value: Value) -> Option<(Value, Value)> {
    let mutable = || value.as_kind(Kind::MutablePair).map(|pair| (pair.get(0), pair.get(1)));
    value.as_pair().map(|pair| (pair.car(), pair.cdr())).or_else(mutable)
}

/// What follows a value in a list or a stream.
pub fn successor(value: Value) -> Option<Value> {
    let forced =
        value.as_kind(Kind::Promise).filter(|it| it.get(promise::STATE) == promise::FORCED);
    let next = halves(value).map(|(_, cdr)| cdr).or(forced.map(|it| it.get(promise::CONTENT)));
    next.map(resolve)
}

/// A promise that has been merged into another is drawn as that one, and a parameter passed by
/// need as its value, once it has one.
pub fn resolve(value: Value) -> Value {
    let value = Thunk::of(value).and_then(Thunk::value).unwrap_or(value);
    value.as_kind(Kind::Promise).map_or(value, |promise| representative(promise).into())
}

/// Whether a value can be part of the spine of a list or a stream.
pub fn is_link(value: Value) -> bool {
    halves(value).is_some() || value.is(Kind::Promise) || value.is(Kind::Thunk)
}

pub fn links(first: Value) -> impl Iterator<Item = Value> {
    let all = std::iter::successors(Some(first), |&value| successor(value));
    all.take_while(|&value| is_link(value)).take(MOST_COUNTED)
}

/// Whether a pair points at the front and at a later part of one list, as a queue does. It then
/// belongs above that list, not in front of the later part.
pub fn is_header(value: Value) -> bool {
    halves(value).is_some_and(|(car, cdr)| {
        halves(cdr).is_some() && links(car).take_while(|&it| it != value).any(|it| it == cdr)
    })
}

/// The code that a promise or an unevaluated operand will run, and its environment.
pub fn delayed(machine: &Machine, value: Value) -> Option<(NodeId, Environment)> {
    if let Some(operand) = Thunk::of(value) {
        return Some((operand.code(), operand.environment()));
    }
    let thunk = Closure::of(value.as_kind(Kind::Promise)?.get(promise::CONTENT))?;
    Some((thunk.lambda(machine.expander.tree()).clauses.first()?.body, thunk.environment))
}

/// The variables of a frame. As in the book, a name is not there until its definition has run.
pub fn bindings(machine: &Machine, frame: Environment) -> Vec<Binding> {
    let tree = machine.expander.tree();
    let local = |index| Binding {
        name: variable_name(machine, frame, index),
        variable: Variable::Local { frame: frame.stamp(), index },
        value: frame.get(index),
    };
    let global = |(name, id): (Symbol, GlobalId)| Binding {
        name,
        variable: Variable::Global(name),
        value: tree[id].slot.get(),
    };
    let mut all: Vec<Binding> = match frame {
        Environment::GLOBAL => (machine.expander.user_globals())
            .filter(|&(_, id)| !machine.is_built_in(id))
            .map(global)
            .collect(),
        _ => (0..tree[frame.scope()].variables.len() as u32).map(local).collect(),
    };
    all.retain(|binding| binding.value != Value::UNASSIGNED);
    all
}

/// The top-level procedures that are not worth drawing: those of record types, which have no code,
/// and all plain ones if there are many.
pub fn named_only(
    machine: &Machine,
    globals: &[Binding],
    options: DiagramOptions,
) -> FxHashSet<Value> {
    let is_plain = |binding: &&Binding| {
        Closure::of(binding.value).is_some_and(|it| {
            it.environment == Environment::GLOBAL
                && it.lambda(machine.expander.tree()).name == Some(binding.name)
                && options.show.iter().all(|&(_, shown)| shown != binding.variable)
        })
    };
    let are_many = globals.iter().filter(is_plain).count() > MOST_TOP_PROCEDURES;
    let hides = are_many && !options.all_procedures && options.budget.is_some();
    let is_hidden = |binding: &&Binding| {
        hides && is_plain(binding)
            || binding.value.is(Kind::RecordType)
            || binding.value.is(Kind::RecordProcedure)
    };
    globals.iter().filter(is_hidden).map(|binding| binding.value).collect()
}

impl Subject<'_> {
    /// Whether a value can be an item of its own, rather than text in whatever holds it.
    pub fn is_drawable(&self, value: Value) -> bool {
        match Closure::of(value) {
            Some(closure) => {
                let tree = self.machine.expander.tree();
                !tree[closure.code].library && !self.named_only.contains(&value)
            }
            None => is_link(value) || self.row(value, 0).is_some(),
        }
    }

    /// With at most `most` fields, or one more if that is all of them.
    pub fn row(&self, value: Value, most: usize) -> Option<Row> {
        let object = value.as_object()?;
        let row = |title: &str, fields: &mut dyn ExactSizeIterator<Item = (String, Value)>| {
            let count = fields.len();
            let fields = fields.take(if count > most + 1 { most } else { count }).collect();
            Some(Row { title: title.to_owned(), fields, count })
        };
        let named = |title, fields: &[(&str, usize)]| {
            let field = |&(name, index): &(&str, usize)| (name.to_owned(), object.get(index));
            row(title, &mut fields.iter().map(field))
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

//! Each primitive is tried on every short row of sample arguments, to see that it does no more than
//! its entry says. The stepper believes the entries, so one that says too little makes wrong steps.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use std::cell::Cell;
use std::io;
use std::path::Path;
use std::rc::Rc;

use super::*;
use crate::hash_table::{Equivalence, Table};
use crate::host::{Sink, Transcript};
use crate::layout::promise::{DELAYED, FORCED};
use crate::{Host, Kind, Settings, Symbol, printer, record};

/// A name that no primitive has any reason to know.
const UNHEARD_OF: &str = "zork";
const MOST_ARGUMENTS: usize = 3;

/// Counts the questions that it is asked.
#[derive(Clone)]
struct Questions(Rc<Cell<usize>>);

impl Questions {
    fn asked<T>(&self, answer: T) -> T {
        self.0.update(|count| count + 1);
        answer
    }

    fn host(&self, printed: &Transcript) -> Host {
        let ([printer, reader, timer], mut output) =
            ([(); 3].map(|()| self.clone()), printed.host());
        Host {
            output: Box::new(move |bytes: &[u8]| {
                printer.asked(output.write(Sink::Output, bytes)).unwrap()
            }),
            input: Box::new(move || reader.asked(Ok(Some(format!("{UNHEARD_OF}\n"))))),
            files: Box::new(self.clone()),
            clock: Box::new(move || timer.asked(0.0)),
            ..Host::default()
        }
    }
}

impl crate::host::Files for Questions {
    fn read(&mut self, _: &Path) -> io::Result<Vec<u8>> {
        self.asked(Err(io::ErrorKind::NotFound.into()))
    }

    fn exists(&mut self, _: &Path) -> bool {
        self.asked(false)
    }
}

/// What an argument is. The *subject* is an object of the type that is being tried.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Sample {
    Subject,
    ListOfSubjects,
    VectorOfSubjects,
    /// An association list with subjects for keys.
    Entries,
    Zero,
    One,
    Character,
}

use Sample::*;

const SAMPLES: [Sample; 7] =
    [Subject, ListOfSubjects, VectorOfSubjects, Entries, Zero, One, Character];

struct Bench {
    runtime: Runtime,
    printed: Transcript,
    questions: Rc<Cell<usize>>,
    record_type: Value,
}

/// What could be seen of one call.
struct Trial {
    /// The result and the output. Whether there was an error counts, and its words do not.
    seen: Option<String>,
    /// The types of the objects among the arguments that now hold something else.
    changed: Types,
    made_symbol: bool,
    asked_world: bool,
}

impl Bench {
    fn new() -> Bench {
        let (printed, questions) = (Transcript::default(), Rc::new(Cell::new(0)));
        let settings = Settings { stress: false, ..Settings::default() };
        let mut runtime =
            unsafe { Runtime::new(settings, Questions(questions.clone()).host(&printed)) };
        let fields = runtime.heap.list(&[Symbol::new("x").into()]);
        let description = runtime.heap.list(&[Symbol::new("point").into(), fields]);
        let record_type = record::make_type(&mut runtime.heap, description).into();
        Bench { runtime, printed, questions, record_type }
    }

    fn subject(&mut self, of: Types) -> Value {
        let (heap, digits) = (&mut self.runtime.heap, [3, 2].map(Value::fixnum));
        match of {
            Types::PAIR => heap.list(&digits),
            Types::VECTOR => heap.object(Kind::Vector, &digits).into(),
            Types::STRING => heap.string(UNHEARD_OF),
            Types::BYTEVECTOR => heap.bytevector(&[3, 2]),
            Types::PROCEDURE => heap.object(Kind::Closure, &[Value::FALSE; 3]).into(),
            Types::RECORD => heap.object(Kind::Record, &[self.record_type, digits[0]]).into(),
            Types::NUMBER => heap.object(Kind::Ratio, &digits).into(),
            _ => unreachable!("there is no sample of {of:?}"),
        }
    }

    /// With `shared`, every subject is that one object. Otherwise each is a copy.
    fn argument(&mut self, sample: Sample, of: Types, shared: Option<Value>) -> Value {
        let mut subjects = || [(); 2].map(|()| shared.unwrap_or_else(|| self.subject(of)));
        match sample {
            Subject => subjects()[0],
            ListOfSubjects => {
                let subjects = subjects();
                self.runtime.heap.list(&subjects)
            }
            VectorOfSubjects => {
                let subjects = subjects();
                self.runtime.heap.object(Kind::Vector, &subjects).into()
            }
            Entries => {
                let entries = subjects().map(|key| self.runtime.heap.cons(key, Value::TRUE));
                self.runtime.heap.list(&entries)
            }
            Zero => Value::fixnum(0),
            One => Value::fixnum(1),
            Character => Value::from('c'),
        }
    }

    /// Each object that the arguments hold, with its own content.
    fn contents(&self, objects: &[Value]) -> Vec<Vec<u64>> {
        let heap = &self.runtime.heap;
        let content = |&value: &Value| match value.as_object() {
            Some(it) if it.kind() == Kind::String => {
                heap.characters(it).iter().map(|&character| character.into()).collect()
            }
            Some(it) if it.kind() == Kind::Bytevector => {
                heap.bytes(it).iter().map(|&byte| byte.into()).collect()
            }
            _ => parts(value).iter().map(|part| part.bits()).collect(),
        };
        objects.iter().map(content).collect()
    }

    fn call(&mut self, run: Function, row: &[Sample], of: Types, is_shared: bool) -> Trial {
        let shared = is_shared.then(|| self.subject(of));
        let arguments: Vec<Value> = row.iter().map(|&it| self.argument(it, of, shared)).collect();
        let objects = reachable(&arguments);
        let (before, questions) = (self.contents(&objects), self.questions.get());
        let result = run(&mut self.runtime, &arguments).ok();
        let after = self.contents(&objects);
        let changed = (0..objects.len()).filter(|&nth| before[nth] != after[nth]);
        let is_new_name = |it: &Value| it.as_symbol() == Some(Symbol::new(UNHEARD_OF));
        let text = result.map(|result| self.text(result));
        let output = self.printed.take();
        Trial {
            seen: text.map(|text| text + &output),
            changed: changed.map(|nth| Types::of(objects[nth])).collect(),
            made_symbol: reachable(result.as_slice()).iter().any(is_new_name),
            asked_world: self.questions.get() > questions,
        }
    }

    /// A table shows what it makes of keys only when it is given some.
    fn text(&mut self, result: Value) -> String {
        let count = Table::from_value(result).map(|table| table.count());
        format!("{} {count:?}", printer::write(&self.runtime, result))
    }
}

fn parts(value: Value) -> Vec<Value> {
    let pair = value.as_pair().map(|pair| vec![pair.car(), pair.cdr()]);
    let object = value.as_object().filter(|it| matches!(it.kind(), Kind::Vector | Kind::Record));
    pair.or_else(|| object.map(|it| it.fields().collect())).unwrap_or_default()
}

fn reachable(roots: &[Value]) -> Vec<Value> {
    let (mut found, mut waiting) = (Vec::new(), roots.to_vec());
    while let Some(value) = waiting.pop() {
        if !found.contains(&value) {
            found.push(value);
            waiting.extend(parts(value));
        }
    }
    found
}

fn rows(primitive: &Primitive) -> Vec<Vec<Sample>> {
    let (mut rows, mut longest) = (vec![vec![]], vec![vec![]]);
    for _ in 0..primitive.most.min(MOST_ARGUMENTS.max(primitive.least)) {
        let longer = |row: &Vec<Sample>| SAMPLES.map(|sample| [row, &[sample][..]].concat());
        longest = longest.iter().flat_map(longer).collect();
        rows.extend(longest.iter().cloned());
    }
    rows.retain(|row| row.len() >= primitive.least);
    rows
}

/// The ways in which a primitive does more than its entry says.
fn understatements(primitive: &Primitive) -> Vec<String> {
    let (Action::Pure(run) | Action::Effect(run)) = primitive.action else { return Vec::new() };
    let is_pure = matches!(primitive.action, Action::Pure(_));
    let (mut found, mut bench) = (Vec::new(), Bench::new());
    for (of, row) in
        Types::all().iter().flat_map(|of| rows(primitive).into_iter().map(move |row| (of, row)))
    {
        let [shared, copied, again] = [true, false, false].map(|it| bench.call(run, &row, of, it));
        let mut check = |is_so: bool, what: String| {
            if is_so && !found.contains(&what) {
                found.push(what);
            }
        };
        let changed = shared.changed | copied.changed;
        check(!primitive.mutates.contains(changed), format!("changes {changed:?}"));
        // A primitive such as `gensym` gives something else each time, whatever it is given.
        let can_tell = shared.seen != copied.seen && copied.seen == again.seen;
        let may_tell = (primitive.compares | primitive.mutates).contains(of);
        check(
            can_tell && !may_tell && (is_pure || repeats(run, &row, of)),
            format!("compares {of:?}"),
        );
        check(shared.made_symbol && !primitive.makes_symbols, "makes symbols".to_owned());
        let has_effect = shared.asked_world || !changed.is_empty() || copied.seen != again.seen;
        check(is_pure && has_effect, "is not pure".to_owned());
    }
    // The library's `force` is made of private primitives, and the read-back knows it by name.
    if !primitive.sees_forcing
        && !primitive.name.starts_with("%promise")
        && sees_forcing(primitive, run)
    {
        found.push("sees forcing".to_owned());
    }
    found.into_iter().map(|what| format!("{} {what}", primitive.name)).collect()
}

/// Whether a primitive shows any difference between a promise that is forced and one that is not.
fn sees_forcing(primitive: &Primitive, run: Function) -> bool {
    let mut bench = Bench::new();
    let mut rows = rows(primitive).into_iter();
    rows.any(|row| {
        let [forced, delayed, again] = [FORCED, DELAYED, DELAYED].map(|state| {
            let heap = &mut bench.runtime.heap;
            let promise = heap.object(Kind::Promise, &[state, Value::fixnum(7)]).into();
            let argument = |&sample: &Sample| bench.argument(sample, Types::empty(), Some(promise));
            let arguments: Vec<Value> = row.iter().map(argument).collect();
            let result = run(&mut bench.runtime, &arguments).ok();
            // A result that holds the promise itself has seen nothing.
            let told = reachable(result.as_slice()).into_iter();
            let told = told.filter(|it| !it.is_pointer() || it.is(Kind::String));
            let told: Vec<_> = told.map(|it| printer::write(&bench.runtime, it)).collect();
            (told, bench.printed.take())
        });
        forced != delayed && delayed == again
    })
}

/// Whether the difference is still there when each call is the first of its run.
fn repeats(run: Function, row: &[Sample], of: Types) -> bool {
    Bench::new().call(run, row, of, true).seen != Bench::new().call(run, row, of, false).seen
}

#[test]
fn no_primitive_does_more_than_its_entry_says() {
    // Only the expander calls these, and they trust its descriptions of records.
    let trusts = |it: &Primitive| matches!(it.name, "%make-record-type" | "%record-procedure");
    let primitives = PrimitiveId::all().map(PrimitiveId::get).filter(|it| !trusts(it));
    let found: Vec<_> = primitives.flat_map(understatements).collect();
    let remedy =
        "add .comparing(…), .mutating(…), .making_symbols() or .seeing_forcing(), or use `effect`";
    assert!(found.is_empty(), "{found:#?}: {remedy}");
}

/// What a table can tell apart is settled when it is made.
#[test]
fn a_constructor_answers_for_what_its_tables_compare() {
    let mut bench = Bench::new();
    let mut constructors = 0;
    for primitive in PrimitiveId::all().map(PrimitiveId::get).filter(|it| it.least == 0) {
        let Action::Pure(run) = primitive.action else { continue };
        let Some(table) = run(&mut bench.runtime, &[]).ok().and_then(Table::from_value) else {
            continue;
        };
        constructors += 1;
        let needed = match table.equivalence() {
            Equivalence::Eq => Types::all(),
            Equivalence::Eqv => Types::OBJECTS,
            Equivalence::Equal => Types::OPAQUE,
            _ => Types::empty(),
        };
        assert!(primitive.compares.contains(needed), "{}", primitive.name);
    }
    assert!(constructors > 3);
}

#[test]
fn an_entry_that_says_too_little_is_found_out() {
    let stripped = |name: &str| {
        let Primitive { least, most, action, name, .. } = *PrimitiveId::named(name).unwrap().get();
        let (Action::Pure(run) | Action::Effect(run)) = action else { unreachable!() };
        understatements(&Primitive::pure(name, least, most, run)).join(", ")
    };
    assert!(stripped("assq").contains("compares Types(STRING)"));
    assert!(stripped("eq?").contains("compares Types(NUMBER)"));
    assert!(stripped("write-shared").contains("compares Types(VECTOR)"));
    assert!(stripped("bytevector-fill!").contains("changes Types(BYTEVECTOR)"));
    assert_eq!(stripped("string->symbol"), "string->symbol makes symbols");
    assert_eq!(stripped("real-time"), "real-time is not pure");
    assert_eq!(stripped("promise-forced?"), "promise-forced? sees forcing");
    assert_eq!(stripped("append"), "");
}

#[test]
fn no_two_primitives_share_a_name() {
    for id in PrimitiveId::all() {
        assert_eq!(PrimitiveId::named(id.get().name), Some(id), "{}", id.get().name);
    }
}

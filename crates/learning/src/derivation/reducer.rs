//! Reducing a term by handing it to the stepper and reading the state back.
//!
//! A term may have variables with no value: the `x` of `(car (cons x y))`, or the parameter of a
//! `lambda` that is being reduced inside. Each is defined as a procedure that is never called, so
//! the machine passes it around and the read-back writes it by name.

#![allow(unsafe_code)]

use rustc_hash::{FxHashMap, FxHashSet};
use substep_machine::{Change, Closure, Machine};
use substep_runtime::source::Program;
use substep_runtime::{Datum, Dialect, Kind as Type, Runtime, Symbol, Value};
use substep_stepper::{Detail, Event, Filter, Repetitions, Stepper, pending_frames};

use super::term::{Kind, Reader, Term};
use super::{MOST_STEPS, Setting, Source};

/// A form of the program is given up after this many steps.
const MOST_STEPS_OF_A_FORM: u64 = 1_000_000;
const STEPS_AT_ONCE: u64 = 10_000;
/// So many of the first steps of a term are watched for a loop.
const STEPS_WATCHED: u64 = 400;

/// A recursion is not followed further than this, since it has most likely run away.
const DEEPEST: usize = 2000;

/// Starts the name that stands for a call of a variable with no value.
const HIDDEN: &str = "call!";

/// Something to evaluate for its effect on the global variables.
#[derive(Clone, PartialEq)]
pub enum Load {
    /// By its place in the program.
    Form(usize),
    Text(String),
}

#[derive(Clone)]
pub enum Outcome {
    Term(Term),
    /// There is no further step: the term is a value, fails, or loops for ever.
    Stuck,
    /// It has finished with no value to show, as a call of `display` does.
    NoValue,
    Unknown,
}

pub struct Reducer {
    stepper: Stepper,
    pub forms: Vec<Datum>,
    /// How many of the judge's loads it has made.
    pub loaded: usize,
    /// The names that stand for no value in particular.
    opaque: FxHashSet<Symbol>,
    /// The calls of those that the current form has had replaced by such a name.
    hidden: Vec<Term>,
    has_unknown_name: bool,
    /// Whether a step has changed a variable or an object since this was last cleared.
    pub has_changed_state: bool,
    /// Likewise, whether a term has failed.
    pub has_failed: bool,
    pub steps_left: u64,
    /// How many steps came before the current term's, and what shows if that goes round in a circle.
    started_at: u64,
    repetitions: Repetitions,
    /// What is known of reducing each term, and whether that failed.
    known: FxHashMap<(String, bool), (Outcome, bool)>,
}

impl Reducer {
    pub fn new(setting: &Setting, program: &Source, is_lazy: bool) -> Reducer {
        // SAFETY: a reducer keeps terms, and no value.
        let mut runtime = unsafe { Runtime::new(setting.in_order(is_lazy), (setting.host)()) };
        let source = runtime.sources.add(&program.name, program.path.clone(), &program.text);
        let forms = Program::read(&mut runtime, source).forms;
        runtime.settings.prints_values = false;
        Reducer {
            stepper: Stepper::new(runtime),
            forms,
            loaded: 0,
            opaque: FxHashSet::default(),
            hidden: Vec::new(),
            has_unknown_name: false,
            has_changed_state: false,
            has_failed: false,
            steps_left: MOST_STEPS,
            started_at: 0,
            repetitions: Repetitions::default(),
            known: FxHashMap::default(),
        }
    }

    pub fn machine(&self) -> &Machine {
        self.stepper.state()
    }

    /// A form that fails or takes too long costs only itself.
    pub fn load(&mut self, load: &Load) {
        match load {
            Load::Form(index) => self.add(self.forms[*index].clone()),
            Load::Text(text) => self.add_text(text),
        }
        for _ in 0..MOST_STEPS_OF_A_FORM / STEPS_AT_ONCE {
            let before = self.stepper.steps();
            let is_paused =
                matches!(self.run(STEPS_AT_ONCE), Event::End) && self.stepper.steps() > before;
            if !is_paused || self.machine().frames().len() > 10 * DEEPEST {
                break;
            }
        }
        self.known.clear();
    }

    fn add(&mut self, form: Datum) {
        self.stepper.drop_forms();
        self.stepper.add_forms(vec![form]);
    }

    fn add_text(&mut self, text: &str) {
        let runtime = &mut self.stepper.machine().runtime;
        let source = runtime.sources.add("step", None, text);
        match Program::fragment(runtime, source).forms.pop() {
            Some(form) => self.add(form),
            None => self.stepper.drop_forms(),
        }
    }

    fn run(&mut self, steps: u64) -> Event {
        let until = Some(self.stepper.steps() + steps);
        // SAFETY: a reducer keeps terms, and no value.
        unsafe { self.stepper.advance(&Filter { none: true, until, ..Filter::default() }) }
    }

    /// The value of a global. It is good until the machine next runs.
    pub fn value_of(&self, name: Symbol) -> Option<Value> {
        let expander = &self.machine().expander;
        let value = expander.tree()[expander.user_global(name)?].slot.get();
        Some(value).filter(|&it| !it.is_missing() && !self.is_opaque(it))
    }

    fn is_opaque(&self, value: Value) -> bool {
        let lambda = Closure::of(value).map(|it| it.lambda(self.machine().expander.tree()));
        lambda.is_some_and(|it| {
            it.clauses[0].rest && it.name.is_some_and(|name| self.opaque.contains(&name))
        })
    }

    pub fn knows(&self, name: Symbol) -> bool {
        let expander = &self.machine().expander;
        let is_syntax = matches!(name.name(), "else" | "=>" | ".");
        is_syntax
            || self.value_of(name).is_some()
            || expander.is_built_in(name)
            || self.machine().runtime.settings.dialect == Dialect::Racket
                && substep_library::exports::has("racket", name.name())
            || expander.is_keyword(name)
    }

    /// Whether an operator is one of the program's own procedures.
    pub fn is_compound(&self, operator: &Term) -> bool {
        let closure = operator.name().and_then(|name| Closure::of(self.value_of(name)?));
        operator.is_lambda()
            || closure.is_some_and(|it| !self.machine().expander.tree()[it.code].library)
    }

    /// Whether a term is a call of a variable that has no value, which can never be carried out.
    fn is_neutral(&self, term: &Term) -> bool {
        term.parts().first().is_some_and(|operator| match operator.kind() {
            Kind::Local(_) => true,
            _ => self.is_neutral(operator),
        })
    }

    /// Makes a term the current form, and takes its first step, which only starts it.
    pub fn start(&mut self, term: &Term) -> bool {
        let mut hidden = Vec::new();
        let term = term.replaced(&mut |part| match part {
            _ if part.is_lambda() || part.is_quoted() => Some(part.clone()),
            _ if self.is_neutral(part) && !binds_any_of(term, part) => {
                hidden.push(part.clone());
                Some(Term::atom(&format!("{HIDDEN}{}", hidden.len() - 1)))
            }
            _ => None,
        });
        self.hidden = hidden;
        let is_unknown = |name: Symbol| !self.knows(name) && !name.name().starts_with(HIDDEN);
        self.has_unknown_name = term.within().filter_map(Term::name).any(is_unknown);
        for part in term.within() {
            let name = match part.kind() {
                Kind::Local(it) if !binds_any_of(&term, part) => Some(Symbol::new(&it.numbered())),
                _ => part.name().filter(|&name| !self.knows(name)),
            };
            if let Some(name) = name.filter(|&name| self.opaque.insert(name)) {
                self.add_text(&format!("(define ({name} . rest) rest)"));
                self.run(1);
            }
        }
        self.add_text(&term.numbered());
        self.started_at = self.stepper.steps();
        // SAFETY: a reducer keeps terms, and no value.
        let has_started =
            matches!(unsafe { self.stepper.advance(&Filter::default()) }, Event::Step { .. });
        self.has_failed |= !has_started;
        has_started
    }

    /// Takes one step, and says whether there was one. `None` if that cannot be known, since a
    /// variable with no value is needed, or the steps have run out.
    pub fn step(&mut self) -> Option<bool> {
        let call = self.machine().application();
        let needs_value = call.iter().any(|&it| self.is_opaque(it));
        if self.steps_left == 0
            || self.is_too_deep()
            || call.first().is_some_and(|&it| self.is_opaque(it))
        {
            return None;
        }
        self.steps_left -= 1;
        let (machine, taken) = (self.stepper.state(), self.stepper.steps() - self.started_at);
        if taken < 2 {
            self.repetitions = Repetitions::default();
        } else if taken < STEPS_WATCHED && self.repetitions.look(machine, taken).is_some() {
            return Some(false);
        }
        // SAFETY: a reducer keeps terms, and no value.
        let event = unsafe { self.stepper.advance(&Filter::default()) };
        self.has_changed_state |=
            self.machine().changes().latest.iter().any(|change| match change {
                Change::Mutated(object) => !object.is(Type::Promise) && !object.is(Type::Port),
                other => matches!(other, Change::Assigned(_)),
            });
        self.has_failed |= matches!(event, Event::Error { .. }) && !needs_value;
        match event {
            Event::Error { error, .. }
                if needs_value || error.kind == substep_runtime::ErrorKind::Limit =>
            {
                None
            }
            event => Some(matches!(event, Event::Step { .. })),
        }
    }

    fn is_too_deep(&self) -> bool {
        self.machine().frames().len() > DEEPEST
    }

    /// The current state, unless it has no value to show.
    pub fn state(&self, reader: &Reader) -> Option<Term> {
        match self.outcome(reader) {
            Outcome::Term(term) => Some(term),
            _ => None,
        }
    }

    /// The same, or why the state is no term.
    fn outcome(&self, reader: &Reader) -> Outcome {
        let snapshot = self.stepper.snapshot(Detail::Full);
        if snapshot.has_no_value {
            return Outcome::NoValue;
        }
        let restore = |part: &Term| {
            self.hidden.get(part.word()?.strip_prefix(HIDDEN)?.parse::<usize>().ok()?).cloned()
        };
        let term = reader.read(snapshot.expression.line(), 0);
        term.map_or(Outcome::Unknown, |term| {
            Outcome::Term(term.replaced(&mut |part| restore(part)))
        })
    }

    /// The term once its outermost redex has been reduced, or if `to_the_end`, its value.
    pub fn reduce(&mut self, term: &Term, to_the_end: bool, reader: &Reader) -> Outcome {
        let key = (term.numbered(), to_the_end);
        let (had_failed, steps) = (std::mem::take(&mut self.has_failed), self.steps_left);
        if let Some((outcome, has_failed)) = self.known.get(&key) {
            self.has_failed = had_failed || *has_failed;
            return outcome.clone();
        }
        let outcome = match term.name().and_then(|name| self.value_of(name).map(|it| (name, it))) {
            _ if term.is_lambda()
                || self.is_neutral(term)
                || matches!(term.kind(), Kind::Local(_)) =>
            {
                Outcome::Stuck
            }
            Some((name, value)) if value.is_procedure() => self.unfold(name, reader),
            _ if !self.start(term) => Outcome::Stuck,
            _ if to_the_end => self.finish(reader),
            _ => self.contract(&term.to_string(), reader),
        };
        if (steps > MOST_STEPS / 2 || self.steps_left > 0) && !self.has_changed_state {
            self.known.insert(key, (outcome.clone(), self.has_failed));
        }
        self.has_failed |= had_failed;
        outcome
    }

    fn contract(&mut self, before: &str, reader: &Reader) -> Outcome {
        for _ in 0..3 {
            loop {
                let is_outermost = pending_frames(self.machine()).len() == 0;
                match self.step() {
                    Some(true) if !is_outermost => {}
                    Some(false) => return Outcome::Stuck,
                    None if self.steps_left == 0 || self.is_too_deep() => return Outcome::Unknown,
                    // A variable with no value is in the way, but the steps so far may help.
                    None => {
                        let state = self.state(reader).filter(|it| it.to_string() != before);
                        return state.map_or(self.blocked(), Outcome::Term);
                    }
                    Some(true) => break,
                }
            }
            match self.outcome(reader) {
                // Building a value may leave its text as it was.
                Outcome::Term(state) if state.to_string() == before => {}
                outcome => return outcome,
            }
        }
        Outcome::Stuck
    }

    fn finish(&mut self, reader: &Reader) -> Outcome {
        loop {
            let is_over = self.machine().place().is_none();
            match if is_over { Some(false) } else { self.step() } {
                Some(true) => {}
                Some(false) if is_over => return self.outcome(reader),
                Some(false) => return Outcome::Stuck,
                None if self.steps_left == 0 || self.is_too_deep() => return Outcome::Unknown,
                None => return self.blocked(),
            }
        }
    }

    /// What it means that a variable with no value is needed. If it is a parameter, the term is
    /// reduced as far as it can be. Any other name may stand for something that the writer knows.
    fn blocked(&self) -> Outcome {
        if self.has_unknown_name { Outcome::Unknown } else { Outcome::Stuck }
    }

    /// The `lambda` that a procedure's name stands for.
    fn unfold(&mut self, name: Symbol, reader: &Reader) -> Outcome {
        if !self.start(&Term::list(vec![Term::atom("values"), Term::atom(name.name())])) {
            return Outcome::Unknown;
        }
        let snapshot = self.stepper.snapshot(Detail::Full);
        let definition = snapshot.definitions.iter().find(|it| it.name == name.name());
        let Some(definition) = definition.and_then(|it| reader.read(it.text.line(), 0)) else {
            return Outcome::Stuck;
        };
        match definition.parts() {
            [_, call, body @ ..] if let [_, parameters @ ..] = call.parts() => {
                let start = [Term::atom("lambda"), Term::list(parameters.to_vec())];
                Outcome::Term(Term::list([&start, body].concat()))
            }
            [_, _, value] => Outcome::Term(value.clone()),
            _ => Outcome::Unknown,
        }
    }
}

/// Whether a variable in a part of a term is bound within the term, but outside that part.
fn binds_any_of(term: &Term, part: &Term) -> bool {
    let binds = |within: &Term, wanted| {
        within.within().any(|it| matches!(*it.kind(), Kind::Binder(it) if it == wanted))
    };
    part.within()
        .any(|it| matches!(*it.kind(), Kind::Local(it) if binds(term, it) && !binds(part, it)))
}

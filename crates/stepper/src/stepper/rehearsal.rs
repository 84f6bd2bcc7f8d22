//! Running a program once in advance, to learn whether copies will do for the lists that it quotes.
//!
//! A program that calls `set-car!` or `eq?` on pairs might do so on any pair, as far as its text can
//! tell. But an evaluator changes only its environments, and never the expressions that it is
//! given. Its steps are far easier to read with those written in place, as `'(* x x)`.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_machine::{Change, Machine, Progress};
use substep_runtime::datum::Datum;
use substep_runtime::host::Files;
use substep_runtime::{ErrorKind, Host, Runtime, Settings, Types, Value};

use super::{Lookahead, Stepper};
use crate::readback::Literals;

/// A longer or larger run is not followed to its end.
const MOST_STEPS: u64 = 500_000;
const MOST_BYTES: usize = 64 << 20;
/// The dry run also gives up if it is polled for interrupts this many times, as it is at
/// collections.
const MOST_POLLS: u32 = 200;

impl Lookahead for Stepper {
    fn leaves_quotations_alone(&self) -> bool {
        *self.leaves_quotations_alone.get_or_init(|| rehearse(&self.machine.runtime, &self.forms))
    }
}

/// Whether the forms run to their end without changing a quoted pair or comparing one by identity.
/// The answer is no if the run is long, or depends on anything but the texts that have been read.
fn rehearse(real: &Runtime, forms: &[Datum]) -> bool {
    let divergences = Rc::new(Divergences::default());
    let files = real.sources.iter().filter_map(|it| Some((it.path.clone()?, it.text.clone())));
    let (reading, mut polls) = (divergences.clone(), 0..MOST_POLLS);
    let host = Host {
        files: Box::new(KnownFiles(files.collect(), divergences.clone())),
        input: Box::new(move || {
            reading.asked_world.set(true);
            Ok(None)
        }),
        interrupted: Box::new(move || polls.next().is_none()),
        ..Host::default()
    };
    let max_heap = real.settings.max_heap.min(MOST_BYTES);
    let settings = Settings { max_heap, stress: false, ..real.settings.clone() };
    // SAFETY: the rehearsal owns its machine, and looks at its values afresh after each run.
    let mut machine = Machine::new(unsafe { Runtime::new(settings, host) });
    machine.runtime.sources.copy_texts(&real.sources);
    machine.expander.adopt_language(&machine.runtime.settings);
    machine.reserve_names(Vec::new());
    let mut rehearsal = Rehearsal { machine, literals: Default::default() };
    let is_harmless = match forms.iter().try_for_each(|form| rehearsal.follow(form)) {
        Ok(()) | Err(Stop::Failed(ErrorKind::Exit(_))) => true,
        Err(Stop::Failed(ErrorKind::Run | ErrorKind::Syntax)) => !divergences.missed_file.get(),
        Err(_) => false,
    };
    let runtime = &rehearsal.machine.runtime;
    is_harmless
        && !divergences.asked_world.get()
        && runtime.readings.count == 0
        && !runtime.depends_on_chance()
}

enum Stop {
    Failed(ErrorKind),
    TooLong,
    TouchedQuotation,
}

struct Rehearsal {
    machine: Machine,
    literals: Literals,
}

impl Rehearsal {
    fn follow(&mut self, form: &Datum) -> Result<(), Stop> {
        // SAFETY: the rehearsal owns its machine, and looks at its values afresh after each run.
        unsafe { self.machine.begin(form) }.map_err(|error| Stop::Failed(error.kind))?;
        // SAFETY: the rehearsal owns its machine, and looks at its values afresh after each run.
        let mut progress = unsafe { self.machine.run(0) };
        while let Progress::Paused = progress.map_err(|error| Stop::Failed(error.kind))? {
            if self.machine.steps() > MOST_STEPS {
                return Err(Stop::TooLong);
            }
            self.forbid_quotations(&compared_pairs(self.machine.application()))?;
            // SAFETY: the rehearsal owns its machine, and looks at its values afresh after each run.
            progress = unsafe { self.machine.run(1) };
            let changes = self.machine.changes();
            if changes.count - changes.count_before > changes.latest.len() as u64 {
                return Err(Stop::TooLong);
            }
            let mutated = |change: &Change| match *change {
                Change::Mutated(object) => Some(object),
                _ => None,
            };
            let objects: Vec<_> = changes.latest.iter().filter_map(mutated).collect();
            self.forbid_quotations(&objects)?;
        }
        Ok(())
    }

    fn forbid_quotations(&mut self, objects: &[Value]) -> Result<(), Stop> {
        match objects.iter().any(|&object| self.literals.contains(&self.machine, object)) {
            true => Err(Stop::TouchedQuotation),
            false => Ok(()),
        }
    }
}

/// The pairs whose identity may decide the value of a call. Beside a symbol or a number, as in
/// `(assq 'x pairs)`, a copy gives the same answer.
fn compared_pairs(call: &[Value]) -> Vec<Value> {
    let Some((procedure, arguments)) = call.split_first() else { return Vec::new() };
    let compares =
        procedure.as_primitive().is_some_and(|it| it.get().compares.contains(Types::PAIR));
    let objects = arguments.iter().filter(|it| it.is_pointer()).count();
    let may_matter = compares && (objects > 1 || arguments.len() == 1);
    arguments.iter().copied().filter(|it| may_matter && it.is_pair()).collect()
}

/// The ways in which the real run may differ from the rehearsal.
#[derive(Default)]
struct Divergences {
    asked_world: Cell<bool>,
    /// Looking for a file to load may miss, so this matters only if the run fails.
    missed_file: Cell<bool>,
}

/// The files that have been read already.
struct KnownFiles(FxHashMap<PathBuf, String>, Rc<Divergences>);

impl Files for KnownFiles {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let text = self.0.get(path);
        self.1.missed_file.update(|missed| missed || text.is_none());
        text.map(|text| text.clone().into_bytes()).ok_or(io::ErrorKind::NotFound.into())
    }

    fn exists(&mut self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    fn create(&mut self, _path: &Path, _append: bool) -> io::Result<u32> {
        self.1.asked_world.set(true);
        Err(io::ErrorKind::Unsupported.into())
    }
}

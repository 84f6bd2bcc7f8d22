//! Looking for the next or the previous step of some kind.

use std::ops::Range;

use substep_machine::Environment;
use substep_runtime::{Value, equivalence};
use substep_stepper::variable::{find_frame, read};
use substep_stepper::{Filter, Line, Variable};

use super::Outcome;
use super::run::Run;

/// How many steps are looked at before the front end gets a turn.
const STEPS_AT_ONCE: usize = 64;
const FIRST_WINDOW: u64 = 256;

#[derive(Clone)]
pub enum Search {
    /// A step that passes the filter's tests of number, rule and pattern.
    Step(Filter),
    /// A step whose next redex is on the line.
    Line(Line),
    /// A step that comes to one of these places from elsewhere, or by a call.
    Entry(Vec<Line>),
    /// A step that gives the variable its first value, or one that is not `eqv?` to the last.
    Change(Variable),
}

/// A search, as it follows the machine forward.
struct Watcher {
    search: Search,
    /// For a local variable: whether its frame has been made, and so has been looked for.
    has_looked: bool,
    /// For an entry: the place that the latest step was at, and how many frames had been made.
    latest: (Option<usize>, u32),
}

impl Watcher {
    fn new(search: Search) -> Watcher {
        Watcher { search, has_looked: false, latest: (None, 0) }
    }

    fn start(&mut self, run: &mut Run) {
        self.has_looked = false;
        run.keep([Environment::GLOBAL.0, Value::UNASSIGNED]);
        if let Search::Change(variable) = self.search {
            self.has_changed(run, variable);
        }
        self.has_entered(run);
    }

    /// Takes one step, or a part of one, and says whether it has come to a wanted step.
    fn step(&mut self, run: &mut Run) -> bool {
        run.run_towards(run.moment() + 1);
        run.save_if_wanted(u64::MAX);
        match &self.search {
            _ if run.is_within_step => false,
            Search::Step(filter) => run.stepper.is_shown_by(filter),
            Search::Line(line) => line.is_reached(&run.stepper),
            Search::Entry(_) => self.has_entered(run),
            &Search::Change(variable) => self.has_changed(run, variable),
        }
    }

    fn has_entered(&mut self, run: &Run) -> bool {
        let Search::Entry(places) = &self.search else { return false };
        let place = places.iter().position(|place| place.is_reached(&run.stepper));
        let now = (place, run.machine().frames_made());
        std::mem::replace(&mut self.latest, now) != now && place.is_some()
    }

    fn has_changed(&mut self, run: &mut Run, variable: Variable) -> bool {
        let (machine, [mut holder, before]) = (run.machine(), run.kept.map(|slot| slot.get()));
        let now = match variable {
            Variable::Global(_) => variable.value(machine),
            Variable::Local { frame, index } => {
                if !self.has_looked && machine.frames_made() >= frame {
                    self.has_looked = true;
                    holder = find_frame(machine, frame).unwrap_or(Environment::GLOBAL).0;
                }
                Environment(holder).chain().next().and_then(|frame| read(machine, frame, index))
            }
        };
        let now = now.unwrap_or(Value::UNASSIGNED);
        let is_same = equivalence::eqv(&machine.runtime.heap, before, now);
        run.keep([holder, now]);
        !is_same
    }
}

pub(super) struct Forward(Watcher);

impl Forward {
    pub fn new(run: &mut Run, search: Search) -> Forward {
        let mut watcher = Watcher::new(search);
        watcher.start(run);
        Forward(watcher)
    }

    /// Looks no further than the moment `last`.
    pub fn work(&mut self, run: &mut Run, last: u64) -> Option<Outcome> {
        for _ in 0..STEPS_AT_ONCE {
            if run.is_at_end || run.moment() >= last {
                return Some(Outcome::Nothing);
            } else if self.0.step(run) {
                return Some(Outcome::Found(run.moment()));
            } else if run.is_within_step {
                break;
            }
        }
        None
    }
}

/// The machine runs only forward, so this goes through ever longer windows of steps, each before
/// the last, until it has enough hits.
pub(super) struct Backward {
    watcher: Watcher,
    /// The window is the steps after `start`, up to and including `end`.
    start: u64,
    end: u64,
    is_in_window: bool,
    /// No window starts before this.
    earliest: u64,
    /// The hits in this window, and how many more are wanted.
    hits: Vec<u64>,
    wanted: usize,
}

impl Backward {
    /// Finds the `wanted`th last hit after the start of `moments`, up to and including its end.
    pub fn new(search: Search, moments: Range<u64>, wanted: usize) -> Backward {
        let (watcher, Range { start: earliest, end }) = (Watcher::new(search), moments);
        let start = end.saturating_sub(FIRST_WINDOW).max(earliest);
        Backward { watcher, start, end, is_in_window: false, earliest, hits: Vec::new(), wanted }
    }

    pub fn work(&mut self, run: &mut Run) -> Option<Outcome> {
        if !self.is_in_window {
            self.is_in_window = run.travel(self.start);
            if self.is_in_window {
                self.watcher.start(run);
            }
            return None;
        }
        for _ in 0..STEPS_AT_ONCE {
            if run.moment() >= self.end || run.is_at_end {
                return self.leave_window();
            } else if self.watcher.step(run) {
                self.hits.push(run.moment());
            } else if run.is_within_step {
                break;
            }
        }
        None
    }

    fn leave_window(&mut self) -> Option<Outcome> {
        if let Some(index) = self.hits.len().checked_sub(self.wanted) {
            return Some(Outcome::Found(self.hits[index]));
        } else if self.start == self.earliest {
            return Some(Outcome::Nothing);
        }
        self.wanted -= std::mem::take(&mut self.hits).len();
        let length = 2 * (self.end - self.start);
        (self.start, self.end) = (self.start.saturating_sub(length).max(self.earliest), self.start);
        self.is_in_window = false;
        None
    }
}

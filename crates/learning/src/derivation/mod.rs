//! Judging steps that a person has written.
//!
//! [`entries`] finds the expressions in a text, and [`checker`] decides which of them claim to
//! follow from which. The [`Judge`] first looks for a line among the machine's own next states,
//! which holds for the whole language. Failing that, it looks for another order of reductions, in
//! [`search`], and failing that, for the likeliest of the known [`mistakes`].

mod checker;
mod entries;
mod mistakes;
mod predict;
mod reducer;
mod search;
mod term;

use std::path::PathBuf;
use std::rc::Rc;

use substep_runtime::variant::Passing;
use substep_runtime::{Dialect, Host, Settings};

pub use checker::{Finding, Report, check};
pub use mistakes::{Mistake, Slip};
pub use predict::{Feedback, predict};
use reducer::{Load, Outcome, Reducer};
use search::{Manner, Pairs};
use term::{Reader, Term};

/// For one line: so many of the machine's next states are read back, so many terms are reduced,
/// and so many steps are taken.
const MOST_STATES: usize = 1000;
const MOST_TRIES: usize = 2000;
const MOST_STEPS: u64 = 300_000;
/// A term counts as one more state or try for each so many of its parts.
const PARTS_FOR_ONE: usize = 24;

#[derive(Clone, Default)]
pub struct Source {
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: String,
}

/// What the judge's machines run in.
#[derive(Clone)]
pub struct Setting {
    pub settings: Settings,
    pub host: Rc<dyn Fn() -> Host>,
}

impl Setting {
    fn in_order(&self, is_lazy: bool) -> Settings {
        let mut settings = self.settings.clone();
        settings.variant.pass = match settings.variant.pass {
            _ if is_lazy => Passing::Name,
            Passing::Name | Passing::Need => Passing::Value,
            strict => strict,
        };
        settings
    }
}

pub enum Verdict {
    Follows,
    Wrong(Slip),
    /// The search reached its bounds, or needed a value that nobody has given.
    Undecided,
}

pub(crate) struct Judge {
    setting: Setting,
    program: Source,
    reader: Reader,
    /// For applicative and for normal order. Each is made when it is first needed.
    reducers: [Option<Reducer>; 2],
    loads: Vec<Load>,
    /// The order that lines are held to.
    is_lazy: bool,
    /// Under call by need, an operand may be shown with the value that it has had since.
    forbids_early_operands: bool,
    /// The line that the machine of that order is paused at.
    live: Option<Term>,
    /// The states that came after the latest line that was looked beyond.
    states: Vec<Term>,
    tries_left: usize,
    /// Whether the search so far has been whole, so that what it has not found is not there.
    is_sure: bool,
}

impl Judge {
    fn new(setting: Setting, program: Source) -> Judge {
        let variant = setting.settings.variant;
        let mut judge = Judge {
            setting,
            program,
            reader: Reader::default(),
            reducers: [None, None],
            loads: Vec::new(),
            is_lazy: variant.is_lazy(),
            forbids_early_operands: variant.pass != Passing::Need,
            live: None,
            states: Vec::new(),
            tries_left: 0,
            is_sure: true,
        };
        let settings = &judge.reducer(judge.is_lazy).machine().runtime.settings;
        let folds_case =
            settings.dialect == Dialect::Mit || settings.language.is_some_and(|it| it.folds_case);
        judge.reader.folds_case = folds_case;
        judge
    }

    fn reducer(&mut self, is_lazy: bool) -> &mut Reducer {
        let new = || Reducer::new(&self.setting, &self.program, is_lazy);
        let reducer = self.reducers[usize::from(is_lazy)].get_or_insert_with(new);
        for load in &self.loads[std::mem::replace(&mut reducer.loaded, self.loads.len())..] {
            reducer.load(load);
        }
        reducer
    }

    fn load(&mut self, load: Load) {
        self.loads.push(load);
        self.live = None;
    }

    /// Runs `work` on a reducer.
    fn with<T>(&mut self, is_lazy: bool, work: impl FnOnce(&mut Reducer, &Reader) -> T) -> T {
        self.reducer(is_lazy);
        let reducer = self.reducers[usize::from(is_lazy)].as_mut().expect("it has just been made");
        work(reducer, &self.reader)
    }

    fn reduce(&mut self, term: &Term, to_the_end: bool, is_lazy: bool) -> Outcome {
        self.tries_left = self.tries_left.saturating_sub(1 + term.size() / PARTS_FOR_ONE);
        let (outcome, has_changed_state) = match self.tries_left {
            0 => (Outcome::Unknown, false),
            _ => self.with(is_lazy, |it, reader| {
                (it.reduce(term, to_the_end, reader), it.has_changed_state)
            }),
        };
        self.live = None;
        self.is_sure &= !matches!(outcome, Outcome::Unknown) && !has_changed_state;
        outcome
    }

    fn renew_budget(&mut self, is_lazy: bool) {
        (self.tries_left, self.is_sure) = (MOST_TRIES, true);
        self.reducer(is_lazy).steps_left = MOST_STEPS;
        self.reducers.iter_mut().flatten().for_each(|reducer| reducer.steps_left = MOST_STEPS);
    }

    /// What a line becomes that the next describes, if that is one of the machine's own states.
    fn among_states(&mut self, from: &Term, goal: &Term) -> Option<Term> {
        let is_lazy = self.is_lazy;
        self.renew_budget(is_lazy);
        self.states.clear();
        if let found @ Some(_) = self.reach(from, goal, &mut Pairs::new(), Manner::AS_IT_IS) {
            self.live = self.live.take().filter(|it| Rc::ptr_eq(&it.0, &from.0)).and(found.clone());
            return found;
        }
        if self.live.take().is_none_or(|it| !Rc::ptr_eq(&it.0, &from.0)) {
            self.reducer(is_lazy).has_changed_state = false;
            self.reducer(is_lazy).start(from).then_some(())?;
        }
        let mut spent = 0;
        while spent < MOST_STATES {
            self.reducer(is_lazy).step().filter(|&has_stepped| has_stepped)?;
            let state = self.with(is_lazy, |reducer, reader| reducer.state(reader))?;
            if let found @ Some(_) = self.reach(&state, goal, &mut Pairs::new(), Manner::AS_IT_IS) {
                self.live.clone_from(&found);
                return found;
            }
            spent += 1 + state.size() / PARTS_FOR_ONE;
            self.states.push(state);
        }
        None
    }

    /// The same, by reductions in any order. Those cannot be tried where they change the state.
    fn by_any_path(&mut self, from: &Term, goal: &Term, is_lazy: bool) -> Option<Term> {
        self.renew_budget(is_lazy);
        self.is_sure = !self.reducer(self.is_lazy).has_changed_state;
        let manner = Some(Manner::reducing(is_lazy)).filter(|_| self.is_sure)?;
        let found = self.reach(from, goal, &mut Pairs::new(), manner);
        self.is_sure &= self.tries_left > 0;
        found
    }

    /// The same, in the order that lines are not held to, or in a mixture of the two.
    fn in_other_order(&mut self, from: &Term, goal: &Term) -> Option<Term> {
        let forbade = std::mem::replace(&mut self.forbids_early_operands, false);
        let found = self.by_any_path(from, goal, !self.is_lazy);
        self.forbids_early_operands = forbade;
        found
    }

    fn follows(&mut self, from: &Term, goal: &Term) -> Option<Term> {
        self.reducer(self.is_lazy).has_failed = false;
        self.among_states(from, goal).or_else(|| self.by_any_path(from, goal, self.is_lazy))
    }
}

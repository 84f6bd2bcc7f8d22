//! Reaching any step of a run, forward or back, by checkpoints and replay.
//!
//! Every move is made in two parts. [`Timeline::seek`] says where to go, and [`Timeline::work`]
//! goes there a little at a time, so that a front end stays alive through an endless loop.

#![allow(unsafe_code)]

mod checkpoints;
mod finish;
mod list;
mod origin;
mod profile;
mod recall;
mod recording;
mod run;
mod search;

use std::rc::Rc;

use substep_machine::{Control, Environment, Machine, Rule};
use substep_runtime::datum::Datum;
use substep_runtime::{Dialect, Error, ErrorKind, Symbol, Value, reader};
use substep_stepper::{Detail, Filter, Names, Snapshot, Stepper, Variable};

use finish::Finish;
use list::Listing;
use origin::Origin;
use recall::Recall;
use run::Run;
use search::{Backward, Forward};

pub use list::List;
pub use profile::Profile;
pub use search::Search;

/// Is shown the stepper after a step, and says whether it wants to see the next.
pub type Watcher = Rc<dyn Fn(&Stepper) -> bool>;

#[derive(Clone)]
pub enum Goal {
    /// This step, or the end if the run is shorter. Step 0 is before anything has run.
    Step(u64),
    /// After the last step, when the last definitions are made or the error has happened.
    End,
    Forward,
    Back,
    /// The step at which the next redex has become a value.
    Over,
    /// The step at which the current call has returned.
    Out,
    Next(Search),
    Previous(Search),
    /// The step that made the variable's value. A small number or the like is not made anywhere
    /// in particular, so for one of those it is the step that put it in the variable.
    OriginOf(Variable),
    /// The step that made an object, which must have come from the machine since the last `work`.
    Origin(Value),
    /// The current step again, with [`Timeline::recalled_frames`] filled in until the next move.
    RecallFrames,
    /// The current step again, once the watcher has seen each step after this one that it wants to.
    Watch(u64, Watcher),
    /// The current step again, once [`Timeline::take_list`] has about `count` of the steps that the
    /// search finds: those after `from`, or if `is_back`, those up to it.
    List {
        from: u64,
        is_back: bool,
        search: Search,
        count: usize,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Progress {
    /// Call `work` again. Meanwhile the state is of no step in particular, and is not to be shown.
    Working,
    Arrived,
    /// There is no such step, and the timeline is back where it was.
    NotFound,
}

enum Task {
    /// Go to this moment, and then report this.
    Travel(u64, Progress),
    Finish(Finish),
    Forward(Forward),
    Backward(Backward),
    Origin(Origin),
    Recall(Recall),
    List(Box<Listing>),
    /// The moment to start from is cleared once it is reached.
    Watch(Option<u64>, Watcher),
}

/// How a task that looks for a moment has ended.
enum Outcome {
    Found(u64),
    Nothing,
}

pub struct Timeline {
    run: Run,
    /// The moment of the last arrival.
    last_arrival: u64,
    task: Option<Task>,
    /// What to set out for once the task is done.
    queued: Option<Goal>,
    list: List,
}

impl Timeline {
    /// Takes over a stepper that has its forms and its style, and has taken no step. Its host
    /// sees each effect once, however often it is replayed, and is never asked about interrupts.
    /// A style numbers the steps in its own way, so another style needs another timeline.
    pub fn new(stepper: Stepper) -> Timeline {
        Timeline {
            run: Run::new(stepper),
            last_arrival: 0,
            task: None,
            queued: None,
            list: List::default(),
        }
    }

    /// Sets the most memory that checkpoints may take. It starts at 512 MB, or half of a small heap.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.run.checkpoints.most_bytes = bytes;
    }

    /// Ends the exploring, and gives the stepper back as it now is.
    pub fn into_stepper(self) -> Stepper {
        self.run.stepper
    }

    pub fn set_names(&mut self, names: Names) {
        self.run.stepper.set_names(names);
    }

    /// Says where to go next. Any move that is under way is cancelled.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn seek(&mut self, goal: Goal) {
        let is_absolute =
            matches!(goal, Goal::Step(_) | Goal::End | Goal::List { .. } | Goal::Watch(..));
        if self.is_working() && !is_absolute {
            self.cancel();
            // An object is good only until the machine runs.
            self.queued = Some(goal).filter(|goal| !matches!(goal, Goal::Origin(_)));
        } else {
            self.run.abandon_move();
            (self.task, self.queued) = (Some(self.task_for(goal)), None);
        }
    }

    fn task_for(&mut self, goal: Goal) -> Task {
        let (run, here) = (&mut self.run, self.last_arrival);
        let travel = |moment| Task::Travel(moment, Progress::Arrived);
        let nothing = Task::Travel(here, Progress::NotFound);
        match goal {
            Goal::Step(number) => travel(number),
            Goal::End => travel(u64::MAX),
            Goal::Forward => travel(here + 1),
            Goal::Back => travel(here.saturating_sub(1)),
            // Between forms there is no redex to step over.
            Goal::Over | Goal::Out if run.machine().place().is_none() => travel(here + 1),
            Goal::Over => Task::Finish(Finish::over(run)),
            Goal::Out => Task::Finish(Finish::out(run)),
            Goal::Next(search) => Task::Forward(Forward::new(run, search)),
            Goal::Previous(search) => {
                Task::Backward(Backward::new(search, 0..here.saturating_sub(1), 1))
            }
            Goal::List { from, is_back, search, count } => {
                let list = if is_back { Listing::up_to } else { Listing::after };
                Task::List(Box::new(list(from, search, count)))
            }
            Goal::Watch(from, watcher) => Task::Watch(Some(from), watcher),
            Goal::RecallFrames => Task::Recall(Recall::new(run)),
            Goal::OriginOf(variable) => match variable.value(run.machine()) {
                Some(value) if value.is_pointer() => self.task_for(Goal::Origin(value)),
                Some(_) => Task::Backward(Backward::new(Search::Change(variable), 0..here, 1)),
                None => nothing,
            },
            Goal::Origin(value) => Origin::new(run, value).map_or(nothing, Task::Origin),
        }
    }

    /// Gives up the move that is under way. A run forward stops where it has got to, and a search
    /// goes back to where it began, so [`Timeline::work`] must still be called.
    pub fn cancel(&mut self) {
        let stop = match self.task {
            None => return,
            Some(Task::Travel(target, _)) if target <= self.last_arrival => target,
            Some(Task::Travel(..) | Task::Finish(_)) => self.run.moment().max(self.last_arrival),
            Some(_) => self.last_arrival,
        };
        (self.task, self.queued) = (Some(Task::Travel(stop, Progress::Arrived)), None);
    }

    /// Works towards the goal for as long as `has_time` says so. That is asked about every
    /// millisecond, though saving or restoring a large heap takes longer.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn work(&mut self, mut has_time: impl FnMut() -> bool) -> Progress {
        loop {
            let outcome = match &mut self.task {
                None => return Progress::Arrived,
                &mut Some(Task::Travel(target, report)) if self.run.arrive(target) => {
                    (self.task, self.last_arrival) = (None, self.run.moment());
                    self.run.keep([Value::FALSE; 2]);
                    let Some(goal) = self.queued.take() else { return report };
                    self.seek(goal);
                    None
                }
                Some(Task::Travel(..)) => None,
                Some(Task::Recall(task)) => {
                    if task.work(&mut self.run) {
                        self.task = None;
                        return Progress::Arrived;
                    }
                    None
                }
                Some(Task::Watch(from @ Some(_), _)) => {
                    from.take_if(|from| self.run.travel(*from));
                    None
                }
                Some(Task::Watch(None, watcher)) => {
                    self.run.run_towards(self.run.moment() + 1);
                    let is_over = self.run.is_at_end
                        || !self.run.is_within_step && !watcher(&self.run.stepper);
                    is_over.then_some(Outcome::Found(self.last_arrival))
                }
                Some(Task::Finish(task)) => task.work(&mut self.run),
                Some(Task::List(task)) => task.work(&mut self.run).then(|| {
                    self.list = std::mem::take(&mut task.list);
                    Outcome::Found(self.last_arrival)
                }),
                Some(Task::Forward(task)) => task.work(&mut self.run, u64::MAX),
                Some(Task::Backward(task)) => task.work(&mut self.run),
                Some(Task::Origin(task)) => task.work(&mut self.run),
            };
            if let Some(outcome) = outcome {
                self.task = Some(match outcome {
                    Outcome::Found(moment) => Task::Travel(moment, Progress::Arrived),
                    Outcome::Nothing => Task::Travel(self.last_arrival, Progress::NotFound),
                });
            }
            if !has_time() {
                return Progress::Working;
            }
        }
    }

    /// Seeks, and works for as long as it takes, which may be for ever.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn go(&mut self, goal: Goal) -> Progress {
        self.seek(goal);
        self.work(|| true)
    }

    /// A search for the steps whose next redex fits a pattern such as `(fact _)`.
    pub fn pattern(&mut self, text: &str) -> Result<Search, Error> {
        Ok(Search::Step(Filter { pattern: Some(self.read_pattern(text)?), ..Filter::default() }))
    }

    pub fn read_pattern(&mut self, text: &str) -> Result<Datum, Error> {
        let runtime = &mut self.run.stepper.machine().runtime;
        let source = runtime.sources.add("pattern", None, text);
        let fold_case = runtime.settings.dialect == Dialect::Mit;
        let (forms, error) = reader::read_all(runtime, source, fold_case);
        let Ok([pattern]): Result<[Datum; 1], _> = error.map_or(Ok(forms), Err)?.try_into() else {
            return Err(Error::new(
                ErrorKind::Read,
                "a pattern is one expression, such as (fact _)",
            ));
        };
        Ok(pattern)
    }

    /// Makes ready for searches with a filter that goes by the calls under way. Those are known only
    /// if every step is taken by itself, so the run starts afresh, and jumps are slower.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn follow_calls(&mut self, filter: &Filter) {
        if self.run.follow_calls(filter) {
            self.seek(Goal::Step(self.last_arrival));
        }
    }

    pub fn take_list(&mut self) -> List {
        std::mem::take(&mut self.list)
    }

    /// The names that the user has typed, with commas or spaces between them.
    pub fn names(&self, text: &str) -> Vec<Symbol> {
        let names = text.split([',', ' ']).filter(|name| !name.is_empty());
        names.map(|name| self.machine().runtime.settings.dialect.symbol(name)).collect()
    }

    /// The variable that a name typed by the user stands for; see [`Variable::named`].
    pub fn variable(&self, name: &str) -> Variable {
        Variable::named(self.machine(), self.machine().runtime.settings.dialect.symbol(name))
    }
}

/// What a front end shows.
impl Timeline {
    pub fn is_working(&self) -> bool {
        self.task.is_some()
    }

    /// The number of the current step. At the end it is that of the last one.
    pub fn step(&self) -> u64 {
        self.run.stepper.steps()
    }

    pub fn is_at_end(&self) -> bool {
        self.run.is_at_end
    }

    /// The rule of the current step. Step 0 and the end have none.
    pub fn rule(&self) -> Option<Rule> {
        self.run.stepper.latest_rule()
    }

    /// One sentence about the current step. Step 0 and the end have none.
    pub fn explanation(&self) -> Option<String> {
        self.run.explanation.as_ref()?.sentence(&self.run.stepper)
    }

    /// The current state as a program, unless nothing has run yet.
    pub fn snapshot(&self, detail: Detail) -> Option<Snapshot> {
        let has_state = !matches!(self.machine().control(), Control::Halt);
        has_state.then(|| self.run.stepper.snapshot(detail))
    }

    pub fn machine(&self) -> &Machine {
        self.run.machine()
    }

    pub fn stepper(&self) -> &Stepper {
        &self.run.stepper
    }

    /// What has been printed up to the current step, to either stream: its last 32 KB at most.
    pub fn output(&self) -> String {
        let position = &self.run.recording.borrow().position;
        String::from_utf8_lossy(&position.output[position.shown_from()..]).into_owned()
    }

    /// How many bytes have been printed up to the current step.
    pub fn output_length(&self) -> u64 {
        self.run.recording.borrow().position.output_length
    }

    /// The furthest step that has been reached.
    pub fn steps_seen(&self) -> u64 {
        self.run.frontier
    }

    /// The number of the last step, once the end has been reached.
    pub fn last_step(&self) -> Option<u64> {
        self.run.ending.as_ref().map(|ending| ending.last_step)
    }

    /// The error that ends the run, once the end has been reached. `(exit 0)` is none.
    pub fn error(&self) -> Option<&Error> {
        self.run.ending.as_ref()?.error.as_ref()
    }

    /// After [`Goal::RecallFrames`], the newest frames of the latest steps, dead or not.
    /// They are good until the next move.
    pub fn recalled_frames(&self) -> Vec<Environment> {
        if self.is_working() { Vec::new() } else { recall::held(&self.run) }
    }

    pub fn profile(&self) -> &Profile {
        &self.run.profile
    }

    /// The memory that the checkpoints take.
    pub fn checkpoint_bytes(&self) -> usize {
        self.run.checkpoints.bytes()
    }
}

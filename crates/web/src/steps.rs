//! The viewer's jobs, on a timeline. A view shows two states, so a move has several stages: to
//! where the viewer is, to the goal, to the step before that, and on again.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::rc::Rc;

use substep_diagram::{Budget, DiagramOptions, Drawer};
use substep_stepper::{Detail, Stepper};
use substep_timeline::{self as timeline, Progress, Search, Timeline};

use crate::learning::{self, FormCalls};
use crate::navigator::{Done, HasTime, Job, Move, Navigator, Reading};
use crate::options::Viewing;
use crate::protocol::{Extent, Goal, Listing, Page, Reply, Sketch, State, View};
use crate::{search, view};

const ROWS_AT_ONCE: usize = 24;
/// Only a state with fewer pending frames and bytes than this is unfolded in full.
const MOST_UNFOLDED: (usize, usize) = (2000, 8 << 20);

enum Stage {
    /// To the place that the goal is relative to.
    Returning,
    Seeking,
    /// To the position before this one.
    LookingBack(u64),
    Settling,
    /// To the position that is to be drawn.
    Approaching(Sketch),
    /// Through the latest steps again, to hold on to their frames.
    Recalling(Sketch),
    Listing(usize),
    /// To a position, to learn which form it is in, and then through that form.
    FindingForm,
    Watching(Rc<RefCell<FormCalls>>),
    /// To the position that a guess is about.
    Judging(String),
    RunningAhead,
}

pub struct Steps {
    timeline: Timeline,
    reading: Reading,
    drawer: Drawer,
    viewing: Viewing,
    stage: Stage,
    /// The latest move, and whether its goal was found.
    wish: Move,
    found: bool,
    /// The view of a move that waits for its diagram.
    undrawn: Option<View>,
    /// A state that has been laid out, and its position. After a step forward it is the one before.
    known: Option<(u64, Option<State>)>,
}

impl Steps {
    pub fn new(stepper: Stepper, reading: Reading, viewing: Viewing) -> Steps {
        let mut steps = Steps {
            timeline: Timeline::new(stepper),
            reading,
            drawer: Drawer::default(),
            viewing,
            stage: Stage::RunningAhead,
            wish: Move { from: 0, goal: Goal::End, width: 80, draws: true, unfolds: false },
            found: true,
            undrawn: None,
            known: None,
        };
        steps.set_out(Stage::RunningAhead, timeline::Goal::End);
        steps
    }

    fn position(&self) -> u64 {
        self.timeline.step() + u64::from(self.timeline.is_at_end())
    }

    fn set_out(&mut self, stage: Stage, goal: timeline::Goal) {
        // SAFETY: the viewer is given texts, and no value is kept between requests.
        unsafe { self.timeline.seek(goal) };
        self.stage = stage;
    }

    fn start_move(&mut self, wish: Move) {
        if (wish.width, wish.unfolds) != (self.wish.width, self.wish.unfolds) {
            self.known = None;
        }
        let (stage, position) = match wish.goal {
            Goal::Position { position: step } | Goal::Step { step } => (Stage::Seeking, step),
            Goal::End => (Stage::Seeking, u64::MAX),
            _ => (Stage::Returning, wish.from),
        };
        (self.wish, self.found) = (wish, true);
        self.set_out(stage, timeline::Goal::Step(position));
    }

    fn start_list(
        &mut self,
        Listing { from, is_back, filters, width }: Listing,
    ) -> Result<(), String> {
        let filter = search::filter(&mut self.timeline, &filters)?;
        // SAFETY: the viewer is given texts, and no value is kept between requests.
        unsafe { self.timeline.follow_calls(&filter) };
        let (search, count) = (Search::Step(filter), ROWS_AT_ONCE);
        let goal = timeline::Goal::List { from, is_back, search, count };
        self.set_out(Stage::Listing(view::columns(width)), goal);
        Ok(())
    }

    fn state(&self) -> Option<State> {
        let (timeline, Move { width, unfolds, .. }) = (&self.timeline, &self.wish);
        let snapshot = timeline.snapshot(Detail::Elided).filter(|_| !timeline.is_at_end())?;
        let mut state = view::state(timeline.step(), &snapshot, *width);
        if *unfolds && state.is_folded() {
            let machine = timeline.machine();
            let is_small = machine.frames().len() < MOST_UNFOLDED.0
                && machine.runtime.heap.statistics().live_bytes < MOST_UNFOLDED.1;
            let full = is_small.then(|| timeline.snapshot(Detail::Full)).flatten();
            state.add_whole(full.unwrap_or(snapshot), *width);
        }
        Some(state)
    }

    fn view(&mut self) -> View {
        let sentence = self.timeline.explanation();
        let (timeline, main, after) = (&self.timeline, self.reading.source, self.state());
        let (machine, step) = (timeline.machine(), timeline.step());
        let before = self.known.replace((self.position(), after.clone())).and_then(|it| it.1);
        let mut view = View { step, before, after, ..View::of(machine, main) };
        view.set_output(&machine.runtime, &timeline.output());
        if timeline.is_at_end() {
            let error = timeline.error().or(self.reading.error.as_ref());
            view.set_end(&machine.runtime.sources, main, error);
        } else if let Some(rule) = timeline.rule() {
            view.set_rule(rule, sentence);
        }
        view
    }

    fn arrival(&self, view: View) -> Done {
        Done::Arrived { position: self.position(), found: self.found, view: Box::new(view) }
    }

    fn draw(&mut self, sketch: &Sketch) -> Done {
        let timeline = &self.timeline;
        let named = |name: substep_runtime::Symbol| (name, timeline.variable(name.name()));
        let options = DiagramOptions {
            budget: Some(Budget { width: sketch.width, height: sketch.height }),
            dead_frames: &timeline.recalled_frames(),
            show: &timeline.names(&sketch.show).into_iter().map(named).collect::<Vec<_>>(),
            is_at_end: timeline.is_at_end(),
            trees: self.viewing.lists,
            opened: &sketch.opened,
            closed: &sketch.closed,
            ..DiagramOptions::default()
        };
        let diagram = self.drawer.draw(timeline.machine(), options).svg;
        match self.undrawn.take() {
            Some(view) => self.arrival(View { diagram, ..view }),
            None => Done::Reply(Reply::Drawn { diagram }),
        }
    }

    fn page(&mut self, width: usize) -> Page {
        let list = self.timeline.take_list();
        let rows = list.steps.into_iter().map(|(step, rule, it)| view::row(step, rule, it, width));
        Page {
            rows: rows.collect(),
            start: list.start,
            end: list.end,
            is_last: list.reaches_end_of_run,
        }
    }
}

impl Navigator for Steps {
    fn start(&mut self, job: Job) -> Result<(), String> {
        self.undrawn = None;
        match job {
            Job::Move(wish) => self.start_move(wish),
            Job::List(listing) => self.start_list(listing)?,
            Job::Calls { position } => {
                self.set_out(Stage::FindingForm, timeline::Goal::Step(position))
            }
            Job::Guess { position, text } => {
                self.set_out(Stage::Judging(text), timeline::Goal::Step(position))
            }
            Job::Draw(sketch) => {
                let goal = timeline::Goal::Step(sketch.position);
                self.set_out(Stage::Approaching(sketch), goal);
            }
        }
        Ok(())
    }

    fn work(&mut self, has_time: HasTime) -> Result<Option<Done>, String> {
        use timeline::Goal::{RecallFrames, Step};
        loop {
            // SAFETY: the viewer is given texts, and no value is kept between requests.
            match unsafe { self.timeline.work(&mut *has_time) } {
                Progress::Working => return Ok(None),
                Progress::NotFound => self.found = false,
                Progress::Arrived => {}
            }
            let position = self.position();
            let follows_known = self.known.as_ref().is_some_and(|(known, _)| known + 1 == position);
            match std::mem::replace(&mut self.stage, Stage::Seeking) {
                Stage::Returning => {
                    let goal =
                        search::resolve(&mut self.timeline, self.reading.source, &self.wish.goal)?;
                    self.set_out(Stage::Seeking, goal);
                }
                Stage::LookingBack(target) => {
                    self.known = Some((position, self.state()));
                    self.set_out(Stage::Settling, Step(target));
                }
                Stage::Approaching(sketch) if self.viewing.frames => {
                    self.set_out(Stage::Recalling(sketch), RecallFrames);
                }
                Stage::Approaching(sketch) | Stage::Recalling(sketch) => {
                    return Ok(Some(self.draw(&sketch)));
                }
                Stage::Listing(width) => {
                    return Ok(Some(Done::Reply(Reply::Listed { page: self.page(width) })));
                }
                Stage::FindingForm => {
                    let (calls, goal) = FormCalls::start(&self.timeline);
                    self.set_out(Stage::Watching(calls), goal);
                }
                Stage::Watching(calls) => return Ok(Some(Done::Reply(calls.borrow().reply()))),
                Stage::Judging(guess) => {
                    return Ok(Some(Done::Reply(learning::judge(&self.timeline, &guess))));
                }
                Stage::Seeking | Stage::RunningAhead if position == 0 => {
                    self.set_out(Stage::Seeking, Step(1));
                }
                Stage::Seeking | Stage::RunningAhead if !follows_known => {
                    self.set_out(Stage::LookingBack(position), Step(position - 1));
                }
                Stage::Seeking | Stage::RunningAhead | Stage::Settling if self.wish.draws => {
                    self.undrawn = Some(self.view());
                    let Budget { width, height } = Budget::SLIDE;
                    self.stage = Stage::Approaching(Sketch { width, height, ..Sketch::default() });
                }
                Stage::Seeking | Stage::RunningAhead | Stage::Settling => {
                    let view = self.view();
                    return Ok(Some(self.arrival(view)));
                }
            }
        }
    }

    fn stop(&mut self) {
        match self.stage {
            Stage::Returning => self.stage = Stage::Seeking,
            Stage::Seeking | Stage::RunningAhead => self.timeline.cancel(),
            _ => {}
        }
    }

    fn run_ahead(&mut self, has_time: HasTime) {
        if !matches!(self.stage, Stage::RunningAhead) {
            self.set_out(Stage::RunningAhead, timeline::Goal::End);
        }
        // SAFETY: the viewer is given texts, and no value is kept between requests.
        unsafe { self.timeline.work(has_time) };
    }

    fn extent(&self) -> Extent {
        let (steps, is_whole) = (self.timeline.steps_seen(), self.timeline.last_step().is_some());
        let profile = self.timeline.profile();
        let (depths, stride) = (profile.depths.clone(), profile.steps_per_column);
        Extent { positions: steps + u64::from(is_whole), steps, is_whole, depths, stride }
    }
}

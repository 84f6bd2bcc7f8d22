//! Moving along a timeline. A view shows two states, so a move has several stages: to where the
//! viewer is, to the goal, to the step before that, and on again.

#![allow(unsafe_code)]

use substep_runtime::Runtime;
use substep_runtime::datum::Datum;
use substep_stepper::{Detail, Notation, Snapshot, Stepper};
use substep_timeline as timeline;
use substep_timeline::{Progress, Search, Timeline};

use crate::navigator::{Arrival, HasTime, Navigator, Reading};
use crate::options::Setup;
use crate::protocol::{Extent, Goal, View};
use crate::view::{self, DiagramCache};

enum Stage {
    /// To the place that the goal is relative to.
    Returning(Goal),
    Seeking,
    /// To the position before this one.
    LookingBack(u64),
    Settling,
    /// Through the latest steps again, to hold on to their frames.
    Recalling,
    RunningAhead,
}

pub struct Steps {
    timeline: Timeline,
    reading: Reading,
    diagrams: DiagramCache,
    shows_dead_frames: bool,
    stage: Stage,
    found: bool,
    width: usize,
    /// A state that has been read back, and its position. After a step forward it is the one before.
    known: Option<(u64, Option<Snapshot>)>,
}

impl Steps {
    pub fn new(
        runtime: Runtime,
        forms: Vec<Datum>,
        reading: Reading,
        notation: Notation,
        setup: &Setup,
    ) -> Steps {
        let mut stepper = Stepper::new(runtime);
        stepper.set_style(notation.style);
        stepper.set_names(notation.names);
        stepper.add_forms(forms);
        let mut timeline = Timeline::new(stepper);
        // SAFETY: the viewer is given texts, and no value is kept between requests.
        unsafe { timeline.seek(timeline::Goal::End) };
        Steps {
            timeline,
            reading,
            diagrams: DiagramCache::default(),
            shows_dead_frames: setup.shows_dead_frames,
            stage: Stage::RunningAhead,
            found: true,
            width: 80,
            known: None,
        }
    }

    fn position(&self) -> u64 {
        self.timeline.step() + u64::from(self.timeline.is_at_end())
    }

    fn set_out(&mut self, stage: Stage, position: u64) {
        // SAFETY: the viewer is given texts, and no value is kept between requests.
        unsafe { self.timeline.seek(timeline::Goal::Step(position)) };
        self.stage = stage;
    }

    fn resolve(&mut self, goal: &Goal) -> Result<timeline::Goal, String> {
        Ok(match goal {
            Goal::Position { position: step } | Goal::Step { step } => timeline::Goal::Step(*step),
            Goal::End => timeline::Goal::End,
            Goal::Over => timeline::Goal::Over,
            Goal::Out => timeline::Goal::Out,
            Goal::Next { text } => timeline::Goal::Next(self.search(text)?),
            Goal::Previous { text } => timeline::Goal::Previous(self.search(text)?),
            Goal::Origin { text } => timeline::Goal::OriginOf(self.timeline.variable(text)),
        })
    }

    fn search(&mut self, text: &str) -> Result<Search, String> {
        if text.contains('(') {
            self.timeline.pattern(text).map_err(|error| error.message)
        } else {
            Ok(Search::Change(self.timeline.variable(text)))
        }
    }

    fn view(&mut self) -> View {
        let (timeline, main) = (&self.timeline, self.reading.source);
        let (machine, step) = (timeline.machine(), timeline.step());
        let diagram = self.diagrams.draw(machine, &timeline.recalled_frames());
        let mut view = View { step, diagram, ..View::of(machine, main) };
        view.set_output(&machine.runtime, &timeline.output());
        let after = (!timeline.is_at_end()).then(|| timeline.snapshot(Detail::Elided)).flatten();
        let before = self.known.replace((self.position(), after.clone()));
        view.before = before.and_then(|(step, it)| Some(view::state(step, it?, self.width)));
        view.after = after.map(|snapshot| view::state(step, snapshot, self.width));
        if timeline.is_at_end() {
            let error = timeline.error().or(self.reading.error.as_ref());
            view.set_end(&machine.runtime.sources, main, error);
        } else if let Some(rule) = timeline.rule() {
            view.set_rule(rule, timeline.explanation());
        }
        view
    }
}

impl Navigator for Steps {
    fn start(&mut self, from: u64, goal: Goal, width: usize) {
        (self.width, self.found) = (width, true);
        match goal {
            Goal::Position { position: step } | Goal::Step { step } => {
                self.set_out(Stage::Seeking, step);
            }
            Goal::End => self.set_out(Stage::Seeking, u64::MAX),
            relative => self.set_out(Stage::Returning(relative), from),
        }
    }

    fn work(&mut self, has_time: HasTime) -> Result<Option<Arrival>, String> {
        loop {
            // SAFETY: the viewer is given texts, and no value is kept between requests.
            match unsafe { self.timeline.work(&mut *has_time) } {
                Progress::Working => return Ok(None),
                Progress::NotFound => self.found = false,
                Progress::Arrived => {}
            }
            let position = self.position();
            match std::mem::replace(&mut self.stage, Stage::Seeking) {
                Stage::Returning(goal) => {
                    let goal = self.resolve(&goal)?;
                    // SAFETY: the viewer is given texts, and no value is kept between requests.
                    unsafe { self.timeline.seek(goal) };
                }
                Stage::LookingBack(target) => {
                    self.known = Some((position, self.timeline.snapshot(Detail::Elided)));
                    self.set_out(Stage::Settling, target);
                }
                Stage::Seeking | Stage::RunningAhead if position == 0 => {
                    self.set_out(Stage::Seeking, 1)
                }
                Stage::Seeking | Stage::RunningAhead
                    if self.known.as_ref().is_none_or(|(known, _)| known + 1 != position) =>
                {
                    self.set_out(Stage::LookingBack(position), position - 1);
                }
                Stage::Seeking | Stage::RunningAhead | Stage::Settling
                    if self.shows_dead_frames =>
                {
                    // SAFETY: the viewer is given texts, and no value is kept between requests.
                    unsafe { self.timeline.seek(timeline::Goal::RecallFrames) };
                    self.stage = Stage::Recalling;
                }
                _ => return Ok(Some(Arrival { position, found: self.found, view: self.view() })),
            }
        }
    }

    fn stop(&mut self) {
        match self.stage {
            Stage::Returning(_) => self.stage = Stage::Seeking,
            Stage::Seeking | Stage::RunningAhead => self.timeline.cancel(),
            Stage::LookingBack(_) | Stage::Settling | Stage::Recalling => {}
        }
    }

    fn run_ahead(&mut self, has_time: HasTime) {
        if !matches!(self.stage, Stage::RunningAhead) {
            self.set_out(Stage::RunningAhead, u64::MAX);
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

//! Moving along a timeline. A view shows two states, so a move has several legs: to where the
//! viewer is, to the goal, to the step before that, and on again.

use substep_explore::{self as explore, Progress, Search, Timeline};
use substep_runtime::Runtime;
use substep_runtime::datum::Datum;
use substep_views::{Detail, Snapshot, Stepper, Style};

use crate::options::Setup;
use crate::protocol::{Extent, Goal, View};
use crate::view::{self, Artist};
use crate::walk::{Arrival, HasTime, Reading, Walk};

enum Leg {
    /// To the place that the goal is relative to.
    Returning(Goal),
    Seeking,
    /// To the position before this one.
    LookingBack(u64),
    Settling,
    /// Through the latest steps again, to hold on to their frames.
    Recalling,
    Scouting,
}

pub struct Steps {
    timeline: Timeline,
    reading: Reading,
    artist: Artist,
    shows_dead_frames: bool,
    leg: Leg,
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
        style: Style,
        setup: &Setup,
    ) -> Steps {
        let mut stepper = Stepper::new(runtime);
        stepper.set_style(style);
        stepper.set_names(setup.names);
        stepper.add_forms(forms);
        let mut timeline = Timeline::new(stepper);
        timeline.seek(explore::Goal::End);
        Steps {
            timeline,
            reading,
            artist: Artist::default(),
            shows_dead_frames: setup.shows_dead_frames,
            leg: Leg::Scouting,
            found: true,
            width: 80,
            known: None,
        }
    }

    fn position(&self) -> u64 {
        self.timeline.step() + u64::from(self.timeline.is_at_end())
    }

    fn set_out(&mut self, leg: Leg, position: u64) {
        self.timeline.seek(explore::Goal::Step(position));
        self.leg = leg;
    }

    fn resolve(&mut self, goal: &Goal) -> Result<explore::Goal, String> {
        Ok(match goal {
            Goal::Position { position: step } | Goal::Step { step } => explore::Goal::Step(*step),
            Goal::End => explore::Goal::End,
            Goal::Over => explore::Goal::Over,
            Goal::Out => explore::Goal::Out,
            Goal::Next { text } => explore::Goal::Next(self.search(text)?),
            Goal::Previous { text } => explore::Goal::Previous(self.search(text)?),
            Goal::Origin { text } => explore::Goal::OriginOf(self.timeline.variable(text)),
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
        let diagram = self.artist.draw(machine, &timeline.recalled_frames());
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

impl Walk for Steps {
    fn start(&mut self, from: u64, goal: Goal, width: usize) {
        (self.width, self.found) = (width, true);
        match goal {
            Goal::Position { position: step } | Goal::Step { step } => {
                self.set_out(Leg::Seeking, step);
            }
            Goal::End => self.set_out(Leg::Seeking, u64::MAX),
            relative => self.set_out(Leg::Returning(relative), from),
        }
    }

    fn work(&mut self, has_time: HasTime) -> Result<Option<Arrival>, String> {
        loop {
            match self.timeline.work(&mut *has_time) {
                Progress::Working => return Ok(None),
                Progress::NotFound => self.found = false,
                Progress::Arrived => {}
            }
            let position = self.position();
            match std::mem::replace(&mut self.leg, Leg::Seeking) {
                Leg::Returning(goal) => {
                    let goal = self.resolve(&goal)?;
                    self.timeline.seek(goal);
                }
                Leg::LookingBack(target) => {
                    self.known = Some((position, self.timeline.snapshot(Detail::Elided)));
                    self.set_out(Leg::Settling, target);
                }
                Leg::Seeking | Leg::Scouting if position == 0 => self.set_out(Leg::Seeking, 1),
                Leg::Seeking | Leg::Scouting
                    if self.known.as_ref().is_none_or(|(known, _)| known + 1 != position) =>
                {
                    self.set_out(Leg::LookingBack(position), position - 1);
                }
                Leg::Seeking | Leg::Scouting | Leg::Settling if self.shows_dead_frames => {
                    self.timeline.seek(explore::Goal::RecallFrames);
                    self.leg = Leg::Recalling;
                }
                _ => return Ok(Some(Arrival { position, found: self.found, view: self.view() })),
            }
        }
    }

    fn stop(&mut self) {
        match self.leg {
            Leg::Returning(_) => self.leg = Leg::Seeking,
            Leg::Seeking | Leg::Scouting => self.timeline.cancel(),
            Leg::LookingBack(_) | Leg::Settling | Leg::Recalling => {}
        }
    }

    fn scout(&mut self, has_time: HasTime) {
        if !matches!(self.leg, Leg::Scouting) {
            self.set_out(Leg::Scouting, u64::MAX);
        }
        self.timeline.work(has_time);
    }

    fn extent(&self) -> Extent {
        let (steps, is_whole) = (self.timeline.steps_seen(), self.timeline.last_step().is_some());
        let profile = self.timeline.profile();
        let (depths, stride) = (profile.depths.clone(), profile.steps_per_column);
        Extent { positions: steps + u64::from(is_whole), steps, is_whole, depths, stride }
    }
}

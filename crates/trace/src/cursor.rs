//! Taking a stepper from one shown step to the next, and pausing on the way wherever the plan
//! needs a look at the machine: before a step that is to be explained, at each step until the line
//! to start from is reached, and now and then to see whether the run goes round in a circle.

#![allow(unsafe_code)]

use substep_runtime::{Error, ErrorKind, Span};
use substep_stepper::{
    Event, Explanation, Filter, Line, Repetitions, Rule, Stepper, redex_span, waiting_for_operand,
};

use super::{Ending, OnRepeat, Plan};

/// Hidden steps are checked for a repeated state in bursts. The first starts at this step, and
/// another whenever the number of steps has doubled. A burst covers one in `SHARE_WATCHED` of the
/// steps so far, so bursts grow, and a loop of any length is found in the end.
const FIRST_WATCHED: u64 = 1 << 18;
const SHARE_WATCHED: u64 = 1 << 12;
/// So many of a form's shown steps are all checked. After those, it is a burst now and then.
const ALL_WATCHED: u64 = 4096;
const SHOWN_BURST: u64 = 64;
const SHOWN_BETWEEN_BURSTS: u64 = 1024;
/// This long after the latest shown step, a selective filter is unlikely to show the next one.
const LONGEST_GAP: u64 = 2000;

pub struct Cursor {
    filter: Filter,
    /// The filter to use until the line `from` is reached. It shows no step, but tracks the same
    /// calls as `filter`.
    seeking_filter: Filter,
    /// The line that is yet to be reached.
    from: Option<Line>,
    /// Whether the current form lies before that line.
    is_before_line: bool,
    explains: bool,
    explanation: Option<Explanation>,
    on_repeat: OnRepeat,
    repetitions: Repetitions,
    /// Two steps of the current form that left the same state.
    repeat: Option<[u64; 2]>,
    /// The current form, not counting the `loaded` ones.
    form: usize,
    loaded: usize,
    latest_shown: u64,
    /// How many steps of the current form have been shown.
    shown: u64,
}

impl Cursor {
    pub fn new(plan: &Plan) -> Cursor {
        Cursor {
            filter: plan.filter.clone(),
            seeking_filter: Filter {
                rules: Some(Vec::new()),
                every: None,
                at: None,
                ..plan.filter.clone()
            },
            from: plan.from,
            is_before_line: false,
            explains: plan.explains,
            explanation: None,
            on_repeat: plan.on_repeat,
            repetitions: Repetitions::default(),
            repeat: None,
            form: 0,
            loaded: plan.loaded,
            latest_shown: 0,
            shown: 0,
        }
    }

    /// As [`Stepper::advance`]. A form that will never end fails with an error that says so.
    pub fn advance(&mut self, stepper: &mut Stepper) -> Event {
        loop {
            if self.is_endless()
                && self.should_stop(stepper.steps())
                && let Some(error) = self.endless(stepper)
            {
                return Event::Error { form: self.form, error, last_step: None };
            }
            let (taken, is_seeking) =
                (stepper.steps(), self.from.is_some() && !self.is_before_line);
            let pause = self.prepare(stepper);
            let event = match self.advance_to(stepper, pause) {
                Event::End if stepper.steps() == pause && self.filter.until != Some(taken) => {
                    self.after_pause(stepper, is_seeking)
                }
                other => Some(other),
            };
            match event {
                Some(event) => return self.record(stepper, event),
                None => self.watch(stepper),
            }
        }
    }

    /// Whether to give up on a run that is known to be endless, after `taken` steps.
    fn should_stop(&self, taken: u64) -> bool {
        let is_idle = taken - self.latest_shown > FIRST_WATCHED && self.filter.at.is_none();
        self.on_repeat == OnRepeat::Stop || is_idle || self.filter.next_number(taken).is_none()
    }

    /// Says after which step to pause next, and begins to explain the next step if it may be shown.
    fn prepare(&mut self, stepper: &Stepper) -> u64 {
        let taken = stepper.steps();
        let mut pause = self.filter.until.unwrap_or(u64::MAX);
        if self.on_repeat != OnRepeat::Ignore && self.repeat.is_none() {
            pause = pause.min(next_watched(taken));
        } else if self.repeat.is_some() {
            pause = pause.min(taken + FIRST_WATCHED);
        }
        if self.is_before_line {
            return pause;
        }
        match self.filter.next_number(taken).filter(|_| self.explains) {
            Some(wanted) if wanted == taken + 1 => {
                let rule = stepper.state().next_rule().unwrap_or(Rule::Start);
                let is_unlikely = self.filter.rules.as_ref().is_some_and(|it| !it.contains(&rule))
                    || (self.filter.is_selective() || self.from.is_some())
                        && taken - self.latest_shown > LONGEST_GAP;
                self.explanation = Some(match is_unlikely {
                    true => Explanation::in_brief(stepper),
                    false => Explanation::of_next_step(stepper),
                });
                pause.min(wanted)
            }
            _ if self.from.is_some() => pause.min(taken + 1),
            Some(wanted) => pause.min(wanted - 1),
            None => pause,
        }
    }

    fn advance_to(&mut self, stepper: &mut Stepper, pause: u64) -> Event {
        self.seeking_filter.none = self.is_before_line;
        let filter = if self.from.is_some() { &mut self.seeking_filter } else { &mut self.filter };
        let until = filter.until.replace(pause);
        // SAFETY: only `trace` and `load` lead here, and a trace keeps texts, not values.
        let mut event = unsafe { stepper.advance(filter) };
        filter.until = until;
        if let Event::Step { form, .. } | Event::Value { form, .. } | Event::Error { form, .. } =
            &mut event
        {
            *form -= self.loaded;
        }
        event
    }

    /// Gives the step that has just been taken if it is the first on the line, and is to be shown.
    fn after_pause(&mut self, stepper: &Stepper, is_seeking: bool) -> Option<Event> {
        let line = self.from.filter(|_| is_seeking)?;
        self.is_before_line = line.is_after_form(stepper);
        self.from.take_if(|line| line.is_reached(stepper))?;
        let rule = stepper.latest_rule().filter(|_| stepper.is_shown_by(&self.filter))?;
        Some(Event::Step { number: stepper.steps(), form: self.form, rule })
    }

    fn record(&mut self, stepper: &Stepper, mut event: Event) -> Event {
        match &mut event {
            &mut Event::Step { number, form, .. } => {
                (self.latest_shown, self.form) = (number, form);
                if self.shown < ALL_WATCHED || self.shown % SHOWN_BETWEEN_BURSTS < SHOWN_BURST {
                    self.watch(stepper);
                }
                self.shown += 1;
            }
            Event::Value { form, .. } => {
                (self.form, self.is_before_line) = (*form + 1, false);
                (self.repetitions, self.shown) = (Repetitions::default(), 0);
            }
            Event::Error { last_step, .. } => {
                last_step.take_if(|(number, _)| *number == self.latest_shown);
            }
            Event::End => {}
        }
        event
    }

    fn watch(&mut self, stepper: &Stepper) {
        let (machine, step) = (stepper.state(), stepper.steps());
        if self.on_repeat == OnRepeat::Ignore || self.repeat.is_some() {
            return;
        }
        self.repeat = self.repetitions.look(machine, step).map(|earlier| [earlier, step]);
    }

    /// Says that the current form will never end, if that is known.
    pub fn endless(&self, stepper: &mut Stepper) -> Option<Error> {
        let [earlier, later] = self.repeat?;
        let message = format!(
            "the program will never end: step {later} leaves everything as step {earlier} did"
        );
        let mut error = Error::new(ErrorKind::Limit, message);
        // SAFETY: only `trace` and `load` lead here, and a trace keeps texts, not values.
        if let Some(name) = unsafe { waiting_for_operand(stepper, later - earlier) } {
            error = error.hint(format!(
                "the loop is in an operand of {name}, and operands are evaluated before the call"
            ));
            error =
                error.hint("with --pass normal, an operand is evaluated only when it is needed");
        }
        if self.on_repeat == OnRepeat::Stop && self.latest_shown == later {
            let more = (2 * later).next_multiple_of(100) + 20;
            error = error.hint(format!("to see more of it, say how many steps: --limit {more}"));
        }
        Some(error.at(redex_span(stepper.state()).unwrap_or(Span::NOWHERE)))
    }

    pub fn is_endless(&self) -> bool {
        self.repeat.is_some()
    }

    /// The sentence about the latest step, if the plan asks for one.
    pub fn explanation(&self, stepper: &Stepper) -> Option<String> {
        self.explanation.as_ref()?.sentence(stepper)
    }

    /// Explains a trace that has ended before it began.
    pub fn warning(&self, ending: &Ending) -> Option<Error> {
        let message = format!("no step has its redex on line {}", self.from?.number);
        Some(Error::new(ErrorKind::Run, message).hint(match ending {
            Ending::Done => {
                "the code there is never run, or has nothing to reduce; \
                             to step a call of your own, add -e '(name argument ...)'"
            }
            _ => "the run stopped before it came there",
        }))
    }
}

/// The first hidden step after this one at which to look for a loop.
fn next_watched(taken: u64) -> u64 {
    let power = 1u64 << taken.max(1).ilog2();
    if power >= FIRST_WATCHED && taken - power < power / SHARE_WATCHED {
        return taken + 1;
    }
    power.saturating_mul(2).max(FIRST_WATCHED)
}

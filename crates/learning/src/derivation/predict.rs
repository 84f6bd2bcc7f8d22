//! Judging a guess at what comes after the current step.

use std::rc::Rc;

use substep_runtime::Host;
use substep_stepper::{Detail, Stepper};

use super::reducer::Load;
use super::term::Term;
use super::{Judge, Setting, Source};

/// About the width that a viewer folds steps to.
const WIDTH: usize = 50;

pub struct Feedback {
    /// A sentence or two, which does not give the answer away unless the guess was a state.
    pub message: String,
    /// The wrong part of the guess, in bytes.
    pub part: Option<std::ops::Range<usize>>,
    /// How many steps on a right guess is. For any other it is 0.
    pub steps: u64,
}

/// The guess is the next redex, or any later state. Since a step is a whole program, the judge
/// needs nothing else of the run.
pub fn predict(stepper: &Stepper, guess: &str) -> Feedback {
    let say = |is_right: bool, message: &str| Feedback {
        message: message.to_owned(),
        part: None,
        steps: u64::from(is_right),
    };
    let snapshot = stepper.snapshot(Detail::Full);
    let settings = stepper.state().runtime.settings.clone();
    let mut judge =
        Judge::new(Setting { settings, host: Rc::new(Host::default) }, Source::default());
    snapshot.definitions.iter().for_each(|it| judge.load(Load::Text(it.text.line().to_owned())));
    let read = |text: &str| judge.reader.read(text, 0);
    let (Some(state), Some(redex)) =
        (read(snapshot.expression.line()), snapshot.expression.redex())
    else {
        return say(false, "There is nothing left to reduce here.");
    };
    let (Some(line), redex) =
        (read(guess).filter(|it| guess[it.0.place.end..].trim().is_empty()), read(&redex))
    else {
        return say(false, "That is not one expression. Count its brackets.");
    };
    let is_part = |judge: &mut Judge| state.within().any(|part| judge.is_same(part, &line));
    if line.has_hole() && line.within().filter_map(Term::word).count() < 2 {
        return say(false, "Too much is left out to tell.");
    } else if redex.is_some_and(|redex| judge.is_same(&redex, &line)) {
        return say(true, "Right: that is reduced next.");
    } else if judge.is_same(&state, &line) {
        return say(false, "That is the state as it is now. What does it become?");
    } else if judge.among_states(&state, &line).is_some() {
        return Feedback { steps: judge.states.len() as u64 + 1, ..say(true, "Right.") };
    }
    let states = std::mem::take(&mut judge.states);
    if judge.by_any_path(&state, &line, judge.is_lazy).is_some() {
        return say(true, "Right, though the machine takes those steps in another order.");
    }
    let is_sure = judge.is_sure;
    // A folded step shows only the part around its redex, which is then all that can be predicted.
    let folded = stepper.snapshot(Detail::Elided).entry(WIDTH);
    let shown = folded.context.and(folded.expression).and_then(|it| judge.reader.read(&it.text, 0));
    let part: Option<Term> =
        shown.and_then(|shown| state.within().find(|it| judge.is_same(it, &shown)).cloned());
    if part.is_some_and(|part| {
        !judge.is_same(&part, &line) && judge.by_any_path(&part, &line, judge.is_lazy).is_some()
    }) {
        return say(true, "Right.");
    } else if !is_sure {
        return say(false, "Substep could not decide whether that follows. Try a smaller step.");
    }
    judge.states = states;
    let slip = judge.diagnose(&state, &line);
    if is_part(&mut judge) && !slip.is_near {
        return say(false, "That part is not what is reduced next.");
    }
    let nearest = slip.nearest.map(|it| format!(" The nearest state that follows is {it}"));
    let message = format!("No: {}.{}", slip.explanation, nearest.unwrap_or_default());
    Feedback { part: Some(slip.part), ..say(false, &message) }
}

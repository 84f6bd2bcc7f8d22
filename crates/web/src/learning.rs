//! The tree of calls and predict mode, as the viewer has them.

use std::cell::RefCell;
use std::rc::Rc;

use substep_learning::calls::CallTree;
use substep_learning::derivation::predict;
use substep_stepper::Stepper;
use substep_timeline::{Goal, Timeline};

use crate::protocol::{CallLine, Reply};
use crate::view;

const MOST_CALLS: usize = 400;

/// The calls of one top-level form.
pub struct FormCalls {
    tree: CallTree,
    /// The steps after `start`, up to `end`, have been seen.
    start: u64,
    end: u64,
}

impl FormCalls {
    /// For the current form, or at the end for the last that had steps. The goal fills it in.
    pub fn start(timeline: &Timeline) -> (Rc<RefCell<FormCalls>>, Goal) {
        let start = timeline.stepper().steps_before_form();
        let calls = Rc::new(RefCell::new(FormCalls {
            tree: CallTree::new(MOST_CALLS, usize::MAX),
            start,
            end: start,
        }));
        let shared = calls.clone();
        (calls, Goal::Watch(start, Rc::new(move |stepper| shared.borrow_mut().watch(stepper))))
    }

    fn watch(&mut self, stepper: &Stepper) -> bool {
        let is_same_form = stepper.steps_before_form() == self.start;
        self.end = stepper.steps() - u64::from(!is_same_form);
        is_same_form && self.tree.watch(stepper)
    }

    pub fn reply(&self) -> Reply {
        let lines = self.tree.lines().into_iter().zip(&self.tree.calls);
        let calls = lines.map(|(text, call)| CallLine { text, step: call.step }).collect();
        Reply::Called { calls, start: self.start, end: (!self.tree.is_cut_off).then_some(self.end) }
    }
}

pub fn judge(timeline: &Timeline, guess: &str) -> Reply {
    let feedback = predict(timeline.stepper(), guess);
    let part = feedback.part.and_then(|bytes| view::range(guess, bytes));
    Reply::Judged { steps: feedback.steps, message: feedback.message, part }
}

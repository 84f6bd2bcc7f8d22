//! What a timeline needs of a stepper: to save it, and to break off a step that takes too long.

#![allow(unsafe_code)]

use substep_machine::{Checkpoint, Machine, Rule};
use substep_runtime::{ErrorKind, Span};

use super::{Phase, Position, Stepper};
use crate::{Filter, Standing};

/// A moment in a run. Good only for the stepper that made it, and for the style it then had.
pub struct Bookmark {
    machine: Checkpoint,
    position: Position,
}

impl Bookmark {
    pub fn bytes(&self) -> usize {
        self.machine.bytes()
    }
}

impl Stepper {
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn bookmark(&mut self) -> Bookmark {
        Bookmark { machine: self.machine.checkpoint(), position: self.position.clone() }
    }

    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`], and this stepper must have made the bookmark.
    pub unsafe fn return_to(&mut self, bookmark: &Bookmark) {
        self.machine.restore(&bookmark.machine);
        self.position = bookmark.position.clone();
        self.memo = Default::default();
    }

    /// The machine, to look at.
    pub fn state(&self) -> &Machine {
        &self.machine
    }

    /// The rule of the latest step, unless the machine ran past it at full speed.
    pub fn latest_rule(&self) -> Option<Rule> {
        self.position.latest.map(|(rule, _)| rule)
    }

    /// Makes the state the result of no step in particular.
    pub fn forget_latest_step(&mut self) {
        self.position.latest = None;
    }

    /// Whether the filter shows the latest step.
    pub fn is_shown_by(&self, filter: &Filter) -> bool {
        self.latest_rule().is_some_and(|rule| {
            filter.next_number(self.steps() - 1) == Some(self.steps()) && self.passes(filter, rule)
        })
    }

    /// Where the latest step stands among the calls, if the filter [names them](Filter::names_calls).
    pub fn standing(&self) -> Standing {
        self.position.calls.standing(&self.machine)
    }

    /// Whether the next event is an error that says the host has interrupted the machine.
    pub fn is_interrupted(&self) -> bool {
        matches!(&self.position.phase, Phase::Failed(error) if error.kind == ErrorKind::Interrupted)
    }

    /// Goes on with the step that was interrupted, and takes no other.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn resume(&mut self) {
        if self.is_in_stepless_form() {
            self.position.phase = Phase::after(self.machine.run_uncounted());
        } else {
            self.run(0);
        }
    }

    /// Whether the current form is one that has no steps, such as a library's definition.
    pub fn is_in_stepless_form(&self) -> bool {
        self.position.root.is_none()
    }

    /// How many steps came before the current top-level form.
    pub fn steps_before_form(&self) -> u64 {
        self.position.before_form
    }

    /// The text of the current top-level form.
    pub fn form_span(&self) -> Option<Span> {
        Some(self.forms.get(self.position.begun.checked_sub(1)?)?.span())
    }
}

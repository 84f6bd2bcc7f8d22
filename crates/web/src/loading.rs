//! Running a file for the sake of its definitions, a little at a time, before an expression that
//! the user has typed is stepped. As with `step FILE -e`, a form that fails costs only itself.

#![allow(unsafe_code)]

use substep_runtime::datum::Datum;
use substep_stepper::{Event, Filter, Stepper};

use crate::navigator::HasTime;

const STEPS_AT_ONCE: u64 = 1 << 16;
/// A form that takes more steps than this is given up.
const MOST_STEPS: u64 = 20_000_000;

pub struct Loading {
    pub stepper: Stepper,
    forms: std::vec::IntoIter<Datum>,
    is_within_form: bool,
}

impl Loading {
    pub fn new(stepper: Stepper, forms: Vec<Datum>) -> Loading {
        Loading { stepper, forms: forms.into_iter(), is_within_form: false }
    }

    /// Says whether all the forms have run.
    pub fn work(&mut self, has_time: HasTime) -> bool {
        loop {
            if !std::mem::replace(&mut self.is_within_form, true) {
                let Some(form) = self.forms.next() else { return true };
                self.stepper.add_forms(vec![form]);
            }
            let until = self.stepper.steps() + STEPS_AT_ONCE;
            let filter = Filter { none: true, until: Some(until), ..Filter::default() };
            // SAFETY: the viewer is given texts, and no value is kept between requests.
            let event = unsafe { self.stepper.advance(&filter) };
            if !matches!(event, Event::End) || self.stepper.steps() < until || until > MOST_STEPS {
                self.stepper.drop_forms();
                self.stepper.restart_count();
                self.is_within_form = false;
            }
            if !has_time() {
                return false;
            }
        }
    }
}

//! A run, one step at a time.

#![allow(unsafe_code)]

use substep_stepper::{Detail, Event, Filter, Stepper};

use crate::Error;

/// The state after one step, as code.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Step {
    /// From 1, through all the forms of the text.
    pub number: u64,
    /// The name of the rule that made it, such as `comb` or `if`. Each form begins with `start`.
    pub rule: String,
    /// What the expression needs, in order, each on one line.
    pub definitions: Vec<String>,
    /// What is left to evaluate of the current form, on one line.
    pub expression: String,
    /// Why no program can express this state, in the rare case that none can.
    pub unfaithful: Option<String>,
}

/// The steps of a text; see [`crate::Scheme::steps`]. An error is the last item.
pub struct Steps<'a> {
    stepper: &'a mut Stepper,
    read_error: Option<Error>,
    is_at_step: bool,
}

impl Steps<'_> {
    pub(crate) fn new(stepper: &mut Stepper, read_error: Option<Error>) -> Steps<'_> {
        Steps { stepper, read_error, is_at_step: false }
    }

    /// A whole program that goes on from the latest step, and finishes as the text does. `None`
    /// unless the latest item was a step.
    ///
    /// ```
    /// use substep::{Scheme, Value};
    ///
    /// let mut scheme = Scheme::new();
    /// let mut steps = scheme.steps("(define n 1) (set! n (* n 6)) (* n 7)");
    /// steps.find(|step| step.as_ref().is_ok_and(|step| step.expression == "(set! n 6)"));
    /// let rest = steps.program().unwrap();
    /// assert_eq!(Scheme::new().eval(&rest)?, Value::Integer(42));
    /// # Ok::<(), substep::Error>(())
    /// ```
    pub fn program(&self) -> Option<String> {
        self.is_at_step.then(|| self.stepper.program())
    }

    fn read_back(&self, number: u64, rule: String) -> Step {
        let state = self.stepper.snapshot(Detail::Full);
        Step {
            number,
            rule,
            definitions: state.definitions.iter().map(|it| it.text.line().to_owned()).collect(),
            expression: state.expression.line().to_owned(),
            unfaithful: state.unfaithful,
        }
    }
}

impl Iterator for Steps<'_> {
    type Item = Result<Step, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.is_at_step = false;
        loop {
            // SAFETY: the API hands out copies, and keeps no value between calls.
            match unsafe { self.stepper.advance(&Filter::default()) } {
                Event::Step { number, rule, .. } => {
                    self.is_at_step = true;
                    return Some(Ok(self.read_back(number, rule.to_string())));
                }
                Event::Value { .. } => {}
                Event::Error { error, .. } => {
                    self.stepper.drop_forms();
                    return Some(Err(Error::new(error, &self.stepper.machine().runtime.sources)));
                }
                Event::End => return self.read_error.take().map(Err),
            }
        }
    }
}

//! One program, and what can be asked of it.

#![allow(unsafe_code)]

use std::cell::RefCell;

use substep_engine::Engine;
use substep_runtime::host::Transcript;
use substep_runtime::{self as runtime, Datum, Dialect, Fault, Limits, Runtime, Settings, Symbol};
use substep_stepper::Stepper;

use crate::{Error, ErrorKind, Steps, Value};

/// What a [`Scheme`] is made with.
///
/// ```
/// let mut options = substep::Options::default();
/// options.max_steps = Some(1000);
/// let mut scheme = substep::Scheme::with_options(options);
/// let error = scheme.eval("(define (spin) (spin)) (spin)").unwrap_err();
/// assert_eq!(error.kind, substep::ErrorKind::Limit);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to follow MIT Scheme in letter case, operand order and the printing of numbers.
    pub mit_dialect: bool,
    /// The most steps that one call of [`Scheme::eval`] or [`Scheme::steps`] may take.
    pub max_steps: Option<u64>,
    /// The most live data that the program may hold, in bytes. One call may print as much.
    pub max_heap: usize,
}

impl Default for Options {
    /// R7RS, no limit on steps, and 2 GB.
    fn default() -> Options {
        Options { mit_dialect: false, max_steps: None, max_heap: Settings::default().max_heap }
    }
}

/// A running Scheme, which keeps its definitions from call to call. It stays on its own thread.
pub struct Scheme {
    stepper: Stepper,
    output: Transcript,
}

impl Default for Scheme {
    fn default() -> Scheme {
        Scheme::new()
    }
}

impl Scheme {
    /// With the default [`Options`].
    pub fn new() -> Scheme {
        Scheme::with_options(Options::default())
    }

    /// With a dialect and limits of your choice.
    pub fn with_options(options: Options) -> Scheme {
        let Options { mit_dialect, max_steps: steps, max_heap } = options;
        let dialect = if mit_dialect { Dialect::Mit } else { Dialect::R7rs };
        let max_heap = max_heap.min(usize::MAX / 64);
        let limits = Limits { steps, output: Some(max_heap), ..Limits::USUAL };
        let (settings, output) =
            (Settings { max_heap, limits, ..Settings::new(dialect) }, Transcript::default());
        // SAFETY: the API hands out copies, and keeps no value between calls.
        Scheme { stepper: Stepper::new(unsafe { Runtime::new(settings, output.host()) }), output }
    }

    /// Evaluates each form of the text in turn, and gives the value of the last. If the text
    /// cannot be read, none of it is evaluated.
    pub fn eval(&mut self, text: &str) -> Result<Value, Error> {
        let forms = self.begin(text)?;
        // Later steps are faithful only if the stepper knows what all the code can do.
        self.stepper.add_forms(forms.clone());
        self.stepper.drop_forms();
        let machine = self.stepper.machine();
        // SAFETY: the API hands out copies, and keeps no value between calls.
        let evaluate = |_, form| unsafe { machine.evaluate(form) };
        match forms.iter().try_fold(runtime::Value::UNSPECIFIED, evaluate) {
            Ok(value) => Ok(Value::copy(&machine.runtime, value)),
            Err(error) => Err(Error::new(error, &machine.runtime.sources)),
        }
    }

    /// Evaluates the text as [`Scheme::eval`] does, but one step at a time. If the iterator is
    /// dropped early, the rest is not evaluated.
    pub fn steps(&mut self, text: &str) -> Steps<'_> {
        let error = self.begin(text).map(|forms| self.stepper.add_forms(forms)).err();
        Steps::new(&mut self.stepper, error)
    }

    /// What the program has printed since the last call.
    ///
    /// ```
    /// let mut scheme = substep::Scheme::new();
    /// scheme.eval("(display 'hello)")?;
    /// assert_eq!(scheme.take_output(), "hello");
    /// # Ok::<(), substep::Error>(())
    /// ```
    pub fn take_output(&mut self) -> String {
        self.output.take()
    }

    /// Adds a built-in procedure that takes `arity` arguments. A call of it is one step, and steps
    /// show it by name. Its `Err` is raised as an error object with that message.
    ///
    /// It fails if the name starts with `%`, is built in, or has appeared in code already.
    ///
    /// ```
    /// use substep::{Scheme, Value};
    ///
    /// let mut scheme = Scheme::new();
    /// scheme.add_primitive("shout", 1, |arguments| match arguments {
    ///     [Value::String(text)] => Ok(Value::String(text.to_uppercase())),
    ///     _ => Err("shout needs a string".into()),
    /// })?;
    /// assert_eq!(scheme.eval(r#"(shout "hey")"#)?, Value::String("HEY".into()));
    /// assert_eq!(scheme.eval("(shout 1)").unwrap_err().message, "shout needs a string");
    ///
    /// let steps = scheme.steps(r#"((lambda (f) (f "a")) shout)"#).flatten();
    /// let shown: Vec<_> = steps.skip(1).map(|step| step.expression).collect();
    /// assert_eq!(shown, [r#"(shout "a")"#, r#""A""#]);
    /// # Ok::<(), substep::Error>(())
    /// ```
    pub fn add_primitive(
        &mut self,
        name: &str,
        arity: usize,
        function: impl FnMut(&[Value]) -> Result<Value, String> + 'static,
    ) -> Result<(), Error> {
        let (symbol, machine) = (Symbol::new(name), self.stepper.machine());
        let is_taken = machine.expander.is_built_in(symbol)
            || machine.expander.is_keyword(symbol)
            || machine.expander.user_global(symbol).is_some()
            || machine.runtime.added_definition(symbol).is_some();
        if is_taken || name.starts_with('%') {
            let message = format!("the name {name} is not free");
            return Err(Error { kind: ErrorKind::Name, message, position: None });
        }
        let function = RefCell::new(function);
        machine.runtime.add_procedure(symbol, arity, move |runtime, given| {
            let given: Vec<Value> = given.iter().map(|&it| Value::copy(runtime, it)).collect();
            function.borrow_mut()(&given)
                .map_err(|message| Fault::other(message, &[]))?
                .store(runtime)
        });
        Ok(())
    }

    /// Forgets the previous call, renews the limits, and reads the text.
    fn begin(&mut self, text: &str) -> Result<Vec<Datum>, Error> {
        self.stepper.drop_forms();
        self.stepper.restart_count();
        self.stepper.machine().renew_steps();
        let runtime = self.stepper.machine().runtime();
        runtime.renew_output();
        runtime.warnings.clear();
        let source = runtime.sources.add("text", None, text);
        match runtime.read_fragment(source) {
            (forms, None) => Ok(forms),
            (_, Some(error)) => Err(Error::new(error, &runtime.sources)),
        }
    }
}

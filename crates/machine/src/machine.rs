//! The machine as its users see it: give it a form, give it fuel, look at its state.

#![allow(unsafe_code)]

use std::mem;

use substep_engine::{Engine, Semantics, eval_environment};
use substep_expander::Expander;
use substep_expander::tree::{Expression, GlobalId, NodeId};
use substep_library::Private;
use substep_runtime::datum::Datum;
use substep_runtime::fault::{Outcome, Problem};
use substep_runtime::primitive::Control as Request;
use substep_runtime::{DynamicState, Error, ErrorKind, Fault, Runtime, Symbol, Value};

use crate::compiled::Code;
use crate::control::Registers;
use crate::plan::{self, Plans};
use crate::rules::{Cycle, Exit};
use crate::tally::Tally;
use crate::{Application, Changes, Closure, Control, Environment, Frames, Lookups};

/// A long run looks for an interrupt this often, even if it allocates nothing.
const STEPS_BETWEEN_POLLS: u64 = 1 << 22;

/// A view can walk a stack of this many frames at each step.
const DEEP_FOR_VIEWS: usize = 64;

pub enum Progress {
    /// The fuel is spent, and the machine stands before its next step.
    Paused,
    /// The value is good until the machine next runs.
    Finished(Value),
}

pub struct Machine {
    pub runtime: Runtime,
    pub expander: Expander,
    pub(crate) plans: Plans,
    pub(crate) code: Code,
    pub(crate) registers: Registers,
    pub(crate) tally: Option<Box<Tally>>,
}

impl Machine {
    pub fn new(mut runtime: Runtime) -> Machine {
        runtime.start_evaluator = Some(|runtime| substep_engine::evaluator(Machine::new(runtime)));
        let (plans, registers) = (Plans::new(runtime.settings.variant), Registers::default());
        let (expander, code) = (Expander::new(), Code::new());
        Machine { runtime, expander, plans, code, registers, tally: None }
    }

    pub fn set_lookups(&mut self, lookups: Lookups) {
        if lookups != self.lookups() {
            self.plans.set_lookups(self.expander.tree(), lookups);
            self.code.clear();
        }
    }

    /// Compiles a piece of code once it has run so many times, or with `None`, never. This changes
    /// nothing but the speed.
    pub fn set_threshold(&mut self, threshold: Option<u16>) {
        self.code.threshold = threshold;
        self.code.clear();
    }

    pub fn lookups(&self) -> Lookups {
        self.plans.lookups
    }

    /// Abandons whatever was running and gets ready to evaluate a top-level form.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn begin(&mut self, form: &Datum) -> Result<NodeId, Error> {
        self.registers.control = Control::Halt;
        self.registers.stack.clear();
        self.registers.has_warned = false;
        self.registers.changes.begin_run(false);
        (self.registers.in_library, self.registers.caller) = (false, Environment::GLOBAL);
        self.runtime.dynamic = DynamicState::TOP_LEVEL;
        if self.runtime.heap.wants_collection() {
            // What an earlier form left behind is no reason to refuse this one.
            self.collect().ok();
        }
        let node = self.expand(form, None)?;
        self.registers.control = Control::Evaluate(node, Environment::GLOBAL);
        Ok(node)
    }

    /// Takes up to `fuel` steps. After an error, the state is the one in which it happened.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn run(&mut self, mut fuel: u64) -> Result<Progress, Error> {
        (self.registers.lowest_return, self.registers.lowest_value) = (usize::MAX, None);
        if fuel > 0 {
            self.registers.changes.begin_run(fuel == 1);
        }
        let place = self.place().filter(|_| fuel == 1);
        self.registers.previous = place.map_or(Environment::GLOBAL, |(_, environment)| environment);
        loop {
            let before = self.registers.steps;
            let exit = self.cycle(fuel.min(self.steps_left()).min(STEPS_BETWEEN_POLLS));
            self.registers.stack.note_return(self.registers.lowest_return);
            let taken = self.registers.steps - before;
            fuel -= taken;
            let outcome = match exit {
                Exit::Finished(value) => return Ok(Progress::Finished(value)),
                Exit::OutOfFuel if fuel == 0 => return Ok(Progress::Paused),
                Exit::OutOfFuel if self.steps_left() == 0 => Err(self.too_many_steps().into()),
                Exit::OutOfFuel | Exit::Collect => {
                    self.collect_within_step_limit(taken > 0).map_err(Fault::from)
                }
                Exit::Request(request) => self.grant(request),
                Exit::Rewind => self.rewind(),
                Exit::Fault(fault) => Err(fault),
            };
            if let Err(fault) = outcome {
                self.raise(fault)?;
            }
        }
    }

    /// Makes it cheap to look at the outermost few frames of a deep stack, from now on.
    pub fn keep_outermost_at_hand(&mut self, depth: usize) {
        let loose = self.application().len();
        if self.registers.stack.depth > DEEP_FOR_VIEWS.max(2 * depth) {
            self.registers.stack.find_outermost(&mut self.runtime.heap, loose, depth);
        }
    }

    /// Runs to the end of the form without counting its steps.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn run_uncounted(&mut self) -> Result<Progress, Error> {
        let steps = self.registers.steps;
        let progress = self.run(u64::MAX);
        self.registers.steps = steps;
        progress
    }

    fn cycle(&mut self, fuel: u64) -> Exit {
        let mut cycle = Cycle {
            tree: self.expander.tree(),
            expander: &self.expander,
            local_names: &self.plans.local_names,
            plans: &self.plans.plans,
            assigned: &self.plans.assigned,
            procedures: &self.plans.procedures,
            numbering: &self.plans.numbering,
            lookups: self.plans.lookups,
            interleaves: self.plans.interleaves,
            scheduler: self.plans.scheduler,
            runtime: &mut self.runtime,
            registers: mem::take(&mut self.registers),
            tally: self.tally.as_deref_mut(),
            fuel,
            exit: Exit::Finished(Value::UNSPECIFIED),
            has_redefined: true,
        };
        cycle.run(&mut self.code);
        self.registers = cycle.registers;
        self.registers.steps += fuel - cycle.fuel;
        cycle.exit
    }

    /// Carries out `eval` and its relatives.
    fn grant(&mut self, request: Request) -> Outcome<()> {
        self.registers.effects += 1;
        let arguments = self.application()[1..].to_vec();
        let count = arguments.len() + 1;
        let control = if request == Request::ReadSource {
            let from = self.span();
            Control::Return(self.runtime.read_source(arguments[0], from)?)
        } else {
            let frames = eval_environment(request, &arguments)?.map(|it| Environment(it.get(1)));
            let node = self.expand_request(request, &arguments)?;
            Control::Evaluate(node, frames.unwrap_or(Environment::GLOBAL))
        };
        let words = &mut self.registers.stack.words;
        words.truncate(words.len() - count);
        self.registers.control = control;
        Ok(())
    }

    /// Has the library run the thunks of `dynamic-wind` on the way to a continuation.
    fn rewind(&mut self) -> Outcome<()> {
        let call = self.application().to_vec();
        let result = self.runtime.heap.values(&call[1..]);
        self.call_library(Private::Rewind, &[call[0], result]);
        self.registers.in_library = true;
        Ok(())
    }

    /// Hands a fault to the program's handler, or else gives up with an error.
    fn raise(&mut self, fault: Fault) -> Result<(), Error> {
        let (call, place) = (self.application().to_vec(), self.place());
        let is_failure = !matches!(&*fault.0, Problem::Error(e) if e.kind != ErrorKind::Run);
        let node = place.map(|(node, environment)| self.responsible(node, environment));
        let error = match self.signal(fault, &call, node) {
            Ok(condition) => {
                self.call_library(Private::Raise, &[condition]);
                return Ok(());
            }
            Err(error) => error,
        };
        // A stretch of library code counts as a step when it starts. If it fails, that is undone.
        if is_failure
            && mem::take(&mut self.registers.in_library)
            && place.is_some_and(|(node, _)| self.expander.tree()[node].library)
        {
            self.registers.steps -= 1;
        }
        Err(self.locate(error))
    }

    /// Replaces the redex with a call of a library procedure.
    fn call_library(&mut self, name: Private, arguments: &[Value]) {
        let procedure = self.library_procedure(name);
        let Some((site, environment)) = self.place() else { return };
        let gathered = match self.registers.control {
            Control::Return(_) => self.frames().next().map_or(0, |top| top.values.len()),
            _ => self.application().len(),
        };
        let stack = &mut self.registers.stack;
        if let Control::Return(_) = self.registers.control {
            stack.pop(&self.runtime.heap);
        }
        stack.words.truncate(stack.words.len() - gathered);
        stack.words.push(procedure);
        stack.words.extend(arguments);
        let count = arguments.len() as u32 + 1;
        self.registers.control = Control::Apply(Application { site, environment, count });
    }
}

/// What views may ask.
impl Machine {
    pub fn control(&self) -> Control {
        self.registers.control
    }

    /// The procedure about to be applied and its arguments; otherwise nothing.
    pub fn application(&self) -> &[Value] {
        let words = &self.registers.stack.words;
        match self.registers.control {
            Control::Apply(call) => &words[words.len() - call.count as usize..],
            _ => &[],
        }
    }

    pub fn frames(&self) -> Frames<'_> {
        self.registers.stack.frames(&self.runtime.heap, self.application().len())
    }

    /// The expression that is the next redex, and its environment.
    pub fn place(&self) -> Option<(NodeId, Environment)> {
        match self.registers.control {
            Control::Evaluate(node, environment) => Some((node, environment)),
            Control::Apply(call) => Some((call.site, call.environment)),
            Control::Return(_) => self.frames().next().map(|p| (p.frame.node, p.frame.environment)),
            Control::Halt => None,
        }
    }

    /// If the latest `run` was a single step, the environment of its redex.
    pub fn previous_environment(&self) -> Environment {
        self.registers.previous
    }

    pub fn steps(&self) -> u64 {
        self.registers.steps
    }

    /// How many times a primitive with an effect, `eval` or `load` has been called.
    pub fn effects(&self) -> u64 {
        self.registers.effects
    }

    pub fn changes(&self) -> &Changes {
        &self.registers.changes
    }

    /// Counts a step that uses no rule of the machine: the start of a form.
    pub fn count_step(&mut self) {
        self.registers.steps += 1;
    }

    /// The most frames that have been pending when one of the program's procedures was entered.
    pub fn max_depth(&self) -> usize {
        self.registers.max_depth
    }

    pub fn forget_max_depth(&mut self) {
        self.registers.max_depth = 0;
    }

    /// The fewest frames that were pending when a value was returned during the latest `run`. If
    /// that is more than were pending at its start, it may be given as more than it was.
    pub fn lowest_return(&self) -> usize {
        self.registers.lowest_return
    }

    /// The first value that was returned to that many frames. It is good until the machine next runs.
    pub fn lowest_value(&self) -> Value {
        self.registers.lowest_value.unwrap_or(Value::UNSPECIFIED)
    }

    /// Whether a top-level form is a definition that has nothing to evaluate, and so no steps.
    pub fn is_stepless(&self, form: NodeId) -> bool {
        let expression = &self.expander.tree()[form].expression;
        self.plans.plans[form.0 as usize].silent
            || matches!(expression, Expression::Constant(it) if it.get() == Value::UNSPECIFIED)
    }

    /// Whether a global is the library's, or still has the value that the library gave it.
    pub fn is_built_in(&self, global: GlobalId) -> bool {
        plan::is_built_in(self.expander.tree(), global)
    }
}

impl Semantics for Machine {
    fn parts(&mut self) -> (&mut Runtime, &mut Expander) {
        (&mut self.runtime, &mut self.expander)
    }

    fn close_top_level(&mut self, code: NodeId, name: Symbol) -> Value {
        Closure { code, environment: Environment::GLOBAL }
            .allocate(&mut self.runtime.heap, name.into())
    }

    fn adopt(&mut self, form: Option<NodeId>, globals: &[GlobalId]) {
        if self.plans.numbering.is_on() {
            self.note_literals(self.plans.plans.len());
        }
        for &global in globals {
            self.plans.notice_processes(self.expander.tree(), global);
        }
        self.plans.catch_up(self.expander.tree(), form);
    }
}

impl Engine for Machine {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn expander(&self) -> &Expander {
        &self.expander
    }

    fn figures(&self) -> Vec<(&'static str, String)> {
        vec![("engine", "machine".to_owned())]
    }

    fn renew_steps(&mut self) {
        (self.registers.renewed_at, self.registers.collections_in_step) = (self.steps(), 0);
    }

    unsafe fn evaluate(&mut self, form: &Datum) -> Result<Value, Error> {
        let root = self.begin(form)?;
        if !self.is_stepless(root) {
            self.count_step();
        }
        match self.run(u64::MAX)? {
            Progress::Finished(value) => Ok(value),
            Progress::Paused => Err(Error::new(ErrorKind::Limit, "too many steps to count")),
        }
    }
}

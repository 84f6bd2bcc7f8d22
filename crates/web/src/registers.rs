//! The register view. That machine has no checkpoints, so going back is running again from the
//! start, in a world that gives the same answers each time.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::rc::Rc;

use substep_engine::Engine;
use substep_explicit_control::{Content, Progress, RegisterMachine, makes_machines};
use substep_machine::Machine;
use substep_runtime::datum::Datum;
use substep_runtime::{Error, Host, Settings};
use substep_timeline::Profile;

use crate::navigator::{Done, HasTime, Job, Move, Navigator, Reading};
use crate::protocol::{self, Extent, Goal, Pending, View};
use crate::view::{MOST_OUTPUT, MOST_PENDING};
use crate::{Program, World};

/// How many instructions are carried out between looks at the clock.
const STRIDE: usize = 1 << 9;
/// How far the clock moves each time the program reads it.
const TICK_SECONDS: f64 = 0.001;

/// Going back runs the program again, so the world must answer alike each time.
fn repeatable(world: Host, output: Rc<RefCell<Vec<u8>>>) -> Host {
    let print = move |bytes: &[u8]| {
        let output = &mut *output.borrow_mut();
        output.extend_from_slice(bytes);
        if output.len() > 4 * MOST_OUTPUT {
            output.drain(..output.len() - 2 * MOST_OUTPUT);
        }
    };
    let mut seconds = 0.0;
    let clock = move || {
        seconds += TICK_SECONDS;
        seconds
    };
    Host { output: Box::new(print), clock: Box::new(clock), files: world.files, ..Host::default() }
}

/// One pass through the program.
struct Pass {
    machine: RegisterMachine,
    forms: std::vec::IntoIter<Datum>,
    reading: Reading,
    output: Rc<RefCell<Vec<u8>>>,
    is_within_form: bool,
    is_at_end: bool,
    error: Option<Error>,
}

impl Pass {
    fn new(world: &dyn World, program: &Program, settings: &Settings, compiles: bool) -> Pass {
        let output = Rc::<RefCell<Vec<u8>>>::default();
        let host = repeatable(world.host(), output.clone());
        let (mut runtime, forms, reading) = program.read(settings, host);
        runtime.start_evaluator = Some(|runtime| substep_engine::evaluator(Machine::new(runtime)));
        let mut machine = if compiles {
            RegisterMachine::compiling(runtime)
        } else {
            RegisterMachine::new(runtime)
        };
        if !compiles && makes_machines(&forms) {
            machine.show_simulation();
        }
        let forms = forms.into_iter();
        let (is_within_form, is_at_end, error) = Default::default();
        Pass { machine, forms, reading, output, is_within_form, is_at_end, error }
    }

    fn position(&self) -> u64 {
        self.machine.instructions() + u64::from(self.is_at_end)
    }

    /// Moves on by one position, or towards it.
    fn advance(&mut self) {
        if self.error.is_none() && !self.is_within_form {
            match self.forms.next() {
                Some(form) => self.error = self.machine.begin(&form).err(),
                None => (self.is_at_end, self.error) = (true, self.reading.error.clone()),
            }
        }
        self.is_at_end |= self.error.is_some();
        if !self.is_at_end {
            // SAFETY: the viewer is given texts, and no value is kept between requests.
            match unsafe { self.machine.step() } {
                Ok(progress) => self.is_within_form = matches!(progress, Progress::Running),
                Err(error) => self.error = Some(error),
            }
        }
    }

    fn view(&mut self) -> View {
        let (machine, main) = (&mut self.machine, self.reading.source);
        let state = machine.take_state(MOST_PENDING);
        let register = |it: Content| protocol::Register {
            name: it.name,
            content: it.text.unwrap_or_default(),
            is_written: it.is_written,
        };
        let saved = |(from, text): (&str, _)| Pending { text, owner: Some(from.to_owned()) };
        let mut view = View {
            step: machine.instructions(),
            registers: Some(state.registers.into_iter().map(register).collect()),
            pending: state.stack.into_iter().map(saved).collect(),
            depth: state.depth,
            ..View::default()
        };
        view.set_output(machine.runtime(), &String::from_utf8_lossy(&self.output.borrow()));
        if self.is_at_end {
            view.set_end(&machine.runtime().sources, main, self.error.as_ref());
        } else {
            let span = machine.span();
            (view.rule, view.sentence) = (state.label, state.instruction);
            view.set_place(&machine.runtime().sources, main, Some(span));
        }
        view
    }
}

pub struct Registers {
    begin: Box<dyn Fn() -> Pass>,
    /// The pass that is shown, and one that runs ahead.
    shown: Pass,
    ahead: Pass,
    target: u64,
    profile: Profile,
    steps_seen: u64,
    is_whole: bool,
}

impl Registers {
    pub fn new(
        world: Rc<dyn World>,
        program: Program,
        settings: Settings,
        compiles: bool,
    ) -> Registers {
        let begin = Box::new(move || Pass::new(&*world, &program, &settings, compiles));
        let (shown, ahead, profile) = (begin(), begin(), Profile::default());
        Registers { begin, shown, ahead, target: 1, profile, steps_seen: 0, is_whole: false }
    }

    /// Runs one of the passes, and says whether it has come to the target or to the end.
    fn run(&mut self, is_ahead: bool, target: u64, has_time: HasTime) -> bool {
        let pass = if is_ahead { &mut self.ahead } else { &mut self.shown };
        loop {
            for _ in 0..STRIDE {
                if pass.is_at_end || pass.position() >= target {
                    self.is_whole |= pass.is_at_end;
                    return true;
                }
                if pass.position() + 1 == target {
                    pass.machine.forget_written();
                }
                let before = pass.position();
                pass.advance();
                if pass.position() == before {
                    break;
                } else if pass.machine.instructions() > self.steps_seen {
                    self.steps_seen = pass.machine.instructions();
                    self.profile.record(self.steps_seen, pass.machine.depth());
                }
            }
            if !has_time() {
                return false;
            }
        }
    }
}

impl Navigator for Registers {
    fn start(&mut self, job: Job) -> Result<(), String> {
        self.target = match job {
            Job::Move(Move {
                goal: Goal::Position { position: step } | Goal::Step { step },
                ..
            }) => step.max(1),
            Job::Move(Move { goal: Goal::End, .. }) => u64::MAX,
            _ => return Err("the register view moves by number only".to_owned()),
        };
        if self.target <= self.shown.position() {
            self.shown = (self.begin)();
        }
        Ok(())
    }

    fn work(&mut self, has_time: HasTime) -> Result<Option<Done>, String> {
        Ok(self.run(false, self.target, has_time).then(|| Done::Arrived {
            position: self.shown.position(),
            found: true,
            view: Box::new(self.shown.view()),
        }))
    }

    fn stop(&mut self) {
        self.target = self.shown.position() + 1;
    }

    fn run_ahead(&mut self, has_time: HasTime) {
        self.run(true, u64::MAX, has_time);
    }

    fn extent(&self) -> Extent {
        let Registers { steps_seen: steps, is_whole, .. } = *self;
        let (depths, stride) = (self.profile.depths.clone(), self.profile.steps_per_column);
        Extent { positions: steps + u64::from(is_whole), steps, is_whole, depths, stride }
    }
}

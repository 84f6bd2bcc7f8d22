//! The machine: give it a form, then have it carry out instructions.

#![allow(unsafe_code)]

use substep_engine::{Engine, Semantics};
use substep_expander::Expander;
use substep_expander::tree::NodeId;
use substep_runtime::fault::Outcome;
use substep_runtime::{Datum, DynamicState, Error, ErrorKind, Fault, Runtime, Span, Symbol, Value};

use crate::arguments::Arguments;
use crate::assemble::{Action, Controller, Input, Instruction, Source};
use crate::code::{Code, Expression, number};
use crate::compile::Linkage;
use crate::sequence::Line;
use crate::stack::Stack;
use crate::view::Simulation;
use crate::{Register, environment};

pub enum Progress {
    Running,
    /// The value is good until the machine next runs.
    Finished(Value),
}

pub struct RegisterMachine {
    pub(crate) runtime: Runtime,
    pub(crate) expander: Expander,
    pub(crate) code: Code,
    pub(crate) registers: [Value; 7],
    pub(crate) stack: Stack,
    /// The innermost of the program's own expressions that is being evaluated. It is no register:
    /// only error messages use it.
    pub(crate) place: NodeId,
    pub(crate) controller: Controller,
    /// Whether definitions are compiled, and how many labels that has made.
    compiles: bool,
    pub(crate) labels_made: usize,
    /// Whether `val` holds the entry of a procedure, and no value.
    pub(crate) has_entry_in_val: bool,
    pub(crate) simulation: Option<Simulation>,
    pub(crate) arguments: Arguments,
    /// The instruction to be carried out next, and the one before.
    next: usize,
    latest: usize,
    /// The result of the latest `test`.
    flag: bool,
    pub(crate) instructions: u64,
    pub(crate) written: [bool; 7],
}

impl RegisterMachine {
    pub fn new(runtime: Runtime) -> RegisterMachine {
        RegisterMachine::with(runtime, false)
    }

    /// A machine that compiles each top-level definition, as `compile-and-go` does in the book. Any
    /// other form is evaluated, as what is then typed at its prompt is.
    pub fn compiling(runtime: Runtime) -> RegisterMachine {
        RegisterMachine::with(runtime, true)
    }

    fn with(runtime: Runtime, compiles: bool) -> RegisterMachine {
        let controller = Controller::of_evaluator(compiles);
        let done = controller.done;
        RegisterMachine {
            runtime,
            expander: Expander::new(),
            code: Code::default(),
            registers: [Value::UNASSIGNED; 7],
            stack: Stack::empty(),
            place: NodeId(0),
            controller,
            compiles,
            labels_made: 0,
            has_entry_in_val: false,
            simulation: None,
            arguments: Arguments::default(),
            next: done,
            latest: done,
            flag: false,
            instructions: 0,
            written: [false; 7],
        }
    }

    /// Abandons whatever was running, empties the stack and gets ready to evaluate a form.
    pub fn begin(&mut self, form: &Datum) -> Result<(), Error> {
        let done = self.controller.done;
        (self.next, self.written) = (done, [false; 7]);
        (self.registers, self.stack) = ([Value::UNASSIGNED; 7], Stack::empty());
        self.runtime.dynamic = DynamicState::TOP_LEVEL;
        let node = self.expand(form, None)?;
        let expression = self.desugar(node);
        self.set(Register::Exp, expression.into());
        self.set(Register::Env, environment::GLOBAL);
        self.set(Register::Continue, Value::index(done));
        self.next = self.controller.eval_dispatch;
        if self.compiles && matches!(self.code.get(expression), Expression::Definition { .. }) {
            let code = self.compile(expression, &Linkage::Return);
            self.next = self.controller.instructions.len();
            self.controller.add(code, true);
        }
        Ok(())
    }

    /// The code that a form compiles to, with labels in column 0. Nothing is run.
    pub fn listing(&mut self, form: &Datum) -> Result<Vec<String>, Error> {
        let node = self.expand(form, None)?;
        let expression = self.desugar(node);
        let text = |line| match line {
            Line::Label(name) => name,
            Line::Instruction { text, .. } => format!("  {text}"),
        };
        Ok(self.compile(expression, &Linkage::Next).into_iter().map(text).collect())
    }

    /// Carries out one instruction. After an error, the state is the one in which it happened.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub(crate) unsafe fn carry_out(&mut self) -> Result<Progress, Error> {
        if self.next != self.controller.done {
            let instruction = self.controller.instructions[self.next].clone();
            if self.next == self.controller.eval_dispatch {
                self.note_place(self.code.origin(self.get(Register::Exp)));
            }
            instruction.origin.into_iter().for_each(|origin| self.note_place(origin));
            // Every loop dispatches, applies a procedure or is compiled, so this is often enough.
            let dispatches = self.next == self.controller.eval_dispatch;
            if (dispatches || self.is_about_to_apply() || instruction.origin.is_some())
                && self.runtime.heap.wants_collection()
            {
                self.collect().map_err(|error| error.at(self.span()))?;
            }
            if self.runtime.settings.limits.steps == Some(self.instructions) {
                return Err(too_many(self.instructions).at(self.span()));
            }
            (self.latest, self.next) = (self.next, self.next + 1);
            self.instructions += 1;
            if let Err(fault) = self.execute(&instruction) {
                self.fail(fault)?;
            }
        }
        Ok(match self.get(Register::Val) {
            _ if self.next != self.controller.done => Progress::Running,
            Value::UNASSIGNED => Progress::Finished(Value::UNSPECIFIED),
            value => Progress::Finished(value),
        })
    }

    fn execute(&mut self, instruction: &Instruction) -> Outcome<()> {
        match &instruction.action {
            Action::Assign(register, source) => {
                let value = self.fetch(source)?;
                self.set(*register, value);
                self.has_entry_in_val |=
                    self.compiles && instruction.text.ends_with("procedure-entry) (reg proc))");
            }
            Action::Stop => {}
            Action::Test(source) => self.flag = self.fetch(source)?.is_true(),
            Action::Branch(_) if !self.flag => {}
            Action::Branch(source) | Action::Goto(source) => {
                self.next = number(self.fetch(source)?);
            }
            Action::Perform(source) => _ = self.fetch(source)?,
            Action::Save(register) => {
                let content = self.get(*register);
                self.stack.push(&mut self.runtime.heap, content, *register, self.place);
            }
            Action::Restore(register) => {
                let entry = self.stack.pop();
                self.set(*register, entry.content);
                self.place = entry.place;
            }
        }
        Ok(())
    }

    fn fetch(&mut self, source: &Source) -> Outcome {
        match source {
            Source::Input(input) => Ok(self.input(*input)),
            Source::Operation(operation, inputs) => {
                let mut values = [Value::FALSE; 3];
                values.iter_mut().zip(inputs).for_each(|(value, it)| *value = self.input(*it));
                operation(self, &values[..inputs.len()])
            }
        }
    }

    fn input(&self, input: Input) -> Value {
        match input {
            Input::Register(register) => self.get(register),
            Input::Constant(value) => value,
        }
    }

    pub(crate) fn is_about_to_apply(&self) -> bool {
        self.next == self.controller.apply_dispatch
    }

    /// The instruction that was carried out last.
    pub(crate) fn instruction(&self) -> &Instruction {
        &self.controller.instructions[self.latest]
    }

    pub(crate) fn get(&self, register: Register) -> Value {
        self.registers[register as usize]
    }

    fn set(&mut self, register: Register, value: Value) {
        self.registers[register as usize] = value;
        self.written[register as usize] = true;
        self.has_entry_in_val &= register != Register::Val;
    }

    fn note_place(&mut self, node: NodeId) {
        if !self.expander.tree()[node].library {
            self.place = node;
        }
    }

    /// Where in the program's text the machine is. What `eval` was given has no text.
    pub fn span(&self) -> Span {
        let places = [self.place].into_iter().chain(self.stack.entries().map(|entry| entry.place));
        let mut spans = places.map(|node| self.expander.tree()[node].span);
        spans.find(|&span| span != Span::NOWHERE).unwrap_or(Span::NOWHERE)
    }

    /// Hands a fault to the program's handler, or else gives up with an error.
    fn fail(&mut self, fault: Fault) -> Result<(), Error> {
        let mut call = Vec::new();
        let endings = ["(reg proc) (reg argl))", "(reg argl) (reg env))"];
        if endings.iter().any(|it| self.instruction().text.ends_with(it)) {
            call.push(self.get(Register::Proc));
            call.extend(self.get(Register::Argl).elements());
        }
        self.next = self.latest;
        let condition =
            self.signal(fault, &call, Some(self.place)).map_err(|error| error.at(self.span()))?;
        self.set(Register::Val, condition);
        self.next = self.controller.address("signal-error");
        Ok(())
    }
}

impl Semantics for RegisterMachine {
    fn parts(&mut self) -> (&mut Runtime, &mut Expander) {
        (&mut self.runtime, &mut self.expander)
    }

    fn close_top_level(&mut self, lambda: NodeId, _name: Symbol) -> Value {
        let lambda = self.desugar(lambda);
        self.make_procedure(lambda, environment::GLOBAL)
    }
}

fn too_many(instructions: u64) -> Error {
    Error::new(ErrorKind::Limit, format!("the limit of {instructions} instructions is reached"))
        .hint("--max-steps changes it")
}

impl Engine for RegisterMachine {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn expander(&self) -> &Expander {
        &self.expander
    }

    unsafe fn evaluate(&mut self, form: &Datum) -> Result<Value, Error> {
        self.begin(form)?;
        loop {
            if let Progress::Finished(value) = self.carry_out()? {
                return Ok(value);
            }
        }
    }
}

//! The machine: give it a form, then have it carry out instructions.

#![allow(unsafe_code)]

use substep_engine::{Engine, Semantics};
use substep_expander::Expander;
use substep_expander::tree::NodeId;
use substep_runtime::fault::Outcome;
use substep_runtime::{Datum, DynamicState, Error, ErrorKind, Fault, Runtime, Span, Symbol, Value};

use crate::assemble::{CONTROLLER, Controller, Instruction, Source};
use crate::code::{Code, number};
use crate::stack::Stack;
use crate::{Listing, Register, Statistics, environment};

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
    controller: &'static Controller,
    /// The instruction to be carried out next, and the one before.
    next: usize,
    latest: usize,
    /// The result of the latest `test`.
    flag: bool,
    instructions: u64,
    written: [bool; 7],
}

impl RegisterMachine {
    pub fn new(runtime: Runtime) -> RegisterMachine {
        let done = CONTROLLER.instructions.len();
        RegisterMachine {
            runtime,
            expander: Expander::new(),
            code: Code::default(),
            registers: [Value::UNASSIGNED; 7],
            stack: Stack::empty(),
            place: NodeId(0),
            controller: &CONTROLLER,
            next: done,
            latest: done,
            flag: false,
            instructions: 0,
            written: [false; 7],
        }
    }

    /// Abandons whatever was running, empties the stack and gets ready to evaluate a form.
    pub fn begin(&mut self, form: &Datum) -> Result<(), Error> {
        let done = self.controller.instructions.len();
        (self.next, self.written) = (done, [false; 7]);
        (self.registers, self.stack) = ([Value::UNASSIGNED; 7], Stack::empty());
        self.runtime.dynamic = DynamicState::TOP_LEVEL;
        let node = self.expand(form, None)?;
        let expression = self.desugar(node);
        self.set(Register::Exp, expression.into());
        self.set(Register::Env, environment::GLOBAL);
        self.set(Register::Continue, Value::index(done));
        self.next = self.controller.eval_dispatch;
        Ok(())
    }

    /// Carries out one instruction. After an error, the state is the one in which it happened.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn step(&mut self) -> Result<Progress, Error> {
        let controller = self.controller;
        if let Some(instruction) = controller.instructions.get(self.next) {
            if self.next == controller.eval_dispatch {
                self.note_place();
            } else if self.next == controller.apply_dispatch && self.runtime.heap.wants_collection()
            {
                // Every loop applies a procedure, so this is often enough.
                self.collect().map_err(|error| error.at(self.span()))?;
            }
            if self.runtime.settings.limits.steps == Some(self.instructions) {
                return Err(too_many(self.instructions).at(self.span()));
            }
            (self.latest, self.next) = (self.next, self.next + 1);
            self.instructions += 1;
            if let Err(fault) = self.execute(instruction) {
                self.fail(fault)?;
            }
        }
        Ok(match self.get(Register::Val) {
            _ if self.next < controller.instructions.len() => Progress::Running,
            Value::UNASSIGNED => Progress::Finished(Value::UNSPECIFIED),
            value => Progress::Finished(value),
        })
    }

    fn execute(&mut self, instruction: &Instruction) -> Outcome<()> {
        match instruction {
            Instruction::Assign(register, source) => {
                let value = self.fetch(source)?;
                self.set(*register, value);
            }
            Instruction::Test(source) => self.flag = self.fetch(source)?.is_true(),
            Instruction::Branch(_) if !self.flag => {}
            Instruction::Branch(source) | Instruction::Goto(source) => {
                self.next = number(self.fetch(source)?);
            }
            Instruction::Perform(source) => _ = self.fetch(source)?,
            Instruction::Save(register) => {
                let content = self.get(*register);
                self.stack.push(&mut self.runtime.heap, content, *register, self.place);
            }
            Instruction::Restore(register) => {
                let entry = self.stack.pop();
                self.set(*register, entry.content);
                self.place = entry.place;
            }
        }
        Ok(())
    }

    fn fetch(&mut self, source: &Source) -> Outcome {
        match source {
            Source::Register(register) => Ok(self.get(*register)),
            Source::Label(address) => Ok(Value::index(*address)),
            Source::Operation(operation, registers) => {
                let mut inputs = [Value::FALSE; 3];
                inputs.iter_mut().zip(registers).for_each(|(input, r)| *input = self.get(*r));
                operation(self, &inputs[..registers.len()])
            }
        }
    }

    pub(crate) fn get(&self, register: Register) -> Value {
        self.registers[register as usize]
    }

    fn set(&mut self, register: Register, value: Value) {
        self.registers[register as usize] = value;
        self.written[register as usize] = true;
    }

    fn note_place(&mut self) {
        let node = self.code.origin(self.get(Register::Exp));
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
        if self.instruction().text.ends_with("(reg proc) (reg argl))") {
            call.push(self.get(Register::Proc));
            call.extend(self.get(Register::Argl).elements());
        }
        self.next = self.latest;
        let condition =
            self.signal(fault, &call, Some(self.place)).map_err(|error| error.at(self.span()))?;
        self.set(Register::Val, condition);
        self.next = self.controller.signal_error;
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

/// What a viewer may ask. The registers and the stack as text are in `show`.
impl RegisterMachine {
    /// The instruction that was carried out last.
    pub fn instruction(&self) -> Listing {
        self.controller.listings[self.latest]
    }

    /// How many instructions have been carried out, in all forms.
    pub fn instructions(&self) -> u64 {
        self.instructions
    }

    /// The registers that have been written since this was last asked.
    pub fn take_written(&mut self) -> Vec<Register> {
        let written = std::mem::take(&mut self.written);
        Register::ALL.into_iter().filter(|&register| written[register as usize]).collect()
    }

    pub fn depth(&self) -> usize {
        self.stack.depth
    }

    pub fn statistics(&self) -> Statistics {
        self.stack.statistics
    }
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
            if let Progress::Finished(value) = self.step()? {
                return Ok(value);
            }
        }
    }
}

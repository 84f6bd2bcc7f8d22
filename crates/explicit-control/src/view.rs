//! The machine that a viewer is shown: this one, or one of SICP 5.2 that the program has made.
//!
//! The library's simulator calls `%executed` after each instruction of such a machine, with all that
//! there is to show. So this machine runs the program unseen, and stops at each of those calls.

#![allow(unsafe_code)]

use substep_library::Private;
use substep_runtime::{Datum, Error, Kind, Symbol, Value, printer};

use crate::{Progress, Register, RegisterMachine, Statistics};

/// A viewer gets a turn after so many unseen instructions.
const UNSEEN_AT_ONCE: usize = 1 << 14;
/// So much of a stack is kept to be shown.
const MOST_ENTRIES: usize = 100;

/// What is shown after an instruction.
#[derive(Clone, Default)]
pub struct State {
    /// The nearest label above the instruction, and its text.
    pub label: String,
    pub instruction: String,
    pub registers: Vec<Content>,
    /// From the top down: the register that was saved, and what it held.
    pub stack: Vec<(&'static str, String)>,
    pub depth: usize,
}

#[derive(Clone)]
pub struct Content {
    pub name: &'static str,
    /// Nothing, if it has not been given any.
    pub text: Option<String>,
    /// Whether it has been written since the last state was taken.
    pub is_written: bool,
}

/// What is known of the program's own machine.
#[derive(Default)]
pub(crate) struct Simulation {
    pub instructions: u64,
    pub statistics: Statistics,
    state: State,
}

/// Whether a program uses the simulator that is built in.
pub fn makes_machines(forms: &[Datum]) -> bool {
    let is_it = |name: Symbol| name.name() == "make-machine";
    let defines = |form: &Datum| {
        let is_definition = form.head().is_some_and(|head| head.name() == "define");
        is_definition && form.parts().nth(1).and_then(|it| it.symbols().next()).is_some_and(is_it)
    };
    let loads = |form: &Datum| {
        form.head().is_some_and(|head| matches!(head.name(), "load" | "require" | "#%require"))
    };
    forms.iter().flat_map(Datum::symbols).any(is_it)
        && !forms.iter().any(|it| defines(it) || loads(it))
}

impl RegisterMachine {
    /// From now on, the instructions that are counted and shown are those of the program's machines.
    pub fn show_simulation(&mut self) {
        self.simulation = Some(Simulation::default());
    }

    /// Carries out the next instruction that is shown. If that is a long way off, it does only some
    /// of the work, and [`RegisterMachine::instructions`] stays as it was.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn step(&mut self) -> Result<Progress, Error> {
        if self.simulation.is_none() {
            return self.carry_out();
        }
        for _ in 0..UNSEEN_AT_ONCE {
            if let finished @ Progress::Finished(_) = self.carry_out()? {
                return Ok(finished);
            } else if self.is_about_to_apply() && self.note_simulated().is_some() {
                break;
            }
        }
        Ok(Progress::Running)
    }

    fn note_simulated(&mut self) -> Option<()> {
        let name = printer::procedure_name(&self.runtime, self.get(Register::Proc));
        name.filter(|name| name.name() == Private::Executed)?;
        let arguments: [Value; 6] =
            Vec::from_iter(self.get(Register::Argl).elements()).try_into().ok()?;
        let [instruction, registers, stack, depth, pushes, deepest] = arguments;
        let field = |vector: Value, index| Some(vector.as_kind(Kind::Vector)?.get(index));
        let name = |symbol: Value| symbol.as_symbol().map_or("", Symbol::name);
        let text = |value: Value| match value.as_kind(Kind::Vector) {
            Some(label) if label.len() == 2 && label.get(0).as_symbol().is_some() => {
                name(label.get(0)).to_owned()
            }
            _ => printer::brief(&self.runtime, value),
        };
        let before = &self.simulation.as_ref()?.state.registers;
        let words: Vec<&str> = field(instruction, 0)?.elements().take(2).map(name).collect();
        let content = |register: Value| {
            let (name, text) = (
                name(field(register, 0)?),
                Some(text(field(register, 1)?)).filter(|it| it != "*unassigned*"),
            );
            let is_target = matches!(words[..], ["assign" | "restore", target] if target == name);
            let is_written = is_target
                || before.iter().all(|it| it.name != name || it.is_written || it.text != text);
            Some(Content { name, text, is_written })
        };
        let saved = |entry: Value| entry.as_pair().map(|it| (name(it.car()), text(it.cdr())));
        let state = State {
            label: name(field(instruction, 1)?).to_owned(),
            instruction: printer::write(&self.runtime, field(instruction, 0)?),
            registers: registers.elements().filter_map(content).collect(),
            stack: stack.elements().take(MOST_ENTRIES).filter_map(saved).collect(),
            depth: depth.as_index()?,
        };
        let statistics = Statistics {
            total_pushes: pushes.as_index()? as u64,
            maximum_depth: deepest.as_index()?,
        };
        let instructions = self.instructions() + 1;
        self.simulation = Some(Simulation { instructions, statistics, state });
        Some(())
    }

    /// The state after the latest instruction, with at most so many entries of the stack.
    pub fn take_state(&mut self, entries: usize) -> State {
        let state = match &self.simulation {
            Some(simulation) => simulation.state.clone(),
            None => {
                let content = |it: Register| Content {
                    name: it.name(),
                    text: self.register(it),
                    is_written: self.written[it as usize],
                };
                let (instruction, stack) = (self.instruction(), self.stack().take(entries));
                State {
                    label: instruction.label.to_string(),
                    instruction: instruction.text.clone(),
                    registers: Register::ALL.map(content).into(),
                    stack: stack.map(|(saved, text)| (saved.name(), text)).collect(),
                    depth: self.depth(),
                }
            }
        };
        self.forget_written();
        state
    }

    pub fn forget_written(&mut self) {
        self.written = [false; 7];
        self.simulation
            .iter_mut()
            .flat_map(|it| &mut it.state.registers)
            .for_each(|it| it.is_written = false);
    }

    /// How many instructions have been carried out, in all forms.
    pub fn instructions(&self) -> u64 {
        self.simulation.as_ref().map_or(self.instructions, |it| it.instructions)
    }

    pub fn depth(&self) -> usize {
        self.simulation.as_ref().map_or(self.stack.depth, |it| it.state.depth)
    }

    pub fn statistics(&self) -> Statistics {
        self.simulation.as_ref().map_or(self.stack.statistics, |it| it.statistics)
    }
}

//! Compiled code, with the registers that it needs and those that it changes, as in SICP 5.5.4.

use std::collections::VecDeque;

use substep_expander::tree::NodeId;
use substep_runtime::Value;

use crate::Register;

pub enum Line {
    Label(String),
    /// Its `(const …)` or its procedure stands for `constant`, which is never in the heap.
    Instruction {
        text: String,
        constant: Value,
        origin: NodeId,
    },
}

#[derive(Default)]
pub struct Sequence {
    pub lines: VecDeque<Line>,
    /// A bit for each register.
    needs: u8,
    modifies: u8,
}

fn set(registers: &[Register]) -> u8 {
    registers.iter().fold(0, |bits, &register| bits | 1 << register as u8)
}

impl Sequence {
    pub fn of(line: Line, needs: &[Register], modifies: &[Register]) -> Sequence {
        Sequence { lines: [line].into(), needs: set(needs), modifies: set(modifies) }
    }

    pub fn label(name: String) -> Sequence {
        Sequence::of(Line::Label(name), &[], &[])
    }

    pub fn needing(self, register: Register) -> Sequence {
        Sequence { needs: self.needs | set(&[register]), ..self }
    }

    /// This, and then the next.
    pub fn then(self, next: Sequence) -> Sequence {
        let needs = self.needs | next.needs & !self.modifies;
        Sequence { needs, ..self.or(next) }
    }

    /// Two branches, of which only one is run.
    pub fn or(mut self, mut other: Sequence) -> Sequence {
        // The shorter is moved, so that compiling takes about as long as the code is.
        if self.lines.len() < other.lines.len() {
            self.lines.drain(..).rev().for_each(|line| other.lines.push_front(line));
            self.lines = other.lines;
        } else {
            self.lines.append(&mut other.lines);
        }
        Sequence {
            needs: self.needs | other.needs,
            modifies: self.modifies | other.modifies,
            ..self
        }
    }

    /// As [`Sequence::then`], but saving each of these registers that this changes and the next needs.
    pub fn preserving(
        mut self,
        registers: &[Register],
        next: Sequence,
        origin: NodeId,
    ) -> Sequence {
        for &register in registers {
            let bit = set(&[register]);
            if self.modifies & next.needs & bit != 0 {
                let line = |verb| Line::Instruction {
                    text: format!("({verb} {})", register.name()),
                    constant: Value::FALSE,
                    origin,
                };
                self.lines.push_front(line("save"));
                self.lines.push_back(line("restore"));
                (self.needs, self.modifies) = (self.needs | bit, self.modifies & !bit);
            }
        }
        self.then(next)
    }
}

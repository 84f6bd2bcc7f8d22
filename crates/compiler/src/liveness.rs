//! Which registers may still be read, before each instruction. Only those are roots, are saved in
//! continuations, or pass between interpreted and compiled code.

use crate::code::{CALLER, Procedure, Register};

const BITS: usize = u64::BITS as usize;
/// The most words in one row.
const WIDEST: usize = 32;
/// The most words to compute, over all rows and all rounds of the iteration.
const MOST_WORK: usize = 1 << 24;

pub struct Liveness {
    /// A row of bits for each instruction, and an empty one after the last.
    rows: Vec<u64>,
    width: usize,
    /// The width, or 0 if there is only one row.
    stride: usize,
}

impl Liveness {
    pub fn of(procedure: &Procedure) -> Liveness {
        let width = procedure.registers.div_ceil(BITS);
        let words = width * (procedure.instructions.len() + 1);
        if width <= WIDEST && words <= MOST_WORK / 16 {
            let mut liveness = Liveness { rows: vec![0; words], width, stride: width };
            if (0..MOST_WORK / words).any(|_| !liveness.improve(procedure)) {
                return liveness;
            }
        }
        let mut rows = vec![u64::MAX; width];
        rows[width - 1] >>= width * BITS - procedure.registers;
        Liveness { rows, width, stride: 0 }
    }

    /// Whether the analysis finished. If not, the procedure was too large, and every register
    /// counts as always live, so each must be given a value at the start.
    #[inline]
    pub fn is_exact(&self) -> bool {
        self.stride > 0
    }

    fn improve(&mut self, procedure: &Procedure) -> bool {
        let mut changed = false;
        let mut row = vec![0; self.width];
        for (position, instruction) in procedure.instructions.iter().enumerate().rev() {
            row.fill(0);
            for next in instruction.successors(position) {
                row.iter_mut().zip(self.row(next)).for_each(|(word, other)| *word |= other);
            }
            for register in instruction.writes() {
                row[register / BITS] &= !(1 << (register % BITS));
            }
            instruction.for_each_read(|register| row[register / BITS] |= 1 << (register % BITS));
            row[0] |= u64::from(procedure.library) << CALLER;
            changed |= row != self.row(position);
            self.rows[position * self.width..][..self.width].copy_from_slice(&row);
        }
        changed
    }

    #[inline]
    fn row(&self, position: usize) -> &[u64] {
        &self.rows[position * self.stride..][..self.width]
    }

    #[inline]
    pub fn is_live(&self, position: usize, register: Register) -> bool {
        self.row(position)[register / BITS] >> (register % BITS) & 1 == 1
    }

    /// The registers that are live before the instruction, in rising order.
    #[inline]
    pub fn before(&self, position: usize) -> impl Iterator<Item = Register> {
        self.row(position).iter().enumerate().flat_map(|(index, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                let bit = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
                rest &= rest - 1;
                Some(index * BITS + bit)
            })
        })
    }
}

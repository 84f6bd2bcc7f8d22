//! The frame of a unit: spilling values to its slots, making stack maps, and deopt points.
//!
//! A *deopt point* is a cold block that hands the frame to the interpreter. It need not resume at
//! the instruction whose check failed: any earlier one will do if there is no effect in between, as
//! the interpreter just repeats that part. So one deopt point serves many checks.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, Block, InstBuilder, Signature, SourceLoc, TrapCode};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::state::{Home, Item};
use crate::glue::{self, reason};
use crate::program::Procedure;
use crate::unit::{Activation, FrameMap, Location, Stop};

/// The unit's own procedure, or one that is being inlined.
#[derive(Clone, Copy)]
pub struct Frame {
    pub procedure: &'static Procedure,
    /// Where its registers start.
    pub base: usize,
    /// The instruction to go on with, unless it has made a tail call.
    pub position: Option<usize>,
    /// How often it runs for each time that the unit does.
    pub frequency: f64,
}

pub fn signature(parts: usize) -> Signature {
    let mut signature = Signature::new(CallConv::Tail);
    signature.params = vec![AbiParam::new(I64); parts];
    signature.returns.push(AbiParam::new(I64));
    signature
}

impl Translator<'_> {
    pub fn frame(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    pub fn set_position(&mut self, position: Option<usize>) {
        self.frames.last_mut().into_iter().for_each(|frame| frame.position = position);
    }

    pub fn signature(&mut self, parts: usize) -> ir::SigRef {
        let function = &mut self.cursor.func;
        *self.signatures[parts].get_or_insert_with(|| function.import_signature(signature(parts)))
    }

    /// Stores in a slot every value that a register holds, unless it is a constant.
    pub fn spill(&mut self) {
        self.state.tidy();
        let homes = self.state.items.iter().filter_map(|item| item.home.map(|home| home.slot));
        let taken: Vec<u32> = homes.collect();
        let mut free = (0..).filter(|slot| !taken.contains(slot));
        for index in 0..self.state.items.len() {
            if let Item { constant: None, home: None, word, float, .. } = self.state.items[index]
                && let (Some(content), Some(slot)) = (word.or(float), free.next())
            {
                self.store_slot(content, slot);
                self.state.items[index].home = Some(Home { slot, is_float: word.is_none() });
            }
        }
    }

    /// Emits a call during which the frame may be scanned, moved or taken apart.
    pub fn stop(&mut self, stop: Stop, call: impl FnOnce(&mut Self) -> ir::Inst) -> ir::Value {
        self.spill();
        let map = self.map(stop);
        self.output.maps.push(map);
        let call = call(self);
        self.cursor.func.set_srcloc(call, SourceLoc::new(self.output.maps.len() as u32));
        for item in &mut self.state.items {
            (item.word, item.float) = (None, None);
        }
        (self.state.deopt, self.state.top) = (None, None);
        self.cursor.func.dfg.first_result(call)
    }

    fn map(&self, stop: Stop) -> FrameMap {
        let location = |item: Item| match (item.constant, item.home) {
            (Some(constant), _) => Location::Constant(constant),
            (_, Some(Home { slot, is_float: true })) => Location::Float(slot),
            (_, Some(Home { slot, is_float: false })) => Location::Value(slot),
            _ => unreachable!("every value has been spilled"),
        };
        let activation = |frame: &Frame| {
            let held = self.state.registers[frame.base..][..frame.procedure.code.registers].iter();
            let held = held.enumerate().filter_map(|(register, val)| Some((register, (*val)?)));
            Some(Activation {
                procedure: frame.procedure,
                position: frame.position?,
                registers: held.map(|(at, val)| (at, location(self.state.item(val)))).collect(),
            })
        };
        let slots = |floats: bool| {
            let items = self.state.items.iter();
            let homes = items.filter_map(|item| item.home).filter(|home| home.is_float == floats);
            let mut slots: Vec<u32> = homes.map(|home| home.slot).collect();
            // The collector must see no place twice.
            slots.sort_unstable();
            slots.dedup();
            slots.into()
        };
        let activations = self.frames.iter().filter_map(activation).collect();
        FrameMap { stop, values: slots(false), floats: slots(true), activations }
    }

    /// Where to go if a check fails in the current instruction.
    pub fn deopt(&mut self) -> Block {
        self.state.deopt.unwrap_or_else(|| self.new_deopt(Stop::Check, Self::end_path))
    }

    /// Makes a deopt point that resumes at the current instruction. `then` emits the code that runs
    /// if the stub returns, as it does after a poll in a loop.
    pub fn new_deopt(&mut self, stop: Stop, then: impl FnOnce(&mut Self)) -> Block {
        let (main, deopt) = (self.state.clone(), self.cold_block());
        self.state.block = deopt;
        self.stop(stop, |this| {
            let stub = this.integer(glue::stub::<{ reason::DEOPT }>() as i64);
            let signature = this.signature(0);
            this.ins().call_indirect(signature, stub, &[])
        });
        then(self);
        self.state = main;
        *self.state.deopt.insert(deopt)
    }

    pub fn end_path(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Leaves the rest of this path to the interpreter.
    pub fn always_deopt(&mut self) {
        let deopt = self.deopt();
        self.jump(deopt, &[]);
    }

    /// The path has done something that must not be done again.
    pub fn note_effect(&mut self) {
        self.state.deopt = None;
    }
}

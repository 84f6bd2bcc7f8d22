//! Short runs of Cranelift instructions on bare words: tags, fields, allocation, the write barrier.

use std::mem::offset_of;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, MemFlagsData, Type, Value};
use substep_runtime::Kind;
use substep_runtime::heap::{Header, inline};
use substep_runtime::value::{CHAR_BYTE, FIXNUM_TAG, FLOAT_BIAS, FLOAT_ROTATION, FLOAT_TAG};
use substep_runtime::value::{PAIR_TAG, SYMBOL_BYTE, TAG_BITS, TAG_MASK};

use super::Translator;
use crate::context::Context;
use crate::types::Types;

pub const WORD: i32 = 8;
pub const CAR: i32 = -(PAIR_TAG as i32);
pub const CDR: i32 = CAR + WORD;
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();
pub const HEAP: usize = offset_of!(Context, runtime.heap);

impl Translator<'_> {
    pub fn ins(&mut self) -> impl InstBuilder<'_> {
        self.cursor.goto_bottom(self.state.block);
        self.cursor.ins()
    }

    pub fn block(&mut self) -> Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    pub fn parameter(&mut self, block: Block, of: Type) -> Value {
        self.cursor.func.dfg.append_block_param(block, of)
    }

    pub fn jump(&mut self, to: Block, arguments: &[Value]) {
        let arguments: Vec<BlockArg> = arguments.iter().map(|&value| value.into()).collect();
        self.ins().jump(to, &arguments);
    }

    /// Ends the block with a jump, and goes on in `next`.
    pub fn jump_and_enter(&mut self, to: Block, arguments: &[Value], next: Block) {
        self.jump(to, arguments);
        self.state.block = next;
    }

    /// Goes to `otherwise` if the condition is zero, and else goes on.
    pub fn unless(&mut self, condition: Value, otherwise: Block) {
        let next = self.block();
        self.ins().brif(condition, next, &[], otherwise, &[]);
        self.state.block = next;
    }

    pub fn unless_compares(&mut self, a: Value, how: IntCC, b: i64, otherwise: Block) {
        let holds = self.ins().icmp_imm_s(how, a, b);
        self.unless(holds, otherwise);
    }

    pub fn unless_clear(&mut self, word: Value, mask: u64, otherwise: Block) {
        let bits = self.ins().band_imm_s(word, mask as i64);
        self.unless_compares(bits, IntCC::Equal, 0, otherwise);
    }

    pub fn unless_tag(&mut self, word: Value, tag: u64, otherwise: Block) {
        let bare = if tag == 0 { word } else { self.ins().iadd_imm_s(word, -(tag as i64)) };
        self.unless_clear(bare, TAG_MASK, otherwise);
    }

    pub fn unless_kind(&mut self, word: Value, kind: Kind, otherwise: Block) {
        self.unless_tag(word, kind.tag(), otherwise);
        let first_byte = self.ins().uload8(I64, TRUSTED, word, -(kind.tag() as i32));
        let wanted = Header::new(kind, 0).bits() & 0xff;
        self.unless_compares(first_byte, IntCC::Equal, wanted as i64, otherwise);
    }

    /// `types` is a single type.
    pub fn unless_type(&mut self, word: Value, types: Types, otherwise: Block) {
        if let Some(kind) = types.kind() {
            return self.unless_kind(word, kind, otherwise);
        }
        if let Some(value) = types.only_value() {
            return self.unless_compares(word, IntCC::Equal, value.bits() as i64, otherwise);
        }
        let byte = match types {
            Types::FIXNUM => return self.unless_tag(word, FIXNUM_TAG, otherwise),
            Types::PAIR => return self.unless_tag(word, PAIR_TAG, otherwise),
            Types::SMALL_FLOAT => return self.unless_tag(word, FLOAT_TAG, otherwise),
            Types::CHAR => CHAR_BYTE,
            Types::SYMBOL => SYMBOL_BYTE,
            _ => unreachable!("{types:?} has no test of its own"),
        };
        let low = self.ins().ireduce(I8, word);
        self.unless_compares(low, IntCC::Equal, byte as i64, otherwise);
    }

    pub fn integer(&mut self, n: i64) -> Value {
        self.ins().iconst(I64, n)
    }

    pub fn load(&mut self, base: Value, offset: i32) -> Value {
        self.ins().load(I64, TRUSTED, base, offset)
    }

    pub fn store(&mut self, word: Value, base: Value, offset: i32) {
        self.ins().store(TRUSTED, word, base, offset);
    }

    pub fn load_from(&mut self, address: usize) -> Value {
        let address = self.integer(address as i64);
        self.load(address, 0)
    }

    pub fn load_context(&mut self, offset: usize) -> Value {
        let context = self.ins().get_pinned_reg(I64);
        self.load(context, offset as i32)
    }

    pub fn store_context(&mut self, word: Value, offset: usize) {
        let context = self.ins().get_pinned_reg(I64);
        self.store(word, context, offset as i32);
    }

    pub fn load_slot(&mut self, of: Type, slot: u32) -> Value {
        let slots = self.slots;
        self.ins().stack_load(I64, of, slots, slot as i32 * WORD)
    }

    pub fn store_slot(&mut self, content: Value, slot: u32) {
        let slots = self.slots;
        self.output.slots = self.output.slots.max(slot + 1);
        self.ins().stack_store(I64, content, slots, slot as i32 * WORD);
    }

    /// Room for this many words, as a base and an offset.
    pub fn allocate(&mut self, words: usize) -> (Value, i32) {
        let known = self.state.top;
        let (base, offset) = known.unwrap_or_else(|| (self.load_context(HEAP + inline::TOP), 0));
        let end = offset + words as i32 * WORD;
        let top = self.ins().iadd_imm_s(base, i64::from(end));
        self.store_context(top, HEAP + inline::TOP);
        self.allocated += words * WORD as usize;
        self.state.top = Some((base, end));
        (base, offset)
    }

    /// Allocates these words, and gives their address with the tag.
    pub fn allocate_filled(&mut self, content: &[Value], tag: u64) -> Value {
        let (base, offset) = self.allocate(content.len());
        for (&word, index) in content.iter().zip(0..) {
            self.store(word, base, offset + index * WORD);
        }
        self.ins().iadd_imm_s(base, i64::from(offset) + tag as i64)
    }

    pub fn allocate_object(&mut self, kind: Kind, fields: &[Value]) -> Value {
        let header = self.integer(Header::new(kind, fields.len()).bits() as i64);
        self.allocate_filled(&[&[header], fields].concat(), kind.tag())
    }

    /// Adds the place to the remembered set if it is in an old object and `word` is young, unless
    /// what it held before was young too. The first test is left out if the place is `surely_old`,
    /// as a slot is. This must come before the store.
    pub fn write_barrier(&mut self, word: Value, (base, offset): (Value, i32), surely_old: bool) {
        let young = self.engine.runtime.heap.young_addresses();
        let (done, note) = (self.block(), self.cold_block());
        let start = self.integer(young.start as i64);
        let is = |this: &mut Self, address: Value, how: IntCC| {
            let distance = this.ins().isub(address, start);
            this.unless_compares(distance, how, young.len() as i64, done);
        };
        if !surely_old {
            is(self, base, IntCC::UnsignedGreaterThanOrEqual);
        }
        is(self, word, IntCC::UnsignedLessThan);
        let previous = self.load(base, offset);
        let distance = self.ins().isub(previous, start);
        self.unless_compares(distance, IntCC::UnsignedLessThan, young.len() as i64, note);
        let is_pointer = self.ins().band_imm_s(previous, 1);
        self.unless(is_pointer, note);
        self.jump_and_enter(done, &[], note);
        let place = self.ins().iadd_imm_s(base, i64::from(offset));
        let next = self.load_context(HEAP + inline::NOTES);
        let first = self.allocate_filled(&[place, next], 0);
        self.store_context(first, HEAP + inline::NOTES);
        self.jump_and_enter(done, &[], done);
        self.state.top = None;
    }

    pub fn tag_float(&mut self, float: Value) -> Value {
        let (boxed, done) = (self.cold_block(), self.block());
        let bits = self.ins().bitcast(I64, MemFlagsData::new(), float);
        let biased = self.ins().iadd_imm_u(bits, FLOAT_BIAS as i64);
        let word = self.ins().rotl_imm_u(biased, i64::from(FLOAT_ROTATION));
        self.unless_tag(word, FLOAT_TAG, boxed);
        self.jump_and_enter(done, &[word], boxed);
        let object = self.allocate_object(Kind::Float, &[float]);
        self.jump_and_enter(done, &[object], done);
        self.state.top = None;
        self.parameter(done, I64)
    }

    /// A fixnum or float of one of `types` as a bare float. Anything else goes to `otherwise`, and
    /// without that is known not to occur.
    pub fn untag_number(&mut self, word: Value, types: Types, otherwise: Option<Block>) -> Value {
        let cases = [Types::SMALL_FLOAT, Types::FIXNUM, Types::BOXED_FLOAT];
        let mut cases: Vec<Types> =
            cases.into_iter().filter(|&case| types.contains(case)).collect();
        let last = cases.pop().unwrap_or(Types::SMALL_FLOAT);
        let done = (!cases.is_empty()).then(|| self.block());
        for (case, done) in cases.into_iter().zip(done.into_iter().cycle()) {
            let next = if types.contains(Types::FIXNUM) { self.block() } else { self.cold_block() };
            self.unless_type(word, case, next);
            let float = self.untag_one(word, case);
            self.jump_and_enter(done, &[float], next);
        }
        otherwise.into_iter().for_each(|otherwise| self.unless_type(word, last, otherwise));
        let float = self.untag_one(word, last);
        let Some(done) = done else { return float };
        self.jump_and_enter(done, &[float], done);
        self.parameter(done, F64)
    }

    fn untag_one(&mut self, word: Value, of: Types) -> Value {
        if of == Types::BOXED_FLOAT {
            return self.ins().load(F64, TRUSTED, word, Kind::Float.field_offset(0));
        }
        if of == Types::FIXNUM {
            let integer = self.untag_fixnum(word);
            return self.ins().fcvt_from_sint(F64, integer);
        }
        let biased = self.ins().rotr_imm_u(word, i64::from(FLOAT_ROTATION));
        let bits = self.ins().iadd_imm_s(biased, -(FLOAT_BIAS as i64));
        self.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    pub fn untag_fixnum(&mut self, word: Value) -> Value {
        self.ins().sshr_imm_u(word, i64::from(TAG_BITS))
    }

    pub fn tag_fixnum(&mut self, integer: Value) -> Value {
        self.ins().ishl_imm_u(integer, i64::from(TAG_BITS))
    }
}

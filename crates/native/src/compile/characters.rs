//! Reading, writing and classifying ASCII characters in place. For anything else, the code calls the
//! primitive.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Block, InstBuilder};
use substep_runtime::heap::Header;
use substep_runtime::layout::port::{BUFFER, END, FLAGS, START};
use substep_runtime::port::Flags;
use substep_runtime::primitive::Action;
use substep_runtime::value::{PAYLOAD_SHIFT, TAG_BITS};
use substep_runtime::{Kind, Primitive, Value};

use super::Translator;
use super::emit::TRUSTED;
use super::state::Val;
use crate::types::Types;

const ASCII: i64 = 128;
const BYTES: i32 = Kind::Bytevector.field_offset(0);

fn bits(flags: Flags) -> i64 {
    Value::index(flags.bits().into()).bits() as i64
}

impl Translator<'_> {
    pub fn on_characters(&mut self, of: &Primitive, given: &[Val]) -> Option<Val> {
        Some(match (of.name, given) {
            ("read-char" | "peek-char", [_]) => self.usually(of, given, |this, words, other| {
                this.next_character(words[0], of.name == "read-char", other)
            }),
            ("write-char", [_, _]) => self.usually(of, given, |this, words, other| {
                this.add_character(words[0], words[1], other)
            }),
            (name, [_]) if name.starts_with("char-") => {
                let table = self.ascii_table(of)?;
                self.usually(of, given, |this, words, other| {
                    let (code, table) =
                        (this.ascii_code(words[0], other), this.integer(table as i64));
                    let offset = this.ins().ishl_imm_u(code, 3);
                    let place = this.ins().iadd(table, offset);
                    this.load(place, 0)
                })
            }
            _ => return None,
        })
    }

    /// Emits the usual case, which goes to the block that it is given if it does not apply.
    fn usually(
        &mut self,
        of: &Primitive,
        given: &[Val],
        usual: impl FnOnce(&mut Self, &[ir::Value], Block) -> ir::Value,
    ) -> Val {
        self.around_primitive(of, |this| {
            let (deopt, words) = (this.deopt(), this.words(given));
            let (other, done) = (this.cold_block(), this.block());
            let result = usual(this, &words, other);
            this.jump_and_enter(done, &[result], other);
            let result = this.call_function(of, &words, deopt);
            this.jump_and_enter(done, &[result], done);
            this.parameter(done, I64)
        })
    }

    /// The address of what a pure primitive gives for each ASCII character, if none is in the heap.
    fn ascii_table(&mut self, of: &Primitive) -> Option<usize> {
        let Action::Pure(run) = of.action else { return None };
        let result = |code: u8| run(&mut self.engine.runtime, &[char::from(code).into()]).ok();
        let table: Vec<Value> = (0..ASCII as u8).map(result).collect::<Option<_>>()?;
        let table = Some(table).filter(|table| table.iter().all(|value| !value.is_pointer()))?;
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        Some(unsafe { self.engine.arena.keep(table) }.as_ptr() as usize)
    }

    fn ascii_code(&mut self, character: ir::Value, other: Block) -> ir::Value {
        self.unless_type(character, Types::CHAR, other);
        let code = self.ins().ushr_imm_u(character, i64::from(PAYLOAD_SHIFT));
        self.unless_compares(code, IntCC::UnsignedLessThan, ASCII, other);
        code
    }

    /// Checks that a port has just the `wanted` flags, apart from the `ignored` ones, and gives its
    /// flags and its buffer.
    fn open_port(
        &mut self,
        port: ir::Value,
        (wanted, ignored): (Flags, Flags),
        other: Block,
    ) -> (ir::Value, ir::Value) {
        self.unless_kind(port, Kind::Port, other);
        let flags = self.load(port, Kind::Port.field_offset(FLAGS));
        let relevant = self.ins().band_imm_s(flags, !bits(ignored));
        self.unless_compares(relevant, IntCC::Equal, bits(wanted), other);
        (flags, self.load(port, Kind::Port.field_offset(BUFFER)))
    }

    /// Checks that a position is before an end, both being fixnums, and gives the byte's base.
    fn byte_at(
        &mut self,
        buffer: ir::Value,
        (position, end): (ir::Value, ir::Value),
        other: Block,
    ) -> ir::Value {
        let is_inside = self.ins().icmp(IntCC::UnsignedLessThan, position, end);
        self.unless(is_inside, other);
        let index = self.untag_fixnum(position);
        self.ins().iadd(buffer, index)
    }

    fn advance(&mut self, port: ir::Value, field: usize, position: ir::Value) {
        let next = self.ins().iadd_imm_s(position, Value::index(1).bits() as i64);
        self.store(next, port, Kind::Port.field_offset(field));
    }

    fn next_character(&mut self, port: ir::Value, consumes: bool, other: Block) -> ir::Value {
        let flags =
            (Flags::INPUT | Flags::TEXTUAL, Flags::CONSOLE | Flags::FILE | Flags::FOLD_CASE);
        let (_, buffer) = self.open_port(port, flags, other);
        let [start, end] =
            [START, END].map(|field| self.load(port, Kind::Port.field_offset(field)));
        let place = self.byte_at(buffer, (start, end), other);
        let code = self.ins().uload8(I64, TRUSTED, place, BYTES);
        self.unless_compares(code, IntCC::UnsignedLessThan, ASCII, other);
        if consumes {
            self.advance(port, START, start);
        }
        self.tag_character(code, 0)
    }

    /// To a string port that has room.
    fn add_character(&mut self, character: ir::Value, port: ir::Value, other: Block) -> ir::Value {
        let code = self.ascii_code(character, other);
        let (flags, buffer) =
            self.open_port(port, (Flags::OUTPUT | Flags::TEXTUAL, Flags::MID_LINE), other);
        let header = self.load(buffer, -(Kind::Bytevector.tag() as i32));
        let room = self.ins().ushr_imm_u(header, i64::from(Header::LENGTH_SHIFT - TAG_BITS));
        let end = self.load(port, Kind::Port.field_offset(END));
        let place = self.byte_at(buffer, (end, room), other);
        self.ins().istore8(TRUSTED, code, place, BYTES);
        self.advance(port, END, end);
        let is_newline = self.ins().icmp_imm_s(IntCC::Equal, code, i64::from(b'\n'));
        let ended = self.ins().band_imm_s(flags, !bits(Flags::MID_LINE));
        let open = self.ins().bor_imm_u(flags, bits(Flags::MID_LINE));
        let flags = self.ins().select(is_newline, ended, open);
        self.store(flags, port, Kind::Port.field_offset(FLAGS));
        self.integer(Value::UNSPECIFIED.bits() as i64)
    }
}

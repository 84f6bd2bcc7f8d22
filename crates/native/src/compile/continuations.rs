//! `call/cc` in machine code.
//!
//! In a program that makes many continuations, the frames beneath the running one are usually in the
//! heap already. Then the new continuation needs only a copy of this frame, whose values are at
//! hand, and the frame itself stays where it is. So the receiver is called, or inlined, like any
//! other procedure.

use std::cell::Cell;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use substep_compiler::code::Call;
use substep_runtime::{Kind, Value};

use super::Translator;
use super::flow::Outcomes;
use super::state::{Detail, State, Val};
use crate::context::Context;
use crate::types::Types;

impl Translator<'_> {
    pub fn call_with_continuation(
        &mut self,
        position: usize,
        call: &Call,
        parts: &[Val],
    ) -> Option<Outcomes> {
        if !self.engine.options.optimize {
            return None;
        }
        let (alone, above_others) = self.split(|this, no| {
            let frame = this.ins().get_frame_pointer(I64);
            let caller = this.load(frame, 0);
            this.unless_compares(caller, IntCC::Equal, 0, no);
        });
        // The call that the engine carries out is also the site that a copy of the frame returns to.
        self.state = above_others;
        let mut outcomes = self.call_unknown(position, call, parts);
        self.set_position(Some(position));
        self.state = alone;

        let mut stack = self.load_context(offset_of!(Context, stack.beneath));
        if let Some((waiting, _)) = outcomes.first() {
            stack = self.save_frame(waiting, stack);
        }
        let dynamic = [
            offset_of!(Context, runtime.dynamic.winds),
            offset_of!(Context, runtime.dynamic.handlers),
            offset_of!(Context, runtime.dynamic.parameters),
        ];
        let [winds, handlers, parameters] = dynamic.map(|field| self.load_context(field));
        let k = self.allocate_object(Kind::Continuation, &[winds, handlers, parameters, stack]);
        let parts = [parts[1], self.of_word(k, Types::of_kind(Kind::Continuation))];
        let known = match self.state.item(parts[0]).detail {
            Detail::Lambda(lambda) => lambda.clause(1).map(|callee| (lambda, callee)),
            _ => None,
        };
        outcomes.extend(match known {
            Some(known) => self.call_known(position, call, known, &parts),
            None => self.call_unknown(position, call, &parts),
        });
        Some(outcomes)
    }

    /// Makes the segment that `segments::save` would, for a frame that waits at the latest site in
    /// this state.
    fn save_frame(&mut self, waiting: &State, beneath: ir::Value) -> ir::Value {
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        let site = unsafe { self.engine.arena.keep(Cell::new(Value::FALSE)) };
        self.output.site_cells.push((self.output.maps.len() - 1, site));
        let homes = waiting.items.iter().filter_map(|item| Some((item.home?, item.val)));
        let mut content: Vec<_> =
            homes.map(|(home, val)| ((home.is_float, home.slot), val)).collect();
        content.sort_by_key(|&(place, _)| place);
        content.dedup_by_key(|&mut (place, _)| place);
        let site = self.load_from(site.as_ptr() as usize);
        let mut fields = vec![beneath, site, self.integer(Value::FALSE.bits() as i64)];
        fields.extend(content.into_iter().map(|(_, val)| self.word(val)));
        self.allocate_object(Kind::Segment, &fields)
    }
}

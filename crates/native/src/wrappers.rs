//! Primitives that are passed around as values, as in `(fold + 0 items)`.
//!
//! A call that does not know its target has to leave machine code to reach a primitive. So the
//! primitive gets a procedure that just calls it. This is compiled like any other once it is hot,
//! and the stubs for short calls look for its code before they leave.

use substep_compiler::code;
use substep_compiler::code::{Call, FIRST_PARAMETER, Instruction, Operand, Origin};
use substep_compiler::tree::Constant;
use substep_expander::tree::NodeId;
use substep_runtime::call::Arity;
use substep_runtime::value::PAYLOAD_SHIFT;
use substep_runtime::{PrimitiveId, Value};

use crate::context::{Context, Next};
use crate::program::Lambda;

/// Wrappers serve only calls with fewer operands than this.
pub const WRAPPED: usize = 4;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Wrapper {
    /// Its machine code, or 0.
    address: usize,
    lambda: Option<&'static Lambda>,
}

/// By the number of the primitive, and then of the operands.
pub fn table() -> Box<[[Wrapper; WRAPPED]]> {
    PrimitiveId::all().map(|_| Default::default()).collect()
}

impl Context {
    /// Makes the call that the context holds, of a primitive that accepts it, by way of a wrapper.
    #[inline]
    pub fn enter_wrapper(&mut self) -> Next {
        let (primitive, operands) = (self.call[0], self.call.len() - 1);
        let wrapper = &mut self.wrappers[(primitive.bits() >> PAYLOAD_SHIFT) as usize][operands];
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        let make = || unsafe { self.arena.keep(Lambda::new(wrap(primitive, operands))) };
        let lambda = *wrapper.lambda.get_or_insert_with(make);
        wrapper.address = lambda.machine_code(operands).unwrap_or(0);
        self.enter(lambda)
    }
}

/// The wrapper counts as library code, so its errors are reported at the user's call.
#[cold]
pub fn wrap(primitive: Value, operands: usize) -> code::Lambda {
    let parameters = FIRST_PARAMETER..FIRST_PARAMETER + operands;
    let operator = Operand::Constant(Constant::Immediate(primitive));
    let parts = [operator].into_iter().chain(parameters.clone().map(Operand::Register)).collect();
    let procedure = code::Procedure {
        arity: Arity::exactly(operands),
        library: true,
        registers: parameters.end,
        instructions: vec![
            Instruction::Header { parameters, end: 2 },
            Instruction::Call(Call { to: None, known: None, parts }),
        ],
        origins: vec![Origin { node: NodeId(0), awaited_by: None }; 2],
        waits: Vec::new(),
    };
    code::Lambda { name: None, node: NodeId(0), clauses: vec![procedure] }
}

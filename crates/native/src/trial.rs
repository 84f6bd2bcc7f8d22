//! A trial of machine code, made before any program depends on it.

use substep_runtime::{PrimitiveId, Value};

use crate::context::Context;
use crate::program::Lambda;
use crate::unit::Entry;
use crate::{compile, glue, wrappers};

impl Context {
    /// Whether a procedure that subtracts can be compiled and put in memory, and then works.
    pub fn runs_machine_code(&mut self) -> bool {
        self.subtract_in_machine_code(50, 8) == Some(Value::fixnum(42))
    }

    fn subtract_in_machine_code(&mut self, a: i64, b: i64) -> Option<Value> {
        let (subtract, mut compiler) = (PrimitiveId::named("-")?.into(), self.compiler.take()?);
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        let lambda = unsafe { self.arena.keep(Lambda::new(wrappers::wrap(subtract, 2))) };
        let unit = compile::run(&mut compiler, self, lambda.clause(2)?, Entry::Call(lambda, 2));
        self.compiler = Some(compiler);
        lambda.set_machine_code(2, Some(unit?.address));
        let procedure = lambda.close(&mut self.runtime.heap);
        self.set_call([procedure, Value::fixnum(a), Value::fixnum(b)]);
        // SAFETY: the context holds a call and has never run. Nobody holds a value of its heap yet.
        unsafe { glue::enter(self) };
        self.stack.reset();
        self.statistics = Default::default();
        self.outcome.take()?.ok()
    }
}

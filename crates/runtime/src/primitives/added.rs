//! Procedures that a Rust program adds to one runtime. Each gets a small definition in the
//! library, so every engine and the read-back treat it as any other built-in.

use std::rc::Rc;

use super::expect::count;
use crate::fault::Outcome;
use crate::primitive::MANY;
use crate::{Dialect, Fault, Primitive, Runtime, Symbol, Value, printer};

pub(super) const PRIMITIVES: &[Primitive] = &[Primitive::effect("%call-added", 1, MANY, call)];

type Function = dyn Fn(&mut Runtime, &[Value]) -> Outcome;

pub(crate) struct Added {
    name: Symbol,
    definition: String,
    function: Rc<Function>,
}

impl Runtime {
    /// The name must be new to the library, and to the program so far.
    pub fn add_procedure(
        &mut self,
        name: Symbol,
        arity: usize,
        function: impl Fn(&mut Runtime, &[Value]) -> Outcome + 'static,
    ) {
        let (written, number) = (printer::symbol_text(name, Dialect::R7rs), self.added.len());
        let parameters: String = (1..=arity).map(|nth| format!(" argument-{nth}")).collect();
        let definition =
            format!("(define ({written}{parameters}) (%call-added {number}{parameters}))");
        self.added.push(Added { name, definition, function: Rc::new(function) });
    }

    /// The library's definition of an added procedure.
    pub fn added_definition(&self, name: Symbol) -> Option<&str> {
        self.added.iter().find(|added| added.name == name).map(|added| &*added.definition)
    }
}

fn call(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let added = runtime.added.get(count(given[0])?).ok_or_else(|| Fault::out_of_range(given[0]))?;
    added.function.clone()(runtime, &given[1..])
}

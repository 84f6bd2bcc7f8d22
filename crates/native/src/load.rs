//! From a datum to a procedure that evaluates it.

use std::time::Instant;

use substep_compiler::code::LambdaId;
use substep_compiler::{assignments, closures, flatten, lower};
use substep_engine::Semantics;
use substep_expander::Expander;
use substep_expander::tree::{GlobalId, NodeId, VariableId};
use substep_runtime::{Object, Runtime, Symbol, Value};

use crate::context::Context;
use crate::program::Lambda;

impl Context {
    /// Sets up the call that evaluates what `expand` gives, at the top level or in an environment.
    #[inline(never)]
    pub fn prepare<E>(
        &mut self,
        environment: Option<Object>,
        expand: impl FnOnce(&mut Context) -> Result<NodeId, E>,
    ) -> Result<(), E> {
        let started = Instant::now();
        let node = expand(self)?;
        let frame = environment.and_then(|environment| environment.get(1).as_object());
        let frame = frame.map_or(&[][..], |frame| self.runtime.heap.fields(frame));
        let variable = |number: Value| VariableId(number.as_index().unwrap_or_default() as u32);
        let (variables, boxes): (Vec<VariableId>, Vec<Value>) =
            frame.chunks(2).map(|entry| (variable(entry[0]), entry[1])).unzip();
        let root = self.load(node, &variables);
        let procedure = self.lambdas[root.0].close(&mut self.runtime.heap);
        self.set_call([procedure]);
        self.call.extend(boxes);
        self.statistics.expansion_time += started.elapsed();
        Ok(())
    }

    fn load(&mut self, node: NodeId, outer: &[VariableId]) -> LambdaId {
        let (tree, first) = (self.expander.tree(), LambdaId(self.lambdas.len()));
        let mut core = lower::run(tree, &mut self.runtime, node, outer);
        assignments::run(&mut core);
        if self.options.optimize {
            substep_compiler::optimize(&mut core, &mut self.runtime);
        }
        let closures = closures::run(&mut core);
        let lambdas = flatten::run(&core, &closures, tree, first).into_iter();
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        self.lambdas.extend(lambdas.map(|lambda| unsafe { self.arena.keep(Lambda::new(lambda)) }));
        first
    }
}

impl Semantics for Context {
    fn parts(&mut self) -> (&mut Runtime, &mut Expander) {
        (&mut self.runtime, &mut self.expander)
    }

    fn close_top_level(&mut self, lambda: NodeId, _name: Symbol) -> Value {
        // The root only makes a closure of the next lambda, which captures nothing.
        let LambdaId(root) = self.load(lambda, &[]);
        self.lambdas[root + 1].close(&mut self.runtime.heap)
    }

    fn adopt(&mut self, _form: Option<NodeId>, _globals: &[GlobalId]) {
        self.globals.make_room(self.expander.tree().globals.len());
    }
}

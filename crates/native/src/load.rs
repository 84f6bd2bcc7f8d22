//! From a datum to a procedure that evaluates it.

use std::time::Instant;

use substep_compiler::code::LambdaId;
use substep_compiler::{assignments, closures, flatten, lower};
use substep_engine::Semantics;
use substep_expander::Expander;
use substep_expander::tree::{GlobalId, NodeId, VariableId};
use substep_runtime::{Object, Runtime, Symbol, Value};

use crate::arena::Arena;
use crate::context::Context;
use crate::program::Lambda;
use crate::reclaim::Evaluated;

impl Context {
    /// Sets up the call that evaluates what `expand` gives, at the top level or in an environment.
    #[inline(never)]
    pub fn prepare<E>(
        &mut self,
        environment: Option<Object>,
        is_eval: bool,
        expand: impl FnOnce(&mut Context) -> Result<NodeId, E>,
    ) -> Result<(), E> {
        let (started, before) = (Instant::now(), self.expander.extent());
        self.runtime.heap.take_new_slots();
        let node = expand(self)?;
        let frame = environment.and_then(|environment| environment.get(1).as_object());
        let frame = frame.map_or(&[][..], |frame| self.runtime.heap.fields(frame));
        let variable = |number: Value| VariableId(number.as_index().unwrap_or_default() as u32);
        let (variables, boxes): (Vec<VariableId>, Vec<Value>) =
            frame.chunks(2).map(|entry| (variable(entry[0]), entry[1])).unzip();
        let (mut arena, after) = (Arena::default(), self.expander.extent());
        let root = self.load(node, &variables, &mut arena);
        let is_passing = is_eval && variables.is_empty() && after.only_adds_code_to(before);
        let slots = if is_passing { self.runtime.heap.take_new_slots() } else { Vec::new() };
        let (extent, lambdas) = (is_passing.then_some((before, after)), root.0..self.lambdas.len());
        self.add_evaluated(Evaluated { extent, lambdas, slots, arena: Some(arena) });
        let procedure = self.lambdas[root.0].close(&mut self.runtime.heap);
        self.set_call([procedure]);
        self.call.extend(boxes);
        self.statistics.expansion_time += started.elapsed();
        Ok(())
    }

    fn load(&mut self, node: NodeId, outer: &[VariableId], arena: &mut Arena) -> LambdaId {
        let (tree, first) = (self.expander.tree(), LambdaId(self.lambdas.len()));
        let mut core = lower::run(tree, &mut self.runtime, node, outer);
        assignments::run(&mut core);
        if self.options.optimize {
            substep_compiler::optimize(&mut core, &mut self.runtime);
        }
        let closures = closures::run(&mut core);
        let lambdas = flatten::run(&core, &closures, tree, first).into_iter();
        // SAFETY: the caller keeps the arena in the context, until `reclaim.rs` finds no use of it.
        self.lambdas.extend(lambdas.map(|lambda| unsafe { arena.keep(Lambda::new(lambda)) }));
        first
    }
}

impl Semantics for Context {
    fn parts(&mut self) -> (&mut Runtime, &mut Expander) {
        (&mut self.runtime, &mut self.expander)
    }

    fn close_top_level(&mut self, lambda: NodeId, _name: Symbol) -> Value {
        // The root only makes a closure of the next lambda, which captures nothing.
        let mut arena = Arena::default();
        let LambdaId(root) = self.load(lambda, &[], &mut arena);
        self.arena.absorb(arena);
        self.lambdas[root + 1].close(&mut self.runtime.heap)
    }

    fn adopt(&mut self, _form: Option<NodeId>, _globals: &[GlobalId]) {
        self.globals.make_room(self.expander.tree().globals.len());
    }
}

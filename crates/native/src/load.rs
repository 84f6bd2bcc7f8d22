//! From a datum to a procedure that evaluates it.

use std::time::Instant;

use substep_passes::code::LambdaId;
use substep_passes::{assignments, closures, flatten, lower};
use substep_runtime::datum::Datum;
use substep_runtime::{Error, Kind, Object, Value};
use substep_syntax::Setup;
use substep_syntax::tree::{NodeId, VariableId};

use crate::arena::disguise;
use crate::context::Context;
use crate::program::Lambda;

impl Context {
    /// Sets up the call that evaluates the form, at the user's top level or in an environment.
    #[inline(never)]
    pub fn prepare(&mut self, form: &Datum, environment: Option<Object>) -> Result<(), Error> {
        let started = Instant::now();
        let number = environment.map(|it| self.expander.environment_number(&mut self.runtime, it));
        let node = match number {
            Some(number) => self.expander.expand_in(&mut self.runtime, form, number),
            None => self.expander.expand(&mut self.runtime, form),
        };
        self.install_library();
        let frame = environment.and_then(|environment| environment.get(1).as_object());
        let frame = frame.map_or(&[][..], |frame| self.runtime.heap.fields(frame));
        let variable = |number: Value| VariableId(number.as_index().unwrap_or_default() as u32);
        let (variables, boxes): (Vec<VariableId>, Vec<Value>) =
            frame.chunks(2).map(|entry| (variable(entry[0]), entry[1])).unzip();
        let root = self.load(node?, &variables);
        let procedure = self.close(root);
        self.set_call([procedure]);
        self.call.extend(boxes);
        self.statistics.expansion_time += started.elapsed();
        Ok(())
    }

    /// A procedure of the library's, public or not.
    #[cold]
    pub fn library_procedure(&mut self, name: &str) -> Value {
        let global = self.expander.library_global(&mut self.runtime, name);
        self.install_library();
        global.map_or(Value::FALSE, |global| self.expander.tree()[global].slot.get())
    }

    /// Gives a value to each global of the library that the expander has newly reached.
    fn install_library(&mut self) {
        for (global, setup) in self.expander.take_setup() {
            let value = match setup {
                Setup::SameAs(other) => self.expander.tree()[other].slot.get(),
                Setup::Procedure(node) => {
                    // The root only makes a closure of the next lambda, which captures nothing.
                    let LambdaId(root) = self.load(node, &[]);
                    self.close(LambdaId(root + 1))
                }
            };
            self.runtime.heap.set_slot(self.expander.tree()[global].slot, value);
        }
        self.globals.make_room(self.expander.tree().globals.len());
    }

    fn load(&mut self, node: NodeId, outer: &[VariableId]) -> LambdaId {
        let (tree, first) = (self.expander.tree(), LambdaId(self.lambdas.len()));
        let mut core = lower::run(tree, &mut self.runtime, node, outer);
        assignments::run(&mut core);
        if self.options.optimize {
            substep_passes::optimize(&mut core, &mut self.runtime);
        }
        let closures = closures::run(&mut core);
        let lambdas = flatten::run(&core, &closures, tree, first).into_iter();
        self.lambdas.extend(lambdas.map(|lambda| self.arena.keep(Lambda::new(lambda))));
        first
    }

    fn close(&mut self, lambda: LambdaId) -> Value {
        self.runtime.heap.object(Kind::NativeClosure, &[disguise(self.lambdas[lambda.0])]).into()
    }
}

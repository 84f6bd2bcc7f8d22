//! The parts of running a program that need the expander, written once for all engines.

use substep_expander::tree::{Global, GlobalId, NodeId};
use substep_expander::{Expander, Setup};
use substep_hints::Hinter;
use substep_library::Private;
use substep_runtime::call::expect;
use substep_runtime::fault::Outcome;
use substep_runtime::primitive::Control;
use substep_runtime::{Datum, Error, Fault, Kind, Object, Runtime, SourceId, Symbol, Value};

/// An engine supplies the first three methods, and gets the others.
pub trait Semantics {
    fn parts(&mut self) -> (&mut Runtime, &mut Expander);

    /// A closure of one of the library's top-level `lambda`s.
    fn close_top_level(&mut self, lambda: NodeId, name: Symbol) -> Value;

    /// The expander has made new nodes, `form` among them, and these globals have been set up.
    fn adopt(&mut self, _form: Option<NodeId>, _globals: &[GlobalId]) {}

    /// Gives a value to each global of the library that the expander has newly reached.
    fn set_up_library(&mut self, form: Option<NodeId>) {
        let (globals, setups): (Vec<_>, Vec<_>) = self.parts().1.take_setup().into_iter().unzip();
        for (&global, setup) in globals.iter().zip(setups) {
            let Global { name, slot, .. } = self.parts().1.tree()[global];
            let value = match setup {
                Setup::SameAs(other) => self.parts().1.tree()[other].slot.get(),
                Setup::Procedure(lambda) => self.close_top_level(lambda, name),
            };
            self.parts().0.heap.set_slot(slot, value);
        }
        self.adopt(form, &globals);
    }

    /// Expands a form at the top level, or else in a first-class environment.
    fn expand(&mut self, form: &Datum, environment: Option<u32>) -> Result<NodeId, Error> {
        let (runtime, expander) = self.parts();
        let node = match environment {
            Some(number) => expander.expand_in(runtime, form, number),
            None => expander.expand(runtime, form),
        };
        // Even an expansion that fails may have reached the library.
        self.set_up_library(node.as_ref().ok().copied());
        node
    }

    /// Expands the expression that `eval` was given, or the form that `load` has come to.
    fn expand_request(&mut self, request: Control, arguments: &[Value]) -> Outcome<NodeId> {
        let (runtime, expander) = self.parts();
        let environment = eval_environment(request, arguments)?;
        let number = environment.map_or(0, |it| expander.environment_number(runtime, it));
        runtime.heap.check_kept()?;
        let indices: Vec<_> = arguments.iter().map(|it| it.as_index()).collect();
        let form = match (request, &indices[..]) {
            (Control::EvalForm, &[Some(source), Some(index)]) => {
                runtime.sources.forms(SourceId(source as u32))[index].clone()
            }
            _ => Datum::from_value(&mut runtime.heap, arguments[0]),
        };
        Ok(self.expand(&form, Some(number))?)
    }

    #[cold]
    fn library_procedure(&mut self, name: Private) -> Value {
        let (runtime, expander) = self.parts();
        let global = expander.library_global(runtime, name.into());
        self.set_up_library(None);
        global.map_or(Value::FALSE, |global| self.parts().1.tree()[global].slot.get())
    }

    /// Makes a fault into a condition for the library's `raise`, if the program has a handler that
    /// can take it, and otherwise into an error. `call` is the operator and operands that failed,
    /// if any, and `node` is the program's own expression that is responsible.
    #[cold]
    fn signal(
        &mut self,
        fault: Fault,
        call: &[Value],
        node: Option<NodeId>,
    ) -> Result<Value, Error> {
        let (runtime, expander) = self.parts();
        if !runtime.dynamic.handlers.is_null()
            && let Some(condition) = fault.to_condition(runtime, call)
        {
            return Ok(condition);
        }
        let hints = node.map(|node| Hinter::new(expander, runtime).hints(&fault.0, node, call));
        let mut error = fault.explain(runtime, call);
        error.hints.extend(hints.into_iter().flatten());
        Err(error)
    }
}

/// The environment that a request to evaluate names, unless that is the top level.
pub fn eval_environment(request: Control, arguments: &[Value]) -> Outcome<Option<Object>> {
    let place = arguments.get(1).filter(|&&it| request == Control::Eval && it != Value::DEFAULT);
    place.map(|&place| expect(place, Kind::Environment, "an environment")).transpose()
}

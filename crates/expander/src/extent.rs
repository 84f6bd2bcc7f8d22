//! Taking back the latest expansions, for an engine that knows it will never run them again.

use substep_runtime::Runtime;

use crate::Expander;
use crate::expander::NODE_BYTES;

/// How much of everything an expander has at one moment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    nodes: usize,
    scopes: usize,
    variables: usize,
    environments: (usize, usize),
    /// How many forms have been charged to the heap.
    forms: usize,
    /// The numbers of all the things that later forms can refer to.
    lasting: [usize; 9],
}

impl Extent {
    /// Whether nothing has been made since then that a later expansion could refer to: no global,
    /// macro, module, environment or part of the library.
    pub fn only_adds_code_to(self, earlier: Extent) -> bool {
        self.lasting == earlier.lasting
    }
}

impl Expander {
    pub fn extent(&self) -> Extent {
        Extent {
            nodes: self.tree.nodes.len(),
            scopes: self.tree.scopes.len(),
            variables: self.tree.variables.len(),
            environments: self.environments.sizes(),
            forms: self.forms,
            lasting: [
                self.tree.globals.len(),
                self.macros.len(),
                self.library_macros.len(),
                self.macro_definitions as usize,
                self.first_class.len(),
                self.environments.tops.len(),
                self.user().bindings.len(),
                self.structs.len(),
                self.phases.len(),
            ],
        }
    }

    /// Forgets all that was expanded since `earlier`, which must have only added code.
    pub fn shrink_to(&mut self, runtime: &mut Runtime, earlier: Extent) {
        let now = self.extent();
        assert!(now.only_adds_code_to(earlier));
        runtime.heap.release((now.forms - earlier.forms + now.nodes - earlier.nodes) * NODE_BYTES);
        self.forms = earlier.forms;
        self.tree.nodes.truncate(earlier.nodes);
        self.node_scopes.truncate(earlier.nodes);
        self.tree.scopes.truncate(earlier.scopes);
        self.tree.variables.truncate(earlier.variables);
        self.environments.shrink_to(earlier.environments);
    }
}

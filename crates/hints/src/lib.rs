//! Hints for the mistakes that beginners make, and the backtrace, for an error in any engine.

#![forbid(unsafe_code)]

mod backtrace;
mod calls;
mod names;
#[cfg(test)]
mod tests;
mod values;

use substep_expander::Expander;
use substep_expander::tree::{Expression, NodeId, Tree, VariableId};
use substep_runtime::fault::Problem;
use substep_runtime::{Runtime, Value};

/// What there is to go on: the program's code, its text and its values.
pub struct Hinter<'a> {
    expander: &'a Expander,
    tree: &'a Tree,
    runtime: &'a Runtime,
}

impl<'a> Hinter<'a> {
    pub fn new(expander: &'a Expander, runtime: &'a Runtime) -> Hinter<'a> {
        Hinter { expander, tree: expander.tree(), runtime }
    }

    /// Hints for a problem at `node`. `call` is the failing operator and its arguments, or empty.
    pub fn hints(&self, problem: &Problem, node: NodeId, call: &[Value]) -> Vec<String> {
        if node.0 as usize >= self.tree.nodes.len() {
            return Vec::new();
        }
        let hint = match problem {
            Problem::Unbound(name) => self.hint_for_unbound(*name, node),
            Problem::Unassigned(name) => Some(self.hint_for_unassigned(*name, node)),
            Problem::NotAProcedure => self.hint_for_operator(node, call),
            Problem::WrongType { found, .. } => self.hint_for_operand(*found, node),
            Problem::Arity { .. } => self.hint_for_arity(node),
            _ => None,
        };
        let is_about_arguments = matches!(
            problem,
            Problem::WrongType { .. } | Problem::Arity { .. } | Problem::NotAProcedure
        );
        let inside = self.hint_for_library_call(node, call).filter(|_| is_about_arguments);
        let about_value = match problem {
            Problem::WrongType { expected, found } => {
                values::hint_for_value(self.runtime, expected, *found, call, inside.is_some())
            }
            _ => None,
        };
        inside.or(hint).into_iter().chain(about_value).collect()
    }

    /// The failing call is not the one that the user wrote, but one that the library made for it.
    fn hint_for_library_call(&self, node: NodeId, call: &[Value]) -> Option<String> {
        let Expression::Global(global) = self.tree[self.call_parts(node)?[0]].expression else {
            return None;
        };
        let global = &self.tree[global];
        let procedure = global.slot.get();
        let is_built_in = self.tree[global.built_in?].slot.get() == procedure;
        (is_built_in && procedure != *call.first()?).then(|| {
            format!("it was {0} that made that call, so check what {0} was given", global.name)
        })
    }

    /// The variables in scope at a node, innermost first.
    fn locals(&self, node: NodeId) -> impl Iterator<Item = VariableId> {
        let scopes = std::iter::successors(self.expander.enclosing_scope(node), |&scope| {
            self.tree[scope].parent
        });
        scopes.flat_map(|scope| self.tree[scope].variables.iter().rev().copied())
    }

    /// The nodes around one, innermost first. A parent always comes after its children.
    fn ancestors(&self, mut inner: NodeId) -> impl Iterator<Item = NodeId> {
        (inner.0 + 1..self.tree.nodes.len() as u32).map(NodeId).filter(move |&node| {
            let is_parent = self.tree[node].expression.children().contains(&inner);
            inner = if is_parent { node } else { inner };
            is_parent
        })
    }

    /// The operator and the operands, if the node is a call.
    fn call_parts(&self, node: NodeId) -> Option<&[NodeId]> {
        match &self.tree[node].expression {
            Expression::Call(parts) => Some(parts),
            _ => None,
        }
    }

    /// The parts of the call that has the node as an operand.
    fn call_around(&self, node: NodeId) -> Option<&[NodeId]> {
        self.call_parts(self.ancestors(node).next()?).filter(|parts| parts[0] != node)
    }
}

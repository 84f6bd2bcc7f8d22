//! The resolved tree. It keeps the forms that the user wrote, so that they can be shown again,
//! and resolves each variable once, so that they can be run quickly.
//!
//! A tree grows and shrinks only at its end, and a node never changes once its top-level form has
//! been expanded.

mod binding;
mod desugar;
mod expression;
mod template;

use std::ops::{Index, IndexMut};

use substep_runtime::Span;

pub use binding::*;
pub use desugar::{Desugar, deeper};
pub use expression::*;

#[derive(Debug)]
pub struct Node {
    pub expression: Expression,
    /// For code that a library macro put in the user's program, the span of the macro's use.
    pub span: Span,
    /// Whether the node is part of a definition in Substep's own Scheme library.
    pub library: bool,
}

#[derive(Default, Debug)]
pub struct Tree {
    pub nodes: Vec<Node>,
    pub scopes: Vec<Scope>,
    pub variables: Vec<Variable>,
    pub globals: Vec<Global>,
}

macro_rules! table {
    ($id:ident, $item:ty, $field:ident, $add:ident) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub struct $id(pub u32);

        impl Index<$id> for Tree {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Tree {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }

        impl Tree {
            pub fn $add(&mut self, item: $item) -> $id {
                self.$field.push(item);
                $id(self.$field.len() as u32 - 1)
            }
        }
    };
}

// A node's children are added before it, so they have smaller numbers.
table!(NodeId, Node, nodes, add_node);
table!(ScopeId, Scope, scopes, add_scope);
table!(VariableId, Variable, variables, add_variable);
table!(GlobalId, Global, globals, add_global);

//! Variables, and the scopes that hold them.

use substep_runtime::{Slot, Symbol};

use super::{GlobalId, ScopeId, VariableId};

/// The variables of one frame: first those that the form binds, then, as in SICP 3.2, those that
/// its body defines. Entering a scope always makes a frame, even an empty one.
#[derive(Debug)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub variables: Vec<VariableId>,
    /// The nearest named procedure around it, for backtraces.
    pub procedure: Option<Symbol>,
    /// Whether it is part of a definition in the library.
    pub library: bool,
}

#[derive(Debug)]
pub struct Variable {
    /// As written. Hygiene may give different variables one name, even within a scope.
    pub name: Symbol,
    pub scope: ScopeId,
    /// Its place in the scope.
    pub index: u32,
    /// Whether it can change: a `set!` names it, a body defines it twice or without a value, or
    /// `(the-environment)` captures it.
    pub assigned: bool,
    /// Whether `define` or `letrec` gives it its value, so that for a while it has none.
    pub defined: bool,
    /// Whether a macro made its name up.
    pub introduced: bool,
}

/// A lexical address.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    pub variable: VariableId,
    /// How many frames out from the current one.
    pub depth: u32,
    pub index: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Owner {
    /// The user's top level.
    User,
    /// Substep's own library. Programs cannot change these, so redefining `cons` is harmless.
    Library,
    /// A `define-library`, an environment of its own, or a name that hygiene keeps apart.
    Module,
}

#[derive(Debug)]
pub struct Global {
    pub name: Symbol,
    /// Holds `Value::UNASSIGNED` while the variable is unbound.
    pub slot: Slot,
    pub owner: Owner,
    /// The library's variable of the same name, whose value this one starts with.
    pub built_in: Option<GlobalId>,
}

/// What a `define` or `set!` changes.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Local(Local),
    Global(GlobalId),
}

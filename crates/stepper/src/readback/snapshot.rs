//! What a read-back gives.

use substep_expander::tree::{GlobalId, NodeId};
use substep_machine::{Change, Control};
use substep_pretty::Text;
use substep_runtime::{Kind, Value};

use super::entity::Graph;
use super::{Detail, Scene};

/// A state, as a program.
#[derive(Clone, PartialEq, Debug)]
pub struct Snapshot {
    pub definitions: Vec<Definition>,
    pub expression: Text,
    /// Why no program can express the state, if none can.
    pub unfaithful: Option<String>,
    /// Whether the expression is just the unspecified value.
    pub has_no_value: bool,
    /// Definitions for the forms not yet read, which must wait until after the expression.
    pub(crate) epilogue: Vec<Text>,
    pub(crate) circumstances: Circumstances,
}

impl Snapshot {
    #[inline]
    pub(super) fn new(
        scene: &Scene,
        graph: &Graph,
        definitions: Vec<Definition>,
        expression: Text,
    ) -> Snapshot {
        Snapshot {
            definitions,
            expression,
            unfaithful: graph.unfaithful.clone(),
            has_no_value: matches!(scene.machine.control(), Control::Return(Value::UNSPECIFIED))
                && scene.machine.frames().len() == 0,
            epilogue: Vec::new(),
            circumstances: Circumstances::of(scene, graph.remembers),
        }
    }
}

/// A definition, or a statement that completes one.
#[derive(Clone, PartialEq, Debug)]
pub struct Definition {
    /// What it defines or completes. It is empty for a statement that sets up the library.
    pub name: &'static str,
    pub text: Text,
    pub(crate) nature: Nature,
    pub(crate) origin: Option<Origin>,
    /// Whether it holds a place that the latest step changed.
    pub(crate) is_changed: bool,
    /// Whether it is of a variable that may be assigned.
    pub(crate) may_change: bool,
    /// For a part that goes by its path, how it starts when it is printed.
    pub(crate) preview: String,
}

impl Definition {
    pub(crate) fn new(name: &'static str, text: Text, nature: Nature) -> Definition {
        let (origin, is_changed, may_change, preview) = Default::default();
        Definition { name, text, nature, origin, is_changed, may_change, preview }
    }

    pub(crate) fn global(&self) -> Option<GlobalId> {
        match self.origin {
            Some(Origin::Global(global, ..)) => Some(global),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Nature {
    GlobalProcedure,
    LocalProcedure,
    Data,
    /// A second name for what has this name, or a name for a part of it.
    Part {
        of: &'static str,
    },
    /// Another name for a built-in, which must be given before anything can redefine that.
    SavedBuiltIn,
    /// A macro or a record type.
    Syntax,
    Statement,
}

/// Tells a variable from any other that has had its name.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Origin {
    /// With the form that defined it, and the code of the procedure that it holds.
    Global(GlobalId, Option<usize>, Option<NodeId>),
    /// By the serial number of its frame, and its place there.
    Local(u32, u32),
}

impl Origin {
    /// The same, whatever the variable holds.
    pub fn variable(self) -> Origin {
        match self {
            Origin::Global(global, form, _) => Origin::Global(global, form, None),
            local => local,
        }
    }
}

/// What a transcript needs to know of the step that led to a state.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Circumstances {
    pub may_fold: bool,
    /// Whether one `letrec` binds the variables of the expression.
    pub binds_all: bool,
    /// Whether the step called one of the program's procedures.
    pub is_call: bool,
    /// Whether the step forced a promise, and changed nothing else.
    pub only_forces: bool,
    /// Whether a promise is being forced, and the program could tell if its value were not
    /// memoised.
    pub remembers: bool,
    /// How many changes the run had made before the step, and has made now.
    pub changes: (u64, u64),
}

impl Circumstances {
    fn of(scene: &Scene, remembers: bool) -> Circumstances {
        let changes = scene.machine.changes();
        let forces =
            |change: &Change| matches!(change, Change::Mutated(it) if it.is(Kind::Promise));
        let before = if scene.reduced.is_some() { changes.count_before } else { changes.count };
        let latest = scene.latest_changes();
        Circumstances {
            may_fold: scene.detail == Detail::Elided,
            binds_all: scene.binds_all(),
            is_call: scene.reduced.is_some_and(|reduced| reduced.is_call),
            only_forces: !latest.is_empty() && latest.iter().all(forces),
            remembers,
            changes: (before, changes.count),
        }
    }
}

//! Reading a machine state back as a Scheme program, in four passes.
//!
//! 1. [`draft`] writes the stack as an expression, and each object or variable that it reaches as
//!    a text of its own. The result is a graph.
//! 2. [`placement`] decides which of those are lifted to definitions, and where cycles are cut.
//! 3. [`assembly`] writes the others in place, and puts the definitions in order.
//! 4. [`naming`] chooses names so that nothing is captured, and prints.

mod assembly;
mod data;
mod draft;
mod entity;
mod keywords;
mod memo;
mod mini;
mod naming;
mod placement;
mod scene;

pub(crate) use memo::Memo;
pub(crate) use scene::{Reduced, Scene};

use crate::Text;

/// How a state is written.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Style {
    /// As on paper: a variable that is never assigned is replaced by its value.
    #[default]
    Subst,
    /// One `letrec` binds every variable of every live frame.
    Letrec,
}

/// How variables that share a name are told apart.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Names {
    /// The oldest keeps its name, and the others take `-1`, `-2` and so on.
    #[default]
    Minimal,
    /// Each takes the number of its frame.
    Frame,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Detail {
    /// The middle of a huge state is left out, visibly.
    Elided,
    Full,
}

/// A definition, or a statement that completes one.
#[derive(Clone, PartialEq, Debug)]
pub struct Definition {
    /// The same from step to step for as long as it defines the same name.
    pub name: String,
    pub text: Text,
}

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
}

/// Which definitions a snapshot holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Expression,
    /// Also those that only the forms not yet read need.
    Program,
}

pub(crate) fn read_back(scene: &Scene, reach: Reach, memo: &Memo) -> Snapshot {
    let mut lessons = draft::Lessons::default();
    let mut may_recall = true;
    loop {
        let known = lessons.count();
        let (mut key, mut recalled) = (None, None);
        let mut graph = draft::draft(scene, &mut lessons, |expression| {
            key = memo::Key::of(scene, expression, reach).filter(|_| may_recall && known == 0);
            recalled = key.as_ref().and_then(|key| memo.recall(key));
            recalled.is_some()
        });
        let placement = placement::place(scene, &mut graph, &mut lessons);
        if lessons.count() > known {
            continue;
        }
        let mut pieces = assembly::assemble(scene, &graph, &placement);
        for piece in pieces.iter_mut().filter(|_| scene.is_mini()) {
            piece.tokens = mini::rewrite(&graph, &piece.tokens);
        }
        // A built-in that the expression must save adds to the definitions.
        if key.is_some() && pieces.last().is_some_and(assembly::Piece::saves) {
            may_recall = false;
            continue;
        }
        let epilogue = keywords::reclaim(scene, &mut graph, &mut pieces, &mut lessons);
        if lessons.count() > known {
            continue;
        }
        let mut snapshot = naming::print(scene, &graph, pieces, &epilogue, reach);
        match (recalled, key) {
            (Some(definitions), _) => snapshot.definitions = definitions,
            (None, Some(key)) => memo.keep(scene, key, &graph, &snapshot.definitions),
            (None, None) => {}
        }
        return snapshot;
    }
}

//! Reading a machine state back as a Scheme program, in four passes.
//!
//! Before them, [`owners`] finds the variable that each piece of data belongs to.
//!
//! 1. [`draft`] writes the stack as an expression, and each object or variable that it reaches as
//!    a text of its own. The result is a graph.
//! 2. [`placement`] decides which of those are lifted to definitions, and where cycles are cut.
//! 3. [`assembly`] writes the others in place, and puts the definitions in order.
//! 4. [`naming`] chooses names so that nothing is captured, and prints.
//!
//! A draft that reaches no object or variable is [`plain`], and is printed at once.

mod assembly;
mod closures;
mod cycles;
mod data;
mod draft;
mod entity;
mod excerpt;
mod keywords;
mod memo;
mod mini;
mod module;
mod naming;
mod owners;
mod path;
mod placement;
mod plain;
mod purity;
mod scene;
mod snapshot;
mod standard;

pub(crate) use draft::OUTERMOST_SHOWN;
pub use excerpt::{code_text, variable_name};
pub(crate) use memo::{Literals, Memo};
pub(crate) use module::requirement;
pub(crate) use owners::{Layer, Provenance, Provenances};
pub(crate) use scene::{Facts, Lookahead, Reduced, Scene};
pub use snapshot::{Definition, Snapshot};
pub(crate) use snapshot::{Nature, Origin};

use substep_expander::tree::GlobalId;
use substep_runtime::variant::{Defines, Variant};

use memo::CachedProcedure;
use owners::Owners;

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

substep_runtime::options! {
    /// How states are written.
    Notation {
        style: Style, "Style", "How a state is written" {
            "subst" => Style::Subst, "As on paper: values replace variables";
            "letrec" => Style::Letrec, "One expression that binds every live variable";
        }
        names: Names, "Names", "How variables with one name are told apart" {
            "minimal" => Names::Minimal, "A suffix only where two names would clash";
            "frame" => Names::Frame, "Each variable takes the number of its frame";
        }
    }
}

impl Notation {
    /// Why the states of a variant cannot be written so, if they cannot.
    pub fn conflict(self, variant: Variant) -> Option<&'static str> {
        let is_standard = Variant { defines: Defines::Simultaneous, ..variant }.is_standard();
        (self.style == Style::Letrec && !is_standard).then_some(
            "--style letrec goes only with lexical scope and passing by value: one letrec cannot \
             say that a variable is a caller's, an alias or an unevaluated operand",
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Detail {
    /// What a reader would not be shown is left out, visibly, and the rest may be folded.
    Elided,
    Full,
}

/// Which definitions a snapshot holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Expression,
    /// Also those that only the forms not yet read need.
    Program,
}

pub(crate) fn read_back(scene: &Scene, reach: Reach) -> Snapshot {
    let frames = std::iter::once_with(|| draft::shown_frames(scene, scene.machine.frames()));
    let frames = frames.flatten().map(|(pending, _)| pending);
    let owners = Owners::new(scene, scene.memo.globals(scene), frames);
    let mut constraints = draft::Constraints::default();
    loop {
        let known = constraints.count();
        let mut graph = draft::draft(scene, &owners, &mut constraints);
        if constraints.count() == known
            && let Some(expression) = plain::expression(scene, &mut graph)
        {
            return Snapshot::new(scene, &graph, graph.procedures(reach), expression);
        }
        let placement = placement::place(scene, &mut graph, &mut constraints);
        if constraints.count() > known {
            continue;
        }
        let mut pieces = assembly::assemble(scene, &owners, &graph, &placement);
        for piece in pieces.iter_mut().filter(|_| closures::are_needed(scene)) {
            piece.tokens = closures::rewrite(scene, &mut graph, &piece.tokens);
        }
        for piece in pieces.iter_mut().filter(|_| scene.is_mini()) {
            piece.tokens = mini::rewrite(&graph, &piece.tokens);
        }
        let epilogue = keywords::reclaim(scene, &mut graph, &mut pieces, &mut constraints);
        if constraints.count() == known {
            return naming::print(scene, &owners, &graph, pieces, &epilogue, reach);
        }
    }
}

/// The definition of a top-level procedure, if it needs nothing but the names of globals.
fn read_back_procedure(scene: &Scene, global: GlobalId) -> Option<CachedProcedure> {
    let (owners, mut constraints) = (Owners::default(), draft::Constraints::default());
    let (mut graph, mut globals) =
        draft::draft_procedure(scene, &owners, &mut constraints, global)?;
    // A built-in that the program never defines or assigns will need no definition.
    globals.retain(|&global| {
        let (analysis, name) = (scene.analysis, scene.tree()[global].name);
        !scene.machine.is_built_in(global)
            || analysis.last_definition(name).is_some()
            || analysis.is_assigned(name)
            || analysis.evaluates
            || scene.language().is_some()
    });
    let placement = placement::place(scene, &mut graph, &mut constraints);
    let pieces = assembly::assemble(scene, &owners, &graph, &placement);
    let names = pieces.last()?.tokens.iter().filter_map(|token| token.top_level_name()).collect();
    let alone = naming::print(scene, &owners, &graph, pieces, &[], Reach::Expression);
    let is_cacheable =
        alone.definitions.is_empty() && alone.unfaithful.is_none() && constraints.count() == 0;
    let (name, code) = (scene.tree()[global].name.name(), scene.plain_procedure(global)?.code);
    let form = scene.provenances.get(&global).map(|it| it.form);
    let definition = Definition {
        origin: Some(Origin::Global(global, form, Some(code))),
        ..Definition::new(name, alone.expression, Nature::GlobalProcedure)
    };
    is_cacheable.then_some(CachedProcedure { global, definition, globals, names })
}

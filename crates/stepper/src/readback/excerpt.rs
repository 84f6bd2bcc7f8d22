//! Pieces of a state for other views, written and named as the steps have them.

use substep_analysis::Analysis;
use substep_expander::tree::NodeId;
use substep_machine::{Environment, Lookups, Machine};
use substep_pretty::{Text, suffixed};
use substep_runtime::Symbol;

use super::owners::Owners;
use super::{Detail, Facts, Memo, Names, Provenances, Reach, Scene, Style};
use super::{assembly, draft, mini, naming, placement};

/// A variable's name, with the suffix that it has in the steps if they show it by name.
pub fn variable_name(machine: &Machine, frame: Environment, index: u32) -> Symbol {
    let (tree, value) = (machine.expander.tree(), frame.get(index));
    let name = tree[tree[frame.scope()].variables[index as usize]].name;
    let lookups = machine.lookups();
    let owns_data = lookups != Lookups::Every && !value.is_procedure() && !lookups.is_step(value);
    let suffix = machine.suffix_of(frame, index).or(frame.suffix(tree).filter(|_| owns_data));
    suffixed(name, suffix.unwrap_or(0))
}

/// The text of some code, with the names of its source.
pub fn code_text(machine: &Machine, node: NodeId) -> Text {
    // Nothing is lifted from such a text, so nothing need be known of the rest of the program.
    thread_local!(static NOTHING_KNOWN: Analysis = Analysis::default());
    NOTHING_KNOWN.with(|analysis| {
        let scene = &Scene {
            machine,
            analysis,
            form: 0,
            root: None,
            reduced: None,
            style: Style::Subst,
            names: Names::Minimal,
            detail: Detail::Elided,
            facts: Facts::default(),
            provenances: &Provenances::default(),
            renamed: &[],
            memo: &Memo::default(),
            lookahead: None,
        };
        let (owners, mut constraints) = (Owners::default(), draft::Constraints::default());
        let mut graph = draft::draft_code(scene, &owners, &mut constraints, node);
        let placement = placement::place(scene, &mut graph, &mut constraints);
        let mut pieces = assembly::assemble(scene, &owners, &graph, &placement);
        for piece in pieces.iter_mut().filter(|_| scene.is_mini()) {
            piece.tokens = mini::rewrite(&graph, &piece.tokens);
        }
        naming::print(scene, &owners, &graph, pieces, &[], Reach::Expression).expression
    })
}

//! Printing a definition, with what a transcript needs to know about it.

use substep_machine::Closure;
use substep_runtime::Value;
use substep_runtime::printer::{self, Manner};

use super::Namer;
use crate::readback::assembly::Piece;
use crate::readback::entity::{Age, Role, What};
use crate::readback::{Definition, Detail, Nature, Origin};

const LONGEST_PREVIEW: usize = 60;

impl Namer<'_> {
    pub(super) fn definition(&self, piece: &Piece) -> Definition {
        let text = self.text(&piece.tokens);
        let Some(id) = piece.subject else { return Definition::new("", text, Nature::Statement) };
        let (entity, namesake) = (&self.graph[id], &self.graph[self.graph.namesake(id)]);
        let is_procedure = entity.what.object().is_some_and(Value::is_procedure);
        let nature = match (entity.what, entity.root) {
            _ if piece.is_statement => Nature::Statement,
            _ if entity.role == Role::Definition => Nature::Syntax,
            (What::Part(_), Some(root)) if entity.named_after.is_none() => {
                Nature::Part { of: self.name_of(root).name() }
            }
            (What::Alias(of), _) => Nature::Part { of: self.name_of(of).name() },
            _ if is_procedure && matches!(namesake.what, What::Global(_)) => {
                Nature::GlobalProcedure
            }
            _ if is_procedure => Nature::LocalProcedure,
            _ => Nature::Data,
        };
        let code = entity.what.object().and_then(Closure::of).map(|closure| closure.code);
        let origin = match (namesake.what, namesake.age) {
            (What::Global(global), _) => {
                let form = self.scene.provenances.get(&global).map(|provenance| provenance.form);
                Some(Origin::Global(global, form, code))
            }
            // Data that is passed from call to call is the same, though its variable is not.
            (What::Local(frame, _), _) if frame.suffix(self.scene.tree()).is_none() => None,
            (What::Local(_, index), Age::Frame(serial)) => Some(Origin::Local(serial, index)),
            _ => None,
        };
        let is_changed = entity.holds_change || namesake.holds_change;
        let tree = self.scene.tree();
        let may_change = match namesake.what {
            What::Local(frame, index) => {
                tree[tree[frame.scope()].variables[index as usize]].assigned
            }
            What::Global(global) => self.scene.analysis.is_assigned(tree[global].name),
            _ => false,
        };
        let name = self.name_of(id).name();
        let preview = match entity.what {
            // A name may spell the part already.
            _ if name.starts_with('(') => String::new(),
            What::Part(value) if self.scene.detail == Detail::Elided && !value.is_procedure() => {
                let runtime = &self.scene.machine.runtime;
                let start = printer::abridged(runtime, value, Manner::Write, LONGEST_PREVIEW);
                // The rest of a cycle is seldom in sight, and its label would only puzzle.
                start.strip_prefix("#0=").map(|rest| rest.replace("#0#", "…")).unwrap_or(start)
            }
            _ => String::new(),
        };
        Definition {
            origin,
            is_changed,
            may_change,
            preview,
            ..Definition::new(name, text, nature)
        }
    }
}

/// Puts procedures, which are in the order in which the program first names its globals, among the
/// other definitions. Order matters even among procedures where a name is a keyword until the
/// program defines it, as `assert` is in MIT Scheme.
pub(super) fn merge(
    mut procedures: Vec<Definition>,
    others: impl Iterator<Item = Definition>,
    all: &mut Vec<Definition>,
) {
    let global = Definition::global;
    procedures.reverse();
    for other in others {
        let is_needed = |procedure: &&Definition| match other.nature {
            Nature::GlobalProcedure | Nature::LocalProcedure => false,
            Nature::Statement | Nature::Syntax => true,
            _ => other.text.atoms().any(|atom| atom.trim_matches('|') == procedure.name),
        };
        let last = procedures.iter().find(is_needed).and_then(global).max(global(&other));
        all.extend(std::iter::from_fn(|| procedures.pop_if(|it| global(it) <= last)));
        all.push(other);
    }
    all.extend(procedures.into_iter().rev());
}

//! Finding loops: a local procedure that always returns to the same place needs no closure and no
//! call. Adds `Loop` and `Jump`.
//!
//! Its calls of itself must be tail calls. The others must be tail calls of its `Fix`, or there
//! must be only one, and then the loop moves there.

use crate::tree::{Core, Expression, Id, Uses, Var};

pub fn run(core: &mut Core) {
    let nodes = core.walk(core.root);
    let mut finder = Finder { uses: Uses::of(core), parents: vec![None; core.nodes.len()], core };
    nodes.iter().for_each(|&id| finder.adopt_children(id));
    // Inner loops first: a call in a loop's body may be a tail call, but not one in a lambda's.
    for &fix in nodes.iter().rev() {
        while let Expression::Fix { bindings, .. } = &finder.core[fix] {
            let bindings = bindings.clone();
            let found =
                bindings.iter().filter(|&&(name, lambda)| finder.convert(fix, name, lambda));
            if found.count() == 0 {
                break;
            }
        }
    }
}

struct Finder<'a> {
    core: &'a mut Core,
    uses: Uses,
    parents: Vec<Option<Id>>,
}

impl Finder<'_> {
    fn adopt_children(&mut self, id: Id) {
        self.parents.resize(self.core.nodes.len(), None);
        for child in self.core[id].children() {
            self.parents[child.0 as usize] = Some(id);
        }
    }

    fn ancestors(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |id| self.parents[id.0 as usize])
    }

    fn is_in_tail_of(&self, id: Id, body: Id) -> bool {
        let ends_parent =
            |id: Id| self.parents[id.0 as usize].is_some_and(|up| self.core[up].ends_with(id));
        self.ancestors(id).find(|&id| id == body || !ends_parent(id)) == Some(body)
    }

    fn convert(&mut self, fix: Id, label: Var, lambda: Id) -> bool {
        let Some(calls) = self.uses.only_calls(self.core, label, lambda) else { return false };
        let Some(clause) = self.core[lambda].plain_clause().cloned() else { return false };
        let Expression::Fix { mut bindings, body } = self.core[fix].clone() else { return false };
        let mut entries = calls.to_vec();
        entries.retain(|&call| !self.is_in_tail_of(call, clause.body));
        let place = match entries[..] {
            [only] if !self.ancestors(only).any(|id| id == lambda) => only,
            _ if entries.iter().all(|&call| self.is_in_tail_of(call, body)) => body,
            _ => return false,
        };
        for &call in calls {
            if let Expression::Call(parts) = &self.core[call] {
                self.core[call] = Expression::Jump { label, arguments: parts[1..].to_vec() };
            }
        }
        bindings.retain(|&(variable, _)| variable != label);
        self.core[fix] = Expression::Fix { bindings, body };
        self.wrap(place, label, clause.parameters, clause.body);
        true
    }

    /// Puts a loop around the node `place`, which keeps its number.
    fn wrap(&mut self, place: Id, label: Var, parameters: Vec<Var>, body: Id) {
        let parent = self.parents[place.0 as usize].expect("the root is a lambda");
        let expression = Expression::Loop { label, parameters, entry: place, body };
        let wrapped = self.core.add(expression, self.core.origin(place));
        self.core[parent].replace_child(place, wrapped);
        self.adopt_children(wrapped);
        self.parents[wrapped.0 as usize] = Some(parent);
    }
}

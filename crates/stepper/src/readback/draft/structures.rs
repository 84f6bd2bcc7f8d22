//! Writing data that has an owner: spelled out under that name, and by its path everywhere else.

use substep_expander::tree::Owner;
use substep_machine::{Change, Closure, Place};
use substep_pretty::{EntityId, Token, When};
use substep_runtime::Value;
use substep_runtime::variant::Scoping;

use super::Draft;
use crate::readback::Style;
use crate::readback::entity::{Role, What};
use crate::readback::owners::{LARGE_DATA, LARGE_PART, Location, canonical, is_longer};
use crate::readback::path::Path;

impl Draft<'_> {
    /// What stands for an object in the text that is being written.
    pub(super) fn standing_for(&self, value: Value) -> What {
        // To call a procedure that has no name, a copy of it will do.
        let is_nameless = |closure: Closure| closure.lambda(self.tree).name.is_none();
        if self.place.is_operator
            && Closure::of(value).is_some_and(is_nameless)
            && self.scene.can_tell_from_copy(value)
            && self.owners.holder(value).is_none()
        {
            return What::Copy(value);
        }
        let Some(location) = self.owners.location(value) else { return What::Object(value) };
        let within = self.place.within.map(|id| &self.graph[id]);
        let is_inside = within.is_some_and(|entity| match entity.role {
            Role::Container(_) => entity.location.is_some_and(|own| own.owner == location.owner),
            _ => entity.what == What::variable(location.owner),
        });
        let is_in_copy = within.is_some_and(|entity| matches!(entity.what, What::Copy(_)));
        let is_long = || {
            is_longer(location.root, LARGE_DATA)
                && (location.parent.is_none() || is_longer(value, LARGE_PART))
        };
        let goes_by_name = || {
            self.needs_identity(value)
                || !is_in_copy && !self.place.is_literal && self.is_constant(location) && is_long()
        };
        match location.parent {
            _ if is_inside => What::Object(value),
            _ if !goes_by_name() => What::Copy(value),
            None => What::Object(value),
            Some(_) => What::Part(value),
        }
    }

    /// Whether a copy of an object will not do. What a global holds keeps that global's name.
    pub(super) fn needs_identity(&self, value: Value) -> bool {
        self.scene.can_tell_from_copy(value)
            && (self.owners.holder(value).is_some() || !self.scene.is_plain_quotation(value))
    }

    fn is_constant(&self, location: Location) -> bool {
        matches!(location.owner, Place::Global(it) if !self.scene.analysis.is_assigned(self.tree[it].name))
    }

    pub(super) fn variable_entity(&mut self, place: Place) -> EntityId {
        match place {
            Place::Global(global) => self.lifted_global(global),
            Place::Local(frame, index) => self.lifted_local(frame, index),
        }
    }

    /// The entity that spells out a structure.
    pub(super) fn root(&mut self, location: Location) -> EntityId {
        let known = self.known.get(&What::Object(location.root)).copied();
        known.unwrap_or_else(|| self.new_object(What::Object(location.root), location.root))
    }

    /// Notes where a new entity's object is in its structure. A root takes its owner's name.
    pub(super) fn set_location(&mut self, id: EntityId, location: Location) {
        self.graph[id].location = Some(location);
        if location.parent.is_none() {
            let variable = self.variable_entity(location.owner);
            let (hint, age) = (self.graph[variable].hint, self.graph[variable].age);
            let root = &mut self.graph[id];
            (root.named_after, root.lifted, root.hint, root.age) =
                (Some(variable), true, hint, age);
            root.distance = 0;
        }
        self.graph[id].root =
            Some(if location.parent.is_none() { id } else { self.root(location) });
    }

    /// Makes the entity that names an inner part of a structure. If a global holds the part, it
    /// takes that global's name.
    pub(super) fn new_part(&mut self, value: Value) -> EntityId {
        let id = self.entity(What::Part(value), Role::Part);
        self.graph[id].has_identity = true;
        self.graph[id].root = self.owners.location(value).map(|location| self.root(location));
        self.graph[id].named_after =
            self.owners.holder(value).map(|global| self.lifted_global(global));
        id
    }

    /// Writes uses of all that a part's definition needs: its root, and the types of the records on
    /// its path, which define their accessors.
    pub(super) fn write_part(&mut self, id: EntityId, value: Value) {
        let root = self.graph[id].root.map(|root| Token::Use(root, When::Now));
        self.graph.tokens.extend(root);
        if self.scene.uses_any(&[
            "define-record-type",
            "define-structure",
            "struct",
            "define-struct",
        ]) {
            let types: Vec<_> = Path::new(&self.owners.path(value)).record_types().collect();
            types.into_iter().for_each(|of_type| self.value(of_type));
        }
    }

    /// Adds what the latest step has changed to the draft, even if the expression no longer uses
    /// it.
    pub(super) fn changed_places(&mut self) {
        if self.scene.style == Style::Letrec {
            return;
        }
        for &change in self.scene.latest_changes() {
            let place = match change {
                Change::Assigned(place) => place,
                Change::Mutated(object) => {
                    let Some(location) = self.owners.location(canonical(object)) else { continue };
                    let root = self.root(location);
                    self.graph[root].holds_change = true;
                    continue;
                }
                Change::Defined(_) => continue,
            };
            let is_programs = match place {
                Place::Global(global) => self.tree[global].owner != Owner::Library,
                Place::Local(frame, _) => {
                    !self.tree[frame.scope()].library && self.variant().scope == Scoping::Lexical
                }
            };
            if is_programs {
                let id = self.variable_entity(place);
                self.graph[id].needed = true;
            }
        }
    }

    pub(super) fn mark_changes(&mut self) {
        for &change in self.scene.latest_changes() {
            let what = match change {
                Change::Defined(place) | Change::Assigned(place) => What::variable(place),
                Change::Mutated(object) => What::Object(canonical(object)),
            };
            if let Some(&id) = self.known.get(&what) {
                self.graph[id].holds_change = true;
                self.graph.changed.get_or_insert(id);
            }
        }
    }
}

//! Writing variables: as their values, as binders of the text, or as lifted definitions.

use substep_expander::tree::{GlobalId, Local, Owner, Target, VariableId};
use substep_machine::{Closure, Environment, Place};
use substep_pretty::{BinderId, EntityId, Token};
use substep_runtime::variant::Scoping;
use substep_runtime::{Symbol, Value};

use super::{Constraint, Draft};
use crate::readback::Style;
use crate::readback::entity::{Age, Role, What};

impl Draft<'_> {
    /// The frame that holds a variable, or `None` if the text around it has yet to make one.
    pub(super) fn frame_of(
        &self,
        variable: VariableId,
        within: Environment,
    ) -> Option<Environment> {
        let scope = self.tree[variable].scope;
        within.chain().find(|frame| frame.scope() == scope).filter(|_| !self.is_dynamic(variable))
    }

    pub(super) fn binder(&mut self, variable: VariableId, frame: Environment) -> BinderId {
        let next = BinderId(self.graph.binders.len() as u32);
        let binder = *self.binders.entry((variable, frame)).or_insert(next);
        if binder == next {
            self.graph.binders.push(self.binder_name(variable));
            let is_private = self.variant().scope == Scoping::Dynamic && !self.is_dynamic(variable);
            self.graph.private.extend(is_private.then_some(binder));
        }
        binder
    }

    /// A variable that is not the program's.
    pub(super) fn new_binder(&mut self, name: Symbol) -> BinderId {
        let is_dynamic = self.variant().scope == Scoping::Dynamic;
        let binder = BinderId(self.graph.binders.len() as u32);
        self.graph.binders.push(if is_dynamic { Symbol::new(&format!("{name}.0")) } else { name });
        self.graph.private.extend(is_dynamic.then_some(binder));
        binder
    }

    /// Whether a variable is written as its value.
    pub(super) fn is_substituted(&self, variable: VariableId, frame: Environment) -> bool {
        let variable = &self.tree[variable];
        (self.scene.style == Style::Subst && self.variant().substitutes()
            || self.tree[variable.scope].library)
            && !variable.assigned
            && !(variable.defined
                && self.constraints.contains(Constraint::Lift(frame, variable.index)))
    }

    /// The binder of a variable whose definition is still to come, if the text around it can keep
    /// the variable to itself. Otherwise the variable is lifted.
    pub(super) fn unfinished(
        &mut self,
        variable: VariableId,
        frame: Option<Environment>,
    ) -> Option<BinderId> {
        let Some(frame) = frame else { return Some(self.binder(variable, Environment::GLOBAL)) };
        let index = self.tree[variable].index;
        let in_place = frame.get(index) == Value::UNASSIGNED
            && self.place.open_frames.contains(&frame)
            && !self.constraints.contains(Constraint::Lift(frame, index));
        if !in_place {
            self.constraints.add(Constraint::Lift(frame, index));
        }
        in_place.then(|| self.binder(variable, frame))
    }

    pub(super) fn local(&mut self, local: Local, environment: Environment) {
        if self.is_dynamic(local.variable) {
            self.need(self.tree[local.variable].name);
        }
        let frame = self.frame_of(local.variable, environment);
        if frame.is_none_or(|frame| frame.get(local.index) == Value::UNASSIGNED)
            && let Some(binder) = self.unfinished(local.variable, frame)
        {
            return self.put(Token::Bound(binder));
        }
        frame.into_iter().for_each(|frame| self.variable_in(frame, local.index));
    }

    /// A variable of a frame that exists.
    pub(super) fn variable_in(&mut self, frame: Environment, index: u32) {
        let id = self.tree[frame.scope()].variables[index as usize];
        if !self.is_substituted(id, frame) {
            let token = self.place_token(Place::Local(frame, index).past_alias(self.tree));
            let holds_operand = self.holds_operand(frame, index);
            return if holds_operand { self.resumed(token) } else { self.put(token) };
        }
        let (variable, value) = (&self.tree[id], frame.get(index));
        let place = Place::Local(frame, index);
        let is_its_own =
            self.place.within.is_some() && self.defining_variable(value) == Some(place);
        let token = if is_its_own { self.own_token(value) } else { self.token_for(value) };
        if let Token::Use(id, _) = token
            && matches!(self.graph[id].what, What::Object(_))
            && self.graph[id].named_after.is_none()
        {
            let is_library = self.tree[variable.scope].library;
            let age = if is_library { Age::Unknown } else { Age::Frame(frame.stamp()) };
            let entity = &mut self.graph[id];
            if entity.hint.is_none() || age < entity.age && !entity.lifted {
                (entity.hint, entity.age) = (Some(variable.name), age);
            }
            // What a body defines as a procedure is known by that name, however it was made.
            if variable.defined && Closure::of(value).is_some() {
                entity.lifted = true;
                if !is_library && entity.hint == Some(variable.name) {
                    self.graph[id].named_after = Some(self.lifted_local(frame, index));
                }
            }
        }
        self.put(token);
    }

    pub(super) fn lifted_local(&mut self, frame: Environment, index: u32) -> EntityId {
        let id = self.entity(What::Local(frame, index), Role::Variable);
        let variable = self.tree[frame.scope()].variables[index as usize];
        self.graph[id].hint = Some(self.tree[variable].name);
        let is_library = self.tree[frame.scope()].library;
        self.graph[id].age = if is_library { Age::Unknown } else { Age::Frame(frame.stamp()) };
        id
    }

    /// Lifts every variable of the program's that has a value in these frames.
    pub(super) fn whole_frames(&mut self, environment: Environment) {
        for frame in environment.chain().filter(|frame| !self.tree[frame.scope()].library) {
            for index in 0..self.tree[frame.scope()].variables.len() as u32 {
                if frame.get(index) != Value::UNASSIGNED {
                    let id = self.lifted_local(frame, index);
                    self.graph[id].needed = true;
                }
            }
        }
    }

    pub(super) fn global(&mut self, global: GlobalId) {
        let token = self.global_token(global);
        self.put(token);
    }

    pub(super) fn global_token(&mut self, id: GlobalId) -> Token {
        let global = &self.tree[id];
        match global.owner {
            Owner::Library if !self.scene.can_name(global.name) => {
                self.token_for(global.slot.get())
            }
            Owner::Library => Token::BuiltIn(global.name, self.place.when),
            // An `import` has given the name of this built-in to another.
            Owner::User if self.is_displaced_built_in(id) => {
                Token::BuiltIn(global.name, self.place.when)
            }
            Owner::User if let Some(name) = self.cached_global(id) => name,
            Owner::User if !self.scene.is_user_defined(id) => Token::Free(global.name),
            Owner::User | Owner::Module => {
                let entity = self.lifted_global(id);
                self.use_of(entity)
            }
        }
    }

    fn is_displaced_built_in(&self, global: GlobalId) -> bool {
        self.scene.renamed.contains(&self.tree[global].name)
            && self.scene.machine.is_built_in(global)
    }

    pub(super) fn lifted_global(&mut self, global: GlobalId) -> EntityId {
        self.bypass_cache(global);
        let id = self.entity(What::Global(global), Role::Variable);
        self.graph[id].hint = Some(self.tree[global].name);
        self.graph[id].age = Age::Global(global);
        id
    }

    /// The variable of a `set!`.
    pub(super) fn target(&mut self, target: Target, environment: Environment) {
        match target {
            Target::Local(local) => self.local(local, environment),
            Target::Global(global) => self.global(global),
        }
    }

    /// The variable of a `set!` that stands for a definition, so that it must be declared first.
    pub(super) fn declared_target(&mut self, target: Target, environment: Environment) {
        let Target::Global(global) = target else { return self.target(target, environment) };
        if self.scene.style == Style::Letrec && self.scene.machine.is_built_in(global) {
            return self.global(global);
        }
        let id = self.lifted_global(global);
        let token = self.use_of(id);
        self.put(token);
    }

    /// The name to define, if a definition can stand here.
    pub(super) fn definable(&mut self, target: Target, environment: Environment) -> Option<Token> {
        match target {
            Target::Local(local) => {
                let frame = self.frame_of(local.variable, environment);
                self.unfinished(local.variable, frame).map(Token::Binder)
            }
            Target::Global(global) => {
                let global = &self.tree[global];
                let can_define = self.place.top_level && global.owner == Owner::User;
                can_define.then_some(Token::Free(global.name))
            }
        }
    }

    /// The text of a lifted variable. An object that must keep its identity is named after it.
    pub(super) fn variable_value(&mut self, id: EntityId, value: Value) {
        if value.is_missing() {
            return;
        }
        let token = self.own_token(value);
        if let Token::Use(object, _) = token {
            let (hint, age) = (self.graph[id].hint, self.graph[id].age);
            let object = &mut self.graph[object];
            if object.named_after.is_none()
                && (object.has_identity || object.lifted && object.hint == hint)
            {
                (object.named_after, object.lifted) = (Some(id), true);
            }
            if object.hint.is_none() {
                (object.hint, object.age) = (hint, age);
            }
        }
        self.put(token);
    }

    /// The global of the user's that an object goes by, if one holds it.
    pub(super) fn holder(&self, value: Value, name: Option<Symbol>) -> Option<GlobalId> {
        let named = name.and_then(|name| self.scene.machine.expander.user_global(name));
        named.filter(|&it| self.tree[it].slot.get() == value).or_else(|| self.owners.holder(value))
    }

    /// Makes sure that a top-level name has its definition, whether variable or macro.
    pub(super) fn need(&mut self, name: Symbol) {
        let expander = &self.scene.machine.expander;
        let id = if expander.user_macro(name).is_some() {
            self.entity(What::Macro(name), Role::Definition)
        } else if let Some(imported) = expander.imported_macro(name) {
            self.entity(What::ImportedMacro(imported), Role::Definition)
        } else if let Some(global) = expander.user_global(name)
            && !expander.is_required_from_library(name)
            && (self.scene.is_user_defined(global) || expander.is_imported(name))
        {
            if self.cached_global(global).is_some() {
                return;
            }
            let has_two_names = |(other, it): (Symbol, GlobalId)| {
                it == global && other != name && self.scene.analysis.uses(other)
            };
            if self.tree[global].owner == Owner::Module
                && expander.user_globals().any(has_two_names)
            {
                self.mark_unfaithful("the program has imported one variable under two names");
            }
            self.lifted_global(global)
        } else {
            return;
        };
        self.graph[id].hint = Some(name);
        self.graph[id].needed = true;
    }

    pub(super) fn all_globals(&mut self) {
        for (name, _) in self.scene.machine.expander.user_globals() {
            self.need(name);
        }
    }

    pub(super) fn whole_top_level(&mut self) {
        self.all_globals();
        self.scene.machine.expander.user_macros().for_each(|(name, ..)| self.need(name));
    }

    pub(super) fn later_forms(&mut self) {
        let analysis = self.scene.analysis;
        if analysis.evaluates {
            self.whole_top_level();
        }
        analysis.needed_after(self.scene.form).iter().for_each(|&name| self.need(name));
    }
}

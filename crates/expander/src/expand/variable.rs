//! Making, using and assigning variables.

use super::keyword::gives_way;
use super::special::Use;
use super::{Expansion, Result, syntax_error};
use crate::environment::{Binding, Environment, Found, Keyword, Name};
use crate::form::{Form, Shape, Usage};
use crate::tree::{Expression, Local, NodeId, Owner, Scope, ScopeId, Target, Variable, VariableId};

/// A scope that is being filled, and the environment inside it.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub scope: ScopeId,
    pub inside: Environment,
}

impl Expansion<'_> {
    /// A new scope. `procedure` is the name of the procedure whose frame it is, if it has one.
    pub(super) fn open_frame(&mut self, outer: Environment, procedure: Option<Name>) -> Frame {
        let parent = self.environments().scope(outer);
        // A name that a macro made up, such as the `loop` of `do`, would puzzle in a backtrace.
        let own = procedure.filter(|name| name.is_plain()).map(|name| name.symbol);
        let procedure = own.or_else(|| self.expander.tree[parent?].procedure);
        let scope = Scope { parent, variables: Vec::new(), procedure, library: self.in_library };
        let scope = self.expander.tree.add_scope(scope);
        Frame { scope, inside: self.expander.environments.extend(outer, Some(scope)) }
    }

    /// Binds an identifier of `it` to a new variable of the frame.
    pub(super) fn bind(&mut self, it: &Use, identifier: &Form, frame: Frame) -> Result<VariableId> {
        let name = it.identifier(identifier)?;
        if self.environments().bound_here(frame.inside, name).is_some() {
            let message = format!("{} is bound twice here", name.symbol);
            return Err(
                syntax_error(message, identifier).hint("give each variable a name of its own")
            );
        }
        let variable = self.add_variable(name, frame);
        self.note(identifier, Usage::Bound(variable));
        Ok(variable)
    }

    pub(super) fn add_variable(
        &mut self,
        name: Name,
        Frame { scope, inside }: Frame,
    ) -> VariableId {
        let tree = &mut self.expander.tree;
        let index = tree[scope].variables.len() as u32;
        let variable = tree.add_variable(Variable {
            name: name.symbol,
            scope,
            index,
            assigned: false,
            defined: false,
            introduced: !name.is_plain(),
        });
        tree[scope].variables.push(variable);
        let binding = Binding::Local(variable, self.environments().frames(inside));
        self.expander.environments.bind(inside, name, binding);
        variable
    }

    /// The address of a variable of the current frame.
    pub(super) fn own_local(&self, variable: VariableId) -> Target {
        Target::Local(Local { variable, depth: 0, index: self.expander.tree[variable].index })
    }

    pub(super) fn reference(
        &mut self,
        identifier: &Form,
        environment: Environment,
    ) -> Result<NodeId> {
        if let Some(marker) = self.keyword_marker(identifier) {
            return Ok(self.node(marker, identifier.span(), environment));
        }
        let expression = match self.variable(identifier, environment)?.0 {
            Target::Local(local) => Expression::Local(local),
            Target::Global(global) => Expression::Global(global),
        };
        Ok(self.node(expression, identifier.span(), environment))
    }

    fn variable(&mut self, identifier: &Form, environment: Environment) -> Result<(Target, Found)> {
        let name =
            identifier.name().ok_or_else(|| syntax_error("a name is needed here", identifier))?;
        let found = self.environments().find(name, environment);
        let found = self.outer_meaning(name, found, environment).unwrap_or(found);
        let target = match (self.environments().keyword(found), found) {
            (keyword, Found::Top(top, name)) if keyword.is_none_or(gives_way) => {
                Target::Global(self.global(top, name))
            }
            (Some(Keyword::Special(special)), _) => return Err(special.misplaced(identifier)),
            (None, Found::Local(Binding::Global(global))) => Target::Global(global),
            (None, Found::Local(Binding::Local(variable, frames))) => {
                let depth = self.environments().frames(environment).checked_sub(frames);
                let depth = depth.ok_or_else(|| out_of_reach(name, identifier))?;
                Target::Local(Local { variable, depth, index: self.expander.tree[variable].index })
            }
            _ => {
                let message =
                    format!("{} is a macro, not a variable, so it has no value", name.symbol);
                return Err(syntax_error(message, identifier)
                    .hint("a macro's name goes just after an opening parenthesis"));
            }
        };
        Ok((target, found))
    }

    /// What a name means around a body that has yet to define it, if it is a variable there.
    fn outer_meaning(&self, name: Name, found: Found, within: Environment) -> Option<Found> {
        let Found::Local(Binding::Local(variable, frames)) = found else { return None };
        let outside = self.undefined.get(&variable)?;
        let outer = self.environments().find(name, *outside);
        let is_variable = match outer {
            Found::Local(binding) => matches!(binding, Binding::Local(..)),
            Found::Top(_, name) => self.expander.user_global(name.symbol).is_some(),
        };
        let is_in_same_frame = self.environments().frames(within) == frames;
        (is_in_same_frame && is_variable && self.environments().keyword(outer).is_none())
            .then_some(outer)
    }

    pub(super) fn assignment(&mut self, it: &Use) -> Result<Expression> {
        let [place, value] = it.operands else { return Err(it.wrong_count()) };
        if matches!(place.shape(), Shape::List { .. }) {
            return self.assign_access(it, place, value);
        }
        let name = it.identifier(place)?;
        let (target, found) = self.variable(place, it.environment)?;
        match target {
            Target::Local(local) => self.expander.tree[local.variable].assigned = true,
            Target::Global(_) if matches!(found, Found::Top(top, _) if top.is_library()) => {}
            Target::Global(global) if self.expander.tree[global].owner == Owner::Library => {
                let message = format!("{} is imported, so it cannot be assigned", name.symbol);
                return Err(syntax_error(message, place).hint("define it instead"));
            }
            Target::Global(_) => {}
        }
        self.note(place, Usage::Assigned(target));
        Ok(Expression::Assign { target, value: self.expression(value, it.environment)? })
    }
}

fn out_of_reach(name: Name, identifier: &Form) -> substep_runtime::Error {
    syntax_error(format!("{} is used outside the form that binds it", name.symbol), identifier)
}

//! `define`.

use substep_runtime::Span;
use substep_runtime::variant::Defines;

use super::body::{Body, Home, Task};
use super::special::Use;
use super::{Expansion, Result};
use crate::environment::{Binding, Environment, Found, Name};
use crate::form::{Form, Usage};
use crate::top_level::{Definition, TopId};
use crate::tree::{NodeId, Owner, Target};

/// The value part of a definition, not yet expanded.
pub enum Initial {
    Unassigned,
    Value(Form),
}

impl Initial {
    /// The identifier that a definition with these operands defines, and its value.
    /// `(define (f . parameters) body ...)` is `(define f (lambda parameters body ...))`, where `f`
    /// may be such a header itself.
    pub fn parse(operands: &[Form], span: Span) -> Option<(Form, Initial)> {
        let (header, rest) = operands.split_first()?;
        let (mut header, mut rest) = (header.clone(), rest.to_vec());
        while let Some((name, parameters)) = header.split().filter(|_| !rest.is_empty()) {
            rest = vec![Form::headed("lambda", [parameters].into_iter().chain(rest), span)];
            header = name.clone();
        }
        header.name()?;
        match &rest[..] {
            [] => Some((header, Initial::Unassigned)),
            [value] => Some((header, Initial::Value(value.clone()))),
            _ => None,
        }
    }
}

impl Expansion<'_> {
    pub(super) fn define(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        if !self.is_racket(it.environment) {
            check_parameters(it)?;
        }
        let Some((identifier, initial)) = Initial::parse(it.operands, it.form.span()) else {
            return Err(malformed(it, self.infix_among(it.operands).map(|(_, hint)| hint)));
        };
        let target = self.define_variable(it, &identifier, body)?;
        if let (Initial::Unassigned, Target::Local(local)) = (&initial, target) {
            self.expander.tree[local.variable].assigned = true;
        }
        body.add_definition(it, Task::Variable(it.identifier(&identifier)?, target, initial));
        Ok(())
    }

    pub fn initial_value(
        &mut self,
        initial: &Initial,
        name: Name,
        environment: Environment,
    ) -> Result<Option<NodeId>> {
        match initial {
            Initial::Unassigned => Ok(None),
            Initial::Value(value) => {
                self.named_expression(value, environment, Some(name)).map(Some)
            }
        }
    }

    /// Binds the identifier in the body, and gives the variable that its definition sets.
    pub(super) fn define_variable(
        &mut self,
        it: &Use,
        identifier: &Form,
        body: &mut Body,
    ) -> Result<Target> {
        let name = it.identifier(identifier)?;
        if self.environments().keyword(self.environments().find(name, it.environment)).is_some() {
            self.catch_up(body)?;
        }
        let target = match body.home {
            Home::Top(top) => {
                self.remember_definition(top, name, it.form);
                Target::Global(self.define_global(top, name))
            }
            Home::Captured(environment) => self.define_captured(name, environment),
            Home::Frame(frame) => {
                if let Some(Binding::Local(variable, _)) =
                    self.environments().bound_here(frame.inside, name)
                {
                    self.expander.tree[variable].assigned = true;
                    self.own_local(variable)
                } else {
                    if self.runtime.settings.variant.defines == Defines::Sequential
                        && !self.expander.is_keyword(name.symbol)
                    {
                        // Until this definition has run, the name may mean a built-in.
                        self.global(it.environment.top, name);
                    }
                    let variable = self.add_variable(name, frame);
                    self.expander.tree[variable].defined = true;
                    self.note(identifier, Usage::Bound(variable));
                    return Ok(self.own_local(variable));
                }
            }
        };
        self.note(identifier, Usage::Assigned(target));
        Ok(target)
    }

    fn remember_definition(&mut self, top: TopId, name: Name, form: &Form) {
        if name.is_plain() {
            self.expander.variable_definitions += 1;
            let serial = self.expander.variable_definitions;
            let definitions = &mut self.expander.environments.top_mut(top).definitions;
            definitions.insert(name.symbol, Definition { serial, form: form.clone() });
        }
    }

    /// A frame cannot grow, so a new name gets a global that only this environment can see.
    fn define_captured(&mut self, name: Name, environment: Environment) -> Target {
        let environments = self.environments();
        match (environments.bound_here(environment, name), environments.find(name, environment)) {
            (Some(Binding::Global(global)), _) => Target::Global(global),
            (_, Found::Local(Binding::Local(variable, frames)))
                if frames == environments.frames(environment) =>
            {
                self.own_local(variable)
            }
            _ => {
                let global = self.add_global(name.symbol, Owner::Module);
                self.expander.environments.bind(environment, name, Binding::Global(global));
                Target::Global(global)
            }
        }
    }

    /// Declarations are advice to MIT Scheme's compiler.
    pub(super) fn declare(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        body.add_definition(it, Task::Nothing);
        Ok(())
    }
}

/// Catches a bad parameter here, where the message can speak of `define` and not of `lambda`.
fn check_parameters(it: &Use) -> Result<()> {
    let parameters = it.operands.first().and_then(|header| header.elements_and_tail().0.get(1..));
    match parameters.unwrap_or_default().iter().find(|parameter| parameter.name().is_none()) {
        Some(parameter) => Err(it.needs("the name of a parameter", parameter)),
        None => Ok(()),
    }
}

/// `infix` is the hint for an operator among the operands, if there is one.
fn malformed(it: &Use, infix: Option<String>) -> substep_runtime::Error {
    match it.operands {
        [] => it.wrong_count(),
        [header] if header.split().is_some() => it.error("this procedure has no body", it.form),
        [name, _, extra, ..] if let Some(name) = name.word() => it
            .error(format!("this definition gives {name} more than one value"), extra)
            .hint(infix.unwrap_or(format!("to define a procedure, put its name inside the parentheses: (define ({name} ...) ...)"))),
        [header, ..] => it.needs("a name", header),
    }
}

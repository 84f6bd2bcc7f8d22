//! Environments as values. The procedures on them are in the library's `environments.scm`.

use substep_runtime::{Error, ErrorKind, Kind, Symbol, Value};

use super::special::Use;
use super::{Expansion, Result};
use crate::environment::Environment;
use crate::form::{Form, Usage};
use crate::top_level::{Maker, TopId, TopLevel};
use crate::tree::Expression;

impl Expansion<'_> {
    pub(super) fn the_environment(&mut self, it: &Use) -> Result<Expression> {
        if !it.operands.is_empty() {
            return Err(it.wrong_count());
        }
        if it.environment == Environment::USER {
            return Ok(Expression::TheEnvironment(0));
        }
        // `eval` may assign any variable in sight.
        let mut scope = self.environments().scope(it.environment);
        let tree = &mut self.expander.tree;
        while let Some(current) = scope {
            for variable in tree[current].variables.clone() {
                tree[variable].assigned = true;
            }
            scope = tree[current].parent;
        }
        let environment = self.expander.environments.extend(it.environment, None);
        Ok(Expression::TheEnvironment(self.expander.add_first_class(environment, true)))
    }

    /// `(%environment import-set ...)` makes a top level, once, as it is expanded.
    pub(super) fn new_environment(&mut self, it: &Use) -> Result<Expression> {
        let top = self.expander.environments.add_top();
        let code = self.import_sets(it, it.operands, top)?;
        if matches!(it.operands, [set] if set.to_datum().symbols().map(Symbol::name).eq(["scheme", "r5rs"]))
        {
            self.expander.environments.top_mut(top).maker = Some(Maker::SchemeReportEnvironment);
        }
        let constant = self.top_level_object(top);
        Ok(self.after(code, constant, it))
    }

    /// `(%top-level environment)` makes a top level that sees the built-ins, and what the top level
    /// of the environment defines. The operand is the object itself.
    pub(super) fn new_top_level(&mut self, it: &Use) -> Result<Expression> {
        let [operand] = it.operands else { return Err(it.wrong_count()) };
        let parent = operand.to_datum().to_value(&mut self.runtime.heap).as_kind(Kind::Environment);
        let parent = parent.and_then(|it| self.expander.first_class.get(it.get(0).as_index()?));
        let parent = parent.ok_or_else(|| {
            Error::new(ErrorKind::Run, "extend-top-level-environment needs an environment")
        })?;
        let level = TopLevel::extending(parent.environment.top);
        let top = self.expander.environments.add_top();
        *self.expander.environments.top_mut(top) = level;
        Ok(self.top_level_object(top))
    }

    /// A constant that holds a new environment object for the top level.
    pub(super) fn top_level_object(&mut self, top: TopId) -> Expression {
        let number = self.expander.add_first_class(Environment::at(top), false);
        let object = self.environment_object(number);
        self.constant(object)
    }

    pub fn environment_object(&mut self, number: u32) -> Value {
        let fields = [Value::fixnum(number.into()), Value::FALSE];
        self.runtime.heap.object(Kind::Environment, &fields).into()
    }

    /// `(set! (access name environment) value)`
    pub(super) fn assign_access(
        &mut self,
        it: &Use,
        place: &Form,
        value: &Form,
    ) -> Result<Expression> {
        let (name, environment) = match place.elements() {
            Some([keyword, name, environment]) if self.is(keyword, "access", it.environment) => {
                (name, environment)
            }
            _ => {
                let hint = "to change a pair, use set-car! or set-cdr!";
                return Err(it.needs("a name", place).hint(hint));
            }
        };
        let symbol = it.identifier(name)?.symbol;
        self.note(name, Usage::Quoted);
        let assign = Form::built_in("environment-assign!", it.form.span());
        let constant = self.constant(symbol.into());
        Ok(Expression::Call(Box::new([
            self.expression(&assign, it.environment)?,
            self.expression(environment, it.environment)?,
            self.node(constant, name.span(), it.environment),
            self.expression(value, it.environment)?,
        ])))
    }
}

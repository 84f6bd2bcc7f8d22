//! Namespaces, which are the environments that `eval` takes.
//!
//! An anchor or a variable reference is an environment object with one more field, which says
//! whether it is an anchor. So a step can tell it from the namespace that it leads to.

use substep_runtime::source::RACKET_BASE;
use substep_runtime::{Kind, Value};

use crate::environment::Environment;
use crate::expand::body::{Body, Task};
use crate::expand::special::Use;
use crate::expand::{Expansion, Result};
use crate::top_level::{Maker, TopId};
use crate::tree::Expression;

impl Expansion<'_> {
    pub(super) fn define_anchor(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let [name] = it.operands else { return Err(it.wrong_count()) };
        let target = self.define_variable(it, name, body)?;
        let anchor = self.reference_to(it.environment.top, true);
        let value = Some(self.node(anchor, it.form.span(), it.environment));
        body.add_definition(it, Task::Ready(Expression::Define { target, value }));
        Ok(())
    }

    pub(super) fn variable_reference(&mut self, it: &Use) -> Result<Expression> {
        if !it.operands.is_empty() {
            return Err(it.wrong_count());
        }
        Ok(self.reference_to(it.environment.top, false))
    }

    fn reference_to(&mut self, top: TopId, is_anchor: bool) -> Expression {
        let number = match top {
            TopId::USER => 0,
            top => self.expander.add_first_class(Environment::at(top), false),
        };
        let fields = [Value::fixnum(number.into()), Value::FALSE, is_anchor.into()];
        let anchor = self.runtime.heap.object(Kind::Environment, &fields).into();
        self.constant(anchor)
    }

    /// `(%namespace)` makes a top level, once, as it is expanded.
    pub(super) fn base_namespace(&mut self, _: &Use) -> Result<Expression> {
        let top = self.add_module_top(&RACKET_BASE);
        self.expander.environments.top_mut(top).maker = Some(Maker::MakeBaseNamespace);
        Ok(self.top_level_object(top))
    }
}

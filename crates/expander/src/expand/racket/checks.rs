//! The checks of rackunit and SRFI 64. They are procedures, but a call of one is also a test: it
//! knows its place, and an error among its operands fails that test and no more.

use substep_runtime::Value;

use super::fill;
use crate::environment::Environment;
use crate::expand::special::Use;
use crate::expand::{Expansion, Result};
use crate::form::Form;
use crate::tree::Expression;

const OTHER_CHECKS: &[&str] =
    &["fail", "test-assert", "test-equal", "test-eqv", "test-eq", "test-approximate"];

impl Expansion<'_> {
    /// The call as a test, if it is a call of a check.
    pub(in crate::expand) fn as_test(
        &self,
        call: &Form,
        parts: &[Form],
        environment: Environment,
    ) -> Option<Form> {
        let is_check = |name: &str| {
            name.starts_with("check") && name != "check-duplicates" || OTHER_CHECKS.contains(&name)
        };
        // The test of the spelling comes first, since it spares most calls the look-up.
        parts[0].word().filter(|word| !self.in_library && is_check(word))?;
        self.built_in_named(&parts[0], environment).filter(|name| is_check(name))?;
        Some(fill("(%run-test (%here) #f (%hidden-lambda () (%plain-call $0)))", call, &[&parts]))
    }

    pub(super) fn plain_call(&mut self, it: &Use) -> Result<Expression> {
        Ok(Expression::Call(self.expressions(it.operands, it.environment)?))
    }

    /// `(%here)` is the place of the macro use that it came from.
    pub(super) fn here(&mut self, it: &Use) -> Result<Expression> {
        let span = it.form.span();
        let numbers =
            [span.source.0, span.start, span.end].map(|number| Value::fixnum(number.into()));
        let place = self.runtime.heap.list(&numbers);
        Ok(self.constant(place))
    }
}

//! What `cond`, `case`, `and`, `or` and quasiquotation come to, in terms of `if` and calls.
//!
//! The compiler and the explicit-control evaluator each have their own type of expression. Each
//! implements the few constructors of [`Desugar`], and gets these forms in return.

use substep_runtime::{PrimitiveId, Slot, Value};

use super::{Case, CondClause, NodeId, Template, Then};

pub trait Desugar {
    type Expression: Copy;
    /// A variable that the program cannot name.
    type Temporary: Copy;

    fn expression(&mut self, node: NodeId) -> Self::Expression;
    fn immediate(&mut self, value: Value) -> Self::Expression;
    fn quoted(&mut self, slot: Slot) -> Self::Expression;
    fn conditional(&mut self, parts: [Self::Expression; 3]) -> Self::Expression;
    /// The operator comes first.
    fn call(&mut self, parts: Vec<Self::Expression>) -> Self::Expression;
    fn temporary(&mut self, name: &str) -> Self::Temporary;
    fn value_of(&mut self, variable: Self::Temporary) -> Self::Expression;
    fn let_temporary(
        &mut self,
        variable: Self::Temporary,
        value: Self::Expression,
        body: Self::Expression,
    ) -> Self::Expression;
    /// Whether the key is `eqv?` to an element of the list.
    fn is_among(&mut self, key: Self::Temporary, data: Slot) -> Self::Expression;

    fn all(&mut self, nodes: &[NodeId]) -> Vec<Self::Expression> {
        nodes.iter().map(|&node| self.expression(node)).collect()
    }

    fn expression_or(&mut self, node: Option<NodeId>, otherwise: Value) -> Self::Expression {
        match node {
            Some(node) => self.expression(node),
            None => self.immediate(otherwise),
        }
    }

    fn call_primitive(&mut self, name: &str, operands: &[Self::Expression]) -> Self::Expression {
        let primitive = PrimitiveId::named(name).expect("the runtime has this primitive");
        let operator = self.immediate(primitive.into());
        self.call([&[operator], operands].concat())
    }

    /// `and`, or else `or`.
    fn connective(&mut self, operands: &[NodeId], is_and: bool) -> Self::Expression {
        let joined = self.all(operands).into_iter().rev().reduce(|rest, test| {
            if !is_and {
                return self.cond_clause(test, Then::Value, rest);
            }
            let otherwise = self.immediate(Value::FALSE);
            self.conditional([test, rest, otherwise])
        });
        joined.expect("there is an operand")
    }

    fn cond(&mut self, clauses: &[CondClause]) -> Self::Expression {
        let nothing = self.immediate(Value::UNSPECIFIED);
        clauses.iter().rev().fold(nothing, |rest, clause| match (clause.test, clause.then) {
            (None, Then::Body(body)) => self.expression(body),
            (test, then) => {
                let test = self.expression_or(test, Value::TRUE);
                self.cond_clause(test, then, rest)
            }
        })
    }

    fn cond_clause(
        &mut self,
        test: Self::Expression,
        then: Then,
        rest: Self::Expression,
    ) -> Self::Expression {
        if let Then::Body(body) = then {
            let body = self.expression(body);
            return self.conditional([test, body, rest]);
        }
        let variable = self.temporary("test");
        let parts = [self.value_of(variable), self.then(then, variable), rest];
        let body = self.conditional(parts);
        self.let_temporary(variable, test, body)
    }

    fn then(&mut self, then: Then, tested: Self::Temporary) -> Self::Expression {
        match then {
            Then::Value => self.value_of(tested),
            Then::Body(body) => self.expression(body),
            Then::Receiver(receiver) => {
                let parts = vec![self.expression(receiver), self.value_of(tested)];
                self.call(parts)
            }
        }
    }

    fn case(&mut self, case: &Case) -> Self::Expression {
        let (key, nothing) = (self.temporary("key"), self.immediate(Value::UNSPECIFIED));
        let body = case.clauses.iter().rev().fold(nothing, |rest, clause| {
            let chosen = self.then(clause.then, key);
            let Some(data) = clause.data else { return chosen };
            let test = self.is_among(key, data);
            self.conditional([test, chosen, rest])
        });
        let value = self.expression(case.key);
        self.let_temporary(key, value, body)
    }

    /// Each of the `parts` is used once.
    fn template(&mut self, template: &Template, parts: &[Self::Expression]) -> Self::Expression {
        let (elements, tail) = match template {
            Template::Constant(slot) => return self.quoted(*slot),
            Template::Insert(part) | Template::Splice(part) => return parts[*part],
            Template::List { elements, tail } => {
                let (elements, tail) = Template::copied_and_shared(elements, tail);
                (elements, deeper(|| self.template(tail, parts)))
            }
            Template::Vector(elements) => (&elements[..], self.immediate(Value::NULL)),
        };
        let list = elements.iter().rev().fold(tail, |rest, element| {
            let join = if matches!(element, Template::Splice(_)) { "append" } else { "cons" };
            let element = deeper(|| self.template(element, parts));
            self.call_primitive(join, &[element, rest])
        });
        if let Template::Vector(_) = template {
            self.call_primitive("list->vector", &[list])
        } else {
            list
        }
    }
}

/// Runs one step of a recursion over a program, which may nest to any depth. If the stack is nearly
/// full, the step runs on a new segment.
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, step)
}

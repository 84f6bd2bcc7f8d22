//! Parentheses in the wrong place, which show as a call that fails.

use substep_expander::mistakes::{infix, outside_parentheses, short_text};
use substep_expander::tree::{Expression, NodeId, VariableId};
use substep_runtime::{Span, Symbol, Value, printer};

use crate::Hinter;

impl Hinter<'_> {
    /// The operator's value is no procedure.
    pub(super) fn hint_for_operator(&self, node: NodeId, call: &[Value]) -> Option<String> {
        let parts = self.call_parts(node)?;
        self.function_notation(node, parts)
            .or_else(|| self.after_a_name(node))
            .or_else(|| self.infix(parts, call))
            .or_else(|| self.extra_parentheses(parts))
            .or_else(|| match self.tree[parts[0]].expression {
                Expression::Constant(_) => {
                    Some("to make a list, quote it, as in '(1 2 3), or use list".to_owned())
                }
                Expression::Local(local) => self.hidden_built_in(local.variable, *call.first()?),
                _ => None,
            })
    }

    fn text(&self, node: NodeId) -> Option<&str> {
        short_text(self.runtime, self.tree[node].span)
    }

    /// `(f(x))`, or `f(x)` among the operands of another call.
    fn function_notation(&self, node: NodeId, parts: &[NodeId]) -> Option<String> {
        let around = self.call_around(node)?;
        let place = around.iter().position(|&part| part == node)?;
        let before = &self.tree[around[place - 1]];
        let is_name = matches!(before.expression, Expression::Global(_) | Expression::Local(_));
        let touches = before.span.end == self.tree[node].span.start;
        let is_sole_operand =
            around.len() == 2 && parts.len() == 1 && self.call_parts(parts[0]).is_none();
        let (procedure, operands) = (self.text(around[place - 1])?, self.text(node)?);
        let operands = operands.strip_prefix('(')?.strip_suffix(')')?;
        match around.len() {
            2 if is_name && (touches || is_sole_operand) => Some(format!(
                "arguments have no parentheses of their own: write ({procedure} {operands}), not ({procedure}({operands}))"
            )),
            _ if is_name && self.may_be_procedure(&before.expression) => {
                outside_parentheses(self.runtime, before.span, self.tree[node].span)
            }
            _ => None,
        }
    }

    /// `f(x)` outside any call. At the top level the name is another form, so only the text tells.
    fn after_a_name(&self, node: NodeId) -> Option<String> {
        let list = Some(self.tree[node].span).filter(|_| self.call_around(node).is_none())?;
        let before = self.runtime.sources.text(Span { start: 0, end: list.start, ..list })?;
        let rest =
            before.trim_end_matches(|it: char| !it.is_whitespace() && !"()[]'\"".contains(it));
        let global = self.expander.user_global(Symbol::new(&before[rest.len()..]))?;
        let name = Span { start: rest.len() as u32, end: list.start, ..list };
        outside_parentheses(self.runtime, name, list)
            .filter(|_| self.tree[global].slot.get().is_procedure())
    }

    /// `(f n - 1)`
    fn infix_operands(&self, node: NodeId) -> Option<String> {
        let operands = self.call_parts(node)?[1..].iter().map(|&part| self.tree[part].span);
        infix(self.runtime, &operands.collect::<Vec<_>>()).map(|(_, hint)| hint)
    }

    fn may_be_procedure(&self, variable: &Expression) -> bool {
        match variable {
            Expression::Global(global) => {
                let value = self.tree[*global].slot.get();
                value.is_procedure() || value == Value::UNASSIGNED
            }
            Expression::Local(local) => self.tree[local.variable].defined,
            _ => false,
        }
    }

    /// `(1 + 2)`
    fn infix(&self, parts: &[NodeId], call: &[Value]) -> Option<String> {
        call.get(1).filter(|second| second.is_procedure() && call.len() > 2)?;
        let texts: Option<Vec<_>> = parts.iter().map(|&part| self.text(part)).collect();
        Some(match texts.as_deref() {
            Some([left, operator, right]) => {
                format!("the operator goes first: ({operator} {left} {right})")
            }
            _ => "the operator goes first: (+ 1 2), not (1 + 2)".to_owned(),
        })
    }

    /// `((+ 1 2))`, or `((display x) (newline))`
    fn extra_parentheses(&self, parts: &[NodeId]) -> Option<String> {
        if parts.len() > 1 {
            let hint = "there may be an extra pair of parentheses; to do several things in turn, use begin";
            return self.call_parts(parts[0]).map(|_| hint.to_owned());
        }
        Some(match self.text(parts[0]) {
            Some(inner) => format!("there is an extra pair of parentheses: ({inner}) calls the value of {inner}, so write just {inner}"),
            None => "there is an extra pair of parentheses: the outer pair calls the value of what is inside".to_owned(),
        })
    }

    fn hidden_built_in(&self, variable: VariableId, value: Value) -> Option<String> {
        let (name, value) = (self.tree[variable].name, printer::brief(self.runtime, value));
        self.expander.is_built_in(name).then(|| format!("{name} is a local variable here, with the value {value}, and it hides the built-in {name}"))
    }

    /// An argument is of the wrong type.
    pub(super) fn hint_for_operand(&self, found: Value, node: NodeId) -> Option<String> {
        if !found.is_procedure() {
            return None;
        }
        if let Some(hint) = self.infix_operands(node) {
            return Some(hint);
        }
        let name = self.call_parts(node)?[1..].iter().find_map(|&operand| {
            let Expression::Global(global) = self.tree[operand].expression else { return None };
            (self.tree[global].slot.get() == found).then_some(self.tree[global].name)
        })?;
        Some(format!(
            "{name} is a procedure: to call it, put it inside the parentheses, as in ({name} ...)"
        ))
    }

    pub(super) fn hint_for_arity(&self, node: NodeId) -> Option<String> {
        let hint =
            "(f) calls f with no arguments: write (f x) to give it one, or just f to pass it on";
        let has_none = self.call_parts(node)?.len() == 1;
        has_none.then(|| hint.to_owned()).or_else(|| self.infix_operands(node))
    }
}

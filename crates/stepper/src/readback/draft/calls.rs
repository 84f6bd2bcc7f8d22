//! Writing calls.

use substep_expander::tree::{Expression, NodeId, Owner, Then};
use substep_machine::{Environment, Frame};
use substep_pretty::{Highlight, Token, When};
use substep_runtime::variant::Passing;
use substep_runtime::{Kind, Types, Value};

use super::Draft;
use super::code::{Part, Partial};

/// Procedures that keep nothing of a string and cannot tell it from a copy.
const READERS_OF_TEXT: &[&str] =
    &["display", "write", "write-string", "write-line", "error", "string-append", "string=?"];

impl Draft<'_> {
    pub(super) fn call(&mut self, partial: &Partial, nodes: &[NodeId]) {
        let Frame { node, environment, .. } = partial.frame;
        if partial.current.is_none()
            && partial.frame.progress == 0
            && partial.result.is_none()
            && self.is_plain_call(nodes)
        {
            return self
                .list(|draft| nodes.iter().for_each(|&it| draft.expression(it, environment)));
        }
        let parts = self.operands(partial, nodes);
        if partial.current.is_none()
            && self.tree[node].library
            && let Some(value) = self.known(Part::Code(node), environment)
        {
            return self.value(value);
        }
        let result = partial.result.map(|nth| self.turn(nth, nodes.len()));
        self.combination(&parts, environment, result);
    }

    /// Whether a call that has not begun is written just as its parts are, as most are.
    fn is_plain_call(&self, nodes: &[NodeId]) -> bool {
        let is_text = |&node: &NodeId| matches!(self.tree[node].expression, Expression::Constant(slot) if slot.get().is_pointer());
        matches!(self.tree[nodes[0]].expression, Expression::Global(it) if self.tree[it].owner == Owner::User)
            && self.variant().pass == Passing::Value
            && !nodes.iter().any(is_text)
    }

    pub(super) fn combination(
        &mut self,
        parts: &[Part],
        within: Environment,
        result: Option<usize>,
    ) {
        if self.stream_call(parts, within, result)
            || self.library_form(parts, within)
            || self.strict_call(parts, within)
        {
            return;
        }
        self.put(Token::Open);
        for (index, &part) in parts.iter().enumerate() {
            self.marked(result == Some(index), Highlight::Result, |draft| {
                let start = draft.graph.tokens.len();
                draft.place.is_operator = index == 0 && draft.is_nameless(part);
                match draft.text_only_read(parts[0], part) {
                    Some(text) => draft.string_literal(text),
                    None => draft.part(part, within),
                }
                draft.place.is_operator = false;
                if index > 0 && draft.variant().pass == Passing::Reference {
                    draft.unalias(parts[0], within, start);
                }
            });
        }
        self.put(Token::Close);
    }

    /// Whether a part is a value, or a variable that will be replaced by one, and not the name of
    /// a local procedure.
    fn is_nameless(&self, part: Part) -> bool {
        match part.code().map(|node| &self.tree[node].expression) {
            Some(Expression::Local(local)) => !self.tree[local.variable].defined,
            _ => matches!(part, Part::Value(..)),
        }
    }

    /// A string that is given straight to `display` or the like needs no name.
    fn text_only_read(&self, operator: Part, operand: Part) -> Option<Value> {
        if matches!(operand, Part::Value(value, _) if !value.is(Kind::String)) {
            return None;
        }
        let code = |part: Part| part.code().map(|node| &self.tree[node].expression);
        let text = match (operand, code(operand)) {
            (Part::Code(_), Some(Expression::Constant(slot))) => slot.get(),
            (Part::Value(value, _), Some(Expression::Constant(slot))) if value == slot.get() => {
                value
            }
            // A string that came from a global is written as the global's name.
            (Part::Value(..), Some(Expression::Global(_))) => return None,
            (Part::Value(value, _), _) if !self.scene.analysis.mutable.contains(Types::STRING) => {
                value
            }
            _ => return None,
        };
        text.as_kind(Kind::String)?;
        let &Expression::Global(global) = code(operator)? else { return None };
        let name = self.tree[global].name;
        let only_read = READERS_OF_TEXT.contains(&name.name())
            && self.scene.machine.is_built_in(global)
            && self.scene.keeps_meaning(name, When::Repeatedly, true);
        only_read.then_some(text)
    }

    pub(super) fn receiver_call(&mut self, partial: &Partial) {
        let then = match &self.tree[partial.frame.node].expression {
            Expression::Cond(clauses) => clauses[partial.frame.progress].then,
            Expression::Case(case) => case.clauses[partial.frame.progress].then,
            _ => return,
        };
        let Then::Receiver(receiver) = then else { return };
        self.list(|draft| {
            draft.nth_part(partial, partial.frame.progress, receiver);
            draft.value(partial.values[0]);
        });
    }
}

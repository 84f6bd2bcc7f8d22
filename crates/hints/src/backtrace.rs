//! The expressions that were waiting when a program went wrong.

use crate::Hinter;
use substep_expander::tree::{Expression, NodeId, Sequence, SequenceKind};
use substep_runtime::Span;
use substep_runtime::error::Waiting;

const MOST_LINES: usize = 8;

impl Hinter<'_> {
    /// The innermost few of the program's `waiting` expressions, with repeats folded.
    pub fn backtrace(&self, waiting: impl Iterator<Item = NodeId>) -> Vec<Waiting> {
        let mut lines: Vec<(NodeId, usize)> = Vec::new();
        let mut hidden = Vec::new();
        for node in waiting {
            if let Some((_, repeats)) = lines.iter_mut().find(|(seen, _)| *seen == node) {
                *repeats += 1;
            } else if lines.len() < MOST_LINES && !hidden.contains(&node) {
                if lines.iter().any(|&(inner, _)| self.looks_like(node, inner)) {
                    hidden.push(node);
                } else {
                    lines.push((node, 1));
                }
            }
        }
        let line = |(node, repeats): (NodeId, usize)| Waiting {
            procedure: self.expander.enclosing_procedure(node).map(|name| name.to_string()),
            span: self.tree[node].span,
            repeats,
        };
        lines.into_iter().map(line).filter(|line| line.span != Span::NOWHERE).collect()
    }

    /// Whether a line for `outer` would only repeat that for `inner`. The parts of a macro's
    /// expansion share a place, and a body has no text but that of its items.
    fn looks_like(&self, outer: NodeId, inner: NodeId) -> bool {
        let start = |node: NodeId| (self.tree[node].span.source, self.tree[node].span.start);
        let items = match &self.tree[outer].expression {
            Expression::Sequence(Sequence { kind: SequenceKind::Body, items }) => &items[..],
            _ => &[],
        };
        self.tree[inner].span != Span::NOWHERE
            && items.iter().chain([&outer]).any(|&node| start(node) == start(inner))
    }
}

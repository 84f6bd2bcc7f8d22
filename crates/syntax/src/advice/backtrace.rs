//! The expressions that were waiting when a program went wrong.

use substep_runtime::Span;
use substep_runtime::error::Waiting;

use crate::Expander;
use crate::tree::NodeId;

const MOST_LINES: usize = 8;

impl Expander {
    /// The innermost few of the program's `waiting` expressions, with repeats folded.
    pub fn backtrace(&self, waiting: impl Iterator<Item = NodeId>) -> Vec<Waiting> {
        let mut lines: Vec<(NodeId, usize)> = Vec::new();
        for node in waiting {
            if let Some((_, repeats)) = lines.iter_mut().find(|(seen, _)| *seen == node) {
                *repeats += 1;
            } else if lines.len() < MOST_LINES {
                lines.push((node, 1));
            }
        }
        let line = |(node, repeats): (NodeId, usize)| Waiting {
            procedure: self.enclosing_procedure(node).map(|name| name.to_string()),
            span: self.tree[node].span,
            repeats,
        };
        lines.into_iter().map(line).filter(|line| line.span != Span::NOWHERE).collect()
    }
}

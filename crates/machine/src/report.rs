//! Turning a fault into an error with a place, hints and a backtrace.

use substep_expander::tree::NodeId;
use substep_runtime::error::Waiting;
use substep_runtime::{Error, Span};

use crate::{Control, Environment, Frame, Machine, Shape};

impl Machine {
    /// The program's own expression that is responsible for a node: itself, or the call that led
    /// into the library.
    pub fn responsible(&self, node: NodeId, environment: Environment) -> NodeId {
        if self.expander.tree()[node].library && environment != Environment::GLOBAL {
            NodeId(environment.stamp())
        } else {
            node
        }
    }

    /// Where in the program's text the machine is.
    pub fn span(&self) -> Span {
        let tree = self.expander.tree();
        let waiting = self.frames().map(|pending| (pending.frame.node, pending.frame.environment));
        let places = self.place().into_iter().chain(waiting);
        let mut spans = places.map(|(node, within)| tree[self.responsible(node, within)].span);
        spans.find(|&span| span != Span::NOWHERE).unwrap_or(Span::NOWHERE)
    }

    /// Gives an error the place where the machine is, and what is waiting there.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let mut error = error.at(self.span());
        if error.wants_backtrace() {
            error.backtrace = self.backtrace();
        }
        error
    }

    fn backtrace(&self) -> Vec<Waiting> {
        // A frame that has been given its value is what failed: it is not waiting.
        let frames = self.frames().skip(usize::from(matches!(self.control(), Control::Return(_))));
        let is_programs = |frame: &Frame| {
            !self.expander.tree()[frame.node].library && frame.shape != Shape::Boundary
        };
        substep_hints::Hinter::new(&self.expander, &self.runtime).backtrace(
            frames.map(|pending| pending.frame).filter(is_programs).map(|frame| frame.node),
        )
    }
}

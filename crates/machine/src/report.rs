//! Turning a fault into an error with a place, hints and a backtrace.

use substep_runtime::error::Waiting;
use substep_runtime::{Error, ErrorKind, Fault, Span, Value};
use substep_syntax::tree::NodeId;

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

    pub(crate) fn report(&self, fault: Fault, call: &[Value]) -> Error {
        let advice = self.place().map_or_else(Vec::new, |(node, environment)| {
            self.expander.advise(&self.runtime, &fault.0, self.responsible(node, environment), call)
        });
        let mut error = fault.explain(&self.runtime, call).at(self.span());
        error.hints.extend(advice);
        if matches!(error.kind, ErrorKind::Run | ErrorKind::Limit | ErrorKind::Interrupted) {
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
        self.expander.backtrace(
            frames.map(|pending| pending.frame).filter(is_programs).map(|frame| frame.node),
        )
    }
}

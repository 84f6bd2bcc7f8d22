//! Handing a fault to the program's handler, or ending the run with the same error that the
//! environment machine would give.

use substep_engine::Semantics;
use substep_expander::tree::{Expression, GlobalId, NodeId};
use substep_library::Private;
use substep_runtime::call::Arity;
use substep_runtime::error::Waiting;
use substep_runtime::fault::Problem;
use substep_runtime::{Error, Fault, Span, Value, limits};

use crate::context::{Context, Next};
use crate::program::Lambda;

impl Context {
    /// The user's expression that made the latest call, or that led into the library.
    fn responsible(&self) -> NodeId {
        // The library may still be at work for an evaluated form whose nodes have been freed.
        NodeId(
            self.caller.as_index().filter(|&it| it < self.expander.tree().nodes.len()).unwrap_or(0)
                as u32,
        )
    }

    /// `call` holds the operator and operands that failed, or nothing.
    #[cold]
    pub fn fail(&mut self, fault: Fault) -> Next {
        let (fault, node) = (self.blame_splice(fault), self.responsible());
        let call = self.call.to_vec();
        match self.signal(fault, &call, Some(node)) {
            Ok(condition) => {
                let raise = self.library_procedure(Private::Raise);
                self.set_call([raise, condition])
            }
            Err(error) => self.stop(error),
        }
    }

    /// `,@` is compiled as `append`, which the program did not write.
    fn blame_splice(&mut self, fault: Fault) -> Fault {
        let expression = self.expander.tree().nodes.get(self.responsible().0 as usize);
        match (expression.map(|node| &node.expression), &*fault.0, &self.call[..]) {
            (Some(Expression::Quasi(_)), Problem::WrongType { .. }, &[_, spliced, _]) => {
                self.call.clear();
                Fault::wrong_type("a list to splice in", spliced)
            }
            _ => fault,
        }
    }

    #[cold]
    pub fn fail_arity(&mut self, lambda: &Lambda) -> Next {
        self.fail(Arity::mismatch(lambda.clauses.iter().map(|clause| clause.code.arity)))
    }

    #[cold]
    pub fn missing(&self, global: GlobalId) -> Fault {
        let global = &self.expander.tree()[global];
        match global.slot.get() {
            Value::DECLARED => Problem::Unassigned(global.name).into(),
            _ => Problem::Unbound(global.name).into(),
        }
    }

    #[cold]
    pub fn stop(&mut self, error: Error) -> Next {
        let mut error = error.at(self.span());
        if error.wants_backtrace() {
            error.backtrace = self.backtrace();
        }
        self.outcome = Some(Err(error));
        Next::Finish
    }

    /// Stops at a poll. The latest call may be long past, so the error is placed at the innermost
    /// frame of the program instead.
    #[cold]
    pub fn stop_at_poll(&mut self, error: Error) -> Next {
        let mut own = self.activations().filter(|(procedure, _)| !procedure.code.library);
        let node = own.next().and_then(|(procedure, at)| procedure.code.origins.get(at));
        drop(own);
        self.caller = node.map_or(self.caller, |origin| Value::index(origin.node.0 as usize));
        self.stop(error)
    }

    /// Where in the program's text the run is. Code given to `eval` is where `eval` was called.
    pub fn span(&self) -> Span {
        let nodes = [self.responsible()].into_iter().chain(self.waiting());
        let tree = self.expander.tree();
        let mut spans = nodes.filter_map(|node| Some(tree.nodes.get(node.0 as usize)?.span));
        spans.find(|&span| span != Span::NOWHERE).unwrap_or(Span::NOWHERE)
    }

    /// The user's expressions that wait for a value, innermost first.
    fn waiting(&self) -> impl Iterator<Item = NodeId> {
        let own = self.activations().filter(|(procedure, _)| !procedure.code.library);
        own.flat_map(|(procedure, position)| procedure.code.waiting(position.saturating_sub(1)))
    }

    fn backtrace(&self) -> Vec<Waiting> {
        // These forms fail after their parts have given their values, so they are not waiting.
        let failed = self.responsible();
        let has_parts = matches!(
            self.expander.tree()[failed].expression,
            Expression::Quasi(_) | Expression::Assign { .. }
        );
        let mut waiting = self.waiting().peekable();
        waiting.next_if(|&node| has_parts && node == failed);
        substep_hints::Hinter::new(&self.expander, &self.runtime).backtrace(waiting)
    }

    /// Warns of a recursion that looks endless, long before it fills the memory.
    pub fn watch_recursion(&mut self) {
        let bytes = self.stack.bytes();
        if self.has_warned
            || bytes + self.runtime.heap.old_bytes() < limits::ALARMING_BYTES
            || bytes < limits::DEEP_RECURSION * size_of::<[usize; 2]>()
        {
            return;
        }
        self.has_warned = true;
        let (depth, node) = (self.activations().count(), self.waiting().next());
        let span = node.map_or(Span::NOWHERE, |node| self.expander.tree()[node].span);
        self.runtime.warn_of_recursion(depth, span);
    }

    pub fn too_deep(&self) -> Error {
        limits::too_deep(self.activations().count())
    }

    pub fn blame_recursion(&self, error: Error) -> Error {
        let is_deep =
            self.runtime.heap.is_full() && self.activations().nth(limits::DEEP_RECURSION).is_some();
        if is_deep { self.too_deep() } else { error }
    }
}

//! Writing the machine's state: its redex, inside the frames that wait for it.

use substep_expander::tree::{Expression, NodeId};
use substep_machine::{Application, Control, Environment, Pending};
use substep_pretty::{Highlight, Token, When};

use super::Draft;
use super::code::{Part, Partial, Parts};
use super::template::Fill;
use crate::readback::Style;

impl Draft<'_> {
    /// The machine's whole state, as an expression.
    pub(super) fn state(&mut self) {
        let machine = self.scene.machine;
        // A continuation can run what is pending more than once.
        self.place.when =
            if self.scene.analysis.reenters { When::Repeatedly } else { When::Pending };
        self.place.when = self.place.when.max(self.scene.operand_timing());
        let whole = self.scene.reduced.is_some_and(|reduced| reduced.depth == 0);
        let mut frames = machine.frames();
        let depth = frames.len();
        let returning = matches!(machine.control(), Control::Return(_));
        let top = if returning { frames.next() } else { None };
        self.marked(whole, Highlight::Result, |draft| {
            draft.top_level_prompt(|draft| {
                draft.live_stack(frames, |draft| draft.redex(top.map(|top| (top, depth))));
            });
        });
    }

    fn redex(&mut self, top: Option<(Pending, usize)>) {
        let machine = self.scene.machine;
        let environment = machine.place().map(|(_, environment)| environment);
        if self.scene.style == Style::Letrec {
            if let Some(environment) = environment {
                self.whole_frames(environment);
            }
            if self.scene.reduced.is_some_and(|reduced| reduced.keeps_environment) {
                self.whole_frames(machine.previous_environment());
            }
        }
        let lets = environment.map_or(0, |environment| {
            self.note_call(environment);
            self.open_dynamic_frames(environment)
        });
        match (machine.control(), top) {
            (Control::Return(value), None) => {
                self.part(Part::Value(value, None), Environment::GLOBAL);
            }
            (control, _) => self.marked(true, Highlight::Redex, |draft| match (control, top) {
                (Control::Evaluate(node, environment), _) if draft.would_pass_alias(node) => {
                    draft.template("(values $0)", &[Fill::Part(Part::Code(node), environment)]);
                }
                (Control::Evaluate(node, environment), _) => draft.expression(node, environment),
                (Control::Apply(call), _) => draft.application(call),
                (Control::Return(value), Some((pending, depth))) => {
                    let partial = draft.waiting(pending, depth, Part::Value(value, None));
                    draft.partial(&partial);
                }
                _ => draft.put(Token::Elision),
            }),
        }
        self.graph.tokens.extend(std::iter::repeat_n(Token::Close, lets));
    }

    /// Marks where the text goes into another call, which is a good place to fold it.
    pub(super) fn note_call(&mut self, environment: Environment) {
        if self.elides() && self.place.within.is_none() && environment != self.place.environment {
            self.place.environment = environment;
            self.put(Token::Call);
        }
    }

    fn application(&mut self, call: Application) {
        let values = self.scene.machine.application();
        let nodes = match &self.tree[call.site].expression {
            Expression::Call(nodes) if nodes.len() == values.len() => &nodes[..],
            _ => &[],
        };
        let part = |(index, &value)| Part::Value(value, nodes.get(index).copied());
        let parts: Parts = values.iter().enumerate().map(part).collect();
        // The frame that gathered these values is gone, but it may hold the last result.
        let depth = self.scene.machine.frames().len() + 1;
        let result = self.result_within(call.site, depth).filter(|&nth| nth < nodes.len());
        let result = result.map(|nth| self.turn(nth, nodes.len()));
        self.combination(&parts, call.environment, result);
    }

    /// Which part of this frame, if any, is what the last redex became.
    pub(super) fn result_within(&self, node: NodeId, depth: usize) -> Option<usize> {
        let reduced = self.scene.reduced.filter(|_| self.place.within.is_none())?;
        let (within, progress) = reduced.within?;
        (reduced.depth == depth && within == node).then_some(progress)
    }

    pub(super) fn waiting<'p>(
        &self,
        pending: Pending<'p>,
        depth: usize,
        current: Part,
    ) -> Partial<'p> {
        let Pending { frame, values } = pending;
        let result = self.result_within(frame.node, depth);
        Partial { frame, values, current: Some(current), result }
    }
}

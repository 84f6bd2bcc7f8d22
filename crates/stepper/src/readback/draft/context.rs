//! Writing a stack: each frame is an expression with a hole, and the next one goes in the hole.

use substep_expander::tree::{Expression, NodeId};
use substep_library::Private;
use substep_machine::{Application, Control, Environment, Frames, Pending};
use substep_pretty::{Highlight, Token, When};
use substep_runtime::{Lang, Symbol};

use super::code::{Part, Partial, Parts};
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Role, What};
use crate::readback::{Detail, Scene, Style};

/// An elided read-back shows this many frames at each end of a deep stack.
pub const OUTERMOST_SHOWN: usize = 8;
const INNERMOST_SHOWN: usize = 32;
/// In a full read-back, a stack deeper than this has its middle moved into definitions, `STRETCH`
/// frames to each. Other Schemes take quadratic time over deeply nested code, or refuse it.
const DEEPEST_IN_PLACE: usize = 300;
const STRETCH: usize = 40;

/// The frames to show, outermost first, each with its depth.
pub fn shown_frames<'a>(scene: &Scene, mut frames: Frames<'a>) -> Vec<(Pending<'a>, usize)> {
    let mut shown = Vec::with_capacity(frames.len().min(OUTERMOST_SHOWN + INNERMOST_SHOWN));
    if scene.detail == Detail::Elided && frames.len() > OUTERMOST_SHOWN + INNERMOST_SHOWN {
        shown.extend(frames.clone().zip((1..=frames.len()).rev()).take(INNERMOST_SHOWN));
        frames.keep_outermost(OUTERMOST_SHOWN);
    }
    let mut depth = frames.len();
    for pending in frames {
        shown.push((pending, depth));
        depth -= 1;
    }
    shown.reverse();
    shown
}

fn leaves_scope_open(tokens: &[Token]) -> bool {
    let mut open = Vec::new();
    for token in tokens {
        match *token {
            Token::Bind(binder) => open.push(binder),
            Token::Unbind(binder) => open.retain(|&other| other != binder),
            _ => {}
        }
    }
    !open.is_empty()
}

impl<'a> Draft<'a> {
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
                let frames = shown_frames(draft.scene, frames);
                draft.stack(&frames, 0, |draft| draft.redex(top.map(|top| (top, depth))));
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
    fn note_call(&mut self, environment: Environment) {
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

    fn waiting<'p>(&self, pending: Pending<'p>, depth: usize, current: Part) -> Partial<'p> {
        let Pending { frame, values } = pending;
        let result = self.result_within(frame.node, depth);
        Partial { frame, values, current: Some(current), result }
    }

    /// The part of a continuation that lies inside its innermost wind.
    pub(super) fn context_within_wind(
        &mut self,
        frames: Frames<'a>,
        inner: impl FnOnce(&mut Self),
    ) {
        let frames = shown_frames(self.scene, frames);
        let is_wind = |&(pending, depth): &(Pending, usize)| {
            let partial = self.waiting(pending, depth, Part::Hole);
            self.waiting_in_library(&partial).is_some_and(|(name, _)| {
                matches!(
                    name,
                    Private::LeaveWind | Private::LeaveProcess | Private::LeaveUninterrupted
                )
            })
        };
        match frames.iter().rposition(is_wind) {
            Some(wind) => self.stack(&frames[wind + 1..], frames[wind].1, inner),
            None => self.stack(&frames, 0, inner),
        }
    }

    /// Writes these frames around `inner`. `outer` is the depth of the frame just outside them.
    pub(super) fn stack(
        &mut self,
        frames: &[(Pending, usize)],
        outer: usize,
        inner: impl FnOnce(&mut Self),
    ) {
        let settings = &self.scene.machine.runtime.settings;
        if frames.len() <= DEEPEST_IN_PLACE
            || !settings.variant.is_standard()
            || settings.lang == Lang::Mini
        {
            return self.nest(frames, outer, inner);
        }
        let (outermost, rest) = frames.split_at(OUTERMOST_SHOWN);
        let (middle, innermost) = rest.split_at(rest.len() - INNERMOST_SHOWN);
        self.nest(outermost, outer, |draft| {
            draft.place.top_level = false;
            let waiting = middle
                .chunks(STRETCH)
                .fold(None, |around, frames| Some(draft.stretch(frames, around)));
            let inner = draft.aside(|draft| draft.nest(innermost, innermost[0].1 - 1, inner));
            draft.around(waiting, &inner);
        });
    }

    fn around(&mut self, waiting: Option<Token>, inner: &[Token]) {
        match waiting {
            Some(waiting) => {
                self.template("($0 (lambda () $1))", &[Fill::Token(waiting), Fill::Tokens(inner)])
            }
            None => self.graph.tokens.extend_from_slice(inner),
        }
    }

    /// Defines a procedure that calls a thunk inside these frames, which are in turn inside those
    /// of the procedure `before`.
    fn stretch(&mut self, frames: &[(Pending, usize)], before: Option<Token>) -> Token {
        let open_frames = std::mem::take(&mut self.place.open_frames);
        self.place.detached = true;
        let thunk = self.new_binder(Symbol::new("inner"));
        let call = [Token::Open, Token::Bound(thunk), Token::Close];
        let context = self.aside(|draft| {
            draft.nest(frames, frames[0].1 - 1, |draft| draft.fill(Fill::Tokens(&call)))
        });
        let text =
            self.aside(|draft| draft.lambda_of(&[thunk], |draft| draft.around(before, &context)));
        (self.place.open_frames, self.place.detached) = (open_frames, false);
        self.stretches.push(text);
        self.helper(What::Waiting(self.stretches.len() - 1), Role::Expression, "waiting")
    }

    /// Writes what comes before each hole on the way in, and what comes after it on the way out.
    fn nest(
        &mut self,
        mut frames: &[(Pending, usize)],
        mut outer: usize,
        inner: impl FnOnce(&mut Self),
    ) {
        let mut endings = Vec::with_capacity(32);
        endings.resize(self.open_capture(outer), Token::Close);
        let mut is_caching = outer == 0 && self.may_cache_frames();
        while let [(pending, depth), ..] = *frames {
            if depth > outer + 1 {
                self.put(Token::Open);
                self.put(Token::Waiting(depth - outer - 1));
                endings.push(Token::Close);
            }
            if self.scene.style == Style::Letrec {
                self.whole_frames(pending.frame.environment);
            }
            self.note_call(pending.frame.environment);
            let lets = self.open_dynamic_frames(pending.frame.environment);
            endings.resize(endings.len() + lets, Token::Close);
            let reused = match is_caching && self.may_cache_frame(pending) {
                true => self.reuse_frames(frames, &mut endings),
                false => 0,
            };
            let has_hole = reused > 0 || self.frame(frames, &mut is_caching, &mut endings);
            let last = reused.saturating_sub(1);
            let (pending, depth) = frames[last];
            if has_hole && self.has_result_in_hole(pending, depth) {
                self.put(Token::Mark(Highlight::Result));
                endings.push(Token::Unmark(Highlight::Result));
            }
            endings.extend(std::iter::repeat_n(Token::Close, self.open_capture(depth)));
            (outer, frames) = (depth, &frames[last + 1..]);
        }
        inner(self);
        self.graph.tokens.extend(endings.iter().rev());
    }

    /// Writes the first of these frames as far as its hole, and returns whether it has one. What
    /// comes after the hole is added to `endings`, last token first.
    fn frame(
        &mut self,
        frames: &[(Pending, usize)],
        is_caching: &mut bool,
        endings: &mut Vec<Token>,
    ) -> bool {
        let ((pending, depth), top_level) = (frames[0], self.place.top_level);
        let mut partial = self.waiting(pending, depth, Part::Hole);
        partial.result.take_if(|_| self.has_result_in_hole(pending, depth));
        let next = frames.get(1).map(|&(next, depth)| self.waiting(next, depth, Part::Hole));
        let text = self.text(|draft| {
            if !next.is_some_and(|next| draft.whole_guard(&partial, &next)) {
                draft.partial(&partial);
            }
        });
        let tokens = &self.graph.tokens[text.clone()];
        let Some(hole) = tokens.iter().position(|token| matches!(token, Token::Hole)) else {
            return false;
        };
        // Frames can come from the memo only until one of them binds a variable around its hole.
        *is_caching = *is_caching && !leaves_scope_open(&tokens[..hole]);
        let is_cached = *is_caching
            && self.may_cache_frame(pending)
            && self.is_worth_caching(depth, next.is_none())
            && self.cache_frame(pending, depth, text.start, top_level, endings).is_some();
        if !is_cached {
            endings.extend(self.graph.tokens.drain(text.start + hole + 1..).rev());
            self.graph.tokens.pop();
        }
        true
    }

    /// Whether what the last redex became is all that fills the hole of a frame of the program's.
    /// It is marked apart from the frame, whose text can then be the one in the memo.
    fn has_result_in_hole(&self, Pending { frame, .. }: Pending, depth: usize) -> bool {
        self.result_within(frame.node, depth) == Some(frame.progress)
            && !self.tree[frame.node].library
    }

    /// The frames of a `guard` whose body is running are written as that `guard`.
    fn whole_guard(&mut self, outer: &Partial, next: &Partial) -> bool {
        let Some((Private::LeaveGuard, parts)) = self.waiting_in_library(outer) else {
            return false;
        };
        let Some((Private::LeaveHandler, inner)) = self.waiting_in_library(next) else {
            return false;
        };
        let handlers = self.known(inner[1], next.frame.environment);
        let is_whole = handlers
            .is_some_and(|handlers| !self.constraints.contains(Constraint::Busy(handlers)))
            && self.guard(parts[1], outer.frame.environment, |draft| draft.put(Token::Hole));
        if is_whole {
            self.place.top_level = false;
            self.place.guard_frames = 2;
        }
        is_whole
    }
}

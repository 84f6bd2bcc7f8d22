//! Writing a stack: each frame is an expression with a hole, and the next one goes in the hole.

use smallvec::SmallVec;
use substep_library::Private;
use substep_machine::{Frame, Frames, Pending};
use substep_pretty::{Highlight, Token};
use substep_runtime::{Lang, Symbol};

use super::code::{Part, Partial};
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
pub fn shown_frames<'a>(scene: &Scene, frames: Frames<'a>) -> Vec<(Pending<'a>, usize)> {
    shown_inside(scene, frames, |_| false)
}

/// The same, but without the outer frames that are known to the caller.
#[inline]
fn shown_inside<'a>(
    scene: &Scene,
    mut frames: Frames<'a>,
    mut are_known: impl FnMut(&Frames) -> bool,
) -> Vec<(Pending<'a>, usize)> {
    let is_cut = scene.detail == Detail::Elided && frames.len() > OUTERMOST_SHOWN + INNERMOST_SHOWN;
    let last_inner = if is_cut { frames.len() + 1 - INNERMOST_SHOWN } else { 0 };
    let mut shown = Vec::new();
    while !are_known(&frames)
        && let (depth, Some(pending)) = (frames.len(), frames.next())
    {
        shown.push((pending, depth));
        if depth == last_inner {
            frames.keep_outermost(OUTERMOST_SHOWN);
        }
    }
    shown.reverse();
    shown
}

/// What is left to write after the holes of some frames, last token first.
pub(super) type Endings = SmallVec<[Token; 32]>;

fn close(endings: &mut Endings, lists: usize) {
    (0..lists).for_each(|_| endings.push(Token::Close));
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
    /// Writes the machine's frames around `inner`. The memo may have the outer ones in one piece.
    pub(super) fn live_stack(&mut self, frames: Frames, inner: impl FnOnce(&mut Self)) {
        let (may_reuse, mut known) =
            (frames.len() <= DEEPEST_IN_PLACE && self.may_cache_frames(), None);
        let frames = shown_inside(self.scene, frames, |rest| {
            known = may_reuse.then(|| self.whole_run(rest)).flatten().map(|run| (run, rest.len()));
            known.is_some()
        });
        let Some((run, depth)) = known else { return self.stack(&frames, 0, inner) };
        let (mut endings, frame) = (Endings::new(), run.frame);
        self.note_call(frame.environment);
        self.enter(run, false, &mut endings);
        self.mark_result_in_hole(frame, depth, &mut endings);
        self.nest_from(&frames, depth, true, &mut endings);
        inner(self);
        self.graph.tokens.extend(endings.iter().rev());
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
    fn nest(&mut self, frames: &[(Pending, usize)], outer: usize, inner: impl FnOnce(&mut Self)) {
        let mut endings = Endings::new();
        close(&mut endings, self.open_capture(outer));
        self.nest_from(frames, outer, outer == 0 && self.may_cache_frames(), &mut endings);
        inner(self);
        self.graph.tokens.extend(endings.iter().rev());
    }

    /// The way in. `is_caching` says that the frames may come from the memo, and go into it.
    fn nest_from(
        &mut self,
        mut frames: &[(Pending, usize)],
        mut outer: usize,
        mut is_caching: bool,
        endings: &mut Endings,
    ) {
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
            close(endings, lets);
            let reused = match is_caching && self.may_cache_frame(pending) {
                true => self.reuse_frames(frames, endings),
                false => 0,
            };
            let has_hole = reused > 0 || self.frame(frames, &mut is_caching, endings);
            let last = reused.saturating_sub(1);
            let (pending, depth) = frames[last];
            if has_hole {
                self.mark_result_in_hole(pending.frame, depth, endings);
            }
            close(endings, self.open_capture(depth));
            (outer, frames) = (depth, &frames[last + 1..]);
        }
    }

    fn mark_result_in_hole(&mut self, frame: Frame, depth: usize, endings: &mut Endings) {
        if self.has_result_in_hole(frame, depth) {
            self.put(Token::Mark(Highlight::Result));
            endings.push(Token::Unmark(Highlight::Result));
        }
    }

    /// Writes the first of these frames as far as its hole, and returns whether it has one. What
    /// comes after the hole is added to `endings`.
    fn frame(
        &mut self,
        frames: &[(Pending, usize)],
        is_caching: &mut bool,
        endings: &mut Endings,
    ) -> bool {
        let ((pending, depth), top_level) = (frames[0], self.place.top_level);
        let mut partial = self.waiting(pending, depth, Part::Hole);
        partial.result.take_if(|_| self.has_result_in_hole(pending.frame, depth));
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
            endings.extend(self.graph.tokens[text.start + hole + 1..].iter().rev().copied());
            self.graph.tokens.truncate(text.start + hole);
        }
        true
    }

    /// Whether what the last redex became is all that fills the hole of a frame of the program's.
    /// It is marked apart from the frame, whose text can then be the one in the memo.
    pub(super) fn has_result_in_hole(&self, frame: Frame, depth: usize) -> bool {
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

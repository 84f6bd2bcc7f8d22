//! Taking from the memo the texts of frames that have been waiting since an earlier step.
//!
//! A frame's text is kept if it needs no entity. It is kept together with those of the frames just
//! outside it, so that a run of frames is copied in one piece.

use std::rc::Rc;

use smallvec::SmallVec;
use substep_expander::tree::GlobalId;
use substep_machine::{Closure, Frames, Pending};
use substep_pretty::{Highlight, Surround, Token};
use substep_runtime::Value;

use super::Draft;
use super::stack::Endings;
use crate::readback::memo::CachedFrame;

/// A new run starts at each multiple of this depth, so that keeping a frame copies little.
const LONGEST_RUN: usize = 32;

impl Draft<'_> {
    /// Whether nothing but a frame of the stack itself can change its text.
    pub(super) fn may_cache_frames(&self) -> bool {
        let scene = self.scene;
        self.place.within.is_none()
            && !self.place.detached
            && !(scene.analysis.reenters || scene.may_define_midway() || scene.analysis.evaluates)
            && scene.may_cache_procedures()
            && scene.language().is_none()
            && self.constraints.count() == 0
    }

    pub(super) fn may_cache_frame(&self, pending: Pending) -> bool {
        !(self.tree[pending.frame.node].library || self.place.in_process)
    }

    /// A frame that the latest step has made or changed seldom lasts. Nor does the innermost, unless
    /// it waits for a call of a procedure.
    pub(super) fn is_worth_caching(&self, depth: usize, is_innermost: bool) -> bool {
        let callee = || self.scene.machine.application().first().copied().and_then(Closure::of);
        self.scene.reduced.is_none_or(|reduced| depth < reduced.depth)
            && (!is_innermost || callee().is_some())
    }

    /// The run that the text ends with before token `end`, if the next frame is to join it.
    fn open_run(&self, end: usize, depth: usize) -> Option<&Rc<CachedFrame>> {
        let is_open = matches!(self.graph.tokens[..end].last(), Some(Token::Enter(_)));
        self.graph.frames.last().filter(|_| is_open && !depth.is_multiple_of(LONGEST_RUN))
    }

    fn is_current(&self, kept: &CachedFrame) -> bool {
        kept.collections == self.scene.heap().statistics().collections
            && kept.detail == self.scene.detail
    }

    /// A run that is all of these frames, and does not hide the latest result. They are compared
    /// in one piece, so a step need not go through the frames that it has left alone.
    pub(super) fn whole_run(&self, frames: &Frames) -> Option<Rc<CachedFrame>> {
        let (depth, cache) = (frames.len(), self.scene.memo.frames());
        let kept = cache.get(depth).filter(|_| depth < LONGEST_RUN)?;
        let is_whole = self.scene.reduced.is_none_or(|reduced| depth <= reduced.depth)
            && kept.stack.as_deref()? == frames.words()?
            && self.is_current(kept)
            && self
                .result_within(kept.frame.node, depth)
                .is_none_or(|it| it == kept.frame.progress);
        is_whole.then(|| kept.clone())
    }

    /// Writes what comes before the hole of as many of these frames as the memo has in one run, and
    /// returns how many that is. The token for what comes after the hole is added to `endings`,
    /// unless it is there already.
    pub(super) fn reuse_frames(
        &mut self,
        frames: &[(Pending, usize)],
        endings: &mut Endings,
    ) -> usize {
        let (scene, cache, first) = (self.scene, self.scene.memo.frames(), frames[0].1);
        // The others of a run were cached under the same conditions as the first.
        let is_current = |kept: &&Rc<CachedFrame>| {
            self.is_current(kept) && kept.top_level.0 == self.place.top_level
        };
        let Some(kept) = cache.get(first).filter(is_current) else { return 0 };
        let joins = kept.outer.is_some();
        let (mut run, mut count) = (self.open_run(self.graph.tokens.len(), first), 0);
        // A result is marked apart from the cached text, so a run ends at the frame that holds it.
        let holder = scene.reduced.map_or(0, |reduced| reduced.depth);
        for &(pending, depth) in frames {
            let is_same = |kept: &&Rc<CachedFrame>| {
                depth == first + count
                    && (kept.frame, &kept.values[..]) == (pending.frame, pending.values)
                    && kept.outer.as_ref().map(Rc::as_ptr) == run.map(Rc::as_ptr)
            };
            let Some(kept) = cache.get(depth).filter(is_same) else { break };
            let has_result =
                depth == holder && self.result_within(pending.frame.node, depth).is_some();
            if !has_result || self.has_result_in_hole(pending.frame, depth) {
                (run, count) = (Some(kept), count + 1);
            }
            if has_result {
                break;
            }
        }
        let run = run.filter(|_| count > 0).cloned();
        drop(cache);
        run.into_iter().for_each(|run| self.enter(run, joins, endings));
        count
    }

    /// Writes a run as far as this frame. It `joins` the run that the text ends with, or is new.
    pub(super) fn enter(&mut self, frame: Rc<CachedFrame>, joins: bool, endings: &mut Endings) {
        frame.procedures.iter().for_each(|&global| _ = self.cached_global(global));
        self.place.top_level = frame.top_level.1;
        match self.graph.frames.last_mut().filter(|_| joins) {
            Some(run) => *run = frame,
            None => {
                let index = self.graph.frames.len() as u32;
                self.graph.frames.push(frame);
                self.put(Token::Enter(index));
                endings.push(Token::Leave(index));
            }
        }
    }

    /// Caches a frame that has just been drafted from token `start` on, and replaces its tokens
    /// with the cached text. `None` if it cannot be cached. `top_level` is whether a global could
    /// be defined where it stands.
    pub(super) fn cache_frame(
        &mut self,
        pending: Pending,
        depth: usize,
        start: usize,
        top_level: bool,
        endings: &mut Endings,
    ) -> Option<()> {
        let (scene, outer) = (self.scene, self.open_run(start, depth).cloned());
        let mut tokens = self.printable(&self.graph.tokens[start..])?;
        let known = outer.as_ref().map_or(&[][..], |outer| &outer.names);
        let mut names = SmallVec::from_slice(known);
        for name in tokens.iter().filter_map(|token| token.top_level_name()) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        if outer.is_some() {
            tokens.insert(0, Token::Enter(0));
            tokens.push(Token::Leave(0));
        }
        let surround = outer.as_ref().map(|it| &it.surround);
        let text = self.graph.print(scene, &tokens, surround.as_slice());
        let cached = self.graph.cached.iter().map(|(cached, _)| cached.global);
        let is_new = |&global: &GlobalId| names[known.len()..].contains(&self.tree[global].name);
        let inherited = outer.iter().flat_map(|outer| outer.procedures.iter().copied());
        let joins = outer.is_some();
        let beneath =
            outer.as_ref().map_or((depth == 1).then_some(&[][..]), |it| it.stack.as_deref());
        let stack = beneath.map(|words| words.iter().copied().chain(pending.words()).collect());
        let frame = Rc::new(CachedFrame {
            frame: pending.frame,
            values: SmallVec::from_slice(pending.values),
            collections: scene.heap().statistics().collections,
            detail: scene.detail,
            top_level: (top_level, self.place.top_level),
            surround: Surround::new(text, surround)?,
            procedures: inherited.chain(cached.filter(is_new)).collect(),
            stack,
            names,
            outer,
        });
        scene.memo.cache_frame(depth, frame.clone());
        self.graph.tokens.truncate(start);
        self.enter(frame, joins, endings);
        Some(())
    }

    /// A frame's tokens as assembly would leave them, with its hole marked as the redex. `None` if
    /// they need anything that may change.
    fn printable(&self, drafted: &[Token]) -> Option<Vec<Token>> {
        let (scene, expander) = (self.scene, &self.scene.machine.expander);
        let is_macro = |name| expander.user_macro(name).is_some() || expander.is_imported(name);
        let mut tokens = Vec::with_capacity(drafted.len() + 6);
        for &token in drafted {
            match token {
                Token::Use(..) | Token::Literal(..) | Token::BuiltIn(..) | Token::Name(_) => {
                    return None;
                }
                Token::Free(name) if scene.analysis.is_assigned(name) => return None,
                // A macro needs its definition, and a template's constant may need a name.
                Token::Free(name) if is_macro(name) => return None,
                Token::Prefix(_) => return None,
                Token::Keyword(name) if scene.is_overridden(name) => return None,
                Token::Datum(text) if text.is_pointer() && !scene.analysis.mutable.is_empty() => {
                    return None;
                }
                Token::Atom(Value::UNSPECIFIED | Value::EOF) => return None,
                Token::Atom(value) if value.is_null() || value.as_symbol().is_some() => {
                    tokens.extend([Token::prefix("quote"), Token::Datum(value)]);
                }
                Token::Atom(value) => tokens.push(Token::Datum(value)),
                Token::Hole => {
                    let hole = Highlight::Redex;
                    tokens.extend([Token::Mark(hole), Token::Elision, Token::Unmark(hole)]);
                }
                _ => tokens.push(token),
            }
        }
        Some(tokens)
    }
}

//! Taking from the memo the texts of frames that have been waiting since an earlier step.
//!
//! A frame's text is kept if it needs no entity. It is kept together with those of the frames just
//! outside it, so that a run of frames is copied in one piece.

use std::rc::Rc;

use substep_expander::tree::GlobalId;
use substep_machine::Pending;
use substep_pretty::{Highlight, Surround, Token};
use substep_runtime::Value;

use super::Draft;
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

    pub(super) fn may_cache_frame(&self, pending: Pending, depth: usize) -> bool {
        self.scene.reduced.is_none_or(|reduced| reduced.depth != depth)
            && !self.tree[pending.frame.node].library
            && !self.place.in_process
    }

    /// The run that the text ends with before token `end`, if the next frame is to join it.
    fn open_run(&self, end: usize, depth: usize) -> Option<&Rc<CachedFrame>> {
        let is_open = matches!(self.graph.tokens[..end].last(), Some(Token::Enter(_)));
        self.graph.frames.last().filter(|_| is_open && !depth.is_multiple_of(LONGEST_RUN))
    }

    /// Writes what comes before a frame's hole, if that is in the memo. Then the token for what
    /// comes after the hole is added to `endings`, unless it is there already.
    pub(super) fn reuse_frame(
        &mut self,
        pending: Pending,
        depth: usize,
        endings: &mut Vec<Token>,
    ) -> bool {
        let Some(kept) = self.scene.memo.frame(depth) else { return false };
        let run = self.open_run(self.graph.tokens.len(), depth);
        let is_same = (kept.frame, &kept.values[..]) == (pending.frame, pending.values)
            && kept.outer.as_ref().map(Rc::as_ptr) == run.map(Rc::as_ptr)
            && kept.collections == self.scene.heap().statistics().collections
            && (kept.detail, kept.top_level.0) == (self.scene.detail, self.place.top_level);
        if is_same {
            self.enter(kept, endings);
        }
        is_same
    }

    fn enter(&mut self, frame: Rc<CachedFrame>, endings: &mut Vec<Token>) {
        frame.procedures.iter().for_each(|&global| _ = self.cached_global(global));
        self.place.top_level = frame.top_level.1;
        match self.graph.frames.last_mut().filter(|_| frame.outer.is_some()) {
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
        endings: &mut Vec<Token>,
    ) -> Option<()> {
        let (scene, outer) = (self.scene, self.open_run(start, depth).cloned());
        let mut tokens = self.printable(&self.graph.tokens[start..])?;
        let known = outer.as_ref().map_or(&[][..], |outer| &outer.names);
        let mut names = known.to_vec();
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
        let frame = Rc::new(CachedFrame {
            frame: pending.frame,
            values: pending.values.to_vec(),
            collections: scene.heap().statistics().collections,
            detail: scene.detail,
            top_level: (top_level, self.place.top_level),
            surround: Surround::new(text)?,
            procedures: cached.filter(is_new).collect(),
            names,
            outer,
        });
        scene.memo.cache_frame(depth, frame.clone());
        self.graph.tokens.truncate(start);
        self.enter(frame, endings);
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

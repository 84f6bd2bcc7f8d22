//! Taking texts from the memo in place of drafting them: those of top-level procedures, and those
//! of the frames that have been waiting since an earlier step.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use substep_machine::{Closure, Pending};
use substep_runtime::Value;
use substep_syntax::tree::{GlobalId, Owner};

use super::{Draft, Lesson};
use crate::print::Printer;
use crate::print::token::{Token, When};
use crate::readback::memo::SteadyFrame;
use crate::text::{Highlight, Surround};

/// An elided read-back follows the calls of this many procedures to others.
const MOST_FOLLOWED: usize = 16;

#[derive(Default)]
pub struct Recalled {
    globals: FxHashSet<GlobalId>,
    /// How many of them have had what they name brought in.
    followed: usize,
    /// If the draft is of one procedure for the memo, the globals that it names.
    pub named: Option<Vec<GlobalId>>,
}

impl Draft<'_> {
    /// The token for a global, if that needs no entity.
    pub(super) fn recall(&mut self, global: GlobalId) -> Option<Token> {
        let name = Token::Free(self.tree[global].name);
        if let Some(named) = &mut self.recalled.named {
            let is_users = self.tree[global].owner == Owner::User;
            named.extend((is_users && !named.contains(&global)).then_some(global));
            return is_users.then_some(name);
        }
        if self.graph.steady.last().is_some_and(|(latest, _)| latest.global == global) {
            return Some(name);
        }
        self.scene.plain_procedure(global)?;
        if self.recalled.globals.contains(&global) {
            return Some(name);
        }
        let steady = self.scene.memo.steady(self.scene, global)?;
        if self.lessons.knows(Lesson::Unsteady(global)) {
            return None;
        }
        self.recalled.globals.insert(global);
        self.graph.steady.push((steady, self.shown));
        Some(name)
    }

    /// The token for a procedure, if it can go by its name at any time.
    pub(super) fn recall_value(&mut self, value: Value) -> Option<Token> {
        let name = Closure::of(value)?.lambda(self.tree).name?;
        let global = self.scene.machine.expander.user_global(name)?;
        let holds_it = self.tree[global].slot.get() == value && self.recalled.named.is_none();
        (holds_it && self.scene.keeps_meaning(name, When::Repeatedly, true))
            .then(|| self.recall(global))?
    }

    /// A global is to have an entity after all.
    pub(super) fn forbid_recall(&mut self, global: GlobalId) {
        if self.recalled.named.is_none() && self.scene.memo.steady(self.scene, global).is_some() {
            self.lessons.learn(Lesson::Unsteady(global));
        }
    }

    /// Brings in what the recalled procedures name. Returns whether that has left entities to write.
    pub(super) fn follow_recalled(&mut self) -> bool {
        self.place = Default::default();
        let most = if self.elides() { MOST_FOLLOWED } else { usize::MAX };
        while self.recalled.followed < self.graph.steady.len().min(most) {
            let steady = self.graph.steady[self.recalled.followed].0.clone();
            self.recalled.followed += 1;
            for &global in &steady.globals {
                if self.graph.steady.len() < most || self.scene.plain_procedure(global).is_none() {
                    self.global_token(global);
                }
            }
        }
        self.written < self.graph.entities.len()
    }

    /// Whether nothing but the frame itself can change its text, provided that it needs no entity.
    pub(super) fn may_recall_frame(&self, pending: Pending, depth: usize) -> bool {
        let scene = self.scene;
        scene.reduced.is_none_or(|reduced| reduced.depth != depth)
            && !self.tree[pending.frame.node].library
            && self.place.within.is_none()
            && !(self.place.detached || self.place.in_process)
            && !(scene.survey.reenters || scene.may_define_midway() || scene.survey.evaluates)
            && scene.has_steady_procedures()
            && scene.language().is_none()
            && self.lessons.count() == 0
    }

    /// Writes what comes before a frame's hole, and returns the token for what comes after it.
    pub(super) fn recall_frame(&mut self, pending: Pending, depth: usize) -> Option<Token> {
        let kept = self.scene.memo.frame(depth)?;
        let is_same = (kept.frame, &kept.values[..]) == (pending.frame, pending.values)
            && kept.collections == self.scene.heap().statistics().collections
            && (kept.detail, kept.top_level.0) == (self.scene.detail, self.place.top_level);
        is_same.then(|| self.enter(kept))
    }

    fn enter(&mut self, frame: Rc<SteadyFrame>) -> Token {
        let index = self.graph.frames.len() as u32;
        frame.procedures.iter().for_each(|&global| _ = self.recall(global));
        self.place.top_level = frame.top_level.1;
        self.graph.frames.push(frame);
        self.put(Token::Enter(index));
        Token::Leave(index)
    }

    /// Likewise for a frame that has just been drafted from token `start` on, if it can be kept.
    pub(super) fn keep_frame(
        &mut self,
        pending: Pending,
        depth: usize,
        top_level: bool,
        start: usize,
    ) -> Option<Token> {
        let (scene, drafted) = (self.scene, &self.graph.tokens[start..]);
        let expander = &scene.machine.expander;
        let is_macro = |name| expander.user_macro(name).is_some() || expander.is_imported(name);
        let mut tokens = Vec::with_capacity(drafted.len() + 4);
        for &token in drafted {
            match token {
                Token::Use(..) | Token::Literal(..) | Token::BuiltIn(..) | Token::Name(_) => {
                    return None;
                }
                Token::Free(name) if scene.survey.is_assigned(name) => return None,
                // A macro needs its definition, and a template's constant may need a name.
                Token::Free(name) if is_macro(name) => return None,
                Token::Prefix(_) => return None,
                Token::Keyword(name) if scene.is_overridden(name) => return None,
                Token::Datum(text) if text.is_pointer() && !scene.survey.mutable.is_empty() => {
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
        let printer = Printer {
            runtime: &scene.machine.runtime,
            binders: &self.graph.binders,
            texts: &self.graph.texts,
            is_reserved: &|name| scene.survey.uses(name),
            renames: true,
        };
        let mut names: Vec<_> = tokens.iter().filter_map(|token| token.top_level_name()).collect();
        names.dedup();
        let recalled = self.graph.steady.iter().map(|(steady, _)| steady.global);
        let frame = Rc::new(SteadyFrame {
            frame: pending.frame,
            values: pending.values.to_vec(),
            collections: scene.heap().statistics().collections,
            detail: scene.detail,
            top_level: (top_level, self.place.top_level),
            surround: Surround::new(printer.text(&tokens))?,
            procedures: recalled.filter(|&it| names.contains(&self.tree[it].name)).collect(),
            names,
        });
        scene.memo.keep_frame(depth, frame.clone());
        self.graph.tokens.truncate(start);
        Some(self.enter(frame))
    }

    /// Whether the `letrec` of a large program leaves out the globals that the step does not name,
    /// and the bodies of top-level procedures.
    pub(super) fn skims_globals(&self) -> bool {
        self.elides() && self.scene.binds_all() && self.scene.facts.has_many_globals
    }
}

//! Referring by name to the top-level procedures whose texts are cached in the memo, so that they
//! need not be drafted again.

use rustc_hash::FxHashSet;
use substep_expander::tree::{GlobalId, Owner};
use substep_machine::Closure;
use substep_pretty::{Token, When};
use substep_runtime::Value;

use super::{Constraint, Draft};

/// An elided read-back follows the calls of this many procedures to others.
const MOST_FOLLOWED: usize = 16;

#[derive(Default)]
pub struct CacheUse {
    /// The cached procedures that have been named, besides the first.
    others: FxHashSet<GlobalId>,
    /// How many of the cached procedures have had the globals that they name added to the draft.
    followed: usize,
    /// If the draft is of one procedure for the memo, the globals that it names.
    pub named: Option<Vec<GlobalId>>,
}

impl Draft<'_> {
    /// The token for a global, if the cache makes an entity for it unnecessary.
    pub(super) fn cached_global(&mut self, global: GlobalId) -> Option<Token> {
        let name = Token::Free(self.tree[global].name);
        if let Some(named) = &mut self.cache_use.named {
            let is_users =
                self.tree[global].owner == Owner::User && !self.scene.is_hidden_by_macro(global);
            named.extend((is_users && !named.contains(&global)).then_some(global));
            return is_users.then_some(name);
        }
        if self.graph.cached.first().is_some_and(|(first, _)| first.global == global) {
            return Some(name);
        }
        self.scene.plain_procedure(global)?;
        if self.cache_use.others.contains(&global) {
            return Some(name);
        }
        let cached = self.scene.memo.cached(self.scene, global)?;
        if self.constraints.contains(Constraint::Uncached(global)) {
            return None;
        }
        if !self.graph.cached.is_empty() {
            self.cache_use.others.insert(global);
        }
        self.graph.cached.push((cached, self.shown));
        Some(name)
    }

    /// The token for a procedure, if it can go by its name at any time.
    pub(super) fn cached_value(&mut self, value: Value) -> Option<Token> {
        let name = Closure::of(value)?.lambda(self.tree).name?;
        let global = self.scene.machine.expander.user_global(name)?;
        let holds_it = self.tree[global].slot.get() == value && self.cache_use.named.is_none();
        (holds_it && self.scene.keeps_meaning(name, When::Repeatedly, true))
            .then(|| self.cached_global(global))?
    }

    /// Records that a global needs an entity after all, so that its cached text must not be used.
    pub(super) fn bypass_cache(&mut self, global: GlobalId) {
        if self.cache_use.named.is_none() && self.scene.memo.cached(self.scene, global).is_some() {
            self.constraints.add(Constraint::Uncached(global));
        }
    }

    /// Adds the globals that the cached procedures name to the draft. Returns whether that has left
    /// entities to write.
    pub(super) fn follow_cached(&mut self) -> bool {
        let most = if self.elides() { MOST_FOLLOWED } else { usize::MAX };
        while self.cache_use.followed < self.graph.cached.len().min(most) {
            let cached = self.graph.cached[self.cache_use.followed].0.clone();
            self.cache_use.followed += 1;
            for &global in &cached.globals {
                if self.graph.cached.len() < most || self.scene.plain_procedure(global).is_none() {
                    self.global_token(global);
                }
            }
        }
        self.written < self.graph.entities.len()
    }

    /// Whether the `letrec` of a large program leaves out the globals that the step does not name,
    /// and the bodies of top-level procedures.
    pub(super) fn abridges_globals(&self) -> bool {
        self.elides() && self.scene.binds_all() && self.scene.facts.has_many_globals
    }
}

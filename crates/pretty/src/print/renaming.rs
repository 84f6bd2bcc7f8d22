//! Spelling variables so that each use finds its own binding.
//!
//! A variable keeps its name unless it would hide something that is used in its scope. Then it
//! takes a suffix, as in `x-1`.

use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::Symbol;

use super::{BinderId, Printer, Token};

/// `name-1` and so on. Suffix 0 is the name itself.
pub fn suffixed(name: Symbol, suffix: u32) -> Symbol {
    match name.name() {
        _ if suffix == 0 => name,
        // `+-1` would do, but `--1` or `-1` would not read as a name.
        "+" | "-" | "." => Symbol::new(&format!("op-{suffix}")),
        stem => Symbol::new(&format!("{stem}-{suffix}")),
    }
}

/// The name and suffix that [`suffixed`] makes this name of, if there are any.
pub fn unsuffixed(name: Symbol) -> Option<(Symbol, u32)> {
    let (stem, suffix) = name.name().rsplit_once('-')?;
    let suffix = suffix.parse().ok().filter(|&suffix| suffix > 0)?;
    Some((Symbol::new(stem), suffix))
}

/// Finds the least suffix above `last` that gives a name which is not taken. Returns that name, and
/// sets `last` to the suffix.
pub fn fresh(name: Symbol, last: &mut u32, is_taken: impl Fn(Symbol) -> bool) -> Symbol {
    loop {
        *last += 1;
        let candidate = suffixed(name, *last);
        if !is_taken(candidate) {
            return candidate;
        }
    }
}

impl Printer<'_> {
    /// The binders that cannot have their preferred names, each with its new name.
    pub(super) fn renamed_binders(&self, tokens: &[Token]) -> FxHashMap<BinderId, Symbol> {
        let mut renamed = FxHashMap::default();
        if !self.renames || !tokens.iter().any(|token| matches!(token, Token::Bind(_))) {
            return renamed;
        }
        let capturing = self.capturing_binders(tokens);
        if capturing.is_empty() {
            return renamed;
        }
        let name_in = |token: &Token| match *token {
            Token::Binder(binder) | Token::Bound(binder) => Some(self.binders[binder.0 as usize]),
            other => other.top_level_name(),
        };
        let mut in_use: FxHashSet<Symbol> = tokens.iter().filter_map(name_in).collect();
        let mut suffixes: FxHashMap<Symbol, u32> = FxHashMap::default();
        for binder in capturing {
            let name = self.binders[binder.0 as usize];
            renamed.entry(binder).or_insert_with(|| {
                let is_taken = |name| in_use.contains(&name) || (self.is_reserved)(name);
                let fresh = fresh(name, suffixes.entry(name).or_default(), is_taken);
                in_use.insert(fresh);
                fresh
            });
        }
        renamed
    }

    /// The binders that would capture a name meant for something further out.
    fn capturing_binders(&self, tokens: &[Token]) -> Vec<BinderId> {
        let wanted = |binder: BinderId| self.binders[binder.0 as usize];
        let mut in_scope: FxHashMap<Symbol, Vec<(BinderId, usize)>> = FxHashMap::default();
        let mut capturing = Vec::new();
        // The variables of one form are bound by a run of tokens, and must all differ.
        let mut run = 0;
        for (at, &token) in tokens.iter().enumerate() {
            match token {
                Token::Bind(binder) => {
                    let rivals = in_scope.entry(wanted(binder)).or_default();
                    let clashes = rivals.last().is_some_and(|&(_, bound_at)| bound_at >= run);
                    if clashes || !super::is_interned(wanted(binder)) {
                        capturing.push(binder);
                    } else {
                        rivals.push((binder, at));
                    }
                    continue;
                }
                _ if in_scope.is_empty() => {}
                Token::Unbind(binder) => {
                    in_scope
                        .get_mut(&wanted(binder))
                        .and_then(|rivals| rivals.pop_if(|top| top.0 == binder));
                }
                Token::Bound(binder) => {
                    if let Some(rivals) = in_scope.get_mut(&wanted(binder))
                        && let Some(own) = rivals.iter().rposition(|&(rival, _)| rival == binder)
                    {
                        capturing.extend(rivals.drain(own + 1..).map(|(rival, _)| rival));
                    }
                }
                _ => {
                    if let Some(rivals) =
                        token.top_level_name().and_then(|it| in_scope.get_mut(&it))
                    {
                        capturing.extend(rivals.drain(..).map(|(rival, _)| rival));
                    }
                }
            }
            run = at + 1;
        }
        capturing
    }
}

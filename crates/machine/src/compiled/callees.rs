//! Which procedures each call has been seen to apply, as a guess at those that it will.
//!
//! In `(account 'withdraw)` the operator is a variable, but its value always comes from one `lambda`.
//! Code that checks for that one can go on into its body, where the message is a constant.

use substep_expander::tree::NodeId;

/// A call that has seen more than this many is not guessed at.
const MOST_GUESSES: usize = 2;

#[derive(Clone, Copy, Default)]
struct Seen {
    lambdas: [Option<NodeId>; MOST_GUESSES],
    has_others: bool,
}

/// By the node of the call.
#[derive(Default)]
pub struct Callees(Vec<Seen>);

impl Callees {
    #[inline]
    pub fn note(&mut self, site: NodeId, lambda: NodeId) {
        if self.0.len() <= site.0 as usize {
            self.0.resize(site.0 as usize + 1, Seen::default());
        }
        let seen = &mut self.0[site.0 as usize];
        match seen.lambdas.iter_mut().find(|it| it.is_none_or(|it| it == lambda)) {
            Some(place) => *place = Some(lambda),
            None => seen.has_others = true,
        }
    }

    pub fn guess(&self, site: NodeId, nth: usize) -> Option<NodeId> {
        *self.0.get(site.0 as usize).filter(|seen| !seen.has_others)?.lambdas.get(nth)?
    }
}

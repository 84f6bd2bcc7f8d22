//! Whether one term leads to another.
//!
//! Reductions may be made in any order, so there are far too many paths to try. But any path can be
//! put in a standard order: first the outermost redex is reduced some number of times, until the
//! term has the shape of the goal, and then each part leads to the goal's part, by the same rule.

use substep_pretty::unsuffixed;
use substep_runtime::Symbol;

use super::Judge;
use super::reducer::Outcome;
use super::term::{Kind, Term, Variable};

#[derive(Clone, Copy)]
pub struct Manner {
    pub is_lazy: bool,
    pub may_reduce: bool,
    /// No order is laid down for the body of a `lambda`, so either will do there.
    pub is_in_lambda: bool,
    /// Take variables to be the same if their names are, whatever binds them.
    pub goes_by_name: bool,
}

impl Manner {
    pub const AS_IT_IS: Manner =
        Manner { is_lazy: false, may_reduce: false, is_in_lambda: false, goes_by_name: false };

    pub fn reducing(is_lazy: bool) -> Manner {
        Manner { is_lazy, may_reduce: true, ..Manner::AS_IT_IS }
    }
}

/// The variables that the two terms have bound so far, in pairs.
pub type Pairs = Vec<(Variable, Variable)>;

impl Judge {
    /// What `from` becomes that `goal` describes: the goal, with its holes filled.
    pub(super) fn reach(
        &mut self,
        from: &Term,
        goal: &Term,
        pairs: &mut Pairs,
        manner: Manner,
    ) -> Option<Term> {
        let mut found = self.reach_in_order(from, goal, pairs, manner);
        if found.is_none() && manner.is_in_lambda && manner.may_reduce && !from.parts().is_empty() {
            found = self.reach_in_order(
                from,
                goal,
                pairs,
                Manner { is_lazy: !manner.is_lazy, ..manner },
            );
        }
        found
    }

    fn reach_in_order(
        &mut self,
        from: &Term,
        goal: &Term,
        pairs: &mut Pairs,
        manner: Manner,
    ) -> Option<Term> {
        let (mut term, outer) = (from.clone(), pairs.len());
        loop {
            if let found @ Some(_) = self.fit(&term, goal, pairs, manner) {
                return found;
            }
            pairs.truncate(outer);
            if !manner.may_reduce || term.is_literal() && !term.is_quoted() {
                return None;
            }
            // That can become nothing but a number, however long its operands would take.
            if !goal.parts().is_empty() && !goal.is_quoted() && self.is_arithmetic(&term) {
                return None;
            }
            match self.reduce(&term, goal.is_literal(), manner.is_lazy) {
                Outcome::Term(next) if next.numbered() != term.numbered() => term = next,
                Outcome::Unknown => return None,
                // Any other goal may be what was printed, or a person's sign for no value.
                Outcome::NoValue => {
                    self.is_sure &= goal.head().is_some() && goal.head() == term.head();
                    return None;
                }
                _ => return self.is_same_data(&term, goal, manner.is_lazy).then_some(term),
            }
        }
    }

    fn is_arithmetic(&mut self, term: &Term) -> bool {
        matches!(term.head(), Some("+" | "-" | "*" | "/"))
            && !self.reducer(self.is_lazy).is_compound(&term.parts()[0])
    }

    /// Whether the terms have one shape, and each part of the first leads to that of the second.
    fn fit(&mut self, term: &Term, goal: &Term, pairs: &mut Pairs, manner: Manner) -> Option<Term> {
        let name = |term: &Term| match *term.kind() {
            Kind::Binder(it) | Kind::Local(it) => Some(bare(it.name)),
            _ => term.name().map(bare),
        };
        let is_same = match (term.kind(), goal.kind()) {
            (_, Kind::Hole) => true,
            _ if manner.goes_by_name && name(term).is_some() => name(term) == name(goal),
            (&Kind::Binder(ours), &Kind::Binder(theirs)) => {
                pairs.push((ours, theirs));
                true
            }
            (&Kind::Local(ours), &Kind::Local(theirs)) => {
                let pair = pairs.iter().rev().find(|it| it.0 == ours || it.1 == theirs);
                // The value of a `letrec`'s variable may come before the binder of another.
                pair.map_or(bare(ours.name) == bare(theirs.name), |&it| it == (ours, theirs))
            }
            (Kind::List(_), Kind::List(_)) => return self.fit_lists(term, goal, pairs, manner),
            // A procedure may be called by the name that it has been given.
            (_, Kind::Atom(_))
                if term.is_lambda() && manner.may_reduce && goal.name().is_some() =>
            {
                let Outcome::Term(lambda) = self.reduce(goal, false, manner.is_lazy) else {
                    return None;
                };
                return self.fit(term, &lambda, pairs, manner).map(|_| goal.clone());
            }
            _ => self.is_same_atom(term, goal),
        };
        is_same.then(|| term.clone())
    }

    fn fit_lists(
        &mut self,
        term: &Term,
        goal: &Term,
        pairs: &mut Pairs,
        mut manner: Manner,
    ) -> Option<Term> {
        let (ours, theirs, outer) = (term.parts(), goal.parts(), pairs.len());
        let has_hole = theirs.iter().any(|it| matches!(it.kind(), Kind::Hole));
        let differ = |(a, b): (&Term, &Term)| a.is_number() && !b.is_number();
        if !has_hole && (ours.len() != theirs.len() || ours.iter().zip(theirs).any(differ)) {
            return None;
        }
        manner.may_reduce &= !term.is_quoted();
        manner.is_in_lambda |= term.is_lambda();
        // In normal order, an operand of the program's own procedure waits for the call.
        let waits = manner.is_lazy
            && !manner.is_in_lambda
            && self.forbids_early_operands
            && ours.first().is_some_and(|operator| self.reducer(true).is_compound(operator));
        let rest = Manner { may_reduce: manner.may_reduce && !waits, ..manner };
        let parts = self.fit_parts(ours, theirs, pairs, [manner, rest]);
        if matches!(term.head(), Some("lambda" | "let" | "let*" | "letrec" | "letrec*" | "define"))
        {
            pairs.truncate(outer);
        }
        parts.map(Term::list)
    }

    /// `manners` are for the first part and for the others.
    fn fit_parts(
        &mut self,
        ours: &[Term],
        theirs: &[Term],
        pairs: &mut Pairs,
        manners: [Manner; 2],
    ) -> Option<Vec<Term>> {
        let mut parts = Vec::new();
        for (index, goal) in theirs.iter().enumerate() {
            if let Kind::Hole = goal.kind() {
                return (index..=ours.len()).take(self.tries_left).find_map(|end| {
                    self.tries_left = self.tries_left.saturating_sub(1);
                    let rest =
                        self.fit_parts(&ours[end..], &theirs[index + 1..], pairs, [manners[1]; 2])?;
                    Some([&parts, &ours[index..end], &rest[..]].concat())
                });
            }
            parts.push(self.reach(ours.get(index)?, goal, pairs, manners[index.min(1)])?);
        }
        (ours.len() == theirs.len()).then_some(parts)
    }

    fn is_same_atom(&mut self, term: &Term, goal: &Term) -> bool {
        let spelling = |term: &Term| match term.word() {
            Some("true") => Some("#t"),
            Some("false") => Some("#f"),
            Some("nil" | "null") => Some("()"),
            None if term.is_quoted() && term.to_string() == "'()" => Some("()"),
            word => word,
        };
        let Some((ours, theirs)) = spelling(term).zip(spelling(goal)) else { return false };
        if ours == theirs || term.is_number() && is_rounded(ours, theirs) {
            return true;
        }
        // The writer may know that a name with no value stands for this number.
        if let Some(name) = term.name().filter(|_| goal.is_number()) {
            self.is_sure &= self.reducer(self.is_lazy).knows(name);
        }
        let Some((ours, theirs)) = term.name().zip(goal.name()) else { return false };
        let reducer = self.reducer(self.is_lazy);
        match (reducer.value_of(ours), reducer.value_of(theirs)) {
            (Some(a), Some(b)) => a == b && a.is_procedure(),
            // The steps give a local procedure or variable a suffix where a person might not.
            (None, _) => bare(ours) == bare(theirs),
            _ => false,
        }
    }

    /// Whether a value is the list that the goal builds or quotes, or writes as it is printed.
    fn is_same_data(&mut self, value: &Term, goal: &Term, is_lazy: bool) -> bool {
        let builds =
            |term: &Term| matches!(term.head(), Some("quote" | "list" | "cons" | "vector" | "#"));
        if !builds(value) {
            return false;
        }
        let is_data = goal.within().all(|it| it.parts().is_empty() || builds(it));
        let goal = if is_data && builds(goal) {
            goal.clone()
        } else {
            Term::list(vec![Term::atom("quote"), goal.clone()])
        };
        match [value, &goal].map(|term| self.reduce(term, true, is_lazy)) {
            [Outcome::Term(a), Outcome::Term(b)] => self.is_same(&a, &b),
            _ => false,
        }
    }

    pub(super) fn is_same(&mut self, term: &Term, goal: &Term) -> bool {
        self.fit(term, goal, &mut Pairs::new(), Manner::AS_IT_IS).is_some()
    }
}

fn bare(name: Symbol) -> Symbol {
    unsuffixed(name).map_or(name, |(bare, _)| bare)
}

/// Whether a decimal is written with fewer digits, or with its point in another style.
fn is_rounded(exact: &str, written: &str) -> bool {
    let (Ok(value), Ok(rounded)) = (exact.parse::<f64>(), written.parse::<f64>()) else {
        return false;
    };
    let digits = written.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    exact.contains('.')
        && (value == rounded || digits > 1 && (value - rounded).abs() < 0.1f64.powi(digits as i32))
}

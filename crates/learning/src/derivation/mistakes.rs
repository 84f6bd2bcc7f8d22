//! Saying what is wrong with a line that does not follow.

use std::ops::Range;
use std::rc::Rc;

use super::Judge;
use super::reducer::Outcome;
use super::search::{Manner, Pairs};
use super::term::{Kind, Term};

/// So many of the machine's states are searched for a branch that may have been mistaken.
const STATES_WITH_BRANCHES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mistake {
    NormalOrder,
    ApplicativeOrder,
    Backwards,
    CapturedVariable,
    WrongBranch,
    LostOperation,
    Arithmetic,
    EqualValue,
    Other,
}

pub struct Slip {
    pub mistake: Mistake,
    /// One sentence about it.
    pub explanation: String,
    /// The wrong part of the line, in bytes of the text that it is in.
    pub part: Range<usize>,
    /// The line that would follow and is most like the one written.
    pub nearest: Option<String>,
    /// Whether it differs from that in so little that it was surely meant to be it.
    pub(super) is_near: bool,
}

impl Mistake {
    pub fn name(self) -> &'static str {
        match self {
            Mistake::NormalOrder => "normal order",
            Mistake::ApplicativeOrder => "applicative order",
            Mistake::Backwards => "backwards",
            Mistake::CapturedVariable => "captured variable",
            Mistake::WrongBranch => "wrong branch",
            Mistake::LostOperation => "lost operation",
            Mistake::Arithmetic => "arithmetic",
            Mistake::EqualValue => "equal value",
            Mistake::Other => "other",
        }
    }
}

/// A part of a line that would follow, and the part that was written in its place.
type Difference = (Term, Term);

/// About how many words must change to make one term the other. Leaving out an operation that
/// waits is a common slip, so it counts as less than changing a word.
fn distance(ours: &Term, theirs: &Term, depth: usize) -> usize {
    let (a, b) = (ours.parts(), theirs.parts());
    let whole = ours.size() + theirs.size();
    let direct = match (ours.kind(), theirs.kind()) {
        (_, Kind::Hole) => 0,
        (Kind::Binder(_), Kind::Binder(_)) | (Kind::Local(_), Kind::Local(_)) => 0,
        (Kind::List(_), Kind::List(_)) if a.len() == b.len() => {
            a.iter().zip(b).map(|(a, b)| distance(a, b, depth)).sum()
        }
        _ if ours.word().is_some() && ours.word() == theirs.word() => 0,
        _ => whole,
    };
    let inner = a.iter().skip(1).filter(|it| direct > 1 && depth > 0 && !it.parts().is_empty());
    inner.map(|it| 1 + distance(it, theirs, depth - 1)).fold(direct, usize::min)
}

impl Judge {
    /// `self.states` must be those that come after `from`.
    pub(super) fn diagnose(&mut self, from: &Term, line: &Term) -> Slip {
        let states = std::mem::take(&mut self.states);
        let closest = states.iter().min_by_key(|state| distance(state, line, 1)).unwrap_or(from);
        let mut differences = Vec::new();
        self.renew_budget(self.is_lazy);
        let nearest = self.mend(closest, line, &mut differences);
        let (wanted, written) =
            differences.first().cloned().unwrap_or((nearest.clone(), line.clone()));
        let changed: usize =
            differences.iter().map(|(ours, theirs)| distance(ours, theirs, 1)).sum();
        let (mistake, explanation) = self.name_mistake(from, line, &states, (&wanted, &written));
        let is_known = !matches!(
            mistake,
            Mistake::Other | Mistake::EqualValue | Mistake::Arithmetic | Mistake::Backwards
        );
        let is_near =
            is_known || changed <= 2.max(line.size() / 5) && line.size() > 2 && !states.is_empty();
        let nearest = (!states.is_empty() || from.is_lambda()).then(|| nearest.to_string());
        Slip { mistake, explanation, part: written.0.place.clone(), nearest, is_near }
    }

    /// A state, with those of its parts that lead to the line's parts reduced so far.
    fn mend(&mut self, state: &Term, line: &Term, differences: &mut Vec<Difference>) -> Term {
        let manner = Manner { goes_by_name: true, ..Manner::reducing(self.is_lazy) };
        let (ours, theirs) = (state.parts(), line.parts());
        if self.is_same(state, line) || matches!(state.kind(), Kind::Binder(_)) {
            return state.clone();
        } else if let Some(found) = self.reach(state, line, &mut Pairs::new(), manner) {
            return found;
        }
        let is_alike =
            !ours.is_empty() && ours.len() == theirs.len() && state.head() == line.head();
        if is_alike && !self.is_lost(state, line) {
            return Term::list(
                ours.iter().zip(theirs).map(|(a, b)| self.mend(a, b, differences)).collect(),
            );
        }
        let value = line.is_number().then(|| self.reduce(state, true, self.is_lazy));
        let wanted = if let Some(Outcome::Term(value)) = value { value } else { state.clone() };
        differences.push((wanted.clone(), line.clone()));
        wanted
    }

    /// Whether what was written is only an operand of what was wanted.
    fn is_lost(&mut self, wanted: &Term, written: &Term) -> bool {
        wanted.parts().iter().skip(1).any(|operand| self.is_same(operand, written))
    }

    fn name_mistake(
        &mut self,
        from: &Term,
        line: &Term,
        states: &[Term],
        (wanted, written): (&Term, &Term),
    ) -> (Mistake, String) {
        let is_lazy = self.is_lazy;
        let say = |mistake, text: &str| (mistake, text.to_owned());
        if self.in_other_order(from, line).is_some() {
            return match is_lazy {
                false => say(
                    Mistake::NormalOrder,
                    "this is normal order: operands go into the body before they are evaluated. In applicative order they are evaluated first",
                ),
                true => say(
                    Mistake::ApplicativeOrder,
                    "this is applicative order: an operand is evaluated before the call. In normal order it goes into the body as it is",
                ),
            };
        }
        let by_name = Manner { goes_by_name: true, ..Manner::reducing(is_lazy) };
        self.renew_budget(is_lazy);
        if self.reach(from, line, &mut Pairs::new(), by_name).is_some() {
            return say(
                Mistake::CapturedVariable,
                "a variable has been captured by another of the same name: rename the inner one first",
            );
        } else if !line.has_hole() && self.by_any_path(line, from, is_lazy).is_some() {
            return say(
                Mistake::Backwards,
                "this is a step backwards: the line before follows from this one",
            );
        } else if self.is_lost(wanted, written) {
            let is_written = |it: &Term| it.to_string() == written.to_string();
            let hole = |it: &Term| if is_written(it) { "□".to_owned() } else { it.to_string() };
            let waiting: Vec<String> = wanted.parts().iter().map(hole).collect();
            return (
                Mistake::LostOperation,
                format!(
                    "a pending operation is lost: ({}) still waits for this value",
                    waiting.join(" ")
                ),
            );
        }
        for (other, test) in
            [from].into_iter().chain(states).filter_map(other_branch).take(STATES_WITH_BRANCHES)
        {
            if self.by_any_path(&other, line, is_lazy).is_some() && !line.is_number()
                || self.is_next(&other, line)
            {
                return (
                    Mistake::WrongBranch,
                    format!("this takes the wrong branch: the test gives {test}"),
                );
            }
        }
        if wanted.is_number() && written.is_number() {
            return (
                Mistake::Arithmetic,
                format!("the arithmetic is wrong: this is {wanted}, not {written}"),
            );
        }
        self.renew_budget(is_lazy);
        match [from, line].map(|term| self.reduce(term, true, is_lazy)) {
            [Outcome::Term(a), Outcome::Term(b)] if self.is_same(&a, &b) => say(
                Mistake::EqualValue,
                "this has the same value as the line before, but evaluation does not pass through it",
            ),
            _ => say(Mistake::Other, "evaluation of the line before does not lead here"),
        }
    }

    /// Whether a line is the very next state.
    fn is_next(&mut self, from: &Term, line: &Term) -> bool {
        matches!(self.reduce(from, false, self.is_lazy), Outcome::Term(next) if self.is_same(&next, line))
    }
}

/// A state with its first test that has a value given the opposite, and that value.
fn other_branch(state: &Term) -> Option<(Term, &'static str)> {
    let test_of = |term: &Term| match (term.head()?, term.parts().get(1)?) {
        ("if", test) => Some(test.clone()),
        ("cond", clause) => clause.parts().first().cloned(),
        _ => None,
    };
    let test =
        state.within().filter_map(test_of).find(|it| matches!(it.word(), Some("#t" | "#f")))?;
    let opposite = Term::atom(if test.word() == Some("#t") { "#f" } else { "#t" });
    Some((
        state.replaced(&mut |part| Rc::ptr_eq(&part.0, &test.0).then(|| opposite.clone())),
        test.word()?,
    ))
}

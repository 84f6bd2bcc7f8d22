//! Copying a text with parts of it folded to `…`.
//!
//! Some data are *in focus*, and so are the lists around them. Any other datum has a budget of
//! characters, which shrinks with its distance from the focus, and shows as much as fits in that.

use super::{Builder, Highlight, Kind, Text, Words};

/// A datum this short is never folded, unless it is far from the focus.
const SHORT: usize = 9;
/// So many elements on each side of the focus are near it.
const NEAR: usize = 5;

/// Pending operations that are left out: from the list `outer` down to its part `inner`.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub outer: usize,
    pub inner: usize,
    pub count: usize,
}

/// What to keep of a text.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The datum to show.
    pub root: usize,
    /// The data in focus, of which the first matters more.
    pub focus: [usize; 2],
    /// A datum to show whole.
    pub whole: Option<usize>,
    /// A datum to show as `□`.
    pub hole: Option<usize>,
    pub gap: Option<Gap>,
    /// The budget, in characters, of a datum that is next to the focus.
    pub budget: usize,
}

pub(super) struct Abridger<'a> {
    text: &'a Words,
    pub out: Builder,
    /// Whether the last thing written was a `…`, which then stands for what follows too.
    is_after_fold: bool,
}

impl Words {
    pub(super) fn abridged(&self, plan: &Plan) -> Text {
        let mut abridger = Abridger::new(self);
        abridger.follow(plan);
        abridger.out.finish()
    }

    /// The data that lead from `outer` down to `inner`, both included.
    pub(super) fn chain(&self, outer: usize, inner: usize) -> Vec<usize> {
        let down = |&item: &usize| match self.items[item].kind {
            _ if item == inner => None,
            Kind::Prefix => Some(item + 1),
            _ => self.elements(item).find(|&element| self.holds(element, inner)),
        };
        std::iter::successors(Some(outer), down).collect()
    }
}

impl<'a> Abridger<'a> {
    pub fn new(text: &'a Words) -> Abridger<'a> {
        Abridger { text, out: Builder::default(), is_after_fold: false }
    }

    pub fn follow(&mut self, plan: &Plan) {
        let levels = self.text.chain(plan.root, plan.focus[0]).len() - 1;
        self.in_focus(plan, plan.root, levels);
    }

    /// Writes a datum that is or holds the focus, which is `levels` lists further in.
    fn in_focus(&mut self, plan: &Plan, item: usize, levels: usize) {
        let text = self.text;
        if plan.hole == Some(item) {
            self.is_after_fold = false;
            return self.out.atom("□");
        }
        if plan.whole == Some(item) || text.items[item].kind == Kind::Atom {
            return self.copy(item);
        }
        if let Some(Gap { inner, count, .. }) = plan.gap.filter(|gap| gap.outer == item) {
            self.out.open("(");
            match text.highlighted(Highlight::Redex) {
                Some(_) => self.out.waiting(count),
                None => self.out.atom(&format!("… {count} more …")),
            }
            self.in_focus(plan, inner, levels.saturating_sub(count));
            return self.out.close();
        }
        self.item(item);
        if text.items[item].kind == Kind::Prefix {
            return self.in_focus(plan, item + 1, levels);
        }
        let place_of = |focus| text.elements(item).position(|element| text.holds(element, focus));
        let centre = plan.focus.into_iter().find_map(place_of).unwrap_or(0);
        for (place, element) in text.elements(item).enumerate() {
            let distance = place.abs_diff(centre).max(1);
            let budget = plan.budget / (1 + levels / 2) / distance;
            if plan.focus.iter().any(|&focus| text.holds(element, focus)) {
                let levels = levels.saturating_sub(1);
                stacker::maybe_grow(64 << 10, 4 << 20, || self.in_focus(plan, element, levels));
            } else if place == 0 || distance <= NEAR || distance * 4 <= plan.budget {
                // A list that is far from the focus gets no minimum budget, so it may fold
                // entirely.
                let is_short = text.items[element].kind == Kind::Atom || distance <= 2;
                self.within(element, budget.max(if is_short { SHORT } else { 0 }));
            } else {
                self.fold();
            }
        }
        self.item(text.items[item].last);
    }

    /// Writes as much of the start of a datum as fits in `budget` characters.
    pub fn within(&mut self, item: usize, budget: usize) {
        let text = self.text;
        match text.items[item].kind {
            _ if text.length(item) <= budget => self.copy(item),
            Kind::Atom if text.length(item) <= budget.max(40) => self.copy(item),
            Kind::Prefix if self.has_start(item + 1, budget.saturating_sub(1)) => {
                self.item(item);
                self.within(item + 1, budget - 1);
            }
            Kind::Prefix if text.items[item + 1].kind == Kind::Atom => self.copy(item),
            Kind::Open if self.has_start(item, budget) => {
                self.item(item);
                self.elements_within(item, budget - 2);
                self.item(text.items[item].last);
            }
            _ => self.fold(),
        }
    }

    /// Whether a datum is a list, and the budget is enough to show something of it.
    fn has_start(&self, item: usize, budget: usize) -> bool {
        let least = if self.text.head(item).is_some() { SHORT } else { 3 * SHORT };
        self.text.items[item].kind == Kind::Open && budget > least
    }

    fn elements_within(&mut self, item: usize, mut budget: usize) {
        let text = self.text;
        let is_lambda = text.head(item) == Some("lambda");
        for (place, element) in text.elements(item).enumerate() {
            let length = text.length(element);
            let is_head = place == 0 && text.head(item).is_some();
            if length <= budget || is_head || is_lambda && place == 1 && length <= 2 * SHORT {
                self.copy(element);
            } else if budget > 2 * SHORT && text.items[element].kind != Kind::Atom {
                stacker::maybe_grow(64 << 10, 4 << 20, || self.within(element, budget));
            } else {
                return self.fold();
            }
            budget = budget.saturating_sub(length + 1);
        }
    }

    pub fn fold(&mut self) {
        if !std::mem::replace(&mut self.is_after_fold, true) {
            self.out.atom("…");
        }
    }

    fn copy(&mut self, first: usize) {
        (first..=self.text.items[first].last).for_each(|item| self.item(item));
    }

    /// Copies one item, with the highlights that start or end there.
    pub fn item(&mut self, item: usize) {
        let text = self.text;
        let highlights = [Highlight::Redex, Highlight::Result].into_iter();
        let highlights =
            highlights.filter_map(|it| Some((it, text.highlights[it as usize].clone()?)));
        highlights.clone().filter(|it| it.1.start == item).for_each(|it| self.out.mark(it.0));
        match text.items[item].kind {
            Kind::Atom => self.out.atom(text.word(item)),
            Kind::Prefix => self.out.prefix(text.word(item)),
            Kind::Open => self.out.open(text.word(item)),
            Kind::Close => self.out.close(),
        }
        highlights.filter(|it| it.1.end == item + 1).for_each(|it| self.out.unmark(it.0));
        self.is_after_fold = text.word(item) == "…";
    }
}

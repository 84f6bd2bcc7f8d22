//! Choosing what to fold, so that the eye goes to the change.
//!
//! A step that is too tall loses first the context around the call that it is in, which is then
//! named on a line of its own. But a run of small pending operations is the shape of the process,
//! and only its middle folds. Next goes the rest of that call, and last what is inside the redex.

use super::abridge::{Abridger, Gap, Plan};
use super::layout::is_special_form;
use super::{Highlight, Kind, Layout, Text, Words};

/// A step folds if it takes more lines than this.
const LINES: usize = 6;
/// A body that has just been put in place of a call may take this many, and so may a definition.
const LINES_OF_NEWS: usize = 10;
/// A pending operation is small if it has no more characters than this besides its hole.
const SMALL: usize = 24;
/// The allowances to try, largest first.
const ALLOWANCES: [usize; 11] = [400, 280, 200, 150, 110, 80, 60, 45, 30, 18, 0];
/// How many of the variables that a step uses are shown in the `letrec` around it.
const MOST_BINDINGS: usize = 4;

pub(crate) struct Folded {
    pub text: Text,
    pub layout: Layout,
    /// What surrounds the text, with `□` in its place.
    pub context: Option<String>,
}

impl Folded {
    fn fits(&self, width: usize, lines: usize) -> bool {
        // Closing brackets may stick out.
        let is_narrow = |line: &str| line.trim_end_matches(')').chars().count() <= width;
        self.layout.text.lines().count() <= lines && self.layout.text.lines().all(is_narrow)
    }
}

impl Text {
    pub(crate) fn unfolded(&self, width: usize) -> Folded {
        Folded { text: self.clone(), layout: self.lay_out(width), context: None }
    }

    /// The text as it is, if that takes few enough lines.
    fn whole(&self, width: usize, lines: usize) -> Option<Folded> {
        let may_fit = self.line.len() <= 2 * width * lines;
        may_fit.then(|| self.unfolded(width)).filter(|it| it.layout.text.lines().count() <= lines)
    }

    /// A definition, which keeps its start or else the place that has changed.
    pub(crate) fn fold_definition(&self, width: usize) -> Folded {
        self.whole(width, LINES_OF_NEWS).unwrap_or_else(|| {
            let folder = Folder { text: self, width, scope: None };
            let Some(change) = self.highlighted(Highlight::Change) else {
                return folder.first_that_fits(LINES, |allowance| {
                    let mut abridger = Abridger::new(self);
                    abridger.within(0, allowance.max(width / 2));
                    abridger.out.finish().unfolded(width)
                });
            };
            let plan = Plan { gap: folder.gap(&self.chain(0, change), 3), ..plan(0, [change; 2]) };
            folder.first_that_fits(LINES, |allowance| folder.render(&Plan { allowance, ..plan }))
        })
    }

    /// A step. If it `binds_all`, its `letrec` stays around whatever is shown. If it `is_call`, its
    /// result is the body of a procedure.
    pub(crate) fn fold_step(&self, width: usize, binds_all: bool, is_call: bool) -> Folded {
        self.whole(width, LINES).unwrap_or_else(|| {
            let is_letrec = |&item: &usize| matches!(self.head(item), Some("letrec" | "letrec*"));
            let value = self.elements(0).nth(2).filter(|_| self.head(0) == Some("define"));
            let scope = Some(value.unwrap_or(0)).filter(|item| binds_all && is_letrec(item));
            Folder { text: self, width, scope }.step(is_call)
        })
    }
}

fn plan(root: usize, focus: [usize; 2]) -> Plan {
    Plan { root, focus, whole: None, hole: None, gap: None, allowance: 0 }
}

struct Folder<'a> {
    text: &'a Words,
    width: usize,
    /// The `letrec` that binds the step's variables.
    scope: Option<usize>,
}

impl Folder<'_> {
    fn step(&self, is_call: bool) -> Folded {
        let text = self.text;
        let top = self.scope.and_then(|scope| text.elements(scope).last()).unwrap_or(0);
        let marked = |it| text.highlighted(it).filter(|&item| text.holds(top, item));
        let (redex, result) = (marked(Highlight::Redex), marked(Highlight::Result));
        let focus = [redex.or(result).unwrap_or(top), result.or(redex).unwrap_or(top)];
        let mut chain = text.chain(top, focus[0]);
        chain.retain(|&item| text.holds(item, focus[1]));
        let (root, call) = self.cut(&chain);
        let (root, folded) = match self.shape(&chain[root..=call], focus) {
            Some(folded) => (root, folded),
            None => (call, self.fold_call(&chain[call..], focus, is_call)),
        };
        Folded { context: (root > 0).then(|| self.context(&chain[..=root])), ..folded }
    }

    fn lines(&self) -> usize {
        LINES + self.scope.map_or(0, |_| 2)
    }

    /// Two places in the chain from the top to the focus: where to start showing it, and where the
    /// innermost call starts. Only small operations wait between them.
    fn cut(&self, chain: &[usize]) -> (usize, usize) {
        let text = self.text;
        let is_call = |place: usize| place == 0 || text.calls.binary_search(&chain[place]).is_ok();
        let is_small = |place: usize| {
            let own = text.length(chain[place]) - text.length(chain[place + 1]);
            own <= SMALL || self.waiting_at(chain[place]).is_some()
        };
        let call = (0..chain.len()).rfind(|&place| is_call(place)).unwrap_or(0);
        let run = (0..call).rev().take_while(|&place| is_small(place));
        (run.filter(|&place| is_call(place)).last().unwrap_or(call), call)
    }

    /// A run of small operations and the call at the end of it, if there is room for that whole.
    fn shape(&self, run: &[usize], focus: [usize; 2]) -> Option<Folded> {
        let plan =
            Plan { whole: run.last().copied(), allowance: usize::MAX / 8, ..plan(run[0], focus) };
        let mut gaps = [None]
            .into_iter()
            .chain([3, 2, 1].map(|kept| self.gap(run, kept)).into_iter().filter(Option::is_some));
        gaps.find_map(|gap| {
            Some(self.render(&Plan { gap, ..plan })).filter(|it| it.fits(self.width, self.lines()))
        })
    }

    /// Shows what is left of a call. The chain leads from there to what holds all the focus.
    fn fold_call(&self, chain: &[usize], focus: [usize; 2], is_call: bool) -> Folded {
        let (text, lines) = (self.text, self.lines());
        let allow = |plan: Plan| move |allowance| self.render(&Plan { allowance, ..plan });
        let plan = Plan { whole: chain.last().copied(), ..plan(chain[0], focus) };
        let least = self.render(&plan);
        if least.fits(self.width, lines) {
            return self.first_that_fits(lines, allow(plan));
        }
        if is_call && least.fits(self.width, LINES_OF_NEWS) {
            return least;
        }
        // Of a special form, only some parts are in use. A call uses all of its own.
        let redex = focus[0];
        let is_special = text.head(redex).is_some_and(is_special_form);
        let whole = (!is_special && text.length(redex) <= 3 * self.width).then_some(redex);
        self.first_that_fits(lines, allow(Plan { whole, ..plan }))
    }

    /// The text for the largest allowance that fits, or else for none.
    fn first_that_fits(&self, lines: usize, render: impl Fn(usize) -> Folded) -> Folded {
        let too_large = ALLOWANCES.partition_point(|&it| !render(it).fits(self.width, lines));
        render(ALLOWANCES.get(too_large).copied().unwrap_or(0))
    }

    /// The gap that leaves only so many operations at each end of a run, if that is worth it.
    fn gap(&self, run: &[usize], kept: usize) -> Option<Gap> {
        let text = self.text;
        let mut operations: Vec<usize> = run[..run.len() - 1].to_vec();
        operations.retain(|&item| text.head(item).is_some());
        let skipped = operations.get(kept..operations.len().checked_sub(kept)?)?;
        let count = skipped.iter().map(|&item| self.waiting_at(item).unwrap_or(1)).sum();
        let inner = *operations.get(operations.len() - kept)?;
        (skipped.len() > 1).then(|| Gap { outer: skipped[0], inner, count })
    }

    /// How many operations a list stands for, if the read-back has left them out already.
    fn waiting_at(&self, item: usize) -> Option<usize> {
        self.text.waiting.iter().find(|&&(head, _)| head == item + 1).map(|&(_, count)| count)
    }

    /// The chain on one line, with a hole at its end.
    fn context(&self, chain: &[usize]) -> String {
        let hole = chain[chain.len() - 1];
        let plan = Plan { hole: Some(hole), ..plan(chain[0], [hole; 2]) };
        let tries = [(chain.len(), 24), (chain.len(), 0), (3, 0), (2, 0), (1, 0)];
        let mut line = String::new();
        for (kept, allowance) in tries {
            let text = self.text.abridged(&Plan { gap: self.gap(chain, kept), allowance, ..plan });
            line = text.line().to_owned();
            if line.chars().count() <= self.width + 8 {
                break;
            }
        }
        line
    }

    fn render(&self, plan: &Plan) -> Folded {
        let (text, body) = (self.text, self.text.abridged(plan));
        let Some(scope) = self.scope else { return body.unfolded(self.width) };
        let bindings = text.elements(scope).nth(1).unwrap_or(scope);
        let redex = plan.focus[0];
        let urgency = |&binding: &usize| {
            let name = text.head(binding)?;
            let in_redex = (redex..=text.items[redex].last).any(|item| text.word(item) == name);
            let is_procedure = text.head(binding + 2) == Some("lambda");
            let is_wanted = in_redex || !is_procedure && body.atoms().any(|atom| atom == name);
            is_wanted.then_some((is_procedure, !in_redex, binding))
        };
        let mut wanted: Vec<_> = text.elements(bindings).filter_map(|it| urgency(&it)).collect();
        wanted.sort_unstable();
        wanted.truncate(MOST_BINDINGS);
        let mut abridger = Abridger::new(text);
        // With a definition around the `letrec`, if there is one.
        (0..=bindings).for_each(|item| abridger.item(item));
        for binding in text.elements(bindings).filter(|&it| wanted.iter().any(|w| w.2 == it)) {
            abridger.within(binding, self.width * 3 / 4);
        }
        if text.elements(bindings).count() > wanted.len() {
            abridger.fold();
        }
        abridger.item(text.items[bindings].last);
        if text.elements(scope).count() > 3 {
            abridger.fold();
        }
        abridger.follow(plan);
        let closers = text.items[..=scope].iter().filter(|item| item.kind == Kind::Open);
        closers.for_each(|_| abridger.out.close());
        abridger.out.finish().unfolded(self.width)
    }
}

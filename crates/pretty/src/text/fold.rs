//! Choosing what to fold, so that the eye goes to the change.
//!
//! A step that is too tall loses first the context around the call that it is in, which is then
//! named on a line of its own. But a run of small pending operations is the shape of the process,
//! and only its middle folds. Next goes the rest of that call, and last what is inside the redex.

use super::abridge::{Abridger, Gap, Plan};
use super::measure::is_special_form;
use super::{Highlight, Layout, Text, Words};

/// A step folds if it takes more lines than this.
const LINES: usize = 6;
/// A body that has just been put in place of a call may take this many, and so may a definition.
const LINES_OF_NEW_CODE: usize = 10;
/// A pending operation is small if it has no more characters than this besides its hole.
const SMALL: usize = 24;
/// The budgets to try, in characters, largest first.
const BUDGETS: [usize; 11] = [400, 280, 200, 150, 110, 80, 60, 45, 30, 18, 0];
/// How many of the variables that a step uses are shown in the `letrec` around it.
const MOST_BINDINGS: usize = 4;

pub struct Folded {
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
    pub fn unfolded(&self, width: usize) -> Folded {
        Folded { text: self.clone(), layout: self.lay_out(width), context: None }
    }

    /// The text as it is, if that takes few enough lines.
    fn whole(&self, width: usize, lines: usize) -> Option<Folded> {
        let may_fit = self.line.len() <= 2 * width * lines;
        may_fit.then(|| self.unfolded(width)).filter(|it| it.layout.text.lines().count() <= lines)
    }

    /// As much of the start of the text as fits in so many lines.
    pub fn fold(&self, width: usize, lines: usize) -> Layout {
        self.whole(width, lines).unwrap_or_else(|| self.start(width, lines)).layout
    }

    fn start(&self, width: usize, lines: usize) -> Folded {
        Folder { text: self, width, scope: None }.first_that_fits(lines, |budget| {
            let mut abridger = Abridger::new(self);
            abridger.within(0, budget.max(width / 2));
            abridger.out.finish().unfolded(width)
        })
    }

    /// Folds a definition around the place that has just changed, or if there is none, keeps its
    /// start.
    pub fn fold_definition(&self, width: usize) -> Folded {
        self.whole(width, LINES_OF_NEW_CODE).unwrap_or_else(|| {
            let folder = Folder { text: self, width, scope: None };
            let Some(change) = self.highlighted(Highlight::Change) else {
                return self.start(width, LINES);
            };
            let plan = Plan { gap: folder.gap(&self.chain(0, change), 3), ..plan(0, [change; 2]) };
            folder.first_that_fits(LINES, |budget| folder.render(&Plan { budget, ..plan }))
        })
    }

    /// Folds a step. With `binds_all`, its `letrec` is kept around whatever is shown. `is_call`
    /// says that its result is the body of a procedure. The line that names its context may take
    /// `room` columns.
    pub fn fold_step(
        &self,
        (width, room): (usize, usize),
        binds_all: bool,
        is_call: bool,
    ) -> Folded {
        self.whole(width, LINES).unwrap_or_else(|| {
            let is_letrec = |&item: &usize| matches!(self.head(item), Some("letrec" | "letrec*"));
            let value = self.elements(0).nth(2).filter(|_| self.head(0) == Some("define"));
            let scope = Some(value.unwrap_or(0)).filter(|item| binds_all && is_letrec(item));
            Folder { text: self, width, scope }.step(is_call, room)
        })
    }
}

fn plan(root: usize, focus: [usize; 2]) -> Plan {
    Plan { root, focus, whole: None, hole: None, gap: None, budget: 0 }
}

struct Folder<'a> {
    text: &'a Words,
    width: usize,
    /// The `letrec` that binds the step's variables.
    scope: Option<usize>,
}

impl Folder<'_> {
    fn step(&self, is_call: bool, room: usize) -> Folded {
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
        Folded { context: (root > 0).then(|| self.context(&chain[..=root], room)), ..folded }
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

    /// Shows a run of small pending operations with the whole of the call at its end. The middle of
    /// the run is folded if need be. `None` if even that does not fit.
    fn shape(&self, run: &[usize], focus: [usize; 2]) -> Option<Folded> {
        let plan =
            Plan { whole: run.last().copied(), budget: usize::MAX / 8, ..plan(run[0], focus) };
        let mut gaps = [None]
            .into_iter()
            .chain([3, 2].map(|kept| self.gap(run, kept)).into_iter().filter(Option::is_some));
        gaps.find_map(|gap| {
            Some(self.render(&Plan { gap, ..plan })).filter(|it| it.fits(self.width, self.lines()))
        })
    }

    /// Shows what is left of a call. The chain leads from there to what holds all the focus.
    fn fold_call(&self, chain: &[usize], focus: [usize; 2], is_call: bool) -> Folded {
        let (text, lines) = (self.text, self.lines());
        let allow = |plan: Plan| move |budget| self.render(&Plan { budget, ..plan });
        let plan = Plan { whole: chain.last().copied(), ..plan(chain[0], focus) };
        let least = self.render(&plan);
        if least.fits(self.width, lines) {
            return self.first_that_fits(lines, allow(plan));
        }
        if is_call && least.fits(self.width, LINES_OF_NEW_CODE) {
            return least;
        }
        // A special form uses only some of its parts in a step, so it may be folded. A call uses
        // all of them, so it is shown whole if it fits.
        let redex = focus[0];
        let is_special = text.head_bytes(redex).is_some_and(is_special_form);
        let is_small =
            |whole| self.render(&Plan { whole, ..plan }).fits(self.width, LINES_OF_NEW_CODE);
        let whole = Some(redex).filter(|&redex| !is_special && is_small(Some(redex)));
        self.first_that_fits(lines, allow(Plan { whole, ..plan }))
    }

    /// The text for the largest budget that fits, or for a budget of zero if none does.
    fn first_that_fits(&self, lines: usize, render: impl Fn(usize) -> Folded) -> Folded {
        let too_large = BUDGETS.partition_point(|&it| !render(it).fits(self.width, lines));
        render(BUDGETS.get(too_large).copied().unwrap_or(0))
    }

    /// The gap that leaves only so many operations at each end of a run, if that is worth it.
    fn gap(&self, run: &[usize], kept: usize) -> Option<Gap> {
        let text = self.text;
        let is_binding = |place: usize| {
            let is_let = text.head(run[place - 2]).is_some_and(|head| head.starts_with("let"));
            is_let && text.head(run[place - 1]).is_none()
        };
        let is_operation =
            |&place: &usize| text.head(run[place]).is_some() && (place < 2 || !is_binding(place));
        let operations: Vec<_> =
            (0..run.len() - 1).filter(is_operation).map(|it| run[it]).collect();
        let skipped = operations.get(kept..operations.len().checked_sub(kept)?)?;
        let count = skipped.iter().map(|&item| self.waiting_at(item).unwrap_or(1)).sum();
        let inner = *operations.get(operations.len() - kept)?;
        (count > 2).then(|| Gap { outer: skipped[0], inner, count })
    }

    /// How many operations a list stands for, if the read-back has left them out already.
    fn waiting_at(&self, item: usize) -> Option<usize> {
        self.text.waiting.iter().find(|&&(head, _)| head == item + 1).map(|&(_, count)| count)
    }

    /// The chain on one line, with a hole at its end.
    fn context(&self, chain: &[usize], room: usize) -> String {
        let hole = chain[chain.len() - 1];
        let plan = Plan { hole: Some(hole), ..plan(chain[0], [hole; 2]) };
        let tries = [(chain.len(), 24), (chain.len(), 0), (3, 0), (2, 0), (1, 0)];
        let mut line = String::new();
        for (kept, budget) in tries {
            let text = self.text.abridged(&Plan { gap: self.gap(chain, kept), budget, ..plan });
            line = text.line().to_owned();
            if line.chars().count() <= room {
                break;
            }
        }
        line
    }

    /// The bindings most worth showing: one that has just changed, those that the redex and then
    /// the rest of the body name, and those that these name in turn.
    fn wanted_bindings(&self, bindings: usize, redex: usize, body: &Words) -> Vec<usize> {
        let text = self.text;
        let names =
            |outer: usize, name| (outer..=text.items[outer].last).any(|it| text.word(it) == name);
        let is_procedure = |binding: usize| text.head(binding + 2) == Some("lambda");
        let urgency = |binding: usize| match text.head(binding)? {
            _ if text.highlighted(Highlight::Change).is_some_and(|it| text.holds(binding, it)) => {
                Some(0)
            }
            name if text.word(redex) == name => Some(1),
            _ if is_procedure(binding) => None,
            name if names(redex, name) => Some(2),
            name => body.atoms().any(|atom| atom == name).then_some(3),
        };
        let mut wanted: Vec<_> =
            text.elements(bindings).filter_map(|it| Some((urgency(it)?, it))).collect();
        wanted.sort_unstable();
        let mut wanted: Vec<_> = wanted.into_iter().map(|(_, it)| it).take(MOST_BINDINGS).collect();
        for binding in text.elements(bindings).filter(|&binding| !is_procedure(binding)) {
            let is_named = |name| wanted.iter().any(|&it| !is_procedure(it) && names(it, name));
            if wanted.len() < MOST_BINDINGS
                && !wanted.contains(&binding)
                && text.head(binding).is_some_and(is_named)
            {
                wanted.push(binding);
            }
        }
        wanted
    }

    fn render(&self, plan: &Plan) -> Folded {
        let (text, body) = (self.text, self.text.abridged(plan));
        let Some(scope) = self.scope else { return body.unfolded(self.width) };
        let bindings = text.elements(scope).nth(1).unwrap_or(scope);
        let wanted = self.wanted_bindings(bindings, plan.focus[0], &body);
        let mut abridger = Abridger::new(text);
        // Copy everything up to the bindings, including any `define` around the `letrec`.
        (0..=bindings).for_each(|item| abridger.item(item));
        for binding in text.elements(bindings).filter(|it| wanted.contains(it)) {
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
        (text.items[scope].last..text.items.len()).for_each(|closer| abridger.item(closer));
        abridger.out.finish().unfolded(self.width)
    }
}

//! Going through the expressions of a text, and deciding which claim to follow from which.
//!
//! People start a new derivation without saying so, work out a part on the side and come back, and
//! list calls that have nothing to do with each other. So a line that does not follow is called
//! wrong only where there is a sign that it was meant to.

use std::ops::Range;

use substep_runtime::Symbol;

use super::entries::{Entry, Gap, Notes};
use super::reducer::Load;
use super::term::Term;
use super::{Judge, Mistake, Setting, Source, Verdict};

/// So many unfinished derivations are remembered, for a line that takes one up again.
const MOST_THREADS: usize = 4;
/// A text that says one of these works in both orders, as exercises 1.5 and 1.20 ask.
const NORMAL_ORDER: [&str; 7] =
    ["normal order", "normal-order", "lazy", "正規順序", "正则序", "нормальн", "orden normal"];

pub struct Finding {
    /// Where the line is in the text of the steps, in bytes.
    pub place: Range<usize>,
    /// Counts the derivations from 1.
    pub derivation: usize,
    pub verdict: Verdict,
    /// Whether it follows only in the other order, which the text speaks of.
    pub is_in_other_order: bool,
}

#[derive(Default)]
pub struct Report {
    pub findings: Vec<Finding>,
    pub derivations: usize,
}

/// A derivation, as far as it has got.
struct Thread {
    first: Term,
    latest: Term,
    /// If that is wrong, the last line that was right. A slip of the pen may not be carried on.
    last_right: Option<Term>,
    /// Its number, once a line of it has been judged.
    number: Option<usize>,
    /// Whether it starts with something that may be no step at all.
    is_loose: bool,
}

struct Checker {
    judge: Judge,
    /// Whether the text is there for its steps alone, and is not a program's comments.
    is_all_steps: bool,
    allows_both_orders: bool,
    /// The latest is the last.
    threads: Vec<Thread>,
    /// Each definition of a procedure, in the order of the text.
    definitions: Vec<(Symbol, Load)>,
    /// Whether the latest expression was passed over, so that an arrow after it leads from no step.
    has_passed_over: bool,
    report: Report,
}

/// Judges the derivations in `steps`, or with none, in the program's comments.
pub fn check(setting: Setting, program: Source, steps: Option<&str>) -> Report {
    let text = steps.unwrap_or(&program.text).to_owned();
    let mut judge = Judge::new(setting, program);
    let forms = &judge.reducer(judge.is_lazy).forms;
    let places: Vec<_> =
        forms.iter().map(|it| it.span().start as usize..it.span().end as usize).collect();
    let code = match steps {
        None => places,
        Some(_) => {
            (0..places.len()).for_each(|form| judge.load(Load::Form(form)));
            Vec::new()
        }
    };
    // A module's `require`s run first, so its forms are not all in the order of the text.
    let mut code: Vec<_> = code.into_iter().enumerate().collect();
    code.sort_by_key(|(_, place)| place.start);
    code.dedup_by(|later, earlier| later.1.start < earlier.1.end);
    code.retain(|(_, place)| text.get(place.clone()).is_some());
    let (numbers, code): (Vec<usize>, _) = code.into_iter().unzip();
    let mut entries = Notes::new(&text, code).entries(&text, &judge.reader);
    entries.iter_mut().for_each(|entry| entry.form = entry.form.map(|index| numbers[index]));
    let lowered = text.to_lowercase();
    let mut checker = Checker {
        allows_both_orders: !judge.is_lazy
            && steps.is_none()
            && NORMAL_ORDER.iter().any(|it| lowered.contains(it)),
        judge,
        is_all_steps: steps.is_some(),
        threads: Vec::new(),
        definitions: entries
            .iter()
            .filter_map(|it| Some((procedure_defined(&it.term)?, load_of(it))))
            .collect(),
        has_passed_over: false,
        report: Report::default(),
    };
    checker.run(&entries);
    checker.report
}

fn procedure_defined(term: &Term) -> Option<Symbol> {
    match term.parts() {
        [_, name, value]
            if term.head() == Some("define") && value.is_lambda() && name.name().is_some() =>
        {
            name.name()
        }
        [_, call, _, ..] if term.head() == Some("define") => call.parts().first()?.name(),
        _ => None,
    }
}

fn load_of(entry: &Entry) -> Load {
    entry.form.map_or_else(|| Load::Text(entry.term.to_string()), Load::Form)
}

fn is_declaration(term: &Term) -> bool {
    let words =
        ["define", "load", "require", "#%require", "import", "provide", "struct", "include"];
    term.head().is_some_and(|head| words.iter().any(|it| head.starts_with(it)))
}

/// Whether a term is a call with nothing inside it to evaluate, as an exercise is set.
fn is_plain_call(term: &Term) -> bool {
    term.head().is_some() && term.parts().iter().all(|it| it.parts().is_empty() || it.is_quoted())
}

impl Checker {
    fn run(&mut self, entries: &[Entry]) {
        // A derivation may come before the definition that it is about.
        let is_code = |load: &Load| matches!(load, Load::Form(_));
        let (code, notes): (Vec<_>, Vec<_>) =
            self.definitions.iter().rev().map(|it| it.1.clone()).partition(is_code);
        let requirements = entries.iter().filter(|it| {
            it.form.is_some() && it.term.head().is_some_and(|head| head.ends_with("require"))
        });
        requirements.map(load_of).chain(notes).chain(code).for_each(|load| self.judge.load(load));
        let mut unrun = None;
        for (index, entry) in entries.iter().enumerate() {
            if entry.form.is_some() {
                // An expression of the program's runs for its effects, unless a derivation has run it.
                let count = self.report.findings.len();
                unrun
                    .take()
                    .filter(|&(_, judged)| judged == count)
                    .into_iter()
                    .for_each(|(form, _)| self.judge.load(Load::Form(form)));
            }
            if is_declaration(&entry.term) {
                if entry.form.is_some()
                    || entry.term.head() == Some("define") && !entry.term.has_hole()
                {
                    self.judge.load(load_of(entry));
                }
                self.threads.iter_mut().for_each(|thread| thread.is_loose = true);
            } else {
                let count = self.report.findings.len();
                self.take(entry, entries.get(index + 1));
                unrun = unrun.or(entry.form.map(|form| (form, count)));
            }
        }
    }

    fn take(&mut self, entry: &Entry, next: Option<&Entry>) {
        let line = &entry.term;
        let is_astray =
            std::mem::take(&mut self.has_passed_over) && entry.has_arrow && line.is_literal();
        let latest = self.threads.last().map(|thread| thread.latest.clone());
        let is_known = |judge: &mut Judge, name| {
            judge.reducer(judge.is_lazy).knows(name)
                || latest.iter().flat_map(Term::within).any(|it| it.name() == Some(name))
        };
        let is_strange =
            line.within().filter_map(Term::name).any(|name| !is_known(&mut self.judge, name));
        let is_restart = self.threads.last().is_some_and(|it| {
            it.number.is_some() && !entry.has_arrow && it.first.to_string() == line.to_string()
        });
        if let Some(from) = latest.as_ref().filter(|_| !is_restart) {
            let is_restated = !entry.has_arrow && self.judge.is_same(from, line);
            if is_restated {
                return self
                    .threads
                    .iter_mut()
                    .last()
                    .into_iter()
                    .for_each(|it| it.is_loose &= entry.is_loose);
            } else if let Some(reached) = self.judge.follows(from, line) {
                return self.record(line, reached, Verdict::Follows, false);
            }
            let (is_sure, states) = (self.judge.is_sure, std::mem::take(&mut self.judge.states));
            // Nothing can be said of what follows a line that is itself mistyped.
            let is_first =
                self.is_all_steps && self.threads.last().is_some_and(|it| it.last_right.is_none());
            let is_broken = self.judge.reducer(self.judge.is_lazy).has_failed && !is_first;
            if self.follows_some_other_way(line) {
                return;
            } else if !is_strange
                && !is_broken
                && !is_astray
                && self.may_be_a_step(entry, next, from)
            {
                self.judge.states = states;
                let slip = self.judge.diagnose(from, line);
                if self.was_meant(entry, next, slip.is_near, slip.mistake) {
                    let verdict = if is_sure { Verdict::Wrong(slip) } else { Verdict::Undecided };
                    let reached = if line.has_hole() { from } else { line };
                    return self.record(line, reached.clone(), verdict, false);
                }
            }
        }
        let is_call = line.parts().first().is_some_and(|it| {
            !it.is_literal() && it.name().is_none_or(|name| is_known(&mut self.judge, name))
        });
        if is_call && !line.has_hole() {
            let prints = line.within().any(|it| {
                matches!(
                    it.word(),
                    Some(
                        "display"
                            | "newline"
                            | "write"
                            | "displayln"
                            | "print"
                            | "println"
                            | "printf"
                    )
                )
            });
            let is_loose = entry.is_loose && entry.form.is_none() || prints && !self.is_all_steps;
            self.threads.drain(..self.threads.len().saturating_sub(MOST_THREADS));
            self.threads.push(Thread {
                first: line.clone(),
                latest: line.clone(),
                last_right: None,
                number: None,
                is_loose,
            });
        } else if !line.is_literal() {
            self.has_passed_over = true;
            self.threads
                .iter_mut()
                .last()
                .into_iter()
                .for_each(|thread| thread.is_loose |= !self.is_all_steps);
        }
    }

    /// Records a line that follows in the other order, from an earlier derivation, or by another
    /// definition of a procedure that has several.
    fn follows_some_other_way(&mut self, line: &Term) -> bool {
        let (is_lazy, last) = (self.judge.is_lazy, self.threads.len() - 1);
        let earlier = (0..last).rev().map(|index| (index, self.threads[index].latest.clone()));
        let sources: Vec<_> = self.threads[last]
            .last_right
            .clone()
            .map(|it| (last, it))
            .into_iter()
            .chain(earlier)
            .collect();
        let latest = [(last, self.threads[last].latest.clone())];
        let in_order = sources.iter().map(|source| (source, false));
        let other =
            latest.iter().chain(&sources).map(|it| (it, true)).filter(|_| self.allows_both_orders);
        for (&(index, ref from), is_other) in in_order.chain(other).collect::<Vec<_>>() {
            let reached = match is_other {
                _ if from.is_literal() => None,
                true => self.judge.in_other_order(from, line),
                false => self.judge.by_any_path(from, line, is_lazy),
            };
            // A line that only says again what was right before a wrong one is a step backwards.
            let is_restated = self.judge.is_same(from, line);
            if let Some(reached) = reached.filter(|_| index < last || !is_restated) {
                let thread = self.threads.remove(index);
                self.threads.push(thread);
                if !is_restated {
                    self.record(line, reached, Verdict::Follows, is_other);
                }
                return true;
            }
        }
        let from = self.threads[last].latest.clone();
        for name in from.within().filter_map(Term::name).collect::<rustc_hash::FxHashSet<_>>() {
            let versions: Vec<Load> =
                self.definitions.iter().filter(|it| it.0 == name).map(|it| it.1.clone()).collect();
            let current =
                self.judge.loads.iter().rev().find(|&load| versions.contains(load)).cloned();
            for version in versions.iter().filter(|&it| Some(it) != current.as_ref()) {
                self.judge.load(version.clone());
                if let Some(reached) = self.judge.by_any_path(&from, line, is_lazy) {
                    self.record(line, reached, Verdict::Follows, false);
                    return true;
                }
                current.iter().for_each(|load| self.judge.load(load.clone()));
            }
        }
        false
    }

    /// Whether nothing shows that a line is something other than the next step.
    fn may_be_a_step(&mut self, entry: &Entry, next: Option<&Entry>, from: &Term) -> bool {
        let (line, text) = (&entry.term, entry.term.to_string());
        let is_finished =
            from.is_literal() || from.parts().is_empty() || from.is_lambda() && !line.is_lambda();
        let is_aside =
            entry.gap > Gap::Nothing || !self.is_all_steps && next.is_some_and(|it| it.has_arrow);
        let is_word = line.parts().is_empty() && !line.is_literal();
        let is_part =
            !entry.has_arrow && is_aside && from.within().any(|it| it.to_string() == text);
        let is_loose = entry.is_loose
            || self
                .threads
                .last()
                .is_some_and(|it| it.is_loose && (it.number.is_none() || entry.gap > Gap::Nothing));
        !is_finished && !is_part && !is_word && !is_loose
    }

    /// Whether a line that does not follow was meant to.
    fn was_meant(
        &mut self,
        entry: &Entry,
        next: Option<&Entry>,
        is_near: bool,
        mistake: Mistake,
    ) -> bool {
        let Some(Thread { first, number, .. }) = self.threads.last() else { return false };
        let (line, is_under_way) = (&entry.term, number.is_some());
        let is_another_exercise =
            is_plain_call(line) && is_plain_call(first) && line.head() == first.head();
        let next = next.filter(|it| it.gap == Gap::Nothing && it.form.is_none()).map(|it| &it.term);
        let mut leads_on = |from: &Term| {
            next.is_some_and(|it| {
                !it.is_literal() && self.judge.by_any_path(from, it, self.judge.is_lazy).is_some()
            })
        };
        match entry.gap {
            Gap::Nothing if entry.has_arrow || self.is_all_steps => true,
            _ if entry.has_arrow => is_near || self.is_all_steps,
            // People number their lines, and count things beside them.
            Gap::Nothing if line.is_literal() => next.is_none(),
            Gap::Nothing if is_another_exercise => is_near && (is_under_way || leads_on(line)),
            Gap::Nothing => {
                is_under_way || is_near || mistake == Mistake::EqualValue || leads_on(line)
            }
            Gap::Prose if self.is_all_steps => is_near || !is_another_exercise,
            Gap::Prose | Gap::BlankLine => {
                is_near && !is_another_exercise && (self.is_all_steps || !is_plain_call(line))
            }
        }
    }

    /// Adds a line to the latest derivation, which goes on from `reached`.
    fn record(&mut self, line: &Term, reached: Term, verdict: Verdict, is_in_other_order: bool) {
        let Some(thread) = self.threads.last_mut() else { return };
        let derivation = *thread.number.get_or_insert_with(|| {
            self.report.derivations += 1;
            self.report.derivations
        });
        let before = std::mem::replace(&mut thread.latest, reached);
        thread.last_right = thread
            .last_right
            .take()
            .or(Some(before))
            .filter(|_| !matches!(verdict, Verdict::Follows));
        thread.is_loose = false;
        self.report.findings.push(Finding {
            place: line.0.place.clone(),
            derivation,
            verdict,
            is_in_other_order,
        });
    }
}

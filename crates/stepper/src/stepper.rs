//! Taking a program's forms through the machine, and stopping at the steps that are wanted.

#![allow(unsafe_code)]

mod bookmark;
mod module;
mod names;
mod program;
mod rehearsal;

pub use bookmark::Bookmark;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use substep_analysis::Analysis;
use substep_expander::tree::{GlobalId, NodeId};
use substep_machine::{Closure, Control, Machine, Progress, Rule};
use substep_pretty::{Text, source_text};
use substep_runtime::datum::Datum;
use substep_runtime::{Error, Runtime, Symbol, Value, printer};

use crate::filter::Calls;
use crate::readback::{
    Facts, Lookahead, Memo, OUTERMOST_SHOWN, Provenances, Reach, Reduced, Scene, read_back,
};
use crate::scopes::defined_global;
use crate::{Detail, Filter, Names, Snapshot, Style, pattern};

#[derive(Clone, Debug)]
pub enum Event {
    /// The machine is paused in the state after this step.
    Step { number: u64, form: usize, rule: Rule },
    /// A form has finished. Its value is as `write` prints it, unless it is unspecified.
    Value { form: usize, value: Option<String> },
    /// A form has failed. `last_step` is given if the state before the error has not been shown.
    Error { form: usize, error: Error, last_step: Option<(u64, Rule)> },
    /// No forms are left, though more may be added; or the filter's `until` is reached.
    End,
}

/// Where the current form has got to.
#[derive(Clone, Default)]
enum Phase {
    #[default]
    BetweenForms,
    /// The form is about to take its `start` step. A `require` that has run code waits here too,
    /// for its only step.
    Ready,
    Running,
    Finished,
    Failed(Error),
}

impl Phase {
    fn after(run: Result<Progress, Error>) -> Phase {
        match run {
            Ok(Progress::Paused) => Phase::Running,
            Ok(Progress::Finished(_)) => Phase::Finished,
            Err(error) => Phase::Failed(error),
        }
    }
}

/// What the stepper knows of the run, besides the machine's own state.
#[derive(Clone, Default)]
struct Position {
    /// How many forms have been begun.
    begun: usize,
    root: Option<NodeId>,
    /// The global that the form defines.
    defined: Option<GlobalId>,
    phase: Phase,
    /// The rule of the latest step and the place of its redex, unless the machine ran past it.
    latest: Option<(Rule, Option<Reduced>)>,
    /// The number of the step before this form's first, and of the latest step shown.
    before_form: u64,
    shown: u64,
    calls: Calls,
    facts: Facts,
    /// Why a step cannot bring along a library or a module that a later form needs.
    lacks_module: Option<&'static str>,
    provenances: Rc<Provenances>,
}

pub struct Stepper {
    machine: Machine,
    analysis: Analysis,
    forms: Vec<Datum>,
    style: Style,
    names: Names,
    position: Position,
    memo: Memo,
    /// The machine's steps from before the count was last restarted.
    uncounted: u64,
    /// How many of the runtime's sources have had their names reserved.
    sources_seen: u32,
    /// Whether no state will be shown.
    only_counts: bool,
    /// The last form that only imports, exports or defines a library.
    last_declaration: Option<usize>,
    /// The forms that have turned out to be `require`s.
    requires: BTreeSet<usize>,
    /// The names that imports give to standard things which had others.
    renamed: Vec<Symbol>,
    /// The result of the dry run in `rehearsal.rs`, which is made when a step first needs it.
    leaves_quotations_alone: OnceCell<bool>,
}

impl Stepper {
    pub fn new(runtime: Runtime) -> Stepper {
        let (analysis, forms, style, names, position, uncounted, memo) = Default::default();
        Stepper {
            machine: Machine::new(runtime),
            analysis,
            forms,
            style,
            names,
            position,
            uncounted,
            memo,
            sources_seen: 0,
            only_counts: false,
            last_declaration: None,
            requires: BTreeSet::new(),
            renamed: Vec::new(),
            leaves_quotations_alone: OnceCell::new(),
        }
    }

    pub fn set_style(&mut self, style: Style) {
        (self.style, self.memo) = (style, Memo::default());
        self.machine.set_lookups(Scene::lookups(style, &self.analysis));
    }

    pub fn set_names(&mut self, names: Names) {
        (self.names, self.memo) = (names, Memo::default());
    }

    /// Before any form is added: says that no state will be shown. Frames then need no suffixes,
    /// which take time to find.
    pub fn only_count(&mut self) {
        self.only_counts = true;
    }

    /// Adds forms to the end of the program.
    pub fn add_forms(&mut self, forms: Vec<Datum>) {
        self.machine.expander.adopt_language(&self.machine.runtime.settings);
        self.analysis.add(&mut self.machine.expander, &mut self.machine.runtime, &forms);
        if !self.only_counts {
            self.reserve_names(&forms);
        }
        let last = forms.iter().rposition(|form| self.machine.expander.is_declaration(form));
        self.renamed.extend(forms.iter().flat_map(program::new_names));
        self.last_declaration = last.map(|last| self.forms.len() + last).or(self.last_declaration);
        self.forms.extend(forms);
        self.leaves_quotations_alone.take();
        self.position.facts = Facts::of(&self.machine, &self.analysis, self.position.root);
        self.set_style(self.style);
    }

    /// Gives up on the current form and those not yet read.
    pub fn drop_forms(&mut self) {
        self.position.begun = self.forms.len();
        self.position.phase = Phase::BetweenForms;
    }

    pub fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    pub fn steps(&self) -> u64 {
        self.machine.steps() - self.uncounted
    }

    /// Between forms: makes the next step number 1, and measures depth afresh.
    pub fn restart_count(&mut self) {
        (self.uncounted, self.position.shown) = (self.machine.steps(), 0);
        self.machine.forget_max_depth();
    }

    pub fn max_depth(&self) -> u64 {
        self.machine.max_depth() as u64
    }

    fn form(&self) -> usize {
        self.position.begun.saturating_sub(1)
    }

    /// Runs on to the next step that passes the filter, or to the end of the form.
    ///
    /// # Safety
    /// As for [`substep_engine::Engine::evaluate`].
    pub unsafe fn advance(&mut self, filter: &Filter) -> Event {
        while filter.until.is_none_or(|last| self.steps() < last) {
            match std::mem::take(&mut self.position.phase) {
                Phase::BetweenForms if self.position.begun == self.forms.len() => {
                    return Event::End;
                }
                Phase::BetweenForms => self.begin_form(),
                Phase::Finished => {
                    self.note_provenance();
                    return self.finish_form();
                }
                Phase::Failed(error) => return self.failure(error),
                phase => {
                    if let Some(event) = self.run_towards_step(phase, filter) {
                        return event;
                    }
                }
            }
        }
        Event::End
    }

    fn begin_form(&mut self) {
        let begun = self.position.begun + 1;
        let (before_form, shown) = (self.steps(), self.position.shown);
        let provenances = self.position.provenances.clone();
        self.position = Position { begun, before_form, shown, provenances, ..Position::default() };
        self.memo = Memo::default();
        // Like Substep's own library, the program's libraries and modules are set up without steps.
        let is_declaration = self.machine.expander.is_declaration(&self.forms[begun - 1]);
        if is_declaration && module::is_require(&self.forms[begun - 1]) {
            self.requires.insert(begun - 1);
        }
        // SAFETY: only unsafe methods lead here, and the stepper itself keeps no value.
        let root = unsafe { self.machine.begin(&self.forms[begun - 1]) };
        self.position.facts = Facts::of(&self.machine, &self.analysis, root.as_ref().ok().copied());
        self.position.lacks_module = match self.repeats_library() {
            true => Some(program::REPEATS_LIBRARY),
            false => self.requires_later().then_some(module::REQUIRES_LATER),
        };
        let tree = self.machine.expander.tree();
        self.position.defined = root.as_ref().ok().and_then(|&root| defined_global(tree, root));
        match root {
            Ok(root) if self.machine.is_stepless(root) || is_declaration => {
                // SAFETY: only unsafe methods lead here, and the stepper itself keeps no value.
                self.position.phase = match Phase::after(unsafe { self.machine.run_uncounted() }) {
                    Phase::Finished if self.requires_actions(root) => Phase::Ready,
                    phase => phase,
                }
            }
            Ok(root) => (self.position.root, self.position.phase) = (Some(root), Phase::Ready),
            Err(error) => self.position.phase = Phase::Failed(error),
        }
    }

    fn run(&mut self, fuel: u64) {
        // SAFETY: only unsafe methods lead here, and the stepper itself keeps no value.
        self.position.phase = Phase::after(unsafe { self.machine.run(fuel) });
    }

    /// Either runs at full speed up to the next step that might be shown, or takes one step.
    fn run_towards_step(&mut self, phase: Phase, filter: &Filter) -> Option<Event> {
        let taken = self.steps();
        let wanted = filter.next_number(taken);
        let unwanted = wanted.map_or(u64::MAX, |wanted| wanted - taken - 1);
        if let Phase::Ready = phase {
            self.machine.count_step();
            let rule = if self.position.root.is_some() { Rule::Start } else { Rule::Comb };
            self.position.latest = Some((rule, None));
            self.run(0);
        } else if unwanted > 0 && !(filter.follows_calls() && wanted.is_some()) {
            self.run(filter.until.map_or(unwanted, |last| unwanted.min(last - taken)));
            if self.steps() > taken {
                self.position.latest = None;
            }
            return None;
        } else {
            self.take_step(filter);
        }
        let (number, (rule, _)) = (self.steps(), self.position.latest?);
        let is_shown = number > taken && wanted == Some(number) && self.passes(filter, rule);
        is_shown.then(|| {
            self.position.shown = number;
            Event::Step { number, form: self.form(), rule }
        })
    }

    fn take_step(&mut self, filter: &Filter) {
        let (taken, rule) = (self.steps(), self.machine.next_rule().unwrap_or(Rule::Comb));
        let mut context = self.machine.frames();
        if let Control::Return(_) = self.machine.control() {
            context.next();
        }
        let depth = context.len();
        let within = context.next().map(|pending| (pending.frame.node, pending.frame.progress));
        if filter.follows_calls() {
            self.position.calls.before_step(&self.machine, filter);
        }
        let callee = self.machine.application().first().and_then(|&callee| Closure::of(callee));
        let is_call = callee.is_some_and(|it| !self.machine.expander.tree()[it.code].library);
        self.run(1);
        self.machine.keep_outermost_at_hand(OUTERMOST_SHOWN);
        self.position.calls.after_step(&self.machine);
        if self.steps() > taken {
            let keeps_environment = matches!(
                rule,
                Rule::Var | Rule::If | Rule::Cond | Rule::Case | Rule::And | Rule::Or | Rule::Seq
            );
            let reduced = Reduced { depth, within, keeps_environment, is_call };
            self.position.latest = Some((rule, (rule != Rule::Throw).then_some(reduced)));
        }
    }

    fn passes(&self, filter: &Filter, rule: Rule) -> bool {
        filter.rules.as_ref().is_none_or(|rules| rules.contains(&rule))
            && (!filter.follows_calls() || self.position.calls.passes(&self.machine, filter))
            && filter.pattern.as_ref().is_none_or(|pattern| {
                pattern::might_match(&self.machine, pattern)
                    && pattern::matches(
                        &self.snapshot(Detail::Elided).expression,
                        &source_text(&self.machine.runtime, pattern),
                    )
            })
    }

    /// Gives the form's value, and prints it if the program's language does.
    fn finish_form(&mut self) -> Event {
        let value = match self.machine.control() {
            Control::Return(value) => value,
            _ => Value::UNSPECIFIED,
        };
        let runtime = &mut self.machine.runtime;
        if runtime.settings.prints_values
            && let Err(error) = runtime.print_results(value)
        {
            return Event::Error { form: self.form(), error, last_step: None };
        }
        let value = (value != Value::UNSPECIFIED).then(|| printer::result(runtime, value));
        Event::Value { form: self.form(), value }
    }

    fn failure(&mut self, error: Error) -> Event {
        let Position { before_form, shown, latest, .. } = self.position;
        let is_unseen = !error.is_quiet_end() && self.steps() > before_form.max(shown);
        // After a run at full speed, the rule that is known is the one that failed.
        let rule = latest.map(|(rule, _)| rule).or(self.machine.next_rule()).unwrap_or(Rule::Comb);
        let last_step = is_unseen.then_some((self.steps(), rule));
        Event::Error { form: self.form(), error, last_step }
    }

    fn scene(&self, style: Style, detail: Detail) -> Scene<'_> {
        Scene {
            machine: &self.machine,
            analysis: &self.analysis,
            form: self.form(),
            root: self.position.root,
            reduced: self.position.latest.and_then(|(_, reduced)| reduced),
            style,
            names: self.names,
            detail,
            facts: self.position.facts,
            provenances: &self.position.provenances,
            renamed: &self.renamed,
            memo: &self.memo,
            lookahead: Some(self),
        }
    }

    /// The current state, as a program.
    pub fn snapshot(&self, detail: Detail) -> Snapshot {
        if let Some((moment, snapshot)) = &*self.memo.latest.borrow()
            && detail == Detail::Elided
            && Some(*moment) == self.pause()
        {
            return snapshot.clone();
        }
        let mut snapshot = read_back(&self.scene(self.style, detail), Reach::Expression);
        if let Some(reason) = self.position.lacks_module {
            snapshot.unfaithful.get_or_insert_with(|| reason.to_owned());
        }
        snapshot
    }

    /// The current expression. A step's explanation needs it, and so do its view and the next
    /// step's explanation, so the snapshot is kept.
    pub(crate) fn expression(&self) -> Text {
        let snapshot = self.snapshot(Detail::Elided);
        let expression = snapshot.expression.clone();
        self.memo.latest.replace(self.pause().map(|moment| (moment, snapshot)));
        expression
    }

    /// Tells this pause between two steps from any other since the memo was made.
    fn pause(&self) -> Option<u64> {
        let is_paused =
            matches!(self.position.phase, Phase::Running) && self.position.latest.is_some();
        is_paused.then(|| self.machine.steps())
    }
}

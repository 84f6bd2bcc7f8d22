//! The tree of calls, which is recorded by watching the machine take its steps one at a time.

use rustc_hash::FxHashSet;
use substep_diagram::Branch;
use substep_machine::{Closure, Machine, Thunk};
use substep_runtime::printer::{self, Manner};
use substep_runtime::{Symbol, Value};
use substep_stepper::{Stepper, code_text, shorten};

const LONGEST_VALUE: usize = 32;
const MOST_ARGUMENTS: usize = 8;
/// With a limit on depth, a tree may take many steps to make few calls. It is cut off after these.
const MOST_STEPS: u64 = 10_000_000;

pub struct Call {
    /// Such as `(fib 3)`.
    pub text: String,
    /// A call that makes a tail call has none of its own, and neither has one that never returned.
    pub value: Option<String>,
    /// The step at which it is about to be made.
    pub step: u64,
    /// The call that it is made within, or for a tail call, that it takes the place of.
    pub parent: Option<usize>,
    /// How many calls wait for it.
    pub depth: usize,
    pub is_tail: bool,
    /// Whether an earlier call was just the same, and had the same value.
    pub is_repeat: bool,
    /// How many calls within it are too deep to be kept.
    pub hidden: u64,
}

/// A call that has not returned.
struct Active {
    frames: usize,
    /// Its place among the calls, or that of the nearest around it that is kept.
    call: usize,
    is_kept: bool,
}

pub struct CallTree {
    /// In the order that they were made.
    pub calls: Vec<Call>,
    pub is_cut_off: bool,
    most_calls: usize,
    most_depth: usize,
    active: Vec<Active>,
    /// The call that the next step makes, and how many frames are beneath it.
    next: Option<(String, usize)>,
    finished: FxHashSet<(String, String)>,
    steps: u64,
}

impl CallTree {
    pub fn new(most_calls: usize, most_depth: usize) -> CallTree {
        let (calls, is_cut_off, active, next, finished, steps) = Default::default();
        CallTree { calls, is_cut_off, most_calls, most_depth, active, next, finished, steps }
    }

    /// Looks at the state after a step. Says whether it wants to see more.
    pub fn watch(&mut self, stepper: &Stepper) -> bool {
        let machine = stepper.state();
        if let Some((text, frames)) = self.next.take() {
            self.enter(text, frames, stepper.steps() - 1);
        }
        while let Some(active) = self.active.pop_if(|it| it.frames >= machine.lowest_return()) {
            // A call further in has been left by a continuation or an exception.
            if active.is_kept && active.frames == machine.lowest_return() {
                self.finish(active.call, value_text(machine, machine.lowest_value()));
            }
        }
        let (tree, frames) = (machine.expander.tree(), machine.frames().len());
        let callee = machine.application().first().and_then(|&it| Closure::of(it));
        if callee.is_some_and(|it| !tree[it.code].library && !it.lambda(tree).hidden) {
            let is_deep = self.active.len() > self.most_depth;
            self.next = Some((if is_deep { String::new() } else { call_text(machine) }, frames));
        }
        self.steps += 1;
        self.is_cut_off |= self.steps > MOST_STEPS;
        !self.is_cut_off
    }

    fn enter(&mut self, text: String, frames: usize, step: u64) {
        let replaced = self.active.pop_if(|it| it.frames >= frames);
        let (depth, is_tail) = (self.active.len(), replaced.is_some());
        let parent = replaced.as_ref().or(self.active.last()).map(|it| it.call);
        match parent.filter(|_| depth >= self.most_depth) {
            Some(call) => {
                self.calls[call].hidden += 1;
                self.active.push(Active { frames, call, is_kept: false });
            }
            None if self.calls.len() == self.most_calls => self.is_cut_off = true,
            None => {
                self.active.push(Active { frames, call: self.calls.len(), is_kept: true });
                self.calls.push(Call {
                    text,
                    value: None,
                    step,
                    parent,
                    depth,
                    is_tail,
                    is_repeat: false,
                    hidden: 0,
                });
            }
        }
    }

    fn finish(&mut self, last: usize, value: String) {
        let chain = std::iter::successors(Some(last), |&it| {
            self.calls[it].parent.filter(|_| self.calls[it].is_tail)
        });
        for index in chain.collect::<Vec<_>>() {
            let call = &mut self.calls[index];
            call.is_repeat = !self.finished.insert((call.text.clone(), value.clone()));
        }
        self.calls[last].value = Some(value).filter(|it| !it.is_empty());
    }

    /// One line for each call. A tail call stands directly under the call that it replaces.
    pub fn lines(&self) -> Vec<String> {
        // Whether each call has a later one beside it, which a line must run down to.
        let mut has_sibling = vec![false; self.calls.len()];
        let mut is_open: Vec<bool> = Vec::new();
        for (index, call) in self.calls.iter().enumerate().rev() {
            is_open.resize(call.depth + 1, false);
            has_sibling[index] = is_open[call.depth];
            is_open[call.depth] |= !call.is_tail;
        }
        let (mut rails, mut lines): (Vec<&str>, _) = (Vec::new(), Vec::new());
        for (call, has_sibling) in self.calls.iter().zip(has_sibling) {
            let (rail, branch) = match (call.depth, has_sibling) {
                (0, _) => ("", ""),
                (_, true) => ("│  ", "├─ "),
                (_, false) => ("   ", "└─ "),
            };
            rails.truncate(call.depth);
            let start = if call.is_tail { format!("{rail}↳ ") } else { branch.to_owned() };
            lines.push(format!("{}{start}{}{}", rails.concat(), call.text, call.remarks()));
            rails.push(rail);
        }
        lines
    }

    pub fn svg(&self, standalone: bool) -> String {
        let branch = |call: &Call| Branch {
            label: format!("{}{}", if call.is_tail { "↳ " } else { "" }, call.text),
            note: match (&call.value, call.hidden) {
                (Some(value), 0) => format!("→ {value}"),
                (Some(value), hidden) => format!("→ {value} (+{hidden})"),
                (None, _) => String::new(),
            },
            parent: call.parent,
            is_marked: call.is_repeat,
        };
        substep_diagram::draw_tree(&self.calls.iter().map(branch).collect::<Vec<_>>(), standalone)
    }
}

impl Call {
    fn remarks(&self) -> String {
        let value = self.value.as_ref().map(|value| format!(" → {value}"));
        let hidden = (self.hidden > 0).then(|| format!("{} more within", self.hidden));
        let notes: Vec<String> =
            self.is_repeat.then(|| "again".to_owned()).into_iter().chain(hidden).collect();
        let notes = (!notes.is_empty()).then(|| format!("  ; {}", notes.join(", ")));
        value.into_iter().chain(notes).collect()
    }
}

/// The name of a procedure, or else of a global that holds it.
pub fn name_of(machine: &Machine, procedure: Value) -> &'static str {
    let holder = || {
        let mut globals = machine.expander.user_globals();
        globals.find(|it| machine.expander.tree()[it.1].slot.get() == procedure).map(|it| it.0)
    };
    printer::procedure_name(&machine.runtime, procedure)
        .or_else(holder)
        .map_or("λ", Symbol::unqualified)
}

fn call_text(machine: &Machine) -> String {
    let call = machine.application();
    let mut words: Vec<String> =
        call.iter().take(MOST_ARGUMENTS + 1).map(|&it| value_text(machine, it)).collect();
    words.extend((call.len() > words.len()).then(|| "…".to_owned()));
    format!("({})", words.join(" "))
}

fn value_text(machine: &Machine, value: Value) -> String {
    let value = Thunk::of(value).and_then(Thunk::value).unwrap_or(value);
    match Thunk::of(value) {
        Some(operand) => shorten(code_text(machine, operand.code()).line(), LONGEST_VALUE),
        None if value.is_procedure() => name_of(machine, value).to_owned(),
        None if value == Value::UNSPECIFIED => String::new(),
        None => {
            let is_quoted = value.is_pair() || value.is_null() || value.as_symbol().is_some();
            let text = printer::abridged(&machine.runtime, value, Manner::Write, LONGEST_VALUE);
            format!("{}{text}", if is_quoted { "'" } else { "" })
        }
    }
}

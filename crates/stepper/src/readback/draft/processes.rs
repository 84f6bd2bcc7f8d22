//! Writing the processes of `parallel-execute`; see `scheme/processes.scm`.
//!
//! The stack holds the running process. The others are written beside it, each as a thunk for
//! what it has left to do.

use substep_expander::tree::Expression;
use substep_machine::{Environment, Frames};
use substep_pretty::Token;
use substep_runtime::layout::continuation;
use substep_runtime::variant::Scoping;
use substep_runtime::{Kind, Object, Value};

use super::code::Part;
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Role, What};

/// The fields of a process's wind.
struct Process {
    outside: Object,
    group: Object,
    place: usize,
}

impl Process {
    fn of(wind: Value) -> Option<Process> {
        let mut fields = wind.elements().skip(2);
        Some(Process {
            outside: fields.next()?.as_kind(Kind::Continuation)?,
            group: fields.next()?.as_kind(Kind::Vector)?,
            place: fields.next()?.as_index()?,
        })
    }
}

fn is_uninterrupted(wind: Value) -> bool {
    wind.elements().nth(3) == Some(Value::FALSE)
}

impl Draft<'_> {
    /// The whole `parallel-execute`, where `running` is what is left of the process with `winds`.
    pub(super) fn processes(&mut self, winds: Value, running: Fill) -> bool {
        let Some(process) = winds.elements().next().and_then(Process::of) else { return false };
        self.place.in_process = true;
        self.call_built_in("parallel-execute", |draft| {
            for (place, entry) in process.group.fields().enumerate() {
                if place == process.place {
                    let body = draft.aside(|draft| draft.fill(running));
                    let body = draft.aside(|draft| draft.prompt(winds, &body));
                    draft.template("(lambda () $0)", &[Fill::Tokens(&body)]);
                } else if entry.is_true() {
                    stacker::maybe_grow(64 << 10, 4 << 20, || {
                        draft.waiting_process(&process, entry)
                    });
                }
            }
        });
        true
    }

    fn waiting_process(&mut self, running: &Process, entry: Value) {
        let group = running.group.into();
        let is_held = self.constraints.contains(Constraint::Busy(group));
        if !is_held && !entry.is_pair() {
            return self.value(entry);
        }
        self.special_form("lambda", |draft| {
            draft.list(|_| {});
            if is_held {
                let fills = [Fill::Token(Token::keyword("do")), draft.entered(group)];
                draft.template("($0 () ($1))", &fills);
            }
            match entry.as_pair().and_then(|it| Some((it.car().as_object()?, it.cdr()))) {
                Some((k, value)) => draft.suspended_process(running, k, value),
                None => draft.list(|draft| draft.value(entry)),
            }
        });
    }

    /// The part of `k` that is the process's own, about to be given `value`.
    fn suspended_process(&mut self, sibling: &Process, k: Object, value: Value) {
        let heap = self.scene.heap();
        let base = Frames::of_continuation(heap, sibling.outside).len() + 1;
        let mut frames = super::shown_frames(self.scene, Frames::of_continuation(heap, k));
        frames.retain(|&(_, depth)| depth > base);
        // An unspecified value leaves a sequence without a step.
        let mut next = (Part::Value(value, None), Environment::GLOBAL);
        if let Some((top, _)) = frames.last_mut().filter(|_| value == Value::UNSPECIFIED)
            && let Expression::Sequence(sequence) = &self.tree[top.frame.node].expression
        {
            top.frame.progress += 1;
            next = (Part::Code(sequence.items[top.frame.progress]), top.frame.environment);
            let is_last = top.frame.progress + 1 == sequence.items.len();
            if is_last && self.variant().scope == Scoping::Lexical {
                frames.pop();
            }
        }
        let body =
            self.aside(|draft| draft.stack(&frames, base, |draft| draft.part(next.0, next.1)));
        let tails =
            std::iter::successors(k.get(continuation::WINDS).as_pair(), |it| it.cdr().as_pair());
        let mut own = tails
            .filter(|winds| Process::of(winds.car()).is_some_and(|it| it.group == sibling.group));
        self.prompt(own.next().map_or(Value::FALSE, Value::from), &body);
    }

    /// Writes a `without-interrupts` that has begun. When the step is run, no other process may
    /// start before this one is back inside it, so the others wait for a flag that it sets.
    pub(super) fn uninterrupted(&mut self, winds: Value, body: Fill) {
        let around = winds.elements().skip(1).take_while(|&wind| !is_uninterrupted(wind));
        let mut groups: Vec<_> = around.filter_map(Process::of).map(|it| it.group).collect();
        groups.retain(|group| group.fields().any(Value::is_true));
        let text = self.aside(|draft| {
            for group in groups {
                draft.constraints.add(Constraint::Busy(group.into()));
                let flag = draft.entered(group.into());
                draft.template("(set! $0 #t)", &[flag]);
            }
            let body = draft.aside(|draft| draft.fill(body));
            draft.prompt(winds, &body);
        });
        self.template("(without-interrupts (lambda () $0))", &[Fill::Tokens(&text)]);
    }

    fn entered(&mut self, group: Value) -> Fill<'static> {
        Fill::Token(self.helper(What::Entered(group), Role::Expression, "entered"))
    }
}

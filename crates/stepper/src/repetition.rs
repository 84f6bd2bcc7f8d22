//! Noticing that a run has come back to a state that it was in before, and so will never end.
//!
//! The machine is deterministic between effects. So if two states of one form are alike in every
//! variable, object and pending frame, and no primitive with an effect was called in between, the
//! run goes round for ever. Input, the clock and `random` are all such primitives.
//!
//! Listing a whole state is expensive, so each look first takes a cheap fingerprint. A state is
//! listed only if its fingerprint has been seen before, and only within a budget that grows a
//! little with each look.

#![allow(unsafe_code)]

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use substep_expander::tree::{Expression, Local};
use substep_machine::{Closure, Control, Environment, Frames, Machine, Pending};
use substep_runtime::layout::continuation;
use substep_runtime::value::TAG_BITS;
use substep_runtime::{Kind, Object, Symbol, Value, printer};

use crate::Stepper;

/// How many words of states may be listed at the start of a form, and for each look after that.
const FIRST_BUDGET: usize = 1 << 16;
const BUDGET_PER_LOOK: usize = 3;
/// How many pending frames a fingerprint takes in.
const FRAMES_HASHED: usize = 4;
/// The tables are emptied when they hold this many fingerprints, or this many words of states.
const MOST_FINGERPRINTS: usize = 1 << 16;
const MOST_WORDS: usize = 1 << 22;

/// Watches the states of one top-level form.
pub struct Repetitions {
    fingerprints: FxHashSet<u32>,
    /// Whole states, each with its step.
    states: FxHashMap<Vec<u64>, u64>,
    words_held: usize,
    budget: usize,
    /// No state is listed until the budget has grown to this, which estimates what the next one
    /// costs.
    needed: usize,
}

impl Default for Repetitions {
    fn default() -> Repetitions {
        let (fingerprints, states, words_held, needed) = Default::default();
        Repetitions { fingerprints, states, words_held, budget: FIRST_BUDGET, needed }
    }
}

impl Repetitions {
    /// Looks at the state after a step, and gives an earlier step that left the very same one.
    /// Any steps may be left out, though a loop then takes longer to find.
    pub fn look(&mut self, machine: &Machine, step: u64) -> Option<u64> {
        if self.fingerprints.len() > MOST_FINGERPRINTS {
            self.fingerprints.clear();
        }
        if self.words_held > MOST_WORDS {
            (self.states, self.words_held) = Default::default();
        }
        self.budget = (self.budget + BUDGET_PER_LOOK).min(MOST_WORDS);
        if self.fingerprints.insert(fingerprint(machine)?) || self.budget < self.needed {
            return None;
        }
        let Some(state) = Listing::of(machine, self.budget) else {
            (self.needed, self.budget) = (2 * self.budget, 0);
            return None;
        };
        (self.needed, self.budget) = (state.len(), self.budget.saturating_sub(state.len()));
        self.words_held += state.len();
        Some(*self.states.entry(state).or_insert(step)).filter(|&earlier| earlier < step)
    }
}

/// A hash of the next redex and the values nearest to it. Equal states have equal fingerprints.
/// `None` if the form has finished.
fn fingerprint(machine: &Machine) -> Option<u32> {
    let (node, environment) = machine.place()?;
    let mut hasher = FxHasher::default();
    (node, machine.frames().len(), machine.effects()).hash(&mut hasher);
    let mut add = |value: Value| {
        let value = value.as_pair().map_or(value, |pair| pair.car());
        hasher.write_u64(if value.is_pointer() { 0 } else { value.bits() });
    };
    machine.application().iter().copied().for_each(&mut add);
    for pending in machine.frames().take(FRAMES_HASHED) {
        pending.values.iter().copied().for_each(&mut add);
    }
    if let Some(frame) = environment.chain().next() {
        variables(machine, frame).for_each(add);
    }
    Some(hasher.finish() as u32)
}

fn variables(machine: &Machine, frame: Environment) -> impl Iterator<Item = Value> {
    let count = machine.expander.tree()[frame.scope()].variables.len();
    (0..count as u32).map(move |index| frame.get(index))
}

/// A state as words, which depend on neither addresses nor the serial numbers of frames.
struct Listing<'a> {
    machine: &'a Machine,
    words: Vec<u64>,
    most: usize,
    /// Objects are numbered in the order that they are met.
    objects: Vec<Value>,
    numbers: FxHashMap<Value, usize>,
}

impl Listing<'_> {
    /// Gives up after `most` words.
    fn of(machine: &Machine, most: usize) -> Option<Vec<u64>> {
        let (words, objects, numbers) = Default::default();
        let mut listing = Listing { machine, words, most, objects, numbers };
        listing.registers()?;
        let mut next = 0;
        while let Some(&value) = listing.objects.get(next) {
            next += 1;
            match (value.as_pair(), value.as_object()) {
                (Some(pair), _) => listing.values([pair.car(), pair.cdr()])?,
                (_, object) => listing.object(object?)?,
            }
        }
        Some(listing.words)
    }

    fn words(&mut self, words: impl IntoIterator<Item = u64>) -> Option<()> {
        let room = self.most.saturating_sub(self.words.len());
        self.words.extend(words.into_iter().take(room));
        (self.words.len() < self.most).then_some(())
    }

    /// An object's word has the tag of its pointer, which no immediate value has.
    fn values(&mut self, values: impl IntoIterator<Item = Value>) -> Option<()> {
        values.into_iter().try_for_each(|value| {
            if !value.is_pointer() {
                return self.words([value.bits()]);
            }
            let number = *self.numbers.entry(value).or_insert_with(|| {
                self.objects.push(value);
                self.objects.len()
            });
            self.words([(number as u64) << TAG_BITS | value.bits() & ((1 << TAG_BITS) - 1)])
        })
    }

    fn registers(&mut self) -> Option<()> {
        let (machine, dynamic) = (self.machine, self.machine.runtime.dynamic);
        let (node, environment) = machine.place()?;
        let (mode, returned) = match machine.control() {
            Control::Return(value) => (0, value),
            _ => (1 + machine.application().len() as u64, Value::FALSE),
        };
        self.words([machine.effects(), mode, node.0.into()])?;
        self.values([returned, environment.0])?;
        self.values(machine.application().iter().copied())?;
        self.values([dynamic.winds, dynamic.handlers, dynamic.parameters])?;
        self.frames(machine.frames())?;
        self.words([machine.runtime.heap.slot_values().count() as u64])?;
        self.values(machine.runtime.heap.slot_values())
    }

    fn frames(&mut self, mut frames: Frames) -> Option<()> {
        self.words([frames.len() as u64])?;
        frames.try_for_each(|Pending { frame, values }| {
            self.words([frame.node.0.into(), frame.progress as u64, frame.shape as u64])?;
            self.values([frame.environment.0].into_iter().chain(values.iter().copied()))
        })
    }

    fn object(&mut self, object: Object) -> Option<()> {
        let (machine, heap) = (self.machine, &self.machine.runtime.heap);
        self.words([object.kind() as u64, object.len() as u64])?;
        match object.kind() {
            Kind::Frame => {
                let frame = Environment(object.into());
                self.words([frame.scope().0.into()])?;
                self.values([frame.parent().0].into_iter().chain(variables(machine, frame)))
            }
            Kind::Continuation => {
                // How a stack is cut into segments depends on when collections happened.
                self.values(object.fields().take(continuation::STACK))?;
                self.frames(Frames::of_continuation(heap, object))
            }
            Kind::Float => self.words([Value::from(object).as_float()?.to_bits()]),
            Kind::Bignum => self.words(heap.words(object).iter().copied()),
            Kind::String => self.words(heap.characters(object).iter().map(|&it| u64::from(it))),
            Kind::Bytevector => self.words(heap.bytes(object).iter().map(|&it| u64::from(it))),
            kind if kind.holds_values() => self.values(object.fields()),
            _ => None,
        }
    }
}

/// For a run that repeats itself every `period` steps: the innermost of the program's procedures
/// whose call waits for the loop as an operand. Passed lazily, that might never be evaluated.
///
/// # Safety
/// As for [`substep_engine::Engine::evaluate`].
pub unsafe fn waiting_for_operand(stepper: &mut Stepper, period: u64) -> Option<Symbol> {
    if stepper.state().runtime.settings.variant.is_lazy() {
        return None;
    }
    // One more turn shows which frames are no part of the loop.
    let bookmark = stepper.bookmark();
    stepper.machine().run(period).ok();
    let untouched = stepper.state().lowest_return().saturating_sub(1);
    stepper.return_to(&bookmark);
    let (machine, tree) = (stepper.state(), stepper.state().expander.tree());
    let mut frames = machine.frames();
    frames.keep_outermost(untouched);
    frames.find_map(|Pending { frame, .. }| {
        let Expression::Call(parts) = &tree[frame.node].expression else { return None };
        let position = machine.runtime.settings.order.position(frame.progress, parts.len());
        let operator = match tree[parts[0]].expression {
            _ if position == 0 || tree[frame.node].library => return None,
            Expression::Global(global) => tree[global].slot.get(),
            Expression::Local(Local { depth, index, .. })
                if machine.runtime.settings.variant.is_standard() =>
            {
                frame.environment.outer(depth).get(index)
            }
            Expression::Lambda(_) => return Some(Symbol::new("the lambda")),
            _ => return None,
        };
        Closure::of(operator).filter(|closure| !tree[closure.code].library)?;
        Some(printer::procedure_name(&machine.runtime, operator).unwrap_or(Symbol::new("a lambda")))
    })
}

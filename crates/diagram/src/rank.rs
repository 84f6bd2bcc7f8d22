//! Ordering what a state holds by how much it matters to the step.
//!
//! This is Dijkstra's search, from the current frames, the redex and what has just changed. The
//! distances are by taste: the next pair of a list is near, and a procedure in a frame is far.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::{Expression, NodeId};
use substep_machine::{Change, Closure, Control, Environment, Machine};
use substep_runtime::{Kind, Value};
use substep_stepper::Variable;
use substep_stepper::scopes::{current_environment, is_library};
use substep_stepper::variable::find_frame;

use crate::Subject;
use crate::objects::{bindings, delayed, halves, links, resolve, successor};

/// More things than this make a tangle, even where they fit.
pub const MOST_IN_BUDGET: usize = 150;
const MOST_IN_ALL: usize = 4000;
/// So many pairs of a list, or fields of a vector, are drawn before it folds.
const LONGEST_RUN: usize = 10;
/// So many frames are drawn at each end of a run of like ones.
const ENDS_OF_RUN: usize = 4;
/// So many things are looked at for the way from a variable to an object that the step touches.
const MOST_SEARCHED: usize = 2000;
/// So many pending frames are looked at for their operands and the globals that they name.
pub const NEAREST_PENDING: usize = 4;

/// Something that may be drawn.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Thing {
    /// By its serial number.
    Frame(u32),
    Binding(Variable),
    Object(Value),
    /// The whole body of a `lambda`, and not only its start.
    Code(NodeId),
}

/// A thing, with what it takes to go on from there.
#[derive(Clone, Copy)]
pub enum Lead {
    Frame(Environment),
    Binding(Variable, Value),
    /// With the number of pairs before it in its list.
    Object(Value, usize),
    Code(NodeId),
}

impl Lead {
    fn thing(self) -> Thing {
        match self {
            Lead::Frame(frame) => Thing::Frame(frame.stamp()),
            Lead::Binding(variable, _) => Thing::Binding(variable),
            Lead::Object(value, _) => Thing::Object(value),
            Lead::Code(code) => Thing::Code(code),
        }
    }
}

pub struct Ranking {
    ranks: FxHashMap<Thing, usize>,
    /// So many of the first are drawn even if they do not fit.
    pub essential: usize,
    /// The ranks of those that are not drawn, though later ones are.
    pub passed_over: Vec<usize>,
    /// The frames of the expressions that are under way, outermost first.
    pub active: Vec<Environment>,
    /// The finished frames that are asked for, oldest first.
    pub finished: Vec<Environment>,
}

impl Ranking {
    pub fn of(subject: Subject) -> Ranking {
        let Subject { machine, options, .. } = subject;
        let (mut active, mut finished, mut seeds) = Default::default();
        if options.show.is_empty() {
            active = active_frames(machine);
            finished = subject.finished_frames(&active);
            seeds = subject.seeds(&active, &finished);
        }
        for &(_, variable) in options.show {
            seeds.extend(variable.value(machine).map(|it| (0, Lead::Binding(variable, it))));
            if let Variable::Local { frame, .. } = variable {
                seeds.extend(
                    find_frame(machine, frame).map(|frame| (u32::MAX / 2, Lead::Frame(frame))),
                );
            }
        }
        let most = if options.budget.is_some() { MOST_IN_BUDGET } else { MOST_IN_ALL };
        let essential = seeds.iter().filter(|seed| seed.0 == 0).count();
        let ranks: FxHashMap<_, _> = subject.nearest(seeds, most).into_iter().zip(0..).collect();
        Ranking {
            essential: essential.min(ranks.len()),
            passed_over: Vec::new(),
            ranks,
            active,
            finished,
        }
    }

    pub fn len(&self) -> usize {
        self.ranks.len()
    }

    pub fn is_among_first(&self, count: usize, thing: Thing) -> bool {
        self.ranks.get(&thing).is_some_and(|rank| *rank < count && !self.passed_over.contains(rank))
    }
}

fn active_frames(machine: &Machine) -> Vec<Environment> {
    let waiting = machine.frames().map(|pending| pending.frame.environment);
    let all = machine.place().map(|(_, environment)| environment).into_iter().chain(waiting);
    let is_drawn = |&it: &_| it != Environment::GLOBAL && !is_library(machine.expander.tree(), it);
    let mut seen = FxHashSet::default();
    let mut frames: Vec<_> = all.filter(is_drawn).filter(|&it| seen.insert(it)).collect();
    frames.reverse();
    frames
}

/// The values that the next step and the nearest pending expressions have in hand.
pub fn operands(machine: &Machine) -> impl Iterator<Item = Value> {
    let result = if let Control::Return(value) = machine.control() { Some(value) } else { None };
    let waiting = machine.frames().take(NEAREST_PENDING).flat_map(|pending| pending.values);
    result.into_iter().chain(machine.application().iter().chain(waiting).copied()).map(resolve)
}

/// The objects that the latest step has changed.
pub fn mutated(machine: &Machine) -> impl Iterator<Item = Value> {
    machine.changes().latest.iter().filter_map(|change| match change {
        Change::Mutated(object) => Some(resolve(*object)),
        Change::Defined(_) | Change::Assigned(_) => None,
    })
}

/// The variables that the latest step has defined or assigned, each with its frame.
pub fn assigned(machine: &Machine) -> impl Iterator<Item = (Variable, Environment)> {
    let tree = machine.expander.tree();
    machine.changes().latest.iter().filter_map(move |change| match change {
        Change::Defined(place) | Change::Assigned(place) => Variable::at(tree, *place),
        Change::Mutated(_) => None,
    })
}

impl Subject<'_> {
    fn finished_frames(&self, active: &[Environment]) -> Vec<Environment> {
        let tree = self.machine.expander.tree();
        let is_left_out = |frame: Environment| {
            let call = self.scopes.call_of(frame).and_then(|it| self.scopes.procedure(tree, it));
            call.and_then(|it| it.name).is_some_and(|name| self.options.over.contains(&name))
        };
        let is_active = |frame: Environment| active.iter().any(|it| it.stamp() == frame.stamp());
        let frames = self.options.dead_frames.iter().copied();
        frames.filter(|&frame| !is_left_out(frame) && !is_active(frame)).collect()
    }

    /// Where the search starts, each with its distance.
    fn seeds(&self, active: &[Environment], finished: &[Environment]) -> Vec<(u32, Lead)> {
        let (machine, mut seeds) = (self.machine, Vec::new());
        let current = current_environment(machine);
        seeds.extend(current.chain().take(1).map(|frame| (0, Lead::Frame(frame))));
        for (variable, frame) in assigned(machine) {
            seeds.extend(frame.chain().take(1).map(|frame| (0, Lead::Frame(frame))));
            seeds.extend(variable.value(machine).map(|it| (0, Lead::Binding(variable, it))));
        }
        let globals = self.globals.iter().rev().filter(|it| !self.named_only.contains(&it.value));
        let globals: Vec<Lead> = globals.map(|it| Lead::Binding(it.variable, it.value)).collect();
        let roots = current.chain().map(Lead::Frame).chain(globals.iter().copied());
        let touched = mutated(machine).chain(operands(machine)).filter(|&it| self.is_drawable(it));
        seeds.extend(self.ways_to(touched.collect(), roots).into_iter().map(|lead| (2, lead)));
        for (back, &frame) in (0..).zip(self.without_middles(active).iter().rev()) {
            let is_outermost = active.first() == Some(&frame);
            seeds.push((if is_outermost { 7 } else { 2 + 3 * back }, Lead::Frame(frame)));
        }
        let finished = self.without_middles(finished);
        seeds.extend(
            (0..).zip(finished.iter().rev()).map(|(back, &it)| (3 + back / 8, Lead::Frame(it))),
        );
        let named = self.globals_named();
        for (age, &lead) in (0..).zip(&globals) {
            seeds.push((if named.contains(&lead.thing()) { 4 } else { 9 + age / 2 }, lead));
        }
        seeds
    }

    /// Leaves out the middle of each long run of frames of one procedure.
    fn without_middles(&self, frames: &[Environment]) -> Vec<Environment> {
        let procedure = |frame: &Environment| self.scopes.call_of(*frame).map(|it| it.scope());
        let ends = |run: &[Environment]| match run.len().checked_sub(ENDS_OF_RUN) {
            Some(last) if last > ENDS_OF_RUN + 1 && self.options.budget.is_some() => {
                [&run[..ENDS_OF_RUN], &run[last..]].concat()
            }
            _ => run.to_vec(),
        };
        frames.chunk_by(|a, b| procedure(a) == procedure(b)).flat_map(ends).collect()
    }

    /// The globals in the redex, in the nearest pending expressions and in the outermost one.
    fn globals_named(&self) -> FxHashSet<Thing> {
        let (machine, tree) = (self.machine, self.machine.expander.tree());
        let pending = machine.frames().map(|pending| pending.frame.node);
        let places = machine.place().map(|(node, _)| node).into_iter();
        let mut waiting: Vec<NodeId> = places.chain(pending.take(NEAREST_PENDING)).collect();
        let mut named = FxHashSet::default();
        while let Some(node) = waiting.pop() {
            if let Expression::Global(global) = tree[node].expression {
                named.insert(Thing::Binding(Variable::Global(tree[global].name)));
            } else if !tree[node].library {
                waiting.extend(tree[node].expression.children());
            }
        }
        named
    }

    /// The objects, each after what leads to it from a root. A list is crossed in one stride.
    fn ways_to(&self, objects: Vec<Value>, roots: impl Iterator<Item = Lead>) -> Vec<Lead> {
        let mut waiting: VecDeque<(Lead, Option<Lead>)> = roots.map(|it| (it, None)).collect();
        let mut missing: FxHashSet<Thing> = objects.iter().map(|&it| Thing::Object(it)).collect();
        let mut before: FxHashMap<Thing, Option<Lead>> = FxHashMap::default();
        while let Some((lead, from)) = waiting.pop_front()
            && !missing.is_empty()
            && before.len() < MOST_SEARCHED
        {
            if before.contains_key(&lead.thing()) {
                continue;
            }
            before.insert(lead.thing(), from);
            missing.remove(&lead.thing());
            self.follow(lead, MOST_SEARCHED, &mut |_, next| {
                let is_midway =
                    matches!((lead, next), (Lead::Object(_, 1..), Lead::Object(_, 1..)));
                waiting.push_back((next, if is_midway { from } else { Some(lead) }));
            });
        }
        let way_to = |object| {
            let back = |lead: &Lead| *before.get(&lead.thing())?;
            let way: Vec<Lead> =
                std::iter::successors(Some(Lead::Object(object, 0)), back).collect();
            way.into_iter().rev()
        };
        objects.into_iter().flat_map(way_to).collect()
    }

    /// At most `most` things, nearest first.
    pub fn nearest(&self, seeds: Vec<(u32, Lead)>, most: usize) -> Vec<Thing> {
        let longest = match self.options.budget {
            None => most,
            Some(_) if self.options.show.is_empty() => LONGEST_RUN,
            Some(_) => 2 * LONGEST_RUN,
        };
        let mut open: BinaryHeap<_> =
            seeds.iter().zip(0..).map(|(it, n)| Reverse((it.0, n))).collect();
        let mut leads: Vec<Lead> = seeds.into_iter().map(|(_, lead)| lead).collect();
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(Reverse((distance, index))) = open.pop().filter(|_| found.len() < most) {
            let lead: Lead = leads[index];
            if seen.insert(lead.thing()) {
                found.push(lead.thing());
                self.follow(lead, longest, &mut |more, next| {
                    open.push(Reverse((distance + more, leads.len())));
                    leads.push(next);
                });
            }
        }
        found
    }

    /// Tells of each thing that one leads to, and how far away it is.
    fn follow(&self, lead: Lead, longest: usize, tell: &mut dyn FnMut(u32, Lead)) {
        let mut object = |distance: u32, value: Value, place: usize| {
            let value = resolve(value);
            if value.is(Kind::Frame) {
                tell(distance, Lead::Frame(Environment(value)));
            } else if self.is_drawable(value) {
                tell(distance + 3 * u32::from(value.is_procedure()), Lead::Object(value, place));
            }
        };
        match lead {
            Lead::Code(_) => {}
            Lead::Binding(_, value) => object(2, value, 0),
            Lead::Frame(frame) => {
                object(1, frame.parent().0, 0);
                for (row, it) in (0..).zip(bindings(self.machine, frame)) {
                    let distance = row / 4 + if it.value.is_procedure() { 2 } else { 0 };
                    tell(distance, Lead::Binding(it.variable, it.value));
                }
            }
            Lead::Object(value, _) if let Some(closure) = Closure::of(value) => {
                object(1, closure.environment.0, 0);
                tell(2, Lead::Code(closure.code));
            }
            Lead::Object(value, _) if let Some(row) = self.row(value, longest) => {
                (0..).zip(row.fields).for_each(|(nth, (_, field))| object(2 + nth / 2, field, 0));
            }
            Lead::Object(link, place) => {
                halves(link).into_iter().for_each(|(car, _)| object(3, car, 0));
                let place = place + usize::from(halves(link).is_some());
                match successor(link) {
                    Some(next) if place == longest => {
                        let pairs: Vec<_> =
                            links(next).filter(|&it| halves(it).is_some()).collect();
                        let end = pairs.last().filter(|_| pairs.len() > 2);
                        object(1, end.copied().unwrap_or(next), place + 1);
                    }
                    Some(next) if place <= longest + 3 => object(1, next, place),
                    Some(_) => {}
                    None => (delayed(self.machine, link).into_iter())
                        .filter(|&(code, _)| !self.machine.expander.tree()[code].library)
                        .for_each(|(_, environment)| object(3, environment.0, 0)),
                }
            }
        }
    }
}

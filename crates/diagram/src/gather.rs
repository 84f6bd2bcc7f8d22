//! Choosing the frames of a diagram, and filling in their bindings.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_machine::{Closure, Control, Environment, Machine};
use substep_runtime::{Kind, Symbol, Value};
use substep_stepper::scopes::{CallScopes, current_environment, is_library};
use substep_stepper::{Variable, shorten, variable_name};

use super::DiagramOptions;
use super::figure::{Content, Field, Figure, Frame, GLOBAL, Id, Role, Shape};

/// Of a deep stack, only so many of the outermost and of the innermost frames are drawn.
const OUTERMOST: usize = 3;
const INNERMOST: usize = 4;
/// Past this many frames, those that only procedures and promises hold are left out.
const MOST_FRAMES: usize = 32;
const LONGEST_CHAIN: usize = 12;
const MOST_BINDINGS: usize = 40;
const MOST_OPERANDS: usize = 6;
/// With more top-level procedures than this, they are only named.
const MOST_TOP_PROCEDURES: usize = 4;
const LONGEST_NAME: usize = 32;
const NOTE_WIDTH: usize = 64;

pub(super) struct Gatherer<'a> {
    pub machine: &'a Machine,
    pub figure: Figure,
    /// The objects that have been given an item.
    pub drawn: FxHashMap<Value, Id>,
    /// The top-level procedures that are only named.
    pub folded: FxHashSet<Value>,
    scopes: CallScopes<'a>,
    /// By serial number.
    frames: FxHashMap<u32, Id>,
    /// The frames whose bindings are still to be filled in.
    unfilled: VecDeque<(Id, Environment)>,
    /// What the frames that are found from now on are.
    role: Role,
}

pub(super) fn gather(machine: &Machine, options: DiagramOptions) -> Figure {
    let (figure, drawn, folded, frames, unfilled) = Default::default();
    let scopes = CallScopes::of(machine.expander.tree());
    let mut gatherer =
        Gatherer { machine, figure, drawn, folded, scopes, frames, unfilled, role: Role::Live };
    gatherer.global_frame(options.all_procedures);
    gatherer.active_frames();
    gatherer.fill_frames();
    gatherer.operands();
    gatherer.fill_frames();
    if machine.place().is_some() {
        let current = gatherer.frame(current_environment(machine));
        gatherer.frame_mut(current).role = Role::Current;
    }
    gatherer.role = Role::Dead;
    options.dead_frames.iter().for_each(|&frame| _ = gatherer.frame(frame));
    gatherer.fill_frames();
    gatherer.figure
}

impl Gatherer<'_> {
    fn add_frame(&mut self, name: &str, remark: String, parent: Option<Id>, role: Role) -> Id {
        let (notes, bindings) = Default::default();
        let frame = Frame { name: name.to_owned(), remark, notes, bindings, parent, role };
        let id = self.figure.add(name.to_owned(), None, Shape::Frame(frame));
        if id != GLOBAL {
            self.figure.items[parent.unwrap_or(GLOBAL)].beneath.push(id);
        }
        id
    }

    fn frame_mut(&mut self, id: Id) -> &mut Frame {
        let Shape::Frame(frame) = &mut self.figure.items[id].shape else {
            unreachable!("the id came from add_frame")
        };
        frame
    }

    /// Whether an environment is drawn, or there is still room for it.
    pub fn has_room_for(&self, environment: Environment) -> bool {
        self.frames.len() < MOST_FRAMES
            || environment.chain().take(1).all(|frame| self.frames.contains_key(&frame.stamp()))
    }

    /// The item of an environment's first frame. It is added, with those around it, if it is new.
    pub fn frame(&mut self, environment: Environment) -> Id {
        let known = |frame: Environment| self.frames.get(&frame.stamp()).copied();
        let mut new: Vec<_> = environment.chain().take_while(|&it| known(it).is_none()).collect();
        let mut parent = environment.chain().nth(new.len()).and_then(known).unwrap_or(GLOBAL);
        if new.len() > LONGEST_CHAIN + 1 {
            let remark = format!("{} more frames", new.len() - LONGEST_CHAIN);
            parent = self.add_frame("…", remark, Some(parent), Role::Aside);
            new.truncate(LONGEST_CHAIN);
        }
        for frame in new.into_iter().rev() {
            let remark = match self.scopes.procedure(frame) {
                Some(lambda) if lambda.hidden => String::new(),
                Some(lambda) => shorten(lambda.name.map_or("lambda", Symbol::name), LONGEST_NAME),
                None => "let".to_owned(),
            };
            parent =
                self.add_frame(&format!("E{}", frame.stamp()), remark, Some(parent), self.role);
            self.figure.items[parent].object = Some(frame.0);
            self.frames.insert(frame.stamp(), parent);
            self.unfilled.push_back((parent, frame));
        }
        parent
    }

    fn global_frame(&mut self, all_procedures: bool) {
        let (machine, tree) = (self.machine, self.machine.expander.tree());
        self.add_frame("global", String::new(), None, Role::Live);
        let mut bindings: Vec<(Symbol, Variable, Value)> = (machine.expander.user_globals())
            .filter(|&(_, global)| !machine.is_built_in(global))
            .map(|(name, global)| (name, Variable::Global(name), tree[global].slot.get()))
            .filter(|&(.., value)| value != Value::UNASSIGNED)
            .collect();
        let is_plain_procedure = |name: Symbol, value: Value| match Closure::of(value) {
            Some(it) => it.environment == Environment::GLOBAL && it.lambda(tree).name == Some(name),
            None => false,
        };
        let count = bindings.iter().filter(|it| is_plain_procedure(it.0, it.2)).count();
        let folds = count > MOST_TOP_PROCEDURES && !all_procedures;
        let folded: Vec<_> = bindings
            .extract_if(.., |&mut (name, _, value)| {
                folds && is_plain_procedure(name, value) || is_record_machinery(value)
            })
            .collect();
        self.folded.extend(folded.iter().map(|&(.., value)| value));
        self.frame_mut(GLOBAL).notes = name_lines(folded.iter().map(|(name, ..)| name.name()));
        self.bind(GLOBAL, &bindings);
    }

    /// The frames of the expressions that are under way, outermost first.
    fn active_frames(&mut self) {
        let (machine, tree) = (self.machine, self.machine.expander.tree());
        let waiting = machine.frames().map(|pending| pending.frame.environment);
        let all = machine.place().map(|(_, environment)| environment).into_iter().chain(waiting);
        let (mut inner, mut outer, mut left_out) = (Vec::new(), VecDeque::new(), 0);
        for environment in all.filter(|&it| it != Environment::GLOBAL && !is_library(tree, it)) {
            if inner.contains(&environment) || outer.contains(&environment) {
                continue;
            } else if inner.len() < INNERMOST {
                inner.push(environment);
            } else {
                outer.push_front(environment);
            }
            if outer.len() > OUTERMOST + 1 {
                outer.pop_back();
                left_out += 1;
            }
        }
        // A single frame takes no more room than the note that it is missing.
        outer.truncate(OUTERMOST + usize::from(left_out == 0));
        outer.into_iter().for_each(|environment| _ = self.frame(environment));
        if left_out > 0 {
            self.add_frame("…", format!("{} more", left_out + 1), None, Role::Aside);
        }
        inner.into_iter().rev().for_each(|environment| _ = self.frame(environment));
    }

    fn fill_frames(&mut self) {
        let tree = self.machine.expander.tree();
        while let Some((id, frame)) = self.unfilled.pop_front() {
            let bindings = (0..tree[frame.scope()].variables.len() as u32).map(|index| {
                let name = variable_name(self.machine, frame, index);
                (name, Variable::Local { frame: frame.stamp(), index }, frame.get(index))
            });
            // As in the book, a name is not in its frame until its definition has run.
            self.bind(id, &bindings.filter(|it| it.2 != Value::UNASSIGNED).collect::<Vec<_>>());
        }
    }

    fn bind(&mut self, frame: Id, bindings: &[(Symbol, Variable, Value)]) {
        // The newest are the likeliest to matter.
        let left_out = bindings.len().saturating_sub(MOST_BINDINGS);
        if left_out > 0 {
            self.frame_mut(frame).notes.push(format!("… {left_out} earlier bindings"));
        }
        for &(name, variable, value) in &bindings[left_out..] {
            self.figure.variables.push(variable);
            self.add_binding(frame, name.name(), value, Some(self.figure.variables.len() - 1));
        }
    }

    fn add_binding(&mut self, frame: Id, name: &str, value: Value, variable: Option<usize>) {
        let key = format!("{}.{name}", self.figure.items[frame].key);
        let content = match self.content(value, frame, key, 0) {
            Content::EmptyList => Content::Text("()".to_owned()),
            other => other,
        };
        let name = shorten(name, LONGEST_NAME);
        self.frame_mut(frame).bindings.push(Field { name, content, variable });
    }

    /// The value of the form, and objects that only unfinished expressions hold.
    fn operands(&mut self) {
        let machine = self.machine;
        let result = match machine.control() {
            Control::Return(value) => Some(value),
            _ => None,
        };
        let is_final = machine.place().is_none();
        let waiting = machine.frames().take(INNERMOST).flat_map(|pending| pending.values);
        let operands = machine.application().iter().chain(waiting).map(|&it| ("operand", it));
        let mut aside = None;
        for (name, value) in result.map(|value| ("value", value)).into_iter().chain(operands) {
            if self.is_drawable(value) && (is_final || !self.drawn.contains_key(&value)) {
                let frame = *aside.get_or_insert_with(|| {
                    self.add_frame("", "in no variable".to_owned(), None, Role::Aside)
                });
                if is_final {
                    self.frame_mut(frame).remark = "the last form".to_owned();
                }
                if self.frame_mut(frame).bindings.len() < MOST_OPERANDS {
                    self.add_binding(frame, name, value, None);
                }
            }
        }
    }
}

/// What `define-record-type` defines has no code or environment to show.
fn is_record_machinery(value: Value) -> bool {
    value.is(Kind::RecordType) || value.is(Kind::RecordProcedure)
}

/// The names of what is not drawn, as a short paragraph.
fn name_lines<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> Vec<String> {
    let more = names.len().checked_sub(MOST_BINDINGS).filter(|&more| more > 0);
    let words = names.take(MOST_BINDINGS).map(|name| shorten(name, LONGEST_NAME));
    let mut lines: Vec<String> = Vec::new();
    for word in words.chain(more.map(|more| format!("… {more} more"))) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < NOTE_WIDTH => *line += &format!(" {word}"),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(format!("not drawn: {word}")),
        }
    }
    lines
}

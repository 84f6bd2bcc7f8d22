//! Making a figure of the chosen things: the frames, and their bindings.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::NodeId;
use substep_machine::Environment;
use substep_runtime::{Symbol, Value};
use substep_stepper::scopes::current_environment;
use substep_stepper::variable::find_frame;
use substep_stepper::{Variable, shorten};

use crate::Subject;
use crate::figure::{Content, Field, Figure, Frame, Id, ROOT, Role, Shape};
use crate::label::{LONGEST_NAME, frame_name};
use crate::objects::{Binding, bindings};
use crate::rank::{self, Lead, Ranking, Thing};

/// A chain of frames may have one for so many pixels of the budget's height, or else 200.
const PIXELS_FOR_A_FRAME: u32 = 130;
const SMALL_FRAME: usize = 4;
const MOST_OPERANDS: usize = 4;
/// So many things come into view when the reader opens a box.
const OPENED_AT_ONCE: usize = 14;
const NOTE_WIDTH: usize = 40;
const NOTE_LINES: usize = 2;

pub(crate) struct Gatherer<'a> {
    pub subject: Subject<'a>,
    pub figure: Figure,
    /// The objects that have been given an item.
    pub drawn: FxHashMap<Value, Id>,
    /// The code that has, each with the first procedure that had it.
    pub codes: FxHashMap<NodeId, (Id, Value)>,
    ranking: &'a Ranking,
    /// So many of the ranked things are chosen, and so are those that the reader has opened.
    count: usize,
    opened: FxHashSet<Thing>,
    /// By serial number.
    frames: FxHashMap<u32, Id>,
    /// The frames whose bindings are still to be filled in.
    unfilled: VecDeque<(Id, Environment)>,
    /// What the frames that are found from now on are.
    role: Role,
}

pub(crate) fn gather(subject: Subject, ranking: &Ranking, count: usize) -> Figure {
    let fresh = || {
        let (figure, drawn, codes, opened, frames, unfilled) = Default::default();
        let role = Role::Live;
        Gatherer { subject, figure, drawn, codes, ranking, count, opened, frames, unfilled, role }
    };
    if !subject.options.show.is_empty()
        && let Some(figure) = fresh().without_frames()
    {
        return figure;
    }
    fresh().with_frames()
}

impl Gatherer<'_> {
    /// Only the variables that are asked for, unless they lead to something with an environment.
    fn without_frames(mut self) -> Option<Figure> {
        self.figure.add("names".to_owned(), None, Shape::Sheet);
        for &(name, variable) in self.subject.options.show {
            let id = self.figure.add(name.to_string(), None, Shape::Sheet);
            self.figure.items[ROOT].beneath.push(id);
            let value = variable.value(self.subject.machine).unwrap_or(Value::UNASSIGNED);
            let field = self.field(id, name.name(), value);
            let item = &mut self.figure.items[id];
            (item.shape, item.beside) = (Shape::Name(field), item.beneath.pop());
        }
        (self.frames.is_empty() && !self.figure.points_to(ROOT)).then_some(self.figure)
    }

    fn with_frames(mut self) -> Figure {
        let (machine, ranking) = (self.subject.machine, self.ranking);
        self.add_frame("global", String::new(), None, Role::Live);
        self.unfilled.push_back((ROOT, Environment::GLOBAL));
        self.run_of_frames(&ranking.active);
        let shown = self.subject.options.show.iter().filter_map(|&(_, variable)| match variable {
            Variable::Local { frame, .. } => find_frame(machine, frame),
            Variable::Global(_) => None,
        });
        let changed = rank::assigned(machine).map(|(_, frame)| frame);
        let is_whole = self.subject.options.show.is_empty();
        shown.chain(changed.filter(|_| is_whole)).for_each(|frame| _ = self.frame(frame));
        self.fill_frames();
        if is_whole {
            self.operands();
            self.fill_frames();
        }
        let current = current_environment(machine);
        let id = current.chain().next().map_or(Some(&ROOT), |it| self.frames.get(&it.stamp()));
        if let Some(&id) = id.filter(|_| machine.place().is_some()) {
            self.frame_mut(id).role = Role::Current;
        }
        self.role = Role::Finished;
        self.run_of_frames(&ranking.finished);
        self.fill_frames();
        self.figure
    }

    pub fn is_chosen(&self, thing: Thing) -> bool {
        self.ranking.is_among_first(self.count, thing) || self.opened.contains(&thing)
    }

    /// Whether to draw a thing that has this key. If the reader has opened it, the things nearest
    /// to it are chosen too.
    pub fn is_open(&mut self, thing: Thing, lead: Lead, key: &str) -> bool {
        let options = self.subject.options;
        if options.opened.iter().any(|it| it == key) {
            self.opened.extend(self.subject.nearest(vec![(0, lead)], OPENED_AT_ONCE));
        }
        self.is_chosen(thing) && options.closed.iter().all(|it| it != key)
    }

    fn add_frame(&mut self, name: &str, remark: String, parent: Option<Id>, role: Role) -> Id {
        let frame = Frame { name: name.to_owned(), remark, parent, role, ..Frame::default() };
        let id = self.figure.add(name.to_owned(), None, Shape::Frame(frame));
        if id != ROOT {
            self.figure.items[parent.unwrap_or(ROOT)].beneath.push(id);
        }
        id
    }

    fn frame_mut(&mut self, id: Id) -> &mut Frame {
        let Shape::Frame(frame) = &mut self.figure.items[id].shape else {
            unreachable!("the id came from add_frame")
        };
        frame
    }

    /// Draws those of the frames that are chosen, and a box for each stretch of the others.
    fn run_of_frames(&mut self, frames: &[Environment]) {
        let is_chosen: Vec<bool> =
            frames.iter().map(|it| self.is_chosen(Thing::Frame(it.stamp()))).collect();
        let mut rest = frames;
        for length in is_chosen.chunk_by(|a, b| a == b).map(<[bool]>::len) {
            let stretch;
            (stretch, rest) = rest.split_at(length);
            if is_chosen[frames.len() - rest.len() - 1] {
                stretch.iter().for_each(|&frame| _ = self.frame(frame));
                continue;
            }
            let key = format!("…E{}", stretch[0].stamp());
            let is_opened = self.subject.options.opened.contains(&key);
            let (first, folded) = stretch.split_at(if is_opened { length.min(4) } else { 0 });
            for &frame in first {
                self.opened.extend(self.subject.nearest(vec![(0, Lead::Frame(frame))], 4));
                self.frame(frame);
            }
            if is_opened {
                self.run_of_frames(folded);
            } else {
                self.fold_frames(folded, key);
            }
        }
    }

    fn fold_frames(&mut self, frames: &[Environment], key: String) {
        let Subject { machine, scopes, .. } = self.subject;
        let name = |frame: &Environment| {
            scopes.procedure(machine.expander.tree(), scopes.call_of(*frame)?)?.name
        };
        let is_alike = frames.iter().take(1000).all(|frame| name(frame) == name(&frames[0]));
        let of = name(&frames[0]).filter(|_| is_alike).map(|name| format!(" of {name}"));
        let remark = format!("{} more{}", frames.len(), of.unwrap_or_default());
        let id = self.add_frame("…", remark, None, Role::Aside);
        self.frame_mut(id).serial = frames[0].stamp();
        self.frame_mut(id).opener = Some(key);
    }

    /// The item of an environment's first frame. It is added, with those around it, if it is new.
    pub fn frame(&mut self, environment: Environment) -> Id {
        let known = |frame: Environment| self.frames.get(&frame.stamp()).copied();
        let mut new: Vec<_> = environment.chain().take_while(|&it| known(it).is_none()).collect();
        let mut parent = environment.chain().nth(new.len()).and_then(known).unwrap_or(ROOT);
        let budget = self.subject.options.budget;
        let longest = budget.map_or(200, |it| (it.height / PIXELS_FOR_A_FRAME).max(3)) as usize;
        if new.len() > longest + 1 {
            let remark = format!("{} more frames", new.len() - longest);
            parent = self.add_frame("…", remark, Some(parent), Role::Aside);
            new.truncate(longest);
        }
        for frame in new.into_iter().rev() {
            let remark = self.subject.origin(frame);
            parent = self.add_frame(&frame_name(frame), remark, Some(parent), self.role);
            self.frame_mut(parent).serial = frame.stamp();
            self.figure.items[parent].object = Some(frame.0);
            self.frames.insert(frame.stamp(), parent);
            self.unfilled.push_back((parent, frame));
        }
        parent
    }

    fn fill_frames(&mut self) {
        while let Some((id, frame)) = self.unfilled.pop_front() {
            let mut all = if id == ROOT {
                self.subject.globals.to_vec()
            } else {
                bindings(self.subject.machine, frame)
            };
            let (key, options) = (self.figure.items[id].key.clone(), self.subject.options);
            let is_opened = options.opened.contains(&key);
            let is_closed = options.closed.contains(&key);
            // In a small frame, a number or the like takes no more room than its name would.
            let is_small = all.len() <= SMALL_FRAME && id != ROOT;
            let is_shown = |it: &mut Binding| {
                let is_free = is_small && !self.subject.is_drawable(it.value);
                !is_closed && (is_opened || is_free || self.is_chosen(Thing::Binding(it.variable)))
            };
            let shown: Vec<Binding> = all.extract_if(.., is_shown).collect();
            let mut fields: Vec<Field> = shown.iter().map(|it| self.binding(id, it)).collect();
            if id == ROOT {
                // As in the book. The oldest then leads furthest left, and no pointers cross.
                fields.reverse();
            }
            let is_noted = id != ROOT || options.show.is_empty();
            let notes = not_drawn(all.iter().map(|it| it.name).filter(|_| is_noted).collect());
            self.figure.items[id].closer = (!fields.is_empty()).then(|| key.clone());
            let frame = self.frame_mut(id);
            frame.opener = (!notes.is_empty()).then_some(key);
            (frame.bindings, frame.notes) = (fields, notes);
        }
    }

    fn binding(&mut self, frame: Id, binding: &Binding) -> Field {
        let is_changed = rank::assigned(self.subject.machine).any(|it| it.0 == binding.variable);
        Field {
            is_changed: is_changed && !self.subject.options.is_at_end,
            ..self.field(frame, binding.name.name(), binding.value)
        }
    }

    fn field(&mut self, holder: Id, name: &str, value: Value) -> Field {
        let key = format!("{}.{name}", self.figure.items[holder].key);
        let content = match self.content(value, holder, key, 0) {
            Content::EmptyList => Content::Text("()".to_owned()),
            other => other,
        };
        Field::new(
            if name.len() > LONGEST_NAME { shorten(name, LONGEST_NAME) } else { name.to_owned() },
            content,
        )
    }

    /// The value of the form, and the chosen objects that only unfinished expressions lead to.
    fn operands(&mut self) {
        let is_final = self.subject.machine.place().is_none();
        let mut aside = None;
        for value in rank::operands(self.subject.machine) {
            if self.is_chosen(Thing::Object(value))
                && (is_final || !self.drawn.contains_key(&value))
            {
                let remark = if is_final { "the last form" } else { "in hand" };
                let frame = *aside.get_or_insert_with(|| {
                    self.add_frame("", remark.to_owned(), None, Role::Aside)
                });
                self.frame_mut(frame).serial = u32::MAX;
                if self.frame_mut(frame).bindings.len() < MOST_OPERANDS {
                    let field =
                        self.field(frame, if is_final { "value" } else { "operand" }, value);
                    self.frame_mut(frame).bindings.push(field);
                }
            }
        }
    }
}

/// The names of the bindings that are left out, as a short paragraph.
fn not_drawn(names: Vec<Symbol>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (index, name) in names.iter().map(|it| it.name()).enumerate() {
        let name = &name[..name.floor_char_boundary(2 * LONGEST_NAME)];
        let is_full = lines.len() == NOTE_LINES;
        match lines.last_mut() {
            Some(line) if line.len() + name.len() < NOTE_WIDTH => *line += &format!(" {name}"),
            Some(line) if is_full => {
                *line += &format!(" and {} more", names.len() - index);
                break;
            }
            Some(_) => lines.push(format!("  {name}")),
            None => lines.push(format!("… {name}")),
        }
    }
    lines
}

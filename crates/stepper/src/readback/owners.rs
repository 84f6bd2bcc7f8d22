//! Which variable each piece of data belongs to.
//!
//! A structure is written under the name of its *owner*, and a part of it is named by its path from
//! there. So its text is the same whoever else points into it. The owner is the oldest variable that
//! leads to it: a global, or else a variable of a procedure that a global leads to, or else a
//! variable of the stack. The first two kinds seldom change, and are kept from step to step.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::GlobalId;
use substep_machine::{Closure, Control, Environment, Pending, Place};
use substep_runtime::condition::exception_type;
use substep_runtime::layout::promise::{CONTENT, FORCED, STATE};
use substep_runtime::layout::record;
use substep_runtime::{Kind, Symbol, Types, Value, promise};

use super::{Detail, Scene};

/// Data whose text is longer than this goes by name, if a constant holds it.
pub const LARGE_DATA: usize = 60;
/// So do those of its parts that are longer than this.
pub const LARGE_PART: usize = 36;
/// An elided read-back looks at so many objects of one structure, of the globals and of the stack.
const MOST_IN_STRUCTURE: usize = 300;
const MOST_OF_GLOBALS: usize = 3000;
const MOST_OF_STACK: usize = 600;

/// What the stepper saw when a top-level form defined a global. The state cannot tell it later.
#[derive(Clone, Copy, Default)]
pub struct Provenance {
    pub form: usize,
    /// Whether its value belonged to an older variable.
    pub is_borrowed: bool,
}

pub type Provenances = FxHashMap<GlobalId, Provenance>;

/// Where an object is in the structure that it belongs to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Location {
    pub owner: Place,
    /// What the owner holds.
    pub root: Value,
    /// The container that leads here, and which of its fields does.
    pub parent: Option<(Value, usize)>,
}

#[derive(Default)]
pub struct Layer {
    locations: FxHashMap<Value, Location>,
    /// The suffix of each local owner, and the names and suffixes that those take.
    suffixes: FxHashMap<Place, u32>,
    names: FxHashSet<(Symbol, u32)>,
    /// The frames and the unowned objects that have been visited.
    seen: FxHashSet<Value>,
    /// The oldest global that holds each object, or the oldest that is never assigned.
    holders: FxHashMap<Value, GlobalId>,
}

#[derive(Default)]
pub struct Owners {
    globals: Rc<Layer>,
    /// The stack owns nothing if the program cannot tell data from a copy.
    stack: Option<Box<Layer>>,
}

impl Owners {
    /// `frames` are those of the stack that are to be shown.
    pub fn new<'a>(
        scene: &Scene,
        globals: Rc<Layer>,
        frames: impl Iterator<Item = Pending<'a>>,
    ) -> Owners {
        if !(scene.names_parts() && scene.facts.has_identities) {
            return Owners { globals, stack: None };
        }
        let (mut search, machine) = (Search::new(scene, &globals, MOST_OF_STACK), scene.machine);
        for Pending { frame, values } in frames {
            search.work_list.push(frame.environment.0);
            search.work_list.extend(values);
        }
        search.work_list.extend(machine.place().map(|(_, environment)| environment.0));
        search.work_list.extend(machine.application());
        if let Control::Return(value) = machine.control() {
            search.work_list.push(value);
        }
        search.claim_for_frames();
        let stack = Some(Box::new(search.layer));
        Owners { globals, stack }
    }

    pub fn location(&self, value: Value) -> Option<Location> {
        let on_stack = || self.stack.as_ref()?.locations.get(&value);
        self.globals.locations.get(&value).or_else(on_stack).copied()
    }

    /// What tells a local owner from the others of its name.
    pub fn suffix(&self, owner: Place) -> Option<u32> {
        let on_stack = || self.stack.as_ref()?.suffixes.get(&owner);
        self.globals.suffixes.get(&owner).or_else(on_stack).copied()
    }

    pub fn holder(&self, value: Value) -> Option<GlobalId> {
        self.globals.holders.get(&value).copied()
    }

    /// The containers that lead from the root to an object, each with its field.
    pub fn path(&self, value: Value) -> Vec<(Value, usize)> {
        let mut path: Vec<_> = self.links(value).collect();
        path.reverse();
        path
    }

    /// The links of an object's path in reverse, from the object back to the root.
    pub fn links(&self, value: Value) -> impl Iterator<Item = (Value, usize)> {
        let parent = |value| self.location(value)?.parent;
        std::iter::successors(parent(value), move |link| parent(link.0))
    }
}

impl Layer {
    /// Finds what the globals own, leaving out the global `except`.
    pub fn of_globals(scene: &Scene, except: Option<GlobalId>) -> Layer {
        let (nothing, tree) = (Layer::default(), scene.tree());
        let mut search = Search::new(scene, &nothing, MOST_OF_GLOBALS);
        let value_of = |global: GlobalId| tree[global].slot.get();
        let provenance = |global| scene.provenances.get(&global).copied().unwrap_or_default();
        let is_assigned = |global: GlobalId| scene.analysis.is_assigned(tree[global].name);
        let mut globals = scene.memo.variables(scene).into_owned();
        globals.retain(|&global| value_of(global).is_pointer() && Some(global) != except);
        globals.retain(|&global| scene.is_user_defined(global));
        globals.sort_by_key(|&global| (provenance(global).form, global));
        let constants = globals.iter().filter(|&&global| !is_assigned(global));
        for &global in constants.clone().chain(&globals) {
            search.layer.holders.entry(value_of(global)).or_insert(global);
        }
        if !scene.names_parts() {
            return search.layer;
        }
        let may_own = |global: GlobalId| {
            scene.facts.has_identities
                || !is_assigned(global) && is_longer(value_of(global), LARGE_DATA)
        };
        // An object that was new when its variable was defined belongs to that variable, even if an
        // older one has since been made to point to it.
        for &global in constants.filter(|&&it| !provenance(it).is_borrowed && may_own(it)) {
            search.locate_root(Place::Global(global), value_of(global));
        }
        for &global in globals.iter().filter(|&&global| may_own(global)) {
            search.claim(Place::Global(global), value_of(global));
        }
        search.claim_for_frames();
        search.layer
    }

    pub fn contains(&self, value: Value) -> bool {
        self.locations.contains_key(&value)
    }
}

struct Search<'a> {
    scene: &'a Scene<'a>,
    older: &'a Layer,
    layer: Layer,
    /// The work list of values that may lead to frames, whose variables have yet to claim their
    /// data.
    work_list: Vec<Value>,
    /// How many more objects may be looked at, in all and in one structure.
    room: usize,
    room_in_structure: usize,
}

impl<'a> Search<'a> {
    fn new(scene: &'a Scene<'a>, older: &'a Layer, room: usize) -> Search<'a> {
        let (room, room_in_structure) = match scene.detail {
            Detail::Elided => (room, MOST_IN_STRUCTURE),
            Detail::Full => (usize::MAX, usize::MAX),
        };
        Search {
            scene,
            older,
            layer: Layer::default(),
            work_list: Vec::new(),
            room,
            room_in_structure,
        }
    }

    fn is_located(&self, value: Value) -> bool {
        self.older.contains(value) || self.layer.contains(value)
    }

    fn locate_root(&mut self, owner: Place, root: Value) {
        if (is_container(root) || root.is(Kind::HashTable)) && !self.is_located(root) {
            self.layer.locations.insert(root, Location { owner, root, parent: None });
        }
    }

    /// Makes a variable the owner of all the unowned objects that it reaches, by breadth-first
    /// search so that paths are shortest. Returns whether it owns anything.
    fn claim(&mut self, owner: Place, root: Value) -> bool {
        let root = canonical(root);
        self.note_captured(root);
        self.locate_root(owner, root);
        if self.layer.locations.get(&root) != Some(&Location { owner, root, parent: None }) {
            return false;
        }
        let (mut found, mut next) = (vec![root], 0);
        let room = self.room.min(self.room_in_structure);
        while let Some(&container) = found.get(next) {
            next += 1;
            for (field, part) in fields(container).enumerate().take(room) {
                if found.len() > room || !part.is_pointer() || self.is_located(part) {
                    continue;
                }
                self.note_captured(part);
                if is_container(part) || self.is_leaf(part) {
                    let parent = Some((container, field));
                    self.layer.locations.insert(part, Location { owner, root, parent });
                    found.push(part);
                }
            }
        }
        self.room = self.room.saturating_sub(found.len());
        true
    }

    /// Whether an object that has no fields goes by its path.
    fn is_leaf(&self, value: Value) -> bool {
        let is_nameless = |closure: Closure| {
            closure.lambda(self.scene.tree()).name.is_none()
                && ![self.older, &self.layer].iter().any(|it| it.holders.contains_key(&value))
        };
        match value.as_object().map(|object| object.kind()) {
            Some(Kind::String) => self.scene.has_identity(Types::STRING),
            Some(Kind::Bytevector) => self.scene.has_identity(Types::BYTEVECTOR),
            _ => {
                self.scene.has_identity(Types::PROCEDURE)
                    && Closure::of(value).is_some_and(is_nameless)
            }
        }
    }

    fn note_captured(&mut self, value: Value) {
        self.work_list.extend(captured_by(value).map(|environment| environment.0));
    }

    /// The frames that can be reached from the work list through unowned objects, oldest first.
    fn frames(&mut self) -> Vec<Environment> {
        let (mut frames, mut next) = (Vec::new(), 0);
        while let Some(&value) =
            self.work_list.get(next).filter(|_| self.layer.seen.len() < self.room)
        {
            next += 1;
            let is_known = || self.is_located(value) || self.older.seen.contains(&value);
            if !value.is_pointer() || is_known() || !self.layer.seen.insert(value) {
                continue;
            }
            if let Some(frame) = value.as_kind(Kind::Frame) {
                frames.push(Environment(value));
                self.work_list.extend(frame.fields());
            }
            self.note_captured(value);
            self.work_list.extend(fields(value).take(self.room_in_structure));
        }
        let is_library = |frame: &Environment| self.scene.tree()[frame.scope()].library;
        frames.sort_by_key(|frame| if is_library(frame) { u32::MAX } else { frame.stamp() });
        frames
    }

    fn claim_for_frames(&mut self) {
        let (tree, mut unnumbered) = (self.scene.tree(), Vec::new());
        for frame in self.frames() {
            let scope = &tree[frame.scope()];
            for variable in scope.variables.iter().map(|&variable| &tree[variable]) {
                let (owner, value) =
                    (Place::Local(frame, variable.index), frame.get(variable.index));
                // The library's other variables hold things that the program should never see.
                let may_own = value.is_pointer() && (!scope.library || rest_of(value).is_some());
                if may_own && self.claim(owner, value) && self.scene.can_tell_from_copy(value) {
                    match frame.suffix(tree) {
                        Some(suffix) => self.number(owner, variable.name, suffix),
                        None => unnumbered.push((owner, variable.name)),
                    }
                }
            }
        }
        // The machine gives a suffix to each frame that may outlive its call. The other frames die
        // in the reverse order of their creation, so each can take the least suffix that no older
        // one has, and that stays the same from step to step.
        let mut floors: FxHashMap<Symbol, u32> = FxHashMap::default();
        for (owner, name) in unnumbered {
            let suffix = floors.entry(name).or_insert_with(|| self.scene.reserves(name).into());
            while [self.older, &self.layer].iter().any(|it| it.names.contains(&(name, *suffix))) {
                *suffix += 1;
            }
            self.number(owner, name, *suffix);
        }
    }

    fn number(&mut self, owner: Place, name: Symbol, suffix: u32) {
        self.layer.suffixes.insert(owner, suffix);
        self.layer.names.insert((name, suffix));
    }
}

/// The environment that a procedure or an unforced promise holds.
fn captured_by(value: Value) -> Option<Environment> {
    let thunk = value.as_kind(Kind::Promise).map(|it| it.get(CONTENT));
    Closure::of(thunk.unwrap_or(value)).map(|closure| closure.environment)
}

/// The object that stands for a value. That is another one only for a merged promise.
pub fn canonical(value: Value) -> Value {
    value.as_kind(Kind::Promise).map_or(value, |it| promise::representative(it).into())
}

/// The promise of a stream's pair.
pub fn rest_of(value: Value) -> Option<Value> {
    Some(value.as_pair()?.cdr()).filter(|rest| rest.is(Kind::Promise)).map(canonical)
}

/// The value of a promise that has been forced.
pub fn forced(value: Value) -> Option<Value> {
    let promise = value.as_kind(Kind::Promise)?;
    (promise.get(STATE) == FORCED).then(|| promise.get(CONTENT))
}

fn is_container(value: Value) -> bool {
    use Kind::{Box, MutablePair, Promise, Record, Vector};
    let kind = value.as_object().map(|object| object.kind());
    value.is_pair() || matches!(kind, Some(Vector | Record | Box | Promise | MutablePair))
}

/// What a path can go on to from an object.
fn fields(value: Value) -> impl Iterator<Item = Value> {
    let pair = value.as_pair().into_iter().flat_map(|pair| [pair.car(), pair.cdr()]);
    let row = value.as_object().into_iter().flat_map(move |object| {
        let first = match object.kind() {
            Kind::Vector | Kind::Box | Kind::MutablePair => 0,
            Kind::Record => record::FIELDS,
            _ => object.len(),
        };
        // No procedure of a struct's own leads to the message that it has as an exception.
        let is_message = move |index| index == first && exception_type(value).is_some();
        (first..object.len())
            .map(move |index| if is_message(index) { Value::FALSE } else { object.get(index) })
    });
    pair.chain(row).chain(forced(value)).map(canonical)
}

/// Whether the text of some data would be longer than so many characters.
pub fn is_longer(data: Value, most: usize) -> bool {
    let (mut waiting, mut length) = (vec![data], 0);
    while let Some(value) = waiting.pop().filter(|_| length <= most) {
        length += match value.as_object().map(|object| (object.kind(), object.len())) {
            _ if let Some(pair) = value.as_pair() => 1 + usize::from(pair.car().is_pair()),
            _ if let Some(name) = value.as_symbol() => name.name().len(),
            _ if let Some(n) = value.as_fixnum() => n.unsigned_abs().max(1).ilog10() as usize + 1,
            _ if value.is_null() => 0,
            Some((Kind::Vector | Kind::Record | Kind::String, size)) => size + 2,
            _ => 4,
        };
        waiting.extend(fields(value).take(most));
    }
    is_container(data) && length > most
}

//! What one read-back leaves for the next, so that a step costs what it shows.
//!
//! All of it is forgotten between top-level forms.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, Ref, RefCell, RefMut};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use substep_expander::Spelling;
use substep_expander::tree::{GlobalId, NodeId};
use substep_machine::{Frame, Machine};
use substep_pretty::Surround;
use substep_runtime::{Symbol, Value};

use super::owners::Layer;
use super::purity::Purity;
use super::{Definition, Detail, Scene};

/// A top-level procedure whose text stays the same throughout the form, whatever else changes.
pub struct CachedProcedure {
    pub global: GlobalId,
    pub definition: Definition,
    /// The user's globals that its text names.
    pub globals: Vec<GlobalId>,
    /// All the top-level names in it.
    pub names: Vec<Symbol>,
}

/// A pending frame whose text stays the same for as long as it waits.
pub struct CachedFrame {
    pub frame: Frame,
    pub values: SmallVec<[Value; 3]>,
    /// The count of collections when it was cached. The next collection makes `frame` and `values`
    /// stale.
    pub collections: u64,
    pub detail: Detail,
    /// Whether a global can be defined where it stands, and in its hole.
    pub top_level: (bool, bool),
    /// The frame before it in its run.
    pub outer: Option<Rc<CachedFrame>>,
    /// If the run starts at the outermost frame, the words that a stack stores it as.
    pub stack: Option<Vec<Value>>,
    /// The text of the run, as far as this frame.
    pub surround: Surround,
    /// The cached procedures that the run names.
    pub procedures: SmallVec<[GlobalId; 4]>,
    /// All the top-level names in the run.
    pub names: SmallVec<[Symbol; 8]>,
}

/// A global, the code of the procedure that it holds, and how much of that is wanted.
type ProcedureKey = (GlobalId, NodeId, Detail);

/// Frames are kept by their depth, in this many places.
const FRAME_PLACES: usize = 256;

#[derive(Default)]
pub struct CachedFrames(Vec<Option<Rc<CachedFrame>>>);

impl CachedFrames {
    /// The latest frame that was kept at this depth, or at one that shares its place.
    pub fn get(&self, depth: usize) -> Option<&Rc<CachedFrame>> {
        self.0.get(depth % FRAME_PLACES)?.as_ref()
    }
}

#[derive(Default)]
pub(crate) struct Memo {
    /// The state after a step, by its number on the machine.
    pub latest: RefCell<Option<(u64, super::Snapshot)>>,
    frames: RefCell<CachedFrames>,
    procedures: RefCell<FxHashMap<ProcedureKey, Option<Rc<CachedProcedure>>>>,
    /// The counts of changes and effects when the library last had no state to put back.
    no_preamble: Cell<Option<(u64, u64)>>,
    variables: OnceCell<Vec<GlobalId>>,
    /// What the globals own, and the moment at which that was worked out.
    globals: RefCell<Option<(Moment, Rc<Layer>)>>,
    /// What is known about purity, with the count of collections when that was found out.
    purity: RefCell<(u64, Purity)>,
    literals: RefCell<Literals>,
    spellings: RefCell<FxHashMap<Symbol, Option<Spelling>>>,
}

/// While this stays the same, objects stay where they are and lead to the same others.
#[derive(PartialEq)]
struct Moment {
    collections: u64,
    relinkings: u64,
    detail: Detail,
}

/// The objects that the program has quoted.
#[derive(Default)]
pub(crate) struct Literals {
    objects: FxHashSet<Value>,
    /// The counts of collections and of nodes when they were listed. If either changes, the list
    /// is out of date.
    listed_at: (u64, usize),
}

impl Literals {
    pub fn contains(&mut self, machine: &Machine, value: Value) -> bool {
        let collections = machine.runtime.heap.statistics().collections;
        let now = (collections, machine.expander.tree().nodes.len());
        if self.listed_at != now {
            *self = Literals { objects: machine.literals(), listed_at: now };
        }
        self.objects.contains(&value)
    }
}

impl Memo {
    pub fn cached(&self, scene: &Scene, global: GlobalId) -> Option<Rc<CachedProcedure>> {
        let closure = scene.plain_procedure(global).filter(|_| scene.may_cache_procedures())?;
        let key = (global, closure.code, scene.detail);
        if let Some(known) = self.procedures.borrow().get(&key) {
            return known.clone();
        }
        let cached = super::read_back_procedure(scene, global).map(Rc::new);
        self.procedures.borrow_mut().insert(key, cached.clone());
        cached
    }

    pub fn frames(&self) -> Ref<'_, CachedFrames> {
        self.frames.borrow()
    }

    pub fn cache_frame(&self, depth: usize, frame: Rc<CachedFrame>) {
        let (frames, place) = (&mut self.frames.borrow_mut().0, depth % FRAME_PLACES);
        if frames.len() <= place {
            frames.resize(place + 1, None);
        }
        frames[place] = Some(frame);
    }

    /// The user's globals, except those that always hold a procedure of the same name. Such a
    /// procedure's global is found from its name.
    pub fn variables(&self, scene: &Scene) -> Cow<'_, [GlobalId]> {
        let list = || {
            let is_variable = |&(name, global): &(Symbol, GlobalId)| {
                scene.analysis.is_assigned(name)
                    || scene.analysis.last_definition(name) == Some(scene.form)
                    || scene.plain_procedure(global).is_none()
            };
            let globals = scene.machine.expander.user_globals();
            globals.filter(is_variable).map(|(_, global)| global).collect()
        };
        match scene.analysis.evaluates || scene.may_define_midway() {
            true => Cow::Owned(list()),
            false => Cow::Borrowed(self.variables.get_or_init(list)),
        }
    }

    pub fn has_no_preamble(&self, scene: &Scene) -> bool {
        self.no_preamble.get() == Some((scene.machine.changes().count, scene.machine.effects()))
    }

    pub fn note_preamble(&self, scene: &Scene, preamble: &Range<usize>) {
        let now = (scene.machine.changes().count, scene.machine.effects());
        self.no_preamble.set(preamble.is_empty().then_some(now));
    }

    pub fn globals(&self, scene: &Scene) -> Rc<Layer> {
        let now = Moment {
            collections: scene.heap().statistics().collections,
            relinkings: scene.machine.changes().relinkings,
            detail: scene.detail,
        };
        let mut kept = self.globals.borrow_mut();
        kept.take_if(|(then, _)| *then != now);
        kept.get_or_insert_with(|| (now, Rc::new(Layer::of_globals(scene, None)))).1.clone()
    }

    pub fn spelling(
        &self,
        built_in: Symbol,
        find: impl FnOnce() -> Option<Spelling>,
    ) -> Option<Spelling> {
        *self.spellings.borrow_mut().entry(built_in).or_insert_with(find)
    }

    pub fn is_literal(&self, scene: &Scene, value: Value) -> bool {
        self.literals.borrow_mut().contains(scene.machine, value)
    }

    pub fn purity(&self, scene: &Scene) -> RefMut<'_, Purity> {
        let (mut kept, now) = (self.purity.borrow_mut(), scene.heap().statistics().collections);
        if kept.0 != now {
            *kept = (now, Purity::default());
        }
        RefMut::map(kept, |(_, purity)| purity)
    }
}

//! What one read-back leaves for the next, so that a step costs what it shows.
//!
//! All of it is forgotten between top-level forms.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::{Symbol, Value};
use substep_syntax::Spelling;
use substep_syntax::tree::{GlobalId, NodeId};

use super::owners::Layer;
use super::purity::Purity;
use super::{Definition, Detail, Scene};

/// A top-level procedure whose text stays the same throughout the form, whatever else changes.
pub struct Steady {
    pub definition: Definition,
    /// The user's globals that its text names.
    pub globals: Vec<GlobalId>,
    /// All the top-level names in it.
    pub names: Vec<Symbol>,
}

#[derive(Default)]
pub(crate) struct Memo {
    procedures: RefCell<FxHashMap<(GlobalId, NodeId, Detail), Option<Rc<Steady>>>>,
    /// What the globals own, and when they did.
    globals: RefCell<Option<(Moment, Rc<Layer>)>>,
    /// With the count of collections that it is good for.
    purity: RefCell<(u64, Purity)>,
    /// What the program has quoted, with the counts of collections and nodes that it is good for.
    literals: RefCell<((u64, usize), FxHashSet<Value>)>,
    spellings: RefCell<FxHashMap<Symbol, Option<Spelling>>>,
}

/// While this stays the same, objects stay where they are and lead to the same others.
#[derive(PartialEq)]
struct Moment {
    collections: u64,
    relinkings: u64,
    detail: Detail,
}

impl Memo {
    pub fn steady(&self, scene: &Scene, global: GlobalId) -> Option<Rc<Steady>> {
        let closure = scene.plain_procedure(global).filter(|_| scene.has_steady_procedures())?;
        let key = (global, closure.code, scene.detail);
        if let Some(known) = self.procedures.borrow().get(&key) {
            return known.clone();
        }
        let steady = super::read_back_procedure(scene, global).map(Rc::new);
        self.procedures.borrow_mut().insert(key, steady.clone());
        steady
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
        let now = (scene.heap().statistics().collections, scene.tree().nodes.len());
        let mut kept = self.literals.borrow_mut();
        if kept.0 != now {
            *kept = (now, scene.machine.literals());
        }
        kept.1.contains(&value)
    }

    pub fn purity(&self, scene: &Scene) -> RefMut<'_, Purity> {
        let (mut kept, now) = (self.purity.borrow_mut(), scene.heap().statistics().collections);
        if kept.0 != now {
            *kept = (now, Purity::default());
        }
        RefMut::map(kept, |(_, purity)| purity)
    }
}

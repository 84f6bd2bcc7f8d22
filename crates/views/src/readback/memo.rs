//! Most steps of a program without effects need the same definitions as the step before. They are
//! kept, so that such a step costs only its expression.

use std::cell::RefCell;

use substep_runtime::Kind;
use substep_syntax::tree::GlobalId;

use super::entity::{Graph, What};
use super::{Definition, Detail, Reach, Scene, Style};

/// What the definitions depend on, when the expression uses nothing but globals.
#[derive(PartialEq)]
pub struct Key {
    form: usize,
    detail: Detail,
    globals: Vec<GlobalId>,
}

impl Key {
    /// `graph` holds just the expression so far.
    pub fn of(scene: &Scene, graph: &Graph, reach: Reach) -> Option<Key> {
        let is_steady = reach == Reach::Expression
            && scene.style == Style::Subst
            && graph.preamble.is_empty()
            && !scene.survey.has_effects
            && !scene.survey.evaluates;
        let global = |id| match graph[id].what {
            What::Global(global) => Some(global),
            _ => None,
        };
        let globals = is_steady.then(|| graph.ids().map(global).collect::<Option<_>>())??;
        Some(Key { form: scene.form, detail: scene.detail, globals })
    }
}

#[derive(Default)]
pub(crate) struct Memo(RefCell<Option<(Key, Vec<Definition>)>>);

impl Memo {
    pub fn recall(&self, key: &Key) -> Option<Vec<Definition>> {
        let kept = self.0.borrow();
        kept.as_ref().filter(|(own, _)| own == key).map(|(_, definitions)| definitions.clone())
    }

    /// Keeps the definitions if nothing in them can change during this form, and their names owe
    /// nothing to the expression.
    pub fn keep(&self, scene: &Scene, key: Key, graph: &Graph, definitions: &[Definition]) {
        let is_fixed = |id| match graph[id].what {
            What::Global(_) | What::Macro(_) => true,
            What::Object(value) if graph[id].lifted => {
                value.is(Kind::Closure) && graph[id].home.is_some()
            }
            What::Object(_) => !graph[id].has_identity,
            _ => false,
        };
        if graph.ids().all(is_fixed)
            && graph.unfaithful.is_none()
            && graph.displaced.is_empty()
            && !scene.may_define_midway()
        {
            self.0.replace(Some((key, definitions.to_vec())));
        }
    }
}

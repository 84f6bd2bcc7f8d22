//! Putting definitions in order, and cutting the cycles that allow no order.

use substep_pretty::{EntityId, Token, When};
use substep_runtime::layout::record;

use super::draft::{Constraint, Constraints};
use super::entity::{Age, Container, Graph, Role, What};
use super::placement::Placement;
use super::{Scene, Style};

/// A field that is filled in after the definitions, to close a cycle.
pub struct Cut {
    pub container: EntityId,
    pub field: usize,
    pub value: Token,
    /// The container is reached from this lifted entity: by its path if it has one, and otherwise
    /// by this many `cdr`s.
    pub from: (EntityId, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Visit {
    New,
    /// On the search's stack, at this height.
    Open(usize),
    Done,
}

/// An entity on the search's stack.
#[derive(Clone, Copy)]
struct Open {
    id: EntityId,
    /// Its next token.
    next: usize,
    /// The height at which its chain of `cdr`s began.
    chain: usize,
}

/// Orders the entities by a depth-first search along the uses that are evaluated at once. A use
/// that leads back to an entity on the search's stack closes a cycle, and is cut.
pub fn order_and_cut(
    scene: &Scene,
    graph: &mut Graph,
    placement: &mut Placement,
    constraints: &mut Constraints,
) {
    let mut roots: Vec<EntityId> = graph.ids().collect();
    roots.sort_by_cached_key(|&id| (graph[id].is_inner(), precedence(scene, graph, id)));
    let visits = vec![Visit::New; roots.len()];
    let mut search = Search { scene, graph, placement, constraints, visits, stack: Vec::new() };
    for root in roots {
        if search.visits[root.0 as usize] == Visit::New {
            search.enter(root, 0);
            search.run();
        }
    }
}

/// Macros and redefined keywords change how text is read, so they come first.
fn precedence(scene: &Scene, graph: &Graph, id: EntityId) -> (bool, Age, u32) {
    let entity = &graph[graph.namesake(id)];
    let changes_syntax = match entity.what {
        What::Macro(_) | What::ImportedMacro(_) => true,
        What::Global(global) => {
            scene.machine.expander.is_standard_keyword(scene.tree()[global].name)
        }
        _ => false,
    };
    let age = match entity.age {
        Age::Frame(serial) if scene.style == Style::Letrec => Age::Frame(!serial),
        age => age,
    };
    (!changes_syntax, age, id.0)
}

struct Search<'a> {
    scene: &'a Scene<'a>,
    graph: &'a mut Graph,
    placement: &'a mut Placement,
    constraints: &'a mut Constraints,
    visits: Vec<Visit>,
    stack: Vec<Open>,
}

impl Search<'_> {
    fn enter(&mut self, id: EntityId, chain: usize) {
        self.visits[id.0 as usize] = Visit::Open(self.stack.len());
        self.stack.push(Open { id, next: self.graph[id].tokens.start, chain });
    }

    fn run(&mut self) {
        while let Some(top) = self.stack.last_mut() {
            let Open { id, next: at, chain } = *top;
            top.next += 1;
            if at == self.graph[id].tokens.end {
                self.visits[id.0 as usize] = Visit::Done;
                self.placement.order.push(id);
                self.stack.pop();
                continue;
            }
            let Some((used, When::Now)) = self.graph.tokens[at].used() else { continue };
            if self.placement.cut_at.contains_key(&at) {
                continue;
            }
            let field = at - self.graph[id].tokens.start;
            let is_on_path = self.is_on_path(id, field, used);
            let location = self.graph[used].location.filter(|_| self.graph[used].is_inner());
            let cyclic = location.map(|location| Constraint::CyclicPaths(location.root));
            match (self.visits[used.0 as usize], cyclic) {
                // Paths must work before any cycle is closed, so only other links may be cut.
                (Visit::Open(_), Some(cyclic)) if is_on_path => self.constraints.add(cyclic),
                (_, Some(cyclic)) if !is_on_path && self.constraints.contains(cyclic) => {
                    self.cut(0)
                }
                (Visit::Open(height), _) => self.cut_above(height),
                (Visit::New, _) => {
                    let is_pair = self.graph[id].role == Role::Container(Container::Pair);
                    self.enter(used, if is_pair && field == 1 { chain } else { self.stack.len() });
                }
                (Visit::Done, _) => {}
            }
        }
    }

    fn is_on_path(&self, id: EntityId, field: usize, part: EntityId) -> bool {
        let parent = self.graph[part].location.and_then(|location| location.parent);
        let field = field.wrapping_sub(self.first_field(id));
        parent.is_some() && parent == self.graph[id].what.object().map(|it| (it, field))
    }

    /// A record's first token is its constructor.
    fn first_field(&self, id: EntityId) -> usize {
        usize::from(self.graph[id].role == Role::Container(Container::Record))
    }

    /// Whether a statement could fill in the field that the search has come to. Racket's own pairs
    /// and most fields of its structures cannot be changed.
    fn can_be_cut(&self, open: &Open) -> bool {
        let entity = &self.graph[open.id];
        match (entity.role, entity.what.object().and_then(|value| value.as_object())) {
            (Role::Container(Container::Pair), _) => !self.scene.is_racket(),
            (Role::Container(Container::Record), Some(object)) if self.scene.is_racket() => {
                let field = (open.next - entity.tokens.start).wrapping_sub(2);
                self.graph.modifiers.contains_key(&(object.get(record::TYPE), field))
            }
            (role, _) => matches!(role, Role::Container(_)),
        }
    }

    /// Cuts the cycle that leads back to this height, at its last link that can be changed.
    fn cut_above(&mut self, height: usize) {
        let Some(above) = self.stack[height..].iter().rposition(|open| self.can_be_cut(open))
        else {
            self.graph[self.stack[height].id].lifted = true;
            self.graph.mark_unfaithful("an object that cannot be changed contains itself");
            return;
        };
        let target = &mut self.graph[self.stack[height].id];
        target.lifted |= !target.is_inner();
        for abandoned in self.stack.drain(height + above + 1..) {
            self.visits[abandoned.id.0 as usize] = Visit::New;
        }
        self.cut(height);
    }

    /// Cuts the field that the search has just come to. `height` is that of a lifted entity.
    fn cut(&mut self, height: usize) {
        let Some(&Open { id: container, next, chain }) = self.stack.last() else { return };
        if self.scene.is_racket() && !self.can_be_cut(&Open { id: container, next, chain }) {
            self.graph.mark_unfaithful("a cycle passes through too many shared parts");
        }
        let (at, entity) = (next - 1, &self.graph[container]);
        let field = at - entity.tokens.start;
        let from = match entity.root {
            Some(root) => (root, 0),
            None if chain <= height => (self.stack[height].id, self.stack.len() - 1 - height),
            None => (container, 0),
        };
        match (entity.role, entity.what.object().and_then(|value| value.as_object())) {
            // `(delay name)` closes the cycle, and has no effect to repeat.
            (Role::Container(Container::ForcedPromise), _) => {
                if let Token::Use(target, when) = &mut self.graph.tokens[at] {
                    *when = When::Delayed;
                    let target = *target;
                    self.graph[target].lifted = true;
                }
                return;
            }
            (Role::Container(Container::Record), Some(object)) => {
                let of_type = object.get(record::TYPE);
                if !self.graph.modifiers.contains_key(&(of_type, field - 1)) {
                    self.constraints.add(Constraint::Modifiers(of_type));
                }
            }
            _ => {}
        }
        self.graph[from.0].lifted = true;
        self.placement.cut_at.insert(at, self.placement.cuts.len());
        self.placement.cuts.push(Cut { container, field, value: self.graph.tokens[at], from });
    }
}

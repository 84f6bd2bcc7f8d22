//! The first pass: a text for the stack, and one for everything that it reaches.
//!
//! A text never contains another entity's text, only a token that uses it. Entities are written
//! one at a time from a work list, so nothing here recurses on the depth of data or of the stack.

mod bindings;
mod cached;
mod calls;
mod code;
mod contents;
mod context;
mod control;
mod dynamic;
mod library;
mod mini;
mod objects;
mod parameters;
mod processes;
mod quasi;
mod racket;
mod records;
mod source;
mod stack;
mod streams;
mod structs;
mod structures;
mod template;
mod testing;
mod variables;
mod variants;
mod waiting;

pub(crate) use stack::{OUTERMOST_SHOWN, shown_frames};

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::{Global, GlobalId, NodeId, Owner, Tree, VariableId};
use substep_machine::Environment;
use substep_pretty::{BinderId, EntityId, Token, When, sugar_definition, symbol};
use substep_runtime::{Symbol, Value};

use super::entity::{Age, Entity, Graph, Role, What};
use super::owners::Owners;
use super::{Detail, Scene, Style};
use cached::CacheUse;

/// Past this many entities, an elided read-back shows no more data.
const MOST_ENTITIES_SHOWN: usize = 1500;

/// A requirement that a draft discovered too late to meet. The state is then drafted again with the
/// requirement known from the start, until no new ones appear.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// A variable that has no value yet is needed outside the body that defines it.
    Lift(Environment, u32),
    /// A continuation leads back into these winds.
    Prompt(Value),
    /// Under dynamic scope, a continuation is the outermost frames of the stack, this many.
    Capture(usize),
    /// The first of these handlers is running, or a process of this group is inside
    /// `without-interrupts`.
    Busy(Value),
    /// A promise that is being forced can be reached, so its value must be remembered.
    Remember(Value),
    /// A macro has taken a keyword's name, so macro uses cannot be shown as written.
    Expand,
    /// A cycle must be closed through a record of this type.
    Modifiers(Value),
    /// The structure with this root has cycles that its paths run along.
    CyclicPaths(Value),
    /// A procedure cannot just go by its name, so its text is not to be taken from the memo.
    Uncached(GlobalId),
    /// A constant part of a quasiquotation is needed elsewhere too.
    Unquote,
}

#[derive(Default)]
pub struct Constraints(FxHashSet<Constraint>);

impl Constraints {
    pub fn add(&mut self, constraint: Constraint) {
        self.0.insert(constraint);
    }

    pub fn contains(&self, constraint: Constraint) -> bool {
        self.0.contains(&constraint)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

struct Draft<'a> {
    scene: &'a Scene<'a>,
    tree: &'a Tree,
    constraints: &'a mut Constraints,
    graph: Graph,
    known: FxHashMap<What, EntityId>,
    binders: FxHashMap<(VariableId, Environment), BinderId>,
    owners: &'a Owners,
    cache_use: CacheUse,
    /// How many entities have been written.
    written: usize,
    /// Promises being forced that were taken to be out of the program's reach.
    forgotten: Vec<Value>,
    /// Promises being forced that were assumed to be reachable only through the pair of their
    /// stream.
    replaced: Vec<Value>,
    /// The objects that have been written as constant parts of quasiquotations.
    quoted: Vec<Value>,
    /// The pairs that hold the irritants of the error objects that have been written.
    irritants: Vec<Value>,
    /// The texts of the `Waiting` entities, which are written along with their stack.
    stretches: Vec<Vec<Token>>,
    shown: bool,
    place: Place,
}

/// Where in the text the next token goes.
#[derive(Default)]
struct Place {
    /// The entity being written, or `None` for a root.
    within: Option<EntityId>,
    when: When,
    /// Whether a global can be defined here.
    top_level: bool,
    /// The frames whose unfinished definitions are in scope here.
    open_frames: FxHashSet<Environment>,
    /// Whether this is a stretch of the stack that has been moved out of the expression.
    detached: bool,
    /// A definition that is to be written as a binding of `letrec`.
    bare_binding: Option<NodeId>,
    /// How many more library frames the last `guard` stands for.
    guard_frames: u8,
    /// Whether another process may run before the text here does.
    in_process: bool,
    /// Whether this is a quotation in the program's text.
    is_literal: bool,
    /// Whether this is a value that is the operator of a call.
    is_operator: bool,
    /// The environment of the innermost frame of the stack that has been written so far.
    environment: Environment,
}

pub fn draft(scene: &Scene, owners: &Owners, constraints: &mut Constraints) -> Graph {
    let mut draft = Draft::new(scene, owners, constraints);
    draft.graph.expression = draft.text(Draft::state);
    draft.place = Place::default();
    if draft.constraints.count() > 0 || !scene.memo.has_no_preamble(scene) {
        draft.graph.preamble = draft.text(Draft::preamble);
        scene.memo.note_preamble(scene, &draft.graph.preamble);
    }
    draft.changed_places();
    if scene.style == Style::Letrec && !draft.abridges_globals() {
        draft.all_globals();
    }
    draft.write_entities();
    if !draft.elides() && draft.names_eval() {
        draft.whole_top_level();
        draft.write_entities();
    }
    // Data that later forms can reach may be shared with what is shown, so it is drafted too. An
    // elided read-back that has paths can skip this, because `Owners` already records the sharing.
    if !draft.elides() || !scene.names_parts() {
        draft.shown = false;
        draft.later_forms();
        draft.write_entities();
    }
    draft.check_promises();
    draft.check_quasiquotations();
    if scene.language().is_some() {
        draft.check_names();
    }
    draft.check_irritants();
    draft.mark_changes();
    draft.graph
}

/// A top-level procedure's definition as the expression, and the globals that it names. `None` if
/// the rest of the state could change how it is written.
pub fn draft_procedure(
    scene: &Scene,
    owners: &Owners,
    constraints: &mut Constraints,
    global: GlobalId,
) -> Option<(Graph, Vec<GlobalId>)> {
    let (closure, Global { name, owner, .. }) =
        (scene.plain_procedure(global)?, &scene.tree()[global]);
    let mut draft = Draft::new(scene, owners, constraints);
    draft.cache_use.named = Some(Vec::new());
    draft.special_form("define", |draft| {
        draft.put(Token::Free(*name));
        draft.lambda(closure.lambda(draft.tree), closure.environment);
    });
    sugar_definition(&mut draft.graph.tokens, 0);
    draft.graph.expression = 0..draft.graph.tokens.len();
    draft.write_entities();
    let has_identities =
        draft.graph.entities.iter().any(|entity| entity.has_identity) || !draft.quoted.is_empty();
    let is_cacheable = *owner == Owner::User
        && !scene.analysis.is_assigned(*name)
        && !scene.machine.expander.is_standard_keyword(*name)
        && scene.machine.expander.user_global(*name) == Some(global)
        && (draft.elides() || !has_identities);
    is_cacheable.then(|| (draft.graph, draft.cache_use.named.unwrap_or_default()))
}

/// Code that has not begun, as the expression, with its variables by name.
pub fn draft_code(
    scene: &Scene,
    owners: &Owners,
    constraints: &mut Constraints,
    node: NodeId,
) -> Graph {
    let mut draft = Draft::new(scene, owners, constraints);
    draft.cache_use.named = Some(Vec::new());
    draft.graph.expression = draft.text(|draft| draft.expression(node, Environment::GLOBAL));
    draft.write_entities();
    draft.graph
}

impl<'a> Draft<'a> {
    fn new(
        scene: &'a Scene<'a>,
        owners: &'a Owners,
        constraints: &'a mut Constraints,
    ) -> Draft<'a> {
        Draft {
            scene,
            tree: scene.tree(),
            constraints,
            graph: Graph { tokens: Vec::with_capacity(64), ..Graph::default() },
            known: FxHashMap::default(),
            binders: FxHashMap::default(),
            owners,
            cache_use: CacheUse::default(),
            written: 0,
            forgotten: Vec::new(),
            replaced: Vec::new(),
            quoted: Vec::new(),
            irritants: Vec::new(),
            stretches: Vec::new(),
            shown: true,
            place: Place { top_level: true, ..Place::default() },
        }
    }
}

impl Draft<'_> {
    fn write_entities(&mut self) {
        while self.written < self.graph.entities.len() || self.follow_cached() {
            let id = EntityId(self.written as u32);
            self.written += 1;
            self.place = Place { within: Some(id), ..Place::default() };
            self.graph[id].tokens = self.text(|draft| draft.write_entity(id));
            self.graph[id].completion = self.text(|draft| draft.complete_entity(id));
            self.place = Place::default();
        }
    }

    fn write_entity(&mut self, id: EntityId) {
        let what = self.graph[id].what;
        match what {
            What::Global(global) => self.variable_value(id, self.tree[global].slot.get()),
            What::Local(frame, index) if self.varied_value(id, frame, index) => {}
            What::Local(frame, index) => self.variable_value(id, frame.get(index)),
            What::Object(value) | What::Copy(value) => self.write_object(id, value),
            What::Part(value) => self.write_part(id, value),
            What::Alias(_) => {}
            What::RememberRest => self.template(streams::REMEMBER_REST, &[]),
            What::Macro(name) => self.write_macro(name),
            What::ImportedMacro(imported) => self.write_imported_macro(id, imported),
            What::Abort(winds) => self.write_abort(id, winds),
            What::Captured(_) | What::Entered(_) => self.put(Token::word("#f")),
            What::Waiting(number) => self.graph.tokens.append(&mut self.stretches[number]),
            What::Marker => self.template("(list 'marker)", &[]),
            What::Compute(promise) => self.write_compute(promise),
            What::Remember(promise) => self.write_remember(promise),
            What::Invented(record_type, _) => self.value(record_type),
        }
    }

    /// Whether the text so far can run code that it does not show.
    fn names_eval(&self) -> bool {
        let evaluates = |token: &Token| match *token {
            Token::Free(name) | Token::BuiltIn(name, _) => {
                matches!(name.name(), "eval" | "load" | "environment-lookup")
            }
            _ => false,
        };
        self.scene.analysis.evaluates && self.graph.tokens.iter().any(evaluates)
    }

    /// The entity for something, which is put on the work list if it is new.
    fn entity(&mut self, what: What, role: Role) -> EntityId {
        let next = EntityId(self.graph.entities.len() as u32);
        let id = *self.known.entry(what).or_insert(next);
        if id == next {
            let parent = self.place.within.map(|parent| &self.graph[parent]);
            let container = parent.filter(|parent| matches!(parent.role, Role::Container(_)));
            self.graph.entities.push(Entity {
                age: container.map_or(Age::Unknown, |container| container.age),
                distance: container.map_or(0, |container| container.distance + 1),
                shown: self.shown,
                ..Entity::new(what, role)
            });
        }
        id
    }

    /// A use of one of the read-back's own helpers, which always gets a definition. Its preferred
    /// name is `name`.
    fn helper(&mut self, what: What, role: Role, name: &str) -> Token {
        let id = self.entity(what, role);
        self.graph[id].hint = Some(Symbol::new(name));
        self.use_of(id)
    }

    fn use_of(&mut self, id: EntityId) -> Token {
        self.graph[id].needed = true;
        Token::Use(id, self.place.when)
    }

    fn elides(&self) -> bool {
        self.scene.detail == Detail::Elided
    }

    fn is_over_budget(&self) -> bool {
        self.elides() && self.graph.entities.len() >= MOST_ENTITIES_SHOWN
    }

    fn mark_unfaithful(&mut self, reason: &str) {
        self.graph.mark_unfaithful(reason);
    }

    fn text(&mut self, write: impl FnOnce(&mut Self)) -> Range<usize> {
        let start = self.graph.tokens.len();
        write(self);
        start..self.graph.tokens.len()
    }

    fn put(&mut self, token: Token) {
        self.graph.tokens.push(token);
    }

    fn text_token(&mut self, text: String) -> Token {
        self.graph.texts.push(text);
        Token::Text(self.graph.texts.len() as u32 - 1)
    }

    fn put_text(&mut self, text: String) {
        let token = self.text_token(text);
        self.put(token);
    }

    fn list(&mut self, write: impl FnOnce(&mut Self)) {
        self.put(Token::Open);
        write(self);
        self.put(Token::Close);
    }

    fn special_form(&mut self, keyword: impl Into<&'static str>, write: impl FnOnce(&mut Self)) {
        self.list(|draft| {
            draft.put(Token::keyword(keyword));
            write(draft);
        });
    }

    fn call_built_in(&mut self, name: impl Into<&'static str>, write: impl FnOnce(&mut Self)) {
        self.list(|draft| {
            draft.put(Token::BuiltIn(symbol(name), draft.place.when));
            write(draft);
        });
    }

    /// Writes text that is evaluated no sooner, and no less often, than `when`.
    fn later(&mut self, when: When, write: impl FnOnce(&mut Self)) {
        let outer = self.place.when;
        self.place.when = outer.max(when);
        write(self);
        self.place.when = outer;
    }
}

//! The things in a state that may need a definition of their own.

use std::ops::{Index, IndexMut, Range};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use substep_expander::ImportedMacro;
use substep_expander::tree::GlobalId;
use substep_machine::{Environment, Place};
use substep_pretty::{BinderId, EntityId, Printer, Surround, Text, Token};
use substep_runtime::variant::Scoping;
use substep_runtime::{Symbol, Value};

use super::memo::{CachedFrame, CachedProcedure};
use super::owners::Location;
use super::{Definition, Reach, Scene};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum What {
    Global(GlobalId),
    /// A variable of a frame, by its index.
    Local(Environment, u32),
    Object(Value),
    /// An inner part of a structure, by its path.
    Part(Value),
    /// Data of a structure that is written again elsewhere, since a copy will do.
    Copy(Value),
    /// A second name for an entity, for use when its variable may hold something else.
    Alias(EntityId),
    Macro(Symbol),
    ImportedMacro(ImportedMacro),

    // The rest are helpers that the read-back adds, to express what the program has no names for.
    /// Abandons the current context, inside these winds, to call a thunk.
    Abort(Value),
    /// Tags a value as the read-back's own, for a converter or handler to let through.
    Marker,
    /// What a promise that is being forced calls, and what gives it its value.
    Compute(Value),
    Remember(Value),
    /// What gives any stream its rest.
    RememberRest,
    /// A flag that says whether the process of this group that was inside `without-interrupts` has
    /// resumed.
    Entered(Value),
    /// Under dynamic scope, the real continuation at this depth of the stack.
    Captured(usize),
    /// A procedure that puts a stretch of a deep stack around a thunk. They are numbered.
    Waiting(usize),
    /// A procedure that a record type lacks.
    Invented(Value, RecordOperation),
}

impl What {
    pub fn variable(place: Place) -> What {
        match place {
            Place::Global(global) => What::Global(global),
            Place::Local(frame, index) => What::Local(frame, index),
        }
    }

    /// The object that it spells out.
    pub fn object(self) -> Option<Value> {
        if let What::Object(value) | What::Copy(value) = self { Some(value) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum RecordOperation {
    Constructor,
    Predicate,
    Accessor(usize),
    Modifier(usize),
}

/// What an entity's tokens are.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// One token for its value, or none if it has no value yet.
    Variable,
    /// An expression that makes it.
    Expression,
    /// An operand that is passed unevaluated. If it is lifted, it is suspended.
    Operand,
    /// A token for each field.
    Container(Container),
    /// A whole definition that `letrec` could not make: a macro's or a record type's.
    Definition,
    /// A use of the record type whose definition defines it.
    Member,
    /// Uses of what its path needs, of which the first is the root of its structure.
    Part,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Container {
    Pair,
    MutablePair,
    Vector,
    Box,
    ForcedPromise,
    /// Its first token is its constructor.
    Record,
}

/// The priority of an entity among those that prefer the same name: the oldest gets it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Age {
    Global(GlobalId),
    /// It is, or was found in, a variable of the frame with this serial number.
    Frame(u32),
    Unknown,
}

pub struct Entity {
    pub what: What,
    pub role: Role,
    pub tokens: Range<usize>,
    /// Statements that fill it in, once everything has been defined.
    pub completion: Range<usize>,
    /// Its preferred name.
    pub hint: Option<Symbol>,
    pub age: Age,
    /// How many containers lie between it and code.
    pub distance: usize,
    /// Whether the program could tell it from a copy.
    pub has_identity: bool,
    /// Whether it gets a definition, rather than being written in place.
    pub lifted: bool,
    /// A variable that holds this object, and whose name it goes by.
    pub named_after: Option<EntityId>,
    /// Whether the text uses it. This is false for a variable that only lends its name to an
    /// object.
    pub needed: bool,
    /// Whether the expression reaches it; if not, only later forms do.
    pub shown: bool,
    /// Where it is in its structure, if it is spelled out there.
    pub location: Option<Location>,
    /// The entity that spells out the structure which it is part of.
    pub root: Option<EntityId>,
    pub alias: Option<EntityId>,
    /// Whether the latest step has changed it, or something that is written inside it.
    pub holds_change: bool,
}

impl Entity {
    pub fn new(what: What, role: Role) -> Entity {
        Entity {
            what,
            role,
            tokens: 0..0,
            completion: 0..0,
            hint: None,
            age: Age::Unknown,
            distance: 0,
            has_identity: false,
            lifted: what.object().is_none(),
            named_after: None,
            needed: false,
            shown: true,
            location: None,
            root: None,
            alias: None,
            holds_change: false,
        }
    }

    /// Whether it is written inside its structure, and is not the root. If such an entity is
    /// lifted, it is bound by a `let` in the structure's definition.
    pub fn is_inner(&self) -> bool {
        self.location.is_some_and(|location| location.parent.is_some())
    }
}

/// A state as a graph: some root texts, and the entities that they reach.
#[derive(Default)]
pub struct Graph {
    pub tokens: Vec<Token>,
    pub entities: Vec<Entity>,
    pub expression: Range<usize>,
    /// Statements to run between the definitions and the expression.
    pub preamble: Range<usize>,
    /// The preferred name of each binder.
    pub binders: Vec<Symbol>,
    /// Under dynamic scope, the binders that are not the program's, and so must stay lexical.
    pub private: Vec<BinderId>,
    pub texts: Vec<String>,
    /// Top-level names that macros' definitions rely on.
    pub mentioned: Vec<Symbol>,
    /// The procedures that read and set each field of each record type.
    pub accessors: FxHashMap<(Value, usize), EntityId>,
    pub modifiers: FxHashMap<(Value, usize), EntityId>,
    /// Globals that must give their names up to keywords.
    pub displaced: Vec<EntityId>,
    /// The procedures whose texts are kept in the memo, each with whether it is shown.
    pub cached: SmallVec<[(Rc<CachedProcedure>, bool); 2]>,
    /// The frames of the stack whose texts are kept there, as [`Token::Enter`] numbers them.
    pub frames: SmallVec<[Rc<CachedFrame>; 4]>,
    /// Promises to force before the expression, each with the root of its structure.
    pub forced: Vec<(EntityId, Value)>,
    /// Whether a promise is being forced, and the program could tell if its value were not
    /// memoised.
    pub remembers: bool,
    /// The first thing that the latest step has changed.
    pub changed: Option<EntityId>,
    pub unfaithful: Option<String>,
}

impl Graph {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = EntityId> + use<> {
        (0..self.entities.len() as u32).map(EntityId)
    }

    pub fn body(&self, id: EntityId) -> &[Token] {
        &self.tokens[self[id].tokens.clone()]
    }

    /// The entity whose name and age this one goes by.
    pub fn namesake(&self, id: EntityId) -> EntityId {
        self[id].named_after.unwrap_or(id)
    }

    /// Records why no program can express the state. The first reason given is the one kept.
    pub fn mark_unfaithful(&mut self, reason: &str) {
        self.unfaithful.get_or_insert_with(|| reason.to_owned());
    }

    /// The cached procedures' definitions, in the order in which the program first names them.
    pub fn procedures(&self, reach: Reach) -> Vec<Definition> {
        let wanted = self.cached.iter().filter(|(_, shown)| *shown || reach == Reach::Program);
        let mut definitions = Vec::with_capacity(self.cached.len());
        wanted.for_each(|(it, _)| definitions.push(it.definition.clone()));
        definitions.sort_unstable_by_key(Definition::global);
        definitions
    }

    /// What [`Token::Enter`] and [`Token::Leave`] refer to.
    #[inline]
    pub fn surrounds(&self) -> SmallVec<[&Surround; 4]> {
        self.frames.iter().map(|frame| &frame.surround).collect()
    }

    /// Prints tokens that may refer to the graph's binders and texts.
    pub fn print(&self, scene: &Scene, tokens: &[Token], surrounds: &[&Surround]) -> Text {
        let printer = Printer {
            runtime: &scene.machine.runtime,
            binders: &self.binders,
            texts: &self.texts,
            is_reserved: &|name| scene.analysis.uses(name),
            renames: scene.variant().scope == Scoping::Lexical,
        };
        printer.text_with(tokens, surrounds)
    }
}

impl Index<EntityId> for Graph {
    type Output = Entity;

    fn index(&self, id: EntityId) -> &Entity {
        &self.entities[id.0 as usize]
    }
}

impl IndexMut<EntityId> for Graph {
    fn index_mut(&mut self, id: EntityId) -> &mut Entity {
        &mut self.entities[id.0 as usize]
    }
}

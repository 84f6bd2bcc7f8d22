//! The last pass: choosing names so that nothing is captured, and printing.

mod definitions;

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::Owner;
use substep_machine::Place;
use substep_pretty::{EntityId, Text, Token};
use substep_runtime::{Kind, Symbol, Value, printer};

use super::assembly::Piece;
use super::entity::{Age, Entity, Graph, Role, What};
use super::module::requirement;
use super::owners::Owners;
use super::path::Path;
use super::snapshot::Nature;
use super::standard;
use super::{Definition, Names, Reach, Scene, Snapshot, Style};
use definitions::merge;

pub fn print(
    scene: &Scene,
    owners: &Owners,
    graph: &Graph,
    mut pieces: Vec<Piece>,
    epilogue: &[Piece],
    reach: Reach,
) -> Snapshot {
    let namer = Namer::new(scene, owners, graph, &pieces);
    pieces.retain(|piece| piece.shown || reach == Reach::Program);
    let mut definitions = namer.saved_built_ins(&pieces);
    let expression = pieces.pop().map(|piece| namer.text(&piece.tokens)).unwrap_or_default();
    let others = pieces.iter().map(|piece| namer.definition(piece));
    merge(graph.procedures(reach), others, &mut definitions);
    let epilogue = epilogue.iter().map(|piece| namer.text(&piece.tokens)).collect();
    Snapshot { epilogue, ..Snapshot::new(scene, graph, definitions, expression) }
}

struct Namer<'a> {
    scene: &'a Scene<'a>,
    owners: &'a Owners,
    graph: &'a Graph,
    /// Top-level names that are spoken for.
    taken: FxHashSet<Symbol>,
    /// The last suffix given to each name.
    suffixes: FxHashMap<Symbol, u32>,
    names: Vec<Option<Symbol>>,
    saved: FxHashMap<Symbol, Symbol>,
}

impl<'a> Namer<'a> {
    fn new(
        scene: &'a Scene<'a>,
        owners: &'a Owners,
        graph: &'a Graph,
        pieces: &[Piece],
    ) -> Namer<'a> {
        let names = vec![None; graph.entities.len()];
        let (taken, suffixes, saved) = Default::default();
        let mut namer = Namer { scene, owners, graph, taken, suffixes, names, saved };
        let tokens = || pieces.iter().flat_map(|piece| &piece.tokens);
        let mut named = Vec::new();
        let mut saved = Vec::new();
        for piece in pieces {
            for token in &piece.tokens {
                match *token {
                    Token::Name(id) if !namer.name_if_fixed(graph.namesake(id)) => {
                        named.push(graph.namesake(id))
                    }
                    Token::Saved(name) => saved.push(name),
                    _ => {}
                }
            }
        }
        for id in pieces.iter().filter_map(|piece| piece.subject) {
            namer.name_if_fixed(graph.namesake(id));
        }
        // A part's name is made from that of its root.
        let roots: Vec<_> = named.iter().filter_map(|&id| graph[id].root).collect();
        named.extend(
            roots.iter().map(|&id| graph.namesake(id)).filter(|&id| !namer.name_if_fixed(id)),
        );
        if named.is_empty() && saved.is_empty() {
            return namer;
        }
        namer.taken.extend(&graph.mentioned);
        namer.taken.extend(graph.frames.iter().flat_map(|frame| &frame.names));
        namer.taken.extend(graph.cached.iter().flat_map(|(it, _)| &it.names));
        namer.taken.extend(tokens().filter_map(|token| match *token {
            Token::Saved(name) => scene.spelling(name).is_none().then_some(name),
            other => other.top_level_name(),
        }));
        for name in saved {
            if !namer.saved.contains_key(&name) {
                let fresh = match scene.spelling(name).map(|spelling| spelling.name) {
                    Some(own) if namer.may_require(own) => own,
                    own => namer.fresh(own.unwrap_or(name)),
                };
                namer.taken.insert(fresh);
                namer.saved.insert(name, fresh);
            }
        }
        namer.name_by_age(named, &pieces.iter().filter_map(|piece| piece.subject).collect());
        namer
    }

    /// Later forms know the user's globals and macros by name, so those never change.
    fn name_if_fixed(&mut self, id: EntityId) -> bool {
        if self.names[id.0 as usize].is_some() {
            return true;
        }
        let (scene, entity) = (self.scene, &self.graph[id]);
        let is_numbered = scene.binds_all() && scene.names == Names::Frame;
        let name = match entity.what {
            What::Macro(name) => Some(name),
            What::ImportedMacro(imported) => entity
                .hint
                .filter(|&name| scene.machine.expander.imported_macro(name) == Some(imported)),
            What::Global(_) if self.graph.displaced.contains(&id) => None,
            What::Global(global) if scene.is_hidden_by_macro(global) => None,
            What::Global(_) if is_numbered && !entity.tokens.is_empty() => None,
            What::Global(global) if scene.tree()[global].owner == Owner::User => entity.hint,
            What::Global(global) => {
                let mut visible = scene.machine.expander.user_globals();
                visible.find(|&(_, imported)| imported == global).map(|(name, _)| name)
            }
            _ => None,
        };
        self.names[id.0 as usize] = name;
        self.taken.extend(name);
        name.is_some()
    }

    /// Names entities in order of priority. Variables with a permanent suffix choose first, and the
    /// parts of structures last. Among equals, the oldest chooses first.
    fn name_by_age(&mut self, mut named: Vec<EntityId>, defined: &FxHashSet<EntityId>) {
        let graph = self.graph;
        named.sort_by_cached_key(|&id| {
            let entity = &graph[id];
            let is_part = self.part(id).is_some();
            let lacks_suffix = (self.suffix(id).is_none(), self.owners_suffix(id).is_none());
            (is_part, lacks_suffix, entity.age, entity.role != Role::Variable, id)
        });
        named.dedup();
        let is_spelled_apart = |id| graph[id].is_inner() && defined.contains(&id);
        let mut frames: Vec<Age> = named.iter().map(|&id| graph[id].age).collect();
        frames.retain(|age| matches!(age, Age::Frame(_)));
        frames.sort();
        frames.dedup();
        // A part has one name, whether it is bound by a `let` or defined by its path.
        let mut parts: FxHashMap<(Value, bool), Symbol> = FxHashMap::default();
        for id in named {
            let name = match self.part(id) {
                Some((value, root)) => {
                    *parts.entry((value, is_spelled_apart(id))).or_insert_with(|| {
                        let name =
                            Path::name_of(self.scene, self.owners, value, self.name_of(root));
                        let is_free = self.is_free(name) && self.is_new(name);
                        self.claim(name, is_free.then_some(name))
                    })
                }
                None => self.name_whole(id, &frames),
            };
            self.names[id.0 as usize] = Some(name);
        }
    }

    /// `frames` are the ages of the frames that have something to name, in order.
    fn name_whole(&mut self, id: EntityId, frames: &[Age]) -> Symbol {
        let entity = &self.graph[id];
        let mut name = entity.hint.unwrap_or_else(|| Symbol::new(default_name(entity)));
        if !substep_pretty::is_interned(name) {
            name = Symbol::new(name.name());
        }
        let suffix = match (self.scene.names, entity.age) {
            (Names::Minimal, _) => self.suffix(id).or(self.owners_suffix(id)).unwrap_or(0),
            (Names::Frame, Age::Global(_)) => 1,
            (Names::Frame, age) => frames.binary_search(&age).map_or(0, |rank| rank as u32 + 2),
        };
        let wanted = substep_pretty::suffixed(name, suffix);
        let is_free = if suffix == 0 { self.is_free(wanted) } else { self.is_new(wanted) };
        self.claim(name, is_free.then_some(wanted))
    }

    /// Takes the name that is wanted, or else one that is made from `stem`.
    fn claim(&mut self, stem: Symbol, wanted: Option<Symbol>) -> Symbol {
        let name = wanted.unwrap_or_else(|| self.fresh(stem));
        self.taken.insert(name);
        name
    }

    /// The suffix that a variable has for life, if the machine gave it one.
    fn suffix(&self, id: EntityId) -> Option<u32> {
        let What::Local(frame, index) = self.graph[id].what else { return None };
        self.scene.machine.suffix_of(frame, index)
    }

    /// The suffix of a variable that owns data.
    fn owners_suffix(&self, id: EntityId) -> Option<u32> {
        let What::Local(frame, index) = self.graph[id].what else { return None };
        let suffix = self.owners.suffix(Place::Local(frame, index));
        suffix.filter(|_| self.scene.style == Style::Subst)
    }

    /// The object that goes by its path, and the root that the path starts from.
    fn part(&self, id: EntityId) -> Option<(Value, EntityId)> {
        let entity = &self.graph[id];
        match entity.what {
            What::Part(value) => Some((value, entity.root?)),
            What::Object(value) if entity.is_inner() => Some((value, entity.root?)),
            What::Alias(other) if matches!(self.graph[other].what, What::Part(_)) => {
                self.part(other)
            }
            _ => None,
        }
    }

    /// Whether a library's name can be required as it is.
    fn may_require(&self, name: Symbol) -> bool {
        !(self.taken.contains(&name)
            || self.scene.machine.expander.has_name(name)
            || self.scene.analysis.last_definition(name).is_some())
    }

    fn is_new(&self, name: Symbol) -> bool {
        !self.taken.contains(&name) && !self.scene.analysis.uses(name)
    }

    /// Whether defining a name at the top level would disturb nothing, now or later.
    fn is_free(&self, name: Symbol) -> bool {
        let Scene { analysis, form, .. } = *self.scene;
        !(self.taken.contains(&name)
            || self.scene.machine.expander.is_keyword(name)
            || standard::CONSTRUCTORS.contains(&name.name())
            || analysis.is_needed_after(name, form)
            || analysis.last_definition(name).is_some_and(|last| last >= form)
            || analysis.evaluates && analysis.uses(name)
            || analysis.uses(name)
                && self.scene.language().is_some()
                && self.scene.machine.expander.has_name(name)
            || self.scene.may_be_captured(name))
    }

    fn fresh(&mut self, name: Symbol) -> Symbol {
        let suffix = self.suffixes.entry(name).or_default();
        let is_taken = |name| self.taken.contains(&name) || self.scene.analysis.uses(name);
        let fresh = substep_pretty::fresh(name, suffix, is_taken);
        self.taken.insert(fresh);
        fresh
    }

    fn name_of(&self, id: EntityId) -> Symbol {
        let id = self.graph.namesake(id);
        self.names[id.0 as usize].unwrap_or_else(|| Symbol::new("…"))
    }

    /// The definitions that save built-ins and keywords, before the program's own replace them.
    fn saved_built_ins(&self, pieces: &[Piece]) -> Vec<Definition> {
        let mut seen = FxHashSet::default();
        let tokens =
            pieces.iter().filter(|_| !self.saved.is_empty()).flat_map(|piece| &piece.tokens);
        let saving = |token: &Token| {
            let Token::Saved(name) = *token else { return None };
            let is_keyword = self.scene.machine.expander.is_standard_keyword(name);
            let keyword = Token::keyword(if is_keyword { "define-syntax" } else { "define" });
            let dialect = self.scene.machine.runtime.settings.dialect;
            let tokens = match self.scene.spelling(name) {
                Some(spelling) => requirement(dialect, spelling, self.saved[&name]),
                None => vec![Token::Open, keyword, *token, Token::Free(name), Token::Close],
            };
            seen.insert(name).then(|| {
                Definition::new(self.saved[&name].name(), self.text(&tokens), Nature::SavedBuiltIn)
            })
        };
        tokens.filter_map(saving).collect()
    }

    fn text(&self, tokens: &[Token]) -> Text {
        let named = |&token: &Token| match token {
            Token::Name(id) => Token::Free(self.name_of(id)),
            Token::Placeholder(id) => {
                let symbol = Symbol::new(&format!("<{}>", self.name_of(id)));
                let dialect = self.scene.machine.runtime.settings.dialect;
                let quoted = format!("'{}", printer::symbol_text(symbol, dialect));
                Token::Word(Symbol::new(&quoted))
            }
            Token::Saved(name) => Token::Free(self.saved.get(&name).copied().unwrap_or(name)),
            other => other,
        };
        let is_unnamed = |token: &Token| {
            matches!(token, Token::Name(_) | Token::Placeholder(_) | Token::Saved(_))
        };
        let named: Cow<[Token]> = match tokens.iter().any(is_unnamed) {
            true => tokens.iter().map(named).collect(),
            false => tokens.into(),
        };
        self.graph.print(self.scene, &named, &self.graph.surrounds())
    }
}

fn default_name(entity: &Entity) -> &'static str {
    let Some(value) = entity.what.object() else { return "helper" };
    let Some(object) = value.as_object() else {
        return match value.as_pair() {
            Some(pair) if pair.cdr().is(Kind::Promise) => "stream",
            Some(pair) if pair.cdr().is_pair() || pair.cdr().is_null() => "items",
            Some(_) => "pair",
            None => "symbol",
        };
    };
    match object.kind() {
        Kind::Closure => "proc",
        Kind::Continuation => "k",
        Kind::Vector => "vec",
        Kind::String => "text",
        _ if value.is_number() => "number",
        Kind::Promise => "promise",
        Kind::Stream => "stream",
        Kind::MutablePair => "pair",
        Kind::Environment => "env",
        Kind::HashTable => "table",
        Kind::Port => "port",
        Kind::Record => "record",
        _ => "object",
    }
}

//! The last pass: choosing names so that nothing is captured, and printing.

use rustc_hash::{FxHashMap, FxHashSet};
use substep_machine::Control;
use substep_runtime::variant::Scoping;
use substep_runtime::{Kind, Symbol, Value};
use substep_syntax::tree::Owner;

use super::assembly::Piece;
use super::entity::{Age, Entity, Graph, Role, What};
use super::{Definition, Names, Reach, Scene, Snapshot};
use crate::Text;
use crate::print::token::{EntityId, Token};
use crate::print::{self, Printer};

pub fn print(
    scene: &Scene,
    graph: &Graph,
    mut pieces: Vec<Piece>,
    epilogue: &[Piece],
    reach: Reach,
) -> Snapshot {
    let namer = Namer::new(scene, graph, &pieces);
    pieces.retain(|piece| piece.shown || reach == Reach::Program);
    let mut definitions = namer.savings(&pieces);
    let expression = pieces.pop().map(|piece| namer.text(&piece.tokens)).unwrap_or_default();
    let mut texts_of: FxHashMap<EntityId, usize> = FxHashMap::default();
    for piece in pieces {
        let text = namer.text(&piece.tokens);
        // A statement is shown again whenever the definition that it completes is.
        let name = match piece.subject {
            Some(id) if !piece.is_statement => {
                texts_of.insert(id, definitions.len());
                namer.name_of(id).to_string()
            }
            subject => {
                let completed = subject.and_then(|id| texts_of.get(&id));
                let completed = completed.map(|&index| definitions[index].text.fingerprint());
                format!("{completed:?} {}", text.fingerprint())
            }
        };
        definitions.push(Definition { name, text });
    }
    let machine = scene.machine;
    let has_no_value = matches!(machine.control(), Control::Return(Value::UNSPECIFIED))
        && machine.frames().len() == 0;
    let epilogue = epilogue.iter().map(|piece| namer.text(&piece.tokens)).collect();
    Snapshot {
        definitions,
        expression,
        unfaithful: graph.unfaithful.clone(),
        has_no_value,
        epilogue,
    }
}

struct Namer<'a> {
    scene: &'a Scene<'a>,
    graph: &'a Graph,
    /// Top-level names that are spoken for.
    taken: FxHashSet<Symbol>,
    /// The last suffix given to each name.
    suffixes: FxHashMap<Symbol, u32>,
    names: Vec<Option<Symbol>>,
    saved: FxHashMap<Symbol, Symbol>,
}

impl<'a> Namer<'a> {
    fn new(scene: &'a Scene<'a>, graph: &'a Graph, pieces: &[Piece]) -> Namer<'a> {
        let names = vec![None; graph.entities.len()];
        let (taken, suffixes, saved) = Default::default();
        let mut namer = Namer { scene, graph, taken, suffixes, names, saved };
        let tokens = || pieces.iter().flat_map(|piece| &piece.tokens);
        let mut named = Vec::new();
        let mut saved = Vec::new();
        for &token in tokens() {
            match token {
                Token::Name(id) if !namer.name_if_fixed(graph.namesake(id)) => {
                    named.push(graph.namesake(id))
                }
                Token::Saved(name) => saved.push(name),
                _ => {}
            }
        }
        for id in pieces.iter().filter_map(|piece| piece.subject) {
            namer.name_if_fixed(graph.namesake(id));
        }
        if named.is_empty() && saved.is_empty() {
            return namer;
        }
        namer.taken.extend(&graph.mentioned);
        namer.taken.extend(tokens().filter_map(|token| match *token {
            Token::Free(name) | Token::Keyword(name) | Token::Prefix(name) | Token::Saved(name) => {
                Some(name)
            }
            _ => None,
        }));
        for name in saved {
            if !namer.saved.contains_key(&name) {
                let fresh = namer.fresh(name);
                namer.saved.insert(name, fresh);
            }
        }
        namer.name_by_age(named);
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

    fn name_by_age(&mut self, mut named: Vec<EntityId>) {
        let graph = self.graph;
        named.sort_by_key(|&id| (graph[id].age, graph[id].role != Role::Variable, id));
        named.dedup();
        let mut frames: Vec<Age> = named.iter().map(|&id| graph[id].age).collect();
        frames.retain(|age| matches!(age, Age::Frame(_)));
        frames.sort();
        frames.dedup();
        for id in named {
            let entity = &graph[id];
            let mut name = entity.hint.unwrap_or_else(|| Symbol::new(default_name(entity)));
            if !name.is_interned() {
                name = Symbol::new(name.name());
            }
            let number = match entity.age {
                _ if self.scene.names == Names::Minimal => None,
                Age::Global(_) => Some(1),
                age => frames.binary_search(&age).ok().map(|rank| rank + 2),
            };
            let mut is_free = self.is_free(name);
            if let Some(number) = number {
                name = Symbol::new(&format!("{name}-{number}"));
                is_free = !self.taken.contains(&name) && !self.scene.survey.uses(name);
            }
            let name = if is_free { name } else { self.fresh(name) };
            self.taken.insert(name);
            self.names[id.0 as usize] = Some(name);
        }
    }

    /// Whether defining a name at the top level would disturb nothing, now or later.
    fn is_free(&self, name: Symbol) -> bool {
        let Scene { survey, form, .. } = *self.scene;
        !(self.taken.contains(&name)
            || self.scene.machine.expander.is_keyword(name)
            || survey.is_needed_after(name, form)
            || survey.last_definition(name).is_some_and(|last| last >= form)
            || survey.evaluates && survey.uses(name)
            || self.scene.may_be_captured(name))
    }

    fn fresh(&mut self, name: Symbol) -> Symbol {
        let suffix = self.suffixes.entry(name).or_default();
        let is_taken = |name| self.taken.contains(&name) || self.scene.survey.uses(name);
        let fresh = print::fresh(name, suffix, is_taken);
        self.taken.insert(fresh);
        fresh
    }

    fn name_of(&self, id: EntityId) -> Symbol {
        let id = self.graph.namesake(id);
        self.names[id.0 as usize].unwrap_or_else(|| Symbol::new("…"))
    }

    /// The definitions that save built-ins and keywords, before the program's own replace them.
    fn savings(&self, pieces: &[Piece]) -> Vec<Definition> {
        let mut seen = FxHashSet::default();
        let tokens =
            pieces.iter().filter(|_| !self.saved.is_empty()).flat_map(|piece| &piece.tokens);
        let saving = |token: &Token| {
            let Token::Saved(name) = *token else { return None };
            let is_keyword = self.scene.machine.expander.is_standard_keyword(name);
            let keyword = Token::keyword(if is_keyword { "define-syntax" } else { "define" });
            let tokens = [Token::Open, keyword, *token, Token::Free(name), Token::Close];
            seen.insert(name).then(|| Definition {
                name: self.saved[&name].to_string(),
                text: self.text(&tokens),
            })
        };
        tokens.filter_map(saving).collect()
    }

    fn text(&self, tokens: &[Token]) -> Text {
        let named = |&token: &Token| match token {
            Token::Name(id) => Token::Free(self.name_of(id)),
            Token::Saved(name) => Token::Free(self.saved.get(&name).copied().unwrap_or(name)),
            other => other,
        };
        let printer = Printer {
            runtime: &self.scene.machine.runtime,
            binders: &self.graph.binders,
            texts: &self.graph.texts,
            is_reserved: &|name| self.scene.survey.uses(name),
            renames: self.scene.variant().scope == Scoping::Lexical,
        };
        printer.text(&tokens.iter().map(named).collect::<Vec<_>>())
    }
}

fn default_name(entity: &Entity) -> &'static str {
    let What::Object(value) = entity.what else { return "helper" };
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
        Kind::Promise => "promise",
        Kind::HashTable => "table",
        Kind::Port => "port",
        Kind::Record => "record",
        _ => "object",
    }
}

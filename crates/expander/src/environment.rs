//! What identifiers mean.
//!
//! Hygiene is by renaming. Each use of a macro puts a fresh *stamp* on the identifiers of its
//! template. A binding form binds the stamped name, so it captures nothing of the user's. A
//! stamped name that nothing binds means what it meant, unstamped, where the macro was defined.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_runtime::Symbol;

use crate::built_in;
use crate::expand::Special;
use crate::top_level::{TopId, TopLevel};
use crate::tree::{GlobalId, ScopeId, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub stamp: Stamp,
}

/// Later stamps are greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Stamp(u32);

impl Stamp {
    pub const NONE: Stamp = Stamp(0);
    const LIBRARY: Stamp = Stamp(1);
    /// On a name that means what it does in Racket, wherever it is put.
    pub const RACKET: Stamp = Stamp(2);
}

impl Name {
    pub fn plain(symbol: Symbol) -> Name {
        Name { symbol, stamp: Stamp::NONE }
    }

    /// A name that means what the library means by it, wherever it is put.
    pub fn built_in(name: &str) -> Name {
        Name { symbol: Symbol::new(name), stamp: Stamp::LIBRARY }
    }

    /// Another spelling with the same stamp, so that it is visible wherever this name is.
    pub fn respelled(self, text: &str) -> Name {
        Name { symbol: Symbol::new(text), ..self }
    }

    pub fn is_plain(self) -> bool {
        self.stamp == Stamp::NONE
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Special(&'static Special),
    /// One of the library's macros.
    Derived(&'static str),
    /// One of the program's macros, by its place in the expander's list.
    Macro(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    /// A local variable, and the number of frames from the top level down to its own.
    Local(VariableId, u32),
    Global(GlobalId),
    Keyword(Keyword),
    /// An import from a standard library that has not been used yet.
    BuiltIn(Symbol),
}

/// Where the search for a name ended.
#[derive(Clone, Copy)]
pub enum Found {
    Local(Binding),
    /// The top level may not bind the name yet.
    Top(TopId, Name),
}

/// A place in the program: a chain of ribs that ends at a top level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Environment {
    pub top: TopId,
    rib: usize,
}

impl Environment {
    pub const USER: Environment = Environment::at(TopId::USER);
    pub const LIBRARY: Environment = Environment::at(TopId::LIBRARY);

    pub const fn at(top: TopId) -> Environment {
        Environment { top, rib: 0 }
    }
}

/// The names that one form binds. Several ribs may share a frame, as a procedure's parameters and
/// the definitions of its body do.
#[derive(Clone, Default)]
struct Rib {
    parent: usize,
    /// An ancestor, chosen so that any other is a logarithmic number of jumps away.
    jump: usize,
    depth: u32,
    scope: Option<ScopeId>,
    frames: u32,
    names: Vec<Name>,
}

pub struct Environments {
    /// Shared with saved copies until changed.
    pub tops: Vec<Rc<TopLevel>>,
    ribs: Vec<Rib>,
    locals: FxHashMap<(usize, Name), Binding>,
    /// For each name, the depths of the ribs that bind it, in order. A search visits only those.
    depths: FxHashMap<Name, Vec<u32>>,
    /// For each stamp, the one that it was put on top of, and where its macro was defined.
    stamps: Vec<(Stamp, Environment)>,
}

impl Environments {
    pub fn new() -> Environments {
        Environments {
            tops: TopLevel::first().map(Rc::new).into(),
            ribs: vec![Rib::default()],
            locals: FxHashMap::default(),
            depths: FxHashMap::default(),
            stamps: [TopId::LIBRARY, TopId::LIBRARY, TopId::RACKET_LIBRARY]
                .map(|top| (Stamp::NONE, Environment::at(top)))
                .into(),
        }
    }

    /// How many ribs there are, and how many stamps.
    pub fn sizes(&self) -> (usize, usize) {
        (self.ribs.len(), self.stamps.len())
    }

    pub fn shrink_to(&mut self, (ribs, stamps): (usize, usize)) {
        for (number, rib) in (ribs..).zip(self.ribs.drain(ribs..)) {
            for name in rib.names {
                self.locals.remove(&(number, name));
                if name.stamp.0 as usize >= stamps {
                    self.depths.remove(&name);
                }
            }
        }
        self.stamps.truncate(stamps);
    }

    pub fn next_stamp(&self) -> Stamp {
        Stamp(self.stamps.len() as u32)
    }

    pub fn add_stamp(&mut self, beneath: Stamp, home: Environment) -> Stamp {
        let stamp = self.next_stamp();
        self.stamps.push((beneath, home));
        stamp
    }

    /// A new rib. With a scope, it stands for a new frame too.
    pub fn extend(&mut self, outer: Environment, scope: Option<ScopeId>) -> Environment {
        let parent = &self.ribs[outer.rib];
        let (near, far) = (&self.ribs[parent.jump], self.ribs[parent.jump].jump);
        let even = parent.depth - near.depth == near.depth - self.ribs[far].depth;
        self.ribs.push(Rib {
            parent: outer.rib,
            jump: if even { far } else { outer.rib },
            depth: parent.depth + 1,
            scope: scope.or(parent.scope),
            frames: parent.frames + u32::from(scope.is_some()),
            names: Vec::new(),
        });
        Environment { top: outer.top, rib: self.ribs.len() - 1 }
    }

    /// The environment that the innermost rib extends.
    pub fn outside(&self, environment: Environment) -> Environment {
        Environment { rib: self.ribs[environment.rib].parent, ..environment }
    }

    pub fn scope(&self, environment: Environment) -> Option<ScopeId> {
        self.ribs[environment.rib].scope
    }

    pub fn frames(&self, environment: Environment) -> u32 {
        self.ribs[environment.rib].frames
    }

    pub fn bind(&mut self, environment: Environment, name: Name, binding: Binding) {
        let rib = &mut self.ribs[environment.rib];
        rib.names.push(name);
        self.locals.insert((environment.rib, name), binding);
        let depths = self.depths.entry(name).or_default();
        if let Err(place) = depths.binary_search(&rib.depth) {
            depths.insert(place, rib.depth);
        }
    }

    /// All the bindings of the innermost rib.
    pub fn rib_bindings(&self, environment: Environment) -> Vec<(Name, Binding)> {
        let names = self.ribs[environment.rib].names.iter();
        names.map(|&name| (name, self.locals[&(environment.rib, name)])).collect()
    }

    pub fn set_rib_bindings(&mut self, environment: Environment, bindings: &[(Name, Binding)]) {
        for name in std::mem::take(&mut self.ribs[environment.rib].names) {
            self.locals.remove(&(environment.rib, name));
        }
        bindings.iter().for_each(|&(name, binding)| self.bind(environment, name, binding));
    }

    /// The binding in the innermost rib alone.
    pub fn bound_here(&self, environment: Environment, name: Name) -> Option<Binding> {
        self.locals.get(&(environment.rib, name)).copied()
    }

    /// The names bound on the way from `outer` in to `inner`, with their bindings.
    pub fn bound_between(
        &self,
        outer: Environment,
        inner: Environment,
    ) -> impl Iterator<Item = (Name, Binding)> {
        let depth = self.ribs[outer.rib].depth;
        std::iter::successors(Some(inner.rib), |&rib| Some(self.ribs[rib].parent))
            .take_while(move |&rib| self.ribs[rib].depth > depth)
            .flat_map(move |rib| {
                self.ribs[rib].names.iter().map(move |&name| (name, self.locals[&(rib, name)]))
            })
    }

    pub fn find(&self, mut name: Name, mut environment: Environment) -> Found {
        loop {
            if let Some(binding) = self.find_local(name, environment.rib) {
                return Found::Local(binding);
            }
            if name.is_plain() {
                return Found::Top(self.definer(environment.top, name), name);
            }
            if self.top(environment.top).bindings.contains_key(&name) {
                return Found::Top(environment.top, name);
            }
            (name.stamp, environment) = self.stamps[name.stamp.0 as usize];
        }
    }

    fn find_local(&self, name: Name, mut rib: usize) -> Option<Binding> {
        let depths = self.depths.get(&name)?;
        let visible = depths.partition_point(|&depth| depth <= self.ribs[rib].depth);
        depths[..visible].iter().rev().find_map(|&depth| {
            rib = self.ancestor(rib, depth);
            self.locals.get(&(rib, name)).copied()
        })
    }

    fn ancestor(&self, mut rib: usize, depth: u32) -> usize {
        while self.ribs[rib].depth > depth {
            let Rib { parent, jump, .. } = self.ribs[rib];
            rib = if self.ribs[jump].depth >= depth { jump } else { parent };
        }
        rib
    }

    /// The keyword that was found, if it is one.
    pub fn keyword(&self, found: Found) -> Option<Keyword> {
        let binding = match found {
            Found::Local(binding) => binding,
            Found::Top(top, name) => match self.top(top).bindings.get(&name) {
                Some(&binding) => binding,
                None => Binding::BuiltIn(self.top(top).meaning(name)?),
            },
        };
        match binding {
            Binding::Keyword(keyword) => Some(keyword),
            Binding::BuiltIn(symbol) => built_in::keyword(symbol.name()),
            Binding::Local(..) | Binding::Global(_) => None,
        }
    }

    /// Whether two identifiers mean the same. Top-level variables count as one if spelt alike.
    pub fn same(&self, a: Found, b: Found) -> bool {
        match (self.keyword(a), self.keyword(b), a, b) {
            (None, None, Found::Local(a), Found::Local(b)) => a == b,
            (None, None, Found::Top(_, a), Found::Top(_, b)) => a.symbol == b.symbol,
            (Some(a), Some(b), ..) => a == b,
            _ => false,
        }
    }
}

//! Top levels, and the global variables that they hold.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use substep_runtime::datum::Datum;
use substep_runtime::{Symbol, Value};

use crate::environment::{Binding, Environments, Name};
use crate::expand::{Expansion, mini};
use crate::expander::Setup;
use crate::form::Form;
use crate::library;
use crate::tree::{Global, GlobalId, Owner};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TopId(usize);

impl TopId {
    pub const USER: TopId = TopId(0);
    pub const LIBRARY: TopId = TopId(1);
}

#[derive(Clone)]
pub struct TopLevel {
    pub owner: Owner,
    /// Whether it sees only the few built-ins of `--lang mini`.
    pub is_mini: bool,
    /// In the order they were first made.
    pub bindings: IndexMap<Name, Binding, FxBuildHasher>,
    /// The variables that belong here. A name keeps its variable even while it is a keyword.
    variables: FxHashMap<Name, GlobalId>,
    pub macros: FxHashMap<Symbol, MacroDefinition>,
    /// The latest definition of each variable, for the transformers of macros that need it.
    pub definitions: FxHashMap<Symbol, Definition>,
    /// The top level that `extend-top-level-environment` made this one from.
    pub parent: Option<TopId>,
}

#[derive(Clone)]
pub struct Definition {
    /// Later definitions have greater ones.
    pub serial: usize,
    pub form: Form,
}

/// The `define-syntax` in force for a name.
#[derive(Clone)]
pub struct MacroDefinition {
    pub serial: u32,
    pub text: Datum,
    /// Whether the text says it all, which it does not if another macro wrote it.
    pub complete: bool,
    /// Whether the text could mean something else, as it has lost its stamps.
    pub needs_renamings: bool,
}

impl TopLevel {
    pub fn new(owner: Owner) -> TopLevel {
        TopLevel {
            owner,
            is_mini: false,
            bindings: IndexMap::default(),
            variables: FxHashMap::default(),
            macros: FxHashMap::default(),
            definitions: FxHashMap::default(),
            parent: None,
        }
    }

    pub fn extending(parent: TopId) -> TopLevel {
        TopLevel { parent: Some(parent), ..TopLevel::new(Owner::User) }
    }

    /// Whether the name, if not bound here, means what it does in the library.
    pub fn sees(&self, name: Name) -> bool {
        match self.owner {
            Owner::User if self.is_mini => name.is_plain() && mini::is_built_in(name.symbol.name()),
            Owner::User => name.is_plain() && !library::is_private(name.symbol.name()),
            Owner::Library => true,
            Owner::Module => false,
        }
    }
}

impl Environments {
    pub fn top(&self, top: TopId) -> &TopLevel {
        &self.tops[top.0]
    }

    pub fn top_mut(&mut self, top: TopId) -> &mut TopLevel {
        Rc::make_mut(&mut self.tops[top.0])
    }

    /// Whose variable or keyword a name is: the nearest of `top` and its parents to define it.
    pub fn definer(&self, top: TopId, name: Name) -> TopId {
        if self.top(top).parent.is_none() {
            return top;
        }
        let defines = |level: &TopLevel| {
            level.definitions.contains_key(&name.symbol)
                || matches!(level.bindings.get(&name), Some(Binding::Keyword(_)))
        };
        let mut chain = std::iter::successors(Some(top), |&top| self.top(top).parent);
        chain.find(|&top| defines(self.top(top))).unwrap_or(top)
    }

    /// A top level that sees nothing until it imports.
    pub fn add_top(&mut self) -> TopId {
        self.tops.push(Rc::new(TopLevel::new(Owner::Module)));
        TopId(self.tops.len() - 1)
    }
}

/// What a name meant before a definition, in case the rest of its form turns out to be malformed.
pub struct Replaced {
    top: TopId,
    name: Name,
    binding: Option<Binding>,
    definition: Option<MacroDefinition>,
}

impl Expansion<'_> {
    /// The variable that a name refers to. It is made, unbound, if there is none yet.
    pub fn global(&mut self, top: TopId, name: Name) -> GlobalId {
        let global = match self.environments().top(top).bindings.get(&name).copied() {
            Some(Binding::Global(global)) => return global,
            Some(Binding::BuiltIn(symbol)) if library::keyword(symbol.name()).is_none() => {
                self.global(TopId::LIBRARY, Name::plain(symbol))
            }
            _ if top == TopId::LIBRARY => self.load_built_in(name.symbol),
            _ => self.own_variable(top, name),
        };
        self.expander.environments.top_mut(top).bindings.insert(name, Binding::Global(global));
        global
    }

    /// The variable that a definition of the name gives a value to.
    pub fn define_global(&mut self, top: TopId, name: Name) -> GlobalId {
        let global = self.own_variable(top, name);
        self.bind_at_top(top, name, Binding::Global(global));
        global
    }

    pub fn bind_at_top(&mut self, top: TopId, name: Name, binding: Binding) {
        let level = self.expander.environments.top_mut(top);
        let definition = if name.is_plain() { level.macros.remove(&name.symbol) } else { None };
        let binding = level.bindings.insert(name, binding);
        self.replaced.push(Replaced { top, name, binding, definition });
    }

    /// The names defined or imported at the user's top level so far, with any repeats.
    pub fn defined_names(&self) -> Vec<Symbol> {
        let own = self.replaced.iter().filter(|it| it.top == TopId::USER && it.name.is_plain());
        own.map(|it| it.name.symbol).collect()
    }

    /// Takes back the definitions of a form that could not be expanded.
    pub fn undo_definitions(&mut self) {
        for Replaced { top, name, binding, definition } in self.replaced.drain(..).rev() {
            let level = self.expander.environments.top_mut(top);
            match binding {
                Some(binding) => level.bindings.insert(name, binding),
                None => level.bindings.shift_remove(&name),
            };
            if name.is_plain() {
                level.macros.remove(&name.symbol);
                level.macros.extend(definition.map(|definition| (name.symbol, definition)));
            }
        }
    }

    fn own_variable(&mut self, top: TopId, name: Name) -> GlobalId {
        let level = self.environments().top(top);
        if let Some(&global) = level.variables.get(&name) {
            return global;
        }
        let owner = if top == TopId::USER && name.is_plain() { Owner::User } else { Owner::Module };
        let built_in = level.sees(name).then(|| self.library_global(name.symbol)).flatten();
        let global = self.add_global(name.symbol, owner);
        if let Some(original) = built_in {
            self.expander.tree[global].built_in = built_in;
            self.copy_global(global, original);
        }
        self.expander.environments.top_mut(top).variables.insert(name, global);
        global
    }

    pub fn add_global(&mut self, name: Symbol, owner: Owner) -> GlobalId {
        let slot = self.runtime.heap.slot(Value::UNASSIGNED);
        self.expander.tree.add_global(Global { name, slot, owner, built_in: None })
    }

    /// Gives `global` the value of `original`: now, or else once an engine has made that value.
    pub fn copy_global(&mut self, global: GlobalId, original: GlobalId) {
        let tree = &self.expander.tree;
        match tree[original].slot.get() {
            Value::UNASSIGNED => self.expander.copies.push((global, Setup::SameAs(original))),
            value => self.runtime.heap.set_slot(tree[global].slot, value),
        }
    }
}

//! Top levels, and the global variables that they hold.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use substep_runtime::datum::Datum;
use substep_runtime::source::Language;
use substep_runtime::{Dialect, Settings, SourceId, Symbol, Value};

use crate::built_in::{self, Vocabulary};
use crate::environment::{Binding, Environments, Name};
use crate::expand::{Expansion, mini};
use crate::expander::{Expander, Setup};
use crate::form::Form;
use crate::tree::{Global, GlobalId, Owner};

/// The procedure that makes a top level like one that was made for `eval`.
#[derive(Clone, Copy)]
pub enum Maker {
    SchemeReportEnvironment,
    MakeBaseNamespace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TopId(usize);

impl TopId {
    pub const USER: TopId = TopId(0);
    pub const LIBRARY: TopId = TopId(1);
    /// Where the dialects' own definitions are expanded; see [`built_in::Vocabulary`].
    pub const RACKET_LIBRARY: TopId = TopId(2);
    pub const MUTABLE_LIBRARY: TopId = TopId(3);

    /// Whether the code here is Substep's own.
    pub fn is_library(self) -> bool {
        matches!(self, TopId::LIBRARY | TopId::RACKET_LIBRARY | TopId::MUTABLE_LIBRARY)
    }
}

#[derive(Clone)]
pub struct TopLevel {
    pub owner: Owner,
    /// Whether it sees only the few built-ins of `--lang mini`.
    pub is_mini: bool,
    /// The names of its `#lang`, if it has one.
    pub vocabulary: Option<Vocabulary>,
    /// Whether `lambda`, `cond` and `case` allow what Racket's do.
    pub has_racket_forms: bool,
    /// Whether it is Racket's, but has required the `quote` and `lambda` that make mutable lists.
    pub has_sicp_forms: bool,
    /// The header of the file that it belongs to, if it is a module's.
    pub module: Option<&'static Language>,
    /// The module whose definitions the user's top level has been told of.
    pub source: Option<SourceId>,
    pub maker: Option<Maker>,
    /// The names that it defines. For a module, that includes definitions still to come.
    pub defined: FxHashSet<Symbol>,
    /// The names that `require` has given it.
    pub imported: FxHashSet<Symbol>,
    /// Those of them that are a library's, but that a file has provided.
    pub passed_on: Vec<Symbol>,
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
    /// Whether the text alone defines the macro. It does not if another macro wrote it.
    pub complete: bool,
    /// Whether the text could mean something else, as it has lost its stamps.
    pub needs_renamings: bool,
}

impl TopLevel {
    pub fn new(owner: Owner) -> TopLevel {
        TopLevel {
            owner,
            is_mini: false,
            vocabulary: None,
            has_racket_forms: false,
            has_sicp_forms: false,
            module: None,
            source: None,
            maker: None,
            defined: FxHashSet::default(),
            imported: FxHashSet::default(),
            passed_on: Vec::new(),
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

    /// The top levels that every run has, in the order of their numbers.
    pub fn first() -> [TopLevel; 4] {
        let [racket, mutable] =
            Vocabulary::of_layers(Dialect::default()).map(|vocabulary| TopLevel {
                vocabulary: Some(vocabulary),
                has_racket_forms: true,
                ..TopLevel::new(Owner::Module)
            });
        [TopLevel::new(Owner::User), TopLevel::new(Owner::Library), racket, mutable]
    }

    /// The library's name for what this one means, if it is not bound here.
    pub fn meaning(&self, name: Name) -> Option<Symbol> {
        match self.vocabulary {
            Some(vocabulary) if name.is_plain() && !self.is_mini => vocabulary.meaning(name.symbol),
            _ => self.sees(name).then_some(name.symbol),
        }
    }

    fn sees(&self, name: Name) -> bool {
        match self.owner {
            Owner::User if self.is_mini => name.is_plain() && mini::is_built_in(name.symbol.name()),
            Owner::User => name.is_plain() && !built_in::is_private(name.symbol.name()),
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

impl Expander {
    /// Gives the user's top level the names of the run's language. A REPL may change that midway,
    /// and then keeps only the variables that it has given values.
    pub fn adopt_language(&mut self, settings: &Settings) {
        let Some(language) = settings.language.filter(|_| settings.language != self.language)
        else {
            return;
        };
        self.language = Some(language);
        self.spellings.take();
        let layers = Vocabulary::of_layers(settings.dialect);
        for (top, vocabulary) in
            [TopId::RACKET_LIBRARY, TopId::MUTABLE_LIBRARY].into_iter().zip(layers)
        {
            self.environments.top_mut(top).vocabulary = Some(vocabulary);
        }
        let vocabulary = Vocabulary::of_language(language, settings.dialect);
        let user = self.environments.top_mut(TopId::USER);
        (user.vocabulary, user.has_racket_forms) = (Some(vocabulary), vocabulary.is_racket());
        let tree = &self.tree;
        let is_unchanged = |global: GlobalId| {
            tree[global].built_in.is_some_and(|it| tree[it].slot.get() == tree[global].slot.get())
        };
        user.variables.retain(|_, global| !is_unchanged(*global));
        user.bindings
            .retain(|_, binding| !matches!(*binding, Binding::Global(it) if is_unchanged(it)));
    }

    /// Whether the program is Racket's, but has required the forms of `#lang sicp`.
    pub fn has_sicp_forms(&self) -> bool {
        self.user().has_sicp_forms
    }

    /// What makes the environment with this number, if nothing has been defined in it.
    pub fn untouched_environment(&self, number: usize) -> Option<Maker> {
        let level = self.environments.top(self.first_class.get(number)?.environment.top);
        level.maker.filter(|_| level.defined.is_empty())
    }

    /// The library's name for what a name means at a top level, unless the program has defined it.
    pub(crate) fn built_in_at(&self, top: TopId, name: Name) -> Option<Symbol> {
        let level = self.environments.top(top);
        match level.bindings.get(&name) {
            _ if level.defined.contains(&name.symbol) => None,
            None => level.meaning(name),
            Some(&Binding::BuiltIn(built_in)) => Some(built_in),
            Some(&Binding::Global(global)) if self.tree[global].owner == Owner::Library => {
                Some(self.tree[global].name)
            }
            // What another module has defined may have started out as a built-in too.
            Some(&Binding::Global(global)) if level.variables.get(&name) != Some(&global) => None,
            Some(&Binding::Global(global)) => Some(self.tree[self.tree[global].built_in?].name),
            Some(Binding::Keyword(_) | Binding::Local(..)) => None,
        }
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
            Some(Binding::BuiltIn(symbol)) if built_in::keyword(symbol.name()).is_none() => {
                self.global(TopId::LIBRARY, Name::plain(symbol))
            }
            _ if top == TopId::LIBRARY => self.load_built_in(name.symbol),
            None if self.environments().top(top).owner != Owner::User
                && let Some(built_in) = self.built_in_variable(top, name) =>
            {
                built_in
            }
            _ => self.own_variable(top, name),
        };
        self.expander.environments.top_mut(top).bindings.insert(name, Binding::Global(global));
        global
    }

    /// The variable that a definition of the name gives a value to.
    pub fn define_global(&mut self, top: TopId, name: Name) -> GlobalId {
        let global = self.own_variable(top, name);
        self.bind_at_top(top, name, Binding::Global(global));
        self.note_definition(top, name);
        global
    }

    pub fn note_definition(&mut self, top: TopId, name: Name) {
        let level = self.expander.environments.top_mut(top);
        level.defined.extend(name.is_plain().then_some(name.symbol));
    }

    /// Makes the name a variable of the top level's own, ahead of its definition.
    pub fn shadow(&mut self, top: TopId, name: Name) {
        let global = self.own_variable(top, name);
        self.expander.environments.top_mut(top).bindings.insert(name, Binding::Global(global));
    }

    fn built_in_variable(&mut self, top: TopId, name: Name) -> Option<GlobalId> {
        self.library_global(self.environments().top(top).meaning(name)?)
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
        if let Some(&global) = self.environments().top(top).variables.get(&name) {
            return global;
        }
        let owner = if top == TopId::USER && name.is_plain() { Owner::User } else { Owner::Module };
        let built_in = self.built_in_variable(top, name);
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

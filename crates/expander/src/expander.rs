//! The interface of the expander, for the engines and the stepper.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::call::Arity;
use substep_runtime::datum::Datum;
use substep_runtime::source::{Language, Signature};
use substep_runtime::{Error, ErrorKind, Lang, Object, Runtime, Span, Symbol, Value};

use crate::built_in;
use crate::environment::{Binding, Environment, Environments, Keyword, Name};
use crate::expand::racket::{StructKey, StructType, is_module_declaration};
use crate::expand::{Expansion, Modules};
use crate::form::Form;
use crate::rules::Rules;
use crate::top_level::{TopId, TopLevel};
use crate::transformer::Phase;
use crate::tree::{Clause, Expression, GlobalId, Lambda, NodeId, ScopeId, Tree};

/// About what a node takes, with its slot, its variables and what an engine makes of it.
pub(crate) const NODE_BYTES: usize = 256;

/// How an engine gives a global its first value.
#[derive(Clone, Copy, Debug)]
pub enum Setup {
    /// The value of this top-level lambda.
    Procedure(NodeId),
    SameAs(GlobalId),
}

pub struct Preview {
    pub node: Result<NodeId, Error>,
    /// The top-level names that the form defines.
    pub defined: Vec<Symbol>,
    /// The program's macros that it uses, by name and serial number.
    pub macros: Vec<(Symbol, u32)>,
}

pub struct Expander {
    pub(crate) tree: Tree,
    /// The scope that each node is in.
    pub(crate) node_scopes: Vec<Option<ScopeId>>,
    pub(crate) environments: Environments,
    /// What the numbers in environment objects stand for.
    pub(crate) first_class: Vec<FirstClass>,
    pub(crate) macros: Vec<Rc<Rules>>,
    pub(crate) library_macros: FxHashMap<&'static str, Rc<Rules>>,
    /// How many forms have been charged to the heap.
    pub(crate) forms: usize,
    pub(crate) macro_definitions: u32,
    pub(crate) variable_definitions: usize,
    pub(crate) phases: Vec<Phase>,
    /// The places that have drawn a warning.
    pub(crate) warned: FxHashSet<Span>,
    pub(crate) modules: Rc<Modules>,
    /// The structure type that each such name stands for.
    pub(crate) structs: FxHashMap<StructKey, Rc<StructType>>,
    /// The language that the user's top level has been given.
    pub(crate) language: Option<&'static Language>,
    pub(crate) spellings: OnceCell<built_in::Spellings>,
    pub(crate) procedures: Vec<(GlobalId, Setup)>,
    pub(crate) copies: Vec<(GlobalId, Setup)>,
}

#[derive(Clone, Copy)]
pub(crate) struct FirstClass {
    pub environment: Environment,
    /// Whether the number is that of a `(the-environment)`, which every call shares.
    pub shared: bool,
}

/// The top-level bindings at one moment.
#[derive(Clone)]
pub struct Saved {
    tops: Vec<Rc<TopLevel>>,
    modules: Rc<Modules>,
    language: Option<&'static Language>,
    /// What `eval` has defined in each first-class environment.
    first_class: Vec<Vec<(Name, Binding)>>,
}

impl Default for Expander {
    fn default() -> Expander {
        Expander::new()
    }
}

impl Expander {
    pub fn new() -> Expander {
        let first_class = |environment| FirstClass { environment, shared: false };
        Expander {
            tree: Tree::default(),
            node_scopes: Vec::new(),
            environments: Environments::new(),
            first_class: [Environment::USER, Environment::LIBRARY].map(first_class).into(),
            macros: Vec::new(),
            library_macros: FxHashMap::default(),
            forms: 0,
            macro_definitions: 0,
            variable_definitions: 0,
            phases: Vec::new(),
            warned: FxHashSet::default(),
            modules: Rc::default(),
            structs: FxHashMap::default(),
            language: None,
            spellings: OnceCell::new(),
            procedures: Vec::new(),
            copies: Vec::new(),
        }
    }

    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Expands a form at the user's top level. Carry out [`Expander::take_setup`] before running it.
    pub fn expand(&mut self, runtime: &mut Runtime, form: &Datum) -> Result<NodeId, Error> {
        if runtime.settings.lang == Lang::DeBruijn {
            let named = crate::nameless::name_variables(form)?;
            return self.expand_at(runtime, &named, Environment::USER);
        }
        self.expand_at(runtime, form, Environment::USER)
    }

    /// The collector does not see the tree, so the nodes that a form adds are charged to the heap.
    fn expand_at(
        &mut self,
        runtime: &mut Runtime,
        form: &Datum,
        environment: Environment,
    ) -> Result<NodeId, Error> {
        let before = self.tree.nodes.len();
        let mut expansion = Expansion::new(self, runtime);
        let node = expansion.complete_form(&Form::from_datum(form), environment);
        let printed = expansion.printed;
        runtime.heap.keep((1 + self.tree.nodes.len() - before) * NODE_BYTES);
        self.forms += 1;
        self.describe_lambdas(runtime, before);
        if !printed.is_empty() {
            runtime.write_text(&printed).map_err(|fault| fault.explain(runtime, &[]))?;
        }
        node
    }

    /// Expands a form that will not be run here. Nothing is printed, and the runtime is not told.
    pub fn preview(&mut self, runtime: &mut Runtime, form: &Datum) -> Preview {
        let mut expansion = Expansion::new(self, runtime);
        let node = expansion.complete_form(&Form::from_datum(form), Environment::USER);
        Preview { node, defined: expansion.defined_names(), macros: expansion.used_macros.all() }
    }

    /// Expands a form for `eval`, in the environment with this number. The user's top level is 0.
    pub fn expand_in(
        &mut self,
        runtime: &mut Runtime,
        form: &Datum,
        environment: u32,
    ) -> Result<NodeId, Error> {
        let Some(&FirstClass { environment, .. }) = self.first_class.get(environment as usize)
        else {
            return Err(Error::new(ErrorKind::Run, "there is no such environment"));
        };
        runtime.heap.check_kept()?;
        self.expand_at(runtime, form, environment)
    }

    /// The number to give [`Expander::expand_in`] for an environment object. Each object made by
    /// `(the-environment)` gets one of its own, so that what `eval` defines in the frame of one
    /// call is not seen in another's.
    pub fn environment_number(&mut self, runtime: &mut Runtime, object: Object) -> u32 {
        let number = object.get(0).as_index().unwrap_or_default();
        let Some(&FirstClass { environment, shared: true }) = self.first_class.get(number) else {
            return number as u32;
        };
        let environment = self.environments.extend(environment, None);
        let number = self.add_first_class(environment, false);
        runtime.heap.set(object, 0, Value::fixnum(number.into()));
        number
    }

    pub(crate) fn add_first_class(&mut self, environment: Environment, shared: bool) -> u32 {
        self.first_class.push(FirstClass { environment, shared });
        self.first_class.len() as u32 - 1
    }

    /// The globals that still need a value, in the order to give them one.
    pub fn take_setup(&mut self) -> Vec<(GlobalId, Setup)> {
        self.procedures.drain(..).chain(self.copies.drain(..)).collect()
    }

    /// The library's variable of this name, private or not. It may need setting up.
    pub fn library_global(&mut self, runtime: &mut Runtime, name: &str) -> Option<GlobalId> {
        let before = self.tree.nodes.len();
        let mut expansion = Expansion::new(self, runtime);
        let global = expansion.library_global(Symbol::new(name));
        let global = expansion.finish_library().ok().and(global);
        self.describe_lambdas(runtime, before);
        global
    }

    /// Tells the runtime of the lambdas from node `first` on, for `procedure-arity` and `pp`. Only
    /// the expander of the engine may: the analysis numbers its nodes differently.
    fn describe_lambdas(&self, runtime: &mut Runtime, first: usize) {
        for (number, node) in (first..).zip(&self.tree.nodes[first..]) {
            let Expression::Lambda(Lambda { clauses, .. }) = &node.expression else { continue };
            let (least, most) = Arity::bounds(clauses.iter().map(Clause::arity));
            let signature = Signature { least, most, span: node.span, library: node.library };
            runtime.sources.note_lambda(number, signature);
        }
    }

    pub(crate) fn user(&self) -> &TopLevel {
        self.environments.top(TopId::USER)
    }

    /// The variables that the user's top level has defined, imported or mentioned, oldest first.
    pub fn user_globals(&self) -> impl Iterator<Item = (Symbol, GlobalId)> {
        self.user().bindings.iter().filter_map(|(name, binding)| match binding {
            Binding::Global(global) if name.is_plain() => Some((name.symbol, *global)),
            _ => None,
        })
    }

    pub fn user_global(&self, name: Symbol) -> Option<GlobalId> {
        match self.user().bindings.get(&Name::plain(name)) {
            Some(Binding::Global(global)) => Some(*global),
            _ => None,
        }
    }

    /// The serial number and the whole `define-syntax` form of a top-level macro.
    pub fn user_macro(&self, name: Symbol) -> Option<(u32, Datum)> {
        self.user().macros.get(&name).map(|definition| (definition.serial, definition.text.clone()))
    }

    /// Whether another macro wrote this top-level one so that its text alone would not do.
    pub fn macro_needs_renamings(&self, name: Symbol) -> bool {
        self.user().macros.get(&name).is_some_and(|definition| definition.needs_renamings)
    }

    pub fn has_user_macros(&self) -> bool {
        !self.user().macros.is_empty()
    }

    /// The name, serial number and definition of each top-level macro, oldest first.
    pub fn user_macros(&self) -> impl Iterator<Item = (Symbol, u32, Datum)> {
        let definitions = self.user().macros.iter();
        let mut macros: Vec<_> =
            definitions.map(|(&name, it)| (name, it.serial, it.text.clone())).collect();
        macros.sort_by_key(|&(_, serial, _)| serial);
        macros.into_iter()
    }

    /// Every name that has a meaning at the user's top level, in alphabetical order.
    pub fn visible_names(&self) -> Vec<&'static str> {
        let has_meaning = |binding: &Binding| match binding {
            Binding::Global(global) => self.tree[*global].slot.get() != Value::UNASSIGNED,
            _ => true,
        };
        let user = self.user();
        let own = user.bindings.iter().filter(|(name, it)| name.is_plain() && has_meaning(it));
        let exported = user.vocabulary.iter().flat_map(|it| it.names()).map(|it| it.0.name());
        let is_seen = |name: &&str| self.user().meaning(Name::plain(Symbol::new(name))).is_some();
        let built_in = built_in::public_names().filter(is_seen).chain(exported);
        let mut names: Vec<_> = own.map(|(name, _)| name.symbol.name()).chain(built_in).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Whether the program has defined the name at its top level, as a variable or a macro.
    pub fn is_defined(&self, name: Symbol) -> bool {
        self.user().definitions.contains_key(&name)
            || self.user().macros.contains_key(&name)
            || self.is_imported(name)
    }

    /// Whether every program starts with this variable or keyword.
    pub fn is_built_in(&self, name: Symbol) -> bool {
        !built_in::is_private(name.name()) && built_in::has(name.name())
    }

    /// Whether the name is a keyword until a program redefines it.
    pub fn is_standard_keyword(&self, name: Symbol) -> bool {
        self.is_built_in(name) && built_in::keyword(name.name()).is_some()
    }

    /// Whether the name is a keyword at the user's top level.
    pub fn is_keyword(&self, name: Symbol) -> bool {
        let found = self.environments.find(Name::plain(name), Environment::USER);
        self.environments.keyword(found).is_some()
    }

    /// Whether the form, at the user's top level, only imports, exports or defines a library.
    pub fn is_declaration(&self, form: &Datum) -> bool {
        let found =
            form.head().map(|head| self.environments.find(Name::plain(head), Environment::USER));
        matches!(
            found.and_then(|found| self.environments.keyword(found)),
            Some(Keyword::Special(special))
                if matches!(special.name, "define-library" | "import") || is_module_declaration(special.name)
        )
    }

    /// The language of the program, if it is a module.
    pub fn language(&self) -> Option<&'static Language> {
        self.language
    }

    /// The file of a required module that defines the name.
    pub fn module_defining(&self, name: Symbol) -> Option<&std::path::Path> {
        let defines = |top| self.environments.top(top).defined.contains(&name);
        Some(&self.modules.files.iter().find(|module| defines(module.top))?.path)
    }

    /// The scope that a node is evaluated in, unless that is a top level.
    pub fn enclosing_scope(&self, node: NodeId) -> Option<ScopeId> {
        self.node_scopes.get(node.0 as usize).copied().flatten()
    }

    /// The nearest named procedure whose body holds the node.
    pub fn enclosing_procedure(&self, node: NodeId) -> Option<Symbol> {
        self.tree[self.enclosing_scope(node)?].procedure
    }

    pub fn save(&self) -> Saved {
        let defined = |it: &FirstClass| self.environments.rib_bindings(it.environment);
        let first_class = self.first_class.iter().map(defined).collect();
        let (tops, modules) = (self.environments.tops.clone(), self.modules.clone());
        Saved { tops, modules, language: self.language, first_class }
    }

    /// Goes back, or forward, to saved bindings. The tree keeps all it has. Library procedures
    /// first reached after the save are expanded and set up afresh when next reached.
    pub fn restore(&mut self, saved: &Saved) {
        for (top, saved) in self.environments.tops.iter_mut().zip(&saved.tops) {
            *top = saved.clone();
        }
        for (it, bindings) in self.first_class.iter().zip(&saved.first_class) {
            self.environments.set_rib_bindings(it.environment, bindings);
        }
        (self.modules, self.language) = (saved.modules.clone(), saved.language);
    }
}

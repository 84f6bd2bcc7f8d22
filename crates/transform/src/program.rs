//! What every transformation needs to know of the whole program, and of the library.

use rustc_hash::FxHashMap;
use substep_analysis::Analysis;
use substep_expander::tree::{Expression, GlobalId, NodeId, Owner, Target, Tree};
use substep_expander::{Expander, Setup, Spelling};
use substep_runtime::{Datum, Dialect, Lang, Runtime, Span, Symbol, Value, reader};

use crate::term::Name;
use crate::{Result, Transformation};

/// The expander's number for the library's top level.
const LIBRARY_ENVIRONMENT: u32 = 1;

pub struct Program<'a> {
    pub runtime: &'a mut Runtime,
    pub expander: Expander,
    pub analysis: Analysis,
    pub to: Transformation,
    /// How many places in the program define or assign each global.
    changes: FxHashMap<GlobalId, usize>,
    /// How an engine would give each of the library's variables its value.
    setups: FxHashMap<GlobalId, Setup>,
    /// The nodes with lower numbers came from the program, or from the library on its behalf.
    own_nodes: u32,
    locals: usize,
}

/// What the library has under some name.
pub enum Entry {
    /// A procedure written in Scheme, by the name it was defined with.
    Procedure(&'static str, NodeId),
    Value(Value),
}

impl<'a> Program<'a> {
    pub fn expand(
        runtime: &'a mut Runtime,
        forms: &[Datum],
        to: Transformation,
    ) -> Result<(Program<'a>, Vec<NodeId>)> {
        let (mut expander, mut analysis) = (Expander::new(), Analysis::default());
        expander.adopt_language(&runtime.settings);
        analysis.add(&mut expander, runtime, forms);
        let nodes = forms.iter().map(|form| expander.expand(runtime, form));
        let nodes = nodes.collect::<Result<_>>()?;
        let (changes, own_nodes) = (changes(expander.tree()), expander.tree().nodes.len() as u32);
        let setups = FxHashMap::default();
        Ok((
            Program { runtime, expander, analysis, to, changes, setups, own_nodes, locals: 0 },
            nodes,
        ))
    }

    pub fn tree(&self) -> &Tree {
        self.expander.tree()
    }

    pub fn is_mini(&self) -> bool {
        self.runtime.settings.lang == Lang::Mini
    }

    pub fn is_racket(&self) -> bool {
        self.runtime.settings.dialect == Dialect::Racket
    }

    /// How a module names a built-in, or a program with no header one of Racket's.
    pub fn spelling(&self, built_in: &str) -> Option<Spelling> {
        let is_needed = self.runtime.settings.language.is_some() || built_in.starts_with('%');
        is_needed.then(|| self.expander.spelling(Symbol::new(built_in))).flatten()
    }

    /// Where the user wrote a node, if they did.
    pub fn span(&self, node: NodeId) -> Span {
        let is_own = node.0 < self.own_nodes && !self.tree()[node].library;
        if is_own { self.tree()[node].span } else { Span::NOWHERE }
    }

    pub fn local(&mut self, written: Symbol, assigned: bool) -> Name {
        self.locals += 1;
        Name::Local { serial: self.locals, written, assigned }
    }

    pub fn temporary(&mut self, written: &str) -> Name {
        self.local(Symbol::new(written), false)
    }

    pub fn changes(&self, global: GlobalId) -> usize {
        self.changes.get(&global).copied().unwrap_or_default()
    }

    /// A variable that starts as a built-in and is never changed is that built-in.
    pub fn global(&self, id: GlobalId) -> Name {
        let global = &self.tree()[id];
        if global.owner == Owner::Library || global.built_in.is_some() && self.changes(id) == 0 {
            Name::BuiltIn(self.tree()[global.built_in.unwrap_or(id)].name.name())
        } else {
            Name::Global(id)
        }
    }

    /// Whether the program gives its own meaning to the name of a built-in.
    pub fn redefines(&self, name: &str) -> bool {
        self.expander.user_global(Symbol::new(name)).is_some_and(|id| {
            matches!(self.global(id), Name::Global(_)) && self.tree()[id].owner == Owner::User
        })
    }

    pub fn library(&mut self, name: &str) -> Option<Entry> {
        let mut global = self.expander.library_global(self.runtime, name)?;
        self.setups.extend(self.expander.take_setup());
        while let Some(&Setup::SameAs(other)) = self.setups.get(&global) {
            global = other;
        }
        Some(match self.setups.get(&global) {
            Some(&Setup::Procedure(node)) => {
                Entry::Procedure(self.tree()[global].name.name(), node)
            }
            _ => Entry::Value(self.tree()[global].slot.get()),
        })
    }

    /// The names that a text defines, each with the expression for its value.
    pub fn read_definitions(&mut self, text: &str) -> FxHashMap<&'static str, Datum> {
        let source = self.runtime.sources.add("library", None, text);
        let forms = reader::read_all(self.runtime, source, false).0;
        let definition = |form: &Datum| match form.as_list()? {
            [_, name, value] => Some((name.as_symbol()?.name(), value.clone())),
            _ => None,
        };
        forms.iter().filter_map(definition).collect()
    }

    /// Expands Scheme as if it were part of the library.
    pub fn expand_as_library(&mut self, form: &Datum) -> Result<NodeId> {
        let lang = std::mem::take(&mut self.runtime.settings.lang);
        let node = self.expander.expand_in(self.runtime, form, LIBRARY_ENVIRONMENT);
        self.runtime.settings.lang = lang;
        node
    }
}

fn changes(tree: &Tree) -> FxHashMap<GlobalId, usize> {
    use Expression::*;
    let mut counts = FxHashMap::default();
    for node in &tree.nodes {
        let targets = match &node.expression {
            Define { target, .. } | Assign { target, .. } => std::slice::from_ref(target),
            DefineRecord(record) => &record.targets,
            Constant(_)
            | Local(_)
            | Global(_)
            | Lambda(_)
            | Call(_)
            | If(_)
            | Cond(_)
            | Case(_)
            | And(_)
            | Or(_)
            | Let(_)
            | NamedLet(_)
            | LetStar(_)
            | Letrec { .. }
            | Sequence(_)
            | Delay { .. }
            | Quasi(_)
            | Derived(_)
            | TheEnvironment(_) => &[],
        };
        for target in targets {
            if let Target::Global(global) = target {
                *counts.entry(*global).or_default() += 1;
            }
        }
    }
    counts
}

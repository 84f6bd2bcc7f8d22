//! Facts about a whole program, found before it runs.
//!
//! How a state can be written back depends on what the rest of the program may do: a list can be
//! shown in place only if nothing will change it or compare it by identity. The analysis finds out
//! by expanding the forms ahead of time, in an expander of its own.

#![forbid(unsafe_code)]

mod identity;
mod names;
mod processes;
mod reach;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use substep_expander::tree::GlobalId;
use substep_expander::{Expander, Preview, Setup};
use substep_runtime::datum::Datum;
use substep_runtime::{Runtime, Span, Symbol, Types};

use identity::Comparisons;

pub use names::ProgramNames;
pub use processes::may_start_processes;

/// How many files one form may load before the analysis gives up and assumes the worst.
const MOST_LOADS: usize = 200;

#[derive(Default)]
pub struct Analysis {
    /// The types whose objects the program may tell from their copies.
    pub compared: Types,
    /// The types whose objects the program may change.
    pub mutable: Types,
    /// Whether a continuation may be used.
    pub reenters: bool,
    /// Whether there is any assignment, mutation or use of a continuation.
    pub has_effects: bool,
    /// Whether the program may run code that the analysis has not seen.
    pub evaluates: bool,
    /// Whether it may find out how far a promise or a stream has been forced.
    pub sees_forcing: bool,

    /// The names by which procedures refer to `eval`, and `None` for any other way to reach it.
    evaluators: FxHashSet<Option<Symbol>>,
    /// Whether the program may make symbols that its text does not hold.
    makes_symbols: bool,
    /// Whether it may evaluate those, and so define or assign any variable at all.
    names_anything: bool,
    expander: Expander,
    /// How many forms have been added. While one is being analysed, that is its number.
    forms: usize,
    used: FxHashSet<Symbol>,
    quoted: FxHashSet<Symbol>,
    assigned: FxHashSet<Symbol>,
    last_definition: FxHashMap<Symbol, usize>,
    /// The last form that mentions each name.
    last_mention: IndexMap<Symbol, usize, FxBuildHasher>,
    /// The keys of `last_mention` in the order of their forms, and then what `eval` may name. It is
    /// made when first needed, which in a REPL is never.
    mentioned: OnceCell<Vec<Symbol>>,
    comparisons: Comparisons,
    /// The definitions of the library's variables that have not been looked into yet.
    unvisited: FxHashMap<GlobalId, Setup>,
    /// The files that the current form loads and that have not been read yet.
    loads: Vec<Load>,
}

struct Load {
    file: String,
    span: Span,
    /// Whether it is inside a procedure, and so may happen at any time.
    delayed: bool,
}

impl Analysis {
    /// Analyses the next forms of the program, with no effect on `expander` or on the program's
    /// run.
    pub fn add(&mut self, expander: &mut Expander, runtime: &mut Runtime, forms: &[Datum]) {
        let warnings = runtime.warnings.len();
        self.adopt_macros(expander, runtime);
        for form in forms {
            self.add_form(runtime, form);
            self.forms += 1;
        }
        runtime.warnings.truncate(warnings);
        self.conclude();
    }

    /// Learns the macros that were defined out of the analysis's sight, by `eval` for example.
    fn adopt_macros(&mut self, expander: &Expander, runtime: &mut Runtime) {
        for (name, _, definition) in expander.user_macros() {
            if !self.last_definition.contains_key(&name) && self.expander.user_macro(name).is_none()
            {
                _ = self.expander.expand(runtime, &definition);
            }
        }
    }

    /// A form, and the files that it loads.
    fn add_form(&mut self, runtime: &mut Runtime, form: &Datum) {
        let mut waiting = vec![(form.clone(), false)];
        let mut loaded = 0;
        while let Some((form, delayed)) = waiting.pop() {
            self.add_code(runtime, &form, delayed);
            for load in std::mem::take(&mut self.loads).into_iter().rev() {
                loaded += 1;
                match (loaded <= MOST_LOADS).then(|| runtime.load_source(&load.file, load.span)) {
                    Some(Ok(source)) => {
                        let forms = runtime.sources.forms(source).iter().rev();
                        waiting.extend(forms.map(|form| (form.clone(), delayed || load.delayed)));
                    }
                    // The program may yet write the file.
                    _ => self.evaluate_unseen_text(),
                }
            }
        }
    }

    fn add_code(&mut self, runtime: &mut Runtime, form: &Datum, delayed: bool) {
        let Preview { node, defined, macros } = self.expander.preview(runtime, form);
        self.unvisited.extend(self.expander.take_setup());

        for name in form.within().filter_map(Datum::as_symbol) {
            self.used.insert(name);
            if node.is_err()
                || self.expander.is_imported(name)
                || self.expander.user_macro(name).is_some() && !defined.contains(&name)
            {
                self.mention(name);
            }
        }
        macros.into_iter().for_each(|(name, _)| self.mention(name));
        if let Ok(node) = node {
            self.walk(runtime, node);
        }
        for name in defined {
            self.used.insert(name);
            if self.last_definition.insert(name, self.forms) == Some(self.forms) || delayed {
                self.assigned.insert(name);
            }
        }
    }

    fn evaluate_unseen_text(&mut self) {
        (self.evaluates, self.makes_symbols) = (true, true);
        self.evaluators.insert(None);
    }

    fn mention(&mut self, name: Symbol) {
        self.used.insert(name);
        self.last_mention.insert(name, self.forms);
    }

    fn conclude(&mut self) {
        self.compared |= self.comparisons.settle(self.expander.tree(), &self.assigned);
        if self.evaluates {
            (self.compared, self.mutable, self.sees_forcing) = (Types::all(), Types::all(), true);
            self.reenters |= ["call/cc", "call-with-current-continuation", "amb"]
                .iter()
                .any(|name| self.uses(Symbol::new(name)));
        }
        // An evaluator of the program's own is often called `eval`, and used before it is defined.
        let is_built_in = |name: &Option<Symbol>| {
            name.is_none_or(|name| !self.last_definition.contains_key(&name))
        };
        self.names_anything = self.makes_symbols && self.evaluators.iter().any(is_built_in);
        self.has_effects |= self.reenters || !self.mutable.is_empty();
        self.mentioned.take();
    }

    fn sort_mentions(&self) -> Vec<Symbol> {
        let mut mentioned: Vec<Symbol> = self.last_mention.keys().copied().collect();
        mentioned.sort_by_cached_key(|name| self.last_mention[name]);
        if self.evaluates {
            // Code built at run time may name anything that has been defined.
            let mut names: Vec<Symbol> = self.last_definition.keys().copied().collect();
            names.retain(|name| !self.last_mention.contains_key(name));
            names.sort_by_key(|name| name.name());
            mentioned.extend(names);
        }
        mentioned
    }

    /// Whether a global may change other than by a top-level form that defines it once.
    pub fn is_assigned(&self, name: Symbol) -> bool {
        self.assigned.contains(&name)
            || self.evaluates && self.quoted.contains(&name)
            || self.names_anything
    }

    /// The last form that defines the name, as a variable or a macro.
    pub fn last_definition(&self, name: Symbol) -> Option<usize> {
        self.last_definition.get(&name).copied()
    }

    /// Whether some procedure or `let` of the program's binds the name.
    pub fn binds(&self, name: Symbol) -> bool {
        let tree = self.expander.tree();
        self.uses(name) && tree.variables.iter().any(|v| v.name == name && !tree[v.scope].library)
    }

    /// Whether the name occurs anywhere in the program.
    pub fn uses(&self, name: Symbol) -> bool {
        self.used.contains(&name)
    }

    /// The top-level variables and macros that the forms after this one may need.
    pub fn needed_after(&self, form: usize) -> &[Symbol] {
        if form + 1 >= self.forms {
            return &[];
        }
        let mentioned = self.mentioned.get_or_init(|| self.sort_mentions());
        if self.evaluates {
            return mentioned;
        }
        &mentioned[mentioned.partition_point(|name| self.last_mention[name] <= form)..]
    }

    pub fn is_needed_after(&self, name: Symbol, form: usize) -> bool {
        if self.evaluates && form + 1 < self.forms {
            return self.last_mention.contains_key(&name)
                || self.last_definition.contains_key(&name);
        }
        self.last_mention.get(&name).is_some_and(|&last| last > form)
    }
}

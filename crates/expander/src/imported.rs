//! The macros of a program's own libraries, for the stepper to write back at top level.

use substep_runtime::Symbol;
use substep_runtime::datum::Datum;

use crate::Expander;
use crate::environment::{Binding, Environment, Keyword, Name};
use crate::tree::{GlobalId, Owner};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ImportedMacro(usize);

/// What a name in such a macro's rules refers to, if that is a library's own.
pub enum Unexported {
    Variable(GlobalId),
    Macro(ImportedMacro),
}

impl Expander {
    /// The library macro that has this name at the user's top level.
    pub fn imported_macro(&self, name: Symbol) -> Option<ImportedMacro> {
        match self.private(Environment::USER, name)? {
            Unexported::Macro(imported) => Some(imported),
            Unexported::Variable(_) => None,
        }
    }

    /// Whether an `import` gave the name a meaning that it would not have otherwise.
    pub fn is_imported(&self, name: Symbol) -> bool {
        self.private(Environment::USER, name).is_some()
            || self.user_global(name).is_some_and(|global| self.tree[global].name != name)
    }

    /// The macro's `syntax-rules` form.
    pub fn rules_of(&self, imported: ImportedMacro) -> Datum {
        self.macros[imported.0].text.to_datum()
    }

    pub fn private_to(&self, imported: ImportedMacro, name: Symbol) -> Option<Unexported> {
        self.private(self.macros[imported.0].home, name)
    }

    fn private(&self, environment: Environment, name: Symbol) -> Option<Unexported> {
        match *self.environments.top(environment.top).bindings.get(&Name::plain(name))? {
            Binding::Global(global) if self.tree[global].owner == Owner::Module => {
                Some(Unexported::Variable(global))
            }
            Binding::Keyword(Keyword::Macro(index))
                if self.macros[index].home.top != Environment::USER.top =>
            {
                Some(Unexported::Macro(ImportedMacro(index)))
            }
            _ => None,
        }
    }
}

//! The names of a program, for checking a name that the user has typed on the command line.

use indexmap::IndexSet;
use substep_expander::Expander;
use substep_expander::mistakes::nearest;
use substep_expander::tree::{Expression, Target};
use substep_runtime::Symbol;
use substep_runtime::datum::Datum;

pub struct ProgramNames {
    /// What is defined anywhere, and so may be a procedure.
    defined: IndexSet<Symbol>,
    /// Every name that occurs.
    used: IndexSet<Symbol>,
}

impl ProgramNames {
    /// The names in the code that has been expanded so far, and in these forms.
    pub fn of(expander: &Expander, forms: &[Datum]) -> ProgramNames {
        let tree = expander.tree();
        let (mut defined, mut used) = (IndexSet::new(), IndexSet::new());
        for datum in forms.iter().flat_map(Datum::within) {
            used.extend(datum.as_symbol());
            if let Some("define" | "let" | "named-lambda") = datum.head().map(Symbol::name) {
                let target = datum.parts().nth(1).into_iter();
                defined.extend(target.filter_map(|it| it.as_symbol().or(it.head())));
            }
        }
        for node in tree.nodes.iter().filter(|node| !node.library) {
            match node.expression {
                Expression::Lambda(ref lambda) => defined.extend(lambda.name),
                Expression::Define { target: Target::Global(global), .. } => {
                    defined.insert(tree[global].name);
                }
                Expression::Global(global) => _ = used.insert(tree[global].name),
                Expression::Local(local) => _ = used.insert(tree[local.variable].name),
                _ => {}
            }
        }
        used.extend(&defined);
        ProgramNames { defined, used }
    }

    pub fn defines(&self, name: Symbol) -> bool {
        self.defined.contains(&name)
    }

    /// The names in a datum that the program has no use of, in order.
    pub fn lacks(&self, datum: &Datum) -> Vec<Symbol> {
        let names: IndexSet<Symbol> = datum.within().filter_map(Datum::as_symbol).collect();
        names.difference(&self.used).copied().collect()
    }

    /// The defined name that this is most like, however unlike they are.
    pub fn nearest_defined(&self, name: Symbol) -> Option<&'static str> {
        let likeness = |other: &str| {
            let is_part = other.contains(name.name()) || name.name().contains(other);
            strsim::normalized_damerau_levenshtein(name.name(), other) + f64::from(is_part) / 4.0
        };
        let names = self.defined.iter().rev().map(|other| other.name());
        names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    }

    /// The name that this is a misspelling of, or else the nearest that is defined.
    pub fn nearest_used(&self, name: Symbol) -> Option<&'static str> {
        let names = self.defined.iter().chain(&self.used).map(|other| other.name());
        nearest(name.name(), names).or_else(|| self.nearest_defined(name))
    }
}

//! What a step of a module needs around it to be a whole file.

use substep_expander::Expander;
use substep_expander::tree::{Expression, NodeId, Sequence, SequenceKind};
use substep_machine::Control;
use substep_pretty::{Printer, Text, source_text};
use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Dialect, Symbol, Types};

use super::Stepper;
use crate::readback::requirement;

pub(super) const REQUIRES_LATER: &str = "a submodule that has yet to run requires another file";

pub(super) fn is_require(form: &Datum) -> bool {
    form.head().is_some_and(|head| matches!(head.name(), "require" | "#%require"))
}

fn names_a_file(specification: &Datum) -> bool {
    specification.head().is_none_or(|head| head.name() != "lib")
        && specification.within().any(|part| matches!(part.kind(), DatumKind::String(_)))
}

/// A submodule that has been given a scope of its own goes back to being a submodule.
pub(super) fn as_written(form: &Datum) -> Datum {
    if form.head().is_none_or(|head| head.name() != "#%submodule") {
        return form.clone();
    }
    let head = ["module+", "main"].map(|word| Datum::symbol(word, form.span()));
    Datum::list(head.into_iter().chain(form.parts().skip(1).cloned()).collect(), None, form.span())
}

impl Stepper {
    /// The `require`s of libraries so far. What has come from files, a step defines for itself.
    pub(super) fn requirements(&self) -> Vec<Text> {
        let (runtime, expander) = (&self.machine.runtime, &self.machine.expander);
        let read = self.requires.range(..self.position.begun).map(|&index| &self.forms[index]);
        let of_libraries = |form: &Datum| {
            let libraries = form.parts().filter(|part| !names_a_file(part));
            let parts: Vec<Datum> = libraries.map(|part| self.keeping_pairs(part)).collect();
            (parts.len() > 1).then(|| source_text(runtime, &Datum::list(parts, None, form.span())))
        };
        let passed_on = expander.passed_on().filter(|&(name, _)| self.analysis.uses(name));
        let passed_on =
            passed_on.map(|(name, spelling)| requirement(runtime.settings.dialect, spelling, name));
        read.filter_map(of_libraries)
            .chain(passed_on.map(|it| Printer::plain(runtime, &[]).text(&it)))
            .collect()
    }

    /// Under `#lang sicp` there is one kind of pair here. If the program changes pairs, a step must
    /// not let Racket's own take their place.
    fn keeping_pairs(&self, specification: &Datum) -> Datum {
        let changes_pairs = self.machine.runtime.settings.dialect == Dialect::Sicp
            && self.analysis.mutable.contains(Types::PAIR);
        match specification.as_symbol().map(Symbol::name) {
            Some(library @ ("racket" | "racket/base" | "scheme" | "scheme/base"))
                if changes_pairs =>
            {
                let words =
                    ["all-except", library].into_iter().chain(Expander::pair_names(library));
                let span = specification.span();
                Datum::list(words.map(|word| Datum::symbol(word, span)).collect(), None, span)
            }
            _ => specification.clone(),
        }
    }

    /// Whether the form is a `require` of a file that does more than define things. That is one
    /// step, as the call of a library procedure is, so that whatever it prints has a cause.
    pub(super) fn requires_actions(&self, root: NodeId) -> bool {
        if !self.requires.contains(&self.form()) {
            return false;
        }
        let (tree, mut waiting) = (self.machine.expander.tree(), vec![root]);
        while let Some(node) = waiting.pop() {
            match &tree[node].expression {
                Expression::Sequence(Sequence { items, .. }) => waiting.extend(items),
                Expression::Call(_) => return true,
                _ => {}
            }
        }
        false
    }

    /// Whether a form not yet read needs a file, which a step does not bring with it.
    pub(super) fn requires_later(&self) -> bool {
        let last = self.last_declaration.map_or(0, |last| last + 1);
        let unread = self.forms.get(self.position.begun..last).unwrap_or_default();
        unread.iter().any(|form| {
            is_require(form)
                && self.machine.expander.is_declaration(form)
                && form.parts().any(names_a_file)
        })
    }

    /// Whether a form is a `provide`. A step leaves those out, since it omits the definitions that
    /// it does not need. The keyword may also be `#%provide`, or have a prefix from `prefix-in`.
    pub(super) fn is_provide(&self, form: &Datum) -> bool {
        form.head().is_some_and(|head| head.name().ends_with("provide"))
            && self.machine.expander.is_declaration(form)
    }

    /// Whether the expression may be a `begin` that came from the body of a procedure. At the top
    /// level of a module, the value of each of its parts would be printed, so it must be wrapped.
    pub(super) fn would_print_parts(&self, expression: &Text) -> bool {
        let (expander, tree) = (&self.machine.expander, self.machine.expander.tree());
        let expansion = |&node: &NodeId| match &tree[node].expression {
            Expression::Derived(derived) => Some(derived.expansion),
            _ => None,
        };
        let is_own = |node: NodeId| match tree[node].expression {
            Expression::Sequence(Sequence { kind: SequenceKind::Begin, .. }) => true,
            _ => matches!(self.machine.control(), Control::Evaluate(next, _) if next == node),
        };
        let head = expression.atoms().next().map(Symbol::new);
        let may_splice = |name: Symbol| {
            name.name() == "begin"
                || expander.user_macro(name).is_some()
                || expander.imported_macro(name).is_some()
        };
        self.machine.runtime.settings.language.is_some()
            && head.is_some_and(may_splice)
            && !std::iter::successors(self.position.root, expansion).any(is_own)
    }
}

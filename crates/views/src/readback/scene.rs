//! What a read-back looks at: a paused machine, and what is known of the rest of the program.

use substep_machine::{Lookups, Machine};
use substep_runtime::variant::{Passing, Scoping, Variant};
use substep_runtime::{Heap, Lang, Symbol, Types, Value};
use substep_syntax::Survey;
use substep_syntax::tree::{Expression, Global, GlobalId, NodeId, Owner, Target, Tree};

use super::{Detail, Names, Style};
use crate::print::token::When;

/// Where the last redex was: in the hole of this many frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reduced {
    pub depth: usize,
    /// The node and progress of the innermost of them.
    pub within: Option<(NodeId, usize)>,
    /// Whether what it became is in its environment, which is then live even if that is a value.
    pub keeps_environment: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub machine: &'a Machine,
    pub survey: &'a Survey,
    /// The number of the current top-level form, and its tree.
    pub form: usize,
    pub root: Option<NodeId>,
    pub reduced: Option<Reduced>,
    pub style: Style,
    pub names: Names,
    pub detail: Detail,
}

/// The types whose objects the program could tell from copies.
pub(crate) fn named_types(survey: &Survey) -> Types {
    survey.compared | survey.mutable
}

impl<'a> Scene<'a> {
    pub fn lookups(style: Style, survey: &Survey) -> Lookups {
        match style {
            Style::Subst => Lookups::PlainData { named: named_types(survey) },
            Style::Letrec => Lookups::Every,
        }
    }

    pub fn tree(&self) -> &'a Tree {
        self.machine.expander.tree()
    }

    pub fn heap(&self) -> &'a Heap {
        &self.machine.runtime.heap
    }

    pub fn variant(&self) -> Variant {
        self.machine.runtime.settings.variant
    }

    /// When an operand of the user's procedure is evaluated.
    pub fn operand_timing(&self) -> When {
        match self.variant().pass {
            Passing::Name => When::Repeatedly,
            Passing::Need => When::Delayed,
            Passing::Value | Passing::Reference => When::Now,
        }
    }

    /// Whether a caller may have bound the name, under dynamic scope.
    pub fn may_be_captured(&self, name: Symbol) -> bool {
        self.variant().scope == Scoping::Dynamic && self.survey.binds(name)
    }

    pub fn is_assigned_by_name(&self, name: Symbol) -> bool {
        self.survey.is_assigned(name)
            || self.tree().variables.iter().any(|v| v.name == name && v.assigned)
    }

    pub fn is_mini(&self) -> bool {
        self.machine.runtime.settings.lang == Lang::Mini
    }

    /// Whether one `letrec` binds everything. It cannot bind what `eval` may name, nor what the
    /// form may define again on its way.
    pub fn binds_all(&self) -> bool {
        self.style == Style::Letrec && !self.survey.evaluates && !self.may_define_midway()
    }

    pub fn has_identity(&self, types: Types) -> bool {
        named_types(self.survey).intersects(types)
    }

    pub fn uses_any(&self, names: &[&str]) -> bool {
        self.survey.evaluates || names.iter().any(|name| self.survey.uses(Symbol::new(name)))
    }

    /// Whether a global that the user can see has a value that the user gave it.
    pub fn is_user_defined(&self, global: GlobalId) -> bool {
        let Global { name, slot, owner, .. } = self.tree()[global];
        // `(define nil '())` changes nothing here, but another Scheme may need it.
        let is_restated = || {
            let has_run = |last: usize| last < self.form || !slot.get().is_procedure();
            owner == Owner::User && self.survey.last_definition(name).is_some_and(has_run)
        };
        slot.get() != Value::UNASSIGNED && (!self.machine.is_built_in(global) || is_restated())
    }

    /// Whether the program has given a built-in name or keyword a meaning of its own.
    pub fn is_overridden(&self, name: Symbol) -> bool {
        let expander = &self.machine.expander;
        expander.user_global(name).is_some_and(|global| self.is_user_defined(global))
            || expander.user_macro(name).is_some()
            || self.may_be_captured(name)
    }

    /// Whether a top-level name will still mean what it does now, when text that names it is
    /// evaluated.
    pub fn keeps_meaning(&self, name: Symbol, when: When, in_definition: bool) -> bool {
        if self.may_be_captured(name) {
            return false;
        }
        if when == When::Now {
            return true;
        }
        if self.survey.is_assigned(name) {
            return false;
        }
        if self.survey.last_definition(name).is_none_or(|last| last < self.form) {
            return true;
        }
        let outlives_form = when >= When::Delayed && (in_definition || self.may_keep_procedures());
        !outlives_form && !self.may_define_midway()
    }

    fn root_expression(&self) -> Option<&'a Expression> {
        let mut expression = &self.tree()[self.root?].expression;
        while let Expression::Derived(derived) = expression {
            expression = &self.tree()[derived.expansion].expression;
        }
        Some(expression)
    }

    /// Whether a procedure made during this form could be called after it.
    fn may_keep_procedures(&self) -> bool {
        self.survey.has_effects
            || matches!(self.root_expression(), Some(Expression::Define { .. }))
            || self.uses_any(&["delay", "delay-force", "cons-stream"])
    }

    /// Whether this form could define a global and then go on.
    pub fn may_define_midway(&self) -> bool {
        self.root.is_some_and(|root| defines_midway(self.tree(), root))
    }
}

fn defines_midway(tree: &Tree, root: NodeId) -> bool {
    let mut waiting = vec![root];
    while let Some(node) = waiting.pop() {
        match &tree[node].expression {
            Expression::Define { target: Target::Global(_), .. } if node != root => return true,
            Expression::DefineRecord(form)
                if node != root && matches!(form.targets[0], Target::Global(_)) =>
            {
                return true;
            }
            &Expression::Global(global) if tree[global].name.name() == "load" => return true,
            Expression::Lambda(_) => {}
            other => waiting.extend(other.children()),
        }
    }
    false
}

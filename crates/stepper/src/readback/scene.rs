//! What a read-back looks at: a paused machine, and what is known of the rest of the program.

use substep_analysis::Analysis;
use substep_expander::tree::{Expression, Global, GlobalId, NodeId, Owner, Target, Tree};
use substep_machine::{Change, Closure, Environment, Lookups, Machine};
use substep_pretty::{Token, When, symbol};
use substep_runtime::hash_table::Table;
use substep_runtime::variant::{Passing, Scoping, Variant};
use substep_runtime::{Dialect, Heap, Kind, Lang, Symbol, Types, Value};

use super::owners::{LARGE_DATA, Provenances, is_longer, rest_of};
use super::{Detail, Memo, Names, Style, standard};
use crate::scopes::{defined_global, defined_targets};

/// Above this many globals, a folded `letrec` does not show them all. The built-in names that the
/// program uses count too.
const MANY_GLOBALS: usize = 40;

/// Where the last redex was: in the hole of this many frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reduced {
    pub depth: usize,
    /// The node and progress of the innermost of them.
    pub within: Option<(NodeId, usize)>,
    /// Whether what it became is in its environment, which is then live even if that is a value.
    pub keeps_environment: bool,
    /// Whether it was a call of one of the program's procedures.
    pub is_call: bool,
}

/// What stays the same throughout a top-level form, and is slow to find out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facts {
    /// Whether the program could tell any data from a copy of it.
    pub has_identities: bool,
    /// Whether streams are to be written with the standard `cons-stream`.
    pub says_cons_stream: bool,
    /// Whether there are too many globals to show them all.
    pub has_many_globals: bool,
    /// Whether the program defines `quote` or one of its relatives.
    pub redefines_marks: bool,
    /// The keyword that the form defines, and that is a variable inside it already.
    pub defined_keyword: Option<Symbol>,
    defines_midway: bool,
}

impl Facts {
    pub fn of(machine: &Machine, analysis: &Analysis, root: Option<NodeId>) -> Facts {
        let uses = |names: &[&'static str]| names.iter().any(|&name| analysis.uses(symbol(name)));
        let tree = machine.expander.tree();
        let defined = root.and_then(|root| defined_global(tree, root)).map(|it| tree[it].name);
        let delays = uses(&["delay", "delay-force", "make-promise", "lazy"]);
        let has_streams = uses(&["cons-stream", "stream", "list->stream", "make-stream"]);
        let is_standard = analysis.last_definition(symbol("cons-stream")).is_none();
        let has_cells = uses(&["make-cell", "box", "hash-table-set!", "hash-table/put!"]);
        // Racket has many ways to make what can be changed, and a `stream` of its own.
        let is_racket = machine.runtime.settings.dialect == Dialect::Racket;
        Facts {
            has_identities: is_racket
                || delays
                || has_streams
                || has_cells
                || !named_types(analysis).is_empty(),
            has_many_globals: machine.expander.user_globals().nth(MANY_GLOBALS).is_some(),
            redefines_marks: ["quote", "quasiquote", "unquote", "unquote-splicing"]
                .into_iter()
                .any(|name| analysis.last_definition(symbol(name)).is_some()),
            defined_keyword: defined.filter(|&name| machine.expander.is_standard_keyword(name)),
            says_cons_stream: is_standard && has_streams && !is_racket,
            defines_midway: root.is_some_and(|root| defines_midway(tree, root)),
        }
    }
}

/// What can be learnt only by running the program, and so is asked only when it matters.
pub(crate) trait Lookahead {
    /// Whether the run never changes a quoted pair, nor compares one by identity.
    fn leaves_quotations_alone(&self) -> bool;
}

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub machine: &'a Machine,
    pub analysis: &'a Analysis,
    /// The number of the current top-level form, and its tree.
    pub form: usize,
    pub root: Option<NodeId>,
    pub reduced: Option<Reduced>,
    pub style: Style,
    pub names: Names,
    pub detail: Detail,
    pub facts: Facts,
    pub provenances: &'a Provenances,
    /// The names that an `import` gives to standard things which had others.
    pub renamed: &'a [Symbol],
    pub memo: &'a Memo,
    pub lookahead: Option<&'a dyn Lookahead>,
}

/// The types whose objects the program could tell from copies.
pub(crate) fn named_types(analysis: &Analysis) -> Types {
    analysis.compared | analysis.mutable
}

impl<'a> Scene<'a> {
    pub fn lookups(style: Style, analysis: &Analysis) -> Lookups {
        match style {
            Style::Subst => Lookups::PlainData { named: named_types(analysis) },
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
        self.variant().scope == Scoping::Dynamic && self.analysis.binds(name)
    }

    pub fn is_assigned_by_name(&self, name: Symbol) -> bool {
        self.analysis.is_assigned(name)
            || self.tree().variables.iter().any(|v| v.name == name && v.assigned)
    }

    pub fn is_mini(&self) -> bool {
        self.machine.runtime.settings.lang == Lang::Mini
    }

    /// Whether one `letrec` binds everything. It cannot bind what `eval` may name, nor what the
    /// form may define again on its way.
    pub fn binds_all(&self) -> bool {
        self.style == Style::Letrec && !self.analysis.evaluates && !self.may_define_midway()
    }

    pub fn has_identity(&self, types: Types) -> bool {
        named_types(self.analysis).intersects(types)
    }

    pub fn can_tell_from_copy(&self, value: Value) -> bool {
        match value.as_object().map(|object| object.kind()) {
            Some(Kind::Vector) => self.has_identity(Types::VECTOR),
            Some(Kind::String) => self.has_identity(Types::STRING),
            Some(Kind::Bytevector) => self.has_identity(Types::BYTEVECTOR),
            Some(Kind::Closure) => self.has_identity(Types::PROCEDURE),
            Some(Kind::Record) => self.has_identity(Types::RECORD),
            Some(Kind::HashTable)
                if Table::from_value(value).is_some_and(|it| it.flavour().is_immutable()) =>
            {
                self.analysis.compared.contains(Types::PAIR)
            }
            Some(Kind::Stream) => value.as_object().is_some_and(|stream| !stream.is_empty()),
            Some(Kind::Condition) => !named_types(self.analysis).is_empty(),
            Some(Kind::Values) => false,
            // A reader wants to see a number, so only the text that is to be run names one.
            Some(_) if value.is_number() => {
                self.detail == Detail::Full && self.has_identity(Types::NUMBER)
            }
            Some(_) => true,
            None => !value.is_pair() || self.has_identity(Types::PAIR) || rest_of(value).is_some(),
        }
    }

    /// Whether a folded step may write a pair in place, though the program has ways to tell other
    /// pairs from copies.
    pub fn is_plain_quotation(&self, value: Value) -> bool {
        self.detail == Detail::Elided
            && value.is_pair()
            && self.has_identity(Types::PAIR)
            && self.names_parts()
            && self.memo.is_literal(self, value)
            && !is_longer(value, LARGE_DATA)
            && self.lookahead.is_some_and(Lookahead::leaves_quotations_alone)
    }

    /// The procedure that a global holds, if it was made at the top level under that name.
    #[inline]
    pub fn plain_procedure(&self, global: GlobalId) -> Option<Closure> {
        let global = &self.tree()[global];
        let is_own = |closure: &Closure| {
            closure.environment == Environment::GLOBAL
                && !self.tree()[closure.code].library
                && closure.lambda(self.tree()).name == Some(global.name)
        };
        Closure::of(global.slot.get()).filter(is_own)
    }

    /// Whether the text of a top-level procedure can be kept from step to step.
    pub fn may_cache_procedures(&self) -> bool {
        let may_redefine = self.analysis.evaluates || self.may_define_midway();
        self.style == Style::Subst
            && self.names_parts()
            && !self.facts.redefines_marks
            && (self.detail == Detail::Elided || !may_redefine)
    }

    /// Whether parts of data can go by their paths. That takes Scheme's selectors and its `let`.
    pub fn names_parts(&self) -> bool {
        self.variant().is_standard() && !self.is_mini()
    }

    /// Whether calling a promise's thunk again would do nothing, and give as good a value.
    pub fn is_repeatable(&self, thunk: Value) -> bool {
        self.variant().is_standard() && self.memo.purity(self).is_repeatable(self, thunk)
    }

    /// What the step that led to this state has changed.
    pub fn latest_changes(&self) -> &'a [Change] {
        if self.reduced.is_some() { &self.machine.changes().latest } else { &[] }
    }

    pub fn uses_any(&self, names: &[&'static str]) -> bool {
        self.analysis.evaluates || names.iter().any(|&name| self.analysis.uses(symbol(name)))
    }

    /// Whether a global that the user can see has a value that the user gave it.
    pub fn is_user_defined(&self, global: GlobalId) -> bool {
        let Global { name, slot, owner, .. } = self.tree()[global];
        // `(define nil '())` changes nothing here, but another Scheme may need it.
        let is_restated = || {
            let has_run = |last: usize| last < self.form || !slot.get().is_procedure();
            owner == Owner::User && self.analysis.last_definition(name).is_some_and(has_run)
        };
        slot.get() != Value::UNASSIGNED && (!self.machine.is_built_in(global) || is_restated())
    }

    /// Whether the program has given a built-in name or keyword a meaning of its own.
    pub fn is_overridden(&self, name: Symbol) -> bool {
        let expander = &self.machine.expander;
        expander.user_global(name).is_some_and(|global| self.is_user_defined(global))
            || self.renamed.contains(&name)
            || self.facts.defined_keyword == Some(name)
            || expander.user_macro(name).is_some()
            || self.may_be_captured(name)
    }

    /// How a step writes a keyword in its standard meaning.
    pub fn keyword(&self, name: Symbol) -> Token {
        match self.spelling(name) {
            Some(spelling) if spelling.is_visible => Token::Keyword(spelling.name),
            None if !self.is_overridden(name) => Token::Keyword(name),
            _ => Token::Saved(name),
        }
    }

    /// Whether a macro has taken the name of a global that older code may still use.
    pub fn is_hidden_by_macro(&self, global: GlobalId) -> bool {
        let (expander, name) = (&self.machine.expander, self.tree()[global].name);
        expander.user_macro(name).is_some() && expander.user_global(name) != Some(global)
    }

    /// Whether a name is, or will be, needed at the top level, so that no local variable may
    /// take it when it is lifted.
    pub fn reserves(&self, name: Symbol) -> bool {
        let analysis = self.analysis;
        analysis.last_definition(name).is_some()
            || analysis.is_needed_after(name, 0)
            || analysis.evaluates && analysis.uses(name)
            || self.machine.expander.is_keyword(name)
            || standard::CONSTRUCTORS.contains(&name.name())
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
        if self.analysis.is_assigned(name) {
            return false;
        }
        if self.analysis.last_definition(name).is_none_or(|last| last < self.form) {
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
        self.analysis.has_effects
            || matches!(self.root_expression(), Some(Expression::Define { .. }))
            || self.uses_any(&["delay", "delay-force", "cons-stream"])
    }

    /// Whether this form could define a global and then go on.
    pub fn may_define_midway(&self) -> bool {
        self.facts.defines_midway
    }
}

fn defines_midway(tree: &Tree, root: NodeId) -> bool {
    let mut waiting = vec![root];
    while let Some(node) = waiting.pop() {
        let expression = &tree[node].expression;
        if node != root && matches!(defined_targets(expression), [Target::Global(_), ..]) {
            return true;
        }
        match expression {
            &Expression::Global(global) if tree[global].name.name() == "load" => return true,
            Expression::Lambda(_) => {}
            other => waiting.extend(other.children()),
        }
    }
    false
}

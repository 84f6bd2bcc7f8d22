//! Choosing which steps to show. Filters hide steps and never renumber them.

use std::ops::RangeInclusive;
use std::rc::Rc;

use substep_machine::{Closure, Machine, Rule};
use substep_runtime::Symbol;
use substep_runtime::datum::Datum;

/// A step is shown if it passes every part. The default shows all.
#[derive(Clone, Default)]
pub struct Filter {
    /// Show no step.
    pub none: bool,
    pub every: Option<u64>,
    pub rules: Option<Vec<Rule>>,
    pub at: Option<Vec<RangeInclusive<u64>>>,
    /// What the next redex must look like.
    pub pattern: Option<Datum>,
    /// Hide the steps inside calls to these procedures.
    pub over: Vec<Symbol>,
    /// Hide the steps inside calls to all but these.
    pub only: Vec<Symbol>,
    /// Show the states about to apply a user's procedure, and those just after one returns.
    pub outline: bool,
    /// Take no step after this one, whether it is shown or not.
    pub until: Option<u64>,
    /// Keep track of the calls under way by name, for [`crate::Stepper::standing`].
    pub names_calls: bool,
}

impl Filter {
    /// The first step after `taken` whose number passes, if there is one.
    pub fn next_number(&self, taken: u64) -> Option<u64> {
        let from = |first: u64| first.checked_next_multiple_of(self.every.unwrap_or(1).max(1));
        match &self.at {
            _ if self.none => None,
            None => from(taken + 1),
            Some(ranges) => {
                let within = |range: &RangeInclusive<u64>| {
                    from((taken + 1).max(*range.start())).filter(|number| range.contains(number))
                };
                ranges.iter().filter_map(within).min()
            }
        }
    }

    /// Whether a step may be hidden for what it does, and not just for its number or its rule.
    pub fn is_selective(&self) -> bool {
        self.selects_by_calls() || self.pattern.is_some()
    }

    /// Whether it must see every step, to know which calls are under way.
    pub(crate) fn follows_calls(&self) -> bool {
        self.selects_by_calls() || self.names_calls && !self.none
    }

    pub fn selects_by_calls(&self) -> bool {
        !self.none && (self.outline || !self.over.is_empty() || !self.only.is_empty())
    }
}

/// A call of one of the user's procedures that has not returned.
#[derive(Clone)]
struct Call {
    /// How many frames are beneath it on the stack.
    depth: usize,
    /// Whether it, or a call that it is part of, is to be stepped over.
    over: bool,
    /// Whether it is of one of the `only` procedures.
    wanted: bool,
    /// If the filter asks for names: its procedure's, and those of all that it is part of.
    name: Option<Symbol>,
    within: Option<Rc<Vec<Symbol>>>,
}

/// Where a step stands among the calls, which is all that `over`, `only` and `outline` go by.
pub struct Standing {
    /// `over` hides the step if it names one of these.
    pub within: Vec<Symbol>,
    /// `only` shows the step if it names one of these, and always if it is in no call.
    pub owners: Option<Vec<Symbol>>,
    pub is_in_outline: bool,
}

/// The calls under way. The machine does not know them, since a tail call leaves no frame.
#[derive(Clone, Default)]
pub(crate) struct Calls {
    active: Vec<Call>,
    /// A call that the latest step finished.
    returned: Option<Call>,
}

/// The user's procedure that the machine is about to apply, if that is its next step.
fn next_callee(machine: &Machine) -> Option<(Closure, substep_runtime::Value)> {
    let (tree, &procedure) = (machine.expander.tree(), machine.application().first()?);
    let is_users = |closure: &Closure| !tree[closure.code].library && !closure.lambda(tree).hidden;
    Some((Closure::of(procedure).filter(is_users)?, procedure))
}

impl Calls {
    pub fn before_step(&mut self, machine: &Machine, filter: &Filter) {
        let Some((closure, procedure)) = next_callee(machine) else { return };
        let (expander, tree) = (&machine.expander, machine.expander.tree());
        let is_named = |&name: &Symbol| {
            closure.lambda(tree).name == Some(name)
                || expander.user_global(name).is_some_and(|g| tree[g].slot.get() == procedure)
        };
        let depth = machine.frames().len();
        let over =
            self.active.last().is_some_and(|call| call.over) || filter.over.iter().any(is_named);
        let holder = || expander.user_globals().find(|it| tree[it.1].slot.get() == procedure);
        let name =
            filter.names_calls.then(|| closure.lambda(tree).name.or_else(|| Some(holder()?.0)));
        let (name, mut within) =
            (name.flatten(), self.active.last().and_then(|it| it.within.clone()));
        if let Some(name) = name.filter(|name| within.as_ref().is_none_or(|it| !it.contains(name)))
        {
            Rc::make_mut(within.get_or_insert_default()).push(name);
        }
        self.active.pop_if(|caller| caller.depth >= depth);
        self.active.push(Call {
            depth,
            over,
            wanted: filter.only.iter().any(is_named),
            name,
            within,
        });
    }

    pub fn after_step(&mut self, machine: &Machine) {
        self.returned = None;
        while let Some(call) = self.active.pop_if(|call| call.depth >= machine.lowest_return()) {
            self.returned.get_or_insert(call);
        }
    }

    pub fn passes(&self, machine: &Machine, filter: &Filter) -> bool {
        let current = self.active.last();
        let is_wanted = current.is_none_or(|call| call.wanted)
            || self.returned.as_ref().is_some_and(|call| call.wanted);
        current.is_none_or(|call| !call.over)
            && (filter.only.is_empty() || is_wanted)
            && (!filter.outline || self.is_in_outline(machine))
    }

    fn is_in_outline(&self, machine: &Machine) -> bool {
        self.returned.is_some() || next_callee(machine).is_some()
    }

    pub fn standing(&self, machine: &Machine) -> Standing {
        let current = self.active.last();
        let names = current.into_iter().chain(&self.returned).filter_map(|call| call.name);
        Standing {
            within: current.and_then(|call| call.within.as_deref().cloned()).unwrap_or_default(),
            owners: current.map(|_| names.collect()),
            is_in_outline: self.is_in_outline(machine),
        }
    }
}

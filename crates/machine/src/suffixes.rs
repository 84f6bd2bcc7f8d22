//! Giving a frame a numeric suffix, so that a view can call its variables by one name for life.
//!
//! A view writes an assigned variable or a local procedure as a top-level definition, and two
//! frames may have variables of one name. So a frame that has such variables takes a suffix when it
//! is made: the least that is above those of the other frames with any of its names. So does a
//! frame that may outlive its call, if it holds data that a view calls by the variable's name.
//!
//! A frame that has an assigned variable in reach uses up its suffix for the whole run. Any other
//! gives it back when it dies, which is found out by searching for the frames that are still alive.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use substep_expander::tree::{ScopeId, Tree, Variable, VariableId};
use substep_runtime::variant::{Scoping, Variant};
use substep_runtime::{Kind, Symbol, Value};

use crate::reachable::Reachable;
use crate::rules::Cycle;
use crate::{Closure, Environment, Lookups, Machine};

/// Searches for live frames may visit this many objects in a run, and one more for every so many
/// frames that are made. That is enough for any trace that a person would read, and hardly slows a
/// long run.
const FREE_VISITS: u64 = 1 << 20;
const FRAMES_PER_VISIT: u32 = 32;
/// What a search costs before it visits anything.
const VISITS_TO_BEGIN: u64 = 64;

/// Which frames take a suffix.
#[derive(Default)]
pub(crate) struct Numbering {
    /// The names and suffixes that the program has a use for. `None` if no view is looking.
    reserved: Option<FxHashSet<(Symbol, u32)>>,
    scopes: Vec<Option<Numbered>>,
    /// The scopes of named `let`s, whose one variable is a local procedure.
    pub loops: FxHashSet<ScopeId>,
    /// The scopes that have a `lambda` or a `delay` inside them.
    captured: FxHashSet<ScopeId>,
}

struct Numbered {
    /// The names of the variables that a view may lift, whatever values they hold.
    names: Box<[Symbol]>,
    /// Whether the suffix is never given back.
    is_lasting: bool,
    /// The places of the variables that are assigned. The frame keeps their first values after its
    /// suffix, so that a diagram can say which call made it.
    assigned: Box<[u32]>,
}

/// For each name, the least suffix that is not taken.
#[derive(Clone, Default)]
pub(crate) struct Suffixes {
    /// Considering only the frames that never give their suffix back.
    spent: FxHashMap<Symbol, u32>,
    /// Considering only the other frames, for as long as they may be alive.
    held: FxHashMap<Symbol, u32>,
    visits: u64,
}

impl Numbering {
    /// Looks at the scopes that the tree has gained.
    pub fn catch_up(&mut self, tree: &Tree, lookups: Lookups, variant: Variant) {
        if self.reserved.is_none() || variant.scope == Scoping::Dynamic {
            return;
        }
        for id in (self.scopes.len()..tree.scopes.len()).map(|number| ScopeId(number as u32)) {
            let variables = |id: ScopeId| tree[id].variables.iter().map(|&v| &tree[v]);
            let numbered = variables(id).filter(|v| self.includes(v, lookups, variant));
            let names: Box<[Symbol]> = numbered.map(|variable| variable.name).collect();
            let names = if tree[id].library { Box::default() } else { names };
            let is_numbered = !names.is_empty() || self.captured.contains(&id);
            self.scopes.push(is_numbered.then(|| {
                let around = std::iter::successors(Some(id), |&scope| tree[scope].parent);
                let is_lasting =
                    !names.is_empty() && around.flat_map(variables).any(|v| v.assigned);
                let assigned = variables(id).filter(|v| v.assigned && !tree[id].library);
                Numbered { names, is_lasting, assigned: assigned.map(|v| v.index).collect() }
            }));
        }
    }

    /// Notes that a procedure with this scope holds on to the frames around it.
    pub fn note_procedure(&mut self, tree: &Tree, scope: ScopeId) {
        let mut around = tree[scope].parent;
        while let Some(scope) = around.filter(|&scope| self.captured.insert(scope)) {
            around = tree[scope].parent;
        }
    }

    /// Whether a view may write a variable as a definition, and keeps to one name for it.
    fn includes(&self, variable: &Variable, lookups: Lookups, variant: Variant) -> bool {
        let is_defined = variable.defined || self.loops.contains(&variable.scope);
        variable.assigned || lookups != Lookups::Every && (is_defined || !variant.substitutes())
    }

    /// Whether a view is looking.
    pub fn is_on(&self) -> bool {
        self.reserved.is_some()
    }

    pub fn forget_scopes(&mut self) {
        self.scopes.clear();
    }

    /// How many fields a frame needs after its variables.
    #[inline]
    pub fn extra_fields(&self, scope: ScopeId) -> usize {
        self.of(scope).map_or(0, |numbered| 1 + numbered.assigned.len())
    }

    #[inline]
    fn of(&self, scope: ScopeId) -> Option<&Numbered> {
        self.scopes.get(scope.0 as usize)?.as_ref()
    }

    /// The least suffix that is free for all these names, according to both tables.
    fn least(&self, names: &[Symbol], tables: [&FxHashMap<Symbol, u32>; 2]) -> u32 {
        let floors = names.iter().flat_map(|name| tables.map(|table| table.get(name)));
        let mut suffix = floors.flatten().copied().max().unwrap_or(0);
        let reserved = self.reserved.iter();
        while reserved.clone().any(|it| names.iter().any(|&name| it.contains(&(name, suffix)))) {
            suffix += 1;
        }
        suffix
    }
}

fn take(table: &mut FxHashMap<Symbol, u32>, names: &[Symbol], suffix: u32) {
    for &name in names {
        let floor = table.entry(name).or_default();
        *floor = suffix.saturating_add(1).max(*floor);
    }
}

impl Cycle<'_> {
    /// Fills in any fields that follow the variables of a new frame. The top `loose` words of the
    /// stack belong to no pending frame.
    pub(crate) fn add_suffix(&mut self, frame: Environment, loose: usize) {
        let Some(numbered) = self.numbering.of(frame.scope()) else { return };
        let size = self.tree[frame.scope()].variables.len() as u32;
        if let Some(suffix) = self.next_suffix(frame, numbered, loose) {
            frame.set(&mut self.runtime.heap, size, Value::fixnum(suffix.into()));
        }
        for (field, value) in
            (size + 1..).zip(numbered.assigned.iter().map(|&index| frame.get(index)))
        {
            // Any other value could keep frames alive that the program has let go.
            if !value.is_pointer() || value.is_number() {
                frame.set(&mut self.runtime.heap, field, value);
            }
        }
    }

    /// The suffix for a new frame, if it needs one.
    fn next_suffix(
        &mut self,
        frame: Environment,
        numbered: &Numbered,
        loose: usize,
    ) -> Option<u32> {
        let (numbering, Numbered { names, is_lasting, .. }) = (self.numbering, numbered);
        let owners = self.owners_in(frame);
        let deciding = if names.is_empty() { &owners[..] } else { names };
        if deciding.is_empty() {
            return None;
        }
        let Suffixes { spent, held, visits } = &self.registers.suffixes;
        if *visits <= FREE_VISITS + u64::from(self.registers.frames_made / FRAMES_PER_VISIT)
            && numbering.least(deciding, [spent, held]) > numbering.least(deciding, [spent, spent])
        {
            self.release_dead_suffixes(frame, loose);
        }
        let Suffixes { spent, held, .. } = &mut self.registers.suffixes;
        let suffix = numbering.least(deciding, [spent, held]);
        take(if *is_lasting { spent } else { held }, names, suffix);
        take(held, &owners, suffix);
        Some(suffix)
    }

    /// The variables of a frame that hold data which is shown by name.
    fn owners_in(&self, frame: Environment) -> SmallVec<[Symbol; 8]> {
        let scope = &self.tree[frame.scope()];
        let is_named = |value: Value| match value.as_pair() {
            Some(pair) if pair.cdr().is(Kind::Promise) => true,
            _ => {
                !scope.library
                    && value.is_pointer()
                    && !value.is_procedure()
                    && !self.lookups.is_step(value)
            }
        };
        let variables = scope.variables.iter().map(|&variable| &self.tree[variable]);
        let variables = variables.filter(|_| self.lookups != Lookups::Every);
        variables.filter(|it| is_named(frame.get(it.index))).map(|it| it.name).collect()
    }

    fn release_dead_suffixes(&mut self, new: Environment, loose: usize) {
        let (heap, stack) = (&self.runtime.heap, &self.registers.stack);
        let holds_no_frame =
            |value| Closure::of(value).is_some_and(|it| it.environment == Environment::GLOBAL);
        let globals = self.tree.globals.iter().map(|global| global.slot.get());
        let mut reachable = Reachable::default();
        reachable.add(globals.filter(|&value| !holds_no_frame(value)));
        reachable.add_dynamic(self.runtime.dynamic);
        reachable.add([new.0]);
        reachable.add(stack.words[stack.words.len() - loose..].iter().copied());
        reachable.add_frames(stack.frames(heap, loose));
        let live = reachable.complete(heap);

        let mut held = FxHashMap::default();
        for &frame in live.iter().filter(|value| value.is(Kind::Frame)) {
            let frame = Environment(frame);
            if let Some((numbered, suffix)) =
                self.numbering.of(frame.scope()).zip(frame.suffix(self.tree))
            {
                take(&mut held, &numbered.names, suffix);
                take(&mut held, &self.owners_in(frame), suffix);
            }
        }
        let visits = VISITS_TO_BEGIN + (live.len() + self.registers.stack.depth) as u64;
        self.registers.suffixes.visits += visits;
        self.registers.suffixes.held = held;
    }
}

impl Machine {
    /// From now on frames take suffixes, but not these for these names. Suffix 0 is the bare name.
    pub fn reserve_names(&mut self, names: impl IntoIterator<Item = (Symbol, u32)>) {
        if !self.plans.numbering.is_on() {
            self.code.clear();
        }
        self.plans.numbering.reserved.get_or_insert_default().extend(names);
        self.plans.catch_up(self.expander.tree(), None);
    }

    /// The value that a parameter was given by its call, if that is still known.
    pub fn first_value(&self, frame: Environment, index: u32) -> Option<Value> {
        let tree = self.expander.tree();
        let variables = &tree[frame.scope()].variables;
        let is_assigned = |&variable: &VariableId| tree[variable].assigned;
        if !is_assigned(&variables[index as usize]) {
            return Some(frame.get(index));
        }
        let earlier = variables[..index as usize].iter().filter(|it| is_assigned(it)).count();
        frame.field(variables.len() + 1 + earlier).filter(|&value| value != Value::UNASSIGNED)
    }

    /// The suffix that a variable keeps for life, if it has one.
    pub fn suffix_of(&self, frame: Environment, index: u32) -> Option<u32> {
        let tree = self.expander.tree();
        let variable = &tree[tree[frame.scope()].variables[index as usize]];
        let (lookups, variant) = (self.lookups(), self.runtime.settings.variant);
        let is_programs = !tree[frame.scope()].library;
        let is_numbered = is_programs && self.plans.numbering.includes(variable, lookups, variant);
        frame.suffix(tree).filter(|_| is_numbered)
    }
}

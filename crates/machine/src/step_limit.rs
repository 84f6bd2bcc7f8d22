//! The limit on steps.

use substep_runtime::{Error, limits};

use crate::Machine;

/// An unbroken stretch of library code is one step, even if it never ends. But it cannot run
/// without allocating, so its work is measured in collections. Each counts as this many steps.
const STEPS_PER_COLLECTION: u64 = 100_000;
/// One step may take this many collections, however low the limit is.
const FREE_COLLECTIONS: u64 = 64;

impl Machine {
    pub(crate) fn steps_left(&self) -> u64 {
        let taken = self.steps() - self.registers.renewed_at;
        self.runtime.settings.limits.steps.map_or(u64::MAX, |most| most.saturating_sub(taken))
    }

    pub(crate) fn too_many_steps(&self) -> Error {
        limits::too_many_steps(self.runtime.settings.limits.steps.unwrap_or(u64::MAX))
    }

    /// Collects garbage, unless one step has gone on for longer than all the steps allowed.
    pub(crate) fn collect_within_step_limit(&mut self, has_stepped: bool) -> Result<(), Error> {
        let (settings, count) = (&self.runtime.settings, &mut self.registers.collections_in_step);
        *count = if has_stepped || settings.stress { 0 } else { *count + 1 };
        match settings.limits.steps {
            Some(most) if *count > FREE_COLLECTIONS + most / STEPS_PER_COLLECTION => Err(self
                .too_many_steps()
                .hint("a built-in procedure has done as much work as that")),
            _ => self.collect(),
        }
    }
}

//! Which globals compiled code may take for constants, and which code has.

use substep_expander::tree::GlobalId;

use crate::unit::Unit;

/// After this much change a global is always read from its slot. A `define` counts 1 and a `set!`
/// counts [`ASSIGNMENT`], so one `set!` can still be a late definition.
const VOLATILE: u8 = 8;
const ASSIGNMENT: u8 = 4;

#[derive(Default)]
struct Global {
    change: u8,
    /// The units that assume its value is constant or, once it is volatile, that it has a value.
    dependents: Vec<&'static Unit>,
}

#[derive(Default)]
pub struct Globals(Vec<Global>);

impl Globals {
    pub fn make_room(&mut self, count: usize) {
        self.0.resize_with(count, Global::default);
    }

    /// A volatile global stays volatile. Machine code may assign only these.
    pub fn is_volatile(&self, global: GlobalId) -> bool {
        self.0[global.0 as usize].change >= VOLATILE
    }

    pub fn depend(&mut self, global: GlobalId, unit: &'static Unit) {
        self.0[global.0 as usize].dependents.push(unit);
    }

    /// Gives the units that the change makes wrong.
    #[inline]
    pub fn change(
        &mut self,
        global: GlobalId,
        defining: bool,
        to_nothing: bool,
    ) -> Vec<&'static Unit> {
        let global = &mut self.0[global.0 as usize];
        if global.change >= VOLATILE && !to_nothing {
            return Vec::new();
        }
        global.change = global.change.saturating_add(if defining { 1 } else { ASSIGNMENT });
        std::mem::take(&mut global.dependents)
    }
}

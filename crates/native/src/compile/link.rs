//! Running Cranelift, and putting its output in place.

use cranelift_codegen::FinalizedRelocTarget;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, StackSlot};

use super::{Compiler, Translation};
use crate::arena::disguise;
use crate::context::Context;
use crate::glue::{self, FORWARDER_BYTES};
use crate::unit::{Entry, FrameMap, Site, Unit};

impl Compiler {
    pub(super) fn link(
        &mut self,
        engine: &mut Context,
        translation: Translation,
        slots: StackSlot,
        unit: impl FnOnce(usize) -> Unit,
    ) -> Option<&'static Unit> {
        let compiled = self.cranelift.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().map(drop));
        compiled.ok()?;
        let buffer = &self.cranelift.compiled_code()?.buffer;
        let start = self.space.reserve(FORWARDER_BYTES + buffer.data().len())?;
        // SAFETY: the reference stays in the context, whose arena is dropped last.
        let unit = unsafe { engine.arena.keep(unit(start + FORWARDER_BYTES)) };
        let forwarder = match unit.entry {
            Entry::Call(lambda, operands) => glue::forwarder(lambda, operands),
            Entry::Within(_) => [0; FORWARDER_BYTES],
        };
        let code = self.relocated(unit.address, &translation.callees)?;
        self.space.write(start, &[&forwarder[..], &code].concat()).then_some(())?;

        let layout = buffer.frame_layout()?;
        let frame_bytes = layout.frame_to_fp_offset as usize;
        let slots_below = frame_bytes - layout.stackslots[slots].offset as usize;
        let mut maps: Vec<Option<FrameMap>> = translation.maps.into_iter().map(Some).collect();
        let locations = buffer.get_srclocs_sorted();
        for call in buffer.call_sites() {
            let found = locations.get(locations.partition_point(|range| range.end < call.ret_addr));
            let number = found.filter(|range| range.start < call.ret_addr).map(|it| it.loc.bits());
            let index = number.and_then(|number| (number as usize).checked_sub(1));
            let Some(map) = index.and_then(|index| maps.get_mut(index)?.take()) else { continue };
            let site = Site {
                unit,
                return_address: unit.address + call.ret_addr as usize,
                frame_bytes,
                slots_below,
                returns: 0.into(),
                restorer: 0.into(),
                map,
            };
            // SAFETY: the reference stays in the context, whose arena is dropped last.
            let site = unsafe { engine.arena.keep(site) };
            engine.stack.sites.add(site);
            let cells = translation.site_cells.iter().filter(|(of, _)| Some(*of) == index);
            cells.for_each(|(_, cell)| cell.set(disguise(site)));
        }
        translation.globals.into_iter().for_each(|global| engine.globals.depend(global, unit));
        Some(unit)
    }

    /// Lets a frame come back to this site without leaving machine code, unless it holds a float.
    pub fn add_restorer(&mut self, site: &'static Site) -> Option<()> {
        let mut code = glue::restorer(site).filter(|_| site.map.floats.is_empty())?;
        let start = self.space.reserve(code.len())?;
        let distance = site.return_address as i64 - (start + code.len()) as i64;
        glue::aim(&mut code, distance)?;
        self.space.write(start, &code).then_some(())?;
        site.restorer.set(start);
        site.unit.restorable.borrow_mut().push(site);
        Some(())
    }

    /// The code, with its direct calls filled in for where it will be.
    fn relocated(&self, address: usize, callees: &[Option<usize>]) -> Option<Vec<u8>> {
        let buffer = &self.cranelift.compiled_code()?.buffer;
        let mut code = buffer.data().to_vec();
        for call in buffer.relocs() {
            // Any other is a library function in place of an instruction that the processor lacks.
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = &call.target else {
                return None;
            };
            let callee =
                callees[self.cranelift.func.params.user_named_funcs()[*name].index as usize];
            let (offset, target) = (call.offset as usize, callee.unwrap_or(address));
            let distance = target as i64 + call.addend - (address + offset) as i64;
            glue::relocate(call.kind, &mut code[offset..], distance)?;
        }
        Some(code)
    }
}

//! What the stepper does so that things can keep their names from step to step.

use std::rc::Rc;

use substep_pretty::unsuffixed;
use substep_runtime::SourceId;
use substep_runtime::datum::Datum;

use super::Stepper;
use crate::Detail;
use crate::readback::{Layer, Provenance};

impl Stepper {
    /// Keeps the machine from giving a frame a suffix that would clash with the program's names.
    pub(super) fn reserve_names(&mut self, forms: &[Datum]) {
        let (scene, sources) =
            (self.scene(self.style, Detail::Full), &self.machine.runtime.sources);
        let files =
            (self.sources_seen..).map(SourceId).take_while(|&it| sources.find(it).is_some());
        let files: Vec<SourceId> = files.collect();
        let loaded = files.iter().flat_map(|&file| sources.forms(file));
        let mut names: Vec<_> = forms.iter().chain(loaded).flat_map(Datum::symbols).collect();
        names.sort_unstable();
        names.dedup();
        let bare = names.iter().filter(|&&name| scene.reserves(name)).map(|&name| (name, 0));
        let reserved: Vec<_> = bare.chain(names.iter().copied().filter_map(unsuffixed)).collect();
        self.sources_seen += files.len() as u32;
        self.machine.reserve_names(reserved);
    }

    /// At the end of a definition, notes whether its value is new or some older variable's.
    pub(super) fn note_provenance(&mut self) {
        let Some(global) = self.position.defined else { return };
        let scene = self.scene(self.style, Detail::Elided);
        let value = scene.tree()[global].slot.get();
        let is_data = value.is_pointer() && !value.is_procedure() && !value.is_number();
        let is_borrowed = is_data
            && !self.is_in_stepless_form()
            && Layer::of_globals(&scene, Some(global)).contains(value);
        let provenance = Provenance { form: self.form(), is_borrowed };
        Rc::make_mut(&mut self.position.provenances).insert(global, provenance);
        self.memo = Default::default();
    }
}

//! A quick look, with no expansion, at whether a program needs the machine's scheduler.

use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Runtime, Symbol};

use super::MOST_LOADS;

/// Whether the forms, or the files that they load by name, mention `parallel-execute`.
pub fn may_start_processes(runtime: &mut Runtime, forms: &[Datum]) -> bool {
    let (wanted, warnings) = (Symbol::new("parallel-execute"), runtime.warnings.len());
    let (mut waiting, mut loaded) = (forms.to_vec(), 0);
    while let Some(form) = waiting.pop_if(|form| form.as_symbol() != Some(wanted)) {
        waiting.extend(form.parts().cloned());
        for file in files_named(&form).take(MOST_LOADS - loaded) {
            loaded += 1;
            if let Ok(source) = runtime.load_source(file, form.span()) {
                waiting.extend_from_slice(runtime.sources.forms(source));
            }
        }
    }
    runtime.warnings.truncate(warnings);
    !waiting.is_empty()
}

fn files_named(form: &Datum) -> impl Iterator<Item = &str> {
    let reads = form.head().is_some_and(|head| matches!(head.name(), "load" | "include"));
    let parts = form.as_list().filter(|_| reads).unwrap_or_default();
    parts.iter().filter_map(|part| match part.kind() {
        DatumKind::String(name) => Some(name.as_str()),
        _ => None,
    })
}

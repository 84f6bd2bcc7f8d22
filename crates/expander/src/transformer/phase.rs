//! The engine that runs transformers, and the program's definitions that they need there.

#![allow(unsafe_code)]

use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::evaluator::Evaluator;
use substep_runtime::hash_table::Table;
use substep_runtime::host::Transcript;
use substep_runtime::printer::{self, Manner};
use substep_runtime::variant::Variant;
use substep_runtime::{Datum, DatumKind, Lang, Limits, Runtime, Settings, Span, Symbol, Value};

use super::is_transformer;
use crate::environment::{Binding, Keyword, Name};
use crate::expand::{Expansion, Result, runaway, syntax_error};
use crate::form::Form;
use crate::top_level::{Definition, TopId};

/// A phase has this share of the memory for expansion. It may have phases of its own, so the
/// share also bounds how deeply they nest.
const SHARE: usize = 8;
const LEAST_BYTES: usize = 64 << 10;
/// How much of a variable's value is looked at to see whether the program has changed it.
const COMPARED_BYTES: usize = 1000;

/// Each top level has its own, made when one of its transformers is first used.
pub struct Phase {
    top: TopId,
    engine: Box<dyn Evaluator>,
    output: Transcript,
    /// The variables that hold transformers.
    transformers: FxHashSet<Symbol>,
    macros: FxHashSet<(Symbol, usize)>,
    definitions: Vec<Form>,
    /// What each of those definitions gave its variable, as text.
    first_values: FxHashMap<Symbol, String>,
}

impl Phase {
    pub(super) fn runtime(&mut self) -> &mut Runtime {
        self.engine.runtime()
    }

    /// The code is the program's, so the engine borrows the program's texts for its errors.
    pub(super) fn evaluate(&mut self, program: &mut Runtime, form: &Datum) -> Result<Value> {
        program.poll()?;
        program.sources.swap_texts(&mut self.engine.runtime().sources);
        // SAFETY: the phase owns this runtime, and keeps no value of it across a run.
        let outcome = unsafe { self.engine.evaluate(form) };
        program.sources.swap_texts(&mut self.engine.runtime().sources);
        outcome
    }
}

impl Expansion<'_> {
    pub(super) fn take_phase(&mut self, top: TopId, form: &Form) -> Result<Phase> {
        let phases = &mut self.expander.phases;
        let mut phase = match phases.iter().position(|phase| phase.top == top) {
            Some(index) => phases.swap_remove(index),
            None => self.start_phase(top, form)?,
        };
        // All the uses in one top-level form share one allowance.
        if !std::mem::replace(&mut self.has_run_transformers, true) {
            phase.engine.renew_steps();
            phase.runtime().renew_output();
        }
        Ok(phase)
    }

    pub(super) fn return_phase(&mut self, phase: Phase) {
        self.printed += &phase.output.take();
        self.expander.phases.push(phase);
    }

    fn start_phase(&mut self, top: TopId, form: &Form) -> Result<Phase> {
        let Some(start) = self.runtime.start_evaluator else {
            return Err(syntax_error("a macro that is a procedure cannot be run here", form));
        };
        let usual = &self.runtime.settings;
        let bytes = usual.limits.expansion / SHARE;
        if bytes < LEAST_BYTES {
            return Err(runaway("there is no room to run this macro", "--max-expansion", form));
        }
        let (steps, output) = (Some(bytes as u64), Some(bytes));
        let settings = Settings {
            lang: Lang::Scheme,
            variant: Variant::default(),
            max_heap: bytes.min(usual.max_heap),
            limits: Limits { expansion: bytes, steps, output, ..usual.limits },
            ..usual.clone()
        };
        let output = Transcript::default();
        // SAFETY: the phase owns this runtime, and keeps no value of it across a run.
        let mut runtime = unsafe { Runtime::new(settings, output.host()) };
        runtime.start_evaluator = Some(start);
        let (transformers, macros, definitions, first_values) = Default::default();
        let engine = start(runtime);
        Ok(Phase { top, engine, output, transformers, macros, definitions, first_values })
    }

    /// Makes sure that `variable` holds the value of `code` in the phase, and gives its name.
    pub(super) fn prepare_transformer(
        &mut self,
        phase: &mut Phase,
        variable: Symbol,
        code: &Form,
    ) -> Result<Datum> {
        let is_new = !phase.transformers.contains(&variable);
        self.copy_definitions(phase, is_new.then(|| code.clone()))?;
        self.check_unchanged(phase, code)?;
        if is_new {
            let definition = definition("define", variable, self.portable(code)?);
            phase.evaluate(self.runtime, &definition)?;
            phase.transformers.insert(variable);
        }
        Ok(Datum::new(DatumKind::Symbol(variable), Span::NOWHERE))
    }

    /// Evaluates, in their order, the definitions that the phase's code refers to and lacks.
    fn copy_definitions(&mut self, phase: &mut Phase, new_code: Option<Form>) -> Result<()> {
        let mut unread: Vec<Form> = new_code.into_iter().collect();
        let mut needed: Vec<(Symbol, Definition)> = Vec::new();
        loop {
            while let Some(code) = unread.pop() {
                let code = self.portable(&code)?;
                unread.extend(self.copy_macros(phase, &code)?);
                phase.evaluate(self.runtime, &uncalled(code))?;
            }
            for name in phase.engine.globals() {
                let Some(found) = self.environments().top(phase.top).definitions.get(&name) else {
                    continue;
                };
                let mut known = phase.definitions.iter().chain(needed.iter().map(|it| &it.1.form));
                if !known.any(|form| form.is(&found.form)) {
                    unread.push(found.form.clone());
                    needed.push((name, found.clone()));
                }
            }
            if unread.is_empty() {
                break;
            }
        }
        needed.sort_by_key(|(_, definition)| definition.serial);
        for (name, Definition { form, .. }) in needed {
            let code = self.portable(&form)?;
            phase.evaluate(self.runtime, &code)?;
            phase.definitions.push(form);
            let variable = Datum::new(DatumKind::Symbol(name), Span::NOWHERE);
            if let Ok(value) = phase.evaluate(self.runtime, &variable) {
                let text = text(phase.runtime(), value);
                phase.first_values.insert(name, text);
            }
        }
        Ok(())
    }

    /// Defines the macros that `code` may use, and gives the transformers of those that have one.
    fn copy_macros(&mut self, phase: &mut Phase, code: &Datum) -> Result<Vec<Form>> {
        let (mut parts, mut transformers) = (vec![code.clone()], Vec::new());
        while let Some(part) = parts.pop() {
            parts.extend(part.parts().cloned());
            let Some(name) = part.as_symbol() else { continue };
            let binding = self.environments().top(phase.top).bindings.get(&Name::plain(name));
            if let Some(&Binding::Keyword(Keyword::Macro(index))) = binding
                && phase.macros.insert((name, index))
            {
                let text = self.expander.macros[index].text.clone();
                let portable = self.portable(&text)?;
                phase
                    .evaluate(self.runtime, &definition("define-syntax", name, portable.clone()))?;
                parts.push(portable);
                transformers.extend(is_transformer(&text).then_some(text));
            }
        }
        Ok(transformers)
    }

    /// Reports an error if the program has changed a variable that was copied to the phase, since
    /// the transformer would silently go on using the old value.
    fn check_unchanged(&mut self, phase: &Phase, code: &Form) -> Result<()> {
        // A definition in the form that is being expanded has yet to run.
        let pending = self.defined_names();
        let bindings = &self.environments().top(phase.top).bindings;
        let has_changed = |name: &Symbol| match bindings.get(&Name::plain(*name)) {
            Some(&Binding::Global(global)) => {
                let tree = &self.expander.tree;
                let value = tree[global].slot.get();
                let is_built_in =
                    tree[global].built_in.is_some_and(|it| tree[it].slot.get() == value);
                !value.is_missing()
                    && !is_built_in
                    && text(self.runtime, value) != phase.first_values[name]
            }
            _ => false,
        };
        let changed = phase.first_values.keys().copied().filter(|name| !pending.contains(name));
        let changed = changed.filter(has_changed);
        let Some(name) = changed.min_by_key(|name| name.name()) else { return Ok(()) };
        let message = format!("a macro needs {name}, which has changed since it was defined");
        Err(syntax_error(message, code)
            .hint("a macro runs apart from the program, and sees definitions but not assignments"))
    }
}

/// A description of a value, by which it can be compared with one in another heap.
fn text(runtime: &Runtime, value: Value) -> String {
    if value.is_procedure() {
        let signature = runtime.signature(value).filter(|signature| !signature.library);
        return format!("{:?}", signature.map(|signature| signature.span));
    }
    match Table::from_value(value) {
        Some(table) => format!("a table of {}", table.count()),
        None => printer::abridged(runtime, value, Manner::Write, COMPARED_BYTES),
    }
}

fn definition(keyword: &str, name: Symbol, value: Datum) -> Datum {
    let span = value.span();
    let name = Datum::new(DatumKind::Symbol(name), span);
    Datum::list(vec![Datum::symbol(keyword, span), name, value], None, span)
}

/// `(lambda () code)`, which tells an engine the variables of the code and runs none of it.
fn uncalled(code: Datum) -> Datum {
    let span = code.span();
    let parameters = Datum::list(Vec::new(), None, span);
    Datum::list(vec![Datum::symbol("lambda", span), parameters, code], None, span)
}

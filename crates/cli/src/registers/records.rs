//! Writing what the register machine does, for people or as JSON. Fields may be added to the JSON,
//! but never changed.

use std::cell::RefCell;
use std::rc::Rc;

use serde_json::{Map, Value as Json, json};
use substep_engine::Engine;
use substep_explicit_control::{RegisterMachine, State, Statistics};
use substep_runtime::{Error, Value, printer};
use substep_world::Console;

use crate::RecordFormat;

/// A record lists this much of the stack at most, so that its size does not grow with the depth.
const MOST_ENTRIES: usize = 100;
/// Details stand under the label.
const INDENT: &str = "        ";

pub struct Records {
    pub console: Console,
    pub(super) format: RecordFormat,
    pub width: usize,
    /// What the program has printed and no record has yet told of.
    pub printed: Rc<RefCell<Vec<u8>>>,
    /// The top-level form that the run has come to.
    pub form: usize,
    /// If the machine is the program's own: how many instructions it had carried out at the end of
    /// the last form. A form that does not run it has no statistics.
    pub shown_after: Option<u64>,
}

impl Records {
    /// The instruction just carried out, and the state that it left.
    pub fn instruction(&mut self, machine: &mut RegisterMachine) -> Result<(), Error> {
        // The machine polls seldom, and showing an instruction takes far longer than running it.
        machine.runtime().poll()?;
        let entries =
            if self.format == RecordFormat::Text { self.width / 6 + 1 } else { MOST_ENTRIES };
        let State { label, instruction: text, registers, stack, .. } =
            machine.take_state(entries.min(MOST_ENTRIES));
        let changed = registers
            .into_iter()
            .filter(|it| it.is_written)
            .filter_map(|it| Some((it.name, it.text?)));
        let (stack, number) = (stack.into_iter(), machine.instructions());
        if self.format == RecordFormat::Text {
            self.console.say(&format!("{number:>6}  {label:<22}  {text}"))?;
            for (name, content) in changed {
                self.detail(format!("{name} = {content}"))?;
            }
            if machine.depth() > 0 {
                let entries =
                    stack.take(self.width / 6 + 1).map(|(name, text)| format!("{name} {text}"));
                let entries = entries.collect::<Vec<_>>().join(" | ");
                self.detail(format!("stack {}: {entries}", machine.depth()))?;
            }
        } else {
            let changed: Map<_, _> =
                changed.map(|(name, text)| (name.into(), text.into())).collect();
            let stack: Vec<_> =
                stack.map(|(name, text)| json!({"register": name, "value": text})).collect();
            self.json(json!({
                "kind": "step", "step": number, "form": self.form, "label": label,
                "instruction": text, "changed": changed, "stack": stack, "depth": machine.depth(),
            }))?;
        }
        Ok(())
    }

    /// In text, output is shown when it happens. In JSON it goes with the next record.
    pub fn output(&mut self) -> Result<(), Error> {
        if self.format == RecordFormat::Jsonl || self.printed.borrow().is_empty() {
            return Ok(());
        }
        self.console.say(&format!("{INDENT}output {}", printer::string_text(&self.take_printed())))
    }

    pub fn value(&mut self, machine: &mut RegisterMachine, value: Value) -> Result<(), Error> {
        let Statistics { total_pushes, maximum_depth } = machine.statistics();
        let form = self.form;
        self.form += 1;
        if self.format == RecordFormat::Text {
            let now = machine.instructions();
            if self.shown_after.as_mut().is_none_or(|before| std::mem::replace(before, now) < now) {
                self.console.say(&format!(
                    "total-pushes = {total_pushes}, maximum-depth = {maximum_depth}"
                ))?;
            }
            return self.console.show_value(machine.runtime(), value);
        }
        let value = (value != Value::UNSPECIFIED).then(|| printer::write(machine.runtime(), value));
        self.json(json!({
            "kind": "value", "form": form, "value": value,
            "total_pushes": total_pushes, "maximum_depth": maximum_depth,
        }))
    }

    /// Always comes last. In text, an error is reported on standard error only.
    pub fn end(
        &mut self,
        machine: &mut RegisterMachine,
        error: Option<&Error>,
    ) -> Result<(), Error> {
        if self.format == RecordFormat::Text {
            return Ok(());
        }
        if let Some(error) = error.filter(|error| !error.is_quiet_end()) {
            let sources = &machine.runtime().sources;
            let (line, column) = error.span.map(|span| sources.line_column(span)).unzip();
            let file = error.span.and_then(|span| Some(&sources.find(span.source)?.name));
            self.json(json!({
                "kind": "error", "form": self.form, "message": error.message,
                "file": file, "line": line, "column": column, "hints": error.hints,
            }))?;
        }
        self.json(json!({"kind": "end", "steps": machine.instructions()}))
    }

    fn take_printed(&self) -> String {
        String::from_utf8_lossy(&self.printed.take()).into_owned()
    }

    fn detail(&self, text: String) -> Result<(), Error> {
        let room = self.width.saturating_sub(INDENT.len()).max(20);
        match text.char_indices().nth(room - 3).filter(|_| text.chars().count() > room) {
            Some((end, _)) => self.console.say(&format!("{INDENT}{}...", &text[..end])),
            None => self.console.say(&format!("{INDENT}{text}")),
        }
    }

    fn json(&self, mut record: Json) -> Result<(), Error> {
        record["output"] = self.take_printed().into();
        self.console.say(&record.to_string())
    }
}

//! The `jsonl` format: one JSON object a line. Fields may be added, but never changed.

use std::io::{self, Write};

use serde::Serialize;
use substep_runtime::Error;
use substep_runtime::source::Sources;

use super::{Format, Step, Totals};

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Record<'a> {
    Step {
        step: u64,
        form: usize,
        rule: String,
        expression: String,
        definitions: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        unfaithful: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        program: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        explanation: Option<String>,
    },
    Value {
        form: usize,
        value: Option<&'a str>,
    },
    Error {
        form: usize,
        message: &'a str,
        file: Option<&'a str>,
        line: Option<usize>,
        column: Option<usize>,
        hints: &'a [String],
    },
    End {
        steps: u64,
        max_depth: u64,
    },
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    record: Record<'a>,
    output: &'a str,
}

pub struct JsonLines<W> {
    writer: W,
    /// The width to which code is laid out.
    width: usize,
    /// What the program has printed since the last record.
    output: Vec<u8>,
    line: Vec<u8>,
}

impl<W: Write> JsonLines<W> {
    pub fn new(writer: W, width: usize) -> JsonLines<W> {
        JsonLines { writer, width, output: Vec::new(), line: Vec::new() }
    }

    fn write(&mut self, record: Record) -> io::Result<()> {
        self.line.clear();
        let output = &String::from_utf8_lossy(&self.output);
        serde_json::to_writer(&mut self.line, &Line { record, output })?;
        self.line.push(b'\n');
        self.output.clear();
        self.writer.write_all(&self.line)
    }
}

impl<W: Write> Format for JsonLines<W> {
    fn output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.extend_from_slice(bytes);
        Ok(())
    }

    fn step(&mut self, step: Step) -> io::Result<()> {
        let definitions = step.snapshot.definitions.iter();
        self.write(Record::Step {
            step: step.number,
            form: step.form,
            rule: step.rule.to_string(),
            expression: step.snapshot.expression.lay_out(self.width).text,
            definitions: definitions.map(|each| each.text.lay_out(self.width).text).collect(),
            unfaithful: step.snapshot.unfaithful,
            program: step.program,
            explanation: step.explanation,
        })
    }

    fn value(&mut self, form: usize, value: Option<&str>) -> io::Result<()> {
        self.write(Record::Value { form, value })
    }

    fn error(&mut self, form: usize, error: &Error, sources: &Sources) -> io::Result<()> {
        let (line, column) = error.span.map(|span| sources.line_column(span)).unzip();
        let file = error.span.and_then(|span| Some(sources.find(span.source)?.name.as_str()));
        let Error { message, hints, .. } = error;
        self.write(Record::Error { form, message, file, line, column, hints })
    }

    fn end(&mut self, totals: &Totals) -> io::Result<()> {
        self.write(Record::End { steps: totals.steps, max_depth: totals.max_depth })
    }
}

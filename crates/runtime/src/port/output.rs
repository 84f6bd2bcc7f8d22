//! Writing to a port.

use std::mem;

use super::{Flags, HANDLE, Port, failure};
use crate::fault::Outcome;
use crate::host::Sink;
use crate::printer::{self, Manner};
use crate::{Error, Kind, Runtime, Value};

/// A scratch string larger than this is not worth keeping.
const MOST_KEPT: usize = 1 << 16;

impl Runtime {
    /// Writes to the current output port, as the program would.
    pub fn write_text(&mut self, text: &str) -> Outcome {
        Port::given(self, None, Flags::OUTPUT | Flags::TEXTUAL)?.write(self, text.as_bytes())
    }

    /// Prints what a top-level form has given, a line for each value, unless it has no value.
    pub fn print_results(&mut self, result: Value) -> Result<(), Error> {
        let several = result.as_kind(Kind::Values).map(|values| values.fields().collect());
        let print = |value: Value| {
            let port = Port::given(self, None, Flags::OUTPUT | Flags::TEXTUAL)?;
            let is_racket = self.settings.dialect.is_racket_family();
            if !is_racket && port.is(Flags::MID_LINE) {
                port.write(self, b"\n")?;
            }
            port.print(self, value, Manner::of_results(self.settings.dialect))?;
            port.write(self, b"\n").map(drop)
        };
        let values: Vec<Value> = several.unwrap_or_else(|| vec![result]);
        let printed =
            values.into_iter().filter(|&value| value != Value::UNSPECIFIED).try_for_each(print);
        printed.map_err(|fault| fault.explain(self, &[]))
    }
}

impl Port {
    /// Where the port's bytes go, unless it keeps them.
    #[inline]
    fn sink(self) -> Option<Sink> {
        if self.is(Flags::CONSOLE) {
            return Some(if self.is(Flags::ERRORS) { Sink::Errors } else { Sink::Output });
        }
        self.is(Flags::FILE).then(|| Sink::File(self.number(HANDLE) as u32))
    }

    #[inline]
    pub(crate) fn write(self, runtime: &mut Runtime, bytes: &[u8]) -> Outcome {
        if let Some(&last) = bytes.last() {
            self.set_flag(&mut runtime.heap, Flags::MID_LINE, last != b'\n');
        }
        match self.sink() {
            Some(sink) => {
                let allowed = &bytes[..runtime.count_output(bytes.len())];
                let written = runtime.host.write(sink, allowed);
                written.map_err(|error| failure("cannot write", &error))?;
                if allowed.len() < bytes.len() {
                    return Err(runtime.too_much_output().into());
                }
            }
            None => self.append(&mut runtime.heap, bytes)?,
        }
        Ok(Value::UNSPECIFIED)
    }

    /// Writes the text that `compose` puts together.
    pub(crate) fn write_with(
        self,
        runtime: &mut Runtime,
        compose: impl FnOnce(&Runtime, &mut String) -> Outcome<()>,
    ) -> Outcome {
        let mut text = mem::take(&mut runtime.console.scratch);
        text.clear();
        compose(runtime, &mut text)?;
        let outcome = self.write(runtime, text.as_bytes());
        if text.capacity() <= MOST_KEPT {
            runtime.console.scratch = text;
        }
        outcome
    }

    pub(crate) fn print(self, runtime: &mut Runtime, value: Value, manner: Manner) -> Outcome {
        self.write_with(runtime, |runtime, text| {
            let left = if self.sink().is_some() { runtime.output_left() } else { usize::MAX };
            printer::print(runtime, value, manner, left.min(runtime.heap.largest_object()), text);
            Ok(runtime.check_printed(text)?)
        })
    }

    pub(crate) fn flush(self, runtime: &mut Runtime) -> Outcome {
        if let Some(sink) = self.sink() {
            runtime.host.flush(sink).map_err(|error| failure("cannot write", &error))?;
        }
        Ok(Value::UNSPECIFIED)
    }
}

//! Reading from a port.

use super::{END, Flags, Port, START, failure};
use crate::fault::Outcome;
use crate::host::Sink;
use crate::reader::{Parser, first_character};
use crate::{Error, ErrorKind, Heap, Runtime, Value};

impl Port {
    /// Asks the console for another line. Says whether there was one.
    #[cold]
    fn refill(self, runtime: &mut Runtime) -> Outcome<bool> {
        if !self.is(Flags::CONSOLE) {
            return Ok(false);
        }
        // A prompt must be seen before it can be answered.
        let line = runtime.host.flush(Sink::Output).and_then(|()| (runtime.host.input)());
        match line.map_err(|error| failure("cannot read the input", &error))? {
            Some(line) => {
                self.append(&mut runtime.heap, line.as_bytes()).map(|()| !line.is_empty())
            }
            None => Ok(false),
        }
    }

    /// What can be read now. It is empty only at the end of the input.
    #[inline(always)]
    pub(crate) fn available(self, runtime: &mut Runtime) -> Outcome<&[u8]> {
        if self.number(START) == self.number(END) {
            self.refill(runtime)?;
        }
        Ok(self.content(&runtime.heap))
    }

    /// Passes over bytes that [`Port::available`] gave.
    #[inline]
    pub(crate) fn consume(self, heap: &mut Heap, count: usize) {
        heap.set(self.0, START, Value::index(self.number(START) + count));
    }

    /// Whether reading is sure not to wait for the user.
    pub(crate) fn is_ready(self, heap: &Heap) -> bool {
        !self.is(Flags::CONSOLE) || !self.content(heap).is_empty()
    }

    pub(crate) fn peek_character(self, runtime: &mut Runtime) -> Outcome<Option<char>> {
        Ok(first_character(self.available(runtime)?).map(|(character, _)| character))
    }

    #[inline]
    pub(crate) fn read_character(self, runtime: &mut Runtime) -> Outcome<Option<char>> {
        let Some((character, length)) = first_character(self.available(runtime)?) else {
            return Ok(None);
        };
        self.consume(&mut runtime.heap, length);
        Ok(Some(character))
    }

    /// The next datum, or the end-of-file object. Bad text is used up, so the next call moves on.
    pub(crate) fn read_datum(self, runtime: &mut Runtime) -> Outcome {
        let datum = runtime.making_symbols(|runtime| self.parse_datum(runtime))??;
        if self.is(Flags::CONSOLE) {
            self.note_end(runtime, datum == Value::EOF)?;
        }
        Ok(datum)
    }

    fn parse_datum(self, runtime: &mut Runtime) -> Outcome {
        let limits = runtime.settings.limits;
        let mut parser = Parser::for_data(self.is(Flags::FOLD_CASE));
        parser.lexer.is_racket = runtime.settings.dialect.is_racket_family();
        let result = loop {
            // The parser sees just enough to tell that a datum is too long.
            let content = self.content(&runtime.heap);
            let text = &content[..content.len().min(limits.source.saturating_add(1))];
            let result = parser.next(text);
            let wants_more = match &result {
                Ok(datum) => datum.is_none(),
                Err(error) => error.kind == ErrorKind::Incomplete,
            };
            limits.check_source(if wants_more { text.len() } else { parser.lexer.position })?;
            if !wants_more || !self.refill(runtime)? {
                break result;
            }
        };
        let heap = &mut runtime.heap;
        let is_cut_short = result.as_ref().is_err_and(|error| error.kind == ErrorKind::Incomplete);
        let used = if is_cut_short { self.content(heap).len() } else { parser.lexer.position };
        self.consume(heap, used);
        self.set_flag(heap, Flags::FOLD_CASE, parser.lexer.fold_case);
        match result {
            Ok(datum) => Ok(datum.map_or(Value::EOF, |datum| datum.to_value(heap))),
            Err(error) => {
                let message = format!("in the text given to read, {error}");
                Err(Error::new(ErrorKind::Read, message).into())
            }
        }
    }
}

//! Finding the code of a procedure for `pp`. It goes by the global variable that holds the
//! procedure, so it works whichever engine made the closure.

use super::Sources;
use crate::printer::procedure_name;
use crate::reader::Parser;
use crate::{Datum, Dialect, Runtime, Slot, Span, Symbol, Value};

impl Sources {
    /// Records that the `define` at `span` gives the global variable in `slot` its value.
    pub fn note_definition(&mut self, slot: Slot, span: Span) {
        self.definitions.insert(slot, span);
    }
}

impl Runtime {
    /// The `lambda` or `named-lambda` form of a procedure that was defined at the top level.
    pub(crate) fn procedure_code(&mut self, procedure: Value) -> Option<Value> {
        let name = procedure_name(self, procedure)?;
        let fold_case = self.settings.dialect == Dialect::Mit;
        let holders = self.sources.definitions.iter().filter(|(slot, _)| slot.get() == procedure);
        let code = holders.filter_map(|(_, &span)| self.sources.text(span)).find_map(|text| {
            let mut parser = Parser::for_program(Span::NOWHERE.source, fold_case);
            code_in(&parser.next(text.as_bytes()).ok()??, name)
        })?;
        Some(code.to_value(&mut self.heap))
    }
}

/// The code in a definition, if that spells out a procedure of this name.
fn code_in(definition: &Datum, name: Symbol) -> Option<Datum> {
    let [keyword, header, body @ ..] = definition.as_list()? else { return None };
    if keyword.as_symbol()?.name() != "define" {
        return None;
    }
    if header.parts().next().and_then(Datum::as_symbol) == Some(name) {
        let start = [Datum::symbol("named-lambda", keyword.span()), header.clone()];
        return Some(Datum::list([&start, body].concat(), None, definition.span()));
    }
    let value = body.first().filter(|_| header.as_symbol() == Some(name))?;
    matches!(value.head()?.name(), "lambda" | "case-lambda").then(|| value.clone())
}

#[cfg(test)]
mod tests {
    use crate::printer::write;
    use crate::reader::tests::runtime;
    use crate::{Dialect, Kind, Span, Symbol, Value};

    fn code_of_f(definition: &str) -> Option<String> {
        let mut runtime = runtime(Dialect::R7rs);
        let fields = [Symbol::new("f").into(), Value::index(0), Value::FALSE];
        let closure = runtime.heap.object(Kind::Closure, &fields).into();
        let source = runtime.sources.add("test", None, definition);
        let span = Span { source, start: 0, end: definition.len() as u32 };
        runtime.sources.note_definition(runtime.heap.slot(closure), span);
        runtime.procedure_code(closure).map(|code| write(&runtime, code))
    }

    #[test]
    fn only_the_definition_that_made_a_procedure_gives_its_code() {
        assert_eq!(code_of_f("(define (f . x) x)").unwrap(), "(named-lambda (f . x) x)");
        assert_eq!(code_of_f("(define f (lambda () 1))").unwrap(), "(lambda () 1)");
        assert_eq!(code_of_f("(define f (make-f))"), None);
        assert_eq!(code_of_f("(define (g) 1)"), None);
    }
}

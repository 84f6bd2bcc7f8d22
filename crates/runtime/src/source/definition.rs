//! What the program's text says of a closure: its arity, and its code for `pp`. It goes by the
//! number of the `lambda` node, so it works whichever engine made the closure.

use super::Sources;
use crate::layout::closure;
use crate::printer::procedure_name;
use crate::reader::Parser;
use crate::{Datum, Dialect, Kind, Runtime, Span, Symbol, Value};

/// One `lambda` or `case-lambda`.
#[derive(Clone, Copy)]
pub struct Signature {
    pub least: usize,
    /// `None` if it takes any number of arguments.
    pub most: Option<usize>,
    pub span: Span,
    pub library: bool,
}

impl Sources {
    pub fn note_lambda(&mut self, node: usize, signature: Signature) {
        self.lambdas.insert(node, signature);
    }
}

impl Runtime {
    pub fn signature(&self, procedure: Value) -> Option<Signature> {
        let object = procedure.as_object()?;
        let node = match object.kind() {
            Kind::Closure => object.get(closure::CODE).as_index()?,
            Kind::NativeClosure => (self.native_procedure_node)(object)?,
            _ => return None,
        };
        self.sources.lambdas.get(&node).copied()
    }

    /// The `lambda` or `named-lambda` form of a procedure that the program's text spells out.
    pub(crate) fn procedure_code(&mut self, procedure: Value) -> Option<Value> {
        let span = self.signature(procedure).filter(|it| !it.library)?.span;
        let mut parser = Parser::for_program(span.source, self.settings.dialect == Dialect::Mit);
        let form = parser.next(self.sources.text(span)?.as_bytes()).ok()??;
        Some(code_in(&form, procedure_name(self, procedure))?.to_value(&mut self.heap))
    }
}

/// The code of the procedure of this name that a form makes.
fn code_in(form: &Datum, name: Option<Symbol>) -> Option<Datum> {
    let named = |header: Datum, body: &[Datum]| {
        let is_named = name.is_some() && header.parts().next()?.as_symbol() == name;
        let start = [Datum::symbol("named-lambda", form.span()), header];
        is_named.then(|| Datum::list([&start, body].concat(), None, form.span()))
    };
    match (form.head()?.name(), &form.as_list()?[1..]) {
        ("lambda" | "λ" | "named-lambda" | "case-lambda", _) => Some(form.clone()),
        ("define" | "define-integrable", [header, body @ ..]) => named(header.clone(), body),
        ("let", [label, bindings, body @ ..]) => {
            let parameters = bindings.parts().filter_map(|binding| binding.parts().next());
            let header = [label].into_iter().chain(parameters).cloned().collect();
            named(Datum::list(header, None, form.span()), body)
        }
        _ => None,
    }
}

//! Scanning out internal definitions (SICP 4.1.6): a body first binds every name that it defines,
//! with no value, and each definition becomes an assignment.

use crate::term::{Form, LetKind, Name, Term};

pub fn run(term: &Term) -> Term {
    let term = term.map(run);
    let Form::Body(items) = term.form() else { return term };
    let (mut bindings, mut actions) = (Vec::new(), Vec::new());
    for item in items {
        let &Form::Define(name @ Name::Local { .. }, ref value) = item.form() else {
            actions.push(item.clone());
            continue;
        };
        if bindings.iter().all(|&(bound, _)| bound != name) {
            bindings.push((name, None));
        }
        let nothing = Form::Constant(substep_runtime::Value::UNSPECIFIED);
        actions.push(value.clone().map_or(nothing, |value| Form::Assign(name, value)).into());
    }
    if bindings.is_empty() {
        return term;
    }
    Form::Let(LetKind::Plain, bindings, Form::Body(actions).into()).into()
}

//! A value of the wrong type, which says much about how it got there.

use substep_runtime::{Kind, Runtime, Value, printer};

const NO_STREAM: &str = "a stream is made with cons-stream, not with cons or list";

/// `in_library` says that a built-in made the call for the program.
/// `call` is the failing operator and its arguments, and `expected` what the operator needed.
pub(super) fn hint_for_value(
    runtime: &Runtime,
    expected: &str,
    found: Value,
    call: &[Value],
    in_library: bool,
) -> Option<String> {
    let operator = printer::procedure_name(runtime, *call.first()?)?.unqualified();
    let is_selector =
        operator.starts_with('c') && operator.ends_with('r') && expected.starts_with("a pair");
    let is_stream = |value: Value| value.as_pair().is_some_and(|it| it.cdr().is(Kind::Promise));
    let hint = if found.is(Kind::Promise) {
        "the cdr of a stream is a promise: use stream-cdr, not cdr, to get the rest of a stream"
    } else if is_stream(found) && expected == "a list" {
        "that is a stream, not a list: use the stream- procedures, or stream-head to get a list"
    } else if in_library {
        (expected == "a promise" && found.list_length().is_some()).then_some(NO_STREAM)?
    } else if operator == "=" {
        comparison_for(found)?
    } else if is_selector && found.is_null() {
        "the list has run out: test for the empty list with null? before taking it apart"
    } else if operator == "stream-car" && found.is_null() {
        "the stream has run out: test for that with stream-null? before taking it apart"
    } else if operator == "stream-car" && found.is_pair() {
        NO_STREAM
    } else {
        return None;
    };
    Some(hint.to_owned())
}

fn comparison_for(value: Value) -> Option<&'static str> {
    Some(if value.as_symbol().is_some() || value.is_boolean() {
        "= is only for numbers: compare symbols and truth values with eq?"
    } else if value.is(Kind::String) {
        "= is only for numbers: compare strings with string=? or equal?"
    } else if value.as_char().is_some() {
        "= is only for numbers: compare characters with char=?"
    } else if value.is_null() {
        "= is only for numbers: test for the empty list with null?"
    } else if value.is_pair() {
        "= is only for numbers: compare lists with equal?"
    } else {
        return None;
    })
}

use super::*;
use crate::reader::tests::{runtime, value};
use crate::{Dialect, Symbol};

fn promise_of(runtime: &mut Runtime, state: Value, content: Value) -> Object {
    runtime.heap.object(Kind::Promise, &[state, content])
}

#[test]
fn only_cycles_are_labelled_unless_sharing_is_asked_for() {
    let mut runtime = runtime(Dialect::R7rs);
    let shared = value(&mut runtime, "(#0=(\"a\") #0# . #0#)");
    assert_eq!(write(&runtime, shared), "((\"a\") (\"a\") \"a\")");
    assert_eq!(abridged(&runtime, shared, Manner::Shared, 99), "(#0=(\"a\") #0# . #0#)");
    let circular = value(&mut runtime, "(\"a\" . #0=(#\\b #0# . #0#))");
    assert_eq!(display(&runtime, circular), "(a . #0=(b #0# . #0#))");
}

#[test]
fn a_stream_shows_what_has_been_computed() {
    let mut runtime = runtime(Dialect::Mit);
    let last = promise_of(&mut runtime, promise::DELAYED, Value::FALSE);
    let second = runtime.heap.cons(Value::fixnum(1), last.into());
    let first = promise_of(&mut runtime, promise::FORCED, second);
    let stream = runtime.heap.cons(Value::fixnum(0), first.into());
    assert_eq!(write(&runtime, stream), "{0 1 ...}");
    runtime.heap.set(last, promise::STATE, promise::FORCED);
    for (rest, text) in [(Value::NULL, "{0 1}"), (stream, "#0={0 1 . #0#}")] {
        runtime.heap.set(last, promise::CONTENT, rest);
        assert_eq!(write(&runtime, stream), text);
    }
    assert_eq!(write(&runtime, last.into()), "#0=#[promise (evaluated) {0 1 . #0#}]");
}

#[test]
fn whatever_is_written_reads_back() {
    let names =
        ["", ".", "a b", "A", "1", "+i", "-", "#a", "a#", "a|b", "a\\b", "it’s", "a\n", "ß"];
    for dialect in [Dialect::R7rs, Dialect::Mit] {
        let mut runtime = runtime(dialect);
        for symbol in names.map(Symbol::new) {
            assert_eq!(value(&mut runtime, &symbol_text(symbol, dialect)), symbol.into());
        }
        for character in ('\0'..'\u{300}').chain("“’−\u{200b}\u{2028}\u{fffd}😀".chars()) {
            assert_eq!(value(&mut runtime, &character_text(character)), character.into());
            let string = value(&mut runtime, &string_text(&character.to_string()));
            assert_eq!(runtime.heap.characters(string.as_object().unwrap()), [character]);
        }
        assert_eq!(runtime.warnings, []);
    }
}

#[test]
fn the_mit_dialect_keeps_bars_where_mit_scheme_does() {
    let text = "(|Ab| 1+ -1+ |a b|)";
    for (dialect, shown) in
        [(Dialect::Mit, "(|Ab| |1+| -1+ |a b|)"), (Dialect::R7rs, "(Ab 1+ -1+ a b)")]
    {
        let mut runtime = runtime(dialect);
        let symbols = value(&mut runtime, text);
        assert_eq!(display(&runtime, symbols), shown);
    }
    assert_eq!(symbol_text(Symbol::new("1+"), Dialect::Mit), "1+");
}

#[test]
fn brief_text_is_short_even_for_a_huge_tree() {
    let mut runtime = runtime(Dialect::R7rs);
    let tree = (0..100).fold(Value::from('λ'), |half, _| runtime.heap.cons(half, half));
    let text = brief(&runtime, tree);
    assert!(text.len() <= BRIEF + 4 && text.ends_with(" ..."), "{text}");
}

#[test]
fn pretty_printing_indents_code_and_breaks_long_data() {
    let mut runtime = runtime(Dialect::R7rs);
    let mut laid_out = |source: &str| {
        let (value, mut text) = (value(&mut runtime, source), String::new());
        pretty(&runtime, value, &mut text);
        text
    };
    let long = "x".repeat(50);
    for text in [
        "(define (f x)\n  (if (eq? x 'a)\n      1\n      2))",
        "(a (lambda (x) x))",
        "#0=(if . #0#)",
        &format!("(({long})\n ({long}))"),
    ] {
        assert_eq!(laid_out(text), text);
    }
    let deep = format!("{}{}", "(".repeat(100_000), ")".repeat(100_000));
    assert!(laid_out(&deep) == deep);
}

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use super::read_all;
use crate::printer::write;
use crate::{Datum, DatumKind, Dialect, Error, ErrorKind, Runtime, Settings, Value};

pub(crate) fn runtime(dialect: Dialect) -> Runtime {
    unsafe { Runtime::new(Settings::new(dialect), Default::default()) }
}

fn read(runtime: &mut Runtime, text: &str) -> (Vec<Datum>, Option<Error>) {
    let source = runtime.sources.add("test", None, text);
    read_all(runtime, source, runtime.settings.dialect == Dialect::Mit)
}

/// The one datum in the text. Labels are resolved as they are under `quote`.
pub(crate) fn value(runtime: &mut Runtime, text: &str) -> Value {
    let (forms, error) = read(runtime, &format!("'{text}"));
    assert_eq!((forms.len(), error), (1, None), "{text}");
    forms[0].as_list().unwrap()[1].to_value(&mut runtime.heap)
}

/// The forms as they are written back, and the number of warnings.
fn echo_in(dialect: Dialect, text: &str) -> (String, usize) {
    let mut runtime = runtime(dialect);
    let (forms, error) = read(&mut runtime, text);
    assert_eq!(error, None, "{text}");
    let values: Vec<Value> = forms.iter().map(|form| form.to_value(&mut runtime.heap)).collect();
    let written: Vec<String> = values.iter().map(|&value| write(&runtime, value)).collect();
    (written.join(" "), runtime.warnings.len())
}

fn echo(text: &str) -> String {
    let (written, warnings) = echo_in(Dialect::R7rs, text);
    assert_eq!(warnings, 0, "{text}");
    written
}

/// The error, and its line and column.
fn failure(text: &str) -> (Error, (usize, usize)) {
    let mut runtime = runtime(Dialect::R7rs);
    let error = read(&mut runtime, text).1.unwrap_or_else(|| panic!("{text} was read"));
    let place = runtime.sources.line_column(error.span.unwrap());
    (error, place)
}

#[test]
fn every_kind_of_datum_is_read() {
    assert_eq!(echo("#T #false -1/2 #xFF 1e2 + ... ->x 1+"), "#t #f -1/2 255 100.0 + ... ->x 1+");
    assert_eq!(echo(r"#\a #\( #\SPACE #\x3bb #\x #\altmode"), r"#\a #\( #\space #\λ #\x #\escape");
    assert_eq!(echo("\"a\\x41;\\n\\  \n  b\" |a b|c"), "\"aA\\nb\" |a bc|");
    assert_eq!(echo("[a . (b . c)] #(1 #u8(2)) ()"), "(a b . c) #(1 #u8(2)) ()");
    assert_eq!(echo("`(a,b ,@c)"), "(quasiquote (a (unquote b) (unquote-splicing c)))");
    assert_eq!(echo("#!default #!eof #!optional"), "#!default #!eof #!optional");
}

#[test]
fn comments_are_skipped() {
    assert_eq!(echo("a ; b\n #| c #| d |# |# #;#;e (f) \x0c (g . #;h i #;j)"), "a (g . i)");
}

#[test]
fn case_is_folded_on_request_but_never_between_bars() {
    assert_eq!(echo("Ab #!fold-case Ab Straße |Ab| #!no-fold-case Ab"), "Ab ab strasse Ab Ab");
    assert_eq!(echo_in(Dialect::Mit, r#"Ab |Ab| #\A "Ab""#).0, r#"ab |Ab| #\A "Ab""#);
}

#[test]
fn labels_make_shared_and_circular_data() {
    assert_eq!(echo("'#5=(a #7=#(#7#) . #5#)"), "(quote #0=(a #1=#(#1#) . #0#))");
    assert_eq!(echo("'(#0=#1=(a) #2=#0# #1# #2#)"), "(quote ((a) (a) (a) (a)))");
    let mut runtime = runtime(Dialect::R7rs);
    let shared: Vec<Value> = value(&mut runtime, "(#0=(1) #0#)").elements().collect();
    assert_eq!(shared[0], shared[1]);
    let code = &read(&mut runtime, "(* #0=(+ 1 2) #0#)").0[0];
    assert_eq!(code.as_list().unwrap()[2].as_list().map(<[Datum]>::len), Some(3));
}

#[test]
fn headers_of_other_tools_are_skipped() {
    assert_eq!(echo("#!/usr/bin/env substep\n1"), "1");
    assert_eq!(echo("; mine\n#lang sicp ; yes\n1"), "1");
    assert_eq!(echo("#lang planet neil/sicp\n1"), "1");
    assert_eq!(echo("#reader(lib \"htdp-advanced-reader.ss\" \"lang\")((modname a))\n1"), "1");
    assert!(failure("#lang typed/racket\n1").0.message.contains("#lang typed/racket"));
}

#[test]
fn typeset_characters_are_read_as_meant_with_one_warning() {
    let (written, warnings) = echo_in(Dialect::R7rs, "(deﬁne\u{a0}x ’(−1 “a”))");
    assert_eq!((written.as_str(), warnings), ("(define x (quote (-1 \"a\")))", 1));
    assert_eq!(echo("\"“a” it’s\" ; “b”"), "\"“a” it’s\"");
}

#[test]
fn bytes_of_a_legacy_code_page_matter_only_outside_comments() {
    assert_eq!(echo("; \u{fffd}\n#| \u{fffd} |# 1"), "1");
    assert_eq!(echo_in(Dialect::R7rs, "\"\u{fffd}\u{fffd}\"").1, 1);
    assert!(failure("caf\u{fffd}").0.message.contains("UTF-8"));
}

#[test]
fn bad_text_is_an_error_at_its_place() {
    for (text, column) in [
        ("a )", 3),
        ("(a ]", 4),
        ("( . a)", 3),
        ("(a . )", 4),
        ("(a . b c)", 4),
        ("#(a . b)", 5),
        ("(a ')", 4),
        ("#u8(1 256)", 7),
        ("λ #\\bogus", 3),
        ("#\\xD800", 1),
        ("\"a\\q\"", 3),
        ("#nope", 1),
        ("(#1#)", 2),
        ("#0=#0#", 1),
        ("(#;#0=a #0#)", 9),
        ("a\0", 1),
    ] {
        let (error, place) = failure(text);
        assert_eq!((error.kind, place), (ErrorKind::Read, (1, column)), "{text}");
    }
}

#[test]
fn unfinished_text_points_at_its_opener() {
    for text in ["1 (a (b)", "1 \"a", "1 \"a\\", "1 |a", "1 #| a", "1 '", "1 #;", "1 #(", "1 #\\"] {
        let (error, place) = failure(text);
        assert_eq!((error.kind, place), (ErrorKind::Incomplete, (1, 3)), "{text}");
    }
}

#[test]
fn indentation_suggests_where_the_mistake_is() {
    let hint = |text| failure(text).0.hints.pop().unwrap_or_default();
    assert!(hint("(define (f x)\n  (+ x 1)\n\n(f 2)\n").contains("end of line 2"));
    let inner = hint("(define (f x)\n  (if (= x 0\n      1\n      2))\n(f 2)");
    assert!(inner.contains("end of line 2") && inner.contains("line 2, column 7"), "{inner}");
    assert!(hint("(define (f x)\n  (g x))\n  (h x))").contains("line 2"));
    assert!(hint("(display \"a)\n(newline)\n(display \"b\")").contains("line 1"));
}

#[test]
fn the_pieces_of_a_form_that_ended_early_are_not_run() {
    let (forms, _) = read(&mut runtime(Dialect::R7rs), "1\n(define (f x)\n  (g x))\n  (h x))");
    assert_eq!(forms.len(), 1);
}

#[test]
fn spans_cover_their_text() {
    let mut runtime = runtime(Dialect::R7rs);
    let form = &read(&mut runtime, " (é 'b \"c\") ").0[0];
    let text = |datum: &Datum| runtime.sources.text(datum.span()).unwrap();
    assert_eq!(text(form), "(é 'b \"c\")");
    assert_eq!(form.parts().map(text).collect::<Vec<_>>(), ["é", "'b", "\"c\""]);
}

#[test]
fn depth_takes_no_stack() {
    let deep = format!("{}{}", "(".repeat(300_000), ")".repeat(300_000));
    let mut runtime = runtime(Dialect::R7rs);
    let read = value(&mut runtime, &deep);
    let copy = Datum::from_value(&mut runtime.heap, read).to_value(&mut runtime.heap);
    assert!(write(&runtime, copy) == deep);
}

#[test]
fn a_value_as_code_keeps_what_is_quoted_and_survives_cycles() {
    let mut runtime = runtime(Dialect::R7rs);
    let code = value(&mut runtime, "(quote (1 2))");
    let datum = Datum::from_value(&mut runtime.heap, code);
    let quoted = datum.as_list().unwrap()[1].to_value(&mut runtime.heap);
    assert_eq!(Some(quoted), code.elements().nth(1));

    let circle = value(&mut runtime, "#0=(f . #0#)");
    let datum = Datum::from_value(&mut runtime.heap, circle);
    assert!(matches!(datum.parts().last().unwrap().kind(), DatumKind::Opaque(_)));
}

#[test]
fn a_value_as_code_shares_what_the_value_shares() {
    let mut runtime = runtime(Dialect::R7rs);
    let tree = (0..100).fold(Value::NULL, |half, _| runtime.heap.list(&[half, half]));
    let datum = Datum::from_value(&mut runtime.heap, tree);
    let depth = std::iter::successors(Some(&datum), |datum| datum.parts().last()).count();
    assert_eq!(depth, 101);
}

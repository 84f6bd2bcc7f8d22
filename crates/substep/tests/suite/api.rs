//! The corners of the Rust API. Its usual uses are tested by its documentation.

use substep::{ErrorKind, Options, Scheme, Value};

#[test]
fn values_pass_through_a_primitive_unchanged() {
    let mut scheme = Scheme::new();
    scheme.add_primitive("same as", 1, |given| Ok(given[0].clone())).unwrap();
    let program =
        r#"(define x '(#t -9223372036854775808 2.5 #\λ "s" |a b| (()))) (equal? x (|same as| x))"#;
    assert_eq!(scheme.eval(program), Ok(Value::Boolean(true)));
    assert_eq!(scheme.eval("(|same as| car)").unwrap_err().kind, ErrorKind::Run);
    assert!(scheme.eval("(|same as| 1 2)").unwrap_err().message.contains("same as"));
}

#[test]
fn a_handler_catches_the_error_of_a_primitive() {
    let mut scheme = Scheme::new();
    scheme.add_primitive("fail", 0, |_| Err("no".into())).unwrap();
    let caught = scheme.eval("(guard (e (#t (error-object-message e))) (fail))");
    assert_eq!(caught, Ok(Value::String("no".into())));
}

#[test]
fn stepping_calls_a_primitive_once() {
    let (mut scheme, mut calls) = (Scheme::new(), 0);
    let count = move |_: &[Value]| {
        calls += 1;
        Ok(Value::Integer(calls))
    };
    scheme.add_primitive("count!", 0, count).unwrap();
    let last = scheme.steps("(+ (count!) (* 10 (count!)))").last().unwrap().unwrap();
    assert_eq!(last.expression, "21");
}

#[test]
fn a_primitive_needs_a_free_name() {
    let mut scheme = Scheme::new();
    scheme.eval("(define (f) (g))").unwrap();
    scheme.add_primitive("h", 0, |_| Ok(Value::Unspecified)).unwrap();
    for name in ["car", "if", "%exit", "f", "g", "h"] {
        let error = scheme.add_primitive(name, 0, |_| Ok(Value::Unspecified)).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Name, "{name}");
    }
}

#[test]
fn what_is_circular_or_too_deep_comes_as_text() {
    let mut scheme = Scheme::new();
    assert_eq!(scheme.eval("'#0=(1 . #0#)"), Ok(Value::Other("#0=(1 . #0#)".into())));
    assert_eq!(scheme.eval("'#0=(#0#)"), Ok(Value::Other("#0=(#0#)".into())));
    let vast = scheme.eval("(do ((n 0 (+ n 1)) (x 0 (list x x))) ((= n 100) x))");
    assert!(matches!(vast, Ok(Value::Other(text)) if text.ends_with("...")));
}

#[test]
fn an_error_ends_the_steps_and_keeps_the_definitions() {
    let mut options = Options::default();
    options.max_steps = Some(20);
    let mut scheme = Scheme::with_options(options);
    for (text, kind) in [
        ("(define (spin) (spin)) (spin) 1", ErrorKind::Limit),
        ("(define x 1) (car x) (set! x 2)", ErrorKind::Run),
        ("(set! x 3) (", ErrorKind::Syntax),
        ("(exit 4)", ErrorKind::Exit(4)),
    ] {
        let mut steps = scheme.steps(text);
        assert_eq!(steps.by_ref().last().unwrap().unwrap_err().kind, kind);
        assert_eq!(steps.program(), None);
    }
    scheme.steps("(begin 1 2 (set! x 5))").next();
    assert_eq!(scheme.eval("x"), Ok(Value::Integer(1)));
}

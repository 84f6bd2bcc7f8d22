//! Syntax errors, and the advice that goes with errors at run time.

use substep_runtime::fault::Problem;
use substep_runtime::{ErrorKind, PrimitiveId, Symbol, Value};

use super::Fixture;
use crate::tree::NodeId;

#[test]
fn a_syntax_error_points_at_the_part_that_is_wrong() {
    for (program, part, words) in [
        ("(if 1 2 3 4)", "(if 1 2 3 4)", "(if test consequent alternative)"),
        ("(let (x 1) x)", "x", "parentheses of its own"),
        ("(let ((x 1 2)) x)", "(x 1 2)", "one name and one value"),
        ("(let ((x 1)))", "(let ((x 1)))", "no body"),
        ("(lambda (a 2) a)", "2", "name of a parameter"),
        ("(lambda (a a) a)", "a", "bound twice"),
        ("(define (f (x)) x)", "(x)", "define needs the name of a parameter"),
        ("(define f (x) x)", "x", "(define (f ...) ...)"),
        ("(define (f))", "(define (f))", "no body"),
        ("(if 1 (define x 2))", "(define x 2)", "where an expression is expected"),
        ("(cond (else 1) (2 3))", "(2 3)", "nothing may follow"),
        ("(cond (1 2 (else 3)))", "(else 3)", "check the parentheses"),
        ("(case 1 (1 2))", "1", "list of data"),
        ("(map and '(1))", "and", "special form"),
        ("(f 1, 2)", ", 2", "not commas"),
        ("(f . 1)", "(f . 1)", "dot"),
        ("`(1 . ,@x)", ",@", "elements of a list"),
        (
            "(do ((i)) (1))",
            "(do ((i)) (1))",
            "(do ((name start step ...) ...) (test result ...) action ...)",
        ),
        ("(set! (car x) 1)", "(car x)", "set-car!"),
        ("(define-record-type p (make y) p? (x px))", "y", "not one of the fields"),
        ("(define-syntax m (syntax-rules () ((_ a ...) a)))", "a", "fewer ellipses"),
        ("(define-syntax m (syntax-rules () ((_ a) (a ...))))", "a", "nothing in it to repeat"),
        ("(define-syntax m (syntax-rules () ((_ a a) a)))", "a", "twice"),
        ("(define-syntax m (syntax-rules () ((_) (if)))) (m)", "(if)", "expansion of m"),
        (
            "(syntax-error \"bad:\" (a \"b\"))",
            "(syntax-error \"bad:\" (a \"b\"))",
            "bad: (a \"b\")",
        ),
        ("(import (scheme bsae))", "(scheme bsae)", "did you mean (scheme base)?"),
        ("(import (only (scheme base) sin))", "sin", "not among"),
        ("(import (prefix (scheme base) s:)) (set! s:car 1)", "s:car", "imported"),
        ("(define-library (l) (export x))", "x", "does not define"),
    ] {
        let mut fixture = Fixture::new();
        let error = fixture.expand(program).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Syntax, "{program}");
        assert_eq!(fixture.runtime.sources.text(error.span.unwrap()), Some(part), "{program}");
        let text = format!("{error} {}", error.hints.join(" "));
        assert!(text.contains(words), "{program}: {text}");
    }
}

/// The advice for a problem at the last node that is written `part`.
fn advice(program: &str, part: &str, problem: &Problem, call: &[Value]) -> String {
    let mut fixture = Fixture::new();
    fixture.expand(program).unwrap();
    let Fixture { runtime, expander } = &fixture;
    let node = expander
        .tree()
        .nodes
        .iter()
        .rposition(|node| !node.library && runtime.sources.text(node.span) == Some(part));
    expander.advise(runtime, problem, NodeId(node.unwrap() as u32), call).join(" ")
}

#[test]
fn an_unbound_name_gets_the_likeliest_explanation() {
    for (program, name, words) in [
        ("(dispaly 1)", "dispaly", "did you mean display?"),
        ("(lambda (total) totl)", "totl", "did you mean total?"),
        ("(Car x)", "Car", "did you mean car? Upper and lower case"),
        ("(lambda (n) n-1)", "n-1", "(- n 1)"),
        ("(let ((a 1) (b a)) b)", "a", "use let*"),
        ("(defin answer 1)", "answer", "defin is not defined either: did you mean define?"),
        ("(display hello)", "hello", "'hello"),
        ("(f 1)\n(define (f x) x)", "f", "defined on line 2"),
        ("(define (outer) (define (go-on) 1) 2) (go-on)", "go-on", "defined inside outer"),
    ] {
        let advice = advice(program, name, &Problem::Unbound(Symbol::new(name)), &[]);
        assert!(advice.contains(words), "{program}: {advice}");
    }
    assert_eq!(
        advice("qwertyuiop", "qwertyuiop", &Problem::Unbound(Symbol::new("qwertyuiop")), &[]),
        ""
    );
}

#[test]
fn calling_what_is_no_procedure_suggests_the_slip() {
    let (one, plus) = (Value::fixnum(1), PrimitiveId::named("+").unwrap().into());
    for (program, part, call, words) in [
        ("(1 + 2)", "(1 + 2)", &[one, plus, one][..], "(+ 1 2)"),
        ("(f(x))", "(x)", &[one], "write (f x), not (f(x))"),
        ("(+ g(x y) 1)", "(x y)", &[one, one], "write (g x y), not g(x y)"),
        ("((+ 1 2))", "((+ 1 2))", &[one], "extra pair of parentheses"),
        ("(display ((+ 1 2)))", "((+ 1 2))", &[one], "extra pair of parentheses"),
        ("(car (1 2))", "(1 2)", &[one, one], "quote it"),
        ("(lambda (list) (list 1))", "(list 1)", &[one, one], "hides the built-in list"),
    ] {
        let advice = advice(program, part, &Problem::NotAProcedure, call);
        assert!(advice.contains(words), "{program}: {advice}");
    }
}

#[test]
fn an_unassigned_name_is_told_from_a_hidden_one() {
    let problem = Problem::Unassigned(Symbol::new("b"));
    assert!(
        advice("(lambda () (define a b) (define b 1) a)", "b", &problem, &[]).contains("in order")
    );
    assert!(
        advice("(lambda (b) (define b (+ b 1)) 1)", "b", &problem, &[])
            .contains("hides the outer b")
    );
}

//! Syntax errors.

use substep_runtime::ErrorKind;

use super::Fixture;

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

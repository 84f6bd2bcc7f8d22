//! Huge and endless programs. Tests run on small stacks, so any unguarded recursion shows here.

use substep_runtime::ErrorKind;

use super::Fixture;

fn nested(opening: &str, middle: &str, closing: &str, depth: usize) -> String {
    format!("{}{middle}{}", opening.repeat(depth), closing.repeat(depth))
}

fn failure(program: &str) -> ErrorKind {
    Fixture::new().expand(program).unwrap_err().kind
}

#[test]
fn code_may_be_ten_thousand_levels_deep() {
    for opening in [
        "(f ",
        "(let ((x x)) ",
        "(lambda () ",
        "(begin ",
        "(when x 1 ",
        "(define (f) ",
        "(cons-stream 1 ",
        "(do () (x) ",
    ] {
        assert!(Fixture::new().expand(&nested(opening, "x", ")", 10_000)).is_ok(), "{opening}");
    }
}

#[test]
fn deeper_code_is_refused() {
    for opening in ["(f ", "(begin ", "`(a ", "(cond-expand (r7rs "] {
        let closing = ")".repeat(opening.matches('(').count());
        assert_eq!(
            failure(&nested(opening, "x", &closing, 100_000)),
            ErrorKind::Syntax,
            "{opening}"
        );
    }
    assert_eq!(failure(&format!("`{}", nested("(", ",x", ")", 5_000))), ErrorKind::Syntax);
    assert_eq!(
        failure(&format!(
            "(define-syntax m (syntax-rules () ((_) {})))",
            nested("(", "", ")", 5_000)
        )),
        ErrorKind::Syntax
    );
}

#[test]
fn quoted_data_may_be_of_any_depth() {
    let data = nested("(", "x", ")", 300_000);
    assert!(Fixture::new().expand(&format!("(when 1 '{data})")).is_ok());
    assert!(
        Fixture::new()
            .expand(&format!("(define-syntax m (syntax-rules () ((_ x) '(x)))) (m {data})"))
            .is_ok()
    );
}

#[test]
fn a_runaway_macro_meets_a_limit() {
    for template in [
        "(m x ...)",
        "(f (m x ...))",
        "(m x ... x ...)",
        "(m (x ... x ...))",
        "(m 1 x ...)",
        "(let () (m x ...))",
    ] {
        let program = format!("(define-syntax m (syntax-rules () ((_ x ...) {template}))) (m 1)");
        assert_eq!(failure(&program), ErrorKind::Limit, "{template}");
    }
}

#[test]
fn a_finite_but_astronomical_expansion_meets_a_limit() {
    let program = format!(
        "(define-syntax m (syntax-rules () ((_ x) 'x) ((_ x n . more) (m (x x) . more)))) (m 1{})",
        " n".repeat(100)
    );
    assert_eq!(failure(&program), ErrorKind::Limit);
}

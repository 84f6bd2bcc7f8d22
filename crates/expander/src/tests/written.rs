//! Which macro uses keep their text.

use super::Fixture;
use super::outline::outline;
use crate::tree::Expression;

/// The outline of `code`, where `m` has these rules and `a` and `b` are local variables.
fn with_rules(rules: &str, code: &str) -> String {
    let whole =
        outline(&format!("(define-syntax m (syntax-rules (in) {rules})) (lambda (a b) {code})"));
    whole[whole.find("] ").unwrap() + 2..whole.len() - 1].to_owned()
}

fn keeps_text(rules: &str, code: &str) -> bool {
    with_rules(rules, code).starts_with("{(:m")
}

#[test]
fn each_piece_is_shown_by_its_fate() {
    let rules = "((_ x in items label dropped body) (for-each (lambda (x) (f 'label body)) items))";
    assert_eq!(
        with_rules(rules, "(m y in a (p q) (b 1) (g y))"),
        "{(:m [y] :in a@0.0 (p q) (b 1) (g y@0.0))}"
    );
    assert_eq!(
        with_rules("((_ x y) (let ((t x)) (set! x y) (set! y t)))", "(m a b)"),
        "{(:m a@1.0! b@1.1!)}"
    );
}

#[test]
fn the_library_forms_keep_their_text() {
    for code in [
        "(when a b b)",
        "(unless a b)",
        "(cons-stream a b)",
        "(do ((i 0 (+ i 1)) (j a)) ((= i b) j) (f i))",
        "(do ((i 0)) (a))",
        "(let-values (((x . y) a) (z b)) (define w x) w)",
        "(let*-values (((x) a) ((y) x)) y)",
        "(receive (x . y) a x)",
        "(fluid-let ((a 1) (g b)) (f))",
        "(and-let* ((x (f a)) ((g x))) x)",
        "(guard (e ((f e) => g) (else a)) b)",
        "(guard (e (a b)) b)",
        "(parameterize ((a b)) (f))",
        "(amb a b)",
        "(access x a)",
    ] {
        assert!(with_rules("", code).starts_with("{(:"), "{code}");
    }
    assert_eq!(outline("(define-values (x . y) (f))"), "{(:define-values (x! . y!) (f))}");
}

#[test]
fn text_is_dropped_where_substitution_would_change_its_meaning() {
    assert!(!keeps_text("((_ x) (list 'x x))", "(m a)"));
    assert!(!keeps_text("((_ x) (list 'x x))", "(m (f a))"));
    assert!(!keeps_text("((_ (f x)) (list '(f x) x))", "(m (g a))"));
    assert!(!keeps_text("((_ x) (lambda (x) 'x))", "(m y)"));
    assert!(!keeps_text("((_ 0) 'zero) ((_ x) x)", "(m a)"));
    assert!(!keeps_text("((_ x) (let ((x x)) 1))", "(m a)"));
    assert!(!keeps_text("((_ x e) (list e (lambda (x) e)))", "(m a (f a))"));
    assert!(!keeps_text("((_ x) (let-syntax ((n (syntax-rules () ((_) x)))) (n)))", "(m a)"));
    assert!(!with_rules("((_ in) 1) ((_ x) 'x)", "(let ((in 0)) (m in))").contains("(:m"));
    assert!(!keeps_text("((_ x) (define x 1))", "(m y)"));
}

#[test]
fn a_piece_may_be_expanded_twice_under_the_macros_own_names() {
    assert!(keeps_text("((_ e) (let ((t e)) (list t e)))", "(m (f a))"));
    assert!(keeps_text("((_ e) (begin e e))", "(m (when a b))"));
}

#[test]
fn macros_that_a_top_level_cannot_name_leave_their_expansion() {
    assert_eq!(outline("(let-syntax ((m (syntax-rules () ((_) 1)))) (m))"), "(let [] '1)");
    let library = "(define-library (l) (export m) (import (scheme base)) (begin (define-syntax m (syntax-rules () ((_) 1)))))";
    assert_eq!(outline(&format!("{library} (import (l)) (m)")), "'1");
}

#[test]
fn a_use_lists_the_macros_that_it_went_through() {
    let mut fixture = Fixture::new();
    let program = "(define-syntax a (syntax-rules () ((_) 1)))
                   (define-syntax unused (syntax-rules () ((_) 1)))
                   (define-syntax b (syntax-rules () ((_) (when 1 (a)))))
                   (b)";
    let node = fixture.expand(program).unwrap();
    let Expression::Derived(derived) = &fixture.expander.tree()[node].expression else { panic!() };
    let macros: Vec<_> =
        derived.macros.iter().map(|(name, serial)| (name.name(), *serial)).collect();
    assert_eq!(macros, [("a", 0), ("b", 2)]);
}

#[test]
fn a_use_lists_the_macros_of_its_template_and_not_those_of_its_operands() {
    let mut fixture = Fixture::new();
    let program = "(define-syntax a (syntax-rules () ((_ x) (- x))))
                   (define-syntax b (syntax-rules () ((_ x) (+ x))))
                   (define-syntax c (syntax-rules () ((_ x) (* x))))
                   (define-syntax d (syntax-rules () ((_ x) (a (b x)))))
                   (d (c 1))";
    let node = fixture.expand(program).unwrap();
    let Expression::Derived(derived) = &fixture.expander.tree()[node].expression else { panic!() };
    let names: Vec<_> = derived.macros.iter().map(|(name, _)| name.name()).collect();
    assert_eq!(names, ["a", "b", "d"]);
}

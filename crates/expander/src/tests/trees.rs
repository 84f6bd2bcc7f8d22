//! The shape of the tree, and the state that the expander keeps between forms.

use substep_runtime::{Symbol, Value};

use super::Fixture;
use super::outline::outline;
use crate::tree::Owner;
use crate::{Setup, built_in};

#[test]
fn variables_get_lexical_addresses() {
    assert_eq!(
        outline("(lambda (a b) (let ((c a)) (f b c)))"),
        "(lambda [a b] (let [c] a@0.0 (f b@1.1 c@0.0)))"
    );
    assert_eq!(outline("(let* ((a 1) (a a)) a)"), "(LetStar '1 a@0.0 a@0.0)");
    assert_eq!(
        outline("(let go ((n 1)) (go n))"),
        "(named-let [go] '1 (lambda [n] (go@1.0 n@0.0)))"
    );
    assert_eq!(outline("(lambda (a) (delay a))"), "(lambda [a] (Delay (lambda [] a@1.0)))");
}

#[test]
fn a_body_shares_the_frame_of_its_form() {
    assert_eq!(
        outline("(lambda (a) (f b) (begin (define b a)) b)"),
        "(lambda [a b] (Sequence (f b@0.1) (define b@0.1 a@0.0) b@0.1))"
    );
    assert_eq!(
        outline("(lambda (a) (define a 1) a)"),
        "(lambda [a a] (Sequence (define a@0.1 '1) a@0.1))"
    );
    assert_eq!(outline("(lambda () (begin 1 2))"), "(lambda [] (begin '1 '2))");
}

#[test]
fn whatever_can_change_is_marked() {
    assert_eq!(outline("(lambda (a b) (set! b a))"), "(lambda [a b!] (set! b@0.1 a@0.0))");
    assert!(
        outline("(lambda () (define a 1) (define a 2) (define b) (define c 3))")
            .starts_with("(lambda [a! b! c]")
    );
    assert_eq!(outline("(let ((a) (b 1)) b)"), "(let [b a!] '1 (Sequence (define a@0.1) b@0.0))");
    assert_eq!(
        outline("(lambda (a) (lambda (b) (the-environment)))"),
        "(lambda [a!] (lambda [b!] (TheEnvironment)))"
    );
}

#[test]
fn a_quasiquotation_with_nothing_to_evaluate_is_a_constant() {
    assert_eq!(outline("`(a #(b) . c)"), "'(a #(b) . c)");
    assert_eq!(outline("`(a `(b ,(c ,d)) ,@e . ,f)"), "(Quasi d e f)");
}

#[test]
fn records_are_described() {
    assert_eq!(
        outline("(define-record-type <point> #t #t (x px) y)"),
        "(record (<point> (x y) (make-point constructor 0 1) (point? predicate) (px accessor 0)))"
    );
}

#[test]
fn imports_name_the_variables_of_their_library() {
    assert_eq!(outline("(import (prefix (scheme base) s:)) (s:if s:car car)"), "(If #car car)");
    assert_eq!(
        outline(
            "(define-library (m) (export (rename a b)) (import (scheme base)) (begin (define a 1))) (import (m)) b"
        ),
        "module:a"
    );
}

#[test]
fn the_library_is_expanded_only_when_reached() {
    let mut fixture = Fixture::new();
    fixture.expand("(car (cons 1 2))").unwrap();
    assert!(fixture.expander.take_setup().is_empty());
    fixture.expand("call-with-values").unwrap();
    let setup = fixture.expander.take_setup();
    assert!(
        matches!(setup[..], [(original, Setup::Procedure(_)), (_, Setup::SameAs(same))] if original == same)
    );
    fixture.expand("call-with-values").unwrap();
    assert!(fixture.expander.take_setup().is_empty());
}

#[test]
fn the_whole_library_expands_and_needs_nothing_else() {
    let Fixture { mut runtime, mut expander } = Fixture::new();
    for name in built_in::all_names().filter(|name| built_in::keyword(name).is_none()) {
        let mut expansion = crate::expand::Expansion::new(&mut expander, &mut runtime);
        assert!(expansion.library_global(Symbol::new(name)).is_some(), "{name}");
        expansion.finish_library().unwrap();
    }
    let set_up: Vec<_> =
        expander.take_setup().into_iter().map(|(global, _)| global.0 as usize).collect();
    for (index, global) in expander.tree().globals.iter().enumerate() {
        assert_eq!(global.owner, Owner::Library);
        assert!(
            set_up.contains(&index) || global.slot.get() != Value::UNASSIGNED,
            "{} is unbound",
            global.name
        );
    }
}

#[test]
fn restoring_brings_back_the_bindings() {
    let mut fixture = Fixture::new();
    let saved = fixture.expander.save();
    fixture.expand("(define if 1) (define-syntax m (syntax-rules () ((_) 1)))").unwrap();
    assert_eq!(fixture.expander.user_macros().count(), 1);
    fixture.expander.restore(&saved);
    assert_eq!(fixture.expander.user_macros().count(), 0);
    let node = fixture.expand("(if (m) 2)").unwrap();
    assert_eq!(fixture.show(node), "(If (m) '2)");
}

#[test]
fn a_malformed_form_defines_nothing() {
    let mut fixture = Fixture::new();
    fixture.expand("(define (if) (let))").unwrap_err();
    let node = fixture.expand("(if 1 2)").unwrap();
    assert_eq!(fixture.show(node), "(If '1 '2)");
}

#[test]
fn nodes_know_their_procedure() {
    let mut fixture = Fixture::new();
    fixture.expand("(define (f) (do () ((lambda () 'mark))))").unwrap();
    let mut nodes = (0..fixture.expander.tree().nodes.len() as u32).map(crate::tree::NodeId);
    let mark = nodes.find(|&node| fixture.show(node) == "'mark").unwrap();
    assert_eq!(fixture.expander.enclosing_procedure(mark), Some(Symbol::new("f")));
}

//! Which hint each mistake gets.

use substep_runtime::{Host, PrimitiveId, Symbol};

use super::*;

/// The hints for a problem at the last node that is written `part`.
fn hints(program: &str, part: &str, problem: &Problem, call: &[Value]) -> String {
    let (mut runtime, forms) = substep_testing::read(program, Host::default());
    let mut expander = Expander::new();
    forms.iter().for_each(|form| _ = expander.expand(&mut runtime, form).unwrap());
    let node = expander
        .tree()
        .nodes
        .iter()
        .rposition(|node| !node.library && runtime.sources.text(node.span) == Some(part));
    Hinter::new(&expander, &runtime).hints(problem, NodeId(node.unwrap() as u32), call).join(" ")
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
        let hints = hints(program, name, &Problem::Unbound(Symbol::new(name)), &[]);
        assert!(hints.contains(words), "{program}: {hints}");
    }
    assert_eq!(
        hints("qwertyuiop", "qwertyuiop", &Problem::Unbound(Symbol::new("qwertyuiop")), &[]),
        ""
    );
}

#[test]
fn calling_what_is_no_procedure_suggests_the_mistake() {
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
        let hints = hints(program, part, &Problem::NotAProcedure, call);
        assert!(hints.contains(words), "{program}: {hints}");
    }
}

#[test]
fn an_unassigned_name_is_told_from_a_hidden_one() {
    let problem = Problem::Unassigned(Symbol::new("b"));
    assert!(
        hints("(lambda () (define a b) (define b 1) a)", "b", &problem, &[]).contains("in order")
    );
    assert!(
        hints("(lambda (b) (define b (+ b 1)) 1)", "b", &problem, &[])
            .contains("hides the outer b")
    );
}

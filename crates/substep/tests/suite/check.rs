//! `substep check`.

use fastrand::Rng;
use serde_json::Value as Json;

use crate::support::{Outcome, substep, substep_among};

const SQUARES: &str = "(define (sq x) (* x x)) (define (both x y) (+ (sq x) (sq y)))
    (define (fact n) (if (= n 0) 1 (* n (fact (- n 1)))))";

fn check(program: &str, steps: &str, flags: &[&str]) -> Outcome {
    let files = [("a.scm", program.as_bytes()), ("work.txt", steps.as_bytes())];
    substep_among(&files, &[&["check", "a.scm", "work.txt"], flags].concat(), "")
}

/// For each line that is judged, its verdict or the name of its mistake.
fn words(outcome: &Outcome) -> String {
    let word =
        |record: &Json| Some(record.get("mistake").or(record.get("verdict"))?.as_str()?.to_owned());
    outcome.records().iter().filter_map(word).collect::<Vec<_>>().join(", ")
}

fn verdicts(program: &str, steps: &str) -> String {
    words(&check(program, steps, &["--format", "jsonl"]))
}

fn in_comments(program: &str) -> String {
    words(&substep_among(
        &[("a.scm", program.as_bytes())],
        &["check", "a.scm", "--format", "jsonl"],
        "",
    ))
}

#[test]
fn a_line_may_skip_steps_reduce_in_any_order_and_rename() {
    for steps in [
        "(both (+ 5 1) (* 5 2))\n(+ (sq 6) (sq 10))\n(+ (sq 6) 100)\n136",
        "(fact 3) => (* 3 (* 2 ...)) => (* 3 2) = 6",
        "(((lambda (a) (lambda (b) (+ a b))) 1) 2)\n((lambda (c) (+ 1 c)) 2)\n(+ 1\n   2)\n3",
        "(map sq (list 1 2))\n(cons 1 (map sq '(2)))\n(list 1 4)\n'(1 4)",
        "(/ (sq 2.) (+ 1 2))\n(/ 4. 3)\n(/ 4.0 3)\n1.333",
    ] {
        let verdicts = verdicts(SQUARES, steps);
        assert!(
            verdicts.starts_with("follows, follows")
                && verdicts.split(", ").all(|it| it == "follows"),
            "{steps}: {verdicts}"
        );
    }
}

#[test]
fn known_mistakes_are_named_and_the_rest_goes_on_from_them() {
    for (steps, expected) in [
        ("(sq (+ 1 2))\n(* (+ 1 2) (+ 1 2))\n9", "normal order, follows"),
        ("(fact 3)\n(* 3 (fact 2))\n(* 2 (fact 1))\n2", "follows, lost operation, follows"),
        ("(fact 2)\n(if #f 1 (* 2 (fact (- 2 1))))\n1", "follows, wrong branch"),
        ("(both 3 4)\n(+ 9 15)\n24", "arithmetic, follows"),
        ("(sq 4)\n(+ 8 8)", "equal value"),
        ("(* 3 3)\n(sq 3)", "backwards"),
        (
            "(lambda (y) ((lambda (x) (lambda (y) (+ x y))) y))\n(lambda (y) (lambda (y) (+ y y)))",
            "captured variable",
        ),
    ] {
        assert_eq!(verdicts(SQUARES, steps), expected, "{steps}");
    }
    let lazy = check(SQUARES, "(sq (+ 1 2))\n(sq 3)", &["--pass", "normal", "--format", "jsonl"]);
    assert_eq!(words(&lazy), "applicative order");
}

#[test]
fn a_wrong_line_has_its_part_marked_and_the_nearest_right_one_shown() {
    let outcome = check(SQUARES, "(both 3 4)\n(+ (* 3 3) 15)", &[]);
    assert_eq!(outcome.status, Some(1));
    for words in [
        "work.txt:2:12",
        "this is 16, not 15",
        "follows is (+ (* 3 3) 16)",
        "1 line judged, in 1 derivation: 1 wrong",
    ] {
        assert!(outcome.output.contains(words), "{}", outcome.output);
    }
}

#[test]
fn comments_are_read_as_people_type_them() {
    let program = "; Exercise (see the book): what are
        ; (A 1 2)
        ; (A 2 1)
        (define (A x y) (cond ((= y 0) 0) ((= x 0) (* 2 y)) ((= y 1) 2) (else (A (- x 1) (A x (- y 1))))))
        (A 1 2)
        ;; -> (A 0 (A 1 1)) ; by the last clause
        ;; (A 1 1) = 2
        ;; and so
        #| (A 0 2))
           ...
           4 |#
        (define (car z) (z (lambda (p q) p)))
        ; 1. (car (lambda (m) (m x y)))
        ; 2. ((lambda (p q) p) x y
        ; 3. x";
    assert_eq!(in_comments(program), ["follows"; 6].join(", "));
}

#[test]
fn church_numerals_are_reduced_inside_their_lambdas() {
    let program = "(define zero (lambda (f) (lambda (x) x)))
        (define (add-1 n) (lambda (f) (lambda (x) (f ((n f) x)))))
        ; (add-1 zero)
        ; (lambda (f) (lambda (x) (f (((lambda (g) (lambda (y) y)) f) x))))
        ; (lambda (f) (lambda (x) (f x)))
        ; (lambda (f) (lambda (x) (f (f x))))";
    assert_eq!(in_comments(program), "follows, follows, other");
}

#[test]
fn each_of_two_definitions_and_two_orders_can_be_shown() {
    let program = "; (define (+ a b) (if (= a 0) b (inc (+ (dec a) b))))
        ; (define (+ a b) (if (= a 0) b (+ (dec a) (inc b))))
        ; (+ 2 5) => (inc (+ 1 5))

        ; (+ 2 5) => (+ 1 6)
        (define (p) (p)) (define (test x y) (if (= x 0) 0 y))
        ; In normal order:
        ; (test 0 (p)) => (if (= 0 0) 0 (p)) => 0";
    assert_eq!(in_comments(program), ["follows"; 4].join(", "));
}

#[test]
fn steps_with_assignment_follow_the_machine() {
    let program = "(define n 0) (define (next!) (set! n (+ n 1)) n)";
    assert_eq!(
        verdicts(program, "(list (next!) (next!))\n(list 1 (next!))\n(list 1 2)"),
        "follows, follows"
    );
}

#[test]
fn a_line_is_judged_inside_a_call_that_prints() {
    let steps = "(display (fact 4))\n(display (* 4 5))\n(display 20)";
    assert_eq!(verdicts(SQUARES, steps), "arithmetic, follows");
    assert_eq!(verdicts(SQUARES, "(display (fact 3))\n(display 6)\n=> 6"), "follows, undecided");
}

#[test]
fn what_cannot_be_decided_is_not_wrong() {
    let program = "(define (up n) (up (+ n 1))) (up 0)";
    let outcome = check(program, "(up 0)\n(up -1)", &[]);
    assert!(outcome.success().contains("could not decide"));
    assert_eq!(verdicts(SQUARES, "(fact n)\n(* n (fact (- n 1)))"), "undecided");
    assert_eq!(verdicts(SQUARES, "(if (= 0 0) b 1)\n(if #t 9 1)"), "undecided");
}

#[test]
fn steps_that_are_malformed_or_missing_get_a_clear_message() {
    for steps in ["", "Nothing (but prose) here.", ")))(((", "\"open", &"(".repeat(100_000)] {
        check(SQUARES, steps, &[]).assert_fails(2, "no derivation was found in work.txt");
    }
    check("(define (f", "(f)\n1", &[]).assert_fails(1, "a.scm:1");
    substep(&["check", "absent.scm"]).assert_fails(2, "cannot read absent.scm");
}

/// An expression with the procedures of `SQUARES`. It has no operation that could leave its operand
/// as it is, so no line is right without it.
fn pure_expression(rng: &mut Rng, depth: u32) -> String {
    let (choice, number) = (rng.u32(if depth == 0 { 0..2 } else { 2..8 }), rng.u32(2..5));
    let mut part = || pure_expression(rng, depth - 1);
    match choice {
        0 => number.to_string(),
        1 => format!("(fact {number})"),
        2 => format!("(sq {})", part()),
        3 => format!("(both {} {})", part(), part()),
        4 => format!("(if (< {} 9) {} {})", part(), part(), part()),
        5 => format!("(let ((x {})) (+ x {}))", part(), part()),
        6 => format!("((lambda (f) (f (f {}))) (lambda (y) (+ y {number})))", part()),
        _ => format!("(+ {} {})", part(), part()),
    }
}

#[test]
fn any_subsequence_of_a_trace_follows_and_a_changed_one_does_not() {
    for seed in 0..25 {
        let mut rng = Rng::with_seed(seed);
        let program = format!("{SQUARES} (+ 1 {})", pure_expression(&mut rng, 2));
        let records = substep(&["step", "--format", "jsonl", "-e", &program]).records();
        let mut lines: Vec<&str> =
            records.iter().filter_map(|it| it["expression"].as_str()).collect();
        let first = lines.remove(0);
        lines.pop();
        let kept: Vec<&str> =
            lines.iter().copied().filter(|_| rng.bool()).chain(lines.last().copied()).collect();
        let all = verdicts(SQUARES, &format!("{first}\n=> {}", kept.join("\n=> ")));
        assert_eq!(all, vec!["follows"; kept.len()].join(", "), "{program}");

        let line = lines[rng.usize(..lines.len())];
        let digits: Vec<usize> =
            line.match_indices(|it: char| it.is_ascii_digit()).map(|it| it.0).collect();
        let place = digits[rng.usize(..digits.len())];
        let changed = format!("{}9871{}", &line[..place], &line[place..]);
        let dropped = &line["(+ 1 ".len()..line.len() - 1];
        for wrong in [&changed, dropped] {
            assert_eq!(
                check(SQUARES, &format!("{first}\n=> {wrong}"), &[]).status,
                Some(1),
                "{first} => {wrong}"
            );
        }
    }
}

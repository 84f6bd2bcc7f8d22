//! `substep calls` and `growth`, and the machines of SICP's chapter 5.

use crate::support::{Outcome, substep, substep_among};

const FIB: &str = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
const GCD: &str = "(define (gcd a b) (if (= b 0) a (gcd b (remainder a b))))";
const FACTORIAL: &str = "(define (factorial n) (if (= n 1) 1 (* (factorial (- n 1)) n)))";
const MACHINE: &str =
    "(define m (make-machine '(n total) (list (list '= =) (list '+ +) (list '- -))
    '((assign total (const 0))
      again (test (op =) (reg n) (const 0)) (branch (label done)) (save n) (restore n)
            (assign total (op +) (reg total) (reg n)) (assign n (op -) (reg n) (const 1))
            (goto (label again))
      done)))
    (set-register-contents! m 'n 2)";

fn on(words: &str, definitions: &str, expression: &str) -> Outcome {
    let program = format!("{definitions} {expression}");
    substep(&words.split(' ').chain(["-e", &program]).collect::<Vec<_>>())
}

#[test]
fn the_tree_has_values_repeats_and_chains_of_tail_calls() {
    let tree = "(fib 3) → 2\n├─ (fib 2) → 1\n│  ├─ (fib 1) → 1\n│  └─ (fib 0) → 0\n└─ (fib 1) → 1  ; again\n";
    assert_eq!(on("calls", FIB, "(fib 3)").success(), tree);
    let chain = "(f)\n↳ (g 2) → 3\n└─ (gcd 4 2)\n   ↳ (gcd 2 0) → 2\n";
    assert_eq!(
        on("calls", GCD, "(define (g x) (+ 1 (gcd 4 x))) (define (f) (g 2)) (f)").success(),
        chain
    );
    assert_eq!(
        on("calls --depth 1", FIB, "(fib 10)").success(),
        "(fib 10) → 55  ; 176 more within\n"
    );
    assert!(on("calls --format svg", FIB, "(fib 3)").success().contains(">(fib 0)</text>"));
}

#[test]
fn calls_through_the_library_and_escapes_are_followed() {
    let program = "(define (twice x) (* 2 x)) (define (out k) (+ 1 (k 5)))
        (define (all) (list (map twice '(1 2)) (call/cc (lambda (k) (+ 1 (out k))))))";
    let tree = on("calls", program, "(all)").success();
    assert!(tree.starts_with("(all) → '((2 4) 5)\n├─ (twice 1) → 2\n├─ (twice 2) → 4\n"), "{tree}");
    assert!(
        tree.lines().last().is_some_and(|it| it.contains("(out ") && !it.contains('→')),
        "{tree}"
    );
}

#[test]
fn a_huge_or_endless_tree_is_cut_off_with_a_note() {
    for expression in ["(fib 40)", "(define (p) (p)) (p)"] {
        let outcome = on("calls", FIB, expression);
        assert!(outcome.errors.contains("cut off after 500 calls"), "{outcome:?}");
        assert_eq!(outcome.output.lines().count(), 500);
    }
}

#[test]
fn counts_are_those_of_exercise_1_20() {
    let counts = |words| {
        on(words, GCD, "(gcd 206 40)").success().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(counts("calls --count"), "gcd 5 = 5 built in remainder 4 built in");
    assert!(counts("calls --count --pass normal").contains("remainder 18"));
}

#[test]
fn growth_is_what_the_book_says() {
    let processes = [
        (FACTORIAL, "(factorial n)", "n", "n"),
        ("(define (f p c n) (if (> c n) p (f (* c p) (+ c 1) n)))", "(f 1 1 n)", "n", "1"),
        (FIB, "(fib n)", "1.62^n", "n"),
        ("(define (f b n) (cond ((= n 0) 1) ((even? n) (square (f b (/ n 2)))) (else (* b (f b (- n 1))))))", "(f 1 n)", "log n", "log n"),
        ("(define (f n d) (cond ((> (* d d) n) n) ((= 0 (remainder n d)) d) (else (f n (+ d 1)))))", "(f n 2)", "√n", "1"),
        ("(define (in? x s) (and (pair? s) (or (= x (car s)) (in? x (cdr s)))))
          (define (both a b) (cond ((null? a) '()) ((in? (car a) b) (cons (car a) (both (cdr a) b))) (else (both (cdr a) b))))",
         "(both (iota n) (iota n))", "n^2", "n"),
        ("(define (f n) (if (= n 0) 0 (+ (f (- n 1)) 1 (f (- n 1)))))", "(f n)", "2^n", "n"),
    ];
    for (definitions, call, steps, space) in processes {
        let sizes = if steps.ends_with("^n") {
            "1..16"
        } else if steps.contains("log") || steps == "√n" {
            "11,37,101,331,1009,3001,10007,30011,100003,300007"
        } else {
            "10,20,40,80,160"
        };
        let text = on(&format!("growth --n {sizes}"), definitions, call).success();
        assert!(
            text.ends_with(&format!("steps: about Θ({steps})\nspace: about Θ({space})\n")),
            "{text}"
        );
    }
}

#[test]
fn growth_chooses_its_own_sizes_and_says_when_no_class_fits() {
    let files = [(
        "a.scm",
        "(define (half n) (if (< n 2) 0 (half (quotient n 2)))) (display 'noise)".as_bytes(),
    )];
    let text = substep_among(&files, &["growth", "a.scm", "-e", "(half n)"], "").success();
    assert!(
        text.contains("steps: about Θ(log n)") && text.contains("fits") && !text.contains("noise"),
        "{text}"
    );
    let erratic = "(define (f n) (if (> n 0) (f (- n 1))))";
    assert!(
        on("growth --n 1..30", erratic, "(f (if (even? n) 1000 0))")
            .success()
            .contains("steps: no class fits")
    );
    assert!(
        on("growth --n 1,2 --format csv", FIB, "(fib n)")
            .success()
            .starts_with("n,steps,depth\n1,")
    );
    assert!(on("growth --n 1..9 --format svg", FIB, "(fib n)").success().contains("<polyline"));
}

#[test]
fn growth_explains_what_it_cannot_measure() {
    on("growth", FIB, "(fib 5)").assert_fails(2, "an expression with n in it");
    on("growth", "", "(car n)").assert_fails(1, "that is with n = 1");
    on("growth", "(define (p n) (p n))", "(p n)").assert_fails(3, "had not ended");
}

#[test]
fn a_machine_counts_traces_and_stops() {
    let output = |code| on("run", MACHINE, code).success();
    assert_eq!(
        output("(start m) (list (get-register-contents m 'total) (m 'instruction-count))"),
        "(3 17)\n"
    );
    assert!(
        output("(start m) ((m 'stack) 'print-statistics)")
            .contains("(total-pushes = 2 maximum-depth = 1)")
    );
    assert!(output("(m 'trace-on) (start m)").contains("again\n  (test (op =) (reg n) (const 0))"));
    assert!(output("(trace-register-on m 'total) (start m)").contains("(total = 2 -> 3)"));
    let stopped = output(
        "(set-breakpoint m 'again 6) (start m) (display (get-register-contents m 'total))
        (cancel-all-breakpoints m) (proceed-machine m) (get-register-contents m 'total)",
    );
    assert_eq!(stopped, "\n(breakpoint again 6)2\n3\n");
}

#[test]
fn a_faulty_machine_is_refused_by_name() {
    for (controller, words) in [
        ("(goto (label nowhere))", "Unknown label: nowhere"),
        ("(assign b (const 1))", "Unknown register: b"),
        ("(assign a (op +) (const 1))", "Unknown operation: +"),
        ("here (save a) here", "label twice: here"),
        ("(jump a)", "Unknown instruction: (jump a)"),
        ("(assign a 1)", "Expected (reg ...)"),
        ("(restore a)", "stack is empty"),
        ("(goto (reg a))", "not a label"),
    ] {
        on("run", "", &format!("(start (make-machine '(a) '() '({controller})))"))
            .assert_fails(1, words);
    }
}

#[test]
fn registers_shows_the_programs_own_machine() {
    let text = on("registers --at 4..5 --finish", MACHINE, "(start m)").success();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = "4 again (save n) n = 2 total = 0 stack 1: n 2 5 again (restore n) n = 2 total-pushes = 2, maximum-depth = 1 done";
    assert!(words.ends_with(expected), "{words}");
}

#[test]
fn compiled_code_has_the_books_statistics_and_mixes_with_the_rest() {
    assert!(
        on("registers --compile --count", FACTORIAL, "(factorial 5)")
            .success()
            .ends_with("total-pushes = 31, maximum-depth = 14\n120\n")
    );
    let program = "(define (twice f) (lambda (x) (f (f x))))
        (define (all) (define n 0) (set! n (call/cc (lambda (k) (+ 1 (k 2)))))
          (list n (map (twice -) '(1 2)) ((twice (twice cdr)) '(1 2 3 4 . \"(5\")) (force (delay 'x)) (guard (e (#t 'caught)) (car 0))))";
    assert!(
        on("registers --compile --count", program, "(list (all) ((twice (lambda (x) (* x x))) 3))")
            .success()
            .ends_with("((2 (1 2) \"(5\" x caught) 81)\n")
    );
    on("registers --compile --count", "(define (f x) x) (define (g) (f))", "(g)")
        .assert_fails(1, "f ");
    let code = on("transform --to registers", FACTORIAL, "").success();
    assert!(
        code.starts_with("  (assign val (op make-compiled-procedure) (label entry1) (reg env))\n"),
        "{code}"
    );
    assert_eq!(code.matches("(save ").count(), 6);
}

//! `--lang mini`: what programs give, what is refused, and that steps are mini programs.

use substep_runtime::variant::{Passing, Scoping, Variant};
use substep_runtime::{Lang, Settings};
use substep_stepper::{Names, Style};
use substep_testing::seeds;

use crate::promise::{check, run};
use crate::support::{Outcome, substep, substep_with_input};

const STANDARD: (Scoping, Passing) = (Scoping::Lexical, Passing::Value);
const DYNAMIC: (Scoping, Passing) = (Scoping::Dynamic, Passing::Value);
const BY_REFERENCE: (Scoping, Passing) = (Scoping::Lexical, Passing::Reference);
const BY_NAME: (Scoping, Passing) = (Scoping::Lexical, Passing::Name);
const BY_NEED: (Scoping, Passing) = (Scoping::Lexical, Passing::Need);

fn settings((scope, pass): (Scoping, Passing)) -> Settings {
    let variant = Variant { scope, pass, ..Variant::default() };
    Settings { lang: Lang::Mini, variant, ..substep_testing::settings(Default::default()) }
}

/// Checks the value of a program, and that each of its steps has that value too.
#[track_caller]
fn gives(rules: (Scoping, Passing), source: &str, value: &str) {
    assert_eq!(run(source, &settings(rules)).1.as_deref(), Some(value), "{rules:?}: {source}");
    assert!(check(source, &settings(rules), Style::Subst, Names::Minimal) > 0);
    if rules == STANDARD {
        assert!(check(source, &settings(rules), Style::Letrec, Names::Minimal) > 0);
    }
}

fn mini(command: &str, flags: &[&str], source: &str) -> Outcome {
    substep(&[&[command, "--lang", "mini"], flags, &["-e", source]].concat())
}

/// The factorial procedure, which reaches itself through `itself`.
fn factorial(itself: &str) -> String {
    format!("(lambda k (if (= k 0) 1 (* k ({itself} (- k 1)))))")
}

/// Whether one natural number is below another, by tail calls.
fn below(body: &str) -> String {
    let test = "(if (= n 0) #f (if (= m 0) #t ((below (- m 1)) (- n 1))))";
    format!("(letrec below (lambda m (lambda n {test})) {body})")
}

#[test]
fn let_shadows_and_procedures_close_over_their_variables() {
    gives(STANDARD, "(+ 1 (* 2 3))", "7");
    gives(STANDARD, "(let n 0 (let n (+ n 1) (let n (+ n 2) (+ n 3))))", "6");
    let scaling = "(let by 2 (let scale (lambda n (* n by)) (let by 3 (scale 4))))";
    gives(STANDARD, scaling, "8");
    gives(DYNAMIC, scaling, "12");
}

#[test]
fn there_are_many_ways_to_recur() {
    let (own, stored) = (factorial("f"), factorial("(deref r)"));
    let strict_y = "(lambda h ((lambda w (w w)) (lambda w (h (lambda v ((w w) v))))))";
    let plain_y = "(lambda h ((lambda w (h (w w))) (lambda w (h (w w)))))";
    let programs = [
        (STANDARD, format!("(let w (lambda w {}) (let f (w w) (f 10)))", factorial("(w w)"))),
        (STANDARD, format!("(let y {strict_y} (let f (y (lambda f {own})) (f 10)))")),
        (STANDARD, format!("(letrec f {own} (f 10))")),
        (STANDARD, format!("(let r (newref 0) (begin (setref r {stored}) ((deref r) 10)))")),
        (STANDARD, format!("(let f 0 (begin (set! f {own}) (f 10)))")),
        (DYNAMIC, format!("(let f {own} (f 10))")),
        (BY_NAME, format!("(let y {plain_y} (let f (y (lambda f {own})) (f 10)))")),
        (BY_NEED, format!("(let y {plain_y} (let f (y (lambda f {own})) (f 10)))")),
    ];
    programs.iter().for_each(|(rules, source)| gives(*rules, source, "3628800"));
    mini("run", &[], &format!("(let f {own} (f 10))")).assert_fails(1, "f is not defined");
}

#[test]
fn references_and_variables_keep_state() {
    let thrice = |tick: &str| format!("(let tick {tick} (begin (tick 0) (tick 0) (tick 0)))");
    let by_reference = "(let r (newref 0) (lambda _ (begin (setref r (+ (deref r) 1)) (deref r))))";
    gives(STANDARD, &thrice(by_reference), "3");
    gives(STANDARD, &thrice("(let n 0 (lambda _ (begin (set! n (+ n 1)) n)))"), "3");
    let nested = "(let r (newref (newref 0)) (begin (setref (deref r) 42) (deref (deref r))))";
    gives(STANDARD, nested, "42");
}

#[test]
fn only_passing_by_reference_lets_a_procedure_swap() {
    let source = "(let exchange (lambda p (lambda q (let old p (begin (set! p q) (set! q old)))))
                    (let u 0 (let v 1 (begin ((exchange u) v) u))))";
    gives(STANDARD, source, "0");
    gives(BY_REFERENCE, source, "1");
}

#[test]
fn pairs_are_shared_and_can_be_changed() {
    let shared = "(let one (cons 0 1) (let both (cons one one)
        (begin (set-car! one (+ (car one) 2)) (set-cdr! one (+ (cdr one) 3)) both)))";
    gives(STANDARD, shared, "((2 . 4) 2 . 4)");
    let euclid = below(
        "(letrec times (lambda a (lambda b (if ((below a) b) 0 (+ 1 ((times (- a b)) b)))))
           (letrec bezout (lambda a (lambda b
               (if (= b 0) (cons 1 0)
                   (let q ((times a) b) (let p ((bezout b) (- a (* q b)))
                     (cons (cdr p) (- (car p) (* q (cdr p)))))))))
             ((bezout 123) 321)))",
    );
    assert_eq!(mini("run", &[], &euclid).success(), "(47 . -18)\n");
}

#[test]
fn a_random_operand_changes_between_uses_only_by_name() {
    let source = "((lambda coin (if (= coin 0) (= coin 0) (= coin 1))) (random 2))";
    let agrees = |rules, seed| {
        run(source, &Settings { seed: Some(seed), ..settings(rules) }).1.unwrap() == "#t"
    };
    assert!((0..30).all(|seed| agrees(BY_NEED, seed)));
    assert!(!(0..30).all(|seed| agrees(BY_NAME, seed)));
}

#[test]
fn throw_abandons_its_context() {
    gives(STANDARD, "(+ 2 (call/cc (lambda out (+ 3 (throw out 1)))))", "3");
    gives(STANDARD, "(+ 2 (call/cc (lambda out (+ 3 1))))", "6");
}

#[test]
fn raise_goes_to_the_nearest_try() {
    let relay =
        r#"(try (try (try (raise "foo") catch a (raise "bar")) catch b (raise "baz")) catch c c)"#;
    gives(STANDARD, relay, r#""baz""#);
    let sorted = r#"(let refuse (lambda s (raise (if (string=? s "foo") "foo" (if (string=? s "bar") "bar" "baz"))))
        (try (refuse "foobar") catch e
          (if (string=? e "foo") 1 (if (string=? e "bar") 2 (if (string=? e "baz") 3 0)))))"#;
    gives(STANDARD, sorted, "3");
    // The handler sees the variables around the try, and not those around the raise.
    gives(DYNAMIC, "(let v 1 (try (let v 2 (raise 0)) catch e v))", "1");
}

#[test]
fn procedures_take_any_number_of_arguments() {
    let parity = "(letrec ((even (lambda (n k) (if (= n 0) (k #t) (odd (- n 1) k))))
                           (odd (lambda (n k) (if (= n 0) (k #f) (even (- n 1) k)))))
                    (even 88 (lambda (v) v)))";
    gives(STANDARD, parity, "#t");
    gives(STANDARD, "(let sq (lambda (x) (* x x)) (+ (sq 3) ((lambda () (sq 4)))))", "25");
}

/// The most frames that were pending, and the value.
fn depth_and_value(source: &str) -> (u64, String) {
    let records = mini("step", &["--count", "--format", "jsonl"], source).records();
    let [value, end] = &records[..] else { panic!("{records:?}") };
    (end["max_depth"].as_u64().unwrap(), value["value"].as_str().unwrap().to_owned())
}

#[test]
fn the_stack_grows_by_one_frame_for_each_pending_multiplication() {
    let values = ["3628800", "2432902008176640000", "265252859812191058636308480000000"];
    for (n, value) in [10, 20, 30].into_iter().zip(values) {
        let source = format!("(letrec f {} (f {n}))", factorial("f"));
        assert_eq!(depth_and_value(&source), (n, value.to_owned()));
    }
    let source = format!("(letrec f {} (f 3))", factorial("f"));
    let records = mini("step", &["--match", "(f _)", "--format", "jsonl"], &source).records();
    let calls: Vec<_> = records.iter().filter_map(|step| step["expression"].as_str()).collect();
    assert_eq!(calls, ["(f 3)", "(* 3 (f 2))", "(* 3 (* 2 (f 1)))", "(* 3 (* 2 (* 1 (f 0))))"]);
}

#[test]
fn the_stack_does_not_grow_in_a_tail_call() {
    for (m, n) in [(9, 10), (90, 100), (900, 1000)] {
        // The one frame waits for the operator of the curried call.
        assert_eq!(depth_and_value(&below(&format!("((below {m}) {n})"))), (1, "#t".to_owned()));
    }
}

#[test]
fn steps_are_written_in_mini() {
    let source =
        "(let p (cons 1 2) (try (raise (deref (newref p))) catch e (lambda x (cons x e))))";
    let records = mini("step", &["--format", "jsonl"], source).records();
    let steps: Vec<_> = records.iter().filter_map(|step| step["expression"].as_str()).collect();
    assert_eq!(steps[0], source);
    assert_eq!(steps[steps.len() - 1], "(lambda x (cons x (cons 1 2)))");
}

#[test]
fn what_is_not_mini_is_refused() {
    let refusals = [
        ("(if 1 2 3)", "must be a boolean, but it is 1"),
        ("(let f (lambda x x) (if (f f) 2 3))", "must be a boolean"),
        ("(try (if 0 1 2) catch e 0)", "must be a boolean"),
        ("(try (car 1) catch e 0)", "car needs a pair"),
        ("(if #t 1)", "(if test consequent alternative)"),
        ("(let ((x 1)) x)", "(let name value body)"),
        ("(lambda x 1 2)", "this lambda is malformed"),
        ("(lambda (x x) 1)", "x is bound twice"),
        ("(let try 1 2)", "try is a keyword"),
        ("(begin)", "this begin is malformed"),
        ("(begin (define x 1) x)", "only be used at the top level"),
        ("(try 1 else e 2)", "(try body catch name handler)"),
        ("(cond (#t 1))", "cond is part of Scheme, but not of mini"),
        ("()", "not an expression of mini"),
        ("(deref 1)", "deref needs a reference"),
        ("(setref 1 2)", "setref needs a reference"),
        ("(throw 1 2)", "throw needs a continuation"),
        ("(raise 7)", "raised 7, and nothing caught it"),
    ];
    for (source, words) in refusals {
        mini("run", &[], source).assert_fails(1, words);
    }
    mini("run", &["--pass", "name"], "(let x 1 (if x 2 3))").assert_fails(1, "boolean");
}

#[test]
fn the_repl_reads_mini() {
    let outcome =
        substep_with_input(&["--lang", "mini"], "(define f (lambda x (+ x 1)))\n(f 41)\n");
    assert!(outcome.success().contains("42"));
}

const HARD_CASES: &[&str] = &[
    // Cycles, through a reference and through a pair.
    "(define r (newref 0)) (begin (setref r (cons 7 r)) (car (deref (cdr (deref r)))))",
    "(define p (cons 1 (cons 2 (cons 3 (cons 4 0)))))
     (set-cdr! (cdr (cdr (cdr p))) p)
     (display (car (cdr (cdr (cdr (cdr p))))))",
    // A continuation is entered again, and brings its try back.
    "(define n (newref 0)) (define again (newref 0))
     (begin (display (try (raise (call/cc (lambda k (begin (setref again k) 0)))) catch e (+ e 10)))
            (setref n (+ (deref n) 1))
            (if (< (deref n) 3) (throw (deref again) (deref n)) 0))",
    // A throw leaves a try behind.
    "(try (+ (call/cc (lambda k (try (throw k 1) catch a 100))) (raise 5)) catch b (* b 2))",
    // An operand with an effect, used twice and not at all.
    "(let n 0 (let tick (lambda () (begin (set! n (+ n 1)) (display n) n))
       ((lambda (a b) (+ a a)) (tick) (tick))))",
    // Names that Scheme reserves, and built-ins that a step needs.
    "(define box 1) (define letrec* 2) (define guard (cons 1 2)) (define cons (lambda (a b) a))
     (let else (newref guard) (let cond (lambda e (cons e box)) (cond (+ letrec* (cdr (deref else))))))",
    "(let v (set-car! (cons 1 2) 3) (let w (newref v) (begin (deref w) v (eq? w w))))",
    "(letrec ((f (lambda () (g))) (k (call/cc (lambda k k))) (g (lambda () 4))) (begin (eq? f g) (f)))",
    "(let e 1 (let f (lambda x (try (raise x) catch e (+ e x))) (let x 5 (f e))))",
];

#[test]
fn steps_keep_the_promise_under_every_variant() {
    for source in HARD_CASES {
        assert!(check(source, &settings(STANDARD), Style::Letrec, Names::Minimal) > 0);
        for rules in [STANDARD, DYNAMIC, BY_REFERENCE, BY_NAME, BY_NEED] {
            println!("{rules:?}");
            assert!(check(source, &settings(rules), Style::Subst, Names::Minimal) > 0);
        }
    }
}

/// Makes expressions whose value is a number, in which `a` and `b` are numbers and `r` refers to one.
struct Generator(u64);

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn number(&mut self, depth: u32) -> String {
        const LEAVES: &[&str] = &["a", "b", "1", "2", "(deref r)"];
        const FORMS: &[&str] = &[
            "(+ ? ?)",
            "(if (< ? 3) ? ?)",
            "(let a ? ?)",
            "((lambda (a b) ?) ? a)",
            "(let f (lambda b ?) (let a ? (+ (f a) (f 2))))",
            "(begin (set! a ?) ?)",
            "(begin (setref r ?) (display b) ?)",
            "(let r (newref 3) ?)",
            "(try (+ ? (raise ?)) catch b ?)",
            "(call/cc (lambda k (+ ? (throw k ?))))",
            "(car (cons ? ?))",
        ];
        if depth == 0 {
            return LEAVES[self.below(LEAVES.len())].to_owned();
        }
        let mut pieces = FORMS[self.below(FORMS.len())].split('?');
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| {
            let depth = self.below(depth as usize) as u32;
            text + &self.number(depth) + piece
        })
    }
}

#[test]
fn steps_of_generated_programs_keep_the_promise() {
    for seed in seeds(100) {
        let source =
            format!("(let r (newref 0) (let a 4 (let b 5 {})))", Generator(seed).number(4));
        let rules = [STANDARD, DYNAMIC, BY_REFERENCE, BY_NAME, BY_NEED][seed as usize % 5];
        println!("seed {seed}: {rules:?}");
        assert!(check(&source, &settings(rules), Style::Subst, Names::Minimal) > 0);
    }
}

//! Each limit, at it and past it, on every engine.

use crate::support::{ENGINES, Outcome, substep_capped};

const SUM: &str = "(define (sum n) (if (= n 0) 0 (+ n (sum (- n 1)))))";
const SPIN: &str = "(let spin () (spin))";
/// A hundred pairs that print as 2^100.
const VAST: &str = "(do ((n 0 (+ n 1)) (tree '() (cons tree tree))) ((= n 100) tree))";

fn run(engine: &str, flags: &str, program: &str) -> Outcome {
    let arguments = ["run", "--engine", engine].into_iter().chain(flags.split_whitespace());
    substep_capped(&arguments.chain(["-"]).collect::<Vec<_>>(), program)
}

#[track_caller]
fn assert_prints(flags: &str, program: &str, expected: &str) {
    for engine in ENGINES.iter() {
        assert_eq!(run(engine, flags, program).success(), expected, "on {engine}");
    }
}

/// No handler hears of it, and no `dynamic-wind` either.
#[track_caller]
fn assert_stops(flags: &str, program: &str, words: &str) {
    let guarded = format!(
        "(guard (e (#t (display 'caught))) \
           (dynamic-wind list (lambda () {program}) (lambda () (display 'caught))))"
    );
    for engine in ENGINES.iter() {
        let outcome = run(engine, flags, &guarded);
        outcome.assert_fails(3, words);
        assert!(!outcome.output.contains("caught"), "on {engine}: {outcome:?}");
    }
}

#[test]
fn the_heap_holds_what_fits_and_no_more() {
    let build = |pairs| {
        format!("(do ((n 0 (+ n 1)) (l '() (cons n l))) ((= n {pairs}) (display (car l))))")
    };
    assert_prints("--max-heap 16M", &build(900_000), "899999");
    assert_stops("--max-heap 16M", &build(2_000_000), "more than 16 MB");
    assert_stops(
        "--max-heap 16M",
        "(let more ((l '())) (more (cons (make-vector 99999) l)))",
        "16 MB",
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_usual_heap_fits_under_a_cap_on_memory() {
    // An emulated run has no cap, and would fill the whole usual heap.
    let flags = if crate::support::is_emulated() { "--max-heap 64M" } else { "" };
    assert_stops(flags, "(let more ((l '())) (more (cons (make-vector 500) l)))", "out of memory");
}

#[test]
fn code_and_symbols_count_as_heap() {
    for action in [
        "(eval `(define-syntax m (syntax-rules () ((_) ,n))) system-global-environment)",
        "(string->symbol (number->string n))",
        "(generate-uninterned-symbol)",
        "(read (open-input-string (string-append \"a\" (number->string n))))",
    ] {
        let repeat = |end| format!("(do ((n 0 (+ n 1))) ((= n {end}) (display n)) {action})");
        assert_prints("--max-heap 8M", &repeat(1000), "1000");
        assert_stops("--max-heap 8M", &repeat(-1), "code and symbols");
    }
    let large = "`(define-syntax m (syntax-rules () ((_) ,(iota 1000))))";
    let repeat =
        format!("(do ((n 0 (+ n 1))) ((= n 100)) (eval {large} (interaction-environment)))");
    assert_stops("--max-heap 8M", &repeat, "code and symbols");
}

#[test]
fn the_native_engine_frees_what_eval_made_unless_it_can_still_run() {
    let program = "(define (run form) (eval form system-global-environment))
        (define (call f) (f))
        (define kept (run '(let ((x '(kept))) (lambda () x))))
        (define k #f)
        (define (churn count)
          (do ((n 0 (+ n 1)) (sum 0 (+ sum (call (run `(do ((l '(,n))) (#t (lambda () (car l)))))))))
              ((= n count) sum)))
        (define (waiting) (run '(cons (call/cc (lambda (c) (set! k c) 0)) '(waited))))
        (let ((result (waiting)))
          (display (list (run '(list 'running (churn 6000))) (kept) result))
          (if (= (car result) 0) (k 1)))";
    let expected = |n| format!("((running 17997000) (kept) ({n} waited))");
    if ENGINES.contains(&"native") {
        assert_eq!(run("native", "--max-heap 8M", program).success(), expected(0) + &expected(1));
    }
    run("machine", "--max-heap 8M", program).assert_fails(3, "code and symbols");
}

#[test]
fn a_runaway_recursion_draws_one_warning_long_before_it_is_stopped() {
    let program = "(define (f n) (cons (make-vector 200) (f (+ n 1)))) (f 0)";
    for engine in ENGINES.iter() {
        let outcome = run(engine, "--max-heap 300M", program);
        outcome.assert_fails(3, "the recursion is too deep");
        let warning = "warning: this recursion may never end";
        assert!(outcome.errors.starts_with(warning), "{outcome:?}");
        assert_eq!(outcome.errors.matches(warning).count(), 1);
    }
}

#[test]
fn recursion_is_bounded_by_the_heap_alone() {
    assert_prints("--max-heap 64M", &format!("{SUM} (display (sum 500000))"), "125000250000");
    assert_stops("--max-heap 32M", &format!("{SUM} (sum -1)"), "recursion");
    assert_stops("--max-heap 32M", "(define (f x) (map f (list x))) (f 1)", "recursion");
}

#[test]
fn one_object_has_a_limit() {
    assert_prints("--max-object 8000", "(display (vector-length (make-vector 1000)))", "1000");
    assert_stops("--max-object 8000", "(make-vector 1001)", "--max-object");
    assert_stops(
        "--max-object 1M",
        "(let double ((s \"a\")) (double (string-append s s)))",
        "1 MB",
    );
    assert_stops("--max-object 1M", &format!("(write {VAST})"), "1 MB");
    assert_stops("", "(make-vector (expt 2 50))", "out of memory");
}

#[test]
fn a_report_of_very_many_irritants_is_bounded() {
    let raise = "(apply error \"many\" (make-list 100000 (iota 1000)))";
    run("machine", "", raise).assert_fails(1, "many (0 1 2");
    let report = format!("(guard (e (#t (condition/report-string e))) {raise})");
    assert_stops("--max-object 4M", &report, "4 MB");
}

#[test]
fn one_number_has_a_limit() {
    let digits = "(display (string-length (number->string (* 9 (expt 10 998)))))";
    assert_prints("--max-digits 1000", digits, "999");
    assert_stops("--max-digits 1000", "(expt 10 1001)", "1000 digits");
    assert_stops("--max-digits 1000", "(let square ((n 2/3)) (square (* n n)))", "1000 digits");
    let parse = |length| format!("(display (odd? (string->number (make-string {length} #\\9))))");
    assert_prints("--max-digits 1000", &parse(1000), "#t");
    assert_stops("--max-digits 1000", &parse(1001), "1000 digits");
    assert_stops("", "(expt 7 (expt 7 20))", "digits");
}

#[test]
fn source_text_has_a_limit() {
    assert_prints("--max-source 26", "(display (map abs '(-12)))", "(12)");
    run("machine", "--max-source 25", "(display (map abs '(-12)))").assert_fails(3, "25 bytes");
    substep_capped(&["/dev/zero"], "").assert_fails(3, "--max-source");
    let read = |length| format!("(read (open-input-string (make-string {length} #\\a)))");
    assert_prints("--max-source 1K", &format!("(display (symbol? {}))", read(1024)), "#t");
    assert_stops("--max-source 1K", &read(1025), "1 KB");
}

#[cfg(unix)]
#[test]
fn a_file_with_no_end_is_refused() {
    assert_stops("--max-heap 8M", "(open-input-file \"/dev/zero\")", "8 MB");
    assert_stops("--max-heap 8M", "(load \"/dev/zero\")", "8 MB");
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| format!("(display {}1{})", "(- ".repeat(depth), ")".repeat(depth));
    assert_prints("--max-nesting 100", &nested(96), "1");
    assert_prints("", &nested(50_000), "1");
    for engine in ENGINES.iter() {
        run(engine, "--max-nesting 100", &nested(100)).assert_fails(1, "100 levels");
        run(engine, "", &nested(200_000)).assert_fails(1, "60000 levels");
    }
}

#[test]
fn expansion_has_a_limit() {
    let doubling = |times| {
        format!(
            "(define-syntax m (syntax-rules () ((_ x) x) ((_ x n . more) (m (+ x x) . more)))) \
             (display (m 1{}))",
            " n".repeat(times)
        )
    };
    assert_prints("--max-expansion 1M", &doubling(8), "256");
    assert_stops("--max-expansion 1M", &doubling(16), "--max-expansion");
    assert_stops("", "(define-syntax m (syntax-rules () ((_) (+ (m))))) (m)", "--max-nesting");
}

#[test]
fn code_that_labels_make_vast_is_refused_before_it_is_stepped() {
    let double = |half, n| format!("#{n}=(+ {half} #{}#)", n - 1);
    let vast = (1..60).fold("#0=(+ 1 1)".to_owned(), double);
    substep_capped(&["step", "--max-expansion=4M", "-"], &vast).assert_fails(3, "too large");
}

#[test]
fn output_is_cut_at_its_limit() {
    assert_prints("--max-output 5", "(display 123) (display 45)", "12345");
    for engine in ENGINES.iter() {
        let outcome = run(engine, "--max-output 5", "(display 123) (display 456)");
        outcome.assert_fails(3, "5 bytes");
        assert_eq!(outcome.output, "12345");
    }
    assert_stops("--max-output 1K", "(let say () (newline (current-error-port)) (say))", "1 KB");
    assert_stops("--max-output 1K", &format!("(display {VAST})"), "1 KB");
    substep_capped(&["--max-output", "1K", "-e", VAST], "").assert_fails(3, "1 KB");
}

#[test]
fn steps_are_counted_as_step_numbers_them() {
    let program = format!("{SUM} (display (sum 5)) (display (map sum '(1 2)))");
    let trace = substep_capped(&["step", "--count", "--format", "jsonl", "-"], &program);
    let steps = trace.records().last().unwrap()["steps"].as_u64().unwrap();
    for (most, status) in [(steps, 0), (steps - 1, 3)] {
        for command in ["run", "step"] {
            let outcome =
                substep_capped(&[command, "--max-steps", &most.to_string(), "-"], &program);
            assert_eq!(outcome.status, Some(status), "{command}: {outcome:?}");
        }
    }
    assert_stops("--max-steps 1000", SPIN, "1000 steps");
}

#[test]
fn the_limit_on_steps_stops_a_loop_inside_the_library() {
    let endless = "(letrec ((ones (cons-stream 1 ones))) (stream-for-each abs ones))";
    assert_stops("--max-steps 1000", endless, "1000 steps");
}

#[test]
fn time_has_a_limit() {
    assert_prints("--timeout 100", "(display 1)", "1");
    assert_stops("--timeout 0.2", SPIN, "time limit");
    assert_stops("--timeout 0.2", &format!("(write {VAST})"), "time limit");
    for command in [
        &["step", "--limit", "0"][..],
        &["step", "--count"],
        &["compare", "--budget", "999999999999"],
    ] {
        let counting = "(let spin ((n 0)) (spin (+ n 1)))";
        let arguments = [command, &["--timeout", "0.2", "-e", counting]].concat();
        substep_capped(&arguments, "").assert_fails(3, "time limit");
    }
}

#[test]
fn time_runs_out_inside_one_primitive_too_and_output_is_kept() {
    let program = "(display 'before) (gcd (expt 3 40000000) (- (expt 2 60000000) 1))";
    let outcome = run("machine", "--timeout 2", program);
    outcome.assert_fails(3, "time limit");
    assert_eq!(outcome.output, "before");
}

#[test]
fn the_register_machine_has_the_same_limits() {
    for (flags, program, words) in [
        (&["--count", "--max-heap=16M"], "(define (f) (+ 1 (f))) (f)", "recursion"),
        (
            &["--count", "--max-heap=16M"],
            "(do () (#f) (eval 1 system-global-environment))",
            "code and",
        ),
        (&["--count", "--max-steps=1000"], SPIN, "1000"),
        (&["--count", "--max-output=9"], "(display (iota 9))", "9 bytes"),
        (&["--count", "--timeout=0.2"], SPIN, "time limit"),
        (&["--limit=0", "--timeout=0.2"], SPIN, "time limit"),
    ] {
        substep_capped(&[&["registers", "-"], &flags[..]].concat(), program).assert_fails(3, words);
    }
}

#[test]
fn the_repl_survives_each_limit_with_its_definitions() {
    let churn = "(do ((n 0 (+ n 1))) ((= n 20000) kept) (make-vector 100))";
    for (flags, entry, words) in [
        ("--max-heap 16M", "(sum -1)", "recursion"),
        ("--max-heap 16M", "(let more ((l '())) (more (cons l l)))", "out of memory"),
        (
            "--max-heap 16M",
            "(let more () (set! l (cons l l)) (more)) (begin (set! l 0) 0)",
            "16 MB",
        ),
        ("--max-heap 16M", "(let more () (gensym) (more))", "code and symbols"),
        ("--max-steps 500000", SPIN, "steps"),
        ("--timeout 2", SPIN, "time limit"),
        ("--max-output 10", "(display (iota 99))", "10 bytes"),
        ("--max-digits 99", "(expt 9 999)", "digits"),
        ("--max-object 1K", "(make-string 999)", "1 KB"),
        ("--max-source 80", &format!("'{:080}", 0), "80 bytes"),
        ("--max-nesting 20", &format!("{}1{}", "(- ".repeat(20), ")".repeat(20)), "20 levels"),
        (
            "--max-expansion 1M",
            "(let-syntax ((m (syntax-rules () ((_ m x ...) (m m x ... x ...))))) (m m 1))",
            "expansion",
        ),
    ] {
        for engine in ENGINES.iter() {
            let arguments: Vec<_> =
                ["--engine", engine].into_iter().chain(flags.split(' ')).collect();
            let input =
                format!("(define kept 42) (define l 0) {SUM}\n{entry}\n{churn}\n(sum 1000)\n");
            let outcome = substep_capped(&arguments, &input);
            outcome.assert_fails(0, words);
            assert!(outcome.output.ends_with("42\n500500\n"), "{flags} on {engine}: {outcome:?}");
        }
    }
}

#[test]
fn a_size_or_a_time_that_makes_no_sense_is_refused() {
    for flag in [
        "--max-heap=1K",
        "--max-heap=12Q",
        "--max-source=99999999999G",
        "--timeout=-1",
        "--timeout=1e99",
    ] {
        substep_capped(&[flag, "-e", "1"], "").assert_fails(2, "invalid value");
    }
}

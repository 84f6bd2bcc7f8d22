//! What makes a trace easy to follow: names, changes, paths, streams and folding.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use substep_runtime::datum::Datum;
use substep_runtime::{Runtime, reader};
use substep_stepper::{Detail, Event, Filter, Stepper, Style, Transcript};

const WIDTH: usize = 62;

/// What a transcript gives, a definition or a step at a time. Each definition ends with its note.
struct Trace {
    definitions: Vec<String>,
    steps: Vec<String>,
    contexts: Vec<String>,
}

impl Trace {
    fn of(source: &str) -> Trace {
        Trace::with(source, Style::Subst, &Filter::default())
    }

    fn with(source: &str, style: Style, filter: &Filter) -> Trace {
        let mut stepper = stepper(source, style);
        let mut transcript = Transcript::new(WIDTH);
        let mut trace = Trace { definitions: vec![], steps: vec![], contexts: vec![] };
        loop {
            match unsafe { stepper.advance(filter) } {
                Event::Step { number, rule, .. } => {
                    let entry = transcript.step(number, rule, &stepper.snapshot(Detail::Elided));
                    let news = entry.definitions.iter();
                    trace
                        .definitions
                        .extend(news.map(|it| format!("{} {}", flat(&it.text), it.note)));
                    trace.contexts.extend(entry.context);
                    trace
                        .steps
                        .extend(entry.expression.filter(|_| !entry.is_idle).map(|it| it.text));
                }
                Event::Value { .. } => {}
                Event::Error { error, .. } => panic!("{error}"),
                Event::End => return trace,
            }
        }
    }

    fn noted(&self, note: &str) -> Vec<&str> {
        self.definitions.iter().filter_map(|it| Some(it.strip_suffix(note)?.trim_end())).collect()
    }

    fn has_step(&self, text: &str) -> bool {
        self.steps.iter().any(|step| flat(step) == text)
    }

    fn says(&self, word: &str) -> bool {
        self.definitions.iter().chain(&self.steps).any(|text| text.contains(word))
    }
}

fn read(source: &str) -> (Runtime, Vec<Datum>) {
    let mut runtime =
        unsafe { Runtime::new(substep_testing::settings(Default::default()), Default::default()) };
    let source = runtime.sources.add("test", None, source);
    let (forms, error) = reader::read_all(&mut runtime, source, false);
    assert_eq!(error, None);
    (runtime, forms)
}

fn stepper(source: &str, style: Style) -> Stepper {
    let (runtime, forms) = read(source);
    let mut stepper = Stepper::new(runtime);
    stepper.set_style(style);
    stepper.add_forms(forms);
    stepper
}

fn flat(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn at(step: u64) -> Filter {
    Filter { at: Some(vec![step..=step]), ..Filter::default() }
}

const PURSES: &str = "(define (purse coins)
                        (define (spend) (set! coins (- coins 1)) coins)
                        (lambda () (spend)))
                      (define mine (purse 9))
                      (define yours (purse 5))
                      (set! mine #f)
                      (yours)";

#[test]
fn all_that_is_lifted_from_a_frame_keeps_its_suffix_for_life() {
    let trace = Trace::of(PURSES);
    assert!(trace.has_step("(spend-1)"));
    assert_eq!(trace.noted("now").last(), Some(&"(define coins-1 4)"));
    let trace = Trace::with(PURSES, Style::Letrec, &Filter::default());
    assert!(trace.steps.iter().any(|step| step.contains("(set! coins-1 4)")));
}

#[test]
fn a_frame_keeps_clear_of_the_names_that_the_program_uses() {
    let trace = Trace::of(&format!("(define coins 0) (define spend-1 0) {PURSES}"));
    assert_eq!(trace.noted("now").last(), Some(&"(define coins-3 4)"));
}

#[test]
fn a_local_procedure_takes_the_name_of_a_dead_one_and_not_of_a_live_one() {
    let scale = "(define (scaler by) (define (scale x) (* by x)) scale)";
    let trace = Trace::of(&format!("{scale} (+ ((scaler 2) 1) ((scaler 3) 1))"));
    assert!(trace.noted("given").contains(&"(define (scale x) (* 3 x))"));
    assert!(trace.noted("now").is_empty());
    let trace = Trace::of(&format!("{scale} (define old (list (scaler 2))) ((scaler 3) 1)"));
    assert!(trace.has_step("(scale-1 1)"));
}

const SPLICE: &str = "(define (end items) (if (null? (cdr items)) items (end (cdr items))))
                      (define front (list 'a 'b 'c))
                      (define back (list 'd))
                      (define middle (cdr front))
                      (set-cdr! (end front) back)";

#[test]
fn a_mutation_shows_the_one_definition_that_holds_the_place() {
    let trace = Trace::of(SPLICE);
    assert!(trace.has_step("(set-cdr! cddr-front back)"));
    assert!(trace.noted("given").contains(&"(define cddr-front (cddr front)) ; (c)"));
    assert_eq!(trace.noted("now"), ["(define front (cons* 'a 'b 'c back))"]);
    assert!(trace.noted("unchanged").is_empty());
}

#[test]
fn a_change_in_a_hidden_step_is_shown_with_the_next_step() {
    let source =
        "(define n 0) (define (tick) (set! n (+ n 1))) (define (twice) (tick) (tick)) (twice)";
    let trace = Trace::with(source, Style::Subst, &Filter { outline: true, ..Filter::default() });
    assert_eq!(trace.noted("now"), ["(define n 1)", "(define n 2)"]);
}

#[test]
fn a_redefinition_is_a_new_thing_and_no_change() {
    let trace = Trace::of("(define (f) 1) (f) (define (f) 2) (f)");
    assert_eq!(trace.noted("given"), ["(define (f) 1)", "(define (f) 2)"]);
}

#[test]
fn a_part_that_a_structure_has_twice_is_bound_inside_its_definition() {
    let trace =
        Trace::of("(define q (let ((end (list 2))) (cons (cons 1 end) end))) (set-car! (cdr q) 3)");
    assert_eq!(
        trace.noted("now"),
        ["(define q (let ((cdr-q (list 3))) (cons (cons 1 cdr-q) cdr-q)))"]
    );
}

#[test]
fn a_long_constant_and_its_large_parts_go_by_name() {
    let trace = Trace::of(
        "(define tree '((alpha beta gamma delta epsilon zeta eta theta) (iota kappa) lambda))
         (define (sizes t) (list (length (car t)) (length (cadr t))))
         (sizes tree)",
    );
    assert!(trace.has_step("(list (length car-tree) (length (cadr tree)))"));
    assert!(trace.has_step("(list 8 (length '(iota kappa)))"));
}

#[test]
fn a_stream_shows_its_remembering_only_if_it_has_effects() {
    let walk = "(define s (from 1)) (stream-car (stream-cdr s))";
    let quiet = Trace::of(&format!("(define (from n) (cons-stream n (from (+ n 1)))) {walk}"));
    assert_eq!(quiet.noted("now"), ["(define s (cons-stream 1 (cons-stream 2 (from (+ 2 1)))))"]);
    assert!(!["remember", "delay", "promise"].iter().any(|word| quiet.says(word)));
    let loud =
        Trace::of(&format!("(define (from n) (display n) (cons-stream n (from (+ n 1)))) {walk}"));
    assert!(loud.has_step("(stream-car (remember s (from 2)))"));
    assert_eq!(loud.noted("now"), quiet.noted("now"));
}

#[test]
fn a_step_that_only_builds_a_value_is_left_out_but_a_call_never_is() {
    assert_eq!(Trace::of("(define pair (cons 1 (delay 2)))").steps.len(), 1);
    let filter = Filter { until: Some(3), ..Filter::default() };
    assert_eq!(Trace::with("(define (p) (p)) (p)", Style::Subst, &filter).steps, ["(p)"; 3]);
}

#[test]
fn only_the_middle_of_a_long_run_folds_and_it_is_counted() {
    let source = "(define (sum n) (if (= n 0) 0 (+ n (sum (- n 1))))) (sum 500)";
    assert_eq!(
        Trace::with(source, Style::Subst, &at(17)).steps,
        ["(+ 500 (+ 499 (+ 498 (+ 497 (sum 496)))))"]
    );
    let deep = Trace::with(source, Style::Subst, &at(1601));
    assert_eq!(
        flat(&deep.steps[0]),
        "(+ 500 (+ 499 (… 395 more waiting … (+ 103 (+ 102 (+ 101 (sum 100)))))))"
    );
}

const QUEENS: &str = "
    (define (span low high) (if (> low high) '() (cons low (span (+ low 1) high))))
    (define (boards k)
      (if (= k 0)
          '(())
          (filter (lambda (board) (not (memv (car board) (cdr board))))
                  (append-map (lambda (rest) (map (lambda (row) (cons row rest)) (span 1 3)))
                              (boards (- k 1))))))
    (boards 3)";

#[test]
fn tall_steps_fold_and_their_context_is_named_when_it_changes() {
    for style in [Style::Subst, Style::Letrec] {
        let trace = Trace::with(QUEENS, style, &Filter::default());
        assert!(trace.steps.iter().all(|step| step.lines().count() <= 12));
        assert!(
            trace.contexts.iter().any(|it| it.starts_with(";; inside (filter") && it.contains('□'))
        );
        assert!(trace.contexts.windows(2).all(|pair| pair[0] != pair[1]));
    }
}

#[test]
fn a_line_always_starts_to_the_right_of_the_bracket_that_it_is_inside() {
    let nest = (0..60).fold("(+ 1 2)".to_owned(), |inner, n| format!("(make-vector {inner} {n})"));
    let (runtime, forms) = read(&nest);
    let text = substep_pretty::source_text(&runtime, &forms[0]).lay_out(30).text;
    let mut open = Vec::new();
    for line in text.lines() {
        let margin = line.len() - line.trim_start().len();
        assert!(open.last().is_none_or(|&bracket| margin > bracket), "{text}");
        for (column, character) in line.char_indices() {
            match character {
                '(' => open.push(column),
                ')' => _ = open.pop(),
                _ => {}
            }
        }
    }
    assert!(text.lines().count() > 60);
}

#[test]
fn a_large_program_s_procedures_are_given_as_the_steps_come_to_them() {
    let link = |n| {
        format!(
            "(define (f{n} x) (if (< x 0) (list 'below-zero x x x x x x x x x x x x x x x x x x x x x) (f{} x)))",
            n + 1
        )
    };
    let source: String =
        (0..30).map(link).chain(["(define (f30 x) x) (f0 1)".to_owned()]).collect();
    assert_eq!(Trace::with(&source, Style::Subst, &at(1)).definitions.len(), 1);
    assert_eq!(Trace::of(&source).definitions.len(), 31);
}

#[test]
fn a_library_that_would_have_to_run_again_is_marked() {
    let is_marked = |body: &str| {
        let source = format!(
            "(define-library (a) (export f) (import (scheme base)) (begin {body})) (+ 1 2) (import (a)) (f)"
        );
        let mut stepper = stepper(&source, Style::Subst);
        while !matches!(unsafe { stepper.advance(&Filter::default()) }, Event::Step { .. }) {}
        stepper.snapshot(Detail::Full).unfaithful.is_some()
    };
    assert!(is_marked("(define n 0) (define (f) (set! n (+ n 1)) n)"));
    assert!(!is_marked("(define n 0) (define (f) n)"));
}

#[test]
fn a_part_of_a_quoted_program_has_a_name_that_spells_it() {
    let trace = Trace::of(
        "(define (same? e) (eq? (cadr e) (caddr e)))
         (same? '(+ (* 2 x) (- x 1)))",
    );
    assert!(trace.has_step("(eq? |(* 2 x)| |(- x 1)|)"));
}

/// In MIT Scheme, `assert` is a macro until the program has defined it.
#[test]
fn a_procedure_is_defined_before_those_that_the_program_wrote_after_it() {
    let mut stepper = stepper(
        "(define show (lambda items (display items)))
         (define (assert a) (if (not (eq? a a)) (show '(no) (g))))
         (define (g) 1)
         (define (test) (assert 1))
         (define (g) 2)
         (define data (list g))
         (begin (test) data)",
        Style::Subst,
    );
    while !matches!(unsafe { stepper.advance(&at(4)) }, Event::Step { .. }) {}
    let program = stepper.program();
    assert!(program.find("(define (assert").unwrap() < program.find("(define (test").unwrap());
}

#[test]
fn a_procedure_gives_way_to_a_macro_that_has_taken_its_name() {
    let trace = Trace::of(
        "(define (g) 1) (define (f) (g)) (define-syntax g (syntax-rules () ((_) 2))) (list (f) (g))",
    );
    assert!(trace.noted("given").contains(&"(define (f) (g-1))"));
    assert!(trace.has_step("(list (g-1) (g))"));
}

const EVALUATOR: &str = "(define (look name env) (cdr (assq name (cdar env))))
    (define (put! name value env) (set-cdr! (car env) (cons (cons name value) (cdar env))))
    (define (ev e env)
      (cond ((symbol? e) (look e env))
            ((eq? (car e) 'fn) (list 'closure (cadr e) env))
            (else (put! (cadr e) (ev (caddr e) env) env))))
    (define top (list (list 'frame (cons 'one 1))))
    (ev '(def f (fn (one))) top)
    (ev 'one top)";

#[test]
fn quotations_that_the_run_leaves_alone_are_written_in_place() {
    let trace = Trace::of(EVALUATOR);
    assert!(trace.has_step("(put! 'f (ev '(fn (one)) top) top)"), "{:#?}", trace.steps);
    assert!(!trace.says("|"));
}

#[test]
fn a_quotation_that_will_be_changed_or_compared_has_a_name_from_the_start() {
    for helper in ["(set-car! x 0)", "(eq? x x)", "(if (read) x (set-car! x 0))"] {
        let source = format!("(define (h x) {helper}) (define (f x) (h x) x) (f '(1 2))");
        let trace = Trace::of(&source);
        assert!(trace.has_step("(begin (h x) x)"), "{helper}: {:#?}", trace.steps);
    }
}

#[test]
fn an_entry_deep_in_a_table_is_named_by_its_key() {
    assert!(Trace::of(EVALUATOR).has_step("(cdr one-in-top)"));
}

#[test]
fn a_field_that_closes_a_cycle_says_what_it_will_hold() {
    let trace = Trace::of(EVALUATOR);
    assert!(trace.noted("now").iter().any(|it| it.contains("(list 'f 'closure '(one) '<top>)")));
}

#[test]
fn a_step_reads_the_same_whatever_the_steps_before_it_have_left_in_the_memo() {
    let source = "(define (double n) (* 2 n))
                  (define (pick n) (if (odd? n) double -))
                  (define (tree n)
                    (cond ((< (double n) 3) n)
                          (else (let ((left (tree (- n 1))))
                                  (+ left ((pick n) (tree (- n 2))) (and (tree 0) n))))))
                  (define (down n) (if (= n 0) (tree 5) (+ n (down (- n 1)) (double n))))
                  (down 45)
                  (+ 1 (tree 7) (down 3))";
    for detail in [Detail::Elided, Detail::Full] {
        let [mut keeping, mut forgetting] = [(); 2].map(|()| stepper(source, Style::Subst));
        let (filter, mut results) = (Filter::default(), 0);
        while !matches!(unsafe { keeping.advance(&filter) }, Event::End) {
            unsafe { forgetting.advance(&filter) };
            forgetting.set_style(Style::Subst);
            let snapshot = keeping.snapshot(detail);
            assert_eq!(snapshot, forgetting.snapshot(detail), "step {}", keeping.steps());
            results += usize::from(snapshot.expression.result().is_some());
        }
        assert!(results > 400, "{results}");
    }
}

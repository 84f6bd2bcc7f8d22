//! The two loops, with piped input.

use crate::support::{ENGINES, Outcome, substep_among, substep_with_input};

const FACTORIAL: &str = "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1)))))\n";

fn repl(input: &str) -> Outcome {
    substep_with_input(&[], input)
}

fn stepping_loop(input: &str) -> Outcome {
    substep_with_input(&["step"], input)
}

/// The number and rule in the margin of each step.
fn margins(trace: &str) -> Vec<&str> {
    let notes = trace.lines().filter_map(|line| Some(line.split_once("  ; ")?.1));
    notes.filter(|note| note.starts_with(|first: char| first.is_ascii_digit())).collect()
}

#[test]
fn each_value_is_written_however_the_forms_fall_on_lines() {
    let input = "(define x\n  2) x ; (\n#| a\nb |# \"two\nlines\" #;skipped (display x) 'end";
    for engine in ENGINES.iter() {
        let output = substep_with_input(&["--engine", engine], input).success();
        assert_eq!(output, "2\n\"two\\nlines\"\n2\nend\n");
    }
}

#[test]
fn definitions_outlive_every_kind_of_error() {
    let outcome = repl("(define x 1)\n(car x)\n(if)\n)\n#<\n,nonsense\nx\n(+ x");
    assert_eq!((outcome.status, outcome.output.as_str()), (Some(0), "1\n"));
    assert_eq!(outcome.errors.lines().filter(|line| line.starts_with("error")).count(), 6);
}

#[test]
fn the_program_and_the_loop_share_standard_input() {
    assert_eq!(repl("(list (read)) a 1\n").success(), "(a)\n1\n");
    assert_eq!(repl("(list (read))\n(a\nb) (+ 1\n2)\n").success(), "((a b))\n3\n");
    assert_eq!(repl("(read-line)\n) no datum\n5\n").success(), "\") no datum\"\n5\n");
    assert_eq!(repl("(peek-char)\n12\n").success(), "#\\1\n12\n");
}

#[test]
fn leaving() {
    assert_eq!(repl("1 ,quit\n2").success(), "1\n");
    assert_eq!(repl("(exit 5) 2").status, Some(5));
    assert_eq!(stepping_loop("(exit-doeval) (display 2)").success(), "");
}

#[test]
fn step_uses_and_changes_the_current_environment() {
    let output = repl(&format!("{FACTORIAL},step (define x\n(fact 1))\n(+ x 1)")).success();
    assert!(output.contains("(define x (* 1 (fact 0)))"), "{output}");
    assert!(output.ends_with("\n2\n"), "{output}");
}

#[test]
fn steps_start_on_a_line_of_their_own() {
    assert!(repl("(display 'x)\n,step (+ 1 2)").success().starts_with("x\n(+ 1 2)"));
}

#[test]
fn each_expression_counts_its_steps_from_1() {
    let output = repl(&format!("{FACTORIAL}(fact 5)\n,set at 2\n,step (fact 1)\n,step (fact 2)"));
    assert_eq!(margins(&output.success()), ["2 comb", "2 comb"]);
}

#[test]
fn set_changes_and_resets_any_step_option() {
    let after = |commands: &str| repl(&format!("{FACTORIAL}{commands}\n,step (fact 1)")).success();
    assert_eq!(margins(&after(",set rules if")), ["4 if", "8 if"]);
    assert_eq!(margins(&after(",set match (fact 0)")), ["5 comb"]);
    assert_eq!(margins(&after(",set outline on\n,set every 5")), ["5 comb"]);
    assert_eq!(after(",set outline\n,set every 2\n,set every off\n,set outline off"), after(""));
    assert!(after(",set style letrec").contains("(letrec ("));
    assert!(after(",set limit 77\n,set").contains("limit         77"));
}

#[test]
fn a_wrong_setting_changes_nothing() {
    for (wrong, words) in [
        ("every 0", "invalid value"),
        ("every", "needs a value"),
        ("outline 3", "on or off"),
        ("colour on", "the options are"),
        ("match (f", "cannot read the pattern"),
    ] {
        let outcome = repl(&format!(",set every 2\n,set {wrong}\n,step (+ 1 2)"));
        outcome.assert_fails(0, words);
        assert_eq!(margins(&outcome.output), ["2 comb"]);
    }
}

#[test]
fn the_loop_goes_on_after_the_limit() {
    let outcome = stepping_loop("(define (p) (p))\n,set limit 2\n(p)\n(+ 1 2)");
    outcome.assert_fails(0, ",set limit 0");
    assert_eq!(margins(&outcome.output), ["1 start", "2 comb", "1 start", "2 comb"]);
    assert!(outcome.output.ends_with(";Value: 3\n"));
}

#[test]
fn help_lists_the_commands() {
    let help = repl(",help").success();
    assert!([",step", ",set", ",help", ",quit"].iter().all(|name| help.contains(name)));
    assert!(stepping_loop(",help").success().contains("print-every"));
}

#[test]
fn assignments_control_the_stepping_loop() {
    let after = |controls: &str| stepping_loop(&format!("{FACTORIAL}{controls} (fact 2)")).output;
    assert_eq!(margins(&after("(set! print-every (+ 2 3))")), ["5 comb", "10 comb"]);
    let by_rule = "(set! print-every 5) (set! use-counter #f) (set! print-rules '(if))";
    assert_eq!(margins(&after(by_rule)), ["4 if", "8 if", "12 if"]);
    assert_eq!(margins(&after(&format!("{by_rule} (set! use-counter #t)"))), ["5 comb", "10 comb"]);
    assert_eq!(after("(set! use-counter #f) (set! print-rules '())"), ";Value: 2\n");
    assert_eq!(stepping_loop("(set! print-every 3) print-every").success(), ";Value: 3\n");
    stepping_loop("(set! print-every 'often)").assert_fails(0, "whole number");
    stepping_loop("(set! print-rules '(iff))").assert_fails(0, "the rules are");
}

#[test]
fn minimal_numbering_chooses_how_variables_are_named() {
    let names = |value: &str| {
        let input =
            format!("(set! minimal-numbering {value}) (define x 1) (let ((x 2) (y 3)) (+ x y))");
        substep_with_input(&["step", "--style", "letrec"], &input).success()
    };
    assert!(names("#t").contains("(+ x-1 y)"));
    assert!(names("#f").contains("(+ x-2 y-2)"));
}

#[test]
fn files_are_loaded_before_the_loop_starts() {
    let files: &[(&str, &[u8])] = &[
        ("a.scm", b"(define x 6) 'unseen"),
        ("b.scm", b"(define y (+ x 1)) (car y) (define x 0)"),
    ];
    let outcome = substep_among(files, &["--load", "a.scm", "--load", "b.scm"], "(* x y)");
    outcome.assert_fails(0, "b.scm:1:20");
    assert_eq!(outcome.output, "42\n");
    substep_among(files, &["--load", "c.scm"], "").assert_fails(2, "cannot read c.scm");
}

#[test]
fn an_editor_gets_one_prompt_for_what_it_sends() {
    let output = substep_with_input(&["--interactive"], "; x\n(define x\n1)\n\n(display x) x\n");
    assert!(output.success().ends_with(".\n> 1\n1\n> "));
}

#[test]
fn bare_words_say_what_to_type() {
    assert!(repl("help").success().contains(",help"));
    assert_eq!(repl("exit quit (quit)").success().matches("(exit)").count(), 3);
    assert_eq!(repl("(define help 1) (define (quit) 2) help (quit)").success(), "1\n2\n");
}

#[test]
fn a_line_in_another_languages_notation_gets_a_hint() {
    repl("square(3)\n").assert_fails(0, "write (square 3)");
    repl("1 + 2\n").assert_fails(0, "the operator goes first");
}

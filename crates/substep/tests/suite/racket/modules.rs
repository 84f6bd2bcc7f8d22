//! What can go wrong between files.

use super::among;

fn requiring(code: &str, other: &str) -> crate::support::Outcome {
    let (main, other) = (format!("#lang racket\n{code}"), format!("#lang racket\n{other}"));
    among(&[("a.rkt", &main), ("b.rkt", &other)], &["run", "a.rkt"])
}

#[test]
fn a_missing_library_or_file_is_named() {
    requiring("(require web-server/servlet)", "").assert_fails(1, "library web-server/servlet");
    requiring("(require racket/lsit)", "").assert_fails(1, "did you mean racket/list?");
    requiring("(require \"c.rkt\")", "").assert_fails(1, "cannot require \"c.rkt\"");
    among(&[("a.scm", "(#%require graphics/graphics)")], &["a.scm"])
        .assert_fails(1, "graphics/graphics");
}

#[test]
fn a_cycle_is_shown() {
    let outcome = requiring("(require \"b.rkt\")", "(require \"./a.rkt\")");
    outcome.assert_fails(1, "cycle: a.rkt → b.rkt → a.rkt");
}

#[test]
fn private_names_stay_private() {
    let other = "(provide shown) (define shown 1) (define hidden 2)";
    requiring("(require \"b.rkt\") hidden", other).assert_fails(1, "hidden is defined in b.rkt");
    requiring("(require (only-in \"b.rkt\" hidden))", other)
        .assert_fails(1, "b.rkt does not provide hidden");
    requiring("(require \"b.rkt\")", "(provide absent)").assert_fails(1, "absent is provided, but");
}

#[test]
fn a_module_can_pass_on_what_it_requires() {
    let other = "(require compatibility/mlist) (define x 1) (provide (all-from-out compatibility/mlist) (prefix-out b: x))";
    assert_eq!(requiring("(require \"b.rkt\") (mlist b:x)", other).success(), "(mcons 1 '())\n");
}

#[test]
fn a_file_with_no_header_provides_everything() {
    let files =
        [("a.scm", "(#%require \"b.scm\") (display (f 1))"), ("b.scm", "(define (f x) (1+ x)) 5")];
    assert_eq!(among(&files, &["a.scm"]).success(), "2");
}

#[test]
fn the_sandbox_confines_required_files() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), format!("#lang racket\n{text}")).unwrap()
    };
    std::fs::create_dir(folder.path().join("work")).unwrap();
    write("outside.rkt", "'outside");
    write("work/beside.rkt", "'beside");
    let run = |file: &str| {
        write("work/main.rkt", &format!("(require {file:?})"));
        crate::support::substep(&[
            "run",
            "--sandbox",
            folder.path().join("work/main.rkt").to_str().unwrap(),
        ])
    };
    assert_eq!(run("beside.rkt").success(), "'beside\n");
    run("../outside.rkt").assert_fails(1, "the sandbox");
}

#[test]
fn loading_a_racket_module_from_scheme_says_to_require_it() {
    let files = [("a.scm", "(load \"b.rkt\")"), ("b.rkt", "#lang racket\n(struct p (x))")];
    among(&files, &["a.scm"]).assert_fails(1, "(#%require \"b.rkt\")");
}

#[test]
fn several_values_inside_a_list_are_printed() {
    let printed = requiring("(print (list (values (mcons 1 2) 3)))", "").success();
    assert_eq!(printed, "(list (values (mcons 1 2) 3))");
}

//! What the analysis concludes.

use std::io;
use std::path::Path;

use substep_expander::Expander;
use substep_runtime::host::Files;
use substep_runtime::{Host, Symbol, Types};

use crate::Analysis;

struct TwoFiles;

impl Files for TwoFiles {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        match path.to_str() {
            Some("twice.scm") => {
                Ok(b"(define a 1) (define a 2) (define b 3) (set-car! a b)".into())
            }
            Some("itself.scm") => Ok(b"(load \"itself\")".into()),
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }
}

fn analysis(program: &str) -> Analysis {
    let host = Host { files: Box::new(TwoFiles), ..Host::default() };
    let (mut runtime, forms) = substep_testing::read(program, host);
    let (mut expander, mut analysis) = (Expander::new(), Analysis::default());
    analysis.add(&mut expander, &mut runtime, &forms);
    assert!(expander.tree().nodes.is_empty());
    analysis
}

const SAME_VARIABLE: &str = "(define (same? a b) (and (variable? a) (variable? b) (eq? a b))) (define (variable? x) (symbol? x))";

#[test]
fn comparing_with_an_atom_compares_nothing() {
    for program in [
        "(eq? x 'a) (eqv? 1.5 x) (memq 'a x) (assq 'a x) (memv x '(1 2)) (case x ((a) 1))",
        "(lambda (a b) (if (symbol? a) (eq? a b)))",
        "(lambda (a b) (cond ((and (f) (number? b)) (eqv? a b))))",
        "(eqv? (remainder a 2) b) (eq? (length a) b)",
        "(define (memq a b) (memq a (cdr b))) (memq x y)",
        "(dynamic-wind f g h) (force p) (guard (e (1 2)) (raise 1)) (parameterize ((p 1)) 2) (map f x)",
        SAME_VARIABLE,
    ] {
        assert_eq!(analysis(program).compared, Types::empty(), "{program}");
    }
}

#[test]
fn any_other_comparison_compares_everything() {
    for program in [
        "(eq? x y)",
        "(eq? x '(a))",
        "(f eq?)",
        "(memq x y)",
        "(delq x y)",
        "(lambda (a b) (if (symbol? a) 1 (eq? a b)))",
        "(lambda (a b) (if (pair? a) (eq? a b)))",
        "(lambda (a b) (when (symbol? a) (set! a b) (eq? a b)))",
        "(eq? (remainder a 2) b) (define remainder cons)",
        &format!("{SAME_VARIABLE} (define (variable? x) #t)"),
        &format!("{SAME_VARIABLE} (set! symbol? pair?)"),
    ] {
        assert_eq!(analysis(program).compared, Types::all(), "{program}");
    }
}

#[test]
fn a_comparison_sees_what_its_entry_says() {
    for (program, compared) in [
        ("(equal? x y) (member x y) (f assoc)", Types::OPAQUE),
        ("(eqv? x y) (f memv)", Types::OBJECTS),
        ("(eq? (* a 2) b)", Types::NUMBER),
        ("(write-shared x)", Types::PAIR | Types::VECTOR | Types::RECORD),
    ] {
        assert_eq!(analysis(program).compared, compared, "{program}");
    }
}

#[test]
fn whatever_prints_sees_how_far_a_stream_has_been_forced() {
    assert!(analysis("(display s)").sees_forcing && analysis("(write-to-string s)").sees_forcing);
    assert!(!analysis("(stream-ref (stream-map f s) 3) (force p) (newline)").sees_forcing);
}

#[test]
fn eval_of_symbols_that_the_program_makes_may_assign_anything() {
    let is_assigned =
        |rest| analysis(&format!("(define (g) 1) {rest}")).is_assigned(Symbol::new("g"));
    assert!(is_assigned("(eval (read))") && is_assigned("(load name)"));
    assert!(is_assigned("(define (f x) (eval (list 'set! (string->symbol x) 1)))"));
    assert!(!is_assigned("(eval '(+ 1 2))") && !is_assigned("(read)"));
    assert!(!is_assigned("(define (loop) (eval (read))) (define (eval x) x) (loop)"));
}

#[test]
fn mutators_are_found_through_the_library() {
    assert_eq!(analysis("(vector-set! v 0 1)").mutable, Types::VECTOR);
    assert_eq!(analysis("(filter! f x)").mutable, Types::PAIR);
    assert_eq!(analysis("(define-record-type p #t #t (x px set-px!))").mutable, Types::RECORD);
    let pure = analysis("(define-record-type p #t #t (x px)) (display (sort (map f x) <))");
    assert_eq!((pure.mutable, pure.has_effects), (Types::empty(), false));
    assert!(analysis("(hash-table-set! t 1 2)").has_effects);
}

#[test]
fn only_a_continuation_in_the_programs_hands_reenters() {
    assert!(analysis("(call-with-current-continuation f)").reenters);
    assert!(analysis("(amb 1 2)").reenters);
    assert!(!analysis("(guard (e (1 2)) (dynamic-wind f g h))").reenters);
}

#[test]
fn eval_makes_anything_possible() {
    let analysis = analysis("(define a 1) (define b 2) (eval `(set! a ,c))");
    assert!(analysis.evaluates && analysis.mutable.is_all() && analysis.compared.is_all());
    assert!(analysis.is_assigned(Symbol::new("a")) && !analysis.is_assigned(Symbol::new("b")));
    assert!(analysis.is_needed_after(Symbol::new("b"), 1));
}

#[test]
fn loads_are_followed() {
    let loading = analysis("1 (load \"twice\")");
    assert_eq!((loading.evaluates, loading.mutable), (false, Types::PAIR));
    assert!(loading.is_assigned(Symbol::new("a")) && !loading.is_assigned(Symbol::new("b")));
    assert_eq!(loading.last_definition(Symbol::new("b")), Some(1));
    for program in ["(load name)", "(load \"missing\")", "(load \"itself\")"] {
        assert!(analysis(program).evaluates, "{program}");
    }
}

#[test]
fn later_forms_need_what_their_macros_mention() {
    let analysis = analysis(
        "(define-syntax m (syntax-rules () ((_) (helper)))) (early 'quoted) (define late (m)) (if)",
    );
    let names =
        |form| analysis.needed_after(form).iter().map(|name| name.name()).collect::<Vec<_>>();
    assert_eq!(names(0), ["early", "m", "helper", "if"]);
    assert_eq!(names(1), ["m", "helper", "if"]);
    assert!(names(3).is_empty());
    assert!(
        analysis.is_needed_after(Symbol::new("early"), 0)
            && !analysis.is_needed_after(Symbol::new("early"), 1)
    );
    assert!(analysis.uses(Symbol::new("quoted")) && !analysis.uses(Symbol::new("absent")));
    assert_eq!(analysis.last_definition(Symbol::new("m")), Some(0));
}

//! Data a million levels deep, which nothing may walk on the processor's stack.

use crate::support::{ENGINES, substep_capped};

const DEPTH: usize = 1_000_000;
const NEST: &str = "(define (nest wrap) (do ((n 0 (+ n 1)) (x 0 (wrap x))) ((= n 1000000) x)))";

#[test]
fn deep_data_is_compared_collected_printed_and_read() {
    let program = format!(
        "{NEST}
        (for-each
          (lambda (wrap)
            (let ((deep (nest wrap)) (port (open-output-string)) (table (make-equal-hash-table)))
              (write deep port)
              (hash-table-set! table deep 'found)
              (let ((copy (read (open-input-string (get-output-string port)))))
                (display (list (equal? deep copy) (hash-table-ref/default table copy #f))))))
          (list list vector))"
    );
    for engine in ENGINES.iter() {
        let output = substep_capped(&["--engine", engine, "-"], &program).success();
        assert_eq!(output, "(#t found)(#t found)");
    }
}

#[test]
fn deep_data_may_be_quoted_in_a_program() {
    let text = format!("{}{}", "(".repeat(DEPTH), ")".repeat(DEPTH));
    for engine in ENGINES.iter() {
        let output = substep_capped(&["--engine", engine, "-"], &format!("(write '{text})"));
        assert!(output.success() == text);
    }
}

#[test]
fn deep_data_is_read_back_in_every_format() {
    let program = format!(
        "{NEST}
        (define (depth x n) (if (pair? x) (depth (car x) (+ n 1)) n))
        (define deep (nest list))
        (display (depth deep 0))"
    );
    let totals = |program: &str| {
        let trace = substep_capped(&["step", "--count", "--format", "jsonl", "-"], program);
        trace.records().last().unwrap()["steps"].as_u64().unwrap()
    };
    let at = (totals(program.rsplit_once('\n').unwrap().0) + 1).to_string();
    let step = |format| {
        substep_capped(&["step", "--at", &at, "--format", format, "-"], &program).success()
    };
    assert!(step("text").contains("(display (depth deep 0))"));
    assert!(step("jsonl").matches('(').count() > DEPTH);
    assert_eq!(substep_capped(&["-"], &step("program")).success(), DEPTH.to_string());
}

//! Programs whose cost could grow faster than their size, each at two sizes.

use crate::measure::{Side, medians};

/// How many times larger the second size is.
const FACTOR: usize = 4;

pub struct Case {
    pub name: &'static str,
    side: Side,
    size: usize,
    program: fn(usize) -> String,
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn macros(count: usize) -> String {
    each(count, |i| {
        format!("(define-syntax m{i} (syntax-rules () ((_ a) (let ((t a)) (+ t {i})))))\n")
    })
}

pub const CASES: &[Case] = &[
    Case {
        name: "a list built by recursion",
        side: Side::RUN,
        size: 5_000_000,
        program: |n| {
            format!("(define (up n) (if (= n 0) '() (cons n (up (- n 1))))) (length (up {n}))")
        },
    },
    Case {
        name: "nested parameterize",
        side: Side::RUN,
        size: 200_000,
        program: |n| {
            format!(
                "(define p (make-parameter 0))
                 (define (f n) (if (= n 0) 0 (parameterize ((p n)) (display \"\") (+ 1 (f (- n 1))))))
                 (f {n})"
            )
        },
    },
    // Each `guard` enters again all the winds inside it, so the size is the number of crossings.
    Case {
        name: "winds crossed by nested guards",
        side: Side::RUN,
        size: 1_000_000,
        program: |n| {
            format!(
                "(define (f n)
                   (if (= n 0)
                       (raise 1)
                       (guard (e ((string? e) 0)) (dynamic-wind list (lambda () (f (- n 1))) list))))
                 (guard (e (#t e)) (f {}))",
                n.isqrt()
            )
        },
    },
    Case {
        name: "bindings of a hot let*",
        side: Side::RUN,
        size: 375,
        program: |n| {
            format!(
                "(define (g x) (if (pair? x) (+ 1 (g (car x))) x))
                 (define (f x0) (let* ({}) (list {})))
                 (do ((i 0 (+ i 1))) ((= i 3000)) (f i))",
                each(n, |i| format!("(x{} (g (list x{i})))", i + 1)),
                each(n / 25, |i| format!("(+ {})", each(25, |j| format!("x{} ", 25 * i + j)))),
            )
        },
    },
    Case {
        name: "calls of eval",
        side: Side::RUN,
        size: 20_000,
        program: |n| {
            format!(
                "(do ((i 0 (+ i 1))) ((= i {n})) ((eval `(lambda () '(,i)) system-global-environment)))"
            )
        },
    },
    Case {
        name: "hot procedures, counted",
        side: Side::Substep(&["step", "--count"]),
        size: 4000,
        program: |n| {
            each(n, |i| format!("(define (f{i} n) (if (= n 0) 0 (f{i} (- n 1)))) (f{i} 30)\n"))
        },
    },
    Case {
        name: "macros, transformed",
        side: Side::Substep(&["transform", "--to", "expanded"]),
        size: 2000,
        program: |n| macros(n) + &each(n, |i| format!("(define (f{i} x) (m{i} x))\n")),
    },
    Case {
        name: "bindings of a let, in registers",
        side: Side::Substep(&["registers", "--count"]),
        size: 10_000,
        program: |n| format!("(let ({}) x1)", each(n, |i| format!("(x{i} {i})"))),
    },
    Case {
        name: "nested macro uses, stepped",
        side: Side::Substep(&["step", "--at", "1..30"]),
        size: 500,
        program: |n| format!("{}{}1{}", macros(n), each(n, |i| format!("(m{i} ")), ")".repeat(n)),
    },
];

impl Case {
    /// Prints both costs, and gives the ratio of the times.
    pub fn measure(&self) -> f64 {
        let [small, large] = [self.size, FACTOR * self.size].map(self.program);
        let (Some(small), Some(large)) = medians((self.side, &small), (self.side, &large)) else {
            panic!("{} fails", self.name)
        };
        let ratio = large.seconds / small.seconds;
        println!(
            "{:32}{:>9}{:8.3} s{:6.0} MB, and {FACTOR} times as many{:8.3} s{:6.0} MB{ratio:6.1}",
            self.name, self.size, small.seconds, small.megabytes, large.seconds, large.megabytes
        );
        ratio
    }
}

//! Seeded programs for a compiler that guesses. Their procedures are called with one kind of
//! argument until they are compiled, and then with others, so checks fail in every sort of place.

use fastrand::Rng;

const PRELUDE: &str = "
(define log 0)
(define (note! x) (set! log (modulo (+ (* log 31) (if (exact-integer? x) x 7)) 1000003)) x)
(define cells (make-vector 2 1))
(define scale 2)
(define (twice f x) (f (f x)))
(define (two a b) (values b a))
(define-record-type box2 (wrap content) wrapped? (content unwrap rewrap!))
";

/// `E` is any expression, `T` a test, `V` a variable in scope and `F` an earlier procedure. After
/// `|`, `x` and `y` are in scope too.
const EXPRESSIONS: &[&str] = &[
    "(+ E E)",
    "(- E E)",
    "(+ E 1)",
    "(* E scale)",
    "(* .5 E)",
    "(/ E 2)",
    "(max E E)",
    "(abs E)",
    "(if T E E)",
    "(if T E E)",
    "(begin (note! V) (if T E E))",
    "(let ((t T)) (note! E) (if t E E))",
    "(note! E)",
    "(F E E)",
    "(F E V)",
    "(apply F (list E V))",
    "(let ((x E) (y E)) |E)",
    "(let ((x E) (y V)) |(set! x E) (+ x E))",
    "(let loop ((n 3) (x E) (y V)) |(if (= n 0) E (loop (- n 1) E x)))",
    "(let loop ((n 2) (x V) (y V)) |(cond ((= n 0) x) (T (loop (- n 1) y E)) (else (loop (- n 1) E y))))",
    "(let down ((n 2) (x E) (y V)) |(if (= n 0) x (+ E (down (- n 1) y x))))",
    "(let ((start V) (y V)) (twice (lambda (x) |E) start))",
    "(twice (if (< V 3) - abs) E)",
    "(let-values (((x y) (two E V))) |E)",
    "(call/cc (lambda (k) (+ E (if T (k E) 1))))",
    "(guard (e ((number? e) e)) (if T (raise E) E))",
    "(begin (vector-set! cells (if T 0 1) V) (vector-ref cells 0))",
    "(let ((p (cons E V))) (if T (set-car! p V)) (- (car p) (cdr p)))",
    "(let ((r (wrap E))) (if T (rewrap! r V)) (unwrap r))",
    "(case V ((0 1) E) ((2 -3) E) (else V))",
    "(force (delay E))",
    "(let ((items (list V V)) (y V)) (apply + (map (lambda (x) |E) items)))",
    "(begin (if (= 0 (modulo log 29)) (set! scale (- scale))) E)",
];

const TESTS: &[&str] = &[
    "(< V 3)",
    "(> E V)",
    "(= V V)",
    "(exact? V)",
    "(not T)",
    "(and T T)",
    "(or T T)",
    "(eqv? V 2)",
    "(negative? E)",
];

const ARGUMENTS: &[&str] =
    &["0", "1", "2", "5", "-3", "40", "2.5", "-.25", "0.", "1e30", "1/3", "1152921504606846975"];

struct Generator {
    rng: Rng,
    procedures: usize,
}

impl Generator {
    fn fill(&mut self, template: &str, depth: u32, mut inner: bool) -> String {
        let mut text = String::new();
        for letter in template.chars() {
            let variables = &["a", "b", "x", "y"][..if inner { 4 } else { 2 }];
            let choices: &[&str] = match letter {
                '|' => {
                    inner = true;
                    continue;
                }
                'E' if depth == 0 || self.rng.u8(..5) == 0 => &["V", "V", "V", "1", "1.5"],
                'E' => EXPRESSIONS,
                'T' if depth == 0 => &TESTS[..1],
                'T' => TESTS,
                'V' => variables,
                'F' => &["+", "f0", "f1", "f2"][..=self.procedures],
                _ => {
                    text.push(letter);
                    continue;
                }
            };
            let choice = choices[self.rng.usize(..choices.len())];
            text += &self.fill(choice, depth.saturating_sub(1), inner);
        }
        text
    }
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator { rng: Rng::with_seed(seed), procedures: 0 };
    let mut text = PRELUDE.to_owned();
    for number in 0..3 {
        text += &generator.fill(&format!("(define (f{number} a b) E)\n"), 2 + number % 2, false);
        generator.procedures += 1;
    }
    let main = "(define (main n a b) (if (= n 0) (list a E) (main (- n 1) (f2 a E) b)))\n";
    text += &generator.fill(main, 2, false);
    for _ in 0..6 {
        let [a, b] = [(); 2].map(|()| ARGUMENTS[generator.rng.usize(..ARGUMENTS.len())]);
        text += &format!("(do ((i 0 (+ i 1))) ((= i 3)) (write (list (main 2 {a} {b}) log)))\n");
    }
    text
}

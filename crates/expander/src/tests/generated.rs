//! Seeded programs, made by damaging good ones. Each must give an error or a sound tree.

use substep_runtime::datum::{Datum, DatumKind};

use super::Fixture;
use crate::tree::{Expression, Local, NodeId, Target};

const PROGRAM: &str = "
    (define-syntax m (syntax-rules (else) ((_ (a b ...) ... . c) (let ((t c)) (f t '(a ...) b ... ...)))
                                          ((_ else #(a)) (define-syntax a (syntax-rules () ((_ (... ...)) 1))))))
    (define (f a #!optional b . c) (define-values (d . e) a) (m (a b) (c) . d) `(1 ,a #(,@b) `(,,c) . ,d))
    (let loop ((a 1)) (let* ((b a)) (letrec ((c b)) (do ((d c (loop d))) ((or a b) c) (set! d (delay a))))))
    (lambda (a) (case a ((1) => f) (else (cond (a) (else (guard (b (b a)) (fluid-let ((a 1)) (the-environment))))))))
    (let ((a) (b 1)) (define-record-type t (make a) t? (a c d)) (define-structure (s copier (constructor e (a))) a (b 1)) a)
    (let-syntax ((n (syntax-rules () ((_ a) (lambda (b) (a b))))) (k if)) (let-values (((a) 1) (b 2)) (n (k a b))))
    (define-library (l 1) (export a (rename a b)) (import (only (scheme base) define)) (begin (define a 1)))
    (begin (import (prefix (l 1) p)) (cond-expand ((not r7rs) 1) (else (case-lambda ((a) (and-let* ((b a)) (trace f)))))))";

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

fn collect_parts(datum: &Datum, parts: &mut Vec<Datum>) {
    parts.push(datum.clone());
    datum.parts().for_each(|part| collect_parts(part, parts));
}

/// Now and then drops a part, or puts a spare one in its place or beside it.
fn damage(datum: &Datum, spares: &[Datum], random: &mut Random) -> Datum {
    let DatumKind::List { elements, tail } = datum.kind() else { return datum.clone() };
    let mut damaged = Vec::new();
    for element in elements {
        let spare = spares[random.below(spares.len())].clone();
        match random.below(100) {
            0 => {}
            1 => damaged.push(spare),
            2 => damaged.extend([spare, element.clone()]),
            _ => damaged.push(damage(element, spares, random)),
        }
    }
    Datum::list(damaged, tail.clone(), datum.span())
}

impl Fixture {
    /// Every lexical address under the node leads to its variable.
    fn check(&self, node: NodeId) {
        let tree = self.expander.tree();
        if let Expression::Local(local)
        | Expression::Assign { target: Target::Local(local), .. }
        | Expression::Define { target: Target::Local(local), .. } = tree[node].expression
        {
            let Local { variable, depth, index } = local;
            let mut scopes = std::iter::successors(self.expander.enclosing_scope(node), |&scope| {
                tree[scope].parent
            });
            assert_eq!(
                tree[scopes.nth(depth as usize).unwrap()].variables[index as usize],
                variable
            );
        }
        for child in tree[node].expression.children() {
            assert!(child < node);
            self.check(child);
        }
    }
}

#[test]
fn damaged_programs_give_errors_or_sound_trees() {
    let seeds = substep_testing::seeds(300);
    let rounds = seeds.end - seeds.start;
    let (mut trees, mut errors) = (0, 0);
    Fixture::new().expand(PROGRAM).unwrap();
    for seed in seeds {
        let (mut fixture, mut random, mut spares) = (Fixture::new(), Random(seed), Vec::new());
        let forms = fixture.read(PROGRAM);
        forms.iter().for_each(|form| collect_parts(form, &mut spares));
        let forms: Vec<_> = forms.iter().map(|form| damage(form, &spares, &mut random)).collect();
        let mut ahead = crate::Expander::new();
        forms.iter().for_each(|form| _ = ahead.preview(&mut fixture.runtime, form));
        for form in &forms {
            match fixture.expander.expand(&mut fixture.runtime, form) {
                Ok(node) => {
                    fixture.check(node);
                    trees += 1;
                }
                Err(error) => {
                    assert!(error.span.is_some(), "seed {seed}: {error}");
                    errors += 1;
                }
            }
        }
    }
    assert!(trees > rounds && errors > rounds, "{trees} trees and {errors} errors");
}

//! Times the programs in `bench/` beside Chez Scheme, on both engines, and the playground beside the
//! machine. It also measures start-up, code that runs once, and how costs grow.
//! `cargo bench --bench speed -- native` runs only the rows and tables with that in their names.
//!
//! Each figure is the median of several whole processes, the two sides in turn. A peer that is not
//! installed is left out.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]
#![allow(unsafe_code)]

mod growth;
mod measure;

use std::fs;
use std::path::PathBuf;

use measure::{Run, Side, compare, in_repository};

const TRIVIAL: &str = "(display (map + '(1) '(2)))";

struct Bench {
    wanted: Vec<String>,
}

impl Bench {
    fn wants(&self, name: &str) -> bool {
        self.wanted.is_empty() || self.wanted.iter().any(|word| name.contains(word))
    }

    /// Start-up is taken off both sides; compile time stays in.
    fn programs(&self, title: &str, (own, peer): (Side, Side), folder: &str) {
        let title = format!("{title} on {folder}");
        let mut files = files(folder);
        files.retain(|file| {
            self.wants(&title) || self.wants(&file.file_stem().unwrap().to_string_lossy())
        });
        if files.is_empty() {
            return;
        }
        println!("{title}, beside {peer:?}");
        let (own_start, peer_start) = compare(own, peer, TRIVIAL);
        let mut ratios = Vec::new();
        for file in files {
            let (ours, theirs) = compare(own, peer, &fs::read_to_string(&file).unwrap());
            let seconds = ours.seconds - own_start.seconds;
            print!("{:14}{seconds:8.3} s", file.file_stem().unwrap().to_string_lossy());
            if let Some((theirs, start)) = theirs.zip(peer_start.as_ref()) {
                let other = theirs.seconds - start.seconds;
                // The playground is measured against Substep, and Substep against the others.
                let ratio =
                    if peer == Side::Playground { other / seconds } else { seconds / other };
                ratios.push(ratio);
                print!(
                    "{other:8.3} s{ratio:7.2}{:6.0} MB{:6.0} MB",
                    ours.megabytes, theirs.megabytes
                );
            }
            println!();
        }
        summarize(&ratios);
    }

    fn growth(&self) {
        let cases =
            growth::CASES.iter().filter(|case| self.wants("growth") || self.wants(case.name));
        summarize(&cases.map(growth::Case::measure).collect::<Vec<_>>());
    }

    fn beside(&self, peer: Side, name: &str, program: &str) {
        if self.wants(name) {
            let (own, theirs) = compare(Side::RUN, peer, program);
            let beside = |Run { seconds, .. }| {
                format!(", {:.3} of {peer:?}'s {seconds:.3} s", own.seconds / seconds)
            };
            println!("{name}: {:.3} s{}", own.seconds, theirs.map(beside).unwrap_or_default());
        }
    }
}

fn summarize(ratios: &[f64]) {
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let worst = ratios.iter().copied().fold(0.0, f64::max);
        println!("ratios: geometric mean {mean:.2}, worst {worst:.2}\n");
    }
}

/// 2,000 lines in the manner of a chapter's exercises: 250 pairs of procedures, each used once.
fn long_file() -> String {
    let exercise = |n: usize| {
        format!(
            "(define (sum-{n} term items)
               (cond ((null? items) {n})
                     (else (+ (term (car items)) (sum-{n} term (cdr items))))))
             (define (range-{n} low high)
               (let loop ((next high) (found '()))
                 (if (< next low) found (loop (- next 1) (cons next found)))))
             (define answer-{n} (sum-{n} (lambda (x) (* x x)) (range-{n} 1 20)))
             (display answer-{n})\n"
        )
    };
    (0..250).map(exercise).collect()
}

fn files(folder: &str) -> Vec<PathBuf> {
    let folder = in_repository(folder);
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "scm"));
    files.sort();
    files
}

fn main() {
    let bench =
        Bench { wanted: std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect() };
    for folder in ["bench", "bench/book", "bench/control"] {
        bench.programs("native", (Side::RUN, Side::Chez), folder);
        bench.programs("machine", (Side::COUNT, Side::Chez), folder);
    }
    bench.programs("playground", (Side::COUNT, Side::Playground), "bench");
    bench.growth();
    bench.beside(Side::Mit, "start-up", TRIVIAL);
    bench.beside(Side::Racket, "start-up of a module", &format!("#lang racket\n{TRIVIAL}"));
    bench.beside(Side::Mit, "2,000 lines that run once", &long_file());
}

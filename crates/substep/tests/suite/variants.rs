//! The evaluator variants give their own results, and their steps keep the promise.

use substep_runtime::Settings;
use substep_runtime::variant::{Defines, Passing, Scoping, Variant};
use substep_stepper::{Event, Filter, Names, Stepper, Style};
use substep_testing::seeds;

use crate::generate;
use crate::promise::{check, run, start};

const SCOPE: &str = include_str!("../variants/scope.scm");
const ALIASES: &str = include_str!("../variants/aliases.scm");
const LAZINESS: &str = include_str!("../variants/laziness.scm");
const DEFINITIONS: &str = include_str!("../variants/definitions.scm");

fn settings(name: &str) -> Settings {
    let standard = Variant::default();
    let variant = match name {
        "dynamic" => Variant { scope: Scoping::Dynamic, ..standard },
        "reference" => Variant { pass: Passing::Reference, ..standard },
        "name" => Variant { pass: Passing::Name, ..standard },
        "need" => Variant { pass: Passing::Need, ..standard },
        "sequential" => Variant { defines: Defines::Sequential, ..standard },
        _ => standard,
    };
    Settings { variant, ..substep_testing::settings(Default::default()) }
}

#[test]
fn each_variant_gives_its_own_results_and_keeps_the_promise() {
    for (source, variant, output) in [
        (SCOPE, "standard", "21(10 2)105(4 8)53"),
        (SCOPE, "dynamic", "29(11 1)6(6 12)156"),
        (ALIASES, "standard", "(0 1)(2 10)(1 0 1)(() (0 2))(2 3)"),
        (ALIASES, "reference", "(1 0)(20 20)(1 0 1)(() (0 2))(2 3)"),
        (LAZINESS, "standard", "!(1 1 1)8(16 16)(changed)(6 5 5)7(8 8)21010"),
        (LAZINESS, "name", "(1 2 3)15(56 90)(fresh)(11 12 13)14(15 15)21017"),
        (LAZINESS, "need", "(1 1 1)7(16 16)(changed)(5 6 6)(7 7)2109"),
        (DEFINITIONS, "standard", "too-earlytoo-earlytoo-early"),
        (DEFINITIONS, "sequential", "16(3 6)(0 9)"),
    ] {
        assert_eq!(run(source, &settings(variant)).0, output, "{variant}");
        assert!(check(source, &settings(variant), Style::Subst, Names::Minimal) > 0);
    }
}

/// A variant may make a generated program fail, or run for a very long time.
fn finishes_soon(source: &str, settings: &Settings) -> bool {
    let (runtime, forms, _) = start(source, settings);
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    let filter = Filter { every: Some(400), ..Filter::default() };
    loop {
        match unsafe { stepper.advance(&filter) } {
            Event::Value { .. } => {}
            other => return matches!(other, Event::End),
        }
    }
}

fn check_generated(variant: &str) {
    let settings = settings(variant);
    let sources =
        seeds(20).map(generate::program).filter(|source| finishes_soon(source, &settings));
    let steps: u64 = sources.map(|s| check(&s, &settings, Style::Subst, Names::Minimal)).sum();
    assert!(steps > 100);
}

#[test]
fn generated_programs_keep_the_promise_by_reference() {
    check_generated("reference");
}

#[test]
fn generated_programs_keep_the_promise_by_name() {
    check_generated("name");
}

#[test]
fn generated_programs_keep_the_promise_by_need() {
    check_generated("need");
}

#[test]
fn generated_programs_keep_the_promise_with_sequential_definitions() {
    check_generated("sequential");
}

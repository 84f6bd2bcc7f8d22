//! Warnings about the names in a filter that the program does not have.

use substep_expander::Expander;
use substep_runtime::datum::Datum;
use substep_runtime::{Error, ErrorKind};
use substep_stepper::Filter;

/// `forms` are those of the program, whether the run has come to them or not. Steps have names of
/// their own, such as `balance-1`, so a pattern is right if any step `has_matched` it.
pub fn warnings(
    expander: &Expander,
    forms: &[Datum],
    filter: &Filter,
    has_matched: bool,
) -> Vec<Error> {
    let pattern = filter.pattern.as_ref().filter(|_| !has_matched);
    if filter.over.is_empty() && filter.only.is_empty() && pattern.is_none() {
        return Vec::new();
    }
    let vocabulary = substep_analysis::ProgramNames::of(expander, forms);
    let suggestion = |nearest: Option<&str>| nearest.map(|name| format!("did you mean {name}?"));
    let mut warnings = Vec::new();
    let mut warn = |message: String, hint: Option<String>| {
        warnings.push(hint.into_iter().fold(Error::new(ErrorKind::Run, message), Error::hint));
    };
    for (flag, names) in [("--over", &filter.over), ("--only", &filter.only)] {
        for &name in names.iter().filter(|&&name| !vocabulary.defines(name)) {
            let hint = match expander.is_built_in(name) {
                true => Some(format!("{name} is built in, and {flag} is for the program's own")),
                false => suggestion(vocabulary.nearest_defined(name)),
            };
            warn(format!("{flag}: the program defines no procedure {name}"), hint);
        }
    }
    for name in pattern.map_or(Vec::new(), |pattern| vocabulary.lacks(pattern)) {
        if !matches!(name.name(), "_" | "quote" | "lambda") {
            let hint = suggestion(vocabulary.nearest_used(name));
            warn(format!("--match: the program has no name {name}"), hint);
        }
    }
    warnings
}

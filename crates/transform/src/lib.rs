//! Transformations of a whole program. Each result is a program again, with the same meaning.
//!
//! A program becomes terms, either as it was written (`surface`) or as the compiler's passes leave
//! it (`lowered`). `scan` and `cps` rewrite terms. Then `publish` removes what only the library may
//! say, `write` makes the tokens of the text, and `naming` chooses names for the printer of `pretty`,
//! which sees that none is captured. Until then a variable is an identity, so no transformation need
//! think about names.

#![forbid(unsafe_code)]

mod cps;
mod lowered;
mod naming;
mod program;
mod publish;
mod scan;
mod surface;
mod term;
mod write;

use substep_expander::tree::deeper;
use substep_pretty::Text;
use substep_runtime::{Datum, Error, ErrorKind, Lang, Runtime};

use program::Program;
use write::Notation;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Transformation {
    /// Every macro use is replaced by its expansion.
    Expanded,
    /// The compiler's core forms only.
    Core,
    /// Internal definitions become a `let` and assignments, as in SICP 4.1.6.
    ScanDefines,
    /// Every local variable has a name of its own.
    Alpha,
    /// Local variables have no names, only the number of bindings between them and their own.
    DeBruijn,
    /// Continuation-passing style.
    Cps,
    /// The core forms, after the compiler's inlining and folding.
    Optimized,
}

type Result<T> = std::result::Result<T, Error>;

/// The top-level forms of the new program. They are to be run with the same settings, except that
/// the nameless ones are in a language of their own. Nothing is evaluated here.
pub fn transform(runtime: &mut Runtime, forms: &[Datum], to: Transformation) -> Result<Vec<Text>> {
    use Transformation::*;
    let notation = match (to, runtime.settings.lang) {
        (DeBruijn, _) => Notation::Nameless,
        (_, Lang::Mini) => Notation::Mini,
        _ => Notation::Scheme,
    };
    let (mut program, nodes) = Program::expand(runtime, forms, to)?;
    let terms = match to {
        Expanded | Alpha => surface::forms(&mut program, &nodes)?,
        ScanDefines => surface::forms(&mut program, &nodes)?.iter().map(scan::run).collect(),
        Core | DeBruijn | Optimized => lowered::forms(&mut program, &nodes)?,
        Cps => {
            let terms = lowered::forms(&mut program, &nodes)?;
            cps::run(&mut program, terms)?
        }
    };
    let terms = publish::run(&mut program, &terms, notation)?;
    Ok(naming::texts(&program, &write::script(&program, &terms, notation)?, notation))
}

fn refusal(what: impl std::fmt::Display, why: &str) -> Error {
    Error::new(ErrorKind::Syntax, format!("this transformation cannot handle {what}")).hint(why)
}

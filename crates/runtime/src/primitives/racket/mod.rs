//! The primitives of the Racket dialect. A name that starts with `%racket:` is the dialect's own
//! meaning of the rest; the others serve the procedures in `crates/library/scheme/racket`.

pub(super) mod exceptions;
pub(super) mod hashes;
pub(super) mod pairs;
pub(super) mod printing;
pub(super) mod procedures;
pub(super) mod regexps;
pub(super) mod testing;

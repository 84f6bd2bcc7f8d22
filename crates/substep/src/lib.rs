//! A Scheme that shows evaluation as substitution, for use from Rust.
//!
//! A [`Scheme`] holds one program's definitions. It can [evaluate](Scheme::eval) code, show its
//! [steps](Scheme::steps), [read a state back](Steps::program) as a program, and
//! [call Rust](Scheme::add_primitive).
//!
//! ```
//! use substep::{Scheme, Value};
//!
//! let mut scheme = Scheme::new();
//! scheme.eval("(define (square x) (* x x))")?;
//! assert_eq!(scheme.eval("(square 12)")?, Value::Integer(144));
//!
//! let mut shown = Vec::new();
//! for step in scheme.steps("(+ (square 3) 1)") {
//!     shown.push(step?.expression);
//! }
//! assert_eq!(shown, ["(+ (square 3) 1)", "(+ (* 3 3) 1)", "(+ 9 1)", "10"]);
//! # Ok::<(), substep::Error>(())
//! ```
//!
//! The program has no files, no input, no environment variables and no clock. What it prints
//! waits in [`Scheme::take_output`]. Depend on this crate with `default-features = false`, to leave
//! out the `substep` command and all that it needs.

#![warn(missing_docs)]

mod error;
mod scheme;
mod steps;
mod value;

pub use error::{Error, ErrorKind};
pub use scheme::{Options, Scheme};
pub use steps::{Step, Steps};
pub use value::Value;

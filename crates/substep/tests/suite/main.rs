//! The tests that run the `substep` binary. They share one test binary, because linking is slow.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]
#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]

mod api;
mod awkward;
mod check;
mod compiled;
mod deep;
mod diagram;
#[cfg(unix)]
mod docs;
#[cfg(all(feature = "native", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod engines;
mod errors;
mod examples;
#[cfg(unix)]
mod explorer;
mod generate;
mod handouts;
mod learning;
mod limits;
mod mini;
mod mit;
mod options;
mod processes;
mod programs;
mod promise;
mod racket;
mod registers;
mod repl;
mod run;
mod sandbox;
mod step;
mod support;
mod sweep;
#[cfg(unix)]
mod terminal;
mod transform;
mod variants;
mod web;

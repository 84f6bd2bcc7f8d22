//! The tests that run the `substep` binary. They share one test binary, because linking is slow.

mod api;
mod awkward;
#[cfg(unix)]
mod deep;
mod diagram;
#[cfg(unix)]
mod docs;
mod engines;
mod errors;
mod examples;
#[cfg(unix)]
mod explorer;
mod generate;
mod handouts;
#[cfg(unix)]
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
#[cfg(unix)]
mod sandbox;
mod step;
mod support;
mod sweep;
#[cfg(unix)]
mod terminal;
mod transform;
mod variants;
mod web;

//! The tests that run the `substep` binary. They share one test binary, because linking is slow.

mod programs;
mod run;
mod support;

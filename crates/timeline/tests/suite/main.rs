//! The tests share one binary, because linking is slow.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

mod moves;
mod replay;
mod support;

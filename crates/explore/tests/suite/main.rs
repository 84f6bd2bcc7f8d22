//! The tests share one binary, because linking is slow.

mod moves;
mod replay;
mod support;

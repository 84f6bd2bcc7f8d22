//! The tests share one binary, because linking is slow.

mod diagram;
mod moves;
mod replay;
mod support;

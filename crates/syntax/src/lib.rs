//! From data to trees: the hygienic expander, the tree it makes, and the Scheme library.

#![forbid(unsafe_code)]

pub mod tree;

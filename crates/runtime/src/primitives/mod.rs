//! The table of primitives, a file for each topic.

use crate::Primitive;

mod control;

pub(crate) const TOPICS: &[&[Primitive]] = &[control::PRIMITIVES];

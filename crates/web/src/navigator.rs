//! What the stepper and the register machine have in common, as the viewer sees them.

use substep_runtime::{Error, SourceId};

use crate::protocol::{Extent, Goal, View};

/// Says whether there is time to do a little more before replying.
pub type HasTime<'a> = &'a mut dyn FnMut() -> bool;

pub struct Arrival {
    pub position: u64,
    pub found: bool,
    pub view: View,
}

/// The program's own text, as it was read.
#[derive(Clone)]
pub struct Reading {
    pub source: SourceId,
    /// What follows the last form that could be read.
    pub error: Option<Error>,
}

pub trait Navigator {
    fn start(&mut self, from: u64, goal: Goal, width: usize);
    /// Goes on with the move, and gives its result once it is over.
    fn work(&mut self, has_time: HasTime) -> Result<Option<Arrival>, String>;
    fn stop(&mut self);
    fn run_ahead(&mut self, has_time: HasTime);
    fn extent(&self) -> Extent;
}

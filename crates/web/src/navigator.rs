//! What the stepper and the register machine have in common, as the viewer sees them.

use substep_runtime::{Error, SourceId};

use crate::protocol::{Extent, Goal, Listing, Reply, Sketch, View};

/// Says whether there is time to do a little more before replying.
pub type HasTime<'a> = &'a mut dyn FnMut() -> bool;

/// What the viewer can ask of a run.
#[derive(Clone)]
pub enum Job {
    Move(Move),
    Draw(Sketch),
    List(Listing),
    Calls { position: u64 },
    Guess { position: u64, text: String },
}

#[derive(Clone)]
pub struct Move {
    pub from: u64,
    pub goal: Goal,
    pub width: usize,
    /// Whether the view comes with its diagram.
    pub draws: bool,
    pub unfolds: bool,
}

pub enum Done {
    Arrived {
        position: u64,
        found: bool,
        view: Box<View>,
    },
    /// Any other job has its reply ready.
    Reply(Reply),
}

/// The program's own text, as it was read.
#[derive(Clone)]
pub struct Reading {
    pub source: SourceId,
    /// What follows the last form that could be read.
    pub error: Option<Error>,
}

pub trait Navigator {
    /// Gives up any job that is under way.
    fn start(&mut self, job: Job) -> Result<(), String>;
    /// Goes on with the job, and gives its result once it is over.
    fn work(&mut self, has_time: HasTime) -> Result<Option<Done>, String>;
    fn stop(&mut self);
    fn run_ahead(&mut self, has_time: HasTime);
    fn extent(&self) -> Extent;
}

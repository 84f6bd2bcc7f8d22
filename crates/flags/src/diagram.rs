//! The flags that say what a diagram shows.

use clap::{Args, value_parser};
use substep_stepper::Notation;

use super::Flags;

#[derive(Args)]
#[command(next_help_heading = "What is drawn")]
pub struct DrawingOptions {
    /// The state after step N [default: the final state]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub at: Option<u64>,
    /// How the steps are numbered, and the variables named.
    #[command(flatten)]
    pub notation: Flags<Notation>,
    /// Also the latest frames that nothing needs any more
    #[arg(long)]
    pub dead_frames: bool,
    /// Every top-level procedure, even if there are many
    #[arg(long)]
    pub all_procedures: bool,
    /// With --dead-frames: not the finished frames of these procedures
    #[arg(long, value_name = "NAMES", requires = "dead_frames")]
    pub over: Vec<String>,
    /// Only what these variables reach, with no frames if none is needed
    #[arg(long, value_name = "NAMES")]
    pub show: Vec<String>,
    /// Nested lists as trees, in place of boxes and pointers
    #[arg(long)]
    pub tree: bool,
    /// Everything, even if it does not fit on a slide
    #[arg(long)]
    pub all: bool,
}

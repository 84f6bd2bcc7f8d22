//! The flags that say what a diagram shows.

use clap::{Args, value_parser};
use substep_views::Style;

use super::one_of;
use super::steps::STYLES;

#[derive(Args)]
#[command(next_help_heading = "What is drawn")]
pub struct DrawingOptions {
    /// The state after step N [default: the final state]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub at: Option<u64>,
    /// Number the steps as `substep step` does with this style
    #[arg(long, value_parser = one_of(STYLES), default_value = "subst")]
    pub style: Style,
    /// Also the latest frames that nothing needs any more
    #[arg(long)]
    pub dead_frames: bool,
    /// Every top-level procedure, even if there are many
    #[arg(long)]
    pub all_procedures: bool,
}

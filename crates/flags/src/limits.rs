//! The flags that say what a program may use.

use std::time::Duration;

use clap::Args;
use substep_runtime::{Limits, Settings};
use substep_world::memory;

/// The collector needs a few chunks to work with.
const SMALLEST_HEAP: usize = 4 << 20;
const SANDBOX_TIME: Duration = Duration::from_secs(60);

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Limits (a SIZE is in bytes, or ends in K, M or G)")]
pub struct LimitOptions {
    /// Read only in the program's folder, write no files, hide the environment, lower the limits
    #[arg(long)]
    pub sandbox: bool,
    /// Stop after N steps; 0 for no limit [default: none]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop after so many seconds; 0 for no limit [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Live data, waiting calls included [default: 2G, or a fifth of the memory if that is less]
    #[arg(long, value_name = "SIZE", value_parser = parse_heap)]
    max_heap: Option<usize>,
    /// All that the program writes; 0 for no limit [default: none]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_output: Option<usize>,
    /// One vector, string, list or printed text [default: the heap]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_object: Option<usize>,
    /// The digits of one exact number [default: 20000000]
    #[arg(long, value_name = "N")]
    max_digits: Option<usize>,
    /// One file of code, or one datum given to `read` [default: 16M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_source: Option<usize>,
    /// Levels of expressions and macro uses within one another [default: 60000]
    #[arg(long, value_name = "N")]
    max_nesting: Option<u32>,
    /// The memory that goes into expanding one form [default: 512M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_expansion: Option<usize>,
}

impl LimitOptions {
    pub fn apply(&self, settings: Settings) -> Settings {
        let (heap, usual) = match self.sandbox {
            true => (Limits::SANDBOX_HEAP, Limits::SANDBOX),
            false => (settings.max_heap, Limits::USUAL),
        };
        let limits = Limits {
            object: self.max_object.unwrap_or(usual.object),
            digits: self.max_digits.unwrap_or(usual.digits),
            source: self.max_source.unwrap_or(usual.source),
            nesting: self.max_nesting.unwrap_or(usual.nesting),
            expansion: self.max_expansion.unwrap_or(usual.expansion),
            output: self.max_output.or(usual.output).filter(|&bytes| bytes > 0),
            steps: self.max_steps.or(usual.steps).filter(|&steps| steps > 0),
        };
        let max_heap = self.max_heap.unwrap_or_else(|| heap.min(memory::affordable_heap()));
        Settings { max_heap, limits, ..settings }
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout.or(self.sandbox.then_some(SANDBOX_TIME)).filter(|time| !time.is_zero())
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("give a number of seconds, such as 10 or 0.5")
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit: Option<u64> = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(1),
        "K" | "KB" | "KIB" => Some(1 << 10),
        "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let (count, unit) = digits.parse::<u64>().ok().zip(unit).ok_or("give a size such as 64M")?;
    // The margin lets sizes be added and multiplied without a thought for overflow.
    let bytes = usize::try_from(count.saturating_mul(unit)).ok();
    bytes.filter(|&bytes| bytes <= usize::MAX / 64).ok_or("no computer has so much memory")
}

fn parse_heap(text: &str) -> Result<usize, &'static str> {
    Some(parse_size(text)?).filter(|&bytes| bytes >= SMALLEST_HEAP).ok_or("the least is 4M")
}

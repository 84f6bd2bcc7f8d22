//! Keeping one speed for a program that makes a table of timings.
//!
//! Compiled code is many times faster, so to compile in the middle of such a table would make the
//! later rows the quicker ones. A program that has timed several short pieces of work by the time
//! that anything gets hot is taken to be making one, and stays in the interpreter while that is
//! cheap.

use substep_runtime::clock::Readings;
use substep_runtime::{Error, ErrorKind};

use crate::context::Context;

/// Two timings take four readings of the clock. A benchmark gets hot before it has made so many.
const LEAST_READINGS: u64 = 4;
/// A row may take this many times as long as the longest before it, within the bounds below.
const MOST_GROWTH: f64 = 1000.0;
const ROW_SECONDS: (f64, f64) = (0.2, 1.0);
const TABLE_SECONDS: f64 = 4.0;
/// A program that reads the clock more often is polling it, and waits no longer than a short row.
const MOST_READINGS: u64 = 5000;
/// About the longest that a procedure takes to get hot. `(runtime)` leaves out the first such wait,
/// as it does the time spent compiling.
const BRIEF_SECONDS: f64 = 0.002;

#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub enum TimingPolicy {
    /// Nothing has got hot since the program first read the clock, if it has.
    #[default]
    Undecided,
    /// Compiling has been put off since this time.
    Steady(f64),
    /// Whatever gets hot is compiled.
    Free,
}

impl TimingPolicy {
    /// Whether something that has got hot should stay in the interpreter for now.
    pub fn holds_back(&mut self, readings: Readings, now: f64) -> bool {
        let row = (readings.longest_interval * MOST_GROWTH).clamp(ROW_SECONDS.0, ROW_SECONDS.1);
        let table = if readings.count > MOST_READINGS { ROW_SECONDS.0 } else { TABLE_SECONDS };
        *self = match *self {
            TimingPolicy::Undecided if readings.count == 0 => TimingPolicy::Undecided,
            _ if readings.count < LEAST_READINGS || now - readings.latest > row => {
                TimingPolicy::Free
            }
            TimingPolicy::Undecided if is_first_real_work(readings, now) => TimingPolicy::Free,
            TimingPolicy::Undecided => TimingPolicy::Steady(now),
            TimingPolicy::Steady(since) if now - since < table => *self,
            _ => TimingPolicy::Free,
        };
        matches!(self, TimingPolicy::Steady(_))
    }
}

/// Whether the present timing dwarfs all before it. If so, the table has barely begun, and all of
/// it can be compiled.
fn is_first_real_work(readings: Readings, now: f64) -> bool {
    now - readings.latest > 2.0 * (readings.latest - readings.first)
}

impl Context {
    /// Whether something that has got hot is to be compiled now.
    pub fn may_compile(&mut self) -> bool {
        let (now, readings, before) =
            ((self.runtime.host.clock)(), self.runtime.readings, self.timing);
        let elapsed = now - readings.latest;
        if self.timing.holds_back(readings, now) {
            // Only the timer lets Ctrl-C through, but to start it would show in a short timing.
            if elapsed > BRIEF_SECONDS {
                self.stack.timer.start();
            }
            return false;
        }
        match (before, self.timing) {
            (TimingPolicy::Undecided, TimingPolicy::Free) if elapsed < BRIEF_SECONDS => {
                self.runtime.readings.compiling += elapsed.max(0.0);
            }
            (TimingPolicy::Steady(_), _) if readings.count <= MOST_READINGS => {
                let message = "this program's later timings are of much faster code";
                let hint =
                    "it ran for long enough to be compiled; --engine machine keeps one speed";
                self.runtime.warnings.push(Error::new(ErrorKind::Run, message).hint(hint));
            }
            _ => {}
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(count: u64, latest: f64, longest_interval: f64) -> Readings {
        Readings { count, first: 1.9, latest, longest_interval, compiling: 0.0 }
    }

    #[test]
    fn a_benchmark_is_never_held_back() {
        let mut timing = TimingPolicy::default();
        assert!(!timing.holds_back(read(0, 0.0, 0.0), 1.0));
        assert!(!timing.holds_back(read(2, 2.0, 0.0), 2.001));
        assert!(!timing.holds_back(read(50, 3.0, 0.001), 3.001));
    }

    #[test]
    fn a_table_that_starts_large_is_compiled() {
        assert!(!TimingPolicy::default().holds_back(read(8, 1.9001, 0.00001), 1.901));
    }

    #[test]
    fn a_table_is_held_back_even_after_untimed_work() {
        let mut timing = TimingPolicy::default();
        assert!(!timing.holds_back(read(0, 0.0, 0.0), 1.0));
        assert!(timing.holds_back(read(8, 2.0, 0.0001), 2.001));
        assert!(timing.holds_back(read(90, 3.0, 0.1), 3.9));
    }

    #[test]
    fn a_long_row_or_a_long_table_ends_the_wait_for_good() {
        for (readings, now) in [
            (read(9, 2.0, 0.0001), 2.3),
            (read(9999, 2.3, 0.0001), 2.3),
            (read(9, 2.0, 0.5), 3.1),
            (read(999, 7.0, 0.1), 7.001),
        ] {
            let mut timing = TimingPolicy::default();
            assert!(timing.holds_back(read(8, 2.0, 0.0001), 2.001));
            assert!(!timing.holds_back(readings, now));
            assert!(!timing.holds_back(read(1000, now, 0.1), now));
        }
    }
}

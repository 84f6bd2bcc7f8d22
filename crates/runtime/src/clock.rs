//! The clock as a program reads it.

use crate::Runtime;

/// Times are the host's, in seconds.
#[derive(Clone, Copy, Default)]
pub struct Readings {
    pub count: u64,
    pub first: f64,
    pub latest: f64,
    /// The longest time between two readings in a row.
    pub longest_interval: f64,
    /// The time that the engine has spent compiling and warming up, which `(runtime)` leaves out.
    pub compiling: f64,
}

impl Runtime {
    /// Seconds since 1970. Every primitive that tells the time asks here, so that an engine can
    /// know that the program is timing itself.
    pub fn read_clock(&mut self) -> f64 {
        let (now, readings) = ((self.host.clock)(), &mut self.readings);
        if readings.count > 0 {
            readings.longest_interval = readings.longest_interval.max(now - readings.latest);
        } else {
            readings.first = now;
        }
        (readings.count, readings.latest) = (readings.count + 1, now);
        now
    }
}

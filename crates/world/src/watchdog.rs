//! A thread that watches the clock and the process's memory.
//!
//! When time is up it raises a flag, which the engines and the printer poll. The heap checks its
//! own limit. So the thread ends the process only as a last resort: for one primitive that runs
//! on, a wait for input, or scratch memory that no limit counted.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use substep_runtime::Error;
use substep_runtime::limits::{reached, size_text};

use super::{console, report};
use crate::status::Status;

const PERIOD: Duration = Duration::from_millis(20);
/// How many periods a run has to notice that its time is up.
const GRACE_PERIODS: u32 = 50;

struct Watch {
    most_bytes: usize,
    timeout: Option<Duration>,
    /// When the clock was started, if it is running.
    started: Option<Instant>,
    periods_overdue: u32,
}

static WATCH: Mutex<Watch> =
    Mutex::new(Watch { most_bytes: usize::MAX, timeout: None, started: None, periods_overdue: 0 });
static IS_OVERDUE: AtomicBool = AtomicBool::new(false);

fn watch() -> MutexGuard<'static, Watch> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sets the limits, and starts the clock.
pub fn start(most_bytes: usize, timeout: Option<Duration>) {
    static THREAD: Once = Once::new();
    *watch() = Watch { most_bytes, timeout, started: Some(Instant::now()), periods_overdue: 0 };
    THREAD.call_once(|| {
        let patrol = || loop {
            thread::sleep(PERIOD);
            watch().check();
        };
        // If the system gives no thread, the limits that need none still hold.
        let _ = thread::Builder::new().name("watchdog".into()).stack_size(256 << 10).spawn(patrol);
    });
}

/// Gives the whole time afresh, as a REPL does for each entry.
pub fn restart_clock() {
    set_clock(Some(Instant::now()));
}

pub fn stop_clock() {
    set_clock(None);
}

fn set_clock(started: Option<Instant>) {
    let mut watch = watch();
    (watch.started, watch.periods_overdue) = (started, 0);
    IS_OVERDUE.store(false, Relaxed);
}

pub fn is_overdue() -> bool {
    IS_OVERDUE.load(Relaxed)
}

pub fn time_is_up() -> Error {
    watch().time_is_up()
}

impl Watch {
    fn check(&mut self) {
        if memory_stats::memory_stats().is_some_and(|used| used.physical_mem > self.most_bytes) {
            let most = size_text(self.most_bytes);
            end(&reached(format!("out of memory: the process needs over {most}"), "--max-heap"));
        }
        if self.started.zip(self.timeout).is_some_and(|(started, time)| started.elapsed() > time) {
            IS_OVERDUE.store(true, Relaxed);
            self.periods_overdue += 1;
            if self.periods_overdue > GRACE_PERIODS {
                end(&self.time_is_up());
            }
        }
    }

    fn time_is_up(&self) -> Error {
        let seconds = self.timeout.unwrap_or_default().as_secs_f64();
        reached(format!("the time limit of {seconds} s is reached"), "--timeout")
    }
}

fn end(error: &Error) -> ! {
    console::rescue_output();
    report::show_refusal(error);
    process::exit(Status::LIMIT_REACHED.code().into())
}

//! The stack limit that machine code polls, and a thread that trips it now and then so that even
//! a tight loop comes back to ask the host about Ctrl-C.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};
use std::thread::{self, Thread};
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(25);
/// Above every stack pointer.
const RINGING: usize = usize::MAX;

#[derive(Default)]
pub struct Timer {
    limit: Arc<AtomicUsize>,
    timer: Option<Thread>,
}

impl Timer {
    /// Says whether the timer is running.
    #[inline]
    pub fn start(&mut self) -> bool {
        if self.timer.is_none() {
            std::hint::cold_path();
            let limit = Arc::downgrade(&self.limit);
            let builder = thread::Builder::new().name("timer".into()).stack_size(64 << 10);
            self.timer =
                builder.spawn(move || tick(&limit)).ok().map(|timer| timer.thread().clone());
        }
        self.timer.is_some()
    }

    pub fn address(&self) -> usize {
        self.limit.as_ptr() as usize
    }

    #[inline]
    pub fn limit(&self) -> usize {
        self.limit.load(Relaxed)
    }

    /// Moves the limit, unless the timer is ringing.
    #[inline]
    pub fn move_limit(&self, limit: usize) {
        if self.limit() != RINGING {
            self.limit.store(limit, Relaxed);
        }
    }

    /// Sets the limit, and says whether the timer was ringing.
    pub fn silence(&self, limit: usize) -> bool {
        let rang = self.limit.swap(limit, Relaxed) == RINGING;
        self.timer.iter().filter(|_| rang).for_each(Thread::unpark);
        rang
    }
}

/// While the engine is idle, and so does not answer, this wakes only once a second.
fn tick(limit: &Weak<AtomicUsize>) {
    loop {
        thread::sleep(PERIOD);
        match limit.upgrade().map(|limit| limit.swap(RINGING, Relaxed)) {
            Some(RINGING) => thread::park_timeout(Duration::from_secs(1)),
            Some(_) => {}
            None => return,
        }
    }
}

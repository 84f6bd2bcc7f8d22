//! The stack limit that machine code polls, and a thread that trips it now and then so that even
//! a tight loop comes back to ask the host about Ctrl-C.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};
use std::thread::{self, Thread};
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(25);
/// This limit is above every stack pointer, so the next poll fails.
const EXPIRED: usize = usize::MAX;

#[derive(Default)]
pub struct Timer {
    limit: Arc<AtomicUsize>,
    thread: Option<Thread>,
}

impl Timer {
    /// Starts the thread if need be, and says whether it is running.
    #[inline]
    pub fn start(&mut self) -> bool {
        if self.thread.is_none() {
            std::hint::cold_path();
            let limit = Arc::downgrade(&self.limit);
            let builder = thread::Builder::new().name("timer".into()).stack_size(64 << 10);
            self.thread = builder.spawn(move || tick(&limit)).ok().map(|it| it.thread().clone());
        }
        self.thread.is_some()
    }

    pub fn address(&self) -> usize {
        self.limit.as_ptr() as usize
    }

    #[inline]
    pub fn limit(&self) -> usize {
        self.limit.load(Relaxed)
    }

    /// Moves the limit, unless the timer has expired.
    #[inline]
    pub fn move_limit(&self, limit: usize) {
        if self.limit() != EXPIRED {
            self.limit.store(limit, Relaxed);
        }
    }

    /// Sets the limit, and says whether the timer had expired.
    pub fn reset(&self, limit: usize) -> bool {
        let expired = self.limit.swap(limit, Relaxed) == EXPIRED;
        self.thread.iter().filter(|_| expired).for_each(Thread::unpark);
        expired
    }
}

/// While the engine is idle it does not reset the timer, and this wakes only once a second.
fn tick(limit: &Weak<AtomicUsize>) {
    loop {
        thread::sleep(PERIOD);
        match limit.upgrade().map(|limit| limit.swap(EXPIRED, Relaxed)) {
            Some(EXPIRED) => thread::park_timeout(Duration::from_secs(1)),
            Some(_) => {}
            None => return,
        }
    }
}

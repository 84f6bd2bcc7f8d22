//! Ctrl-C. It sets a flag that the engines poll. A second one, while the first is still unnoticed,
//! kills the process.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use substep_runtime::{Error, ErrorKind};

use super::watchdog;

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let requested = Arc::new(AtomicBool::new(false));
    // If this fails, Ctrl-C kills the process, which will do.
    listen(requested.clone());
    requested
});

#[cfg(not(windows))]
fn listen(requested: Arc<AtomicBool>) {
    use signal_hook::consts::SIGINT;
    use signal_hook::flag;

    let _ = flag::register_conditional_default(SIGINT, requested.clone());
    let _ = flag::register(SIGINT, requested);
}

/// A console tells of Ctrl-C on a thread of its own, and has no signal to end the process with.
#[cfg(windows)]
fn listen(requested: Arc<AtomicBool>) {
    let _ = ctrlc::set_handler(move || {
        if requested.swap(true, Ordering::Relaxed) {
            super::console::rescue_output();
            std::process::exit(super::Status::INTERRUPTED.code().into());
        }
    });
}

/// Whether Ctrl-C was pressed since the last call. The first call starts to listen.
pub fn take() -> bool {
    REQUESTED.swap(false, Ordering::Relaxed)
}

/// What [`take`] would say.
pub fn is_requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// Why a run is being stopped from outside.
pub fn reason() -> Error {
    if watchdog::is_overdue() {
        return watchdog::time_is_up();
    }
    Error::new(ErrorKind::Interrupted, "interrupted")
}

/// Waits for input. Nobody polls meanwhile, so a single Ctrl-C kills the process.
pub fn while_blocked<T>(wait: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    // One that came just before would otherwise wait as long as the input does.
    let was_requested = REQUESTED.swap(true, Ordering::Relaxed);
    let result = if was_requested { Err(io::ErrorKind::Interrupted.into()) } else { wait() };
    REQUESTED.store(false, Ordering::Relaxed);
    result
}

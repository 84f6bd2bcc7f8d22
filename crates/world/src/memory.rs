//! How much memory the process may have, and reading no more than fits in it.

use std::fs;
use std::io::{self, Read};
use std::sync::LazyLock;

use substep_runtime::Settings;
use substep_runtime::limits::size_text;

/// Copying a full heap, and the scratch space of a primitive, fit in so many times its limit.
const HEAPS: usize = 4;
/// For the process itself and the program's text.
const OVERHEAD: usize = 256 << 20;
/// The address space that machine code, threads and the binary take, whether it is used or not.
const RESERVED: usize = 448 << 20;
const LEAST_MEGABYTES: usize = 16;

/// The most memory that the process uses under these settings.
pub fn ceiling(settings: &Settings) -> usize {
    HEAPS * settings.max_heap + 2 * settings.limits.expansion + OVERHEAD
}

/// The largest heap that the computer, the container and `ulimit -v` leave room for. Only Linux
/// says; elsewhere there is no bound.
pub fn affordable_heap() -> usize {
    static BYTES: LazyLock<usize> = LazyLock::new(|| {
        let bounds = [
            figure("/proc/meminfo", "MemTotal:").map(|kilobytes| kilobytes.saturating_mul(1024)),
            figure("/sys/fs/cgroup/memory.max", ""),
            figure("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
            figure("/proc/self/limits", "Max address space")
                .map(|bytes| bytes.saturating_sub(RESERVED)),
        ];
        let megabytes = bounds.into_iter().flatten().min().unwrap_or(usize::MAX) >> 20;
        (megabytes / (HEAPS + 1)).max(LEAST_MEGABYTES) << 20
    });
    *BYTES
}

/// The number that follows a label at the start of a line.
fn figure(path: &str, label: &str) -> Option<usize> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// Reads to the end, or else one byte past `most`. A device may have no end.
pub fn read_up_to(most: usize, source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn within(most: usize, bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    if bytes.len() <= most {
        return Ok(bytes);
    }
    let message = format!("it is longer than {}", size_text(most));
    Err(io::Error::new(io::ErrorKind::OutOfMemory, message))
}

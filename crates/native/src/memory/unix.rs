//! Memory on Linux, macOS and the other Unix systems.
//!
//! # Safety
//! Each unsafe function takes whole pages of a mapping from here, to which nothing holds a reference.

use std::ops::Range;

use libc::{MAP_ANON, MAP_FAILED, MAP_NORESERVE, MAP_PRIVATE};
use libc::{PROT_NONE, PROT_READ, PROT_WRITE};

pub use code::{close_code, map_code, open_code};

fn map(bytes: usize, protection: i32, flags: i32) -> Option<usize> {
    let flags = flags | MAP_PRIVATE | MAP_ANON | MAP_NORESERVE;
    // SAFETY: a new anonymous mapping overlaps nothing.
    let start = unsafe { libc::mmap(std::ptr::null_mut(), bytes, protection, flags, -1, 0) };
    (start != MAP_FAILED).then_some(start as usize)
}

unsafe fn protect(pages: Range<usize>, protection: i32) -> bool {
    libc::mprotect(pages.start as *mut _, pages.len(), protection) == 0
}

pub fn map_data(bytes: usize) -> Option<usize> {
    map(bytes, PROT_READ | PROT_WRITE, 0)
}

pub unsafe fn commit(_pages: Range<usize>) -> bool {
    true
}

pub unsafe fn guard(pages: Range<usize>) {
    protect(pages, PROT_NONE);
}

pub unsafe fn prefer_huge_pages(_pages: Range<usize>) {
    #[cfg(target_os = "linux")]
    libc::madvise(_pages.start as *mut _, _pages.len(), libc::MADV_HUGEPAGE);
}

pub unsafe fn release(pages: Range<usize>) {
    libc::madvise(pages.start as *mut _, pages.len(), libc::MADV_DONTNEED);
}

pub unsafe fn unmap(pages: Range<usize>) {
    libc::munmap(pages.start as *mut _, pages.len());
}

/// On Apple's processors, code has a mapping of a special kind. Each thread says whether it is
/// writing such memory or running it.
#[cfg(all(target_os = "macos", target_arch = "aarch64"))]
mod code {
    use super::*;

    unsafe extern "C" {
        fn sys_icache_invalidate(start: usize, bytes: usize);
    }

    pub fn map_code(bytes: usize) -> Option<usize> {
        map(bytes, PROT_READ | PROT_WRITE | libc::PROT_EXEC, libc::MAP_JIT)
    }

    pub unsafe fn open_code(_pages: Range<usize>) -> bool {
        libc::pthread_jit_write_protect_np(0);
        true
    }

    pub unsafe fn close_code(_pages: Range<usize>, written: Range<usize>) -> bool {
        libc::pthread_jit_write_protect_np(1);
        sys_icache_invalidate(written.start, written.len());
        true
    }
}

#[cfg(not(all(target_os = "macos", target_arch = "aarch64")))]
mod code {
    use super::*;

    #[cfg(target_arch = "aarch64")]
    unsafe extern "C" {
        fn __clear_cache(start: usize, end: usize);
    }

    pub fn map_code(bytes: usize) -> Option<usize> {
        map(bytes, PROT_NONE, 0)
    }

    pub unsafe fn open_code(pages: Range<usize>) -> bool {
        protect(pages, PROT_READ | PROT_WRITE)
    }

    /// An x86-64 processor notices by itself that its instructions have changed.
    pub unsafe fn close_code(pages: Range<usize>, _written: Range<usize>) -> bool {
        #[cfg(target_arch = "aarch64")]
        __clear_cache(_written.start, _written.end);
        protect(pages, PROT_READ | libc::PROT_EXEC)
    }
}

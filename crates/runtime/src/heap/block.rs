//! The memory behind the heap.

use std::mem::MaybeUninit;

/// Uninitialised words that stay at one address.
pub(super) struct Block(*mut [MaybeUninit<u64>]);

impl Block {
    pub(super) fn new(words: usize) -> Block {
        #[cfg(target_os = "linux")]
        if words >= huge::PAGE_WORDS {
            return Block(std::ptr::slice_from_raw_parts_mut(huge::map(words).cast(), words));
        }
        Block(Box::into_raw(Box::new_uninit_slice(words)))
    }

    #[inline]
    pub(super) fn start(&self) -> *mut u64 {
        self.0.cast()
    }

    pub(super) fn end(&self) -> *mut u64 {
        self.start().wrapping_add(self.words())
    }

    pub(super) fn words(&self) -> usize {
        self.0.len()
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        #[cfg(target_os = "linux")]
        if self.words() >= huge::PAGE_WORDS {
            // SAFETY: `huge::map` gave these words, and this block is their only owner.
            return unsafe { huge::unmap(self.start() as usize, self.end() as usize) };
        }
        // SAFETY: the pointer came from `Box::into_raw`, and this block is its only owner.
        drop(unsafe { Box::from_raw(self.0) });
    }
}

/// Large blocks ask for huge pages. With ordinary ones, a growing heap spends more time in page
/// faults than in the collector.
#[cfg(target_os = "linux")]
mod huge {
    use std::alloc::{Layout, handle_alloc_error};

    use crate::heap::WORD;

    const PAGE: usize = 2 << 20;
    pub const PAGE_WORDS: usize = PAGE / WORD;

    /// Maps a page too much, and gives back what is not needed to start on a whole one.
    pub fn map(words: usize) -> *mut u64 {
        let bytes = words * WORD;
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new, and only its own ends are unmapped.
        unsafe {
            let whole = libc::mmap(std::ptr::null_mut(), bytes + PAGE, protection, flags, -1, 0);
            if whole == libc::MAP_FAILED {
                handle_alloc_error(Layout::array::<u64>(words).unwrap_or(Layout::new::<u64>()));
            }
            let (whole, small_page) = (whole as usize, libc::sysconf(libc::_SC_PAGESIZE) as usize);
            let start = whole.next_multiple_of(PAGE);
            unmap(whole, start);
            unmap((start + bytes).next_multiple_of(small_page), whole + bytes + PAGE);
            libc::madvise(start as *mut _, bytes, libc::MADV_HUGEPAGE);
            start as *mut u64
        }
    }

    /// # Safety
    /// The range is from `map`, starts on a page, and is not used again.
    pub unsafe fn unmap(start: usize, end: usize) {
        if start < end {
            // SAFETY: the caller's promise.
            unsafe { libc::munmap(start as *mut _, end - start) };
        }
    }
}

//! Address space from the system. A page costs nothing until it is touched.

use std::ops::Range;

const PAGE: usize = 4096;

pub struct Mapping(Range<usize>);

impl Mapping {
    /// Readable and writable.
    pub fn new(bytes: usize) -> Option<Mapping> {
        let bytes = bytes.checked_next_multiple_of(PAGE)?;
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping overlaps nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), bytes, protection, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Mapping(start as usize..start as usize + bytes))
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }

    /// Changes what may be done with the pages that `part` touches, and says whether it could.
    pub fn protect(&self, part: Range<usize>, protection: i32) -> bool {
        assert!(self.0.start <= part.start && part.end <= self.0.end);
        let start = part.start - part.start % PAGE;
        // SAFETY: the assertion keeps the pages within this mapping, which lends no references.
        unsafe { libc::mprotect(start as *mut _, part.end - start, protection) == 0 }
    }

    /// Makes touching `part`, which starts on a page, take far fewer page faults, where it can.
    pub fn prefer_huge_pages(&self, part: Range<usize>) {
        assert!(self.0.start <= part.start && part.end <= self.0.end);
        // SAFETY: the pages are this mapping's, and their content stays.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(part.start as *mut _, part.len(), libc::MADV_HUGEPAGE)
        };
    }

    /// Gives the system back the pages of `part`, which starts on one. Their content is lost.
    pub fn release(&self, part: Range<usize>) {
        assert!(self.0.start <= part.start && part.end <= self.0.end);
        // SAFETY: the assertion keeps the pages within this mapping, which lends no references.
        unsafe { libc::madvise(part.start as *mut _, part.len(), libc::MADV_DONTNEED) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `new` mapped exactly this.
        unsafe { libc::munmap(self.0.start as *mut _, self.0.len()) };
    }
}

/// Machine code, close enough together for direct calls. No page is ever both writable and
/// executable.
pub struct CodeSpace {
    mapping: Mapping,
    next: usize,
}

impl CodeSpace {
    const BYTES: usize = 256 << 20;
    const ALIGNMENT: usize = 32;

    pub fn new() -> Option<CodeSpace> {
        let mapping = Mapping::new(CodeSpace::BYTES)?;
        Some(CodeSpace { next: mapping.range().start, mapping })
    }

    pub fn reserve(&mut self, bytes: usize) -> Option<usize> {
        let start = self.next;
        let end = (start + bytes).next_multiple_of(CodeSpace::ALIGNMENT);
        (end <= self.mapping.range().end).then(|| std::mem::replace(&mut self.next, end))
    }

    /// Says whether the system allowed it.
    pub fn write(&mut self, address: usize, bytes: &[u8]) -> bool {
        let part = address..address + bytes.len();
        if !self.mapping.protect(part.clone(), libc::PROT_READ | libc::PROT_WRITE) {
            return false;
        }
        // SAFETY: `protect` has checked that the range is in the mapping and made it writable. The
        // engine calls this only from Rust, while no machine code is running.
        unsafe { (address as *mut u8).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.mapping.protect(part, libc::PROT_READ | libc::PROT_EXEC)
    }
}

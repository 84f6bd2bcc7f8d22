//! Address space from the system. A page costs nothing until it is touched.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::ops::Range;

/// A multiple of the size of a page on every system: Apple's have 16 KB, and Linux's up to 64.
pub const GRAIN: usize = 64 << 10;

pub struct Mapping(Range<usize>);

impl Mapping {
    /// For data. Each part must be committed before it is used.
    pub fn new(bytes: usize) -> Option<Mapping> {
        Mapping::with(bytes, system::map_data)
    }

    fn with(bytes: usize, map: fn(usize) -> Option<usize>) -> Option<Mapping> {
        let bytes = bytes.checked_next_multiple_of(GRAIN)?;
        map(bytes).map(|start| Mapping(start..start + bytes))
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }

    /// The whole grains that `part` touches.
    fn grains(&self, part: Range<usize>) -> Range<usize> {
        assert!(self.0.start <= part.start && part.end <= self.0.end);
        let (start, end) = (part.start - self.0.start, part.end - self.0.start);
        self.0.start + start / GRAIN * GRAIN..self.0.start + end.next_multiple_of(GRAIN)
    }

    /// Has the system promise memory for `part`, and says whether it has.
    pub fn commit(&self, part: Range<usize>) -> bool {
        // SAFETY: `grains` keeps the pages within this mapping, and their content stays.
        unsafe { system::commit(self.grains(part)) }
    }

    /// Makes it a fault to touch the first grain, which must not have been committed.
    pub fn guard_start(&self) {
        // SAFETY: the pages are this mapping's, which lends no references.
        unsafe { system::guard(self.0.start..self.0.start + GRAIN) }
    }

    /// Makes touching `part` take far fewer page faults, where the system can.
    pub fn prefer_huge_pages(&self, part: Range<usize>) {
        // SAFETY: `grains` keeps the pages within this mapping, and their content stays.
        unsafe { system::prefer_huge_pages(self.grains(part)) }
    }

    /// Gives the system back the pages of `part`. They may be used again, but their content is lost.
    pub fn release(&self, part: Range<usize>) {
        // SAFETY: `grains` keeps the pages within this mapping, which lends no references.
        unsafe { system::release(self.grains(part)) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `with` mapped exactly this.
        unsafe { system::unmap(self.range()) }
    }
}

/// Machine code, close enough together for direct calls. No thread can ever both write and run it.
pub struct CodeSpace {
    mapping: Mapping,
    next: usize,
}

impl CodeSpace {
    /// As far as a call reaches on AArch64.
    const BYTES: usize = 128 << 20;
    const ALIGNMENT: usize = 32;

    pub fn new() -> Option<CodeSpace> {
        let mapping = Mapping::with(CodeSpace::BYTES, system::map_code)?;
        Some(CodeSpace { next: mapping.range().start, mapping })
    }

    pub fn reserve(&mut self, bytes: usize) -> Option<usize> {
        let start = self.next;
        let end = (start + bytes).next_multiple_of(CodeSpace::ALIGNMENT);
        (end <= self.mapping.range().end).then(|| std::mem::replace(&mut self.next, end))
    }

    /// Says whether the system allowed it.
    pub fn write(&mut self, address: usize, bytes: &[u8]) -> bool {
        let (part, pages) =
            (address..address + bytes.len(), self.mapping.grains(address..address + bytes.len()));
        // SAFETY: `grains` has checked that the range is in the mapping, and it is written only
        // while it is open. The engine calls this only from Rust, while no machine code is running.
        unsafe {
            system::open_code(pages.clone()) && {
                (address as *mut u8).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                system::close_code(pages, part)
            }
        }
    }
}

//! Memory on Windows, which counts what it has promised whether or not that is touched.
//!
//! # Safety
//! Each unsafe function takes whole pages of a mapping from here, to which nothing holds a reference.

use std::ops::Range;

use windows_sys::Win32::System::Diagnostics::Debug::FlushInstructionCache;
use windows_sys::Win32::System::Memory::{
    MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, MEM_RESET, PAGE_EXECUTE_READ, PAGE_NOACCESS,
    PAGE_READWRITE, VirtualAlloc, VirtualFree, VirtualProtect,
};
use windows_sys::Win32::System::Threading::GetCurrentProcess;

pub use map_data as map_code;

pub fn map_data(bytes: usize) -> Option<usize> {
    // SAFETY: a new reservation overlaps nothing.
    let start = unsafe { VirtualAlloc(std::ptr::null(), bytes, MEM_RESERVE, PAGE_NOACCESS) };
    (!start.is_null()).then_some(start as usize)
}

unsafe fn protect(pages: Range<usize>, protection: u32) -> bool {
    VirtualProtect(pages.start as *const _, pages.len(), protection, &mut 0) != 0
}

pub unsafe fn commit(pages: Range<usize>) -> bool {
    !VirtualAlloc(pages.start as *const _, pages.len(), MEM_COMMIT, PAGE_READWRITE).is_null()
}

/// A page that is not committed cannot be touched as it is.
pub unsafe fn guard(_pages: Range<usize>) {}

pub unsafe fn prefer_huge_pages(_pages: Range<usize>) {}

pub unsafe fn release(pages: Range<usize>) {
    VirtualAlloc(pages.start as *const _, pages.len(), MEM_RESET, PAGE_READWRITE);
}

pub unsafe fn unmap(pages: Range<usize>) {
    VirtualFree(pages.start as *mut _, 0, MEM_RELEASE);
}

pub unsafe fn open_code(pages: Range<usize>) -> bool {
    commit(pages.clone()) && protect(pages, PAGE_READWRITE)
}

pub unsafe fn close_code(pages: Range<usize>, written: Range<usize>) -> bool {
    protect(pages, PAGE_EXECUTE_READ)
        && FlushInstructionCache(GetCurrentProcess(), written.start as *const _, written.len()) != 0
}

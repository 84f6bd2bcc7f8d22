//! The command allocates with mimalloc. Showing a step and expanding a form make many small
//! objects, which the system's allocator is slower at.
//!
//! The `mimalloc` crate asks for an alignment every time, which makes an allocation cost about
//! three times as many instructions. This asks only when a plain block might not do.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys as mi;

struct Mimalloc;

#[global_allocator]
static ALLOCATOR: Mimalloc = Mimalloc;

/// Every block is aligned to a word.
fn is_plain(layout: Layout) -> bool {
    layout.align() <= size_of::<usize>()
}

// SAFETY: mimalloc gives blocks of the size and alignment that are asked for, to any thread.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match is_plain(layout) {
            true => mi::mi_malloc(layout.size()).cast(),
            false => mi::mi_malloc_aligned(layout.size(), layout.align()).cast(),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match is_plain(layout) {
            true => mi::mi_zalloc(layout.size()).cast(),
            false => mi::mi_zalloc_aligned(layout.size(), layout.align()).cast(),
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        mi::mi_realloc_aligned(block.cast(), size, layout.align()).cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _layout: Layout) {
        mi::mi_free(block.cast());
    }
}

/// The allocator's first reservation would be of 1 GB, which leaves a heap no room under
/// `ulimit -v`. Rust allocates before `main`, so this is run when the program is loaded.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static RESERVE_LITTLE: extern "C" fn() = {
    extern "C" fn reserve_little() {
        // The bindings have no name for `mi_option_arena_reserve`, which is in kilobytes.
        const ARENA_RESERVE: mi::mi_option_t = 23;
        // SAFETY: no other thread is running yet.
        unsafe { mi::mi_option_set(ARENA_RESERVE, 64 << 10) }
    }
    reserve_little
};

#[test]
fn a_block_has_the_alignment_that_is_asked_for_and_keeps_it_as_it_grows() {
    for (size, align) in (1..70).flat_map(|size| [1, 8, 16, 64, 4096].map(|align| (size, align))) {
        let [small, large] = [size, 5000].map(|it| Layout::from_size_align(it, align).unwrap());
        // SAFETY: each block is used within its size, and freed once, with its latest layout.
        unsafe {
            let (plain, zeroed) = (ALLOCATOR.alloc(small), ALLOCATOR.alloc_zeroed(small));
            assert_eq!((plain.addr() % align, zeroed.addr() % align), (0, 0));
            plain.write_bytes(1, size);
            ALLOCATOR.dealloc(plain, small);
            let grown = ALLOCATOR.realloc(zeroed, small, large.size());
            assert_eq!(grown.addr() % align, 0);
            assert!(std::slice::from_raw_parts(grown, size).iter().all(|&byte| byte == 0));
            ALLOCATOR.dealloc(grown, large);
        }
    }
}

//! The `substep` command.

/// Showing a step and expanding a form make many small objects, which the system's allocator is
/// slower at.
#[cfg(any(target_os = "linux", windows))]
mod allocator {
    #[global_allocator]
    static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

    /// Its first reservation would be of 1 GB, which leaves a heap no room under `ulimit -v`.
    #[allow(unsafe_code)]
    pub fn reserve_little() {
        // The bindings have no name for `mi_option_arena_reserve`, which is in kilobytes.
        const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
        // SAFETY: no other thread is running yet.
        unsafe { libmimalloc_sys::mi_option_set(ARENA_RESERVE, 64 << 10) }
    }
}

fn main() -> std::process::ExitCode {
    #[cfg(any(target_os = "linux", windows))]
    allocator::reserve_little();
    substep_cli::main()
}

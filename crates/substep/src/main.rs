//! The `substep` command.

/// Showing a step and expanding a form make many small objects, which the system's allocator is
/// slower at.
#[cfg(any(target_os = "linux", windows))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The allocator's first reservation would be of 1 GB, which leaves a heap no room under
/// `ulimit -v`. Rust allocates before `main`, so this is run when the program is loaded.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
#[used]
#[unsafe(link_section = ".init_array")]
static RESERVE_LITTLE: extern "C" fn() = {
    extern "C" fn reserve_little() {
        // The bindings have no name for `mi_option_arena_reserve`, which is in kilobytes.
        const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
        // SAFETY: no other thread is running yet.
        unsafe { libmimalloc_sys::mi_option_set(ARENA_RESERVE, 64 << 10) }
    }
    reserve_little
};

fn main() -> std::process::ExitCode {
    substep_cli::main()
}

//! The `substep` command.

/// Showing a step and expanding a form make many small objects, which the system's allocator is
/// slower at.
#[cfg(any(target_os = "linux", windows))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    substep_cli::main()
}

//! The `substep` command.

#[cfg(any(target_os = "linux", windows))]
mod allocator;

fn main() -> std::process::ExitCode {
    substep_cli::main()
}

//! The `substep` command.

fn main() -> std::process::ExitCode {
    substep_cli::main()
}

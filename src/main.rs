//! The `resolvent` command.

fn main() -> std::process::ExitCode {
    resolvent::run_command(std::env::args_os()).into()
}

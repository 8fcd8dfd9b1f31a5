//! The `resolvent` command.

fn main() -> std::process::ExitCode {
    // A release build does not unwind. A panic still ends with Rust's usual status, and no core dump.
    if cfg!(panic = "abort") {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            std::process::exit(101);
        }));
    }
    resolvent::run_command(std::env::args_os()).into()
}

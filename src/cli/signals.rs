//! The ways in which a user or a cluster asks a job to end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag::register;

/// Sets `flag` on any of them.
pub(super) fn watch(flag: &Arc<AtomicBool>) -> io::Result<()> {
    let mut signals = [SIGINT, SIGTERM].into_iter().chain(other_requests());
    signals.try_for_each(|signal| register(signal, Arc::clone(flag)).map(drop))
}

#[cfg(unix)]
fn other_requests() -> Vec<i32> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGALRM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    let is_heeded = |&signal: &i32| match ignored {
        Some(mask) => mask >> (signal - 1) & 1 == 0,
        // `nohup` never leaves standard error on a terminal.
        None => signal != SIGHUP || io::stderr().is_terminal(),
    };
    [SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM].into_iter().filter(is_heeded).collect()
}

#[cfg(not(unix))]
fn other_requests() -> Vec<i32> {
    Vec::new()
}

/// Makes a write past `ulimit -f` fail as any other does, where it would kill the process.
pub(super) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// `ulimit -t` sets the hard limit too, and at that the kernel kills without a warning.
#[cfg(unix)]
pub(super) fn is_processor_time_nearly_up(elapsed: Duration) -> bool {
    use nix::time::ClockId;
    use rustix::process::{Resource, getrlimit};

    /// Linux holds the limit against this clock. It charges a whole tick to whoever is running when
    /// the timer fires, so on a busy machine it may be far ahead of the exact one.
    const CHARGED_TIME: ClockId = ClockId::from_raw(-8);

    getrlimit(Resource::Cpu).maximum.is_some_and(|limit| {
        let charged = cfg!(target_os = "linux").then_some(CHARGED_TIME);
        let clocks = [ClockId::CLOCK_PROCESS_CPUTIME_ID].into_iter().chain(charged);
        let used = clocks.filter_map(|clock| clock.now().ok()).map(Duration::from).max();
        let (used, limit) = (used.unwrap_or_default().as_secs_f64(), limit as f64);
        // Each thread goes on for a moment after it is told to stop.
        let threads = (used / elapsed.as_secs_f64()).max(1.0);
        let margin = (limit / 20.0).min(5.0).max(0.4 * threads).min(limit / 2.0);
        used + margin > limit
    })
}

#[cfg(not(unix))]
pub(super) fn is_processor_time_nearly_up(_: Duration) -> bool {
    false
}

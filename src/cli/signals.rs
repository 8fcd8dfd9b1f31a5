//! The ways in which a user or a cluster asks a job to end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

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
pub(super) fn is_processor_time_nearly_up() -> bool {
    use rustix::time::{ClockId, clock_gettime};

    let Ok((_, limit)) = rlimit::Resource::CPU.get() else { return false };
    limit != rlimit::INFINITY && {
        let used = clock_gettime(ClockId::ProcessCPUTime);
        let margin = (limit as f64 / 20.0).clamp(0.4, 5.0);
        used.tv_sec as f64 + used.tv_nsec as f64 * 1e-9 + margin > limit as f64
    }
}

#[cfg(not(unix))]
pub(super) fn is_processor_time_nearly_up() -> bool {
    false
}

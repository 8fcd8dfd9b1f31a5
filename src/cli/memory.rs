//! What the system says of this process's memory, and what to do when it gives no more.

pub(super) use crate::platform::resident_bytes as resident;

/// The stack of the thread that does the work. A cap counts it, used or not.
pub(super) const STACK_BYTES: usize = 16 << 20;

/// How many bytes this process may have resident, well within the limits that the system sets, if it sets any.
/// The command takes it for [`Options::memory_limit`](crate::Options::memory_limit).
pub fn memory_allowance() -> Option<usize> {
    // Lists that grow reserve more than they use, which only a cap counts.
    let under_cap = cap()
        .map(|cap| (cap / 5 * 3).min(cap.saturating_sub(STACK_BYTES as u64) / 3 * 2).max(cap / 3));
    let in_container =
        super::cgroup::room(std::path::Path::new("/")).map(|room| room / 4 * 3 + resident() as u64);
    usize::try_from(under_cap.into_iter().chain(in_container).min()?).ok()
}

/// The lower of `ulimit -v` and `ulimit -d`.
#[cfg(unix)]
fn cap() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};

    [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min()
}

#[cfg(not(unix))]
fn cap() -> Option<u64> {
    None
}

/// When an allocation fails all the same, Rust says so and aborts. This makes that status 1.
pub(super) fn fail_instead_of_aborting() {
    if cap().is_some() {
        let always = std::sync::Arc::new(true.into());
        let _ = signal_hook::flag::register_conditional_shutdown(
            signal_hook::consts::SIGABRT,
            1,
            always,
        );
    }
}

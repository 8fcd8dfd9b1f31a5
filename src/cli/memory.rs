//! What the system says of this process's memory, and what to do when it gives no more.

pub(super) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// Under a cap on address space, as from `ulimit -v`, how much may be resident. Lists that grow
/// reserve more than they use.
#[cfg(unix)]
pub(super) fn safe_share() -> Option<usize> {
    let (cap, _) = rlimit::Resource::AS.get().ok().filter(|&(cap, _)| cap != rlimit::INFINITY)?;
    usize::try_from(cap / 5 * 3).ok()
}

#[cfg(not(unix))]
pub(super) fn safe_share() -> Option<usize> {
    None
}

/// When an allocation fails all the same, Rust says so and aborts. This makes that status 1.
pub(super) fn fail_instead_of_aborting() {
    if safe_share().is_some() {
        let always = std::sync::Arc::new(true.into());
        let _ = signal_hook::flag::register_conditional_shutdown(
            signal_hook::consts::SIGABRT,
            1,
            always,
        );
    }
}

//! All that differs in a web page, which has no system clock and no process.
//!
//! Threads and files need no word here. The library starts no thread and opens no file unless it is asked to.

pub(crate) use system::{Instant, resident_bytes};

#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
mod system {
    pub(crate) use std::time::Instant;

    /// 0 where the system does not tell.
    pub(crate) fn resident_bytes() -> usize {
        memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
    }
}

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod system {
    pub(crate) use web_time::Instant;

    /// WebAssembly's memory grows in pages of 64 KiB, and never shrinks.
    pub(crate) fn resident_bytes() -> usize {
        std::arch::wasm32::memory_size(0).saturating_mul(1 << 16)
    }
}

//! Runs a job on its own thread, so that a signal or the time limit is answered in time whatever
//! the job is doing, be it waiting for input.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use resolvent::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long a cancelled job gets to return by itself.
const GRACE: Duration = Duration::from_millis(300);

/// Returns the job's result, or `None` if it was cancelled and did not return in time.
/// `on_poll` is called now and then while the job runs.
pub(super) fn supervise<T: Send + 'static>(
    deadline: Option<Instant>,
    cancel: &Cancel,
    job: impl FnOnce() -> T + Send + 'static,
    mut on_poll: impl FnMut(),
) -> io::Result<Option<T>> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().spawn(move || drop(sender.send(job())))?;
    loop {
        let left =
            deadline.map_or(POLL_INTERVAL, |end| end.saturating_duration_since(Instant::now()));
        let over = left.is_zero() || signalled.load(Ordering::Relaxed) || cancel.is_cancelled();
        if over {
            cancel.cancel();
        }
        match receiver.recv_timeout(if over { GRACE } else { left.min(POLL_INTERVAL) }) {
            Ok(result) => return Ok(Some(result)),
            Err(mpsc::RecvTimeoutError::Timeout) if over => return Ok(None),
            Err(mpsc::RecvTimeoutError::Timeout) => on_poll(),
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(thread.join().expect_err("the job sent no result"))
            }
        }
    }
}

//! Runs a job on its own thread, so that a signal or a limit is answered in time whatever the job
//! is doing, be it waiting for input.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use resolvent::{Cancel, Options, SolveError};

use super::arguments::Limits;
use super::failure::{Cause, Failure};
use super::{memory, signals};

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long a cancelled job gets to return by itself.
pub(super) const GRACE: Duration = Duration::from_millis(300);

/// The limits of the whole process.
#[derive(Clone)]
pub(super) struct Supervisor {
    pub(super) start: Instant,
    pub(super) cancel: Cancel,
    pub(super) grace: Duration,
    deadline: Option<Instant>,
    memory_limit: Option<usize>,
    signalled: Arc<AtomicBool>,
}

impl Supervisor {
    pub(super) fn new(limits: &Limits) -> Self {
        let start = Instant::now();
        Self {
            start,
            cancel: Cancel::new(),
            grace: GRACE,
            deadline: limits.time_limit.and_then(|limit| start.checked_add(limit)),
            memory_limit: limits.memory_limit.into_iter().chain(memory::memory_allowance()).min(),
            signalled: Arc::default(),
        }
    }

    /// The options by which a job hears that it should stop.
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        (options.cancel, options.memory_limit) = (self.cancel.clone(), self.memory_limit);
        options
    }

    /// Why a job stopped early. An engine may notice the memory before the supervisor does.
    pub(super) fn cause(&self) -> Cause {
        self.limit_reached().unwrap_or(Cause::Memory)
    }

    pub(super) fn is_short_of_memory(&self) -> bool {
        self.memory_limit.is_some() && self.cause() == Cause::Memory
    }

    fn limit_reached(&self) -> Option<Cause> {
        if self.signalled.load(Ordering::Relaxed) {
            Some(Cause::Signal)
        } else if self.deadline.is_some_and(|end| Instant::now() >= end) {
            Some(Cause::Time)
        } else if signals::is_processor_time_nearly_up(self.start.elapsed()) {
            Some(Cause::ProcessorTime)
        } else {
            self.memory_limit.filter(|&limit| memory::resident() > limit).map(|_| Cause::Memory)
        }
    }

    fn cancel_at_limit(&self) -> Option<Cause> {
        self.limit_reached().inspect(|_| self.cancel.cancel())
    }

    /// Returns the job's result, or `None` if it was cancelled and did not return in time.
    /// `on_poll` is called now and then while the job runs.
    pub(super) fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Failure> + Send + 'static,
        mut on_poll: impl FnMut(),
    ) -> Result<Option<T>, Failure> {
        signals::watch(&self.signalled).map_err(Failure::Start)?;
        // Or a short job could outrun a limit that has passed already.
        self.cancel_at_limit();
        let (sender, receiver) = mpsc::channel();
        let builder = std::thread::Builder::new().stack_size(memory::STACK_BYTES);
        let thread = builder.spawn(move || drop(sender.send(job()))).map_err(Failure::Start)?;
        loop {
            let reached = self.cancel_at_limit();
            let over = self.cancel.is_cancelled();
            let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
            let wait = match reached {
                // A job that does not stop goes on taking memory, or processor time.
                Some(Cause::Memory | Cause::ProcessorTime) => self.grace / 4,
                _ if over => self.grace,
                _ => left.map_or(POLL_INTERVAL, |left| left.min(POLL_INTERVAL)),
            };
            match receiver.recv_timeout(wait) {
                Ok(result) => return result.map(Some),
                Err(mpsc::RecvTimeoutError::Timeout) if over => return Ok(None),
                Err(mpsc::RecvTimeoutError::Timeout) => on_poll(),
                Err(mpsc::RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(thread.join().expect_err("the job sent no result"))
                }
            }
        }
    }
}

/// Runs a command whose answer is of use only if it is whole.
pub(super) fn to_the_end<T: Send + 'static>(
    limits: &Limits,
    job: impl FnOnce(Options) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let supervisor = Supervisor::new(limits);
    let options = supervisor.options();
    match supervisor.run(move || job(options), || ()) {
        Ok(None) | Err(Failure::Solve(SolveError::Interrupted)) => {
            Err(Failure::Stopped(supervisor.cause()))
        }
        result => result.map(|value| value.expect("the other case is dealt with")),
    }
}

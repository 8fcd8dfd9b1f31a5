//! A search that stays alive on a thread of its own, and waits there for its next task.

use std::sync::mpsc::{self, Receiver, Sender};

use super::message::{Envelope, Report, Task};
use super::{live, parts};
use crate::canonical::{Needs, gate};
use crate::problem::{Flat, Problem};
use crate::solve::{Method, Options, SolveError};

const STACK_BYTES: usize = 16 << 20;

/// Refuses a problem that cannot be shared out.
pub(super) fn admit(problem: &Problem) -> Result<&Flat, SolveError> {
    let flat = gate(problem, Needs::OPTIMUM)?;
    let reason = "a distributed search has one objective, and the problem has several";
    (flat.objectives().len() <= 1).then_some(flat).ok_or(SolveError::Unsupported(reason))
}

/// Does the tasks of one [`Coordinator`](super::Coordinator), on one thread, and keeps what it learns from one to the next.
///
/// It needs the coordinator's problem, and the same build of this crate. Dropping it ends its thread.
pub struct Worker {
    envelope: Envelope,
    tasks: Sender<Task>,
    reports: Receiver<Result<Report, SolveError>>,
}

impl Worker {
    /// Workers can share subtrees and learned rows only if they have the same `options.without`.
    /// At a limit, or when it is cancelled, a worker reports what it has, and ends. A gap, a target, a cutoff, a start,
    /// a method and further threads are refused.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, SolveError> {
        let Options { gap, target, cutoff, start, method, threads, .. } = options;
        if [gap, target, cutoff].iter().any(|number| number.is_some()) || start.is_some() {
            return Err(SolveError::Unsupported(
                "a worker takes no gap, target, cutoff or start; offer the coordinator a start, and stop when its outcome is good enough",
            ));
        }
        if *method != Method::Auto || *threads > 1 {
            return Err(SolveError::Unsupported(
                "a worker has one thread, and chooses its method itself",
            ));
        }
        let flat = admit(problem)?;
        let serve = if live::suits(flat) { live::serve } else { parts::serve };
        let envelope = Envelope::of(flat);
        let (problem, options) = (problem.clone(), options.clone());
        let ((tasks, inbox), (outbox, reports)) = (mpsc::channel(), mpsc::channel());
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let Ok(first) = inbox.recv() else { return };
            let mut exchange =
                |report| outbox.send(Ok(report)).ok().and_then(|()| inbox.recv().ok());
            let last = serve(&problem, &options, first, &mut exchange);
            while outbox.send(last.clone()).is_ok() && inbox.recv().is_ok() {}
        });
        thread
            .map_err(|_| SolveError::Unsupported("the system has no thread left for a worker"))?;
        Ok(Self { envelope, tasks, reports })
    }

    /// Does one task, and returns the report for [`Coordinator::take`](super::Coordinator::take).
    pub fn run(&mut self, task: &[u8]) -> Result<Vec<u8>, SolveError> {
        let sent = self.tasks.send(self.envelope.open(task)?).ok();
        let report = sent.and_then(|()| self.reports.recv().ok());
        Ok(self.envelope.seal(&report.ok_or(SolveError::Internal("a worker's search failed"))??))
    }
}

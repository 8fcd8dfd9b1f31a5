//! Work on a thread of its own. Python waits for what it says, without the GIL, and can always walk away.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use resolvent::{Cancel, Number, Observer, Response, Rule, Solution};

use crate::data::Data;
use crate::errors::Failure;
use crate::numbers::number;

const STACK_BYTES: usize = 16 << 20;
/// A job that is this many events ahead of its reader waits.
const MAX_AHEAD: usize = 256;

type Event = Result<(&'static str, Data), Failure>;

#[pyclass(frozen, module = "resolvent._core")]
pub(crate) struct Job {
    /// Taken only when the job is dropped.
    channels: Option<Channels>,
    cancel: Cancel,
    /// The process that has its thread. A `fork` copies no other threads, and may copy their locks held.
    process: u32,
}

/// Python's end.
struct Channels {
    events: Mutex<Receiver<Event>>,
    /// `None` tells a job that waits for one to give up.
    responses: Sender<Option<Reply>>,
}

/// What Python says of a point.
pub(crate) enum Reply {
    OfBlackBox(Response),
    Constraints(Vec<Rule>),
}

/// The job's own end.
#[derive(Clone)]
pub(crate) struct Line {
    events: SyncSender<Event>,
    responses: Arc<Mutex<Receiver<Option<Reply>>>>,
}

impl Line {
    /// Breaks once nobody listens.
    pub(crate) fn send(&self, kind: &'static str, data: impl Into<Data>) -> ControlFlow<()> {
        self.events
            .send(Ok((kind, data.into())))
            .map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    /// Has Python call a black box. `None` if the job is cancelled first.
    pub(crate) fn ask(&self, point: &[bool]) -> Option<Response> {
        if let Reply::OfBlackBox(response) = self.wait_for("question", point)? {
            Some(response)
        } else {
            None
        }
    }

    /// Sends an event that Python must reply to. `None` if the job is cancelled first.
    pub(crate) fn wait_for(&self, kind: &'static str, data: impl Into<Data>) -> Option<Reply> {
        self.send(kind, data).continue_value()?;
        self.responses.lock().unwrap_or_else(PoisonError::into_inner).recv().ok()?
    }
}

impl Observer for &Line {
    fn solution(&mut self, solution: &Solution) {
        let _ = self.send("solution", solution);
    }

    fn bound(&mut self, bound: &Number) {
        let _ = self.send("bound", bound.clone());
    }
}

impl Job {
    pub(crate) fn start(
        cancel: Cancel,
        work: impl FnOnce(&Line) -> Result<Data, Failure> + Send + 'static,
    ) -> PyResult<Self> {
        let ((sender, events), (responses, receiver)) =
            (mpsc::sync_channel(MAX_AHEAD), mpsc::channel());
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let line = Line { events: sender, responses: Arc::new(Mutex::new(receiver)) };
            let end = catch_unwind(AssertUnwindSafe(|| work(&line))).unwrap_or_else(|_| {
                Err(Failure::Own(
                    "Error",
                    "internal error: a search failed; please report it, with the problem"
                        .to_owned(),
                ))
            });
            let _ = line.events.send(end.map(|data| ("done", data)));
        })?;
        let channels = Some(Channels { events: Mutex::new(events), responses });
        Ok(Self { channels, cancel, process: std::process::id() })
    }

    pub(crate) fn reply(&self, reply: Reply) -> Result<(), Failure> {
        self.channels().map(|channels| _ = channels.responses.send(Some(reply)))
    }

    fn channels(&self) -> Result<&Channels, Failure> {
        self.channels.as_ref().filter(|_| self.process == std::process::id()).ok_or_else(|| {
            let message = "this search or iterator was started before a `fork`, and runs only in the \
                           parent process; ask the problem again in this one";
            Failure::Own("Error", message.to_owned())
        })
    }
}

#[pymethods]
impl Job {
    /// The kind and the data of the next event: `waiting` if none comes in time, and `over` after the last.
    fn next<'py>(
        &self,
        py: Python<'py>,
        milliseconds: u64,
    ) -> PyResult<(&'static str, Bound<'py, PyAny>)> {
        let events = &self.channels()?.events;
        let wait = || {
            events
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .recv_timeout(Duration::from_millis(milliseconds))
        };
        let (kind, data) = match py.detach(wait) {
            Ok(event) => event?,
            Err(RecvTimeoutError::Timeout) => ("waiting", Data::None),
            Err(RecvTimeoutError::Disconnected) => ("over", Data::None),
        };
        Ok((kind, data.into_python(py)?))
    }

    fn cancel(&self) {
        self.cancel.cancel();
        let _ = self.channels().map(|channels| channels.responses.send(None));
    }

    /// Answers a `question`. A constraint's value may be an infinite float.
    fn respond(
        &self,
        objective: &Bound<'_, PyAny>,
        constraints: Vec<Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let mut response = Response::new(number(objective)?, Vec::new());
        for value in &constraints {
            match value
                .cast::<pyo3::types::PyFloat>()
                .ok()
                .map(|float| float.value())
                .filter(|float| float.is_infinite())
            {
                Some(infinity) => response.push_infinite(infinity > 0.0),
                None => response.constraints.push(number(value)?),
            }
        }
        Ok(self.reply(Reply::OfBlackBox(response))?)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel.cancel();
        if self.channels().is_err() {
            std::mem::forget(self.channels.take());
        }
    }
}

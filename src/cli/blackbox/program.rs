//! The user's program: started once, at the first call, and asked one line at a time.
//!
//! Nothing in an answer says which question it is for, so one stray line shifts all later answers.
//! That is watched for at each call, and settled at the end by counting the lines.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, Command};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use resolvent::Cancel;

use super::platform::unread_bytes;
use super::processes::Processes;
use crate::blackbox::protocol::{quoted, read_response};
use crate::cli::failure::tell;

const MAX_ANSWER_BYTES: u64 = 1 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// For last lines, where the run is in a hurry or the program has gone.
const SHORT_WAIT: Duration = Duration::from_millis(150);
/// For last lines otherwise, beside twice the slowest call.
const FINAL_WAIT: Duration = Duration::from_secs(2);
/// The same after so few lines that all may be stray, and tell nothing of how long a call takes.
const BLIND_WAIT: Duration = Duration::from_secs(30);
/// Forgetting to flush is the usual reason why a first call never ends.
const HINT_AFTER: Duration = Duration::from_secs(10);

/// The program's processes, for whoever ends the run, even if the search never returns.
#[derive(Clone, Default)]
pub(super) struct Started(Arc<Mutex<Option<Processes>>>);

impl Started {
    pub(super) fn with<T>(&self, act: impl FnOnce(&mut Processes) -> T) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(act)
    }
}

/// What the count of lines showed.
pub(super) enum Ending {
    InStep,
    /// The run was stopped while a line could still have come.
    Unconfirmed,
    /// It printed this line too, which is no answer, so the answers stand.
    Remark(String),
    /// It gave more answers than it had questions, and this was the first too many.
    Shifted(String),
}

pub(super) struct Program {
    command: Vec<OsString>,
    timeout: Option<Duration>,
    cancel: Cancel,
    started: Started,
    pipes: Option<Pipes>,
    /// Questions, and lines that could be answers.
    asked: u64,
    answered: u64,
    slowest: Duration,
    /// Whether the last question lay unread for most of its call.
    was_lagging: bool,
    /// Whether a call was broken off.
    gave_up: bool,
    /// The first line that was not asked for.
    stray: Option<String>,
}

/// Threads do the reading and writing, since either can block for good.
struct Pipes {
    input: Arc<ChildStdin>,
    questions: Sender<String>,
    lines: Receiver<Vec<u8>>,
}

impl Program {
    pub(super) fn new(
        command: Vec<OsString>,
        timeout: Option<Duration>,
        cancel: Cancel,
        started: Started,
    ) -> Self {
        Self {
            command,
            timeout,
            cancel,
            started,
            pipes: None,
            asked: 0,
            answered: 0,
            slowest: Duration::ZERO,
            was_lagging: false,
            gave_up: false,
            stray: None,
        }
    }

    pub(super) fn ask(&mut self, question: String) -> Result<String, String> {
        let pipes = match self.pipes.take() {
            Some(pipes) => pipes,
            None => self
                .start()
                .map_err(|error| format!("cannot start {:?}: {error}", self.command[0]))?,
        };
        let answer = self.exchange(&pipes, question + "\n");
        self.started.with(Processes::take_terminal_back);
        self.pipes = Some(pipes);
        answer
    }

    fn exchange(&mut self, pipes: &Pipes, question: String) -> Result<String, String> {
        self.expect_silence(pipes, Duration::ZERO)?;
        let (start, length) = (Instant::now(), question.len() as u64);
        // If the thread has gone, waiting for the answer says so.
        let _ = pipes.questions.send(question);
        self.asked += 1;
        let (line, unread_for) =
            self.await_line(pipes, start, length).inspect_err(|_| self.gave_up = true)?;
        self.answered += u64::from(read_response(&line).is_ok());
        self.slowest = self.slowest.max(start.elapsed());
        // A program that is a question behind reads this one only when it has answered the last.
        let is_lagging = unread_bytes(&pipes.input) >= length
            || self.asked > 1 && unread_for > start.elapsed() / 2;
        if !std::mem::replace(&mut self.was_lagging, is_lagging) && is_lagging {
            self.expect_silence(pipes, 2 * self.slowest + SHORT_WAIT)?;
        }
        Ok(line)
    }

    /// Also gives how long the question was seen to lie unread.
    fn await_line(
        &self,
        pipes: &Pipes,
        start: Instant,
        length: u64,
    ) -> Result<(String, Duration), String> {
        let (mut may_hint, mut unread_for) = (self.asked == 1, Duration::ZERO);
        loop {
            match pipes.lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) if line.len() as u64 >= MAX_ANSWER_BYTES => {
                    return Err(format!("its answer is longer than {MAX_ANSWER_BYTES} bytes"));
                }
                Ok(line) if line.ends_with(b"\n") => {
                    // Collects orphans, which would pile up in a long run.
                    self.started.with(Processes::poll);
                    return Ok((String::from_utf8_lossy(&line).into_owned(), unread_for));
                }
                Err(RecvTimeoutError::Timeout) => _ = self.started.with(Processes::poll),
                _ => return Err(self.why_it_is_silent()),
            }
            if unread_bytes(&pipes.input) >= length {
                unread_for = start.elapsed();
            }
            if self.cancel.is_cancelled() {
                return Err("the run was stopped".to_owned());
            }
            if let Some(timeout) = self.timeout.filter(|&timeout| start.elapsed() > timeout) {
                return Err(format!(
                    "no answer within {} s (`--call-timeout`); does it flush each line?",
                    timeout.as_secs_f64()
                ));
            }
            if start.elapsed() > HINT_AFTER && std::mem::take(&mut may_hint) {
                tell(format_args!(
                    "note: the black box has not answered yet; does it flush each line?"
                ));
            }
        }
    }

    fn why_it_is_silent(&self) -> String {
        let start = Instant::now();
        while start.elapsed() < SHORT_WAIT {
            if let Some(status) = self.started.with(Processes::poll).flatten() {
                return format!("it exited before it had answered ({status})");
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        "it closed its input or output before it had answered".to_owned()
    }

    fn expect_silence(&mut self, pipes: &Pipes, time: Duration) -> Result<(), String> {
        let start = Instant::now();
        while self.stray.is_none() {
            match pipes.lines.recv_timeout(time.min(POLL_INTERVAL)) {
                Ok(line) => self.count_unasked(&line),
                Err(RecvTimeoutError::Timeout)
                    if start.elapsed() < time && !self.cancel.is_cancelled() => {}
                Err(_) => return Ok(()),
            }
        }
        Err("it printed more than one line for a question".to_owned())
    }

    fn count_unasked(&mut self, line: &[u8]) {
        let line = String::from_utf8_lossy(line);
        self.answered += u64::from(read_response(&line).is_ok());
        // The answer to a call that was broken off may still come.
        let is_late_answer = self.gave_up && self.answered <= self.asked;
        if !line.trim().is_empty() && !is_late_answer {
            self.stray.get_or_insert_with(|| quoted(&line));
        }
    }

    /// Closes the program's input, and reads what is left.
    pub(super) fn finish(mut self) -> Ending {
        let Some(Pipes { input, questions, lines }) = self.pipes.take() else {
            return Ending::InStep;
        };
        let was_running = self.started.with(Processes::poll).flatten().is_none();
        drop((input, questions));
        let start = Instant::now();
        self.started.with(|processes| processes.dismissed = Some(start));
        let mut patience = match self.asked {
            _ if self.gave_up => SHORT_WAIT,
            ..=2 => self.timeout.unwrap_or(BLIND_WAIT),
            _ => FINAL_WAIT + 2 * self.slowest,
        };
        let mut was_cut_short = false;
        while start.elapsed() < patience && self.answered <= self.asked {
            match lines.recv_timeout(POLL_INTERVAL) {
                Ok(line) => self.count_unasked(&line),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    was_cut_short = false;
                    break;
                }
            }
            // What it has left behind may keep its output open.
            let has_exited = self.started.with(Processes::poll).flatten().is_some() && was_running;
            if has_exited || self.cancel.is_cancelled() {
                was_cut_short = !has_exited;
                patience = patience.min(start.elapsed() + SHORT_WAIT);
            }
        }
        match self.stray {
            Some(line) if self.answered > self.asked => Ending::Shifted(line),
            Some(line) => Ending::Remark(line),
            None if was_cut_short => Ending::Unconfirmed,
            None => Ending::InStep,
        }
    }

    fn start(&self) -> io::Result<Pipes> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]);
        let mut started = self.started.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (processes, input, output) = Processes::start(command)?;
        *started = Some(processes);
        let (input, mut output) = (Arc::new(input), BufReader::new(output));
        let ((questions, asked), (printed, lines)) = (channel::<String>(), sync_channel(16));
        let writer = Arc::clone(&input);
        std::thread::Builder::new().spawn(move || {
            asked.iter().try_for_each(|question| (&*writer).write_all(question.as_bytes()))
        })?;
        std::thread::Builder::new().spawn(move || {
            loop {
                let mut line = Vec::new();
                match (&mut output).take(MAX_ANSWER_BYTES).read_until(b'\n', &mut line) {
                    Ok(0) | Err(_) => break,
                    // What it prints on its way out must not meet a closed pipe.
                    Ok(_) => _ = printed.send(line),
                }
            }
        })?;
        Ok(Pipes { input, questions, lines })
    }
}

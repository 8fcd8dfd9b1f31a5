//! The user's program: started once, at the first call, and asked one line at a time.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use resolvent::Cancel;

use crate::cli::failure::tell;

const MAX_ANSWER_BYTES: u64 = 1 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the program gets to exit by itself once its input is closed.
const EXIT_GRACE: Duration = Duration::from_millis(200);
/// Forgetting to flush is the usual reason why a first call never ends.
const HINT_AFTER: Duration = Duration::from_secs(10);

pub(super) struct Program {
    command: Vec<OsString>,
    timeout: Option<Duration>,
    cancel: Cancel,
    running: Option<Running>,
}

/// A thread does the reading and writing, since either can block for good.
struct Running {
    child: Child,
    questions: Sender<String>,
    answers: Receiver<io::Result<Vec<u8>>>,
}

impl Program {
    pub(super) fn new(command: Vec<OsString>, timeout: Option<Duration>, cancel: Cancel) -> Self {
        Self { command, timeout, cancel, running: None }
    }

    pub(super) fn ask(&mut self, question: String) -> Result<String, String> {
        let mut may_hint = self.running.is_none();
        let running = match &mut self.running {
            Some(running) => running,
            empty => empty.insert(
                start(&self.command)
                    .map_err(|error| format!("cannot start {:?}: {error}", self.command[0]))?,
            ),
        };
        let asked = Instant::now();
        // If the thread has gone, waiting for the answer says so.
        let _ = running.questions.send(question + "\n");
        loop {
            match running.answers.recv_timeout(POLL_INTERVAL) {
                Ok(Ok(line)) if line.len() as u64 >= MAX_ANSWER_BYTES => {
                    return Err(format!("its answer is longer than {MAX_ANSWER_BYTES} bytes"));
                }
                Ok(Ok(line)) if line.ends_with(b"\n") => {
                    return Ok(String::from_utf8_lossy(&line).into_owned());
                }
                Err(RecvTimeoutError::Timeout) => {}
                _ => {
                    return Err(match wait_briefly(&mut running.child) {
                        Some(status) => format!("it exited before it had answered ({status})"),
                        None => "it closed its input or output before it had answered".to_owned(),
                    });
                }
            }
            if self.cancel.is_cancelled() {
                return Err("the run was stopped".to_owned());
            }
            if let Some(timeout) = self.timeout.filter(|&timeout| asked.elapsed() > timeout) {
                return Err(format!(
                    "no answer within {} s (`--call-timeout`); does it flush each line?",
                    timeout.as_secs_f64()
                ));
            }
            if asked.elapsed() > HINT_AFTER && std::mem::take(&mut may_hint) {
                tell(format_args!(
                    "note: the black box has not answered yet; does it flush each line?"
                ));
            }
        }
    }
}

fn start(words: &[OsString]) -> io::Result<Running> {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::piped()).stdout(Stdio::piped());
    // Ctrl-C is for us: we print the best solution, and then end the program.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.spawn()?;
    let mut input = child.stdin.take().expect("it is piped");
    let mut output = BufReader::new(child.stdout.take().expect("it is piped"));
    let ((questions, asked), (answered, answers)) = (channel::<String>(), channel());
    std::thread::Builder::new().spawn(move || {
        for question in asked {
            let mut line = Vec::new();
            let result = input
                .write_all(question.as_bytes())
                .and_then(|()| (&mut output).take(MAX_ANSWER_BYTES).read_until(b'\n', &mut line));
            let _ = answered.send(result.map(|_| line));
        }
        drop(input);
        // Whatever it prints on its way out must not meet a closed pipe.
        let _ = io::copy(&mut output, &mut io::sink());
    })?;
    Ok(Running { child, questions, answers })
}

fn wait_briefly(child: &mut Child) -> Option<ExitStatus> {
    let start = Instant::now();
    loop {
        match child.try_wait() {
            Ok(None) if start.elapsed() < EXIT_GRACE => {
                std::thread::sleep(Duration::from_millis(1))
            }
            status => return status.ok().flatten(),
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        if let Some(Running { mut child, questions, .. }) = self.running.take() {
            drop(questions);
            if wait_briefly(&mut child).is_none() {
                let _ = child.kill().and_then(|()| child.wait());
            }
        }
    }
}

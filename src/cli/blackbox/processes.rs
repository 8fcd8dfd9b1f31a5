//! The user's program and all that it starts, so that none of it outlives the run.

use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::platform::Group;

/// Between the end of its input and SIGTERM, and between that and SIGKILL.
const TIME_TO_SAVE: Duration = Duration::from_millis(1500);
const TIME_TO_TERMINATE: Duration = Duration::from_millis(300);

pub(super) struct Processes {
    child: Child,
    group: Group,
    status: Option<ExitStatus>,
    /// When its input was closed.
    pub(super) dismissed: Option<Instant>,
}

impl Processes {
    pub(super) fn start(mut command: Command) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let (mut child, group) = Group::spawn(&mut command)?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        Ok((Self { child, group, status: None, dismissed: None }, input, output))
    }

    /// How the program itself has ended, if it has. Lends it the terminal if it waits for that.
    pub(super) fn poll(&mut self) -> Option<ExitStatus> {
        self.status = self.group.poll(&mut self.child).or(self.status);
        self.status
    }

    pub(super) fn take_terminal_back(&mut self) {
        self.group.take_terminal_back();
    }

    pub(super) fn end(&mut self) {
        if !self.all_end_by(self.dismissed.unwrap_or_else(Instant::now) + TIME_TO_SAVE) {
            self.group.terminate();
            self.all_end_by(Instant::now() + TIME_TO_TERMINATE);
        }
        // One may start another before it is killed.
        for _ in 0..50 {
            if self.all_end_by(Instant::now() + Duration::from_millis(5)) {
                break;
            }
            self.group.kill(&mut self.child);
        }
        self.take_terminal_back();
    }

    fn all_end_by(&mut self, deadline: Instant) -> bool {
        loop {
            let is_over = self.poll().is_some() && self.group.is_empty();
            if is_over || Instant::now() >= deadline {
                return is_over;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

//! Process groups, the terminal and pipes, as Unix has them.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin, Command, ExitStatus};

use nix::sys::signal::{SigSet, Signal::SIGTTOU};
use rustix::process::{self, Pid, Signal, WaitOptions};
use rustix::termios;

/// The bytes that were written to the program and that it has not read, where the system tells.
pub(super) fn unread_bytes(input: &ChildStdin) -> u64 {
    rustix::io::ioctl_fionread(input).unwrap_or(0)
}

/// The program has a group of its own, since Ctrl-C is for us: we print, and then end it.
pub(super) struct Group {
    leader: Pid,
    /// The children of a shell that became this process by `exec`. They are not ours to end.
    inherited: Vec<Pid>,
    /// The terminal, while the group has it.
    terminal: Option<File>,
}

impl Group {
    pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let inherited = descendants(&[]);
        // Those that leave the group and lose their parent then become our children.
        #[cfg(target_os = "linux")]
        let _ = process::set_child_subreaper(Some(process::getpid()));
        let child = command.process_group(0).spawn()?;
        let group = Self { leader: Pid::from_child(&child), inherited, terminal: None };
        Ok((child, group))
    }

    /// Collects all that have ended, and gives the leader's status if it is among them.
    pub(super) fn poll(&mut self, _: &mut Child) -> Option<ExitStatus> {
        let mut ended = None;
        while let Ok(Some((pid, status))) =
            process::wait(WaitOptions::NOHANG | WaitOptions::UNTRACED)
        {
            match status.stopping_signal().and_then(Signal::from_named_raw) {
                Some(Signal::TTIN | Signal::TTOU) => self.lend_terminal(),
                // Ctrl-Z reached the group alone, and the shell knows only us.
                Some(Signal::TSTP) if self.terminal.is_some() => {
                    self.take_terminal_back();
                    let _ = process::kill_current_process_group(Signal::TSTP);
                    self.signal(Signal::CONT);
                }
                None if pid == self.leader => ended = Some(ExitStatus::from_raw(status.as_raw())),
                _ => {}
            }
        }
        ended
    }

    /// In the background this stops us too, until the user brings the job forward.
    fn lend_terminal(&mut self) {
        if self.terminal.is_none() {
            let lend = |terminal: &File| termios::tcsetpgrp(terminal, self.leader).is_ok();
            self.terminal = File::open("/dev/tty").ok().filter(lend);
        }
        if self.terminal.is_some() {
            let _ = process::kill_process_group(self.leader, Signal::CONT);
        }
    }

    pub(super) fn take_terminal_back(&mut self) {
        if let Some(terminal) = self.terminal.take() {
            let stop = SigSet::from(SIGTTOU);
            let _ = stop.thread_block();
            let _ = termios::tcsetpgrp(terminal, process::getpgrp());
            let _ = stop.thread_unblock();
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        process::test_kill_process_group(self.leader).is_err()
            && descendants(&self.inherited).is_empty()
    }

    pub(super) fn terminate(&self) {
        self.signal(Signal::TERM);
        self.signal(Signal::CONT);
    }

    pub(super) fn kill(&self, _: &mut Child) {
        self.signal(Signal::KILL);
    }

    fn signal(&self, signal: Signal) {
        let mut outside = descendants(&self.inherited);
        outside.retain(|&pid| process::getpgid(Some(pid)) != Ok(self.leader));
        let _ = process::kill_process_group(self.leader, signal);
        outside.into_iter().for_each(|pid| _ = process::kill_process(pid, signal));
    }
}

/// The processes below this one, but for `spared` and those below them. Empty without `/proc`.
fn descendants(spared: &[Pid]) -> Vec<Pid> {
    let with_parent = |entry: fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let status = fs::read(entry.path().join("stat")).ok()?;
        // The name stands in brackets, and may hold anything.
        let status = String::from_utf8_lossy(&status);
        let parent = status.rsplit_once(')')?.1.split_whitespace().nth(1)?;
        Some((pid, Pid::from_raw(parent.parse().ok()?)?))
    };
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let mut others: Vec<_> = entries.filter_map(with_parent).collect();
    others.retain(|(pid, _)| !spared.contains(pid));
    let (mut found, mut next) = (vec![process::getpid()], 0);
    while let Some(&above) = found.get(next) {
        found.extend(others.extract_if(.., |(_, parent)| *parent == above).map(|(pid, _)| pid));
        next += 1;
    }
    found.split_off(1)
}

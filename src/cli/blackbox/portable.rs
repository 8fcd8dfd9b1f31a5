//! What the standard library offers in place of process groups: the program alone.

use std::io;
use std::process::{Child, ChildStdin, Command, ExitStatus};

pub(super) fn unread_bytes(_: &ChildStdin) -> u64 {
    0
}

pub(super) struct Group;

impl Group {
    pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        Ok((command.spawn()?, Self))
    }

    pub(super) fn poll(&mut self, child: &mut Child) -> Option<ExitStatus> {
        child.try_wait().ok().flatten()
    }

    pub(super) fn take_terminal_back(&mut self) {}

    pub(super) fn is_empty(&self) -> bool {
        true
    }

    pub(super) fn terminate(&self) {}

    pub(super) fn kill(&self, child: &mut Child) {
        let _ = child.kill();
    }
}

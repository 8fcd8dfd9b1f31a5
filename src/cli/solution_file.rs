//! `--output`: a file that always holds one whole solution, whenever the process is killed, or a
//! stream that gets the last one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::failure::Failure;
use crate::files;

/// After a write, the search gets this many times as long before the next.
const REST_FACTOR: u32 = 10;

pub(super) struct SolutionFile {
    path: PathBuf,
    stream: Option<File>,
    pub(super) is_behind: bool,
    due: Instant,
}

impl SolutionFile {
    /// Fails now, not at the first solution, if the file cannot be replaced. Leaves it as it is.
    /// A named pipe makes this wait for its reader.
    pub(super) fn new(given: &Path) -> Result<Self, Failure> {
        let failed = |error| Failure::File(given.to_owned(), error);
        let (path, stream) = if files::is_stream(given) {
            (given.to_owned(), Some(files::open_for_writing(given).map_err(failed)?))
        } else {
            // A rename would replace a link instead of writing through it.
            let path = files::destination(given);
            if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
                return Err(failed(io::Error::other("it is not a plain file")));
            }
            draft_beside(&path).and_then(|(draft, _)| fs::remove_file(draft)).map_err(failed)?;
            (path, None)
        };
        Ok(Self { path, stream, is_behind: false, due: Instant::now() })
    }

    pub(super) fn is_due(&self) -> bool {
        self.is_behind && self.stream.is_none() && Instant::now() >= self.due
    }

    pub(super) fn save(
        &mut self,
        write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let start = Instant::now();
        let fill = |file: &File| {
            let mut out = BufWriter::new(file);
            write(&mut out).and_then(|()| out.flush())
        };
        let written = match &self.stream {
            Some(stream) => fill(stream),
            None => replace(&self.path, fill),
        };
        (self.is_behind, self.due) = (false, Instant::now() + REST_FACTOR * start.elapsed());
        written.map_err(|error| Failure::File(self.path.clone(), error))
    }
}

fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let (draft, file) = draft_beside(path)?;
    fs::metadata(path)
        .map_or(Ok(()), |earlier| file.set_permissions(earlier.permissions()))
        .and_then(|()| fill(&file))
        .and_then(|()| file.sync_data())
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

/// Jobs in containers share folders and process numbers, so the name may be taken.
fn draft_beside(path: &Path) -> io::Result<(PathBuf, File)> {
    let process = std::process::id();
    files::create_unused(|attempt| {
        path.with_file_name(format!(".resolvent-{process}-{attempt}.part"))
    })
}

//! `--output`: a file that always holds one whole solution, whenever the process is killed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::failure::Failure;

/// After a write, the search gets this many times as long before the next.
const REST_FACTOR: u32 = 10;

pub(super) struct SolutionFile {
    path: PathBuf,
    /// Written first, and then renamed.
    draft: PathBuf,
    pub(super) is_behind: bool,
    due: Instant,
}

impl SolutionFile {
    /// Fails now, not at the first solution, if the file cannot be replaced. Leaves it as it is.
    pub(super) fn new(given: &Path) -> Result<Self, Failure> {
        let failed = |error| Failure::File(given.to_owned(), error);
        // A rename would replace a link, or a device, instead of writing through it.
        let path = fs::canonicalize(given).unwrap_or_else(|_| given.to_owned());
        if path.exists() && !path.is_file() {
            return Err(failed(io::Error::other("it is not a plain file")));
        }
        let draft = path.with_file_name(format!(".resolvent-{}.part", std::process::id()));
        File::create(&draft).and_then(|_| fs::remove_file(&draft)).map_err(failed)?;
        Ok(Self { path, draft, is_behind: false, due: Instant::now() })
    }

    pub(super) fn is_due(&self) -> bool {
        self.is_behind && Instant::now() >= self.due
    }

    pub(super) fn replace(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let start = Instant::now();
        let written = File::create(&self.draft).and_then(|file| {
            if let Ok(earlier) = fs::metadata(&self.path) {
                file.set_permissions(earlier.permissions())?;
            }
            let mut out = BufWriter::new(file);
            write(&mut out)?;
            out.flush()?;
            out.get_ref().sync_data()?;
            fs::rename(&self.draft, &self.path)
        });
        (self.is_behind, self.due) = (false, Instant::now() + REST_FACTOR * start.elapsed());
        written.map_err(|error| {
            let _ = fs::remove_file(&self.draft);
            Failure::File(self.path.clone(), error)
        })
    }
}

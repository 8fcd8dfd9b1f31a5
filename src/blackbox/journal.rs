//! A file of evaluations, so that an interrupted run loses no call.
//!
//! Format 1 is a line `resolvent-journal 1`, a line of JSON that says what was run, and then one
//! line for each evaluation: the point, the objective and the constraints' values.

use std::collections::HashMap;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::protocol::{read_point, read_response, write_point, write_response};
use super::response::Response;
use crate::files;

const MAGIC: &str = "resolvent-journal";
const VERSION: &str = "1";
/// Each line is written at once, which outlives the process. It is forced to disk this often.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// Why a [`Journal`] cannot be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the journal {}: {cause}", .path.display())]
#[non_exhaustive]
pub struct JournalError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub cause: String,
}

/// A black box's responses, in a file that outlives the run. A [`BlackBox`](crate::BlackBox) recalls from it, and appends to it.
#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only a program's answers can slip"))]
pub struct Journal {
    path: PathBuf,
    file: File,
    /// Its length when this run began.
    old_length: u64,
    /// How many constraints the responses have had.
    constraints: Option<usize>,
    responses: HashMap<Vec<bool>, Response>,
    synced: Instant,
}

impl Journal {
    /// Opens or creates the file, and locks it. `command` says what computes the responses. A journal of another
    /// command or size is refused, and left as it was.
    pub fn open(
        path: impl AsRef<Path>,
        variables: usize,
        command: &[String],
    ) -> Result<Self, JournalError> {
        let path = path.as_ref();
        Self::load(path, variables, command)
            .map_err(|cause| JournalError { path: path.to_owned(), cause })
    }

    fn load(path: &Path, variables: usize, command: &[String]) -> Result<Self, String> {
        let failed = |error: io::Error| format!("cannot use it: {error}");
        if files::is_stream(path) {
            return Err("it is not a regular file of its own".to_owned());
        }
        let mut file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(failed)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err("another run is using it".to_owned());
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let subject = json!({ "variables": variables, "command": command });
        let heading = format!("{MAGIC} {VERSION}\n{subject}\n");
        let mut responses = HashMap::new();
        if heading.as_bytes().starts_with(&bytes) {
            file.write_all(&heading.as_bytes()[bytes.len()..]).map_err(failed)?;
        } else {
            // A last line without its end was torn, and its last number may be cut short.
            let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
            responses = read(&String::from_utf8_lossy(&bytes[..whole]), variables, &subject)?;
            file.set_len(whole as u64)
                .and_then(|()| file.seek(SeekFrom::End(0)))
                .map_err(failed)?;
        }
        let old_length = file.stream_position().map_err(failed)?;
        let constraints = responses.values().next().map(|response| response.constraints.len());
        Ok(Self {
            path: path.to_owned(),
            file,
            old_length,
            constraints,
            responses,
            synced: Instant::now(),
        })
    }

    /// The number of points that it had when it was opened.
    pub fn len(&self) -> usize {
        self.responses.len()
    }

    /// Whether it had none.
    pub fn is_empty(&self) -> bool {
        self.responses.is_empty()
    }

    /// The response that an earlier run had at a point.
    pub fn get(&self, point: &[bool]) -> Option<&Response> {
        self.responses.get(point)
    }

    /// Writes a response. One with another number of constraints than those before is left out: the
    /// search refuses it, and it must not come back on a rerun.
    pub fn append(&mut self, point: &[bool], response: &Response) -> io::Result<()> {
        if *self.constraints.get_or_insert(response.constraints.len()) != response.constraints.len()
        {
            return Ok(());
        }
        let line = format!("{} {}\n", write_point(point), write_response(response));
        self.file.write_all(line.as_bytes())?;
        if self.synced.elapsed() > SYNC_INTERVAL {
            self.file.sync_data()?;
            self.synced = Instant::now();
        }
        Ok(())
    }

    /// Moves this run's lines, if any, to a new file: they cost calls, but cannot be trusted.
    #[cfg(feature = "cli")]
    pub(crate) fn set_new_entries_aside(mut self) -> io::Result<Option<PathBuf>> {
        let mut lines = Vec::new();
        self.file.seek(SeekFrom::Start(self.old_length))?;
        self.file.read_to_end(&mut lines)?;
        if lines.is_empty() {
            return Ok(None);
        }
        let (aside, mut file) = files::create_unused(|number| {
            let mut path = self.path.clone();
            path.as_mut_os_string().push(format!(".unsure-{number}"));
            path
        })?;
        file.write_all(&lines)?;
        self.file.set_len(self.old_length)?;
        Ok(Some(aside))
    }
}

fn read(
    text: &str,
    variables: usize,
    subject: &Value,
) -> Result<HashMap<Vec<bool>, Response>, String> {
    let mut lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    match lines.next().and_then(|line| line.strip_prefix(MAGIC)).map(str::trim) {
        Some(VERSION) => {}
        Some(other) => {
            return Err(format!(
                "it has format {other:?}, and this version reads format {VERSION}"
            ));
        }
        None => {
            return Err(format!(
                "it is some other file: a journal starts with `{MAGIC} {VERSION}`"
            ));
        }
    }
    let found: Value =
        serde_json::from_str(lines.next().unwrap_or_default()).map_err(|_| "line 2 is damaged")?;
    for (key, what) in [("variables", "number of variables"), ("command", "command")] {
        if found[key] != subject[key] {
            return Err(format!(
                "it was made for another {what}: {}, not {}",
                found[key], subject[key]
            ));
        }
    }
    let mut constraints = None;
    let entry = |(line, number): (&str, usize)| {
        let (point, values) = line.split_once([' ', '\t']).unwrap_or_default();
        let entry = read_point(point, variables).zip(read_response(values).ok());
        let entry = entry.filter(|(_, response)| {
            *constraints.get_or_insert(response.constraints.len()) == response.constraints.len()
        });
        entry.ok_or(format!("line {number} is damaged; delete that line to keep the others"))
    };
    lines.zip(3..).filter(|(line, _)| !line.is_empty()).map(entry).collect()
}

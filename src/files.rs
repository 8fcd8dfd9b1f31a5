//! What a path stands for, so that no file is overwritten under another name, and no stream is
//! replaced.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// Linux gives up after as many.
const MAX_LINKS: usize = 40;

/// The path, and then where each symbolic link leads. The last need not exist.
fn chain_of_links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let in_real_folder = |path: PathBuf| {
        let folder = path.parent().map(|folder| Path::new(".").join(folder).canonicalize());
        let ends_in_slash = path.to_string_lossy().ends_with(std::path::is_separator);
        match (folder, path.file_name()) {
            (Some(Ok(folder)), Some(name)) if !ends_in_slash => folder.join(name),
            _ => path,
        }
    };
    let follow =
        move |link: &PathBuf| Some(in_real_folder(link.parent()?.join(fs::read_link(link).ok()?)));
    std::iter::successors(Some(in_real_folder(path.to_owned())), follow).take(MAX_LINKS)
}

/// The file that writing to `path` would change or create.
pub(crate) fn destination(path: &Path) -> PathBuf {
    chain_of_links(path).last().expect("the chain starts with the path")
}

/// Whether both name one plain file, be it one that does not exist yet.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    match first.exists() {
        true => first.is_file() && platform::are_one(first, second),
        false => destination(first) == destination(second),
    }
}

/// Whether it is a pipe, a device, or a file that the shell has opened for us.
pub(crate) fn is_stream(path: &Path) -> bool {
    let is_descriptor = |step: PathBuf| {
        step.parent().is_some_and(|folder| folder.ends_with("fd"))
            && (step.starts_with("/dev/fd") || step.starts_with("/proc"))
    };
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
        || chain_of_links(path).any(is_descriptor)
        || platform::own_stream(path).is_some()
}

/// Opens a stream to write after what it holds, and empties or creates any other file.
pub(crate) fn open_for_writing(path: &Path) -> io::Result<File> {
    match platform::own_stream(path) {
        // Opened anew, it would have a position of its own, and the two would overwrite each other.
        Some(stream) => Ok(stream),
        None if is_stream(path) => OpenOptions::new().append(true).open(path),
        None => File::create(path),
    }
}

/// Where the linear problem goes that the proof at `path` speaks of.
pub(crate) fn translation_beside(path: &Path) -> PathBuf {
    let mut translation = path.to_owned();
    translation.as_mut_os_string().push(".linear.opb");
    translation
}

/// Creates the first of `name(1)`, `name(2)` and so on that does not exist.
#[cfg(feature = "cli")]
pub(crate) fn create_unused(name: impl Fn(u64) -> PathBuf) -> io::Result<(PathBuf, File)> {
    let mut attempt = 1;
    loop {
        match File::create_new(name(attempt)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            result => return Ok((name(attempt), result?)),
        }
    }
}

#[cfg(unix)]
mod platform {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    use std::path::Path;

    fn identity(metadata: io::Result<Metadata>) -> Option<(u64, u64)> {
        metadata.ok().map(|found| (found.dev(), found.ino()))
    }

    pub(super) fn are_one(first: &Path, second: &Path) -> bool {
        identity(first.metadata()).is_some_and(|one| Some(one) == identity(second.metadata()))
    }

    /// Standard output or standard error, if `path` is where it goes.
    pub(super) fn own_stream(path: &Path) -> Option<File> {
        let wanted = identity(path.metadata())?;
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()]
            .into_iter()
            .flatten()
            .map(File::from)
            .find(|stream| identity(stream.metadata()) == Some(wanted))
    }
}

#[cfg(not(unix))]
mod platform {
    use std::path::Path;

    pub(super) fn are_one(first: &Path, second: &Path) -> bool {
        second.is_file() && same_file::is_same_file(first, second).unwrap_or(false)
    }

    pub(super) fn own_stream(_: &Path) -> Option<std::fs::File> {
        None
    }
}

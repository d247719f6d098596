//! What a path stands for: `~`, wildcards, links, pipes, and the inputs of a run.

mod inputs;
pub(super) mod pipes;

use std::io;
use std::path::{Path, PathBuf};

pub use self::inputs::{Inputs, same_file};
pub use self::pipes::{KeptPipes, is_pipe};
use crate::{Error, Result, interrupt};

/// The name of standard input or standard output.
const STANDARD_STREAM: &str = "-";

/// The most symbolic links that may follow each other, as on Linux.
const MAX_LINKS: usize = 40;

/// Where a path leads.
#[derive(Debug, PartialEq)]
pub(super) enum Destination {
    /// A name that is no symbolic link. Nothing need have it yet.
    Name(PathBuf),
    /// A file that this process has open, as for `/dev/stdout`.
    Descriptor(i32),
}

/// Follows the symbolic links at the end of `path`, also to a file that does not exist.
pub(super) fn follow(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(descriptor) = descriptor(&path) {
            return Ok(Destination::Descriptor(descriptor));
        }
        match path.read_link() {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(Destination::Name(path)),
        }
    }
    Err(path.metadata().err().unwrap_or_else(|| io::Error::other("too many symbolic links")))
}

/// The number in `/dev/fd/3`, however that folder is spelt.
fn descriptor(path: &Path) -> Option<i32> {
    let number = path.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
    let folder = folder_of(path).canonicalize().ok()?;
    (folder == Path::new("/dev/fd").canonicalize().ok()?).then_some(number)
}

/// The folder that holds `path`.
pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// The file that reading from `path` means.
pub(super) fn for_reading(path: &Path) -> PathBuf {
    if path.as_os_str() == STANDARD_STREAM { "/dev/stdin".into() } else { expand_home(path) }
}

/// The file that writing to `path` means.
pub(super) fn for_writing(path: &Path) -> PathBuf {
    if path.as_os_str() == STANDARD_STREAM { "/dev/stdout".into() } else { expand_home(path) }
}

/// `path` with a leading `~` replaced by the home folder.
pub(super) fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

/// The files that `path` stands for: itself if it exists, else the matches of its wildcards, with
/// `dump.20` before `dump.100`.
pub(super) fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    let path = expand_home(path);
    let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']) && !path.exists());
    let Some(Ok(matches)) = pattern.map(glob::glob) else { return Ok(vec![path]) };
    let files = matches.flatten().filter(|file| !file.is_dir());
    let files = files.map(|file| interrupt::check().map(|()| file));
    let mut files = files.collect::<Result<Vec<_>>>()?;
    if files.is_empty() {
        return Err(Error::io(&path)(io::Error::new(io::ErrorKind::NotFound, "no file matches")));
    }
    files.sort_by_cached_key(|file| natural_order(file.as_os_str().as_encoded_bytes()));
    Ok(files)
}

/// A key under which runs of digits compare as numbers.
fn natural_order(name: &[u8]) -> Vec<(usize, Vec<u8>)> {
    let runs = name.chunk_by(|left, right| left.is_ascii_digit() == right.is_ascii_digit());
    runs.map(|run| match run[0].is_ascii_digit() {
        true => {
            let digits: Vec<u8> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
            (digits.len(), digits)
        }
        false => (usize::MAX, run.to_vec()),
    })
    .collect()
}

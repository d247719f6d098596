//! `~` and wildcards.

use std::io;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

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
    let mut files: Vec<PathBuf> = matches.flatten().filter(|file| !file.is_dir()).collect();
    if files.is_empty() {
        return Err(Error::io(&path)(io::Error::new(io::ErrorKind::NotFound, "no file matches")));
    }
    files.sort_by_cached_key(|file| natural_order(file.as_os_str().as_encoded_bytes()));
    Ok(files)
}

/// A key under which runs of digits compare as numbers.
fn natural_order(name: &[u8]) -> Vec<(usize, Vec<u8>)> {
    let runs = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| match run[0].is_ascii_digit() {
        true => {
            let digits: Vec<u8> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
            (digits.len(), digits)
        }
        false => (usize::MAX, run.to_vec()),
    })
    .collect()
}

//! The name of one frame's file.

use std::path::{Path, PathBuf};

use crate::{Error, Result};

const COMPRESSED: [&str; 4] = [".gz", ".bz2", ".xz", ".zst"];

/// `name` with the timestep for each `*`, or else before the extension. A name without an extension
/// gets `extension`: `edges` gives `edges.0.edg`.
pub fn stamped(name: &Path, timestep: i64, extension: &str) -> Result<PathBuf> {
    let text = name.to_str().filter(|text| !text.ends_with(std::path::is_separator));
    let Some(text) = text.filter(|_| name.file_name().is_some()) else {
        return Err(Error::settings(format!("{:?} is not a name for a file", name.display())));
    };
    let packing = COMPRESSED.into_iter().find(|end| text.ends_with(end)).unwrap_or_default();
    let plain = &text[..text.len() - packing.len()];
    let (stem, extension) = match Path::new(plain).extension().and_then(|ending| ending.to_str()) {
        Some(ending) if ending.starts_with(char::is_alphabetic) && !ending.contains('*') => (
            plain.strip_suffix(ending).and_then(|rest| rest.strip_suffix('.')).unwrap_or(plain),
            ending,
        ),
        _ => (plain, extension),
    };
    let stem = match stem.contains('*') {
        true => stem.replace('*', &timestep.to_string()),
        false => format!("{stem}.{timestep}"),
    };
    Ok(format!("{stem}.{extension}{packing}").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timestep_goes_for_each_star_or_before_the_extension() {
        for (name, expected) in [
            ("edges", "edges.7.edg"),
            ("out.d/edges", "out.d/edges.7.edg"),
            ("edges.txt", "edges.7.txt"),
            ("run-0.5", "run-0.5.7.edg"),
            ("edges.edg.gz", "edges.7.edg.gz"),
            ("step*/e*.edg", "step7/e7.edg"),
            ("edges.*", "edges.7.edg"),
        ] {
            assert_eq!(stamped(Path::new(name), 7, "edg").unwrap(), Path::new(expected));
        }
        for name in ["", "folder/", ".."] {
            assert!(stamped(Path::new(name), 7, "edg").is_err());
        }
    }
}

//! Outputs that would replace an input, or each other.

use std::path::{Path, PathBuf};

use super::inputs::Input;
use super::store::Store;
use crate::io::paths::same_file;
use crate::{Error, Result};

/// Fails if `output` is an input. Only the `opened` inputs know the files of their replicas.
pub(super) fn spare_inputs(output: &Path, store: &Store, opened: &[Input]) -> Result<()> {
    store.inputs.check(output)?;
    if output.is_file() && opened.iter().any(|input| input.reads(output)) {
        let output = output.display();
        return Err(Error::settings(format!("{output} is an input, and would be overwritten")));
    }
    Ok(())
}

/// Whether writing to one path replaces what was written to the other. A device takes both.
fn collide(first: &Path, second: &Path) -> bool {
    same_file(first, second) && (first.is_file() || !first.exists())
}

/// Fails if a data file or a file of one of the `trajectories` is an input, or if a trajectory
/// shares a file with another output. Data sets may share theirs.
pub(super) fn check(trajectories: &[Vec<PathBuf>], store: &Store, opened: &[Input]) -> Result<()> {
    store.files.unwritten().try_for_each(|path| spare_inputs(path, store, opened))?;
    let is_input = |path: &&PathBuf| spare_inputs(path, store, opened).is_err();
    if let Some(path) = trajectories.iter().flatten().find(is_input) {
        let path = path.display();
        return Err(Error::settings(format!("{path} would replace an input")));
    }
    for (place, paths) in trajectories.iter().enumerate() {
        // A file of one frame is named after its trajectory, which comes last. So where two
        // trajectories share files, the name of one is among the files of the other.
        let others = trajectories.iter().enumerate().filter(|(other, _)| *other != place);
        let names = others.filter_map(|(_, paths)| paths.last()).map(PathBuf::as_path);
        let mut rivals = names.chain(store.files.paths());
        if let Some(path) = rivals.find(|rival| paths.iter().any(|path| collide(path, rival))) {
            let path = path.display();
            return Err(Error::settings(format!("{path} is an output already")));
        }
    }
    Ok(())
}

/// What writes a file.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Writer {
    Trajout,
    /// `out` or `create`, which write all that they have been given each time.
    DataFile,
    /// `writedata` with these sets.
    Writedata(Vec<String>),
}

/// The files that a pipeline has written, each with its last writer.
#[derive(Debug, Default)]
pub(super) struct Written(Vec<(PathBuf, Writer)>);

impl Written {
    /// Notes a file that is about to be written, and warns if that loses an earlier output.
    pub fn note(&mut self, path: &Path, writer: Writer, store: &mut Store) {
        let spelt_alike = self.0.iter().position(|(known, _)| known == path);
        match spelt_alike.or_else(|| self.0.iter().position(|(known, _)| same_file(known, path))) {
            None => self.0.push((path.to_owned(), writer)),
            Some(place) => {
                if (writer == Writer::Trajout || writer != self.0[place].1) && path.is_file() {
                    let path = path.display();
                    store.warn(format!("{path} is written twice, so its first content is lost"));
                }
                self.0[place].1 = writer;
            }
        }
    }
}

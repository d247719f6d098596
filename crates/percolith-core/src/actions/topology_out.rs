//! Where topologies go: `parmwrite`, and the keywords `parmout` and `outprefix`.

use std::path::{Path, PathBuf};

use super::args::{Args, unpacked};
use super::store::Store;
use crate::io::cpptraj::{TopologyFormat, write_topology};
use crate::model::Frame;
use crate::{Error, Result};

/// Writes the topology of `frame`. As in cpptraj, an unknown extension stands for Amber's format.
pub(super) fn write(
    path: &Path,
    named: Option<TopologyFormat>,
    frame: &Frame,
    store: &mut Store,
) -> Result<()> {
    store.inputs.check(path)?;
    let name = path.to_string_lossy().to_lowercase();
    let format = named.unwrap_or(match unpacked(&name).rsplit_once('.') {
        Some((_, "psf")) => TopologyFormat::Psf,
        Some((_, "mol2")) => TopologyFormat::Mol2,
        _ => TopologyFormat::Amber,
    });
    write_topology(path, format, frame)?.into_iter().for_each(|warning| store.warn(warning));
    Ok(())
}

/// The files to which an action writes the topology that it has made.
#[derive(Debug, Default)]
pub(super) struct TopologyOut {
    path: Option<PathBuf>,
    /// What comes before the name of the topology's own file.
    prefix: Option<PathBuf>,
    /// The files so far, each with its number of atoms.
    written: Vec<(PathBuf, usize)>,
}

impl TopologyOut {
    pub fn parse(args: &mut Args, store: &mut Store) -> Result<Self> {
        let (path, prefix) = (args.path("parmout")?, args.path("outprefix")?);
        // The members of an ensemble share one topology.
        if store.member.unwrap_or(0) > 0 {
            return Ok(Self::default());
        }
        store.promised_topologies.extend(path.clone());
        Ok(Self { path, prefix, written: vec![] })
    }

    pub fn write(&mut self, frame: &Frame, store: &mut Store) -> Result<()> {
        let prefixed = self.prefix.as_ref().map(|prefix| {
            let needs = || Error::settings("outprefix needs a parm command; use parmout");
            let name =
                frame.origin().and_then(|origin| origin.path.file_name()).ok_or_else(needs)?;
            let mut path = prefix.as_os_str().to_owned();
            path.extend([".".as_ref(), name]);
            Ok::<_, Error>(PathBuf::from(path))
        });
        for path in self.path.clone().into_iter().chain(prefixed.transpose()?) {
            match self.written.iter().find(|(known, _)| *known == path) {
                None => {
                    write(&path, None, frame, store)?;
                    self.written.push((path, frame.len()));
                }
                Some(&(_, atoms)) if atoms == frame.len() => {}
                Some(_) => store.warn(format!("{} holds only the first topology", path.display())),
            }
        }
        Ok(())
    }
}

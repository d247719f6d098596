//! The formats, and which of them a file has.

use std::path::Path;

use super::decode::Compression;
use super::formats::{
    amber, charmm_card, cif, con, cpptraj, dcd, dl_poly, gromacs, gsd, lammps, mol2, pdb, psf,
    tinker, vasp, xyz,
};
use super::{Format, foreign, packages};
use crate::error::{choose, suggestion};
use crate::{Error, Result};

/// Every format. When the content has to decide, the first that recognises it wins.
pub static FORMATS: &[&Format] = &[
    &con::FORMAT,
    &lammps::data::FORMAT,
    &lammps::dump::FORMAT,
    &cif::crystal::FORMAT,
    &cif::macromolecule::FORMAT,
    &vasp::poscar::FORMAT,
    &vasp::xdatcar::FORMAT,
    &dl_poly::config::FORMAT,
    &dl_poly::history::FORMAT,
    &xyz::FORMAT,
    &tinker::FORMAT,
    &gromacs::gro::FORMAT,
    &gromacs::xtc::FORMAT,
    &gromacs::trr::FORMAT,
    &gromacs::tpr::FORMAT,
    &dcd::FORMAT,
    &gsd::FORMAT,
    &psf::FORMAT,
    &mol2::FORMAT,
    &pdb::FORMAT,
    &amber::netcdf::TRAJECTORY,
    &amber::netcdf::RESTART,
    &amber::trajectory::FORMAT,
    &amber::restart::FORMAT,
    &amber::topology::FORMAT,
    &amber::binpos::FORMAT,
    &charmm_card::FORMAT,
    &cpptraj::rows::FORMAT,
    &packages::ASE,
    &packages::H5MD,
    &packages::NETCDF4,
    &packages::MDANALYSIS,
];

/// The format with this name or extension, in any letter case.
pub(super) fn named(name: &str) -> Result<&'static Format> {
    let name = name.trim_start_matches('.').to_lowercase();
    if let Some(format) = packages::qualified(&name) {
        return Ok(format);
    }
    // It is no trajectory, and so in no list.
    if name == lammps::bonds::FORMAT.name {
        return Ok(&lammps::bonds::FORMAT);
    }
    // It serves the skins for readcon alone, so no list of formats shows it.
    if name == con::verbatim::FORMAT.name {
        return Ok(&con::verbatim::FORMAT);
    }
    let names: Vec<_> = FORMATS.iter().map(|&format| (format.name, format)).collect();
    choose("format", &name, &names).or_else(|error| with_extension(&name).next().ok_or(error))
}

/// The format of a file that is to be read. `head` is the start of its content.
pub(super) fn detect(path: Option<&Path>, head: &[u8]) -> Result<&'static Format> {
    if let Some(kind) = foreign::by_content(head) {
        return kind.hand_over(path, "is");
    }
    let extension = path.map(extension).unwrap_or_default();
    let recognizing = |format: &&Format| (format.recognizes)(head);
    // A magic number is surer than any name: Amber calls its NetCDF restarts `.rst`, too.
    let by_magic = FORMATS.iter().copied().filter(|format| !format.text).find(recognizing);
    let by_content = || by_magic.or_else(|| FORMATS.iter().copied().find(recognizing));
    // A file that nothing recognises is damaged, and the format of its extension says best how.
    let likely = || with_extension(&extension);
    let found = likely().find(recognizing).or_else(by_content).or_else(|| likely().next());
    if found.is_none()
        && let Some(kind) = foreign::by_extension(&extension)
    {
        return kind.hand_over(path, "seems to be");
    }
    found.or_else(|| packages::claiming(path?)).ok_or_else(|| {
        Error::format(format!(
            "neither the extension nor the content shows the format; with format= (--format), \
             name it as one of {}{}",
            list(|_| true),
            packages::advice()
        ))
    })
}

/// The format of a file that is to be written.
pub(super) fn for_output(path: &Path) -> Result<&'static Format> {
    let extension = extension(path);
    with_extension(&extension).next().ok_or_else(|| {
        let hint = suggestion(&extension, FORMATS.iter().flat_map(|format| format.extensions));
        Error::settings(format!(
            "{}: the extension{hint} does not show the format; name it as one of {}",
            path.display(),
            written()
        ))
    })
}

fn with_extension(extension: &str) -> impl Iterator<Item = &'static Format> {
    FORMATS.iter().copied().filter(move |format| format.extensions.contains(&extension))
}

/// The extension before any compression suffix and any counter (`rem.crd.001`), in lower case.
/// Programs whose files have fixed names have those for it, as in `POSCAR` and `CONTCAR_relaxed.old`.
fn extension(path: &Path) -> String {
    let plain = Compression::of_name(path).map_or(path.into(), |_| path.with_extension(""));
    let is_counter =
        |suffix: &std::ffi::OsStr| suffix.as_encoded_bytes().iter().all(u8::is_ascii_digit);
    let plain =
        if plain.extension().is_some_and(is_counter) { plain.with_extension("") } else { plain };
    let extension = plain.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = plain.file_name().unwrap_or_default().to_string_lossy();
    let is_fixed_name = |word: &&str| {
        let is_marked = word.len() > 5 && (*word == name || *word == word.to_uppercase());
        is_marked && with_extension(&word.to_lowercase()).next().is_some()
    };
    let fixed_name =
        name.split(|character: char| !character.is_ascii_alphabetic()).find(is_fixed_name);
    match fixed_name.filter(|_| with_extension(&extension).next().is_none()) {
        Some(word) => word.to_lowercase(),
        None => extension,
    }
}

/// The names of the formats that can be written, for a message.
pub(super) fn written() -> String {
    list(|format| format.create.is_some())
}

fn list(wanted: impl Fn(&Format) -> bool) -> String {
    let names = FORMATS.iter().filter(|format| wanted(format)).map(|format| format.name);
    names.collect::<Vec<_>>().join(", ")
}

//! The format in which a script writes frames.

use std::path::Path;

use crate::actions::args::{Args, unpacked};
use crate::actions::store::Store;
use crate::error::suggestion;
use crate::io::FORMATS;
use crate::{Error, Result};

const AMBER: &str = "amber-trajectory";

/// cpptraj's keyword for each format, and the format's name.
const KEYWORDS: [(&str, &str); 18] = [
    ("netcdf", "amber-netcdf"),
    ("cdf", "amber-netcdf"),
    ("crd", AMBER),
    ("restart", "amber-restart"),
    ("restrt", "amber-restart"),
    ("rest", "amber-restart"),
    ("ncrestart", "amber-netcdf-restart"),
    ("restartnc", "amber-netcdf-restart"),
    ("pdb", "pdb"),
    ("mol2", "mol2"),
    ("dcd", "dcd"),
    ("charmm", "dcd"),
    ("cor", "charmm-card"),
    ("binpos", "binpos"),
    ("gro", "gro"),
    ("xtc", "xtc"),
    ("trr", "trr"),
    ("xyz", "xyz"),
];

/// The extensions of formats that only cpptraj writes.
const CPPTRAJ_ONLY: [&str; 2] = ["sqm", "gmxdump"];

/// The name of the format that a keyword gives, else of the one of the extension. As in cpptraj,
/// `.crd`, no extension and an unknown one stand for an Amber trajectory.
pub fn choose(path: &Path, args: &mut Args, store: &mut Store) -> Result<&'static str> {
    let (named, keyword) = (args.value("as")?, args.choice(&KEYWORDS)?);
    args.refuse_unsupported()?;
    let named = named.as_deref().or(keyword);
    let file = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let counter = |part: &&str| part.parse::<u64>().is_ok();
    let extension = unpacked(&file).split('.').skip(1).filter(|part| !counter(part)).last();
    let wanted = named.or(extension).filter(|&name| name != "crd").unwrap_or(AMBER);
    let fitting = || {
        FORMATS.iter().filter(|format| format.name == wanted || format.extensions.contains(&wanted))
    };
    if let Some(format) = fitting().find(|format| format.create.is_some()) {
        return Ok(format.name);
    }
    let writable = FORMATS.iter().filter(|format| format.create.is_some());
    let (hint, path) =
        (suggestion(wanted, writable.flat_map(|format| format.extensions)), path.display());
    if named.is_some() || fitting().next().is_some() || CPPTRAJ_ONLY.contains(&wanted) {
        let message = format!("{path}: {wanted:?} is no format for writing frames{hint}");
        return Err(Error::settings(message));
    }
    store.warn(format!(
        "{path}: the extension {wanted:?}{hint} names no format, so this is an Amber ASCII \
         trajectory; the keyword crd says so"
    ));
    Ok(AMBER)
}

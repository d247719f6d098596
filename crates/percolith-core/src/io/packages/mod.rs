//! Files that other packages read.
//!
//! The core knows the commonest of them by their first bytes, and nothing more. A program that has
//! such packages, as Python has, lends them with [`install`]. Their files then open wherever others
//! do.

mod exchange;

use std::path::Path;
use std::sync::OnceLock;

pub use self::exchange::{adopt, for_mdanalysis, for_pymatgen, with_cell};
use super::text::{Cursor, parse_int};
use super::{Context, Extent, Format, Input, Listed, Reader};
use crate::model::Frame;
use crate::{Error, Result};

/// Other packages' readers.
pub trait Packages: Send + Sync {
    /// The name of the format, among those of this module, whose package takes a file for its own.
    fn claim(&self, path: &Path) -> Option<String>;

    /// Opens a file with the package of that `format`.
    fn open(&self, format: &str, path: &Path, context: Context<'_>) -> Result<Box<dyn Frames>>;
}

/// The frames of a file that a package has opened.
pub trait Frames: std::fmt::Debug + Send + Sync {
    /// The atoms of each frame.
    fn atom_counts(&self) -> &[usize];

    /// False for a topology, whose one frame has every atom at zero.
    fn has_positions(&self) -> bool;

    /// Reads a frame. Any thread may call this.
    fn read(&self, frame: usize) -> Result<Frame>;
}

static PACKAGES: OnceLock<&dyn Packages> = OnceLock::new();

/// Lends the core other packages' readers, for the rest of the process. Only the first call counts.
pub fn install(packages: &'static dyn Packages) {
    PACKAGES.get_or_init(|| packages);
}

pub(super) static ASE: Format = Format {
    name: "ase",
    title: "ASE",
    extensions: &["traj"],
    text: false,
    recognizes: |head| {
        head.starts_with(b"- of Ulm") || head.starts_with(b"AFFormat") || is_dftb_geometry(head)
    },
    open: |_, context| open(&ASE, "ase", context),
    create: None,
};

pub(super) static MDANALYSIS: Format = Format {
    name: "mdanalysis",
    title: "MDAnalysis",
    extensions: &[],
    text: false,
    recognizes: |_| false,
    open: |_, context| open(&MDANALYSIS, "MDAnalysis", context),
    create: None,
};

pub(super) static NETCDF4: Format = Format {
    name: "netcdf4",
    title: "NetCDF-4",
    extensions: &["nc", "ncdf", "netcdf", "ncrst", "nc4"],
    text: false,
    recognizes: |head| head.starts_with(HDF5),
    open: |_, context| open(&NETCDF4, "netCDF4", context),
    create: None,
};

pub(super) static H5MD: Format = Format {
    name: "h5md",
    title: "H5MD",
    extensions: &["h5md"],
    text: false,
    recognizes: |head| head.starts_with(HDF5) && !has_marks_of_netcdf(head),
    open: |_, context| open(&H5MD, "MDAnalysis and h5py", context),
    create: None,
};

/// Whether this is a `.gen` file of DFTB+, which would else pass for XYZ: it has a count and a
/// letter, a line of species, and rows of two integers and three coordinates.
fn is_dftb_geometry(head: &[u8]) -> bool {
    let mut text = Cursor::new(head);
    let mut words = || text.line().map_or(vec![], |line| line.words().take(6).collect());
    let (first, _species, row) = (words(), words(), words());
    let are_integers = |words: &[&[u8]]| words.iter().all(|word| parse_int(word).is_some());
    matches!(first[..], [count, [kind]] if are_integers(&[count]) && b"CSFHcsfh".contains(kind))
        && row.len() == 5
        && are_integers(&row[..2])
}

const HDF5: &[u8] = b"\x89HDF\r\n\x1a\n";

fn has_marks_of_netcdf(head: &[u8]) -> bool {
    let marks = ["_NCProperties", "_Netcdf4", "netCDF dimension"];
    marks.iter().any(|mark| memchr::memmem::find(head, mark.as_bytes()).is_some())
}

/// The format of a name such as `ase:vasp-out`, which goes on with the package's own name for one.
pub(super) fn qualified(name: &str) -> Option<&'static Format> {
    let (package, _) = name.split_once(':')?;
    [&ASE, &MDANALYSIS].into_iter().find(|format| format.name == package)
}

/// The format whose package takes this file for its own.
pub(super) fn claiming(path: &Path) -> Option<&'static Format> {
    let name = PACKAGES.get()?.claim(path)?;
    [&ASE, &MDANALYSIS].into_iter().find(|format| format.name == name)
}

/// What to add to the refusal of a file whose format is unknown.
pub(super) fn advice() -> &'static str {
    match PACKAGES.get() {
        Some(_) => "; the formats of ASE and MDAnalysis open where those are installed",
        None => "",
    }
}

fn open(format: &Format, needed: &str, context: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    let Some((packages, path)) = PACKAGES.get().zip(context.path) else {
        return Err(Error::format(format!(
            "{} files are read from disk by Percolith's Python package, with {needed} installed; \
             percolith convert can turn this one into another format",
            format.title
        )));
    };
    let frames = packages.open(format.name, path, context)?;
    let listed = frames.atom_counts().iter().map(|&atoms| Listed { atoms, ..Listed::default() });
    Ok(Some(Box::new(Lent { listed: listed.collect(), frames })))
}

/// The package reads the file itself, so no frame has any bytes here.
#[derive(Debug)]
struct Lent {
    frames: Box<dyn Frames>,
    listed: Vec<Listed>,
}

impl Reader for Lent {
    fn has_positions(&self) -> bool {
        self.frames.has_positions()
    }

    fn listed_frames(&self) -> Option<&[Listed]> {
        Some(&self.listed)
    }

    fn measure(&self, _: Input<'_>, frame: usize) -> Result<Option<Extent>> {
        Ok(self.listed.get(frame).map(Listed::extent))
    }

    fn parse(&self, _: &[u8], frame: usize) -> Result<Frame> {
        self.frames.read(frame)
    }
}

//! What a file format has to provide.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Data, Listed};
use crate::Result;
use crate::model::{Frame, Units};

/// How to open a trajectory. In JSON any field may be left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OpenOptions {
    /// The name of the format; by default the extension decides, else the content.
    pub format: Option<String>,
    /// A file that gives the atoms their names, residues and bonds.
    pub topology: Option<PathBuf>,
    /// New names for symbols.
    pub type_map: BTreeMap<String, String>,
    /// Whether a last frame that is cut off is an error.
    pub strict: bool,
    /// The atom style of a LAMMPS data file.
    pub atom_style: Option<String>,
    /// Whether to look for more frames behind a damaged one. It keeps its place, and reading it fails.
    pub skip_bad_frames: bool,
    /// The most bytes that a compressed file may unpack to.
    pub max_unpacked: Option<u64>,
    /// The units of a file that does not state them: a unit style of LAMMPS, or `ase`.
    pub units: Option<String>,
    /// The order of a CON file's angles: `alpha-beta-gamma` or `gamma-beta-alpha`.
    pub con_angles: Option<String>,
    /// Which member to read of a file that holds a whole ensemble, counted from 0.
    #[serde(skip)]
    pub member: Option<usize>,
    /// The bonds of each frame: LAMMPS's `dump local` or `fix reaxff/bonds`. Wildcards work.
    pub bonds: Option<PathBuf>,
    /// The columns of a `dump local` that hold the two atoms, by name or by number from 1.
    pub bond_columns: Option<[String; 2]>,
    /// The lowest order of a bond of `fix reaxff/bonds` that counts.
    pub min_bond_order: Option<f64>,
    /// CP2K's table of cells; by default the one beside a `-pos-1.xyz`.
    pub cell_file: Option<PathBuf>,
    /// The space group of a CIF, in place of the symmetry that it states.
    pub space_group: Option<String>,
}

/// How to write a trajectory. In JSON any field may be left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WriteOptions {
    /// The name of the format; by default the extension decides.
    pub format: Option<String>,
    /// The number of decimals; by default as many as read back to the same bits.
    pub precision: Option<usize>,
    /// The unit style of a LAMMPS file; by default that of the source, else `metal`.
    pub lammps_units: Option<String>,
    /// The order of a CON file's angles: `alpha-beta-gamma` or `gamma-beta-alpha`.
    pub con_angles: Option<String>,
    /// `none`, `gzip`, `bzip2`, `xz` or `zstd`; by default the file's name decides.
    pub compression: Option<String>,
}

/// What a format knows while it opens a file.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    /// The caller's options.
    pub options: &'a OpenOptions,
    /// The frame of the topology file, if there is one.
    pub topology: Option<&'a Frame>,
    /// The file, if it can be opened again.
    pub path: Option<&'a Path>,
}

/// The bytes of a file from some place on, as far as they have been unpacked.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The bytes. Text is never UTF-16, and its lines end in LF or CRLF.
    pub bytes: &'a [u8],
    /// Whether they reach the end of the file.
    pub complete: bool,
}

/// The size of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// Its bytes.
    pub len: usize,
    /// Its atoms; `None` for a record that is no frame and is passed over.
    pub atoms: Option<usize>,
}

/// Finds and parses the frames of one file.
///
/// Errors carry the offset into the given bytes ([`Error::at`](crate::Error::at)); the file, the
/// frame and the line are added for them. `frame` counts the frames of the file from 0.
pub trait Reader: std::fmt::Debug + Send + Sync {
    /// The number of bytes before the first frame.
    fn header_len(&self) -> usize {
        0
    }

    /// False for a topology, whose one frame has every atom at zero.
    fn has_positions(&self) -> bool {
        true
    }

    /// The number of frames, if the header states it reliably. A file with fewer is cut off.
    fn stated_frames(&self) -> Option<usize> {
        None
    }

    /// Where each frame lies, if the file has a table of contents. Nothing is measured then.
    fn listed_frames(&self) -> Option<&[Listed]> {
        None
    }

    /// Takes note of the text behind the last frame, before any frame is asked for.
    fn read_epilogue(&mut self, _bytes: &[u8]) {}

    /// The size of the frame that `input` starts with, found without parsing its atoms; `None` if
    /// `input` ends before the frame does.
    fn measure(&self, input: Input<'_>, frame: usize) -> Result<Option<Extent>>;

    /// The step number of the frame in the bytes that [`Reader::measure`] assigned to it, if it
    /// can be had without parsing the atoms.
    fn timestep(&self, _bytes: &[u8]) -> Option<i64> {
        None
    }

    /// The frame in the bytes that [`Reader::measure`] assigned to it.
    fn parse(&self, bytes: &[u8], frame: usize) -> Result<Frame>;
}

/// Turns the frames of one file into bytes.
pub trait Writer: Send {
    /// What the format holds beside positions and a periodic cell.
    fn holds(&self) -> &'static [Data];

    /// The units that [`Writer::write`] needs this frame in. It gets a quantity as it is if the
    /// unit has no size, and else converted, or not at all if its own unit is unknown.
    fn units(&self, _frame: &Frame) -> Units {
        Units::AMBER
    }

    /// Appends one frame to `out`.
    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()>;

    /// Appends what follows the last frame.
    fn end(&mut self, _out: &mut Vec<u8>) {}

    /// An offset, and the bytes that belong there now that the frames so far are written. A writer
    /// always gives some or never.
    fn revision(&self) -> Option<(u64, Vec<u8>)> {
        None
    }
}

/// Reads the header of a file; `None` if the input ends before the header does.
pub type Open = fn(Input<'_>, Context<'_>) -> Result<Option<Box<dyn Reader>>>;

/// Starts a file.
pub type Create = fn(&WriteOptions) -> Box<dyn Writer>;

/// One line of the registry.
#[derive(Debug)]
pub struct Format {
    /// The value of `format=`.
    pub name: &'static str,
    /// What people call it.
    pub title: &'static str,
    /// In lower case, without the dot. Where formats share one, the content decides.
    pub extensions: &'static [&'static str],
    /// Whether its files are text.
    pub text: bool,
    /// Whether a file that starts with these bytes looks like one of this format.
    pub recognizes: fn(&[u8]) -> bool,
    /// Its reader.
    pub open: Open,
    /// Its writer, if it has one.
    pub create: Option<Create>,
}

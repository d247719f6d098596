//! The built-in actions, one file each. A `new` takes the arguments and makes the data sets.

pub(super) mod align;
pub(super) mod angles;
pub(super) mod atomicfluct;
pub(super) mod autoimage;
pub(super) mod average;
pub(super) mod cell;
pub(super) mod center;
pub(super) mod closest;
pub(super) mod createcrd;
pub(super) mod diffusion;
pub(super) mod dipole;
pub(super) mod distance;
pub(super) mod drms;
pub(super) mod grid;
pub(super) mod hbond;
pub(super) mod image;
pub(super) mod matrix;
pub(super) mod mindist;
pub(super) mod multidihedral;
pub(super) mod nativecontacts;
pub(super) mod outtraj;
pub(super) mod percolate;
mod perres;
mod pieces;
pub(super) mod radgyr;
pub(super) mod radial;
mod reference;
pub(super) mod rms;
pub(super) mod rotate;
pub(super) mod runavg;
pub(super) mod scale;
pub(super) mod strip;
pub(super) mod translate;
pub(super) mod unwrap;
pub(super) mod vector;
pub(super) mod volume;
mod voxels;
pub(super) mod watershell;

use self::prelude::{Args, DataSet, Format, Halt, Kind};
use crate::model::vector::add;
use crate::model::{Cell, Frame, Periodicity, Topology, Vec3};
use crate::{Error, Result};

/// The frame's own images, or none.
fn space(frame: &Frame, imaged: bool) -> Result<Periodicity> {
    if imaged {
        Periodicity::of(frame)
    } else {
        Ok(Periodicity::open().for_source(&frame.provenance))
    }
}

/// The point that cpptraj calls the centre of the box: half the length of each cell vector along x,
/// y and z. In a skewed cell it is not the middle of the parallelepiped.
fn middle(cell: &Cell) -> Vec3 {
    add(cell.origin, cell.lengths().map(|length| length / 2.0))
}

fn translate(frame: &mut Frame, shift: Vec3) {
    frame.positions.iter_mut().for_each(|position| *position = add(*position, shift));
}

/// Whether each atom is in a residue that is named as water is.
pub(super) fn water(topology: &Topology) -> Vec<bool> {
    const NAMES: [&str; 9] = ["WAT", "HOH", "SOL", "TIP3", "TIP4", "TIP5", "T3P", "T4P", "SPC"];
    let flags = topology.residues.iter().flat_map(|residue| {
        std::iter::repeat_n(NAMES.contains(&residue.name.as_str()), residue.atoms.len())
    });
    flags.collect()
}

/// The charge of each atom. Without charges the action is skipped.
fn charges(topology: &Topology) -> Result<&[f64], Halt> {
    topology.charges.as_deref().ok_or_else(|| Halt::Skip("it has no charges".into()))
}

/// The positions of some atoms.
fn points(frame: &Frame, atoms: &[u32]) -> Vec<Vec3> {
    atoms.iter().map(|&atom| frame.positions[atom as usize]).collect()
}

/// An empty series with a whole number for each frame.
fn counts(name: &str) -> DataSet {
    DataSet::per_frame(name, Kind::Plain).format(Format::whole(12))
}

/// The number after `resoffset`.
fn residue_offset(args: &mut Args) -> Result<Option<usize>> {
    let offset = args.number::<i64>("resoffset")?.map(usize::try_from).transpose();
    offset.map_err(|_| Error::settings("resoffset must not be below 0"))
}

/// The atoms that have each owner, for owners that are numbered from 0.
pub(super) fn members(owners: &[u32]) -> Vec<Vec<u32>> {
    let mut members = vec![vec![]; owners.iter().max().map_or(0, |&last| last as usize + 1)];
    (0..).zip(owners).for_each(|(atom, &owner)| members[owner as usize].push(atom));
    members
}

/// What one row of a result stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    Atom,
    Residue,
    Mask,
}

impl Unit {
    const KEYWORDS: [(&str, Self); 3] =
        [("byatom", Self::Atom), ("byres", Self::Residue), ("bymask", Self::Mask)];

    /// The rows that the ascending `atoms` form: the number of each, from 1, and its places there.
    fn rows(self, atoms: &[u32], topology: &Topology) -> Vec<(f64, std::ops::Range<usize>)> {
        let number = |atom: u32| match self {
            Self::Atom => atom as usize + 1,
            Self::Residue => topology.residue_of(atom) + 1,
            Self::Mask => 1,
        };
        let row = |end: &mut usize, run: &[u32]| {
            let start = std::mem::replace(end, *end + run.len());
            Some((number(run[0]) as f64, start..*end))
        };
        atoms.chunk_by(|&a, &b| number(a) == number(b)).scan(0, row).collect()
    }
}

/// What every action's file uses.
mod prelude {
    pub(super) use super::{counts, points};
    pub(super) use crate::actions::action::{Action, Halt, Step, each};
    pub(super) use crate::actions::args::Args;
    pub(super) use crate::actions::data::{Axis, DataSet, Format, Kind, Out, SetId, Values};
    pub(super) use crate::actions::store::Store;
    pub(super) use crate::measure::Group;
    pub(super) use crate::model::vector::{add, norm, scale, sub};
    pub(super) use crate::model::{Frame, Topology, Vec3};
    pub(super) use crate::select::Mask;
    pub(super) use crate::{Error, Result};
}

//! What a frame has and a format cannot hold.

use indexmap::IndexSet;

use super::cells;
use super::chemistry::{self, Chemistry};
use crate::model::Frame;

/// A kind of data that only some formats hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    /// The type of each atom.
    Symbols,
    /// Atom names and residues.
    Residues,
    /// Bonds.
    Bonds,
    /// Charges.
    Charges,
    /// Masses.
    Masses,
    /// Ids other than each atom's place.
    Ids,
    /// Velocities.
    Velocities,
    /// Forces.
    Forces,
    /// The axes along which atoms are fixed.
    Fixed,
    /// A cell that repeats along some axes only.
    OpenAxes,
    /// A cell in any orientation.
    Orientation,
    /// Not even a periodic cell, which all other formats hold.
    NoCell,
    /// The attribute of this name.
    Attribute(&'static str),
    /// Any attribute.
    Attributes,
    /// The metadata under this key.
    Key(&'static str),
    /// Any metadata.
    Metadata,
}

/// Metadata that is about a file, not about the system in it.
const INCIDENTAL: [&str; 11] = [
    "comment",
    "con_header",
    "con_spec_minor",
    "con_spec_version",
    "lammps_units",
    "lattice_vectors",
    "pbc",
    "sections",
    "title",
    "units",
    "validate",
];

/// Collects what is left out of a file.
#[derive(Default)]
pub(super) struct Losses {
    left_out: IndexSet<String>,
    turned: bool,
}

impl Losses {
    pub fn note(&mut self, frame: &Frame, held: &[Data]) {
        let has = |name: &str| frame.attributes.contains_key(name);
        let counted = |ids: &[i64]| {
            [0, 1].iter().any(|&k| ids.iter().zip(k..).all(|(left, right)| *left == right))
        };
        let bonds = frame.listed_bonds();
        let fixed = frame.fixed.as_deref().unwrap_or_default().as_flattened();
        let kinds = [
            (Data::Symbols, "symbols", frame.symbols.names().iter().any(|name| name != "X")),
            (Data::Residues, "atom names and residues", has("atom_name") || has("mol_type")),
            (Data::Bonds, "bonds", bonds.as_ref().is_some_and(|bonds| !bonds.is_empty())),
            (Data::Charges, "charges", Chemistry::charges_of(frame).is_some()),
            (Data::Masses, "masses", frame.masses.is_some()),
            (Data::Ids, "atom ids", frame.atom_ids.as_ref().is_some_and(|ids| !counted(ids))),
            (Data::Velocities, "velocities", frame.velocities.is_some()),
            (Data::Forces, "forces", frame.forces.is_some()),
            (Data::Fixed, "fixed atoms", fixed.contains(&true)),
            (Data::OpenAxes, "open boundaries", frame.cell.is_some() && frame.pbc() != [true; 3]),
        ];
        // What a script's topology file holds is not lost.
        let described = [Data::Symbols, Data::Residues, Data::Bonds, Data::Charges, Data::Masses];
        let is_kept = |kind: &Data| {
            held.contains(kind) || frame.origin().is_some() && described.contains(kind)
        };
        let lost = kinds.into_iter().filter(|(kind, _, present)| *present && !is_kept(kind));
        self.left_out.extend(lost.map(|(_, name, _)| name.to_owned()));

        for name in frame.attributes.keys().filter(|name| !chemistry::is_derived(name)) {
            let holds = |kind: &Data| matches!(kind, Data::Attribute(held) if held == name);
            if !held.contains(&Data::Attributes) && !held.iter().any(holds) {
                self.left_out.insert(format!("the column {name:?}"));
            }
        }
        let counts = |key: &&String| {
            !INCIDENTAL.contains(&key.as_str()) && (*key != "bonds" || bonds.is_none())
        };
        for key in frame.metadata.keys().filter(counts) {
            let holds = |kind: &Data| matches!(kind, Data::Key(held) if held == key);
            if !held.contains(&Data::Metadata) && !held.iter().any(holds) {
                self.left_out.insert(format!("the metadata {key:?}"));
            }
        }
        if held.contains(&Data::NoCell) {
            self.left_out.extend(frame.cell.map(|_| "the cell".into()));
            return;
        }
        self.turned |= !held.contains(&Data::Orientation)
            && cells::periodic(frame).is_some_and(|cell| !cells::is_upright(&cell.lattice));
    }

    pub fn warnings(&self, title: &str) -> Vec<String> {
        let names: Vec<&str> = self.left_out.iter().map(String::as_str).collect();
        let left_out = format!("left out, since {title} cannot hold them: {}", names.join(", "));
        let turned =
            format!("{title} has one orientation for cells, so the system was turned to it");
        let all = [(!names.is_empty(), left_out), (self.turned, turned)];
        all.into_iter().filter(|(applies, _)| *applies).map(|(_, warning)| warning).collect()
    }
}

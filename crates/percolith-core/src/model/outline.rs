//! The topology of a frame whose file has only columns.

use std::sync::Arc;

use super::{Column, Frame, Labels, Residue, Topology, identify};

fn text<'a>(frame: &'a Frame, name: &str) -> Option<&'a Labels> {
    match &**frame.attributes.get(name)? {
        Column::Text(labels) => Some(labels),
        _ => None,
    }
}

fn integers<'a>(frame: &'a Frame, name: &str) -> Option<&'a [i64]> {
    match &**frame.attributes.get(name)? {
        Column::Int { values, width: 1 } => Some(values),
        _ => None,
    }
}

/// Each run of atoms with the same number, name and chain; one for all if they have no numbers.
fn residues(frame: &Frame) -> Vec<Residue> {
    let numbers = Topology::molecule_ids(frame);
    let [names, chains] = ["mol_type", "chain"].map(|name| text(frame, name));
    let key = |atom: usize| {
        let [name, chain] = [names, chains].map(|labels| labels.map(|all| all.codes()[atom]));
        numbers.map(|numbers| (numbers[atom], name, chain))
    };
    let mut residues: Vec<Residue> = Vec::new();
    for atom in 0..frame.len() {
        match residues.last_mut() {
            Some(only) if numbers.is_none() => {
                only.atoms.end = frame.len() as u32;
                break;
            }
            Some(last) if key(atom - 1) == key(atom) => last.atoms.end += 1,
            _ => residues.push(Residue {
                name: names.map_or("MOL", |names| names.get(atom)).to_owned(),
                number: numbers.map_or(1, |numbers| numbers[atom]),
                chain: chains.map_or("", |chains| chains.get(atom)).to_owned(),
                insertion: None,
                atoms: atom as u32..atom as u32 + 1,
            }),
        }
    }
    residues
}

fn atomic_numbers(frame: &Frame, residues: &[Residue]) -> Vec<u8> {
    let masses = frame.masses.as_deref().map(Vec::as_slice);
    if text(frame, "atom_name") == Some(&frame.symbols) {
        let named = identify::from_residues(&frame.symbols, residues, &frame.positions);
        return identify::settle(named.into_iter(), masses);
    }
    let suggestions = identify::from_symbols(&frame.symbols);
    let suggested = frame.symbols.codes().iter().map(|&code| suggestions[code as usize]);
    let mut numbers = identify::settle(suggested.clone(), masses);
    // A symbol is its element, also with the mass of an isotope or of a united atom.
    let is_stated: Vec<bool> =
        frame.symbols.names().iter().map(|name| super::elements::spelt(name).is_some()).collect();
    for (atom, (suggestion, &code)) in suggested.zip(frame.symbols.codes()).enumerate() {
        if is_stated[code as usize] {
            numbers[atom] = identify::as_stated(suggestion.element, masses.map(|all| all[atom]));
        }
    }
    numbers
}

impl Topology {
    /// The frame's own topology, else one made from its columns. No bonds are guessed.
    ///
    /// Without a column of names the names are the symbols. Each run of equal molecule ids is a
    /// residue. Without those, all atoms form one residue.
    pub fn outline(frame: &Frame) -> Arc<Self> {
        let bonds = || frame.listed_bonds().map(Vec::from);
        if let Some(topology) = &frame.topology {
            return match topology.bonds.is_none().then(bonds).flatten() {
                None => Arc::clone(topology),
                bonds => Arc::new(Self { bonds, ..Self::clone(topology) }),
            };
        }
        let column = |names: &[&str]| names.iter().find_map(|name| frame.attributes.get(*name));
        let types = match column(&["atom_type", "type"]).map(Arc::as_ref) {
            Some(Column::Text(types)) => types.clone(),
            Some(Column::Int { values, width: 1 }) => values.iter().map(i64::to_string).collect(),
            _ => Labels::clone(&frame.symbols),
        };
        let charges = match column(&["q", "charge", "charges"]).map(Arc::as_ref) {
            Some(Column::Float { values, width: 1 }) => Some(values.clone()),
            _ => None,
        };
        let residues = residues(frame);
        Arc::new(Self {
            names: Self::names_in(frame).clone(),
            types: Some(types),
            atomic_numbers: atomic_numbers(frame, &residues),
            masses: frame.masses.as_deref().cloned(),
            charges,
            residues,
            bonds: bonds(),
            ..Self::default()
        })
    }

    /// The atom names of [`Topology::outline`].
    pub(crate) fn names_in(frame: &Frame) -> &Labels {
        let in_topology = frame.topology.as_ref().map(|topology| &topology.names);
        in_topology.or(text(frame, "atom_name")).unwrap_or(&frame.symbols)
    }

    /// Whether the source of a frame names its atoms and puts them into residues.
    pub(crate) fn has_residues(frame: &Frame) -> bool {
        let first = frame.topology.as_ref().and_then(|topology| topology.residues.first());
        frame.attributes.contains_key("atom_name")
            || first.is_some_and(|first| !super::residues::is_placeholder(&first.name))
    }

    /// The column of a frame that numbers its molecules or its residues.
    pub(crate) fn molecule_ids(frame: &Frame) -> Option<&[i64]> {
        integers(frame, "mol_id").or_else(|| Some(Self::stated_molecule_ids(frame)?.ids))
    }

    /// The molecule ids of a frame, unless its column numbers residues, as `mol_id` does beside atom
    /// names. In LAMMPS's files, and in ASE's copy `mol-id` of their column, 0 stands for no molecule.
    pub(crate) fn stated_molecule_ids(frame: &Frame) -> Option<MoleculeIds<'_>> {
        let is_lammps = frame.provenance.has_lammps_molecule_ids;
        let columns =
            [("mol_id", is_lammps), ("mol", is_lammps), ("mol-id", true), ("molecule", false)];
        let mut columns = columns.into_iter().skip(usize::from(Self::has_residues(frame)));
        columns.find_map(|(name, zero_is_none)| {
            Some(MoleculeIds { ids: integers(frame, name)?, zero_is_none })
        })
    }
}

/// A column that says which molecule each atom is in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MoleculeIds<'a> {
    pub ids: &'a [i64],
    pub zero_is_none: bool,
}

impl MoleculeIds<'_> {
    /// Whether an atom is in no molecule, and so stands alone.
    pub fn is_alone(&self, atom: usize) -> bool {
        self.zero_is_none && self.ids[atom] == 0
    }
}

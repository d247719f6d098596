//! The topology in a TPR file: each type of molecule once, and how many of each follow in turn.

use std::borrow::Cow;

use super::interactions::Interactions;
use super::stream::Stream;
use super::version;
use crate::Error;
use crate::io::binary::Stop;
use crate::io::chemistry::{ResidueKey, Roster, distinct_bonds};
use crate::io::text::decode;

/// The longest name, and the most bonds for each atom of a system. Both are repeated for each
/// molecule, so without a limit a small file could ask for any amount of memory.
const LONGEST_NAME: usize = 255;
const MOST_BONDS: usize = 64;

/// The ways in which GROMACS groups atoms: by thermostat, for output, and so on.
const GROUPINGS: usize = 10;

#[derive(Default)]
struct Atom<'a> {
    name: Cow<'a, str>,
    force_field_type: Cow<'a, str>,
    mass: f64,
    charge: f64,
    /// 0 if the force field states none.
    atomic_number: u8,
    /// The place of its residue in the molecule.
    residue: usize,
}

struct Residue<'a> {
    name: Cow<'a, str>,
    number: i64,
    insertion: Option<char>,
}

struct MoleculeType<'a> {
    atoms: Vec<Atom<'a>>,
    residues: Vec<Residue<'a>>,
    bonds: Vec<[u32; 2]>,
}

/// Consecutive molecules of one type.
struct Block {
    molecule_type: usize,
    molecules: usize,
}

pub struct System<'a> {
    pub title: &'a [u8],
    molecule_types: Vec<MoleculeType<'a>>,
    blocks: Vec<Block>,
    /// The bonds of `[ intermolecular_interactions ]`.
    crosslinks: Vec<[u32; 2]>,
}

/// A name, which is stored as its place among the file's `texts`.
fn name<'a>(stream: &mut Stream<'_>, texts: &[&'a [u8]]) -> Result<Cow<'a, str>, Stop> {
    let (place, text) = (stream.position(), texts[stream.index(texts.len(), "names")?]);
    if text.len() > LONGEST_NAME {
        let message = format!("a name has {} bytes, and the limit is {LONGEST_NAME}", text.len());
        return Err(Error::at(place, message).into());
    }
    Ok(decode(text))
}

impl Atom<'_> {
    /// All but its names. A perturbed atom is taken in its state A.
    fn read(stream: &mut Stream<'_>, residues: usize) -> Result<Self, Stop> {
        let (mass, charge) = (stream.number()?, stream.number()?);
        // Mass and charge in state B, the type in both states, and the kind of particle.
        stream.skip(1, 2 * stream.real + 2 * stream.stored_size(2) + 4)?;
        let residue = stream.index(residues, "residues")?;
        let atomic_number = u8::try_from(stream.data.i32()?).ok().filter(|&number| number <= 118);
        let atomic_number = atomic_number.unwrap_or(0);
        Ok(Self { mass, charge, atomic_number, residue, ..Self::default() })
    }
}

impl<'a> MoleculeType<'a> {
    fn read(
        stream: &mut Stream<'_>,
        texts: &[&'a [u8]],
        interactions: &Interactions,
    ) -> Result<Self, Stop> {
        stream.index(texts.len(), "names")?;
        let (atoms, residues) = (stream.count("the atoms")?, stream.count("the residues")?);
        let atoms = (0..atoms).map(|_| Atom::read(stream, residues));
        let mut atoms = atoms.collect::<Result<Vec<_>, _>>()?;
        for atom in &mut atoms {
            atom.name = name(stream, texts)?;
        }
        for atom in &mut atoms {
            atom.force_field_type = name(stream, texts)?;
        }
        // The types in state B.
        stream.skip(atoms.len(), 4)?;
        let residues = (0..residues).map(|_| {
            let (name, number) = (name(stream, texts)?, stream.data.i32()?.into());
            let insertion = Some(stream.byte()?).filter(u8::is_ascii_graphic).map(char::from);
            Ok(Residue { name, number, insertion })
        });
        let residues = residues.collect::<Result<_, Stop>>()?;
        let bonds = interactions.bonds(stream, atoms.len())?;

        let charge_groups = stream.count("the charge groups")?;
        stream.skip(charge_groups + 1, 4)?;
        let (lists, excluded) = (stream.count("the exclusions")?, stream.count("the exclusions")?);
        stream.skip(lists + 1 + excluded, 4)?;
        Ok(Self { atoms, residues, bonds })
    }
}

impl<'a> System<'a> {
    /// Reads the topology of a file whose header counts `atoms` atoms.
    pub fn read(stream: &mut Stream<'a>, atoms: usize) -> Result<Self, Stop> {
        let texts = stream.list("the names", Stream::text)?;
        let title = texts[stream.index(texts.len(), "names")?];
        let interactions = Interactions::read(stream)?;
        let molecule_types = stream.list("the types of molecule", |stream| {
            MoleculeType::read(stream, &texts, &interactions)
        })?;
        let place = stream.position();
        let mut blocks = stream.list("the blocks of molecules", |stream| {
            let molecule_type = stream.index(molecule_types.len(), "types of molecule")?;
            let (molecules, _atoms) = (stream.count("the molecules")?, stream.data.i32()?);
            for _state in ["A", "B"] {
                stream.skip_list(3 * stream.real, "the restrained positions")?;
            }
            Ok(Block { molecule_type, molecules })
        })?;
        blocks.retain(|block| !molecule_types[block.molecule_type].atoms.is_empty());
        let mut system = Self { title, molecule_types, blocks, crosslinks: vec![] };
        system.check_size([atoms, stream.count("the atoms")?], place)?;
        if stream.version >= version::INTERMOLECULAR_BONDS && stream.byte()? != 0 {
            system.crosslinks = interactions.bonds(stream, atoms)?;
        }
        skip_tables(stream)?;
        Ok(system)
    }

    /// The sum of `count` over all molecules.
    fn total(&self, count: impl Fn(&MoleculeType<'_>) -> usize) -> usize {
        let of_block = |block: &Block| {
            block.molecules.saturating_mul(count(&self.molecule_types[block.molecule_type]))
        };
        self.blocks.iter().map(of_block).fold(0, usize::saturating_add)
    }

    fn check_size(&self, stated_atoms: [usize; 2], place: usize) -> Result<(), Error> {
        let atoms = self.total(|molecule| molecule.atoms.len());
        let bonds = self.total(|molecule| molecule.bonds.len());
        let stored_bonds = self.molecule_types.iter().map(|molecule| molecule.bonds.len()).sum();
        let message = match stated_atoms.into_iter().find(|&stated| stated != atoms) {
            Some(stated) => {
                format!("the molecules have {atoms} atoms, but the file counts {stated}")
            }
            None if bonds > (MOST_BONDS * atoms).max(stored_bonds) => {
                format!("{atoms} atoms have {bonds} bonds, and the limit is {MOST_BONDS} for each")
            }
            None => return Ok(()),
        };
        Err(Error::at(place, message))
    }

    /// Every atom of every molecule. Residues have the numbers that GROMACS prints: a chain keeps
    /// its own, and molecules of one residue are counted on from the highest of those.
    pub fn roster(&self) -> Roster {
        let chains = self.molecule_types.iter().filter(|molecule| molecule.residues.len() > 1);
        let numbers = chains.flat_map(|chain| &chain.residues).map(|residue| residue.number);
        let mut counted = numbers.fold(0, i64::max);
        let molecules = self.blocks.iter().flat_map(|block| {
            std::iter::repeat_n(&self.molecule_types[block.molecule_type], block.molecules)
        });
        let (mut roster, mut bonds, mut molecule_numbers) = (Roster::default(), vec![], vec![]);
        for (molecule, molecule_number) in molecules.zip(1..) {
            let first = roster.names.len() as u32;
            let is_single = molecule.residues.len() == 1;
            counted += i64::from(is_single);
            let mut last_residue = None;
            for atom in &molecule.atoms {
                let Residue { name, number, insertion } = &molecule.residues[atom.residue];
                let number = if is_single { counted } else { *number };
                let key = ResidueKey { name, number, chain: "", insertion: *insertion };
                let is_fresh = last_residue.replace(atom.residue) != Some(atom.residue);
                roster.push(&atom.name, key, is_fresh);
                roster.types.push(&atom.force_field_type);
                roster.elements.push(atom.atomic_number);
                roster.masses.push(atom.mass);
                roster.charges.push(atom.charge);
                molecule_numbers.push(molecule_number);
            }
            bonds.extend(molecule.bonds.iter().map(|bond| bond.map(|atom| first + atom)));
        }
        bonds.extend(&self.crosslinks);
        if !self.crosslinks.is_empty() {
            bonds = distinct_bonds(bonds);
        }
        Roster { bonds: Some(bonds), molecule_numbers: Some(molecule_numbers), ..roster }
    }
}

/// Passes what ends the topology: atom types, correction maps and groups of atoms.
fn skip_tables(stream: &mut Stream<'_>) -> Result<(), Stop> {
    if stream.version < version::NO_ATOM_TYPES {
        let radii = if stream.version < version::NO_IMPLICIT_SOLVENT { 5 } else { 0 };
        stream.skip_list(4 + radii * stream.real, "the atom types")?;
    }
    let (maps, side) = (stream.count("the correction maps")?, stream.count("their points")?);
    stream.skip(maps.saturating_mul(side).saturating_mul(side), 4 * stream.real)?;
    for _ in 0..GROUPINGS {
        stream.skip_list(4, "the groups")?;
    }
    stream.skip_list(4, "the names of groups")?;
    for _ in 0..GROUPINGS {
        stream.skip_list(stream.stored_size(1), "the atoms in groups")?;
    }
    if stream.version >= version::EXCLUSION_GROUP {
        let atoms = stream.data.count(8, "the excluded atoms")?;
        stream.skip(atoms, 4)?;
    }
    Ok(())
}

//! The bonds of a frame: those that its file lists, and those that covalent radii suggest.

use std::borrow::Cow;
use std::sync::Arc;

use super::grouping::{Grouping, Part, PartKind, parts};
use crate::model::vector::sub;
use crate::model::{Frame, MoleculeIds, Periodicity, Shift, Topology, elements};
use crate::neighbors::NeighborList;
use crate::{Error, Result, memory, warning};

/// How much longer than the sum of its two radii a bond may be, in Å.
const SLACK: f64 = 0.4;

/// The most bonds that a carbon, nitrogen or oxygen has to others of these and to hydrogens.
const MOST_ORGANIC_BONDS: u32 = 4;

/// Whether an atomic number is that of hydrogen, carbon, nitrogen or oxygen.
pub(super) fn is_organic(number: u8) -> bool {
    matches!(number, 1 | 6..=8)
}

/// A bond from the first atom to an image of the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bond {
    /// The two atoms. They are the same for a bond to an atom's own image.
    pub atoms: [u32; 2],
    /// The image of the second.
    pub shift: Shift,
}

impl Bond {
    /// The bond to the nearest image.
    pub fn shortest(atoms: [u32; 2], frame: &Frame, space: &Periodicity) -> Self {
        let apart = sub(frame.positions[atoms[1] as usize], frame.positions[atoms[0] as usize]);
        Self { atoms, shift: space.shift_of(sub(space.minimum_image(apart), apart)) }
    }
}

/// The bonds of `frame`: its file's, and guessed ones where the file does not list them all.
pub fn bonds(frame: &Frame, space: &Periodicity) -> Result<Vec<Bond>> {
    let _claim = memory::claim_atoms(frame.len());
    let topology = Topology::outline(frame);
    let guesser = Guesser { frame, space, topology: &topology };
    match Grouping::of(frame, &topology) {
        Grouping::Defined(_) | Grouping::Bonds(_) => Ok(guesser.listed().collect()),
        Grouping::Ids(ids) => guesser.within_ids(ids, |_| true),
        Grouping::Residues => guesser.among_parts(&parts(&topology)),
        Grouping::Atoms => guesser.guess(|_| true, |_, _| true),
    }
}

/// The bonds that covalent radii suggest, whatever the file says of bonds and molecules.
pub fn covalent_bonds(frame: &Frame, space: &Periodicity) -> Result<Vec<Bond>> {
    let topology = Topology::outline(frame);
    let lacks_radius = |&number: &u8| elements::covalent_radius(number).is_none();
    if let Some(atom) = topology.atomic_numbers.iter().position(lacks_radius) {
        let message = format!(
            "the type {} is no element with a covalent radius, so it gets no bonds; type_map names \
             the elements",
            frame.symbols.get(atom)
        );
        if topology.atomic_numbers.iter().all(lacks_radius) {
            return Err(Error::settings(message));
        }
        warning::warn(message);
    }
    Guesser { frame, space, topology: &topology }.guess(|_| true, |_, _| true)
}

impl Topology {
    /// The topology of `frame`, with all its [`bonds`] as pairs of different atoms.
    pub fn of(frame: &Frame) -> Result<Arc<Self>> {
        let mut topology = Self::outline(frame);
        if !matches!(Grouping::of(frame, &topology), Grouping::Defined(_) | Grouping::Bonds(_)) {
            let bonds = bonds(frame, &Periodicity::of(frame)?)?.into_iter();
            let mut pairs: Vec<_> =
                bonds.map(|bond| bond.atoms).filter(|[first, second]| first != second).collect();
            pairs.dedup();
            let topology = Arc::make_mut(&mut topology);
            (topology.bonds, topology.lists_some_bonds) = (Some(pairs), false);
        }
        Ok(topology)
    }

    /// The connected set of each atom under [`Topology::bonds`], numbered from 0 by lowest atom.
    #[deprecated = "`select::molecules` also knows of molecule ids, residues and virtual sites"]
    pub fn molecules(&self) -> Vec<u32> {
        crate::sets::pieces(self.len(), self.bonds.as_slice()).0
    }

    /// Whether the bonds and molecules of `frame`, whose outline this is, hold for other frames too.
    /// They do unless they hang on its own molecule ids, or on nothing but where its atoms are.
    pub fn has_lasting_bonds(frame: &Frame, outline: &Self) -> bool {
        match Grouping::of(frame, outline) {
            Grouping::Defined(_) | Grouping::Bonds(_) => true,
            Grouping::Residues => (2..outline.len()).contains(&outline.residues.len()),
            Grouping::Ids(_) | Grouping::Atoms => false,
        }
    }
}

impl Frame {
    /// The bonds for a file whose list is taken to be full: the listed ones, and if those are only
    /// some, the guessed ones too. `None` if the source says nothing of bonds.
    pub fn bonds_to_write(&self) -> Option<Cow<'_, [[u32; 2]]>> {
        let lists_some = self.topology.as_ref().is_some_and(|topology| topology.lists_some_bonds);
        let completed = lists_some.then(|| Topology::of(self).ok()?.bonds.clone()).flatten();
        completed.map(Cow::Owned).or_else(|| self.listed_bonds())
    }
}

/// Finds bonds from positions.
pub(super) struct Guesser<'a> {
    pub frame: &'a Frame,
    pub space: &'a Periodicity,
    pub topology: &'a Topology,
}

impl Guesser<'_> {
    /// The bonds of the file, each to the nearest image.
    pub fn listed(&self) -> impl Iterator<Item = Bond> {
        let pairs = self.topology.bonds.iter().flatten();
        pairs.map(|&atoms| Bond::shortest(atoms, self.frame, self.space))
    }

    /// The bonds inside the molecules of those atoms that are `wanted`.
    pub fn within_ids(
        &self,
        molecules: MoleculeIds<'_>,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Result<Vec<Bond>> {
        self.guess(
            |atom| !molecules.is_alone(atom) && wanted(atom),
            |first, second| molecules.ids[first] == molecules.ids[second],
        )
    }

    /// The listed bonds, and those of the parts that have none listed.
    pub fn among_parts(&self, parts: &[Part]) -> Result<Vec<Bond>> {
        let places = parts.iter().enumerate();
        let part_of: Vec<usize> =
            places.flat_map(|(place, part)| part.atoms.clone().map(move |_| place)).collect();
        let kind = |atom: usize| parts[part_of[atom]].kind;
        // An alkali or alkaline earth metal is an ion, also in a residue with its partner.
        let is_ion = |atom: usize| {
            kind(atom) == PartKind::Whole
                && matches!(
                    self.topology.atomic_numbers[atom],
                    3 | 11 | 12 | 19 | 20 | 37 | 38 | 55 | 56
                )
        };
        let may_bond = |first: usize, second: usize| {
            (kind(first), kind(second)) != (PartKind::Listed, PartKind::Listed)
                && (part_of[first] == part_of[second] || !is_ion(first) && !is_ion(second))
        };
        let mut bonds = self.guess(|atom| kind(atom) != PartKind::Ion, may_bond)?;
        if self.topology.bonds.is_some() {
            bonds.extend(self.listed());
            bonds.sort_unstable();
            bonds.dedup();
        }
        Ok(bonds)
    }

    /// Whether some carbon, nitrogen or oxygen has more `bonds` than it can, as the beads of a melt
    /// do that were only labelled with an element.
    pub fn is_overbonded(&self, bonds: &[Bond]) -> bool {
        let is_organic = |&atom: &u32| is_organic(self.topology.atomic_numbers[atom as usize]);
        let mut counts = vec![0; self.frame.len()];
        for bond in bonds.iter().filter(|bond| bond.atoms.iter().all(is_organic)) {
            bond.atoms.iter().for_each(|&atom| counts[atom as usize] += 1);
        }
        counts.iter().any(|&count| count > MOST_ORGANIC_BONDS)
    }

    /// The bonds that the positions suggest among the `wanted` atoms, sorted. A hydrogen keeps one:
    /// to the nearest heavy atom, else to the nearest hydrogen.
    pub fn guess(
        &self,
        wanted: impl Fn(usize) -> bool + Sync,
        may_bond: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<Bond>> {
        let numbers = &self.topology.atomic_numbers;
        let radius =
            |atom: usize| elements::covalent_radius(numbers[atom]).filter(|_| wanted(atom));
        let Some(largest) = (0..numbers.len()).filter_map(radius).reduce(f64::max) else {
            return Ok(vec![]);
        };
        let (positions, reach) = (&self.frame.positions, 2.0 * largest + SLACK);
        let near =
            NeighborList::within(positions, self.space, reach, |atom| radius(atom).is_some())?;

        let is_hydrogen = |&atom: &u32| numbers[atom as usize] == 1;
        let (mut bonds, mut with_hydrogen) = (Vec::new(), Vec::new());
        for ((i, j, shift), &length) in near.iter().zip(&near.distances) {
            let (bond, [one, other]) = (Bond { atoms: [i, j], shift }, [i as usize, j as usize]);
            let radii = radius(one).zip(radius(other));
            if radii.is_some_and(|(first, second)| length <= first + second + SLACK)
                && may_bond(one, other)
            {
                match bond.atoms.iter().filter(|atom| is_hydrogen(atom)).count() {
                    0 => bonds.push(bond),
                    _ if one == other => {}
                    // The bits of positive numbers are in the order of the numbers.
                    hydrogens => with_hydrogen.push((hydrogens, length.to_bits(), bond)),
                }
            }
        }
        with_hydrogen.sort_unstable();
        let mut is_taken = vec![false; numbers.len()];
        for (.., bond) in with_hydrogen {
            if bond.atoms.iter().all(|&atom| !is_taken[atom as usize]) {
                bond.atoms.iter().for_each(|atom| is_taken[*atom as usize] = is_hydrogen(atom));
                bonds.push(bond);
            }
        }
        bonds.sort_unstable();
        Ok(bonds)
    }
}

//! Warnings for the files whose molecules may be others than the definition gives.

use super::bonds::{Guesser, is_organic};
use crate::model::vector::{norm, sub};
use crate::model::{Frame, MoleculeIds, Periodicity, Residue, Topology, residues};
use crate::sets::{UnionFind, pieces};
use crate::{Result, warning};

/// The longest bond between two beads, in Å.
const BEAD_BOND: f64 = 5.5;

/// The longest bond in a small rigid molecule, in Å. Molecules come no nearer than that.
const RIGID_BOND: f64 = 1.5;

/// Radii cannot join residues of beads, or the lone α carbons of a protein. They may be a chain if
/// they have the names of one, or if most of those that follow each other touch.
pub fn warn_of_cut_chains(&Guesser { frame, space, topology }: &Guesser<'_>, sets: &mut UnionFind) {
    let is_coarse = |residue: &Residue| {
        let mut numbers = residue.atoms.clone().map(|atom| topology.atomic_numbers[atom as usize]);
        numbers.all(|number| number == 0) && !residues::is_bead_water(&residue.name)
            || residue.atoms.len() == 1
                && residues::is_amino_acid(&residue.name)
                && topology.names.get(residue.atoms.start as usize) == "CA"
    };
    // Where the file links a residue to another, it also says where the chain ends.
    let mut is_linked = vec![false; topology.residues.len()];
    for bond in topology.bonds.iter().flatten() {
        let [first, second] = bond.map(|atom| topology.residue_of(atom));
        if first != second {
            (is_linked[first], is_linked[second]) = (true, true);
        }
    }
    // For each pair of names: how many touch, less how many do not.
    let mut balances = indexmap::IndexMap::<_, i64>::new();
    let pairs = topology.residues.windows(2).zip(is_linked.windows(2));
    let unlinked = pairs.filter(|(_, linked)| !linked.contains(&true)).map(|(pair, _)| pair);
    for pair in unlinked.filter(|pair| pair.iter().all(is_coarse)) {
        let (before, after) = (&pair[0], &pair[1]);
        let is_apart = sets.find(before.atoms.start).0 != sets.find(after.atoms.start).0;
        if is_apart && before.chain == after.chain {
            let next = frame.positions[after.atoms.start as usize];
            let touches = |atom: u32| {
                norm(space.minimum_image(sub(next, frame.positions[atom as usize]))) <= BEAD_BOND
            };
            let is_chain = pair.iter().all(|residue| residues::is_chain_link(&residue.name))
                || before.atoms.clone().any(touches);
            *balances.entry((&before.name, &after.name)).or_default() +=
                if is_chain { 1 } else { -1 };
        }
    }
    if let Some(((before, after), _)) = balances.into_iter().find(|&(_, balance)| balance > 0) {
        warning::warn(format!(
            "the file does not say which beads are bonded, so each residue counts as a molecule, \
             although {before} and {after} may be links of a chain; a topology with bonds \
             (topology=, --topology) would settle it"
        ));
    }
}

/// A style such as `full` has a column of ids, which tools fill with 0 or 1 where they know of no
/// molecules. That shows when covalent radii find organic molecules that the ids do not.
pub fn warn_of_unset_ids(
    frame: &Frame,
    topology: &Topology,
    molecules: MoleculeIds<'_>,
) -> Result<()> {
    let is_organic = |atom: usize| is_organic(topology.atomic_numbers[atom]);
    let Some(&id @ (0 | 1)) = molecules.ids.first() else { return Ok(()) };
    let is_unset = molecules.ids.iter().all(|&other| other == id)
        && frame.provenance.has_lammps_molecule_ids
        && (0..frame.len()).any(is_organic);
    let Some(space) = is_unset.then(|| Periodicity::of(frame).ok()).flatten() else {
        return Ok(());
    };
    let guesser = Guesser { frame, space: &space, topology };
    let bonds = guesser.guess(|_| true, |_, _| true)?;
    let has_molecules = !guesser.is_overbonded(&bonds)
        && bonds.iter().any(|bond| bond.atoms.iter().all(|&atom| is_organic(atom as usize)));
    let pairs = [bonds.iter().map(|bond| bond.atoms).collect()];
    let is_one_piece = || pieces(frame.len(), &pairs).0.iter().all(|&piece| piece == 0);
    if has_molecules && (id == 0 || !is_one_piece()) {
        warning::warn(format!(
            "every atom has the molecule id {id}, so {}, although covalent radii show other \
             molecules; a topology with bonds (topology=, --topology) or a file without ids would \
             settle it",
            if id == 0 { "each stands alone" } else { "all are one molecule" }
        ));
    }
    Ok(())
}

/// A bare type has no radius, so nothing can be guessed of its bonds.
pub fn warn_of_lone_types(frame: &Frame, topology: &Topology) {
    let unknown = topology.atomic_numbers.iter().position(|&number| number == 0);
    if let Some(atom) = unknown.filter(|_| frame.len() > 1) {
        warning::warn(format!(
            "the frame has neither bonds nor molecule ids, and {:?} is no element, so each such \
             atom counts as a molecule; a topology (topology=, --topology) or elements (type_map=, \
             --type-map) would settle it",
            frame.symbols.get(atom)
        ));
    }
}

/// LAMMPS needs no bonds in a rigid body, so a list of bonds may leave out a rigid solvent. A wall
/// of carbon that shares one id is not meant as a molecule.
pub fn warn_of_rigid_molecules(frame: &Frame, topology: &Topology, bonds: &[[u32; 2]]) {
    let Some(molecules) = Topology::stated_molecule_ids(frame) else { return };
    let mut is_bonded = vec![false; frame.len()];
    bonds.iter().flatten().for_each(|&atom| is_bonded[atom as usize] = true);
    let is_cut_off = |&atom: &usize| {
        let numbers = [atom - 1, atom].map(|atom| topology.atomic_numbers[atom]);
        !(is_bonded[atom - 1] || is_bonded[atom] || molecules.is_alone(atom))
            && molecules.ids[atom - 1] == molecules.ids[atom]
            && numbers.into_iter().all(is_organic)
            && numbers != [6, 6]
            && norm(sub(frame.positions[atom], frame.positions[atom - 1])) < RIGID_BOND
    };
    if let Some(atom) = (1..frame.len()).find(is_cut_off) {
        warning::warn(format!(
            "the file lists bonds, but none in molecule {}, whose atoms therefore stand alone; if \
             it is rigid, a dump with the column mol and without a topology keeps it whole",
            molecules.ids[atom]
        ));
    }
}

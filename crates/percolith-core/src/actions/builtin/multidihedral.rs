//! `multidihedral`: the backbone and side-chain torsions of each amino acid.

use std::collections::HashMap;

use super::angles::torsion;
use super::prelude::*;
use crate::actions::args::Ranges;

/// An atom of a torsion: its residue along the chain from the torsion's own, and its possible names.
type Corner = (isize, &'static str);

/// IUPAC's torsions, under cpptraj's names and in its order. `chip` is χ₁.
const TORSIONS: [(&str, [Corner; 4]); 8] = [
    ("phi", [(-1, "C"), (0, "N"), (0, "CA"), (0, "C")]),
    ("psi", [(0, "N"), (0, "CA"), (0, "C"), (1, "N")]),
    ("chip", [(0, "N"), (0, "CA"), (0, "CB"), (0, "CG SG OG OG1 CG1")]),
    ("omega", [(-1, "CA"), (-1, "C"), (0, "N"), (0, "CA")]),
    ("chi2", [(0, "CA"), (0, "CB"), (0, "CG CG1"), (0, "CD CD1 OD1 ND1 SD")]),
    ("chi3", [(0, "CB"), (0, "CG"), (0, "CD SD"), (0, "NE OE1 CE")]),
    ("chi4", [(0, "CG"), (0, "CD"), (0, "NE CE"), (0, "CZ NZ")]),
    ("chi5", [(0, "CD"), (0, "NE"), (0, "CZ"), (0, "NH1")]),
];

struct MultiDihedral {
    name: String,
    out: Option<Out>,
    wanted: Vec<(&'static str, [Corner; 4])>,
    residues: Option<Mask>,
    imaged: bool,
    range360: bool,
    /// The set of each torsion that any topology has had.
    sets: HashMap<(&'static str, usize), SetId>,
    torsions: Vec<(SetId, [u32; 4])>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let out = Out::parse(args, "out")?;
    let residues = args.value("resrange")?.map(|range| {
        if !range.starts_with(|first: char| first.is_ascii_digit()) {
            return Mask::parse(&range);
        }
        Ranges::parse("resrange", &range).and_then(|_| Mask::parse(&format!(":{range}")))
    });
    let residues = residues.transpose()?;
    let mut wanted: Vec<_> = TORSIONS.into_iter().filter(|(name, _)| args.flag(name)).collect();
    if wanted.is_empty() {
        wanted = TORSIONS.to_vec();
    }
    let (imaged, range360) = (args.flag("image"), args.flag("range360"));
    let name = store.name(args.name()?, "MDIH")?;
    out.iter().for_each(|out| store.files.announce(out));
    let (sets, torsions) = Default::default();
    Ok(Box::new(MultiDihedral { name, out, wanted, residues, imaged, range360, sets, torsions }))
}

/// For each residue, the one before it and the one after it along the peptide bonds. In a ring the
/// last comes before the first, and there is none across a break in the chain.
fn neighbors(topology: &Topology) -> Vec<[Option<usize>; 2]> {
    let mut neighbors = vec![[None; 2]; topology.residues.len()];
    for atoms in topology.bonds.iter().flatten().flat_map(|&[a, b]| [[a, b], [b, a]]) {
        if atoms.map(|atom| topology.names.get(atom as usize)) == ["C", "N"] {
            let [before, after] = atoms.map(|atom| topology.residue_of(atom));
            if before != after {
                (neighbors[after][0], neighbors[before][1]) = (Some(before), Some(after));
            }
        }
    }
    neighbors
}

impl Action for MultiDihedral {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let topology = Topology::of(frame)?;
        let neighbors = neighbors(&topology);
        let chosen = self.residues.as_ref().map(|mask| store.flags(mask, frame)).transpose()?;
        let find = |place: usize, (offset, names): Corner| {
            let place =
                if offset == 0 { place } else { neighbors[place][usize::from(offset > 0)]? };
            let atoms = &topology.residues[place].atoms;
            let named =
                |name| atoms.clone().find(|&atom| topology.names.get(atom as usize) == name);
            names.split(' ').find_map(named)
        };
        self.torsions.clear();
        for (place, residue) in topology.residues.iter().enumerate() {
            let has = |flags: &Vec<bool>| residue.atoms.clone().any(|atom| flags[atom as usize]);
            for &(kind, corners) in self.wanted.iter().filter(|_| chosen.as_ref().is_none_or(has)) {
                let [Some(a), Some(b), Some(c), Some(d)] = corners.map(|own| find(place, own))
                else {
                    continue;
                };
                let id = match self.sets.get(&(kind, place)) {
                    Some(&id) => id,
                    None => {
                        let set = DataSet::per_frame(&self.name, Kind::Torsion).aspect(kind);
                        let set = set.index(place + 1).legend(format!("{kind}:{}", place + 1));
                        store.add(set, self.out.as_ref())?
                    }
                };
                self.sets.insert((kind, place), id);
                self.torsions.push((id, [a, b, c, d]));
            }
        }
        if self.torsions.is_empty() {
            return Err(Halt::Skip("it has none of these torsions".into()));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        for Step { frame, number, .. } in steps {
            let space = super::space(frame, self.imaged)?;
            for &(id, atoms) in &self.torsions {
                let point = |corner: usize| frame.positions[atoms[corner] as usize];
                store.record(id, *number, torsion(point, &space, self.range360));
            }
        }
        Ok(())
    }
}

//! `dipole`: the mean dipole of the water molecules in each cell of a grid.

use std::path::PathBuf;

use super::prelude::*;
use super::voxels::Voxels;

const HEADER: &str = "field 8\nsize 1\nnside 3\nnlayer 1\ndirectional\nvector\ndata\n";

/// An atom with its share of its molecule's mass, and its charge.
type Site = (u32, f64, f64);

struct Dipole {
    path: PathBuf,
    mask: Mask,
    voxels: Voxels,
    /// The percentage of the highest count that a cell must reach to be written.
    threshold: f64,
    molecules: Vec<Vec<Site>>,
    counts: Vec<f64>,
    sums: Vec<Vec3>,
    set: SetId,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (name, threshold) = (args.value("name")?, args.positive("max")?.unwrap_or(0.0));
    let mut voxels = Voxels::placed(args)?;
    let path = args.leading_path().ok_or_else(|| Error::settings("needs a file name first"))?;
    voxels.take_sizes("dipole", args, store)?;
    let mask = args.next_masks(1)?.remove(0);
    store.files.announce(&Out::new(path.clone()));
    let set = DataSet::new(&store.name(name, "GRID")?, voxels.values(vec![]));
    let (set, (molecules, counts, sums)) = (store.add(set, None)?, Default::default());
    Ok(Box::new(Dipole { path, mask, voxels, threshold, molecules, counts, sums, set }))
}

impl Action for Dipole {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let (topology, chosen) = (Topology::outline(frame), store.flags(&self.mask, frame)?);
        let (charges, water) = (super::charges(&topology)?, super::water(&topology));
        let sites = |atoms: std::ops::Range<u32>| {
            let atoms = atoms.filter(|&atom| chosen[atom as usize] && water[atom as usize]);
            let total: f64 = atoms.clone().map(|atom| topology.mass(atom)).sum();
            let site = |atom| (atom, topology.mass(atom) / total, charges[atom as usize]);
            (total > 0.0).then(|| atoms.map(site).collect())
        };
        let residues = topology.residues.iter();
        self.molecules = residues.filter_map(|residue| sites(residue.atoms.clone())).collect();
        if self.molecules.is_empty() {
            return Err(Halt::Skip(format!("the mask {} selects no water", self.mask)));
        }
        self.voxels.set_up(frame, store)?;
        if self.counts.is_empty() {
            self.counts = crate::memory::zeroed(self.voxels.len());
            self.sums = crate::memory::zeroed(self.voxels.len());
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        let found = each(steps, |Step { frame, .. }| {
            let anchor = self.voxels.anchor(frame);
            let place = |sites: &Vec<Site>| {
                let (mut center, mut dipole) = ([0.0; 3], [0.0; 3]);
                for &(atom, share, charge) in sites {
                    let position = sub(frame.positions[atom as usize], anchor);
                    center = add(center, scale(position, share));
                    dipole = add(dipole, scale(position, charge));
                }
                Some((self.voxels.cell_of(center)?, dipole))
            };
            Ok(self.molecules.iter().filter_map(place).collect::<Vec<_>>())
        })?;
        for (cell, dipole) in found.into_iter().flatten() {
            self.counts[cell] += 1.0;
            self.sums[cell] = add(self.sums[cell], dipole);
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        let Some(highest) = self.counts.iter().copied().reduce(f64::max) else { return Ok(()) };
        let (least, mut text) = ((highest * self.threshold / 100.0).max(1.0), HEADER.to_owned());
        for (cell, [x, y, z]) in
            self.voxels.corners().filter(|corner| self.counts[corner.0] >= least)
        {
            let count = self.counts[cell];
            let mean @ [u, v, w] = scale(self.sums[cell], 1.0 / count);
            let length = norm(mean);
            text += &format!(
                "{x:8.3} {y:8.3} {z:8.3} {u:8.3} {v:8.3} {w:8.3} {length:8.3} {count:8.3}\n"
            );
        }
        store.files.append_report(&self.path, &text);
        store.fill(self.set, self.voxels.values(std::mem::take(&mut self.counts)));
        Ok(())
    }
}

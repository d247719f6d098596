//! Clusters in one piece, atom by atom: their mass-weighted shapes, and frames to look at.

use std::sync::Arc;

use super::{Bridge, Clusters};
use crate::model::vector::{add, dot, scale, sub};
use crate::model::{Column, Frame, Shift, Topology, Vec3};
use crate::select::Molecules;
use crate::{Result, memory};

impl Clusters {
    /// For each atom in a cluster, its image in the [unwrapped](Clusters::unwrapped) cluster.
    fn images(&self, frame: &Frame) -> Result<Vec<Option<Shift>>> {
        let (sites, space, unwrapped) = (&self.nodes.sites, self.space(), self.unwrapped());
        let mut images = memory::zeroed::<Option<Shift>>(frame.len());
        if !self.has_molecules() {
            for (&atom, &position) in unwrapped.atoms.iter().zip(&unwrapped.positions) {
                images[atom as usize] =
                    Some(space.shift_of(sub(position, frame.positions[atom as usize])));
            }
            return Ok(images);
        }
        let mut centers = memory::zeroed::<Vec3>(frame.len());
        (0..sites.len() as u32)
            .for_each(|site| centers[sites.atom(site) as usize] = sites.position(site));
        let mut moves = memory::zeroed::<Shift>(frame.len());
        for (&atom, &center) in unwrapped.atoms.iter().zip(&unwrapped.positions) {
            moves[atom as usize] = space.shift_of(sub(center, centers[atom as usize]));
        }
        let molecules = Molecules::of(frame, space)?;
        for (atom, _) in self.members() {
            images[atom] = Some(add(moves[self.node_of(atom)], molecules.images[atom]));
        }
        Ok(images)
    }

    /// The positions of `frame`, in which they were found, with the atoms of each cluster unwrapped.
    pub fn whole_positions(&self, frame: &Frame) -> Result<Vec<Vec3>> {
        let rows = frame.positions.iter().zip(self.images(frame)?);
        Ok(memory::collect(rows.map(|(&position, image)| {
            image.map_or(position, |image| add(position, self.space().translation(image)))
        })))
    }

    /// The centre of mass of each cluster, inside the cell, and its mass-weighted radius of gyration.
    pub fn weighted_shapes(&self, frame: &Frame) -> Result<(Vec<Vec3>, Vec<f64>)> {
        let (positions, topology) = (self.whole_positions(frame)?, Topology::outline(frame));
        let masses = self.masses(frame);
        let share = |atom: usize, cluster: usize| topology.mass(atom as u32) / masses[cluster];
        let (mut centers, mut squares) = (vec![[0.0; 3]; self.len()], vec![0.0; self.len()]);
        for (atom, cluster) in self.members() {
            centers[cluster] = add(centers[cluster], scale(positions[atom], share(atom, cluster)));
        }
        for (atom, cluster) in self.members() {
            let offset = sub(positions[atom], centers[cluster]);
            squares[cluster] += share(atom, cluster) * dot(offset, offset);
        }
        let inside = centers.into_iter().map(|center| self.space().wrap(center));
        Ok((inside.collect(), squares.into_iter().map(f64::sqrt).collect()))
    }

    /// Gives `frame` the columns `cluster` (−1 outside every cluster), `cluster_size` and `dimension`,
    /// each with `suffix` after its name.
    pub fn label(&self, frame: &mut Frame, suffix: &str) {
        let columns: [(_, &dyn Fn(usize) -> i64, _); 3] = [
            ("cluster", &|cluster| cluster as i64, -1),
            ("cluster_size", &|cluster| self.sizes()[cluster].into(), 0),
            ("dimension", &|cluster| self.dimensions()[cluster].into(), 0),
        ];
        for (name, value, outside) in columns {
            let values =
                self.labels().iter().map(|&label| usize::try_from(label).map_or(outside, value));
            let column = Column::Int { values: memory::collect(values), width: 1 };
            frame.attributes.insert(format!("{name}{suffix}"), Arc::new(column));
        }
    }
}

/// Moves the atoms of `frame` so that each cluster that does not wrap is in one piece, and so is each
/// finite molecule. What is in no cluster follows a node of its molecule, or one that it `bridges`.
pub fn make_whole(
    frame: &mut Frame,
    connectivities: &[&Clusters],
    bridges: &[Bridge],
) -> Result<()> {
    let Some(space) = connectivities.first().map(|clusters| clusters.space()) else {
        return Ok(());
    };
    let mut images = memory::zeroed::<Option<Shift>>(frame.len());
    for clusters in connectivities {
        let found = clusters.images(frame)?;
        for (atom, cluster) in clusters.members() {
            images[atom] =
                images[atom].or(found[atom].filter(|_| clusters.dimensions()[cluster] == 0));
        }
    }
    for &Bridge { link, atom, shift } in bridges {
        let beside = images[link.a as usize].map(|image| add(image, shift));
        images[atom as usize] = images[atom as usize].or(beside);
    }
    let molecules = Molecules::of(frame, space)?;
    // How far each molecule moves, as its lowest atom with an image says.
    let mut moves = vec![None; molecules.first_atoms.len()];
    for ((image, &molecule), &within) in
        images.iter().zip(&molecules.of_atom).zip(&molecules.images)
    {
        moves[molecule as usize] =
            moves[molecule as usize].or(image.map(|image| sub(image, within)));
    }
    let mut is_endless = vec![false; moves.len()];
    molecules
        .loops
        .iter()
        .for_each(|&(atom, _)| is_endless[molecules.of_atom[atom as usize] as usize] = true);
    for (atom, position) in frame.positions.iter_mut().enumerate() {
        let molecule = molecules.of_atom[atom] as usize;
        let with_molecule = add(moves[molecule].unwrap_or_default(), molecules.images[atom]);
        if let Some(image) = images[atom].or((!is_endless[molecule]).then_some(with_molecule)) {
            *position = add(*position, space.translation(image));
        }
    }
    Ok(())
}

//! Whole molecules as nodes.

use serde::Deserialize;

use super::{Clusters, Link, Linker};
use crate::error::choose;
use crate::model::vector::{add, scale, sub};
use crate::model::{Frame, Periodicity, Topology};
use crate::neighbors::{NeighborList, check_distance};
use crate::select::{Mask, Molecules};
use crate::{Error, Result, warning};

/// A [`MoleculeRule`] as users write it.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MoleculeSettings {
    /// The largest distance in Å at which two molecules are linked.
    pub cutoff: f64,
    /// What that distance is between: `atoms` or `centers` (of mass).
    pub by: String,
    /// A mask. Only these atoms make contacts or centres, and only their molecules are nodes.
    pub sites: Option<String>,
    /// The name of the connectivity.
    pub label: String,
    /// The fewest molecules that make a cluster.
    pub min_cluster_size: u32,
}

/// Links molecules. Each is one node, at its centre of mass and known by its lowest atom.
#[derive(Clone, Debug)]
pub struct MoleculeRule {
    settings: MoleculeSettings,
    by_centers: bool,
    sites: Option<Mask>,
}

impl MoleculeRule {
    /// Checks `settings`.
    pub fn new(settings: MoleculeSettings) -> Result<Self> {
        check_distance("cutoff", settings.cutoff)?;
        Ok(Self {
            by_centers: choose("by", &settings.by, &[("atoms", false), ("centers", true)])?,
            sites: settings.sites.as_deref().map(Mask::parse).transpose()?,
            settings,
        })
    }
}

impl Linker for MoleculeRule {
    fn labels(&self) -> Vec<String> {
        vec![self.settings.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let sites = self.sites.as_ref().map(|mask| mask.flags_in(frame, space)).transpose()?;
        if let Some((mask, flags)) = self.sites.as_ref().zip(sites.as_ref())
            && !(flags.contains(&true) || mask.needs_positions())
        {
            return Err(Error::settings(format!("sites: the mask {mask} selects no atom")));
        }
        let is_site = |atom: usize| [sites.as_deref(), selection].iter().flatten().all(|f| f[atom]);
        let molecules = Molecules::of(frame, space)?;
        let whole: Vec<_> = molecules.roots().zip(molecules.images.iter().copied()).collect();

        let topology = Topology::outline(frame);
        let (mut centers, mut masses) = (vec![[0.0; 3]; frame.len()], vec![0.0; frame.len()]);
        let mut is_node = vec![false; frame.len()];
        for (atom, &(root, image)) in whole.iter().enumerate() {
            let root = root as usize;
            is_node[root] |= is_site(atom);
            if is_site(atom) || !self.by_centers {
                // A molecule of nothing but massless sites still has a centre.
                let mass = topology.mass(atom as u32).max(1e-30);
                let position = add(frame.positions[atom], space.translation(image));
                centers[root] = add(centers[root], scale(position, mass));
                masses[root] += mass;
            }
        }
        for (center, mass) in centers.iter_mut().zip(masses).filter(|(_, mass)| *mass > 0.0) {
            *center = scale(*center, 1.0 / mass);
        }

        let pairs = match self.by_centers {
            true => {
                NeighborList::within(&centers, space, self.settings.cutoff, |atom| is_node[atom])?
            }
            false => NeighborList::within(&frame.positions, space, self.settings.cutoff, is_site)?,
        };
        let links = pairs.iter().filter_map(|(i, j, shift)| {
            let ((a, from), (b, to)) = (whole[i as usize], whole[j as usize]);
            let shift = sub(add(shift, from), to);
            (a != b || shift != [0; 3]).then_some(Link { a, b, shift })
        });
        let endless = molecules.loops.iter().map(|&(atom, shift)| (whole[atom as usize].0, shift));
        let endless = endless.filter(|&(root, _)| is_node[root as usize]);
        if self.by_centers && endless.clone().next().is_some() {
            warning::warn(
                "a molecule is bonded to its own periodic image, so it has no true centre and its \
                 links depend on the cell; by=\"atoms\" does not",
            );
        }
        let links = links.chain(endless.map(|(root, shift)| Link { a: root, b: root, shift }));
        let nodes = crate::select::indices(&is_node);
        let clusters =
            Clusters::from_links(&centers, space, &nodes, links, self.settings.min_cluster_size)?;
        Ok(vec![clusters.with_owners(whole.iter().map(|&(root, _)| root).collect())])
    }
}

//! Atoms that are bonded: as the file says, else by covalent radii.

use std::sync::Arc;

use serde::Deserialize;

use super::{Options, read};
use crate::Result;
use crate::cluster::{Clusters, Link, Linker};
use crate::model::{Frame, Periodicity};
use crate::select::{Bond, bonds};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct BondRule {
    label: Option<String>,
    #[serde(skip)]
    min_size: u32,
}

pub fn build(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    Ok(Arc::new(BondRule { min_size, ..read("the rule \"bonds\"", options)? }))
}

impl Linker for BondRule {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone().unwrap_or("bonds".into())]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let is_node = |atom: &u32| selection.is_none_or(|flags| flags[*atom as usize]);
        let nodes: Vec<u32> = (0..frame.len() as u32).filter(is_node).collect();
        let bonds = bonds(frame, space)?.into_iter().filter(|bond| bond.atoms.iter().all(is_node));
        let links = bonds.map(|Bond { atoms: [a, b], shift }| Link { a, b, shift });
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, self.min_size)?])
    }
}

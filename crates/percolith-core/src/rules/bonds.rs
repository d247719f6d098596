//! Atoms that are bonded.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;

use super::{Options, read};
use crate::cluster::{Clusters, Link, Linker};
use crate::io::BondFile;
use crate::model::{Frame, Periodicity, Topology};
use crate::select::{self, Bond};
use crate::{Error, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    source: Option<String>,
    min_order: Option<f64>,
    columns: Option<[String; 2]>,
    label: Option<String>,
}

#[derive(Debug)]
enum Source {
    /// Those that the frame lists, and where it lacks them, those that covalent radii suggest.
    Any,
    /// The same, but it must list some.
    Topology,
    /// Only those that covalent radii suggest.
    Covalent,
    File(Box<BondFile>),
}

#[derive(Debug)]
struct Bonds {
    source: Source,
    label: String,
    min_size: u32,
}

pub fn build(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    let Fields { source, min_order, columns, label } = read("the rule \"bonds\"", options)?;
    let is_for_file = min_order.is_some() || columns.is_some();
    let source = match source.as_deref() {
        None | Some("topology" | "covalent") if is_for_file => {
            return Err(Error::settings(
                "min_order and columns need a file as the source of bonds",
            ));
        }
        None => Source::Any,
        Some("topology") => Source::Topology,
        Some("covalent") => Source::Covalent,
        Some(path) => {
            Source::File(Box::new(BondFile::new(PathBuf::from(path), columns, min_order)))
        }
    };
    Ok(Arc::new(Bonds { source, label: label.unwrap_or("bonds".into()), min_size }))
}

impl Linker for Bonds {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let bonds = match &self.source {
            Source::Topology if frame.listed_bonds().is_none() => {
                return Err(Error::settings(
                    "the input lists no bonds: give a topology or a file of bonds, or take the \
                     bonds \"covalent\", which come from the elements' radii",
                ));
            }
            Source::Any | Source::Topology => select::bonds(frame, space)?,
            Source::Covalent => select::covalent_bonds(frame, space)?,
            Source::File(file) => file
                .bonds(frame)?
                .into_iter()
                .map(|atoms| Bond::shortest(atoms, frame, space))
                .collect(),
        };
        let mut nodes = select::selected(frame, selection);
        // A virtual site has no bond of its own, but it is no free particle either.
        if let Some(Topology { masses: Some(masses), .. }) = frame.topology.as_deref() {
            let mut is_particle: Vec<bool> = masses.iter().map(|&mass| mass != 0.0).collect();
            bonds
                .iter()
                .flat_map(|bond| bond.atoms)
                .for_each(|atom| is_particle[atom as usize] = true);
            nodes.retain(|&atom| is_particle[atom as usize]);
        }
        let is_node = |atom: &u32| selection.is_none_or(|flags| flags[*atom as usize]);
        let bonds = bonds.into_iter().filter(|bond| bond.atoms.iter().all(is_node));
        let links = bonds.map(|Bond { atoms: [a, b], shift }| Link { a, b, shift });
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, self.min_size)?])
    }
}

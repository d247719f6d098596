//! A graph as a frame, for the writers of structure files and for views of its clusters.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Graph, files};
use crate::io::{Output, WriteOptions};
use crate::model::{Column, Frame, Labels, Residue, Topology, Vec3, identify};
use crate::{Error, Result};

/// The highest index up to which gaps are filled whatever the number of nodes.
const MAX_SPARSE_INDEX: usize = 1 << 26;

impl Graph {
    /// Writes [`Graph::to_frame`] to the file that `name` stands for at this timestep, in the
    /// `format` or else as its extension says. Gives the path, and warnings of what was left out.
    pub fn write(&self, name: &Path, format: Option<&str>) -> Result<(PathBuf, Vec<String>)> {
        let extension = format.map_or("pdb", |name| name.trim_start_matches("lammps-"));
        let path = files::stamped(name, self.timestep, extension)?;
        let mut frame = self.to_frame()?;
        // LAMMPS types follow the symbols, and the elements stay in the topology.
        frame.symbols = Arc::new(self.names());
        let options = WriteOptions { format: format.map(str::to_owned), ..WriteOptions::default() };
        let mut output = Output::create(&path, &options)?;
        output.write(&frame)?;
        let mut warnings = output.finish()?;
        let mut distinct: Vec<_> = self.edges().iter().map(|link| link.normalized()).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let bonds =
            frame.topology.iter().flat_map(|topology| topology.bonds.iter().flatten()).count();
        if distinct.len() > bonds {
            warnings.push(format!(
                "{}: {} edges lead to a node's own image or to a second image of a neighbour, \
                 which bonds cannot do; they are left out",
                path.display(),
                distinct.len() - bonds
            ));
        }
        Ok((path, warnings))
    }

    /// The nodes as atoms, in order, with a bond for each pair of different nodes that has an edge.
    pub fn to_frame(&self) -> Result<Frame> {
        let names = self.names();
        let element_names = self.texts(&["element"]).unwrap_or_else(|| names.clone());
        let suggestions = identify::from_symbols(&element_names);
        let mut bonds: Vec<[u32; 2]> = (self.edge_places().into_iter())
            .filter_map(|[first, second]| {
                (first != second).then_some([first.min(second), first.max(second)])
            })
            .collect();
        bonds.sort_unstable();
        bonds.dedup();
        let topology = Topology {
            atomic_numbers: element_names
                .codes()
                .iter()
                .map(|&code| suggestions[code as usize].element)
                .collect(),
            masses: self.node_attributes.numbers("mass"),
            charges: self.node_attributes.numbers("charge"),
            residues: self.residues(),
            bonds: Some(bonds),
            names,
            ..Topology::default()
        };
        let frame = Frame {
            masses: topology.masses.clone().map(Arc::new),
            topology: Some(Arc::new(topology)),
            ..self.frame_of(element_names, self.positions()?)
        };
        frame.validate()?;
        Ok(frame)
    }

    /// A frame in which each node is the atom of its own index. Atoms called `X` fill the gaps.
    pub fn indexed_frame(&self) -> Result<Frame> {
        let len = self.nodes.last().map_or(0, |&last| last as usize + 1);
        if len > MAX_SPARSE_INDEX.max(16 * self.nodes.len()) {
            return Err(Error::settings(format!(
                "node {} is too high an index for a graph of {} nodes: number them more closely",
                len - 1,
                self.nodes.len()
            )));
        }
        let names = self.names();
        let (mut codes, mut positions) =
            (vec![names.names().len() as u32; len], vec![[0.0; 3]; len]);
        for ((&node, &code), position) in
            self.nodes.iter().zip(names.codes()).zip(self.positions()?)
        {
            (codes[node as usize], positions[node as usize]) = (code, position);
        }
        let symbols = Labels::from_codes(codes, names.names().iter().cloned().chain(["X".into()]));
        let frame = self.frame_of(symbols, positions);
        frame.validate()?;
        Ok(frame)
    }

    fn frame_of(&self, symbols: Labels, positions: Vec<Vec3>) -> Frame {
        Frame {
            positions,
            symbols: Arc::new(symbols),
            cell: self.cell,
            declared_pbc: Some(self.pbc),
            timestep: Some(self.timestep),
            ..Frame::default()
        }
    }

    fn positions(&self) -> Result<Vec<Vec3>> {
        let [Some(xs), Some(ys), Some(zs)] =
            ["x", "y", "z"].map(|name| self.node_attributes.numbers(name))
        else {
            return Err(Error::settings("this needs the node attributes x, y and z, as numbers"));
        };
        Ok(xs.into_iter().zip(ys).zip(zs).map(|((x, y), z)| [x, y, z]).collect())
    }

    /// The first of these attributes that the nodes have as text or as whole numbers.
    fn texts(&self, names: &[&str]) -> Option<Labels> {
        names.iter().find_map(|name| match self.node_attributes.get(name)? {
            Column::Text(labels) => Some(labels.clone()),
            Column::Int { values, .. } => Some(values.iter().map(i64::to_string).collect()),
            _ => None,
        })
    }

    fn names(&self) -> Labels {
        let names = self.texts(&["atom_type", "atom_name", "element", "mol_type"]);
        names.unwrap_or_else(|| Labels::repeat("X", self.nodes.len()))
    }

    /// Each run of nodes with one residue name, number and chain.
    fn residues(&self) -> Vec<Residue> {
        let (names, chains) = (self.texts(&["mol_type"]), self.texts(&["chain"]));
        let numbers = self.node_attributes.numbers("mol_id");
        let mut residues: Vec<Residue> = Vec::new();
        for node in 0..self.nodes.len() {
            let name = names.as_ref().map_or("UNK", |names| names.get(node));
            let chain = chains.as_ref().map_or("", |chains| chains.get(node));
            let number = numbers.as_ref().map_or(1, |numbers| numbers[node] as i64);
            match residues.last_mut() {
                Some(last) if (&*last.name, &*last.chain, last.number) == (name, chain, number) => {
                    last.atoms.end += 1;
                }
                _ => residues.push(Residue {
                    name: name.to_owned(),
                    chain: chain.to_owned(),
                    number,
                    insertion: None,
                    atoms: node as u32..node as u32 + 1,
                }),
            }
        }
        residues
    }
}

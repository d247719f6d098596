//! From a parsed mask to one flag per atom.

use std::cell::OnceCell;
use std::sync::Arc;

use super::tree::{Field, Level, List, Node};
use super::wildcard::matches;
use crate::Result;
use crate::model::{Frame, Labels, Periodicity, Residue, Topology, elements};
use crate::neighbors::Search;

/// A frame, and what has been derived from it so far.
pub(super) struct Scene<'a> {
    frame: &'a Frame,
    space: Periodicity,
    topology: OnceCell<Arc<Topology>>,
    molecules: OnceCell<Vec<u32>>,
}

impl List {
    fn has_number(&self, number: i64) -> bool {
        self.numbers.iter().any(|range| range.contains(&number))
    }

    fn has_name(&self, name: &str) -> bool {
        self.names.iter().any(|pattern| matches(pattern, name))
    }

    fn among(&self, labels: &Labels) -> Vec<bool> {
        let wanted: Vec<bool> = labels.names().iter().map(|name| self.has_name(name)).collect();
        labels.codes().iter().map(|&code| wanted[code as usize]).collect()
    }
}

impl<'a> Scene<'a> {
    pub fn new(frame: &'a Frame, space: Periodicity) -> Self {
        Self { frame, space, topology: OnceCell::new(), molecules: OnceCell::new() }
    }

    fn topology(&self) -> &Topology {
        self.topology.get_or_init(|| Topology::outline(self.frame))
    }

    fn molecules(&self) -> Result<&[u32]> {
        if let Some(molecules) = self.molecules.get() {
            return Ok(molecules);
        }
        let molecules = super::molecules(self.frame)?;
        Ok(self.molecules.get_or_init(|| molecules))
    }

    pub fn flags(&self, node: &Node) -> Result<Vec<bool>> {
        let _claim = crate::memory::claim_atoms(self.frame.len());
        let fold = |nodes: &[Node], start: bool, join: fn(bool, bool) -> bool| {
            nodes.iter().try_fold(vec![start; self.frame.len()], |mut flags, node| {
                flags
                    .iter_mut()
                    .zip(self.flags(node)?)
                    .for_each(|(left, right)| *left = join(*left, right));
                Ok(flags)
            })
        };
        match node {
            Node::All => Ok(vec![true; self.frame.len()]),
            Node::Match(field, list) => self.matching(*field, list),
            Node::Not(node) => Ok(self.flags(node)?.into_iter().map(|flag| !flag).collect()),
            Node::And(nodes) => fold(nodes, true, |left, right| left & right),
            Node::Or(nodes) => fold(nodes, false, |left, right| left | right),
            Node::Within { of, level, distance } => {
                self.widened(self.within(&self.flags(of)?, *distance)?, *level)
            }
        }
    }

    fn matching(&self, field: Field, list: &List) -> Result<Vec<bool>> {
        Ok(match field {
            Field::Atom => {
                let mut flags = list.among(Topology::names_in(self.frame));
                for range in &list.numbers {
                    let [start, end] = [range.start() - 1, *range.end()]
                        .map(|number| number.min(flags.len() as i64) as usize);
                    flags[start..end].fill(true);
                }
                flags
            }
            Field::Type => match &self.topology().types {
                Some(types) => list.among(types),
                None => vec![false; self.frame.len()],
            },
            Field::Element => {
                let wanted = |number: u8| {
                    let symbol = elements::symbol(number);
                    list.has_name(symbol) || list.has_name(&symbol.to_uppercase())
                };
                let wanted: Vec<bool> = (0..=u8::MAX).map(wanted).collect();
                let numbers = &self.topology().atomic_numbers;
                numbers.iter().map(|&number| wanted[usize::from(number)]).collect()
            }
            Field::Residue => self
                .residues(|place, residue| list.has_number(place) || list.has_name(&residue.name)),
            Field::FileResidue => {
                self.residues(|_, residue| list.has_number(residue.number) || list.has_name(""))
            }
            Field::Chain => self.residues(|_, residue| list.has_name(&residue.chain)),
            Field::Molecule => {
                let wanted =
                    |&molecule: &u32| list.has_number(i64::from(molecule) + 1) || list.has_name("");
                self.molecules()?.iter().map(wanted).collect()
            }
        })
    }

    /// The atoms of the residues that pass `test`, which gets each with its place from 1.
    fn residues(&self, test: impl Fn(i64, &Residue) -> bool) -> Vec<bool> {
        let mut flags = vec![false; self.frame.len()];
        for (place, residue) in (1..).zip(&self.topology().residues) {
            flags[span(residue)].fill(test(place, residue));
        }
        flags
    }

    fn within(&self, sources: &[bool], distance: f64) -> Result<Vec<bool>> {
        let mut flags = sources.to_vec();
        if !flags.contains(&true) || !flags.contains(&false) {
            return Ok(flags);
        }
        let search = Search::new(&self.frame.positions, &self.space, distance, flags.len())?;
        let (near, others) =
            (search.grid(|atom| sources[atom])?, search.centers(|atom| !sources[atom])?);
        let found = near.around(&others).map_blocks(|others, pairs| {
            let centers = pairs.chunk_by(|left, right| left[0] == right[0]);
            centers.map(|pairs| others.atom(pairs[0][0])).collect::<Vec<_>>()
        });
        found.iter().flatten().for_each(|&atom| flags[atom as usize] = true);
        Ok(flags)
    }

    /// All atoms of each residue or molecule that has a flagged one.
    fn widened(&self, flags: Vec<bool>, level: Level) -> Result<Vec<bool>> {
        Ok(match level {
            Level::Atom => flags,
            Level::Residue => self.residues(|_, residue| flags[span(residue)].contains(&true)),
            Level::Molecule => {
                let molecules = self.molecules()?;
                let mut touched = vec![false; flags.len()];
                molecules
                    .iter()
                    .zip(flags)
                    .for_each(|(&molecule, flag)| touched[molecule as usize] |= flag);
                molecules.iter().map(|&molecule| touched[molecule as usize]).collect()
            }
        })
    }
}

fn span(residue: &Residue) -> std::ops::Range<usize> {
    residue.atoms.start as usize..residue.atoms.end as usize
}

//! A pattern as the link rule of a run.

use super::zmatrix::check_edge;
use super::{Matches, Scope, ZMatrix, search};
use crate::cluster::{Clusters, Linker};
use crate::model::{Frame, Periodicity};
use crate::{Error, Result};

/// Links the atoms of two rows in each match. The nodes are all atoms that those rows may use.
#[derive(Clone, Debug)]
pub struct PatternRule {
    pattern: ZMatrix,
    edge: [usize; 2],
    label: String,
    min_size: u32,
}

impl PatternRule {
    /// The rule whose one connectivity is called `label`, with clusters of at least `min_size` nodes.
    pub fn new(pattern: ZMatrix, edge: [usize; 2], label: &str, min_size: u32) -> Result<Self> {
        check_edge(edge, pattern.rows().len())?;
        if label.trim().is_empty() {
            return Err(Error::settings("the label of a pattern must not be empty"));
        }
        if min_size == 0 {
            return Err(Error::settings("min_cluster_size must be at least 1, not 0"));
        }
        Ok(Self { pattern, edge, label: label.to_owned(), min_size })
    }

    /// The nodes and the matches.
    fn search(&self, frame: &Frame, scope: Scope<'_>) -> Result<(Vec<u32>, Matches)> {
        let candidates = self.pattern.candidates(frame, scope.selection)?;
        let [from, to] = self.edge.map(|row| &candidates[row]);
        let nodes = (0..frame.len()).filter(|&atom| from[atom] | to[atom]).map(|atom| atom as u32);
        Ok((nodes.collect(), search::run(&self.pattern, frame, &candidates, scope)?))
    }
}

impl Linker for PatternRule {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let (nodes, matches) = self.search(frame, Scope { selection, ..Scope::all(space) })?;
        let links = matches.links(self.edge)?;
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, self.min_size)?])
    }
}

//! The handles for patterns, their matches, and graphs.

use std::ops::Deref;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use percolith_core::graph::files;
pub use percolith_core::graph::files::{Delimiter, Sheet, matches_sheet, stamped};
pub use percolith_core::graph::{Edges, Graph, Layout, Table};
use percolith_core::model::Periodicity;
use percolith_core::parallel::with_threads;
use percolith_core::pattern::Scope;
pub use percolith_core::pattern::{Matches, Selector, ZMatrix};

use super::cluster::{ClustersHandle, RuleHandle};
use super::frame::FrameHandle;
use crate::Result;

/// A Z-matrix: a pattern of atoms.
#[derive(Clone, Debug)]
pub struct PatternHandle(ZMatrix);

impl PatternHandle {
    /// The pattern of a JSON list of rows; see [`ZMatrix`].
    pub fn from_json(text: &str) -> Result<Self> {
        ZMatrix::from_json(text).map(Self)
    }

    /// The matches in `frame`, periodic as it says; with `unique`, one for each set of atoms.
    /// Another thread may set `stop` to end the search with an error.
    pub fn search(
        &self,
        frame: &FrameHandle,
        unique: bool,
        threads: Option<usize>,
        stop: Option<&AtomicBool>,
    ) -> Result<MatchesHandle> {
        let space = Periodicity::of(frame)?;
        let scope = Scope { stop, ..Scope::all(&space) };
        let matches = with_threads(threads, || self.0.search_in(frame, scope))?;
        Ok(MatchesHandle(if unique { matches.unique() } else { matches }))
    }

    /// The rule that links the atoms of the rows `edge` in each match.
    pub fn rule(&self, edge: [usize; 2], label: &str, min_size: u32) -> Result<RuleHandle> {
        RuleHandle::of_pattern(&self.0, edge, label, min_size)
    }
}

impl Deref for PatternHandle {
    type Target = ZMatrix;

    fn deref(&self) -> &ZMatrix {
        &self.0
    }
}

/// The matches of a pattern in one frame.
#[derive(Debug)]
pub struct MatchesHandle(Matches);

impl From<Matches> for MatchesHandle {
    fn from(matches: Matches) -> Self {
        Self(matches)
    }
}

impl Deref for MatchesHandle {
    type Target = Matches;

    fn deref(&self) -> &Matches {
        &self.0
    }
}

/// A graph of atoms or molecules.
#[derive(Clone, Debug)]
pub struct GraphHandle(Graph);

impl From<Graph> for GraphHandle {
    fn from(graph: Graph) -> Self {
        Self(graph)
    }
}

impl GraphHandle {
    /// The graph of `edges` between atoms of `frame`.
    pub fn new(frame: &FrameHandle, edges: Edges, layout: &Layout<'_>) -> Result<Self> {
        Graph::new(frame, edges, layout).map(Self)
    }

    /// The graph in a `.nds` and a `.edg` file; see [`files::read`].
    pub fn read(
        nodes: &Path,
        edges: Option<&Path>,
        timestep: Option<i64>,
        delimiter: Option<Delimiter>,
    ) -> Result<Self> {
        files::read(nodes, edges, timestep, delimiter).map(Self)
    }

    /// The graph in the content of such files.
    pub fn parse(nodes: &[u8], edges: &[u8]) -> Result<Self> {
        let mut graph = files::parse_nodes(nodes, None)?;
        files::parse_edges(edges, None, &mut graph)?;
        Ok(Self(graph))
    }

    /// The graph, to be changed.
    pub fn edit(&mut self) -> &mut Graph {
        &mut self.0
    }

    /// The clusters on `frame`; see [`Graph::clusters`].
    pub fn clusters(&self, frame: &FrameHandle, min_size: u32) -> Result<ClustersHandle> {
        Ok(ClustersHandle::new(frame, self.0.clusters(frame, min_size)?))
    }
}

impl Deref for GraphHandle {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.0
    }
}

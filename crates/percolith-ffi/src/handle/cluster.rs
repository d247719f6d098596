//! The handles for link rules and clusters.

use std::ops::Deref;
use std::sync::Arc;

pub use percolith_core::cluster::{
    ClusteringSettings, Clusters, Link, Observable, Percolation, Periods, Summary, Unwrapped,
};
use percolith_core::cluster::{Linker, make_whole};
use percolith_core::engine::Plan;
use percolith_core::graph::Graph;
use percolith_core::model::Periodicity;
use percolith_core::neighbors::Cutoff;
use percolith_core::parallel::with_threads;
use percolith_core::pattern::ZMatrix;
use percolith_core::select::Mask;
use percolith_core::study::{CriticalCutoffs, CriticalOptions};
use serde_json::{Value, json};

use super::frame::FrameHandle;
use super::neighbors::NeighborsHandle;
use crate::{Error, Result, memory, stored};

/// A way to link atoms, and the plan that describes it. Copies of the handle share them.
#[derive(Clone, Debug)]
pub struct RuleHandle(pub(crate) Arc<dyn Linker>, Arc<Plan>);

impl RuleHandle {
    /// The rule of a plan without automatic cutoffs, restricted to its selection.
    pub fn of_plan(plan: Plan) -> Result<Self> {
        Ok(Self(plan.compile()?.linker(), Arc::new(plan)))
    }

    fn of_kind(kind: &str, mut rule: Value) -> Result<Self> {
        rule.as_object_mut().map(|fields| fields.insert("kind".into(), kind.into()));
        Self::of_plan(Plan { rule, ..Plan::default() }.spelt_out()?)
    }

    /// The rule that `settings` describe.
    pub fn new(settings: &ClusteringSettings) -> Result<Self> {
        // JSON would turn a distance that is not finite into nothing.
        Cutoff::validate(&settings.cutoffs)?;
        Self::of_kind("cutoffs", json!(settings))
    }

    /// The rule for whole molecules that a JSON object of `MoleculeSettings` describes.
    pub fn of_molecules(settings: &str) -> Result<Self> {
        let settings = serde_json::from_str(settings)
            .map_err(|cause| Error::settings(format!("molecule settings: {cause}")))?;
        Self::of_kind("molecules", settings)
    }

    /// The rule that links the atoms of the rows `edge` in each match of `pattern`.
    pub fn of_pattern(
        pattern: &ZMatrix,
        edge: [usize; 2],
        label: &str,
        min_size: u32,
    ) -> Result<Self> {
        let rule =
            json!({"rows": pattern, "edge": edge, "label": label, "min_cluster_size": min_size});
        Self::of_kind("pattern", rule)
    }

    /// The same rule, which sees only the atoms of an Amber mask.
    pub fn restricted(&self, mask: &str) -> Result<Self> {
        let mut plan = Plan::clone(&self.1);
        plan.rule["selection"] = mask.into();
        Self::of_plan(plan.spelt_out()?)
    }

    /// The plan that describes it.
    pub fn plan(&self) -> &Plan {
        &self.1
    }

    /// The graph of all that it links where it found `clusters`, with each link's bridges and pattern.
    pub fn graph(&self, clusters: &ClustersHandle, timestep: i64) -> Result<Graph> {
        let frame = clusters.frame();
        let space = Periodicity::of(frame)?;
        let bridges = self.0.bridges(frame, &space, None)?;
        let mut graph = Graph::of_network(frame, clusters, &bridges, None, timestep)?;
        graph.measure_gaps(&*self.0, frame, None)?;
        if let Some(origins) = self.0.origins(frame, &space, None)? {
            graph.name_patterns(origins)?;
        }
        Ok(graph)
    }

    /// The frame with the axes of its walls open.
    pub fn bounded(&self, frame: &FrameHandle) -> Result<FrameHandle> {
        let mut frame = frame.clone();
        if let Some(walls) = self.1.walls()? {
            walls.open(frame.edit())?;
        }
        Ok(frame)
    }

    /// The lengths at which its network in `frame` first wraps.
    pub fn critical(
        &self,
        frame: &FrameHandle,
        options: CriticalOptions,
    ) -> Result<CriticalCutoffs> {
        let (engine, frame) = (self.1.compile()?, self.bounded(frame)?);
        let flags = |mask: &Mask| mask.flags_in(&frame, &Periodicity::of(&frame)?);
        let selection = engine.selection.as_ref().map(flags).transpose()?;
        CriticalCutoffs::of_rule(&*engine.rule, &frame, selection.as_deref(), options)
    }

    /// The frame in which it `found` these clusters, with their [labels](Clusters::label) as columns.
    /// From the second connectivity on, the names end in its number. `whole` unwraps the finite ones.
    pub fn labelled(&self, found: &[&ClustersHandle], whole: bool) -> Result<FrameHandle> {
        let first = found.first().ok_or_else(|| Error::settings("there is nothing to label"))?;
        let (mut frame, _claim) = (first.frame.clone(), memory::claim_atoms(first.frame.len()));
        for (clusters, number) in found.iter().zip(1..) {
            clusters.label(
                frame.edit(),
                &if number == 1 { String::new() } else { format!("_{number}") },
            );
        }
        if whole {
            let bridges = self.0.bridges(&first.frame, first.space(), None)?;
            let found: Vec<_> = found.iter().map(|found| &found.clusters).collect();
            make_whole(frame.edit(), &found, &bridges)?;
        }
        Ok(frame)
    }

    /// The label of each connectivity.
    pub fn labels(&self) -> Vec<String> {
        self.0.labels()
    }

    /// The types of the connectivity: A, the bridge if there is one, and B.
    pub fn types(&self) -> Vec<&str> {
        self.0.types()
    }

    /// Fails if a type that the rule needs is not among those `present`.
    pub fn check_types(&self, present: &[&str]) -> Result<()> {
        self.0.check_types(present)
    }

    /// The clusters of each connectivity, periodic as `frame` says. A type that the frame lacks is
    /// no error; [`RuleHandle::check_types`] is for that.
    pub fn find(&self, frame: &FrameHandle, threads: Option<usize>) -> Result<Vec<ClustersHandle>> {
        let frame = &self.bounded(frame)?;
        let found = with_threads(threads, || {
            let _claim = memory::claim_atoms(frame.len());
            self.0.find(frame, &Periodicity::of(frame)?, None)
        })?;
        Ok(found.into_iter().map(|clusters| ClustersHandle::new(frame, clusters)).collect())
    }

    /// The neighbours under the rule's cutoffs, and the coordination number of each atom.
    pub fn surroundings(&self, frame: &FrameHandle) -> Result<(NeighborsHandle, Vec<u32>)> {
        let (frame, _claim) = (&self.bounded(frame)?, memory::claim_atoms(frame.len()));
        let found = self.0.surroundings(frame, &Periodicity::of(frame)?, None)?;
        Ok((NeighborsHandle(found.neighbors), found.coordinations))
    }
}

/// The clusters of one connectivity. It keeps its frame alive.
#[derive(Debug)]
pub struct ClustersHandle {
    frame: FrameHandle,
    clusters: Clusters,
}

impl ClustersHandle {
    pub(crate) fn new(frame: &FrameHandle, clusters: Clusters) -> Self {
        Self { frame: frame.clone(), clusters }
    }

    /// The clusters of any graph on the atoms `nodes` of `frame`, periodic as it says.
    pub fn from_links(
        frame: &FrameHandle,
        nodes: &[u32],
        links: impl IntoIterator<Item = Link>,
        min_size: u32,
    ) -> Result<Self> {
        let space = Periodicity::of(frame)?;
        Ok(Self::new(
            frame,
            Clusters::from_links(&frame.positions, &space, nodes, links, min_size)?,
        ))
    }

    /// All but the frame, for [`ClustersHandle::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        stored::to_bytes(&self.clusters)
    }

    /// The clusters that were found in `frame` and stored as `bytes`.
    pub fn from_bytes(frame: &FrameHandle, bytes: &[u8]) -> Result<Self> {
        Ok(Self::new(frame, stored::from_bytes("clusters", bytes)?))
    }

    /// The frame in which they were found.
    pub fn frame(&self) -> &FrameHandle {
        &self.frame
    }

    /// Each link within a cluster once, between atoms of the frame, cluster by cluster.
    pub fn links(&self) -> Vec<Link> {
        self.clusters.links(&self.frame.positions)
    }
}

impl Deref for ClustersHandle {
    type Target = Clusters;

    fn deref(&self) -> &Clusters {
        &self.clusters
    }
}

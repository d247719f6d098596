//! The handles for link rules and clusters.

use std::ops::Deref;
use std::sync::Arc;

pub use percolith_core::cluster::{
    ClusteringSettings, Clusters, Link, Observable, Percolation, Periods, Summary, Unwrapped,
};
use percolith_core::cluster::{Linker, MoleculeRule, Selected};
use percolith_core::model::Periodicity;
use percolith_core::parallel::with_threads;
use percolith_core::pattern::{PatternRule, Row, ZMatrix};
use percolith_core::select::Mask;
use serde::{Deserialize, Serialize};

use super::frame::FrameHandle;
use super::neighbors::NeighborsHandle;
use crate::{Error, Result, memory, stored};

/// A way to link atoms. Copies of the handle share it.
#[derive(Clone, Debug)]
pub struct RuleHandle(pub(crate) Arc<dyn Linker>, Arc<Recipe>);

/// What a rule was made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Recipe {
    Cutoffs(Box<ClusteringSettings>),
    /// The JSON of `MoleculeSettings`.
    Molecules(String),
    Pattern {
        rows: Vec<Row>,
        edge: [usize; 2],
        label: String,
        min_size: u32,
    },
    Restricted {
        rule: Box<Recipe>,
        mask: String,
    },
}

impl Recipe {
    fn linker(&self) -> Result<Arc<dyn Linker>> {
        Ok(match self {
            Self::Cutoffs(settings) => settings.linker()?,
            Self::Molecules(settings) => {
                let settings = serde_json::from_str(settings)
                    .map_err(|cause| Error::settings(format!("molecule settings: {cause}")))?;
                Arc::new(MoleculeRule::new(settings)?)
            }
            Self::Pattern { rows, edge, label, min_size } => {
                Arc::new(PatternRule::new(ZMatrix::new(rows.clone())?, *edge, label, *min_size)?)
            }
            Self::Restricted { rule, mask } => {
                Arc::new(Selected { rule: rule.linker()?, mask: Mask::parse(mask)? })
            }
        })
    }
}

impl RuleHandle {
    fn of(recipe: Recipe) -> Result<Self> {
        Ok(Self(recipe.linker()?, Arc::new(recipe)))
    }

    /// The rule that `settings` describe.
    pub fn new(settings: &ClusteringSettings) -> Result<Self> {
        Self::of(Recipe::Cutoffs(Box::new(settings.clone())))
    }

    /// The rule for whole molecules that a JSON object of `MoleculeSettings` describes.
    pub fn of_molecules(settings: &str) -> Result<Self> {
        Self::of(Recipe::Molecules(settings.to_owned()))
    }

    /// The rule that links the atoms of the rows `edge` in each match of `pattern`.
    pub fn of_pattern(
        pattern: &ZMatrix,
        edge: [usize; 2],
        label: &str,
        min_size: u32,
    ) -> Result<Self> {
        let (rows, label) = (pattern.rows().to_vec(), label.to_owned());
        Self::of(Recipe::Pattern { rows, edge, label, min_size })
    }

    /// The same rule, which sees only the atoms of an Amber mask.
    pub fn restricted(&self, mask: &str) -> Result<Self> {
        let rule = Box::new(Recipe::clone(&self.1));
        Self::of(Recipe::Restricted { rule, mask: mask.to_owned() })
    }

    /// The text from which [`RuleHandle::from_recipe`] makes the same rule.
    pub fn recipe(&self) -> String {
        serde_json::to_string(&*self.1).expect("a recipe is plain data")
    }

    /// The rule of a [`RuleHandle::recipe`].
    pub fn from_recipe(text: &str) -> Result<Self> {
        let damaged = |cause| Error::format(format!("the stored rule is damaged: {cause}"));
        Self::of(serde_json::from_str(text).map_err(damaged)?)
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
        let found = with_threads(threads, || {
            let _claim = memory::claim_atoms(frame.len());
            self.0.find(frame, &Periodicity::of(frame)?, None)
        })?;
        Ok(found.into_iter().map(|clusters| ClustersHandle::new(frame, clusters)).collect())
    }

    /// The neighbours under the rule's cutoffs, and the coordination number of each atom.
    pub fn surroundings(&self, frame: &FrameHandle) -> Result<(NeighborsHandle, Vec<u32>)> {
        let _claim = memory::claim_atoms(frame.len());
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

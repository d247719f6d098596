//! The sizes of the clusters, and whether they percolate.

use std::sync::Arc;

use crate::Result;
use crate::cluster::Summary;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record};

pub static KIND: AnalysisKind = AnalysisKind {
    name: "clusters",
    summary: "Find the clusters of a trajectory, and whether they percolate.",
    options: &[],
    build: Build::Independent(|_| Ok(Arc::new(Clusters))),
};

#[derive(Debug)]
struct Clusters;

impl Analysis for Clusters {
    fn outputs(&self) -> Vec<Output> {
        Summary::outputs()
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        Summary::of(network.clusters, network.scene.percolation).record(record);
        Ok(())
    }
}

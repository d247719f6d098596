//! How many clusters have each formula.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::Result;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record, Shape, Table};

pub static KIND: AnalysisKind = AnalysisKind {
    name: "species",
    summary: "Count the clusters of each formula in each frame.",
    options: &[],
    build: Build::Independent(|_| Ok(Arc::new(Species))),
};

#[derive(Debug)]
struct Species;

impl Analysis for Species {
    fn outputs(&self) -> Vec<Output> {
        vec![
            Output::new(Shape::Scalar, "species_count", "different formulas"),
            Output::new(Shape::Rows, "species", "clusters of each formula"),
        ]
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let mut counts = IndexMap::<String, u32>::new();
        for formula in network.clusters.formulas(&network.scene.frame) {
            *counts.entry(formula).or_default() += 1;
        }
        record.scalar("species_count", counts.len() as f64);
        let rows = Table::default().texts("formula", counts.keys());
        record.rows("species", rows.integers("count", counts.into_values()));
        Ok(())
    }
}

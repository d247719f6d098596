//! How many clusters have each formula.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;

use crate::Result;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record, Shape, Table};
use crate::rules::read;

pub static KIND: AnalysisKind = AnalysisKind {
    name: "species",
    summary: "Count the clusters of each formula in each frame.",
    options: &[["lone", "true", "Also count each node without a link, such as a free ion."], ["residues", "false", "Count residues by name in place of elements."]],
    build: Build::Independent(|options| Ok(Arc::new(read::<Species>("species", options)?))),
};

#[derive(Debug, Deserialize)]
struct Species {
    lone: bool,
    residues: bool,
}

impl Analysis for Species {
    fn outputs(&self) -> Vec<Output> {
        vec![
            Output::new(Shape::Scalar, "species_count", "different formulas"),
            Output::new(Shape::Rows, "species", "clusters of each formula"),
        ]
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let mut counts = IndexMap::<String, u32>::new();
        let (clusters, frame) = (network.clusters, &network.scene.frame);
        // A higher minimum size is asked for to leave the small ones out.
        let with_lone = self.lone && clusters.min_size() == 2;
        let formulas = clusters.species(frame, self.residues, with_lone)?.into_iter();
        // Virtual sites alone have no formula.
        for formula in formulas.filter(|formula| !formula.is_empty()) {
            *counts.entry(formula).or_default() += 1;
        }
        record.scalar("species_count", counts.len() as f64);
        let rows = Table::default().texts("formula", counts.keys());
        record.rows("species", rows.integers("count", counts.into_values()));
        Ok(())
    }
}

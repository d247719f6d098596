//! The rings of the endless network.

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use crate::anatomy::{RingSearch, Rings};
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Bin, Output, Record, Shape, Table, Value};
use crate::rules::read;

pub static KIND: AnalysisKind = AnalysisKind {
    name: "rings",
    summary: "Count the rings of each size, exactly in any cell.",
    options: &[
        ["kind", "\"primitive\"", "Which rings count: primitive, guttman or king."],
        ["max_size", "12", "The most nodes in a ring. Bridges are not counted."],
    ],
    build: Build::Independent(|options| {
        let Options { kind, max_size } = read("rings", options)?;
        Ok(Arc::new(RingSearch::new(&kind, max_size)?))
    }),
};

#[derive(Deserialize)]
struct Options {
    kind: String,
    max_size: i64,
}

impl Analysis for RingSearch {
    fn outputs(&self) -> Vec<Output> {
        vec![
            Output::new(Shape::Scalar, "ring_count", "rings"),
            Output::new(Shape::Scalar, "rings_per_node", "rings per node"),
            Output::new(Shape::Scalar, "mean_ring_size", "mean ring size"),
            Output::new(Shape::Histogram, "ring_sizes", "ring size"),
            Output::new(Shape::Curve, "ring_statistics", "R_C and P_N"),
        ]
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let Rings { counts, per_node, node_shares, .. } = self.run(&network.net()?, false)?;
        let sized = || (0u32..).zip(counts.iter().copied());
        let total = counts.iter().sum::<u64>() as f64;
        let nodes: u64 = sized().map(|(size, count)| u64::from(size) * count).sum();
        record.scalar("ring_count", total);
        record.scalar("rings_per_node", per_node.iter().sum());
        record.scalar("mean_ring_size", nodes as f64 / total);
        let bins = sized().map(|(value, count)| Bin { value, count, ..Bin::default() });
        record.set("ring_sizes", Value::Histogram(bins.filter(|bin| bin.count > 0).collect()));
        let statistics = Table::default()
            .integers("size", 2..counts.len() as u32)
            .numbers("r_c", per_node.into_iter().skip(2))
            .numbers("p_n", node_shares.into_iter().skip(2));
        record.rows("ring_statistics", statistics);
        Ok(())
    }
}

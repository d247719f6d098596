//! The sizes of the clusters, and whether they percolate.

use std::sync::Arc;

use crate::Result;
use crate::cluster::Summary;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::model::vector::add;
use crate::record::{Output, Record, Shape};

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
        let mut outputs = Summary::outputs();
        outputs.extend([
            Output::new(Shape::Scalar, "clusters", "clusters"),
            Output::new(Shape::Scalar, "dimension", "highest dimension"),
            Output::new(Shape::Scalar, "number_average_mass", "number-average mass").in_unit("u"),
            Output::new(Shape::Scalar, "weight_average_mass", "weight-average mass").in_unit("u"),
        ]);
        outputs
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let (clusters, percolation) = (network.clusters, network.scene.percolation);
        Summary::of(clusters, percolation).record(record);
        record.scalar("clusters", clusters.len() as f64);
        record.scalar("dimension", clusters.dimensions().iter().copied().max().unwrap_or(0).into());
        // Like the average size, the average masses are those of the finite clusters.
        let averages = clusters.known_masses(&network.scene.frame).map(|masses| {
            let finite = masses.into_iter().zip(percolation.flags(clusters)).filter(|(_, percolates)| !percolates);
            let [count, total, squares] = finite.fold([0.0; 3], |sums, (mass, _)| add(sums, [1.0, mass, mass * mass]));
            if total > 0.0 { [total / count, squares / total] } else { [0.0; 2] }
        });
        let [by_number, by_weight] = averages.unwrap_or([f64::NAN; 2]);
        record.scalar("number_average_mass", by_number);
        record.scalar("weight_average_mass", by_weight);
        Ok(())
    }
}

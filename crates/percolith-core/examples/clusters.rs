//! Which silica units percolate in each frame of a file.
//!
//! `cargo run --release --example clusters -- [FILE]` uses the demo's glass at 16 GPa by default.

use std::process::ExitCode;

use percolith_core::Result;
use percolith_core::cluster::{ClusteringSettings, Linker, Observable, Percolation, Rule, Summary};
use percolith_core::io::{OpenOptions, Trajectory};
use percolith_core::model::Periodicity;
use percolith_core::neighbors::Cutoff;

const DEMO: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../python/percolith/data/silica/silica-16GPa.xyz.xz");

fn run() -> Result<()> {
    let path = std::env::args_os().nth(1).unwrap_or(DEMO.into());
    let trajectory = Trajectory::open(&[path], &OpenOptions::default())?;
    let rule = Rule::new(&ClusteringSettings {
        criterion: "bond".into(),
        connectivity: vec!["Si".into(), "O".into(), "Si".into()],
        cutoffs: vec![Cutoff("Si".into(), "O".into(), 2.3)],
        with_coordination_number: true,
        coordination_mode: "O".into(),
        coordination_range: vec![4, 6],
        with_pairwise: true,
        ..ClusteringSettings::default()
    })?;

    println!("frame  connectivity  clusters  largest  percolates");
    for (index, frame) in trajectory.iter().enumerate() {
        let frame = frame?;
        rule.check_types(&frame.symbols.present())?;
        let found = rule.find(&frame, &Periodicity::of(&frame)?, None)?;
        for (label, clusters) in rule.labels().iter().zip(&found) {
            let summary = Summary::of(clusters, Percolation::default());
            let (count, largest) = (clusters.len(), summary.value(Observable::LargestClusterSize));
            let percolates = summary.value(Observable::PercolationProbability) > 0.0;
            println!("{index:5}  {label:12}  {count:8}  {largest:7}  {percolates}");
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(2)
}

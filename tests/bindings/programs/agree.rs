//! agree SILICA RULE CON_IN CON_OUT: see test_agreement.py.

use percolith_core::Result;
use percolith_core::cluster::{ClusteringSettings, Linker, Observable, Percolation, Rule, Summary};
use percolith_core::io::{OpenOptions, Output, Trajectory, WriteOptions, con::ConMetadata};
use percolith_core::model::Periodicity;

fn print<T: ToString>(name: &str, values: impl IntoIterator<Item = T>) {
    let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
    println!("{name} {}", values.join(" "));
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    let open = |path| Trajectory::open(&[path], &OpenOptions::default());
    let frame = open(&arguments[1])?.read(1)?;
    let rule = Rule::new(&ClusteringSettings::from_json(&arguments[2])?)?;
    let found = rule.find(&frame, &Periodicity::of(&frame)?, None)?;
    for (label, clusters) in rule.labels().iter().zip(found) {
        print(label, clusters.labels());
        print("sizes", clusters.sizes());
        print("dimensions", clusters.dimensions());
        print("radii", clusters.gyration_radii());
        let summary = Summary::of(&clusters, Percolation::default());
        print("correlation_length", [summary.value(Observable::CorrelationLength)]);
    }

    let mut output = Output::create(arguments[4].as_ref(), &WriteOptions::default())?;
    for frame in open(&arguments[3])?.iter() {
        let frame = frame?;
        print("positions", frame.positions.as_flattened());
        print("velocities", frame.velocities.iter().flatten().flatten());
        print("forces", frame.forces.iter().flatten().flatten());
        print("ids", frame.atom_ids.as_deref().into_iter().flatten());
        print("fixed", frame.fixed.iter().flatten().flatten().map(|&flag| u8::from(flag)));
        print("energy", frame.metadata.number("energy"));
        output.write(&frame)?;
    }
    output.finish().map(drop)
}

//! How many neighbours and how many links the nodes have.

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record, Shape, Table};
use crate::rules::read;

pub static KIND: AnalysisKind = AnalysisKind {
    name: "coordination",
    summary: "Count the neighbours and the links of the nodes.",
    options: &[["per_atom", "false", "Also keep the coordination number of each node."]],
    build: Build::Independent(|options| Ok(Arc::new(read::<Coordination>("coordination", options)?))),
};

#[derive(Debug, Deserialize)]
struct Coordination {
    per_atom: bool,
}

impl Analysis for Coordination {
    fn outputs(&self) -> Vec<Output> {
        let mut outputs = vec![
            Output::new(Shape::Scalar, "coordination", "mean coordination"),
            Output::new(Shape::Scalar, "degree", "mean links"),
            Output::new(Shape::Histogram, "coordination_distribution", "coordination number"),
        ];
        let per_atom = Output::new(Shape::PerAtom, "node_coordination", "coordination number");
        outputs.extend(self.per_atom.then_some(per_atom));
        outputs
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let (graph, of_atom) = (network.graph()?, &network.scene.surroundings()?.coordinations);
        let numbers = || graph.nodes().iter().map(|&atom| of_atom[atom as usize]);
        let per_node = |total: f64| total / graph.nodes().len().max(1) as f64;
        record.scalar("coordination", per_node(numbers().fold(0.0, |sum, number| sum + f64::from(number))));
        record.scalar("degree", per_node(2.0 * graph.edges().len() as f64));
        record.histogram("coordination_distribution", numbers());
        if self.per_atom {
            let atoms = Table::default().integers("atom", graph.nodes().iter().copied());
            record.rows("node_coordination", atoms.integers("coordination", numbers()));
        }
        Ok(())
    }
}

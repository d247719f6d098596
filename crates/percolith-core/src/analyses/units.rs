//! The units of a network with bridges: Qn, shared corners, edges and faces, and bond angles.

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use crate::anatomy::Units;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record, Shape, Table};
use crate::rules::read;

pub static KIND: AnalysisKind = AnalysisKind {
    name: "units",
    summary: "Count the Qn units of a link with a bridge, and measure their angles.",
    options: &[["per_atom", "false", "Also keep the coordination and the Qn of each node."]],
    build: Build::Independent(|options| Ok(Arc::new(read::<UnitCount>("units", options)?))),
};

const ROLES: [[&str; 2]; 4] = [
    ["free_share", "free"],
    ["non_bridging_share", "non-bridging"],
    ["bridging_share", "bridging"],
    ["tricluster_share", "triclusters"],
];
const SHARINGS: [[&str; 2]; 3] =
    [["corner_share", "corners"], ["edge_share", "edges"], ["face_share", "faces"]];

#[derive(Debug, Deserialize)]
struct UnitCount {
    per_atom: bool,
}

impl Analysis for UnitCount {
    fn outputs(&self) -> Vec<Output> {
        let mut outputs = vec![Output::new(Shape::Scalar, "mean_qn", "mean n of Qn")];
        let shares = ROLES.iter().chain(&SHARINGS);
        outputs.extend(shares.map(|[name, title]| Output::new(Shape::Scalar, name, title)));
        outputs.extend([
            Output::new(Shape::Scalar, "node_angle", "angle at nodes").in_unit("°"),
            Output::new(Shape::Scalar, "bridge_angle", "angle at bridges").in_unit("°"),
            Output::new(Shape::Histogram, "qn_distribution", "n of Qn"),
            Output::new(Shape::Histogram, "unit_coordination", "coordination of a node"),
            Output::new(Shape::Histogram, "bridge_coordination", "nodes at a bridge"),
            Output::new(Shape::Histogram, "node_angles", "angle at nodes").in_unit("°"),
            Output::new(Shape::Histogram, "bridge_angles", "angle at bridges").in_unit("°"),
        ]);
        let per_atom = Output::new(Shape::PerAtom, "node_units", "coordination and Qn");
        outputs.extend(self.per_atom.then_some(per_atom));
        outputs
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let (scene, nodes) = (network.scene, network.clusters.node_atoms());
        let units = Units::of(&nodes, scene.legs()?, &scene.frame.positions, &scene.space)?;
        let total: u64 = units.qn.iter().copied().map(u64::from).sum();
        record.scalar("mean_qn", total as f64 / nodes.len() as f64);
        let shares = units.role_shares().into_iter().chain(units.sharing_shares());
        for ([name, _], share) in ROLES.into_iter().chain(SHARINGS).zip(shares) {
            record.scalar(name, share);
        }
        for (mean, histogram, angles) in [
            ("node_angle", "node_angles", &units.node_angles),
            ("bridge_angle", "bridge_angles", &units.bridge_angles),
        ] {
            record.scalar(mean, angles.iter().sum::<f64>() / angles.len() as f64);
            record.histogram(histogram, angles.iter().map(|angle| angle.round() as u32));
        }
        record.histogram("qn_distribution", units.qn.iter().copied());
        record.histogram("unit_coordination", units.coordination.iter().copied());
        record.histogram("bridge_coordination", units.bridge_coordination);
        if self.per_atom {
            let atoms = Table::default().integers("atom", nodes);
            let rows = atoms.integers("coordination", units.coordination).integers("qn", units.qn);
            record.rows("node_units", rows);
        }
        Ok(())
    }
}

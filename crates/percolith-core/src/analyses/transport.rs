//! What a network can carry: its backbone, its shortest wraps and its conductivity.

use std::sync::Arc;

use serde::Deserialize;

use crate::anatomy::{Backbone, Wraps};
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record, Shape, Table, Value};
use crate::rules::read;
use crate::{Error, Result};

pub static KIND: AnalysisKind = AnalysisKind {
    name: "transport",
    summary: "Find the backbone, the shortest paths through the cell, and the conductivity.",
    options: &[
        [
            "decay_length",
            "0.0",
            "For tunnelling: a link conducts exp(-2 gap / this), in Å. With 0, each conducts 1.",
        ],
        ["wraps", "true", "Find the shortest paths too, which take longest in a large cell."],
        ["per_atom", "false", "Also keep whether each node is in the backbone."],
    ],
    build: Build::Independent(|options| {
        let transport = read::<Transport>("transport", options)?;
        match transport.decay_length {
            0.0.. => Ok(Arc::new(transport)),
            length => Err(Error::settings(format!(
                "decay_length (--decay-length) must not be negative, but is {length}"
            ))),
        }
    }),
};

const AXES: [&str; 3] = ["a", "b", "c"];
const COMPONENTS: [(&str, usize, usize); 6] =
    [("xx", 0, 0), ("yy", 1, 1), ("zz", 2, 2), ("xy", 0, 1), ("xz", 0, 2), ("yz", 1, 2)];

#[derive(Debug, Deserialize)]
struct Transport {
    decay_length: f64,
    wraps: bool,
    per_atom: bool,
}

impl Analysis for Transport {
    fn outputs(&self) -> Vec<Output> {
        let scalar = |name: &str, title: &str| Output::new(Shape::Scalar, name, title);
        let mut outputs = vec![
            scalar("backbone_share", "backbone"),
            scalar("dangling_share", "dangling"),
            scalar("cycle_rank", "cycle rank"),
            scalar("conductivity", "mean σ").in_unit("1/Å"),
        ];
        outputs.extend(COMPONENTS.map(|(name, ..)| {
            scalar(&format!("conductivity_{name}"), &format!("σ {name}")).in_unit("1/Å")
        }));
        for axis in AXES.iter().filter(|_| self.wraps) {
            outputs.push(scalar(&format!("wrap_{axis}"), &format!("wrap {axis}")).in_unit("Å"));
            outputs.push(scalar(&format!("tortuosity_{axis}"), &format!("tortuosity {axis}")));
        }
        let per_atom = Output::new(Shape::PerAtom, "node_backbone", "in the backbone");
        outputs.extend(self.per_atom.then_some(per_atom));
        outputs
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let net = network.net()?;
        let backbone = Backbone::of(&net);
        record.scalar("backbone_share", backbone.share());
        record.scalar("dangling_share", backbone.dangling_share);
        record.scalar("cycle_rank", backbone.cycle_rank as f64);
        if self.per_atom {
            let atoms = Table::default().integers("atom", network.graph()?.nodes().iter().copied());
            record.rows("node_backbone", atoms.integers("backbone", backbone.flags));
        }

        let mut conductances = (self.decay_length > 0.0).then(|| net.gaps()).transpose()?;
        for value in conductances.iter_mut().flatten() {
            *value = (-2.0 * value.max(0.0) / self.decay_length).exp();
        }
        let tensor = net.conductivity(conductances.as_deref())?;
        record.scalar("conductivity", (tensor[0][0] + tensor[1][1] + tensor[2][2]) / 3.0);
        for (name, row, column) in COMPONENTS {
            record.set(format!("conductivity_{name}"), Value::Scalar(tensor[row][column]));
        }

        if self.wraps {
            let wraps = Wraps::new(&net)?;
            for (axis, name) in (0..).zip(AXES) {
                let found = wraps.shortest(axis)?.map(|wrap| [wrap.length, wrap.tortuosity]);
                let [length, tortuosity] = found.unwrap_or([f64::NAN; 2]);
                record.set(format!("wrap_{name}"), Value::Scalar(length));
                record.set(format!("tortuosity_{name}"), Value::Scalar(tortuosity));
            }
        }
        Ok(())
    }
}

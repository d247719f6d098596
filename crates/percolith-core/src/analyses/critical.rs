//! The cutoffs, or the gaps, at which the network first wraps.

use std::sync::Arc;

use serde::Deserialize;

use crate::Result;
use crate::engine::{Analysis, AnalysisKind, Build, Network};
use crate::record::{Output, Record, Shape};
use crate::rules::read;
use crate::study::{CriticalCutoffs, CriticalOptions};

pub static KIND: AnalysisKind = AnalysisKind {
    name: "critical",
    summary: "Find the smallest cutoff, or gap, at which a cluster wraps in 1, 2 and 3 directions.",
    options: &[["max_cutoff", "0.0", "The length in Å to go up to; 0 for no limit."]],
    build: Build::Independent(|options| Ok(Arc::new(read::<Critical>("critical", options)?))),
};

const OUTPUTS: [(&str, &str); 3] =
    [("critical_1d", "wraps in 1D from"), ("critical_2d", "in 2D from"), ("critical_3d", "in 3D from")];

#[derive(Debug, Deserialize)]
struct Critical {
    max_cutoff: f64,
}

impl Analysis for Critical {
    fn outputs(&self) -> Vec<Output> {
        OUTPUTS.map(|(name, title)| Output::new(Shape::Scalar, name, title).in_unit("Å")).into()
    }

    fn needs_links(&self) -> bool {
        false
    }

    fn measure(&self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let (scene, max_cutoff) = (network.scene, Some(self.max_cutoff).filter(|&limit| limit != 0.0));
        if scene.space.dimension() == 0 {
            return Err(crate::Error::settings("critical: nothing can wrap, since no axis is periodic"));
        }
        let options = CriticalOptions { max_cutoff, ..CriticalOptions::default() };
        let found = CriticalCutoffs::of_rule(scene.rule(), &scene.frame, scene.selection.as_deref(), options)?;
        for ((name, _), length) in OUTPUTS.into_iter().zip(found.by_dimension) {
            record.scalar(name, if length.is_finite() { length } else { f64::NAN });
        }
        Ok(())
    }
}

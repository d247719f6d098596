//! Atoms whose Voronoi cells share a face.

use std::sync::Arc;

use serde::Deserialize;

use super::{Options, Radii, read};
use crate::cluster::{Clusters, Linker, Measures};
use crate::model::{Frame, Periodicity};
use crate::voronoi::Cells;
use crate::{Error, Result};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct VoronoiRule {
    /// With radii, the cells are power cells.
    radii: Option<Radii>,
    min_area: f64,
    label: Option<String>,
    #[serde(skip)]
    min_size: u32,
}

pub fn build(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    let rule = VoronoiRule { min_size, ..read("the rule \"voronoi\"", options)? };
    match rule.min_area >= 0.0 {
        true => Ok(Arc::new(rule)),
        false => Err(Error::settings(format!(
            "min_area (--min-area) must be an area in Å² that is not negative, not {}",
            rule.min_area
        ))),
    }
}

impl Linker for VoronoiRule {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone().unwrap_or("voronoi".into())]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let radii = self.radii.as_ref().map(|radii| radii.of(frame, selection)).transpose()?;
        let Cells { atoms, volumes, faces, areas } =
            Cells::find(frame, space, selection, radii.as_deref(), self.min_area)?;
        let links = faces.iter().copied();
        let clusters = Clusters::from_links(&frame.positions, space, &atoms, links, self.min_size)?;
        Ok(vec![clusters.with_measures(Measures {
            links: faces,
            of_links: vec![("area", areas)],
            of_nodes: vec![("volume", volumes)],
        })])
    }
}

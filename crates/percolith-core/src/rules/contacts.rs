//! Spheres or rods whose surfaces are within a gap.

use std::sync::Arc;

use serde::Deserialize;

use super::particles::Particles;
use super::{Options, Radii, read};
use crate::cluster::{Clusters, Ladder, Link, Linker};
use crate::model::{Column, Frame, Periodicity, Vec3};
use crate::pattern::attributes;
use crate::{Error, Result, memory, select};

/// Where the axes of rods come from. The length of an axis is that of the rod without its caps.
#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "axis must be a column, three columns, or a vector for each atom")]
enum Axes {
    /// A column of vectors, or the stem of three columns such as `mux`, `muy` and `muz`.
    Named(String),
    Columns([String; 3]),
    Listed(Vec<Vec3>),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contacts {
    axis: Option<Axes>,
    #[serde(default)]
    radii: Radii,
    #[serde(default)]
    gap: f64,
    label: String,
    #[serde(skip)]
    min_size: u32,
}

pub fn of_spheres(mut options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    options.entry("label").or_insert("contacts".into());
    match read("the rule \"contacts\"", options)? {
        Contacts { axis: Some(_), .. } => {
            Err(Error::settings("only the rule \"rods\" has an axis"))
        }
        rule => Ok(Arc::new(Contacts { min_size, ..rule })),
    }
}

pub fn of_rods(mut options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    options.entry("label").or_insert("rods".into());
    options.entry("axis").or_insert("axis".into());
    Ok(Arc::new(Contacts { min_size, ..read("the rule \"rods\"", options)? }))
}

impl Contacts {
    fn particles<'a>(
        &self,
        frame: &'a Frame,
        space: &'a Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Particles<'a>> {
        let nodes = select::selected(frame, selection);
        let axes = self.axis.as_ref().map(|axis| axis.of(frame, &nodes)).transpose()?;
        let radii = self.radii.of(frame, selection)?;
        Ok(Particles { positions: &frame.positions, space, nodes, radii, axes })
    }
}

impl Linker for Contacts {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        Ok(vec![self.particles(frame, space, selection)?.clusters(self.gap, self.min_size)?])
    }

    fn mirror_reach(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        normal: Vec3,
    ) -> Result<Option<Vec<f64>>> {
        let particles = self.particles(frame, space, selection)?;
        let reach = |atom| particles.extent(atom, normal) + self.gap / 2.0;
        Ok(Some(memory::collect((0..frame.len()).map(reach))))
    }

    fn gaps(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        links: &[Link],
    ) -> Result<Option<Vec<f64>>> {
        let particles = self.particles(frame, space, selection)?;
        Ok(Some(memory::collect(links.iter().map(|&link| particles.gap(link)))))
    }

    fn ladder(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        up_to: f64,
    ) -> Result<Ladder> {
        let particles = self.particles(frame, space, selection)?;
        let steps = particles.within(up_to)?.into_iter().map(|link| (particles.gap(link), link));
        Ok(Ladder { steps: memory::collect(steps), nodes: particles.nodes })
    }
}

impl Axes {
    fn of(&self, frame: &Frame, nodes: &[u32]) -> Result<Vec<Vec3>> {
        let axes = match self {
            Self::Listed(axes) => axes.clone(),
            Self::Columns(names) => from_columns(frame, names)?,
            Self::Named(name) => match frame.attributes.get(name).map(|column| &**column) {
                Some(Column::Float { values, width: 3 }) => values.as_chunks().0.to_vec(),
                _ => from_columns(frame, &components(frame, name))?,
            },
        };
        if axes.len() != frame.len() {
            let counts = format!("{} vectors, but {} atoms", axes.len(), frame.len());
            return Err(Error::settings(format!("axis: there are {counts}")));
        }
        match nodes.iter().find(|&&atom| !axes[atom as usize].iter().all(|x| x.is_finite())) {
            Some(atom) => Err(Error::settings(format!("axis: that of atom {atom} is not finite"))),
            None => Ok(axes),
        }
    }
}

/// The three columns that the frame has for a stem, in the ways that programs name them.
fn components(frame: &Frame, stem: &str) -> [String; 3] {
    let endings = [["x", "y", "z"], ["_x", "_y", "_z"], ["[1]", "[2]", "[3]"]];
    let spellings = endings.map(|endings| endings.map(|ending| format!("{stem}{ending}")));
    let found = spellings.into_iter().find(|names| frame.attributes.contains_key(&names[2]));
    found.unwrap_or_else(|| [0, 1, 2].map(|place| format!("{stem}[{place}]")))
}

fn from_columns(frame: &Frame, names: &[String; 3]) -> Result<Vec<Vec3>> {
    let column = |name| {
        attributes::numbers(frame, name)
            .map_err(|cause| Error::settings(format!("axis must name the rods' vectors: {cause}")))
    };
    let (x, y, z) = (column(&names[0])?, column(&names[1])?, column(&names[2])?);
    Ok(memory::collect((0..frame.len()).map(|atom| [x[atom], y[atom], z[atom]])))
}

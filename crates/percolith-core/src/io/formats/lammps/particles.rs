//! The masses of particles with a size, for which a data file gives a density.

use std::f64::consts::FRAC_PI_6;

use crate::Result;
use crate::io::text::Cursor;
use crate::model::vector::{cross, norm, sub};
use crate::model::{Column, Frame};

/// Reads the volume, area or length of a particle from its row, behind the id.
type Extent = fn(&mut Cursor<'_>) -> Result<f64>;

/// The sections that give particles their shapes.
pub const SHAPES: [(&str, Extent); 3] = [
    ("Ellipsoids", |row| Ok(FRAC_PI_6 * row.finites::<3>("a diameter")?.iter().product::<f64>())),
    ("Lines", |row| row.finites("an end").map(|[x1, y1, x2, y2]| (x2 - x1).hypot(y2 - y1))),
    ("Triangles", |row| {
        let mut corner = || row.finites("a corner");
        let (first, second, third) = (corner()?, corner()?, corner()?);
        Ok(norm(cross(sub(second, first), sub(third, first))) / 2.0)
    }),
];

/// The mass of each atom, if the frame has a column of densities. `extents` are those of the atoms
/// that have a shape. For a point, the density is the mass.
pub fn masses(frame: &Frame, extents: &[(usize, f64)]) -> Option<Vec<f64>> {
    let column = |name: &str| match &**frame.attributes.get(name)? {
        Column::Float { values, width: 1 } => Some(values),
        _ => None,
    };
    let densities = column("density")?;
    // Among lines and triangles, an atom without a shape is a sphere of diameter 1.
    let bare =
        if column("lineflag").or(column("triangleflag")).is_some() { FRAC_PI_6 } else { 1.0 };
    let mut masses: Vec<f64> = densities.iter().map(|density| density * bare).collect();
    for (mass, &diameter) in masses.iter_mut().zip(column("diameter").into_iter().flatten()) {
        *mass *= if diameter > 0.0 { FRAC_PI_6 * diameter.powi(3) } else { 1.0 };
    }
    extents.iter().for_each(|&(atom, extent)| masses[atom] = densities[atom] * extent);
    Some(masses)
}

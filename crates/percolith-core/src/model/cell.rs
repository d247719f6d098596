//! The simulation box.

use super::vector::{Matrix, Vec3, angle, combine, determinant, norm};

/// A box of any shape and handedness. A vector along an axis that is not periodic may be zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// The three cell vectors as rows, in Å.
    pub lattice: Matrix,
    /// The corner from which they start.
    pub origin: Vec3,
}

impl Cell {
    /// A cell with its corner at zero.
    pub fn new(lattice: Matrix) -> Self {
        Self { lattice, origin: [0.0; 3] }
    }

    /// A rectangular cell.
    pub fn orthorhombic([a, b, c]: Vec3) -> Self {
        Self::new([[a, 0.0, 0.0], [0.0, b, 0.0], [0.0, 0.0, c]])
    }

    /// The cell with these lengths and angles (α, β, γ in degrees), with a along x and b in the xy
    /// plane. `None` if no cell has such angles.
    pub fn from_parameters([a, b, c]: Vec3, angles: Vec3) -> Option<Self> {
        let [cos_alpha, cos_beta, cos_gamma] =
            angles.map(|angle| if angle == 90.0 { 0.0 } else { angle.to_radians().cos() });
        let sin_gamma = (1.0 - cos_gamma * cos_gamma).sqrt();
        let y = (cos_alpha - cos_beta * cos_gamma) / sin_gamma;
        let z = (1.0 - cos_beta * cos_beta - y * y).sqrt();
        let lattice =
            [[a, 0.0, 0.0], [b * cos_gamma, b * sin_gamma, 0.0], [c * cos_beta, c * y, c * z]];
        lattice.as_flattened().iter().all(|x| x.is_finite()).then(|| Self::new(lattice))
    }

    /// The lengths of the three vectors.
    pub fn lengths(&self) -> Vec3 {
        self.lattice.map(norm)
    }

    /// α, β and γ in degrees; 90 beside a vector of no length.
    pub fn angles(&self) -> Vec3 {
        std::array::from_fn(|axis| {
            let (next, last) = (self.lattice[(axis + 1) % 3], self.lattice[(axis + 2) % 3]);
            if norm(next) * norm(last) == 0.0 { 90.0 } else { angle(next, last) }
        })
    }

    /// The volume in Å³.
    pub fn volume(&self) -> f64 {
        determinant(&self.lattice).abs()
    }

    /// The displacement that fractional coordinates stand for.
    #[inline]
    pub fn cartesian(&self, fractional: Vec3) -> Vec3 {
        combine(fractional, &self.lattice)
    }
}

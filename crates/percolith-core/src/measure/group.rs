//! Weighted sets of atoms.

use crate::model::Vec3;
use crate::model::vector::{add, dot, scale, sub};

/// Some atoms, each with a weight.
#[derive(Clone, Debug, Default)]
pub struct Group {
    atoms: Vec<u32>,
    weights: Vec<f64>,
    total: f64,
}

impl Group {
    /// The `atoms`, with the weight that `weight` gives for each.
    pub fn new(atoms: Vec<u32>, weight: impl Fn(u32) -> f64) -> Self {
        let weights: Vec<f64> = atoms.iter().map(|&atom| weight(atom)).collect();
        Self { atoms, total: weights.iter().sum(), weights }
    }

    /// The atoms.
    pub fn atoms(&self) -> &[u32] {
        &self.atoms
    }

    /// The sum of the weights.
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The position and weight of each atom.
    #[inline]
    pub fn points<'a>(&'a self, positions: &'a [Vec3]) -> impl Iterator<Item = (Vec3, f64)> {
        self.atoms.iter().zip(&self.weights).map(|(&atom, &w)| (positions[atom as usize], w))
    }

    /// The weighted mean position.
    pub fn center(&self, positions: &[Vec3]) -> Vec3 {
        let sum = self.points(positions).fold([0.0; 3], |sum, (at, w)| add(sum, scale(at, w)));
        sum.map(|x| x / self.total)
    }

    /// The radius of gyration, and the distance from the centre of the atom that adds most to it.
    pub fn gyration(&self, positions: &[Vec3]) -> (f64, f64) {
        let center = self.center(positions);
        let (mut sum, mut most, mut its_weight) = (0.0, 0.0, 1.0);
        for (position, weight) in self.points(positions) {
            let arm = sub(position, center);
            let moment = weight * dot(arm, arm);
            sum += moment;
            if moment > most {
                (most, its_weight) = (moment, weight);
            }
        }
        ((sum / self.total).sqrt(), (most / its_weight).sqrt())
    }
}

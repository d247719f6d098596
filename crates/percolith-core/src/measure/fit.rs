//! Best-fit superposition, by Horn's quaternion method, which never gives a reflection.

use super::Group;
use super::lanes::Lanes;
use crate::cpu;
use crate::model::vector::{add, combine, dot, scale, sub};
use crate::model::{Matrix, Vec3};

/// The positions that others are compared with.
#[derive(Clone, Debug)]
pub struct Target {
    center: Vec3,
    atom_count: usize,
    /// From the centre to four atoms at a time.
    arms: Vec<[Lanes; 3]>,
}

/// The rigid motion that brings atoms closest to a [`Target`].
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The root-mean-square deviation that remains.
    pub rmsd: f64,
    /// The centre of the atoms.
    pub from: Vec3,
    /// The centre of the target.
    pub to: Vec3,
    /// Acts on row vectors.
    pub rotation: Matrix,
}

impl Fit {
    /// A direction after the motion.
    #[inline]
    pub fn turn(&self, direction: Vec3) -> Vec3 {
        combine(direction, &self.rotation)
    }

    /// A position after the motion.
    #[inline]
    pub fn apply(&self, position: Vec3) -> Vec3 {
        add(self.turn(sub(position, self.from)), self.to)
    }
}

impl Target {
    /// The atoms of `group`, where `positions` has them.
    pub fn new(group: &Group, positions: &[Vec3]) -> Self {
        let center = group.center(positions);
        let arms = group.fours().iter().map(|four| four.arms(positions, center)).collect();
        Self { center, atom_count: group.atoms().len(), arms }
    }

    /// The number of atoms.
    pub fn atom_count(&self) -> usize {
        self.atom_count
    }

    /// The RMSD of as many atoms, as they lie.
    pub fn deviation(&self, group: &Group, positions: &[Vec3]) -> f64 {
        let mut squares = Lanes::default();
        for (four, &targets) in group.fours().iter().zip(&self.arms) {
            let gaps = sub(four.arms(positions, self.center), targets);
            squares = squares + four.weights * dot(gaps, gaps);
        }
        (squares.sum() / group.total()).sqrt()
    }

    /// The best fit of as many atoms.
    pub fn fit(&self, group: &Group, positions: &[Vec3]) -> Fit {
        let from = group.center(positions);
        let (squares, products) = cpu::fastest(
            #[inline(always)]
            |_| {
                let (mut squares, mut products) = (Lanes::default(), [[Lanes::default(); 3]; 3]);
                for (four, &targets) in group.fours().iter().zip(&self.arms) {
                    let (arms, weights) = (four.arms(positions, from), four.weights);
                    squares = squares + weights * (dot(arms, arms) + dot(targets, targets));
                    for (row, factor) in products.iter_mut().zip(scale(arms, weights)) {
                        *row = add(*row, scale(targets, factor));
                    }
                }
                (squares, products)
            },
        );
        let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = products.map(|row| row.map(Lanes::sum));
        // For a unit quaternion q, the overlap of the turned atoms with their targets is qᵀ M q with
        // this matrix M. So the best rotation is the eigenvector of M's largest eigenvalue.
        let (overlap, [w, x, y, z]) = largest_eigenpair([
            [xx + yy + zz, yz - zy, zx - xz, xy - yx],
            [yz - zy, xx - yy - zz, xy + yx, zx + xz],
            [zx - xz, xy + yx, yy - xx - zz, yz + zy],
            [xy - yx, zx + xz, yz + zy, zz - xx - yy],
        ]);
        let rotation = [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)],
            [2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x)],
            [2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y)],
        ];
        let rmsd = ((squares.sum() - 2.0 * overlap).max(0.0) / group.total()).sqrt();
        Fit { rmsd, from, to: self.center, rotation }
    }
}

/// The largest eigenvalue of a symmetric matrix and its unit eigenvector, by Jacobi's rotations,
/// which cope with the equal eigenvalues of flat and straight molecules.
fn largest_eigenpair(mut matrix: [[f64; 4]; 4]) -> (f64, [f64; 4]) {
    const PLANES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
    let mut vectors: [[f64; 4]; 4] =
        std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    let negligible = 1e-17 * matrix.as_flattened().iter().map(|x| x.abs()).sum::<f64>();
    for _ in 0..32 {
        let before = vectors;
        for [p, q] in PLANES {
            if matrix[p][q].abs() <= negligible {
                continue;
            }
            let ratio = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
            let tan = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
            let cos = 1.0 / (tan * tan + 1.0).sqrt();
            let turn = |a: f64, b: f64| (cos * (a - tan * b), cos * (tan * a + b));
            for row in matrix.iter_mut().chain(&mut vectors) {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
            let turned: [_; 4] = std::array::from_fn(|k| turn(matrix[p][k], matrix[q][k]));
            (matrix[p], matrix[q]) = (turned.map(|pair| pair.0), turned.map(|pair| pair.1));
            (matrix[p][q], matrix[q][p]) = (0.0, 0.0);
        }
        if vectors == before {
            break;
        }
    }
    let best = (1..4).fold(0, |best, k| if matrix[k][k] > matrix[best][best] { k } else { best });
    (matrix[best][best], vectors.map(|row| row[best]))
}

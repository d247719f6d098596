//! Best-fit superposition, by Horn's quaternion method, which never gives a reflection.

use super::Group;
use super::eigen::largest_eigenpair;
use super::lanes::Lanes;
use crate::model::vector::{add, combine, determinant, dot, scale, sub};
use crate::model::{Matrix, Vec3};
use crate::{cpu, parallel};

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
        self.deviation_around(self.center, group, positions)
    }

    /// The RMSD of as many atoms, once their centre lies on the target's.
    pub fn centered_deviation(&self, group: &Group, positions: &[Vec3]) -> f64 {
        self.deviation_around(group.center(positions), group, positions)
    }

    fn deviation_around(&self, center: Vec3, group: &Group, positions: &[Vec3]) -> f64 {
        let mut squares = Lanes::default();
        for (four, &targets) in group.fours().iter().zip(&self.arms) {
            let gaps = sub(four.arms(positions, center), targets);
            squares = squares + four.weights * dot(gaps, gaps);
        }
        (squares.sum() / group.total()).sqrt()
    }

    /// The best fit of as many atoms.
    pub fn fit(&self, group: &Group, positions: &[Vec3]) -> Fit {
        let from = group.center(positions);
        let arms = group.fours().iter().map(
            #[inline(always)]
            |four| four.arms(positions, from),
        );
        let (squares, products) = self.moments(group, arms);
        let (overlap, [w, x, y, z]) = largest_eigenpair(horn(products));
        let rotation = [
            [1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)],
            [2.0 * (x * y - w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z + w * x)],
            [2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y)],
        ];
        let rmsd = ((squares - 2.0 * overlap).max(0.0) / group.total()).sqrt();
        Fit { rmsd, from, to: self.center, rotation }
    }

    /// The RMSD that the best fit of `other` leaves, with the weights of `group`.
    pub fn fitted_deviation(&self, other: &Self, group: &Group) -> f64 {
        let (squares, products) = self.moments(group, other.arms.iter().copied());
        let overlap = greatest_overlap(products, squares / 2.0);
        ((squares - 2.0 * overlap).max(0.0) / group.total()).sqrt()
    }

    /// The root-mean-square difference between the distances among its atoms and among `other`'s.
    pub fn distance_deviation(&self, other: &Self) -> f64 {
        let count = self.atom_count;
        let squares = cpu::fastest(
            #[inline(always)]
            |_| {
                let mut squares = Lanes::default();
                for atom in 1..count {
                    if atom % 1024 == 0 {
                        parallel::checkpoint();
                    }
                    let (block, lane) = (atom / 4, atom % 4);
                    let spread = |arms: [Lanes; 3]| arms.map(|axis| Lanes([axis.0[lane]; 4]));
                    let (pivot, its) = (spread(self.arms[block]), spread(other.arms[block]));
                    for (&first, &second) in self.arms[..block].iter().zip(&other.arms) {
                        squares = squares + squared_change(sub(first, pivot), sub(second, its));
                    }
                    let earlier = Lanes(std::array::from_fn(|k| f64::from(k < lane)));
                    let (first, second) =
                        (sub(self.arms[block], pivot), sub(other.arms[block], its));
                    squares = squares + earlier * squared_change(first, second);
                }
                squares
            },
        );
        (squares.sum() / (count * count.saturating_sub(1) / 2).max(1) as f64).sqrt()
    }

    /// The weighted sum of the squares of both sets of arms, and that of their outer products.
    #[inline(always)]
    fn moments(&self, group: &Group, arms: impl Iterator<Item = [Lanes; 3]>) -> (f64, Matrix) {
        let (squares, products) = cpu::fastest(
            #[inline(always)]
            |_| {
                let (mut squares, mut products) = (Lanes::default(), [[Lanes::default(); 3]; 3]);
                for ((four, &targets), arms) in group.fours().iter().zip(&self.arms).zip(arms) {
                    squares = squares + four.weights * (dot(arms, arms) + dot(targets, targets));
                    for (row, factor) in products.iter_mut().zip(scale(arms, four.weights)) {
                        *row = add(*row, scale(targets, factor));
                    }
                }
                (squares, products)
            },
        );
        (squares.sum(), products.map(|row| row.map(Lanes::sum)))
    }
}

/// The square of the difference in length between `first` and `second`.
#[inline(always)]
fn squared_change(first: [Lanes; 3], second: [Lanes; 3]) -> Lanes {
    let change = dot(first, first).sqrt() - dot(second, second).sqrt();
    change * change
}

/// Horn's matrix K. For a unit quaternion q, the overlap of the turned atoms with their targets is
/// qᵀ K q. So the best rotation is the eigenvector of K's largest eigenvalue.
fn horn([[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]]: Matrix) -> [[f64; 4]; 4] {
    [
        [xx + yy + zz, yz - zy, zx - xz, xy - yx],
        [yz - zy, xx - yy - zz, xy + yx, zx + xz],
        [zx - xz, xy + yx, yy - xx - zz, yz + zy],
        [xy - yx, zx + xz, yz + zy, zz - xx - yy],
    ]
}

/// The largest eigenvalue of Horn's matrix, which is at most `bound`.
///
/// It is the largest root of λ⁴ − 2‖M‖²λ² − 8 det(M) λ + 2‖MMᵀ‖² − ‖M‖⁴, where M is `products`.
/// Newton's method descends to it much faster than the matrix is diagonalised. A double root, as
/// straight molecules have, would cost it half the digits, so that case takes the slow way.
fn greatest_overlap(products: Matrix, bound: f64) -> f64 {
    let gram = products.map(|row| products.map(|other| dot(row, other)));
    let square = gram[0][0] + gram[1][1] + gram[2][2];
    let linear = -8.0 * determinant(&products);
    let constant = 2.0 * gram.iter().map(|&row| dot(row, row)).sum::<f64>() - square * square;
    let mut root = bound.min((3.0 * square).sqrt());
    for _ in 0..50 {
        let slope = 4.0 * (root * root - square) * root + linear;
        if slope <= 1e-3 * root.powi(3) {
            break;
        }
        let step = (((root * root - 2.0 * square) * root + linear) * root + constant) / slope;
        root -= step;
        if step <= 1e-11 * root {
            return root;
        }
    }
    largest_eigenpair(horn(products)).0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::vector::norm;

    #[test]
    fn the_quick_deviations_equal_the_plain_ones() {
        let cloud = |count: u32, seed: f64, spread: Vec3| -> Vec<Vec3> {
            let at = |n: u32, k: usize| (f64::from(n) * seed * (1.3 + k as f64)).sin() * spread[k];
            (0..count).map(|n| std::array::from_fn(|k| at(n, k))).collect()
        };
        for count in 1..14 {
            for spread in [[5.0, 3.0, 4.0], [5.0, 3.0, 0.0], [0.0, 7.0, 0.0]] {
                let (one, other) = (cloud(count, 1.0, spread), cloud(count, 2.7, spread));
                let group = Group::new((0..count).collect(), |atom| f64::from(1 + atom % 3));
                let (first, second) = (Target::new(&group, &one), Target::new(&group, &other));
                let fitted = first.fit(&group, &other).rmsd;
                assert!((first.fitted_deviation(&second, &group) - fitted).abs() < 1e-7);

                let pairs = || (0..one.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
                let change = |(i, j): (usize, usize)| {
                    norm(sub(one[i], one[j])) - norm(sub(other[i], other[j]))
                };
                let squares: f64 = pairs().map(|pair| change(pair).powi(2)).sum();
                let plain = (squares / pairs().count().max(1) as f64).sqrt();
                assert!((first.distance_deviation(&second) - plain).abs() < 1e-12);
            }
        }
    }
}

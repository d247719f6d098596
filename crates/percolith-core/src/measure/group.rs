//! Weighted sets of atoms.

use super::eigen::eigenpairs;
use super::lanes::Lanes;
use crate::cpu;
use crate::model::vector::{add, dot, scale, sub};
use crate::model::{Matrix, Vec3};

/// Some atoms, each with a weight.
#[derive(Clone, Debug, Default)]
pub struct Group {
    atoms: Vec<u32>,
    fours: Vec<Four>,
    total: f64,
}

/// Four atoms of a group. The last are filled up with repeats of no weight.
#[derive(Clone, Debug)]
pub(super) struct Four {
    atoms: [u32; 4],
    pub weights: Lanes,
}

impl Four {
    /// The vectors from `origin` to the atoms.
    #[inline(always)]
    pub fn arms(&self, positions: &[Vec3], origin: Vec3) -> [Lanes; 3] {
        let at = |k: usize| positions[self.atoms[k] as usize];
        sub(Lanes::of_points([at(0), at(1), at(2), at(3)]), Lanes::of_points([origin; 4]))
    }
}

impl Group {
    /// The `atoms`, with the weight that `weight` gives for each.
    pub fn new(atoms: Vec<u32>, weight: impl Fn(u32) -> f64) -> Self {
        let four = |chunk: &[u32]| {
            let weights = std::array::from_fn(|k| chunk.get(k).map_or(0.0, |&atom| weight(atom)));
            Four { atoms: std::array::from_fn(|k| chunk[k % chunk.len()]), weights: Lanes(weights) }
        };
        let fours: Vec<_> = atoms.chunks(4).map(four).collect();
        Self { atoms, total: fours.iter().map(|four| four.weights.sum()).sum(), fours }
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
    pub fn points<'a>(&'a self, positions: &'a [Vec3]) -> impl Iterator<Item = (Vec3, f64)> {
        let weights = self.fours.iter().flat_map(|four| four.weights.0);
        self.atoms.iter().map(|&atom| positions[atom as usize]).zip(weights)
    }

    /// The atoms, four at a time.
    pub(super) fn fours(&self) -> &[Four] {
        &self.fours
    }

    /// The weighted mean position.
    pub fn center(&self, positions: &[Vec3]) -> Vec3 {
        let first = self.atoms.first().map_or([0.0; 3], |&atom| positions[atom as usize]);
        let sums = cpu::fastest(
            #[inline(always)]
            |_| {
                let mut sums = [Lanes::default(); 3];
                for four in &self.fours {
                    sums = add(sums, scale(four.arms(positions, first), four.weights));
                }
                sums
            },
        );
        add(first, sums.map(|sums| sums.sum() / self.total))
    }

    /// The principal axes of inertia through `center`, from the largest moment to the smallest, as
    /// a right-handed set.
    pub fn principal_axes(&self, positions: &[Vec3], center: Vec3) -> Matrix {
        let mut spread = [[Lanes::default(); 3]; 3];
        for four in &self.fours {
            let arms = four.arms(positions, center);
            for (row, factor) in spread.iter_mut().zip(scale(arms, four.weights)) {
                *row = add(*row, scale(arms, factor));
            }
        }
        let spread = spread.map(|row| row.map(Lanes::sum));
        let trace = spread[0][0] + spread[1][1] + spread[2][2];
        let row = |i: usize| std::array::from_fn(|j| f64::from(i == j) * trace - spread[i][j]);
        let (pairs, mut order) = (eigenpairs(std::array::from_fn::<_, 3, _>(row)), [0, 1, 2]);
        order.sort_by(|&left, &right| pairs[right].0.total_cmp(&pairs[left].0));
        // An axis has no direction of its own. These signs give the directions that cpptraj does.
        let signs = match order {
            [0, 1, 2] | [1, 2, 0] => [1.0, 1.0, 1.0],
            [2, 0, 1] => [-1.0, 1.0, -1.0],
            _ => [1.0, -1.0, 1.0],
        };
        std::array::from_fn(|k| scale(pairs[order[k]].1, signs[k]))
    }

    /// The radius of gyration, and the distance from the centre of the atom that adds most to it.
    pub fn gyration(&self, positions: &[Vec3]) -> (f64, f64) {
        let center = self.center(positions);
        let (sums, most, its_weight) = cpu::fastest(
            #[inline(always)]
            |_| {
                let (mut sums, mut most, mut its_weight) = (Lanes::default(), 0.0, 1.0);
                for four in &self.fours {
                    let (arms, weights) = (four.arms(positions, center), four.weights);
                    let moments = weights * dot(arms, arms);
                    sums = sums + moments;
                    if moments.0.iter().fold(false, |any, &moment| any | (moment > most)) {
                        (most, its_weight) = greatest((most, its_weight), moments, weights);
                    }
                }
                (sums, most, its_weight)
            },
        );
        ((sums.sum() / self.total).sqrt(), (most / its_weight).sqrt())
    }
}

/// The first of the greatest moments, and its weight.
#[cold]
fn greatest(so_far: (f64, f64), moments: Lanes, weights: Lanes) -> (f64, f64) {
    let each = moments.0.into_iter().zip(weights.0);
    each.fold(so_far, |best, next| if next.0 > best.0 { next } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::vector::norm;

    #[test]
    fn any_number_of_atoms_gives_what_one_at_a_time_does() {
        let point =
            |index: u32| [1.3, 2.9, 0.7].map(|step| 40.0 + 9.0 * (f64::from(index) * step).sin());
        let positions: Vec<Vec3> = (0..40).map(point).collect();
        let weight = |atom: u32| f64::from(1 + atom % 5);
        for count in 2..14 {
            let atoms: Vec<u32> = (0..count).map(|k| 39 - 3 * k).collect();
            let each = || atoms.iter().map(|&atom| (point(atom), weight(atom)));
            let total: f64 = each().map(|(_, weight)| weight).sum();
            let center =
                each().fold([0.0; 3], |sum, (at, weight)| add(sum, scale(at, weight / total)));
            let moment = |&(at, weight): &(Vec3, f64)| weight * norm(sub(at, center)).powi(2);
            let radius = (each().map(|point| moment(&point)).sum::<f64>() / total).sqrt();
            let (farthest, _) =
                each().max_by(|left, right| moment(left).total_cmp(&moment(right))).unwrap();

            let group = Group::new(atoms.clone(), weight);
            assert!(group.points(&positions).eq(each()));
            assert!(norm(sub(group.center(&positions), center)) < 1e-12);
            let (found, reach) = group.gyration(&positions);
            assert!((found - radius).abs() < 1e-12);
            assert!((reach - norm(sub(farthest, center))).abs() < 1e-12);
        }
    }
}

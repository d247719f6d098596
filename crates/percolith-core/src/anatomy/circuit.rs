//! The currents in a periodic circuit, by conjugate gradients.

use super::elimination::Elimination;
use super::net::{minus, plus};
use crate::cluster::Link;
use crate::model::vector::{add, scale, sub};
use crate::model::{Matrix, Vec3};
use crate::sets::UnionFind;
use crate::{Error, Result, memory, parallel};

/// The estimated error of the power, as a share of it, at which the solver stops.
const TOLERANCE: f64 = 1e-11;
/// It takes some tens of iterations, unless rounding keeps it from converging.
const MOST_ITERATIONS: usize = 100;
const MOST_RESTARTS: usize = 5;

/// A link with a conductance above 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resistor {
    pub link: Link,
    pub conductance: f64,
}

/// The matrix P for which v·Pv is the least power of one cell, if the potential rises by `v[k]`
/// from each cell to the next along axis k. The three axes are solved together, as a `Vec3`.
pub(super) fn least_power(vertices: usize, mut resistors: Vec<Resistor>) -> Result<Matrix> {
    let Some(unit) = resistors.iter().map(|resistor| resistor.conductance).reduce(f64::max) else {
        return Ok([[0.0; 3]; 3]);
    };
    resistors.iter_mut().for_each(|resistor| resistor.conductance /= unit);
    let circuit = Circuit::new(vertices, resistors);
    let mut potentials = memory::zeroed::<Vec3>(circuit.vertices);
    let elimination = Elimination::new(circuit.vertices, &circuit.resistors);
    for _ in 0..=MOST_RESTARTS {
        // What the iterations keep track of drifts, so only a fresh look can tell that it is done.
        let (power, excess) = circuit.state(&potentials);
        let diagonal = [power[0][0], power[1][1], power[2][2]];
        if circuit.improve(&elimination, &mut potentials, excess, diagonal) == Progress::NoneNeeded
        {
            return Ok(power.map(|row| scale(row, unit)));
        }
    }
    let weakest = circuit.resistors.iter().map(|resistor| resistor.conductance).fold(1.0, f64::min);
    Err(Error::settings(format!(
        "the conductivity has not converged, with a weakest link of {weakest:.1e} times the \
         strongest: narrow that range, as a longer decay_length (--decay-length) does"
    )))
}

#[derive(PartialEq)]
enum Progress {
    NoneNeeded,
    Made,
}

struct Circuit {
    vertices: usize,
    resistors: Vec<Resistor>,
}

impl Circuit {
    /// Numbers the vertices that are used, and takes the image of each that a tree of the strongest
    /// links leads to. Shifts then remain only on the weakest links of loops that wrap. So no power
    /// is a small difference of large ones, and an axis along which nothing wraps has exactly none.
    fn new(vertices: usize, mut resistors: Vec<Resistor>) -> Self {
        let (mut numbers, mut used) = (memory::collect(std::iter::repeat_n(u32::MAX, vertices)), 0);
        for Resistor { link, .. } in &mut resistors {
            for end in [&mut link.a, &mut link.b] {
                if numbers[*end as usize] == u32::MAX {
                    (numbers[*end as usize], used) = (used, used + 1);
                }
                *end = numbers[*end as usize];
            }
        }
        let mut order = memory::collect(0..resistors.len() as u32);
        let conductance = |place: &u32| resistors[*place as usize].conductance;
        if resistors.iter().any(|resistor| resistor.conductance != 1.0) {
            parallel::sort(&mut order, &|a, b| {
                conductance(b).total_cmp(&conductance(a)).then(a.cmp(b))
            });
        }
        let mut tree = UnionFind::new(used as usize);
        for (count, place) in order.into_iter().enumerate() {
            parallel::checkpoint_at(count);
            let Link { a, b, shift } = resistors[place as usize].link;
            tree.join(a, b, shift);
        }
        let roots = tree.into_roots();
        for Resistor { link, .. } in &mut resistors {
            link.shift =
                minus(plus(roots[link.a as usize].1, link.shift), roots[link.b as usize].1);
        }
        Self { vertices: used as usize, resistors }
    }

    /// The power at these potentials, and the current that piles up at each vertex.
    fn state(&self, potentials: &[Vec3]) -> (Matrix, Vec<Vec3>) {
        let (mut power, mut excess) = ([[0.0; 3]; 3], memory::zeroed::<Vec3>(self.vertices));
        for &Resistor { link: Link { a, b, shift }, conductance } in &self.resistors {
            let (a, b) = (a as usize, b as usize);
            let voltage = add(sub(potentials[b], potentials[a]), shift.map(f64::from));
            let current = scale(voltage, conductance);
            power = [0, 1, 2].map(|axis| add(power[axis], scale(current, voltage[axis])));
            if a != b {
                (excess[a], excess[b]) = (add(excess[a], current), sub(excess[b], current));
            }
        }
        (power, excess)
    }

    /// Fills `outflow` with the current that `potentials` alone drive out of each vertex.
    fn drive(&self, potentials: &[Vec3], outflow: &mut [Vec3]) {
        outflow.fill([0.0; 3]);
        for &Resistor { link: Link { a, b, .. }, conductance } in &self.resistors {
            let (a, b) = (a as usize, b as usize);
            let current = scale(sub(potentials[a], potentials[b]), conductance);
            outflow[a] = add(outflow[a], current);
            outflow[b] = sub(outflow[b], current);
        }
    }

    /// Moves the potentials towards those at which no current piles up, if the `power` could fall.
    fn improve(
        &self,
        elimination: &Elimination,
        potentials: &mut [Vec3],
        mut excess: Vec<Vec3>,
        mut power: Vec3,
    ) -> Progress {
        let [mut correction, mut direction, mut outflow] =
            [(); 3].map(|()| memory::zeroed::<Vec3>(self.vertices));
        let mut last_gain = [0.0; 3];
        for iteration in 0..MOST_ITERATIONS {
            parallel::checkpoint();
            correction.copy_from_slice(&excess);
            // The power that the correction would save, if the elimination were exact.
            let gain = elimination.solve(&mut correction);
            let tolerance = if iteration == 0 { TOLERANCE } else { TOLERANCE / 2.0 };
            let is_done = [0, 1, 2].map(|axis| gain[axis] <= tolerance * power[axis]);
            if is_done == [true; 3] {
                return if iteration == 0 { Progress::NoneNeeded } else { Progress::Made };
            }
            let ratio = |above: Vec3, below: Vec3| {
                [0, 1, 2].map(|axis| match is_done[axis] || below[axis] <= 0.0 {
                    true => 0.0,
                    false => above[axis] / below[axis],
                })
            };
            let carried = ratio(gain, last_gain);
            for (direction, &correction) in direction.iter_mut().zip(&correction) {
                *direction = add(correction, times(*direction, carried));
            }
            self.drive(&direction, &mut outflow);
            let products = direction.iter().zip(&outflow).map(|(&a, &b)| times(a, b));
            let step = ratio(gain, products.fold([0.0; 3], add));
            for vertex in 0..self.vertices {
                potentials[vertex] = add(potentials[vertex], times(direction[vertex], step));
                excess[vertex] = sub(excess[vertex], times(outflow[vertex], step));
            }
            (power, last_gain) = (sub(power, times(gain, step)), gain);
        }
        Progress::Made
    }
}

/// Component by component.
#[inline]
pub(super) fn times(a: Vec3, b: Vec3) -> Vec3 {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2]]
}

//! An approximate Cholesky factor of a circuit, after Kyng and Sachdeva.
//!
//! Taking a vertex out of a circuit joins all its neighbours to each other, which soon fills a
//! three-dimensional network with links. Here a random tree with the same mean stands for those:
//!
//! ```text
//!   a   b        a---b        a   b
//!    \ /         |\ /|         \  |
//!     v     =    | X |    ~     \ |
//!    / \         |/ \|           \|
//!   c   d        c---d        c---d
//! ```
//!
//! The vertices with the fewest links go first, and with one or two the step is exact. So the chains
//! of a network near its threshold cost no iterations, and a full one does not fill up.

use super::circuit::{Resistor, times};
use crate::model::Vec3;
use crate::model::vector::{add, scale};
use crate::{memory, parallel};

const NO_WIRE: u32 = u32::MAX;
/// Vertices with more links than this go last, in any order.
const HIGHEST_DEGREE: usize = 255;

/// The vertices in the order in which they were taken out.
pub(super) struct Elimination {
    pivots: Vec<Pivot>,
    /// The neighbours of each at that time, with their shares of its conductance.
    shares: Vec<(u32, f64)>,
}

struct Pivot {
    vertex: u32,
    neighbors: u32,
    /// One over the sum of its conductances; 0 for the last vertex of a cluster, which is grounded.
    resistance: f64,
}

/// A resistor as one of its ends has it.
struct Wire {
    to: u32,
    /// The wire before it at the same end.
    earlier: u32,
    conductance: f64,
}

#[derive(Clone, Copy)]
struct Terminal {
    last_wire: u32,
    degree: u32,
    is_gone: bool,
}

/// The circuit that is still there.
struct Remainder {
    terminals: Vec<Terminal>,
    wires: Vec<Wire>,
    /// The vertices by the degree that they had when they were entered, and the lowest in use.
    waiting: Vec<Vec<u32>>,
    lowest: usize,
}

impl Remainder {
    fn join(&mut self, a: u32, b: u32, conductance: f64) {
        for (from, to) in [(a, b), (b, a)] {
            let terminal = &mut self.terminals[from as usize];
            let earlier = std::mem::replace(&mut terminal.last_wire, self.wires.len() as u32);
            terminal.degree += 1;
            memory::push(&mut self.wires, Wire { to, earlier, conductance });
        }
    }

    fn place_of(&self, vertex: u32) -> usize {
        HIGHEST_DEGREE.min(self.terminals[vertex as usize].degree as usize)
    }

    fn enter(&mut self, vertex: u32) {
        let place = self.place_of(vertex);
        memory::push(&mut self.waiting[place], vertex);
        self.lowest = self.lowest.min(place);
    }

    /// Takes out a vertex of the lowest degree, and fills `star` with its neighbours, weakest first.
    fn take(&mut self, star: &mut Vec<(u32, f64)>) -> Option<u32> {
        let vertex = loop {
            match self.waiting.get_mut(self.lowest)?.pop() {
                None => self.lowest += 1,
                Some(vertex) if self.terminals[vertex as usize].is_gone => {}
                Some(vertex) if self.place_of(vertex) == self.lowest => break vertex,
                Some(_) => {}
            }
        };
        star.clear();
        self.terminals[vertex as usize].is_gone = true;
        let mut place = self.terminals[vertex as usize].last_wire;
        while let Some(wire) = self.wires.get(place as usize) {
            let terminal = &mut self.terminals[wire.to as usize];
            if !terminal.is_gone {
                terminal.degree -= 1;
                star.push((wire.to, wire.conductance));
            }
            place = wire.earlier;
        }
        star.sort_unstable_by_key(|&(neighbor, _)| neighbor);
        star.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
            later.0 == first.0
        });
        star.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        Some(vertex)
    }
}

impl Elimination {
    pub fn new(vertices: usize, resistors: &[Resistor]) -> Self {
        let unwired = Terminal { last_wire: NO_WIRE, degree: 0, is_gone: false };
        let mut rest = Remainder {
            terminals: memory::collect(std::iter::repeat_n(unwired, vertices)),
            wires: memory::with_capacity(4 * resistors.len()),
            waiting: vec![vec![]; HIGHEST_DEGREE + 1],
            lowest: 0,
        };
        for &Resistor { link, conductance } in resistors {
            if link.a != link.b {
                rest.join(link.a, link.b, conductance);
            }
        }
        (0..vertices as u32).rev().for_each(|vertex| rest.enter(vertex));

        let (mut pivots, mut shares) = (memory::with_capacity(vertices), Vec::new());
        let (mut star, mut sums) = (Vec::new(), Vec::new());
        let mut random = fastrand::Rng::with_seed(0);
        while let Some(vertex) = rest.take(&mut star) {
            parallel::checkpoint_at(pivots.len());
            sums.clear();
            sums.extend(star.iter().scan(0.0, |sum, &(_, conductance)| {
                *sum += conductance;
                Some(*sum)
            }));
            let total = sums.last().copied().unwrap_or(0.0);
            let resistance = if total >= f64::MIN_POSITIVE { 1.0 / total } else { 0.0 };
            // Each neighbour is joined to one of the stronger ones, chosen by their conductances.
            for place in 1..star.len() {
                let ((neighbor, conductance), stronger) =
                    (star[place - 1], total - sums[place - 1]);
                let drawn = sums[place - 1] + random.f64() * stronger;
                let passed = sums[place..star.len() - 1].partition_point(|&sum| sum <= drawn);
                rest.join(neighbor, star[place + passed].0, conductance * (stronger * resistance));
            }
            for &(neighbor, conductance) in &star {
                memory::push(&mut shares, (neighbor, conductance * resistance));
                rest.enter(neighbor);
            }
            pivots.push(Pivot { vertex, neighbors: star.len() as u32, resistance });
        }
        Self { pivots, shares }
    }

    /// Turns the currents that are fed into the vertices into the potentials that carry them off,
    /// and gives the power of those.
    pub fn solve(&self, values: &mut [Vec3]) -> Vec3 {
        let (mut shares, mut power) = (&self.shares[..], [0.0; 3]);
        for pivot in &self.pivots {
            let (own, later) = shares.split_at(pivot.neighbors as usize);
            let current = values[pivot.vertex as usize];
            for &(neighbor, share) in own {
                values[neighbor as usize] = add(values[neighbor as usize], scale(current, share));
            }
            let potential = scale(current, pivot.resistance);
            values[pivot.vertex as usize] = potential;
            (shares, power) = (later, add(power, times(current, potential)));
        }
        shares = &self.shares;
        for pivot in self.pivots.iter().rev() {
            let (earlier, own) = shares.split_at(shares.len() - pivot.neighbors as usize);
            let mut potential = values[pivot.vertex as usize];
            for &(neighbor, share) in own {
                potential = add(potential, scale(values[neighbor as usize], share));
            }
            (values[pivot.vertex as usize], shares) = (potential, earlier);
        }
        power
    }
}

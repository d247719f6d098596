//! How much of a network can be taken away at random before it falls apart.
//!
//! A tiling begins to wrap at an occupation that is spread about the threshold. Both that spread and
//! the distance of its mean from the threshold shrink as size^(−1/ν). So the means of several sizes
//! lie on a line against their spreads, and that line meets the threshold at no spread.

mod curves;
mod motif;
mod sweep;

use std::borrow::Cow;

use fastrand::Rng;

pub use self::curves::Tiling;
use self::motif::Motif;
use self::sweep::Board;
use super::Net;
use crate::error::{catch, choose};
use crate::{Error, Result, parallel, warning};

/// The number of nodes that the largest tiling has by default.
const USUAL_NODES: f64 = 65_536.0;
/// The vertices and links of all the default sweeps of the largest tiling: a few seconds' worth.
const USUAL_WORK: usize = 400_000_000;
/// The most of them in one tiling, and in all its sweeps: several hours' worth.
const MOST_EXTENT: usize = 1 << 30;
const MOST_WORK: f64 = 2e12;
/// About so many vertices and links make one task for a thread.
const TASK: usize = 1 << 22;
/// The sweeps that go on to a full network, for its strength, have about so many items together.
const STRENGTH_ITEMS: usize = 1 << 22;
/// The strength is noted at up to so many numbers of items.
const MARKS: usize = 4096;
/// How many spreads the mean may lie from the threshold. That is all there is to go by with one size.
const USUAL_SLOPE: f64 = 0.5;

/// How to dilute a network.
#[derive(Clone, Debug)]
pub struct Diluter {
    takes_sites: bool,
    seed: u64,
    samples: Option<usize>,
    /// Ascending.
    sizes: Option<Vec<u32>>,
}

/// What diluting a network has shown.
#[derive(Clone, Debug, PartialEq)]
pub struct Dilution {
    /// The occupation below which the endless network falls apart; NaN if it has no endless cluster.
    pub threshold: f64,
    /// Its standard error.
    pub error: f64,
    /// The exponent ν of the correlation length, and its standard error; NaN with only one size.
    pub nu: [f64; 2],
    /// The tilings, smallest first.
    pub tilings: Vec<Tiling>,
}

impl Diluter {
    /// Takes away `"site"`s or `"bond"`s. `samples` is the number of sweeps of the largest of
    /// `sizes`, which count tiles along each direction. The size 1 alone takes the cell as it is.
    pub fn new(kind: &str, seed: u64, samples: Option<i64>, sizes: Option<&[i64]>) -> Result<Self> {
        let takes_sites = choose("the kind of dilution", kind, &[("site", true), ("bond", false)])?;
        let positive = |name: &str, value: i64| {
            u32::try_from(value).ok().filter(|&value| value > 0).ok_or_else(|| {
                Error::settings(format!("{name} must be from 1 to {}, not {value}", u32::MAX))
            })
        };
        let samples = samples.map(|count| positive("samples (--samples)", count)).transpose()?;
        let checked = |sizes: &[i64]| {
            let sizes = sizes.iter().map(|&size| positive("each of sizes", size));
            match sizes.collect::<Result<std::collections::BTreeSet<_>>>()? {
                sizes if sizes.is_empty() => {
                    Err(Error::settings("sizes must have at least one size"))
                }
                sizes => Ok(Vec::from_iter(sizes)),
            }
        };
        let sizes = sizes.map(checked).transpose()?;
        Ok(Self { takes_sites, seed, samples: samples.map(|count| count as usize), sizes })
    }

    /// Dilutes the clusters of the highest dimension.
    pub fn run(&self, net: &Net<'_>) -> Result<Dilution> {
        if net.graph.walls().contains(&true) {
            warning::warn(
                "dilution asks whether a cluster wraps, and not whether it joins the walls",
            );
        }
        catch(|| {
            let is_untiled = self.sizes.as_deref() == Some(&[1]);
            let motif = if is_untiled { Motif::whole(net) } else { Motif::endless(net) };
            let given = self.sizes.clone().filter(|_| motif.dimension > 0);
            let sizes = given.unwrap_or_else(|| usual_sizes(&motif));
            let largest = motif.extent(sizes[sizes.len() - 1]).max(1);
            // With less than two dimensions the threshold is known, and only the curves need sweeps.
            let effort = if motif.dimension > 1 || is_untiled { 1 } else { 16 };
            let samples =
                self.samples.unwrap_or((USUAL_WORK / largest).min(4000).div_ceil(effort).max(8));
            if largest > MOST_EXTENT || largest as f64 * samples as f64 > MOST_WORK {
                return Err(Error::settings(format!(
                    "{samples} sweeps over {largest} atoms and links would take too long: ask for \
                     fewer samples (--samples) or smaller sizes"
                )));
            }
            let tiling = |&size: &u32| {
                // A smaller tiling scatters more, and costs less.
                let more = (largest as f64 / motif.extent(size).max(1) as f64).sqrt().min(16.0);
                self.sweep(&motif, size, (samples as f64 * more).round() as usize, net.nodes())
            };
            let tilings: Vec<Tiling> = sizes.iter().map(tiling).collect();
            // Somewhere along an endless chain, all the ways on are missing at once.
            let ([threshold, error], nu) = match motif.dimension {
                1 => ([1.0, 0.0], [f64::NAN; 2]),
                _ => (extrapolate(&tilings), exponent(&tilings)),
            };
            Ok(Dilution { threshold, error, nu, tilings })
        })
    }

    fn sweep(&self, motif: &Motif<'_>, size: u32, samples: usize, all_nodes: usize) -> Tiling {
        let (tiles, ties) = (motif.tiles(size), motif.tiled(size));
        let board = match self.takes_sites {
            true => Board::of_sites(motif.nodes * tiles, motif.vertices * tiles, &{ ties }),
            false => Board::of_bonds(motif.nodes * tiles, motif.vertices * tiles, ties),
        };
        let items = board.items();
        let stride = items.div_ceil(MARKS).max(1);
        let complete = (STRENGTH_ITEMS / items.max(1)).max(4).min(samples);
        let task = |board, sweeps: std::ops::Range<usize>| {
            // Each draw scrambles the seed, so that near numbers give unrelated sweeps.
            let parts = [self.seed, u64::from(size), sweeps.start as u64];
            let seed = parts.iter().fold(0, |seed, part| Rng::with_seed(seed ^ part).u64(..));
            let counts = [sweeps.len(), complete.saturating_sub(sweeps.start)];
            Board::sweep(board, counts, stride, Rng::with_seed(seed))
        };
        let per_task = (TASK / motif.extent(size).max(1024)).max(1);
        let parts = match samples <= per_task {
            true => vec![task(Cow::Owned(board), 0..samples)],
            false => parallel::install(|| {
                let tasks = parallel::ranges(samples, per_task);
                parallel::map(tasks, |sweeps| task(Cow::Borrowed(&board), sweeps))
            }),
        };
        let mut onsets: Vec<u32> = parts.iter().flat_map(|part| &part.onsets).copied().collect();
        onsets.sort_unstable();
        let whole = (complete * tiles * all_nodes.max(1)) as f64;
        let with_marks = || parts.iter().take_while(|part| !part.largest.is_empty());
        let strength =
            |mark| with_marks().map(|part| part.largest[mark]).sum::<u64>() as f64 / whole;
        let strengths = (0..=items.div_ceil(stride)).map(strength).collect();
        Tiling { size, samples, items, onsets, strengths, stride }
    }
}

/// A large size, its half and its quarter. One tile alone still shows its own irregularities, so it
/// only serves where two would be too large.
fn usual_sizes(motif: &Motif<'_>) -> Vec<u32> {
    if motif.dimension == 0 {
        return vec![1];
    }
    let usual = (USUAL_NODES / motif.nodes as f64).powf(1.0 / f64::from(motif.dimension));
    let affordable = (2..=4).rev().find(|&size| motif.extent(size) <= USUAL_WORK / 64);
    let largest = affordable.map_or(1, |least| least.max(usual.round() as u32));
    let mut sizes = vec![largest.div_ceil(4), largest.div_ceil(2), largest];
    sizes.retain(|&size| size > 1 || largest == 1);
    sizes.dedup();
    sizes
}

/// The threshold and its error.
fn extrapolate(tilings: &[Tiling]) -> [f64; 2] {
    let points = tilings.iter().map(|tiling| {
        let (mean, spread) = tiling.transition();
        [spread, mean, tiling.samples as f64 / (spread * spread)]
    });
    fit_line(&points.collect::<Vec<_>>(), USUAL_SLOPE)[0]
}

/// ν and its error.
fn exponent(tilings: &[Tiling]) -> [f64; 2] {
    if tilings.len() < 2 {
        return [f64::NAN; 2];
    }
    let points = tilings.iter().map(|tiling| {
        [f64::from(tiling.size).ln(), tiling.transition().1.ln(), 2.0 * tiling.samples as f64]
    });
    let [slope, error] = fit_line(&points.collect::<Vec<_>>(), f64::INFINITY)[1];
    [-1.0 / slope, error / (slope * slope)]
}

/// The intercept and the slope of a line through points (x, y, 1 / variance), each with its error.
/// The slope is expected within `usual_slope` of 0. The errors grow if the points miss the line.
fn fit_line(points: &[[f64; 3]], usual_slope: f64) -> [[f64; 2]; 2] {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&[x, y, weight]| weight * term(x, y)).sum::<f64>()
    };
    let total = sum(&|_, _| 1.0);
    let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let leverage = sum(&|x, _| (x - mean_x).powi(2)) + usual_slope.powi(-2);
    let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / leverage;
    let misfit = sum(&|x, y| (y - mean_y - slope * (x - mean_x)).powi(2));
    let widening = (misfit / points.len().saturating_sub(2).max(1) as f64).max(1.0);
    let intercept_error = (widening * (1.0 / total + mean_x * mean_x / leverage)).sqrt();
    [[mean_y - slope * mean_x, intercept_error], [slope, (widening / leverage).sqrt()]]
}

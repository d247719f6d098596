//! Means, errors and distributions over frames.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use super::Bin;
use crate::measure::correlate_by_fft;

/// Up to this lag, sums term by term cost less than a transform.
const DIRECT_LAGS: usize = 64;

/// The mean of some values, their deviation (ddof = 1; 0 for one value) and the standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[expect(missing_docs, reason = "the type says it")]
pub struct Statistics {
    pub mean: f64,
    pub deviation: f64,
    pub error: f64,
}

impl Statistics {
    /// The statistics of those `values` that are not NaN. They are NaN if all values are, and zeros
    /// if there are none.
    pub fn of(values: &[f64]) -> Self {
        if !values.is_empty() && values.iter().all(|value| value.is_nan()) {
            return Self { mean: f64::NAN, deviation: f64::NAN, error: f64::NAN };
        }
        let values = || values.iter().filter(|value| !value.is_nan());
        let count = values().count().max(1) as f64;
        let mean = values().fold(0.0, |sum, value| sum + value) / count;
        let deviation = deviation(values().map(|value| (value - mean).powi(2)).sum(), count);
        Self { mean, deviation, error: deviation / count.sqrt() }
    }
}

fn deviation(spread: f64, count: f64) -> f64 {
    if count > 1.0 { (spread / (count - 1.0)).sqrt() } else { 0.0 }
}

/// The histograms of all frames, with one row per value, largest first. The fields are named for
/// that of the finite clusters, whose further quantity is the radius of gyration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Distribution {
    /// The value.
    pub sizes: Vec<u32>,
    /// The number of things that have it, in all frames together.
    pub counts: Vec<u64>,
    /// The deviation of the number in one frame, frames without any included.
    pub count_deviations: Vec<f64>,
    /// The mean of the further quantity.
    pub radii: Vec<f64>,
    /// Its deviation.
    pub radius_deviations: Vec<f64>,
}

impl Distribution {
    /// The distribution of one histogram for each frame.
    pub fn of(histograms: &[Vec<Bin>]) -> Self {
        // For each value: all its things, and the sum over frames of their squared number.
        let mut by_value = BTreeMap::<u32, (Bin, u128)>::new();
        for bin in histograms.iter().flatten() {
            let (all, squares) = by_value.entry(bin.value).or_default();
            all.merge(bin);
            *squares += u128::from(bin.count).pow(2);
        }
        let (frames, mut distribution) = (histograms.len(), Self::default());
        for (value, (all, squares)) in by_value.into_iter().rev() {
            let spread = (squares * frames as u128).saturating_sub(u128::from(all.count).pow(2));
            distribution.sizes.push(value);
            distribution.counts.push(all.count);
            distribution
                .count_deviations
                .push(deviation(spread as f64 / frames as f64, frames as f64));
            distribution.radii.push(all.mean);
            distribution.radius_deviations.push(deviation(all.spread, all.count as f64));
        }
        distribution
    }
}

/// The number of independent values whose mean would be as certain as that of `values`.
///
/// The autocorrelation is summed over pairs of lags for as long as those sums stay positive and
/// fall (Geyer's initial monotone sequence). The result is from 1 to the number of values.
pub fn effective_samples(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    if values.iter().all(|value| *value == values[0])
        || values.iter().any(|value| !value.is_finite())
    {
        return count;
    }
    let mean = values.iter().sum::<f64>() / count;
    let centered: Vec<f64> = values.iter().map(|value| value - mean).collect();
    let transformed = LazyCell::new(|| correlate_by_fft(&centered, &centered, centered.len()));
    let covariance = |lag: usize| match lag < DIRECT_LAGS {
        true => {
            centered.iter().zip(&centered[lag..]).map(|(left, right)| left * right).sum::<f64>()
        }
        false => transformed[lag],
    };
    let (mut total, mut bound) = (0.0, f64::INFINITY);
    for lag in (0..values.len() - 1).step_by(2) {
        bound = bound.min(covariance(lag) + covariance(lag + 1));
        if bound <= 0.0 {
            break;
        }
        total += bound;
    }
    count / (2.0 * total / covariance(0) - 1.0).clamp(1.0, count)
}

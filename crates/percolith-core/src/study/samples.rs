//! How much a correlated series says.

use std::cell::LazyCell;

use crate::measure::correlate_by_fft;

/// Up to this lag, sums term by term cost less than a transform.
const DIRECT_LAGS: usize = 64;

/// The number of independent values whose mean would be as certain as that of `values`.
///
/// The autocorrelation is summed over pairs of lags for as long as those sums stay positive and
/// fall (Geyer's initial monotone sequence). The result is from 1 to the number of values.
pub fn effective_samples(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    if values.iter().all(|value| *value == values[0]) || values.iter().any(|v| !v.is_finite()) {
        return count;
    }
    let mean = values.iter().sum::<f64>() / count;
    let centered: Vec<f64> = values.iter().map(|value| value - mean).collect();
    let transformed = LazyCell::new(|| correlate_by_fft(&centered, &centered, centered.len()));
    let covariance = |lag: usize| match lag < DIRECT_LAGS {
        true => centered.iter().zip(&centered[lag..]).map(|(a, b)| a * b).sum::<f64>(),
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

//! Time correlation: for each lag, the sum over t of `left[t] · right[t + lag]`.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::parallel;

/// The first `lags` sums for two series of one length, in time N log N.
pub fn correlate_by_fft(left: &[f64], right: &[f64], lags: usize) -> Vec<f64> {
    // The zeros after each series keep its end from meeting its start.
    let len = (2 * left.len()).next_power_of_two();
    let mut planner = FftPlanner::new();
    let [mut product, second] = [left, right].map(|series| {
        let mut spectrum: Vec<Complex<f64>> = series.iter().map(Complex::from).collect();
        spectrum.resize(len, Complex::ZERO);
        planner.plan_fft_forward(len).process(&mut spectrum);
        spectrum
    });
    product.iter_mut().zip(second).for_each(|(first, second)| *first = first.conj() * second);
    planner.plan_fft_inverse(len).process(&mut product);
    product.iter().take(lags).map(|sum| sum.re / len as f64).collect()
}

/// The same sums, term by term.
pub fn correlate_directly(left: &[f64], right: &[f64], lags: std::ops::Range<usize>) -> Vec<f64> {
    parallel::map(lags, |lag| {
        left.iter().zip(right.iter().skip(lag)).map(|(now, later)| now * later).sum()
    })
}

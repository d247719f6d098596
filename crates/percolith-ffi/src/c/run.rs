//! A rule over a whole trajectory, and the results of that or of a plan.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::num::NonZeroUsize;

use super::clusters::CPercolation;
use super::library::threads;
use super::pointers::{Text, fill, room};
use super::status::{Outcome, Status, free, give, give_string, guard, make, need};
use crate::handle::cluster::RuleHandle;
use crate::handle::io::TrajectoryHandle;
use crate::handle::run::{FrameRange, Plan, Statistics, Tally};

/// How to run. All zeros is the default: every frame.
#[repr(C)]
#[derive(Default)]
pub struct CRunOptions {
    /// The first frame.
    pub start: usize,
    /// The frame before which to stop; 0 for the end.
    pub stop: usize,
    /// The distance between frames; 0 for 1.
    pub step: usize,
    /// What counts as percolating.
    pub percolation: CPercolation,
    /// Whether a damaged frame is passed over instead of ending the run.
    pub skip_bad_frames: bool,
}

/// An observable over the frames of a run.
#[repr(C)]
#[derive(Default)]
pub struct CStatistics {
    /// The mean.
    pub mean: f64,
    /// The sample standard deviation; 0 for one frame.
    pub deviation: f64,
    /// The standard error of the mean.
    pub error: f64,
}

/// The finite clusters of one size in all frames of a run.
#[repr(C)]
pub struct CSizeClass {
    /// Their size.
    pub size: u32,
    /// Their number in all frames together.
    pub count: u64,
    /// The standard deviation of their number in one frame.
    pub count_deviation: f64,
    /// Their mean radius of gyration in Å.
    pub radius: f64,
    /// Its standard deviation.
    pub radius_deviation: f64,
}

fn series(results: &Tally, label: &Text, name: &Text) -> Outcome<Vec<f64>> {
    Ok(results.scalars(label.get("label")?, name.get("name")?)?.to_vec())
}

/// Finds the clusters of many frames in parallel, and keeps their observables. `options` may be NULL.
/// It is `percolith_analyze` with the analysis "clusters".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_run(
    trajectory: Option<&TrajectoryHandle>,
    rule: Option<&RuleHandle>,
    options: Option<&CRunOptions>,
    results: Option<&mut MaybeUninit<Option<Box<Tally>>>>,
) -> Status {
    make(results, || {
        let (trajectory, rule, defaults) = (need!(trajectory), need!(rule), CRunOptions::default());
        let &CRunOptions { start, stop, step, ref percolation, skip_bad_frames } =
            options.unwrap_or(&defaults);
        let (percolation_dimension, norm) = percolation.fields();
        let stop = (stop != 0).then_some(stop);
        let plan = Plan {
            frames: FrameRange { start, stop, step: NonZeroUsize::new(step) },
            percolation_dimension,
            order_parameter_norm: norm.into(),
            skip_bad_frames,
            ..rule.plan().clone()
        };
        Ok(trajectory.analyze(&plan, threads())?)
    })
}

/// The number of frames that were analysed, F.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_frame_count(
    results: Option<&Tally>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(results).frames().len()))
}

/// The index of each of the F frames in the trajectory.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_frames(
    results: Option<&Tally>,
    frames: Option<&mut MaybeUninit<*const usize>>,
) -> Status {
    give(frames, || Ok(need!(results).frames().as_ptr()))
}

/// Why frames were passed over, and what else was doubtful, one warning to a line; empty if nothing.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_warnings(
    results: Option<&Tally>,
    warnings: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(warnings, || Ok(need!(results).all_warnings().collect::<Vec<_>>().join("\n")))
}

/// The statistics of an observable for the connectivity `label`. `name` is one of those of
/// `percolith_clusters_observable`, or any other number that an analysis gives for each frame.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_statistics(
    results: Option<&Tally>,
    label: Text,
    name: Text,
    statistics: Option<&mut MaybeUninit<CStatistics>>,
) -> Status {
    give(statistics, || {
        let Statistics { mean, deviation, error } =
            Statistics::of(&series(need!(results), &label, &name)?);
        Ok(CStatistics { mean, deviation, error })
    })
}

/// Fills `values` with an observable in each frame; `count` must be F.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_results_series(
    results: Option<&Tally>,
    label: Text,
    name: Text,
    values: *mut f64,
    count: usize,
) -> Status {
    guard(|| {
        let series = series(need!(results), &label, &name)?;
        // SAFETY: the caller has room for `count` values.
        fill(unsafe { room("values", values, count, series.len()) }?, series);
        Ok(())
    })
}

/// The number of different sizes of finite clusters for the connectivity `label`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_distribution_len(
    results: Option<&Tally>,
    label: Text,
    len: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(len, || Ok(need!(results).distribution(label.get("label")?)?.sizes.len()))
}

/// Fills `classes` with one row for each size, largest first; `count` must be their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_results_distribution(
    results: Option<&Tally>,
    label: Text,
    classes: *mut CSizeClass,
    count: usize,
) -> Status {
    guard(|| {
        let all = need!(results).distribution(label.get("label")?)?;
        let class = |row: usize| CSizeClass {
            size: all.sizes[row],
            count: all.counts[row],
            count_deviation: all.count_deviations[row],
            radius: all.radii[row],
            radius_deviation: all.radius_deviations[row],
        };
        // SAFETY: the caller has room for `count` rows.
        fill(unsafe { room("classes", classes, count, all.sizes.len()) }?, (0..count).map(class));
        Ok(())
    })
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_free(results: Option<Box<Tally>>) {
    free(results);
}

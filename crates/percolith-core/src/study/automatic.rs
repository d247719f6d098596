//! A cutoff from the first minimum of a partial g(r).

use crate::measure::Radial;
use crate::model::{Frame, Periodicity};
use crate::{Error, Result, memory};

const BINS: usize = 150;

/// How far g(r) goes, in distances at which half the atoms have met their first neighbour.
const REACH: f64 = 2.5;

/// The weights that smooth g(r).
const KERNEL: [f64; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];

/// A partial g(r) and its first minimum.
#[derive(Clone, Debug, PartialEq)]
pub struct FirstMinimum {
    /// The minimum in Å, to four digits. Of a flat one, it is the middle.
    pub cutoff: f64,
    /// The middle of each bin.
    pub radii: Vec<f64>,
    /// g(r).
    pub values: Vec<f64>,
}

/// The end of the first shell of atoms of type `type2` around those of type `type1`, over some frames.
pub fn first_minimum(frames: &[&Frame], [type1, type2]: [&str; 2]) -> Result<FirstMinimum> {
    let setting = format!("cutoffs: {type1}-{type2}");
    let present: indexmap::IndexSet<&str> =
        frames.iter().flat_map(|frame| frame.symbols.present()).collect();
    if let Some(name) = [type1, type2].into_iter().find(|name| !present.contains(name)) {
        return Err(crate::cluster::missing_type(&setting, name, &Vec::from_iter(present)));
    }
    let unclear = || {
        Error::settings(format!(
            "{setting} cannot be automatic, because its g(r) has no clear first minimum: \
             give a distance"
        ))
    };
    let count = |name| {
        let in_frame = |frame: &&Frame| {
            frame.symbols.code_of(name).map_or(0, |code| frame.symbols.counts()[code as usize])
        };
        frames.iter().map(in_frame).sum::<usize>() as u64
    };
    if type1 == type2 && count(type1) <= frames.len() as u64 {
        return Err(unclear());
    }
    let enough = count(type1).min(count(type2)).div_ceil(2);
    let mut maximum = 0.25;
    let nearest = loop {
        let radial = partial_rdf(frames, [type1, type2], maximum)?;
        let mut seen = 0;
        let reached = radial.counts().iter().position(|count| {
            seen += count;
            seen >= enough
        });
        match reached {
            Some(bin) => break (bin + 1) as f64 * maximum / BINS as f64,
            None if maximum > 1e6 => return Err(unclear()),
            None => maximum *= 2.0,
        }
    };

    let radial = partial_rdf(frames, [type1, type2], REACH * nearest)?;
    // Among atoms of one type each pair is counted twice, and still is one observation.
    let bin =
        minimum(radial.counts(), if type1 == type2 { 2.0 } else { 1.0 }).ok_or_else(unclear)?;
    let cutoff = (bin + 0.5) * REACH * nearest / BINS as f64;
    let digits = 10f64.powf(3.0 - cutoff.log10().floor());
    let cutoff = (cutoff * digits).round() / digits;
    Ok(FirstMinimum { cutoff, radii: radial.radii(), values: radial.distribution() })
}

/// The pairs of two types up to `maximum`. Along an open axis, the volume is that of the box around
/// the atoms.
pub fn partial_rdf(frames: &[&Frame], types: [&str; 2], maximum: f64) -> Result<Radial> {
    let (mut radial, mut volumes) = (Radial::new(maximum / BINS as f64, maximum)?, 0.0);
    for frame in frames {
        let _claim = memory::claim(16 * frame.len());
        let [first, second] = types.map(|name| {
            let code = frame.symbols.code_of(name);
            frame.symbols.codes().iter().map(|&other| Some(other) == code).collect::<Vec<_>>()
        });
        let space = Periodicity::of(frame)?;
        radial.add(&frame.positions, &space, &first, &second)?;
        volumes += volume(frame, &space, maximum / REACH);
    }
    Ok(radial.in_volume(volumes / frames.len() as f64))
}

fn volume(frame: &Frame, space: &Periodicity, margin: f64) -> f64 {
    let width = |axis: usize| {
        let all = frame.positions.iter().map(|&position| space.coordinates(position)[axis]);
        (all.clone().fold(f64::MIN, f64::max) - all.fold(f64::MAX, f64::min)).max(0.0) + margin
    };
    space.volume() * (0..3).filter(|&k| !space.pbc()[k]).map(width).product::<f64>()
}

/// The bin of the first minimum that stands out from the noise of the counts.
fn minimum(counts: &[u64], repeats: f64) -> Option<f64> {
    // The smoothed density of pairs in each bin, and its standard error.
    let smoothed: Vec<(f64, f64)> = (0..counts.len())
        .map(|bin| {
            let near =
                (bin..).zip(KERNEL).filter_map(|(k, weight)| Some((k.checked_sub(3)?, weight)));
            let near = near.filter(|&(other, _)| other < counts.len());
            let sum = |term: &dyn Fn(usize, f64) -> f64| {
                near.clone().map(|(k, weight)| term(k, weight)).sum::<f64>()
            };
            let shell = sum(&|k, weight| weight * (k as f64 + 0.5).powi(2));
            let variance = sum(&|k, weight| weight * weight * repeats * counts[k] as f64);
            (sum(&|k, weight| weight * counts[k] as f64) / shell, variance.sqrt() / shell)
        })
        .collect();
    let value = |bin: usize| smoothed[bin].0;
    let exceeds = |high: usize, low: usize, sigmas: f64| {
        value(high) - value(low) > sigmas * smoothed[high].1.hypot(smoothed[low].1)
    };

    // The first peak is the highest point before a clear fall; the minimum is the lowest point
    // from there to a clear rise.
    let mut peak = 0;
    let mut low = (0..counts.len()).find(|&bin| {
        let assured = |bin: usize| value(bin) - 3.0 * smoothed[bin].1;
        peak = if assured(bin) > assured(peak) { bin } else { peak };
        value(bin) < 0.8 * value(peak) && exceeds(peak, bin, 5.0)
    })?;
    let rise = (low..counts.len()).find(|&bin| {
        low = if value(bin) < value(low) { bin } else { low };
        value(bin) > 1.05 * value(low) && exceeds(bin, low, 4.0)
    });
    if rise.is_none() && value(low) > 0.02 * value(peak) {
        return None;
    }
    let level = |bin: &usize| !exceeds(*bin, low, 2.0);
    let first = (peak..=low).rev().take_while(level).last()?;
    let last = (low..rise.unwrap_or(counts.len())).take_while(level).last()?;
    Some((first + last) as f64 / 2.0)
}

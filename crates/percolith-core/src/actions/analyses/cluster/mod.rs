//! `cluster`: groups of frames that are alike in their shape, or in some data sets.

mod grouping;
mod methods;
mod structures;
mod tables;

use self::grouping::Grouping;
use self::methods::Method;
use self::structures::Structures;
use self::tables::Tables;
use super::Analysis;
use super::likeness::{Deviation, Space};
use crate::actions::args::Args;
use crate::actions::data::{Axis, DataSet, Format, Kind, Out, Values};
use crate::actions::store::Store;
use crate::actions::stored::Stored;
use crate::measure::{mean_and_deviation, wrap_degrees};
use crate::{Error, Result};

/// The values that some series have in one frame. It says which of them are angles.
struct Columns(Vec<bool>);

impl Space for Columns {
    type Point = Vec<f64>;

    fn distance(&self, a: &Vec<f64>, b: &Vec<f64>) -> f64 {
        let gaps = a.iter().zip(b).map(|(a, b)| a - b).zip(&self.0);
        let gaps = gaps.map(|(gap, &periodic)| if periodic { wrap_degrees(gap) } else { gap });
        gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
    }

    fn centroid(&self, points: &[&Vec<f64>]) -> Vec<f64> {
        let column = |k: usize| points.iter().map(|point| point[k]).collect::<Vec<_>>();
        self.0
            .iter()
            .enumerate()
            .map(|(k, &periodic)| mean_and_deviation(&column(k), periodic).0)
            .collect()
    }
}

impl Columns {
    fn of(sets: &[DataSet]) -> Result<(Self, Vec<Vec<f64>>)> {
        let rows = sets.first().map_or(0, |set| set.values.numbers().len());
        if rows == 0 || sets.iter().any(|set| set.values.numbers().len() != rows) {
            return Err(Error::settings("the data sets must be of one length, and not empty"));
        }
        let point = |row: usize| sets.iter().map(|set| set.values.numbers()[row]).collect();
        let periodic = sets.iter().map(|set| set.kind.is_periodic());
        Ok((Self(periodic.collect()), (0..rows).map(point).collect()))
    }
}

/// One frame in `step` is clustered: the first of each stretch, or with a `seed` any one of it.
struct Sieve {
    step: usize,
    seed: Option<u64>,
}

impl Sieve {
    fn parse(args: &mut Args) -> Result<Self> {
        let (step, seed) = (args.number("sieve")?.unwrap_or(1), args.number::<i64>("sieveseed")?);
        match (args.flag("random"), seed) {
            (false, Some(_)) => Err(Error::settings("sieveseed needs random")),
            (random, seed) => Ok(Self { step, seed: random.then_some(seed.unwrap_or(0) as u64) }),
        }
    }

    fn sample(&self, frames: usize) -> Vec<usize> {
        let mut random = self.seed.map(fastrand::Rng::with_seed);
        let pick = |stretch: std::ops::Range<usize>| {
            random.as_mut().map_or(stretch.start, |random| random.usize(stretch))
        };
        crate::parallel::ranges(frames, self.step.min(frames)).map(pick).collect()
    }

    /// Its line in the file of `info`.
    fn describe(&self) -> String {
        let random = if self.seed.is_some() { " (random)" } else { "" };
        if self.step > 1 { format!("#Sieve value: {}{random}\n", self.step) } else { String::new() }
    }
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let (out, crdset, data) =
        (Out::parse(args, "out")?, args.value("crdset")?, args.value("data")?);
    let (tables, structures) = (Tables::parse(args, store)?, Structures::parse(args)?);
    let central = match args.value("bestrep")?.as_deref() {
        None => None,
        Some(choice @ ("centroid" | "cumulative")) => Some(choice == "centroid"),
        Some(other) => {
            return Err(Error::settings(format!(
                "bestrep is centroid or cumulative, not {other:?}"
            )));
        }
    };
    let (method, sieve) = (Method::parse(args)?, Sieve::parse(args)?);
    if tables.need_merges() && matches!(method, Method::Density { .. }) {
        return Err(Error::settings("epsilonplot needs hieragglo"));
    }
    // These two name what is done anyway.
    let _ = ["rms", "euclid"].map(|keyword| args.flag(keyword));
    let (mut deviation, mask) = (Deviation::parse(args)?, args.next_mask_or_all()?);
    let patterns: Vec<String> =
        data.iter().flat_map(|list| list.split(',')).map(Into::into).collect();
    patterns.iter().try_for_each(|pattern| store.expect(pattern, args))?;
    if args.flag("nocoords") && (data.is_none() || structures.are_wanted()) {
        return Err(Error::settings("nocoords needs data, and no frames can be written with it"));
    }
    let needs_frames = data.is_none() || structures.are_wanted();
    let stored = needs_frames.then(|| Stored::crdset(crdset, args, store)).transpose()?;
    let name = store.name(args.name()?, "CLUSTER")?;
    let set = DataSet::per_frame(&name, Kind::Plain);
    let labels = store.add(set.clone().format(Format::whole(12)), out.as_ref())?;
    let scores = ["DBI", "PSF", "SSRSST"].map(|aspect| store.add(set.clone().aspect(aspect), None));
    let scores = scores.into_iter().collect::<Result<Vec<_>>>()?;

    Ok(super::on_threads(move |store| {
        let (mut frames, mut fitted) = (vec![], false);
        if let Some(mut stored) = stored {
            (frames, fitted) = (stored.read_all(store)?, stored.are_fitted(store));
        }
        let how = (&method, central.unwrap_or(sieve.step > 1));
        let found = if patterns.is_empty() {
            let shapes = deviation.shapes(&mask, &frames, store)?;
            Grouping::find(&deviation, &shapes, how, sieve.sample(shapes.len()))?
        } else {
            let (columns, points) = Columns::of(&super::series(store, &patterns, &name)?)?;
            if needs_frames && points.len() != frames.len() {
                let (rows, frames) = (points.len(), frames.len());
                return Err(Error::settings(format!(
                    "the data has {rows} rows for {frames} frames"
                )));
            }
            Grouping::find(&columns, &points, how, sieve.sample(points.len()))?
        };
        let values =
            found.labels.iter().map(|label| label.map_or(-1.0, |label| label as f64)).collect();
        store.fill(labels, Values::Series { axis: Axis::counting("Frame"), values });
        if found.clusters.is_empty() {
            store
                .warn(format!("cluster: {name} has no clusters; raise epsilon or lower minpoints"));
            return Ok(());
        }
        let values =
            std::iter::once(found.davies_bouldin).chain(found.explained.into_iter().flatten());
        scores.iter().zip(values).for_each(|(&id, value)| store.record(id, 0, value));
        tables.write(&name, &found, (&method, &sieve.describe()), store)?;
        structures.write(&found, (&frames, fitted), store)
    }))
}

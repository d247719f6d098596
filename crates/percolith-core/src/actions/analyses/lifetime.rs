//! `lifetime`: for how long on end a series stays above or below a value.

use super::{Analysis, present};
use crate::actions::args::Args;
use crate::actions::data::{Axis, DataSet, Format, Out, Values, table};
use crate::actions::store::Store;
use crate::{Error, Result};

struct Lifetime {
    name: String,
    out: Option<Out>,
    cut: f64,
    less: bool,
    window: Option<usize>,
    average_only: bool,
    cumulative: bool,
    delta: bool,
    raw_curve: bool,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let (out, name) = (Out::parse(args, "out")?, args.value("name")?);
    let (cut, window) = (args.number("cut")?.unwrap_or(0.5), args.number("window")?);
    let less = args.choice(&[("greater", false), ("less", true)])?.unwrap_or(false);
    let [average_only, cumulative, delta, raw_curve, unsorted] =
        ["averageonly", "cumulative", "delta", "rawcurve", "nosort"]
            .map(|keyword| args.flag(keyword));
    if window.is_none() && (average_only || cumulative || delta) {
        return Err(Error::settings("averageonly, cumulative and delta need window"));
    }
    let patterns = store.patterns(args)?;
    let name = store.name(name, "lifetime")?;
    let job = Lifetime { name, out, cut, less, window, average_only, cumulative, delta, raw_curve };
    let windows = window.is_some() && !average_only;
    let prefixes = [("", true), ("crv.", !average_only), ("max.", windows), ("avg.", windows)];
    for (prefix, _) in prefixes.into_iter().filter(|(_, used)| *used) {
        job.file(prefix).inspect(|out| store.files.announce(out));
    }

    Ok(Box::new(move |store, host| {
        let mut sets = super::series(store, &patterns, &job.name)?;
        if !unsorted {
            let ranks = store.ranks.iter().map(|(&id, &rank)| (store.sets[id].key(), rank));
            let ranks: std::collections::HashMap<_, _> = ranks.collect();
            let rank = |set: &DataSet| (ranks.get(&set.key()).copied(), set.index, set.member);
            sets.sort_by_cached_key(|set| (set.name.clone(), set.aspect.clone(), rank(set)));
        }
        let mut spells = vec![];
        for (index, set) in sets.iter().enumerate() {
            host.poll()?;
            spells.push(job.analyse(index, set, store)?);
        }
        if job.window.is_none() {
            let summary = job.summarise(&sets, &spells, store)?;
            if job.out.is_none() && !sets.is_empty() {
                host.show(&table(&summary))?;
            }
        }
        Ok(())
    }))
}

/// The number of some spells, the longest, and their sum.
#[derive(Clone, Copy, Default)]
struct Totals {
    count: usize,
    longest: usize,
    frames: usize,
}

impl Totals {
    fn with(self, spells: &[usize]) -> Self {
        spells.iter().fold(self, |Self { count, longest, frames }, &spell| Self {
            count: count + 1,
            longest: longest.max(spell),
            frames: frames + spell,
        })
    }

    fn mean(self) -> f64 {
        self.frames as f64 / self.count.max(1) as f64
    }
}

impl Lifetime {
    fn file(&self, prefix: &str) -> Option<Out> {
        self.out.as_ref().map(|out| out.prefixed(prefix))
    }

    /// The length of each unbroken run of values that meet the condition.
    fn spells(&self, values: &[f64]) -> Vec<usize> {
        let fails = |&value: &f64| if self.less { value >= self.cut } else { value <= self.cut };
        values.split(fails).map(<[f64]>::len).filter(|&len| len > 0).collect()
    }

    /// Makes the sets that each input has for itself. A spell ends where its window does.
    fn analyse(&self, index: usize, input: &DataSet, store: &mut Store) -> Result<Totals> {
        let values = present(input);
        let size = self.window.unwrap_or(usize::MAX);
        let by_window: Vec<_> = values.chunks(size).map(|window| self.spells(window)).collect();
        let mut add = |aspect: &str, prefix: &str, legend: String, format, axis, values| {
            let set = DataSet::new(&self.name, Values::Series { axis, values }).aspect(aspect);
            store.add(set.index(index).legend(legend).format(format), self.file(prefix).as_ref())
        };
        if self.window.is_some() {
            let (mut shares, mut longest, mut means) = (vec![], vec![], vec![]);
            let (mut totals, mut sum, mut count, mut before) = Default::default();
            for (window, spells) in values.chunks_exact(size).zip(&by_window) {
                if !self.cumulative {
                    (totals, sum, count) = (Totals::default(), 0.0, 0);
                }
                (totals, sum, count) =
                    (totals.with(spells), sum + window.iter().sum::<f64>(), count + size);
                let share =
                    if self.average_only { sum } else { totals.frames as f64 } / count as f64;
                shares.push(if self.delta {
                    share - std::mem::replace(&mut before, share)
                } else {
                    share
                });
                longest.push(totals.longest as f64);
                means.push(totals.mean());
            }
            let (axis, decimal) = (Axis::regular("Frame", 1.0, size as f64), Format::fixed(8, 3));
            add("", "", input.title(), decimal, axis.clone(), shares)?;
            if self.average_only {
                return Ok(totals);
            }
            add("max", "max.", input.title(), Format::whole(12), axis.clone(), longest)?;
            add("avg", "avg.", input.title(), decimal, axis, means)?;
        }
        let mut spells = by_window.concat();
        // A spell that is still going on in an incomplete window has not been seen to end.
        let rest = &values[values.len() - self.window.map_or(0, |size| values.len() % size)..];
        spells.truncate(spells.len() - self.spells(&rest[rest.len().saturating_sub(1)..]).len());
        let totals = Totals::default().with(&spells);
        if totals.count > 0 {
            let (legend, axis) = (format!("curve:{index}"), Axis::counting("Frame"));
            add("curve", "crv.", legend, Format::fixed(12, 4), axis, self.curve(&spells, totals))?;
        }
        Ok(totals)
    }

    /// How many spells last at least one frame, at least two, and so on.
    fn curve(&self, spells: &[usize], totals: Totals) -> Vec<f64> {
        let mut curve = vec![0.0; totals.longest];
        spells.iter().for_each(|&spell| curve[..spell].iter_mut().for_each(|count| *count += 1.0));
        let whole = if self.raw_curve { 1.0 } else { totals.count as f64 };
        curve.into_iter().map(|count| count / whole).collect()
    }

    /// Makes the table with a row for each input.
    fn summarise(
        &self,
        inputs: &[DataSet],
        rows: &[Totals],
        store: &mut Store,
    ) -> Result<Vec<DataSet>> {
        let (axis, whole) = (Axis::counting("Set"), Format::whole(10));
        let column = |value: fn(&Totals) -> f64| Values::Series {
            axis: axis.clone(),
            values: rows.iter().map(value).collect(),
        };
        let columns = [
            ("", whole, column(|row| row.count as f64)),
            ("max", whole, column(|row| row.longest as f64)),
            ("avg", Format::fixed(10, 4), column(|row| row.mean())),
            ("frames", whole, column(|row| row.frames as f64)),
            ("name", whole, Values::series(axis.clone())),
        ];
        let first = store.sets.len();
        for (aspect, format, values) in columns {
            let set = DataSet::new(&self.name, values).aspect(aspect).format(format);
            store.add(set, self.out.as_ref())?;
        }
        store.fill_words(store.sets.len() - 1, axis, inputs.iter().map(DataSet::title).collect());
        Ok(store.sets[first..].to_vec())
    }
}

//! `autocorr` and `corr`: time correlation functions, scaled to ±1 at lag 0.

use super::{Analysis, present};
use crate::actions::Host;
use crate::actions::args::Args;
use crate::actions::data::{Axis, DataSet, Kind, Out, Values};
use crate::actions::store::Store;
use crate::measure::{correlate_by_fft, correlate_directly, mean_and_deviation, wrap_degrees};
use crate::{Error, Result, parallel};

#[derive(Clone, Copy)]
struct Method {
    lags: usize,
    /// Whether the mean is taken off first.
    covariance: bool,
    direct: bool,
}

impl Method {
    fn parse(args: &mut Args) -> Result<Self> {
        let lags = args.number("lagmax")?.unwrap_or(usize::MAX);
        Ok(Self { lags, covariance: !args.flag("nocovar"), direct: args.flag("direct") })
    }

    fn apply(self, sets: [&DataSet; 2], host: &mut dyn Host) -> Result<Values> {
        let [a, b] = sets.map(|set| if self.covariance { deviations(set) } else { present(set) });
        if a.len() != b.len() {
            let ([first, second], m, n) = (sets.map(DataSet::key), a.len(), b.len());
            return Err(Error::settings(format!("{first} has {m} values, but {second} has {n}")));
        }
        let (lags, mut values) = (self.lags.min(a.len()), vec![]);
        if self.direct {
            for block in parallel::ranges(lags, (1_usize << 27).div_ceil(a.len().max(1))) {
                values.extend(correlate_directly(&a, &b, block));
                host.poll()?;
            }
        } else {
            values = correlate_by_fft(&a, &b, lags);
        }
        if let Some(first) = values.first().map(|first| first.abs()).filter(|&first| first > 0.0) {
            values.iter_mut().for_each(|value| *value /= first);
        }
        Ok(Values::Series { axis: Axis::counting("Frame"), values })
    }
}

fn deviations(set: &DataSet) -> Vec<f64> {
    let (values, periodic) = (present(set), set.kind.is_periodic());
    let (mean, _) = mean_and_deviation(&values, periodic);
    values.iter().map(|x| if periodic { wrap_degrees(x - mean) } else { x - mean }).collect()
}

pub fn autocorr(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let (out, name, method) = (Out::parse(args, "out")?, args.value("name")?, Method::parse(args)?);
    let patterns = store.patterns(args)?;
    let name = store.name(name, "autocorr")?;
    out.iter().for_each(|out| store.files.announce(out));
    Ok(Box::new(move |store, host| {
        for (index, set) in super::series(store, &patterns, &name)?.iter().enumerate() {
            let result = DataSet::new(&name, method.apply([set, set], host)?);
            store.add(result.index(index).legend(set.title()), out.as_ref())?;
            host.poll()?;
        }
        Ok(())
    }))
}

pub fn corr(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let (out, name, method) = (Out::parse(args, "out")?, args.value("name")?, Method::parse(args)?);
    let patterns = store.patterns(args)?;
    let named = name.is_some();
    let set = DataSet::per_frame(&store.name(name, "Corr")?, Kind::Plain);
    let ids =
        [store.add(set.clone(), out.as_ref())?, store.add(set.clone().aspect("coeff"), None)?];
    Ok(Box::new(move |store, host| {
        let sets = super::series(store, &patterns, &set.name)?;
        let (a, b) = match &sets[..] {
            [a] if patterns.len() == 1 => (a, a),
            [a, b] => (a, b),
            [] | [_] => return Ok(()),
            _ => {
                return Err(Error::settings(format!("needs 1 or 2 data sets, not {}", sets.len())));
            }
        };
        store.fill(ids[0], method.apply([a, b], host)?);
        if !named {
            let titles: Vec<String> = sets.iter().map(DataSet::title).collect();
            store.sets[ids[0]].legend = Some(format!("C({})", titles.join("-")));
        }
        let (a, b) = (deviations(a), deviations(b));
        let product = |a: &[f64], b: &[f64]| correlate_directly(a, b, 0..1)[0];
        store.record(ids[1], 0, product(&a, &b) / (product(&a, &a) * product(&b, &b)).sqrt());
        Ok(())
    }))
}

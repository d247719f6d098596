//! `hist`: the histogram of one, two or three series.

use super::Analysis;
use crate::actions::args::{Args, Number, number};
use crate::actions::data::{Axis, DataSet, Out, Values};
use crate::actions::store::Store;
use crate::{Error, Result};

const MAX_BINS: f64 = (1 << 26) as f64;

/// In kcal/(mol K).
const GAS_CONSTANT: f64 = 0.001_987_204;

#[derive(Clone, Copy)]
enum Scale {
    Counts,
    Sum,
    Integral,
    FreeEnergy(f64),
}

/// What is asked of one axis; the data decide the rest.
#[derive(Clone, Copy)]
struct Wish {
    min: Option<f64>,
    max: Option<f64>,
    step: Option<f64>,
    bins: Option<usize>,
}

struct Bins {
    axis: Axis,
    max: f64,
    count: usize,
}

impl Wish {
    /// Splits `pattern,min,max,step,bins`, in which `*` leaves a default as it is.
    fn split(self, word: &str) -> Result<(String, Self)> {
        fn part<T: Number>(parts: &[&str], place: usize, what: &str) -> Result<Option<T>> {
            parts.get(place).filter(|&&text| text != "*").map(|text| number(what, text)).transpose()
        }
        let parts: Vec<&str> = word.split(',').collect();
        if parts.len() > 5 {
            return Err(Error::settings(format!("{word} has more than set,min,max,step,bins")));
        }
        let own = (part(&parts, 3, "step")?, part(&parts, 4, "bins")?);
        let (step, bins) = if own == (None, None) { (self.step, self.bins) } else { own };
        let (min, max) =
            (part(&parts, 1, "min")?.or(self.min), part(&parts, 2, "max")?.or(self.max));
        match (step, bins, min.zip(max)) {
            (None, None, _) => Err(Error::settings("needs bins or step")),
            (Some(..=0.0), ..) => Err(Error::settings("step must be above 0")),
            (.., Some((min, max))) if min >= max => {
                Err(Error::settings(format!("min {min} must be below max {max}")))
            }
            _ => Ok((parts[0].to_owned(), Self { min, max, step, bins })),
        }
    }

    fn bins(self, set: &DataSet) -> Result<Bins> {
        let extreme = |pick| set.values.numbers().iter().copied().fold(f64::NAN, pick);
        let min = self.min.unwrap_or_else(|| extreme(f64::min as fn(f64, f64) -> f64));
        let max = self.max.unwrap_or_else(|| extreme(f64::max));
        let (step, count) = match (self.bins, self.step) {
            (Some(bins), _) => ((max - min) / bins as f64, bins as f64),
            (None, step) => step.map_or((0.0, 0.0), |step| (step, ((max - min) / step).ceil())),
        };
        if !(step > 0.0 && count >= 1.0) {
            let key = set.key();
            return Err(Error::settings(format!("{key} spans {min} to {max}: give min and max")));
        }
        Ok(Bins { axis: Axis::regular(&set.title(), min, step), max, count: count as usize })
    }
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let (out, name) = (Out::parse(args, "out")?, args.value("name")?);
    let (min, max) = (args.number("min")?, args.number("max")?);
    let default = Wish { min, max, step: args.positive("step")?, bins: args.number("bins")? };
    let norm = args.choice(&[("norm", Scale::Sum), ("normint", Scale::Integral)])?;
    let scale = args.positive("free")?.map(Scale::FreeEnergy).or(norm).unwrap_or(Scale::Counts);
    let words = args.rest()?;
    for word in &words {
        store.expect(word.split(',').next().unwrap_or_default(), args)?;
    }
    let wishes = words.iter().map(|word| default.split(word)).collect::<Result<Vec<_>>>()?;
    let name = store.name(name, "Hist")?;
    let empty = match wishes.len() {
        1 => Values::series(Axis::counting("")),
        2 => Values::matrix(),
        3 => Values::Grid { origin: [0.0; 3], spacing: [1.0; 3], shape: [0; 3], values: vec![] },
        count => return Err(Error::settings(format!("needs 1 to 3 data sets, not {count}"))),
    };
    let id = store.add(DataSet::new(&name, empty), out.as_ref())?;

    Ok(Box::new(move |store, _| {
        let mut inputs = vec![];
        for (pattern, wish) in wishes {
            let mut sets = super::series(store, std::slice::from_ref(&pattern), &name)?;
            if let [first, _, ..] = &sets[..] {
                let (count, key) = (sets.len(), first.key());
                let key = if key == pattern { format!("{key}[]") } else { key };
                return Err(Error::settings(format!(
                    "{pattern} is {count} sets: name one, as in {key}"
                )));
            }
            let Some(set) = sets.pop() else { return Ok(()) };
            inputs.push((wish.bins(&set)?, set));
        }
        let (mut values, outside) = count(&inputs)?;
        if outside > 0 {
            store.warn(format!("hist {name}: the bins leave out {outside} of the values"));
        }
        let bins: Vec<Bins> = inputs.into_iter().map(|(bins, _)| bins).collect();
        rescale(&mut values, scale, bins.iter().map(|bins| bins.axis.step).product());
        store.fill(id, shaped(&bins, values));
        Ok(())
    }))
}

/// The counts, with the last axis changing fastest, and the number of rows that fit no bin.
fn count(inputs: &[(Bins, DataSet)]) -> Result<(Vec<f64>, usize)> {
    let total: f64 = inputs.iter().map(|(bins, _)| bins.count as f64).product();
    if total > MAX_BINS {
        return Err(Error::settings(format!("{total:e} bins are more than the limit of 2^26")));
    }
    let (mut counts, mut outside) = (crate::memory::zeroed::<f64>(total as usize), 0);
    let rows = inputs.iter().map(|(_, set)| set.values.numbers().len()).min().unwrap_or(0);
    let whole = |&row: &usize| inputs.iter().all(|(_, set)| !set.values.numbers()[row].is_nan());
    for row in (0..rows).filter(whole) {
        let cell = inputs.iter().try_fold(0, |cell, (Bins { axis, max, count }, set)| {
            let value = set.values.numbers()[row];
            let bin = ((value - axis.min) / axis.step) as usize;
            ((axis.min..=*max).contains(&value) && bin < *count).then(|| cell * count + bin)
        });
        match cell {
            Some(cell) => counts[cell] += 1.0,
            None => outside += 1,
        }
    }
    Ok((counts, outside))
}

fn rescale(counts: &mut [f64], scale: Scale, bin_size: f64) {
    let sum = counts.iter().sum::<f64>().max(1.0);
    let most = counts.iter().copied().fold(1.0, f64::max);
    for count in counts {
        *count = match scale {
            Scale::Counts => *count,
            Scale::Sum => *count / sum,
            Scale::Integral => *count / (sum * bin_size),
            // An empty bin gets the energy of half a count.
            Scale::FreeEnergy(kelvin) => -GAS_CONSTANT * kelvin * (count.max(0.5) / most).ln(),
        };
    }
}

fn shaped(bins: &[Bins], values: Vec<f64>) -> Values {
    match bins {
        [x, y] => {
            let at = |place: usize| values[place % x.count * y.count + place / x.count];
            let values = (0..values.len()).map(at).collect();
            Values::Matrix {
                x: x.axis.clone(),
                y: y.axis.clone(),
                width: x.count,
                values,
                headed: true,
            }
        }
        [x, y, z] => Values::Grid {
            origin: [x, y, z].map(|bins| bins.axis.min),
            spacing: [x, y, z].map(|bins| bins.axis.step),
            shape: [x, y, z].map(|bins| bins.count),
            values,
        },
        _ => Values::Series { axis: bins[0].axis.clone(), values },
    }
}

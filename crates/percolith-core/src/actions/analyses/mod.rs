//! Analyses, which work on data sets after the frames have passed.

pub(super) mod avg;
pub(super) mod cluster;
pub(super) mod correlate;
pub(super) mod hist;
pub(super) mod lifetime;
mod likeness;
pub(super) mod rms2d;

use super::Host;
use super::data::{DataSet, Values};
use super::store::Store;
use crate::{Error, Result};

/// An analysis with its arguments. It selects its input when it runs, so that it also finds the
/// sets that actions make on the way.
pub(super) type Analysis = Box<dyn FnOnce(&mut Store, &mut dyn Host) -> Result<()> + Send>;

/// An analysis whose `work` runs on the threads of the pipeline.
fn on_threads(work: impl FnOnce(&mut Store) -> Result<()> + Send + 'static) -> Analysis {
    Box::new(|store, _| crate::parallel::with_threads(store.threads, || work(store)))
}

/// Copies of the series that `patterns` select. Empty ones are left out, with a warning.
fn series(store: &mut Store, patterns: &[String], own_name: &str) -> Result<Vec<DataSet>> {
    let mut sets = vec![];
    for id in store.select_all(patterns)? {
        let set = &store.sets[id];
        match &set.values {
            _ if set.name == own_name => {}
            values if values.is_empty() => {
                store.warn(format!("the data set {} is empty, so it is not analysed", set.key()));
            }
            Values::Series { .. } => sets.push(set.clone()),
            other => {
                let (key, form) = (set.key(), other.form());
                return Err(Error::settings(format!("{key} is not a series but {form} data")));
            }
        }
    }
    Ok(sets)
}

/// The values of a series, without the frames that its action did not see.
pub(super) fn present(set: &DataSet) -> Vec<f64> {
    set.values.numbers().iter().copied().filter(|value| !value.is_nan()).collect()
}

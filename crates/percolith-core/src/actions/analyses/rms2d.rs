//! `2drms`: the deviation of every frame from every other.

use super::Analysis;
use super::likeness::{Deviation, Triangle, distances};
use crate::actions::args::Args;
use crate::actions::data::{Axis, DataSet, Format, Kind, Out, Values};
use crate::actions::store::Store;
use crate::actions::stored::Stored;
use crate::{Error, Result, memory, parallel};

pub fn new(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let out = Out::parse(args, "out")?.or(Out::parse(args, "rmsout")?);
    let (memory_out, crdset) = (Out::parse(args, "corr")?, args.value("crdset")?);
    let (mut deviation, mut stored) =
        (Deviation::parse(args)?, Stored::crdset(crdset, args, store)?);
    let (reference, mask) = (Stored::parse(args, "reftraj", store)?, args.next_mask_or_all()?);
    let reference_mask = args.next_mask()?;
    match (&reference, &memory_out, &reference_mask) {
        (Some(_), Some(_), _) => {
            return Err(Error::settings("corr and reftraj exclude each other"));
        }
        (None, _, Some(_)) => return Err(Error::settings("a second mask needs reftraj")),
        _ => {}
    }
    let name = store.name(args.name()?, "Rms2d")?;
    let set = DataSet { kind: Kind::Distance, ..DataSet::new(&name, Values::matrix()) };
    let set = store.add(set.format(Format::fixed(8, 3)), out.as_ref())?;
    let by_lag = DataSet::per_frame(&name, Kind::Plain).aspect("Corr");
    let by_lag = memory_out.map(|out| store.add(by_lag, Some(&out))).transpose()?;

    Ok(super::on_threads(move |store| {
        let shapes = deviation.shapes(&mask, &stored.read_all(store)?, store)?;
        let (rows, mut width) = (shapes.iter().collect::<Vec<_>>(), shapes.len());
        let values = if let Some(mut reference) = reference {
            let (mask, frames) = (reference_mask.unwrap_or(mask), reference.read_all(store)?);
            let columns = deviation.shapes(&mask, &frames, store)?;
            let columns: Vec<_> = columns.iter().collect();
            width = columns.len();
            let values = distances(&deviation, &rows, Some(&columns))?;
            memory::collect(values.into_iter().map(f64::from))
        } else {
            let triangle = Triangle::of(&deviation, &rows)?;
            if let Some(id) = by_lag {
                let values = correlation(&triangle);
                store.fill(id, Values::Series { axis: Axis::counting("Frame"), values });
            }
            parallel::tabulate(width * width, |place| triangle.get(place / width, place % width))
        };
        let axis = Axis::numbered("", 1);
        store.fill(set, Values::Matrix { x: axis.clone(), y: axis, width, values, headed: true });
        Ok(())
    }))
}

/// The mean of exp(−deviation) over the pairs of frames that are 0, 1, 2 and so on apart.
fn correlation(triangle: &Triangle) -> Vec<f64> {
    let mut sums = vec![0.0; triangle.len];
    for frame in 0..triangle.len {
        parallel::checkpoint();
        sums[0] += 1.0;
        let terms = sums[1..].iter_mut().zip(triangle.after(frame));
        terms.for_each(|(sum, &deviation)| *sum += f64::from((-deviation).exp()));
    }
    sums.iter().enumerate().map(|(lag, sum)| sum / (triangle.len - lag) as f64).collect()
}

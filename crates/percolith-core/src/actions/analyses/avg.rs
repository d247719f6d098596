//! `avg`: mean, deviation and extremes of each series, or the mean over several.

use super::{Analysis, present};
use crate::Result;
use crate::actions::args::Args;
use crate::actions::data::{Axis, DataSet, Format, Out, Values};
use crate::actions::store::Store;
use crate::measure::mean_and_deviation;

const ASPECTS: [&str; 7] = ["avg", "sd", "ymin", "ymax", "yminidx", "ymaxidx", "names"];

pub fn new(args: &mut Args, store: &mut Store) -> Result<Analysis> {
    let (out, name) = (Out::parse(args, "out")?, args.value("name")?);
    let (torsion, over_sets) = (args.flag("torsion"), args.flag("oversets"));
    let shown = !args.flag("nostdout") && out.is_none() && !over_sets;
    let patterns = store.patterns(args)?;
    let name = store.name(name, "AVERAGE")?;
    let set = |aspect: &str| {
        let set = DataSet::new(&name, Values::series(Axis::counting("Set"))).aspect(aspect);
        match aspect {
            "" | "SD" => set,
            "yminidx" | "ymaxidx" => set.format(Format::whole(10)),
            "names" => set.format(Format::whole(0)),
            _ => set.format(Format::general(10, 4)),
        }
    };
    let aspects: &[&str] = if over_sets { &["", "SD"] } else { &ASPECTS };
    let ids = aspects.iter().map(|aspect| store.add(set(aspect), out.as_ref()));
    let ids = ids.collect::<Result<Vec<_>>>()?;

    Ok(Box::new(move |store, host| {
        let sets = super::series(store, &patterns, &name)?;
        let periodic = |set: &DataSet| torsion || set.kind.is_periodic();
        let results =
            if over_sets { over(&sets, sets.iter().all(periodic)) } else { each(&sets, periodic) };
        ids.iter().zip(results).for_each(|(&id, values)| store.fill(id, values));
        if shown && !sets.is_empty() {
            let titled = |&id: &usize| store.sets[id].clone().legend(store.sets[id].aspect.clone());
            host.show(&crate::actions::data::table(&ids.iter().map(titled).collect::<Vec<_>>()))?;
        }
        Ok(())
    }))
}

fn each(sets: &[DataSet], periodic: impl Fn(&DataSet) -> bool) -> Vec<Values> {
    let row = |set: &DataSet| {
        let (mean, deviation) = mean_and_deviation(&present(set), periodic(set));
        let rows = (1..).zip(set.values.numbers().iter().copied()).filter(|(_, x)| !x.is_nan());
        let extreme = |sign: f64| {
            let beyond = |best: (u32, f64), next: (u32, f64)| {
                if sign * next.1 > sign * best.1 { next } else { best }
            };
            rows.clone().reduce(beyond).unwrap_or((0, f64::NAN))
        };
        let (low, high) = (extreme(-1.0), extreme(1.0));
        [mean, deviation, low.1, high.1, low.0.into(), high.0.into()]
    };
    let (rows, axis): (Vec<[f64; 6]>, _) = (sets.iter().map(row).collect(), Axis::counting("Set"));
    let column = |k| Values::Series {
        axis: axis.clone(),
        values: rows.iter().map(|row: &[f64; 6]| row[k]).collect(),
    };
    let names =
        Values::Text { axis: axis.clone(), values: sets.iter().map(DataSet::title).collect() };
    (0..6).map(column).chain([names]).collect()
}

fn over(sets: &[DataSet], periodic: bool) -> Vec<Values> {
    let Some(longest) = sets.iter().max_by_key(|set| set.values.numbers().len()) else {
        return vec![];
    };
    let row = |row: usize| {
        let values = sets.iter().filter_map(|set| set.values.numbers().get(row).copied());
        mean_and_deviation(&values.filter(|x| !x.is_nan()).collect::<Vec<_>>(), periodic)
    };
    let (means, deviations) = (0..longest.values.numbers().len()).map(row).unzip();
    let axis = longest.values.axes().remove(0);
    [means, deviations].map(|values| Values::Series { axis: axis.clone(), values }).into()
}

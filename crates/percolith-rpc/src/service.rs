//! The methods of the service. None of them takes a path or touches a file.

use std::rc::Rc;
use std::sync::mpsc::Sender;

use capnp::Result;
use percolith_ffi::handle::cluster::{ClusteringSettings, Clusters, Observable, RuleHandle};
use percolith_ffi::handle::io::{
    FORMATS, OpenOptions, TrajectoryHandle, WriteOptions, con, write_bytes,
};
use percolith_ffi::handle::run::{CATALOG, Plan, RunHandle, Tally};
use percolith_ffi::warning;

use crate::percolith_capnp::{clusters, percolith, source};
use crate::{failed, frames, tables};

/// The service on one connection.
pub struct Service {
    /// The most bytes that a file may unpack to.
    pub max_unpacked: u64,
    /// Hears when a call begins and when it ends.
    pub progress: Sender<()>,
}

impl Service {
    fn call(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        self.progress.send(()).map_err(failed)?;
        let outcome = work();
        self.progress.send(()).map_err(failed)?;
        outcome
    }

    /// Like `call`, and gives the warnings of the work, which are for the client.
    fn call_noting(&self, work: impl FnOnce() -> Result<()>) -> Result<Vec<String>> {
        let (outcome, warnings) = warning::collect(|| self.call(work));
        outcome.map(|()| warnings)
    }

    /// The trajectory in `source`, and the frames that are wanted of it.
    fn open(
        &self,
        source: source::Reader<'_>,
        skip_bad_frames: bool,
    ) -> Result<(TrajectoryHandle, Vec<usize>)> {
        let type_map = source.get_type_map()?.iter();
        let type_map =
            type_map.map(|pair| Ok((pair.get_old()?.to_string()?, pair.get_new()?.to_string()?)));
        let options = OpenOptions {
            format: stated(source.get_format())?,
            type_map: type_map.collect::<Result<_>>()?,
            strict: source.get_strict(),
            atom_style: stated(source.get_atom_style())?,
            skip_bad_frames,
            max_unpacked: Some(self.max_unpacked),
            ..OpenOptions::default()
        };
        let trajectory =
            TrajectoryHandle::from_bytes(source.get_data()?.to_vec(), &options).map_err(failed)?;
        trajectory.warnings().iter().for_each(warning::warn);
        let mut wanted: Vec<_> = source.get_frames()?.iter().map(|index| index as usize).collect();
        if wanted.is_empty() {
            wanted.extend(0..trajectory.len());
        }
        Ok((trajectory, wanted))
    }
}

fn stated(text: Result<capnp::text::Reader<'_>>) -> Result<Option<String>> {
    Ok(Some(text?.to_string()?).filter(|text| !text.is_empty()))
}

/// Fills a message with the clusters of the frame at `place` in the tally.
fn encode_clusters(
    found: &Clusters,
    label: &str,
    tally: &Tally,
    place: usize,
    mut out: clusters::Builder<'_>,
) -> Result<()> {
    out.set_frame(tally.frames()[place] as u32);
    out.set_label(label);
    out.set_labels(found.labels())?;
    out.set_sizes(found.sizes())?;
    out.set_dimensions(found.dimensions())?;
    out.set_gyration_radii(found.gyration_radii())?;
    out.set_centers(found.centers().as_flattened())?;
    let mut observables = out.init_observables(Observable::ALL.len() as u32);
    for (index, (name, _)) in (0..).zip(Observable::ALL) {
        let mut out = observables.reborrow().get(index);
        out.set_name(name);
        out.set_value(tally.scalars(label, name).map_err(failed)?[place]);
    }
    Ok(())
}

impl percolith::Server for Service {
    async fn version(
        self: Rc<Self>,
        _: percolith::VersionParams,
        mut results: percolith::VersionResults,
    ) -> Result<()> {
        self.call(|| {
            let mut out = results.get();
            out.set_library(env!("CARGO_PKG_VERSION"));
            out.set_con_spec(con::SPEC_VERSION);
            out.set_formats(&FORMATS.iter().map(|format| format.name).collect::<Vec<_>>()[..])
        })
    }

    async fn parse(
        self: Rc<Self>,
        params: percolith::ParseParams,
        mut results: percolith::ParseResults,
    ) -> Result<()> {
        let warnings = self.call_noting(|| {
            let (trajectory, wanted) = self.open(params.get()?.get_source()?, false)?;
            let mut out = results.get().init_frames(wanted.len() as u32);
            for (place, index) in (0..).zip(wanted) {
                let frame = trajectory.frame(index).map_err(failed)?;
                frames::encode(&frame, out.reborrow().get(place))?;
            }
            Ok(())
        })?;
        results.get().set_warnings(&warnings[..])
    }

    async fn write(
        self: Rc<Self>,
        params: percolith::WriteParams,
        mut results: percolith::WriteResults,
    ) -> Result<()> {
        let warnings = self.call_noting(|| {
            let params = params.get()?;
            let frames = params.get_frames()?.iter().map(frames::decode);
            let frames = frames.collect::<Result<Vec<_>>>()?;
            let options = WriteOptions {
                format: stated(params.get_format())?,
                precision: params.get_precision().try_into().ok(),
                ..WriteOptions::default()
            };
            let (data, losses) = write_bytes(&frames, &options).map_err(failed)?;
            results.get().set_data(&data);
            losses.into_iter().for_each(warning::warn);
            Ok(())
        })?;
        results.get().set_warnings(&warnings[..])
    }

    async fn find_clusters(
        self: Rc<Self>,
        params: percolith::FindClustersParams,
        mut results: percolith::FindClustersResults,
    ) -> Result<()> {
        let warnings = self.call_noting(|| {
            let params = params.get()?;
            let settings = ClusteringSettings::from_json(params.get_rule()?.to_str()?);
            let rule = settings.and_then(|settings| RuleHandle::new(&settings)).map_err(failed)?;
            let (trajectory, wanted) = self.open(params.get_source()?, false)?;
            let labels = rule.labels();
            let count = u32::try_from(wanted.len() * labels.len()).map_err(failed)?;
            let (mut out, mut entries, mut places) = (results.get().init_clusters(count), 0.., 0..);
            let mut run = RunHandle::of_plan(rule.plan(), true, None).map_err(failed)?;
            run.take_from(&trajectory, wanted).map_err(failed)?;
            while run.remaining() > 0 {
                for ((_, _, found), place) in run.advance().map_err(failed)?.iter().zip(&mut places)
                {
                    for ((label, found), entry) in labels.iter().zip(found).zip(&mut entries) {
                        encode_clusters(
                            found,
                            label,
                            &run.tally,
                            place,
                            out.reborrow().get(entry),
                        )?;
                    }
                }
            }
            run.finish().map_err(failed)?.all_warnings().for_each(warning::warn);
            Ok(())
        })?;
        results.get().set_warnings(&warnings[..])
    }

    async fn analyze(
        self: Rc<Self>,
        params: percolith::AnalyzeParams,
        mut results: percolith::AnalyzeResults,
    ) -> Result<()> {
        let warnings = self.call_noting(|| {
            let params = params.get()?;
            let plan = Plan::from_json(params.get_plan()?.to_str()?).map_err(failed)?;
            // A wrong name is refused before the work, which may be long.
            let blank = plan.provisional().compile().map_err(failed)?.blank_tally();
            let mut names: Vec<&str> = frames::texts(params.get_tables())?;
            names.iter().try_for_each(|name| blank.check_table(name)).map_err(failed)?;
            if names.is_empty() {
                names = blank.table_names();
            }
            let (trajectory, offered) = self.open(params.get_source()?, plan.skip_bad_frames)?;
            let places = plan.frames.among(offered.len()).map_err(failed)?;
            let wanted = places.into_iter().map(|place| offered[place]).collect();
            let tally = trajectory.analyze_over(&plan, wanted, None).map_err(failed)?;
            tally.all_warnings().for_each(warning::warn);
            let mut out = results.get().init_tables(names.len() as u32);
            (0..).zip(names).try_for_each(|(index, name)| {
                tables::encode(name, &tally.table(name).map_err(failed)?, out.reborrow().get(index))
            })
        })?;
        results.get().set_warnings(&warnings[..])
    }

    async fn catalog(
        self: Rc<Self>,
        _: percolith::CatalogParams,
        mut results: percolith::CatalogResults,
    ) -> Result<()> {
        self.call(|| {
            let mut out = results.get().init_tables(CATALOG.len() as u32);
            (0..).zip(CATALOG).try_for_each(|(index, (name, describe))| {
                tables::encode(name, &describe().map_err(failed)?, out.reborrow().get(index))
            })
        })
    }
}

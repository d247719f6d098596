//! The methods of the service. None of them takes a path or touches a file.

use std::rc::Rc;
use std::sync::mpsc::Sender;

use capnp::Result;
use percolith_ffi::handle::cluster::{
    ClusteringSettings, Clusters, Observable, Percolation, RuleHandle, Summary,
};
use percolith_ffi::handle::io::{
    FORMATS, OpenOptions, TrajectoryHandle, WriteOptions, con, write_bytes,
};

use crate::percolith_capnp::{clusters, percolith, source};
use crate::{failed, frames};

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

    /// The trajectory in `source`, and the frames that are wanted of it.
    fn open(&self, source: source::Reader<'_>) -> Result<(TrajectoryHandle, Vec<u32>)> {
        let type_map = source.get_type_map()?.iter();
        let type_map =
            type_map.map(|pair| Ok((pair.get_old()?.to_string()?, pair.get_new()?.to_string()?)));
        let options = OpenOptions {
            format: stated(source.get_format())?,
            type_map: type_map.collect::<Result<_>>()?,
            strict: source.get_strict(),
            atom_style: stated(source.get_atom_style())?,
            max_unpacked: Some(self.max_unpacked),
            ..OpenOptions::default()
        };
        let trajectory =
            TrajectoryHandle::from_bytes(source.get_data()?.to_vec(), &options).map_err(failed)?;
        let mut wanted = frames::list(source.get_frames())?;
        if wanted.is_empty() {
            wanted.extend(0..trajectory.len() as u32);
        }
        Ok((trajectory, wanted))
    }
}

fn stated(text: Result<capnp::text::Reader<'_>>) -> Result<Option<String>> {
    Ok(Some(text?.to_string()?).filter(|text| !text.is_empty()))
}

fn encode_clusters(found: &Clusters, mut out: clusters::Builder<'_>) -> Result<()> {
    out.set_labels(found.labels())?;
    out.set_sizes(found.sizes())?;
    out.set_dimensions(found.dimensions())?;
    out.set_gyration_radii(found.gyration_radii())?;
    out.set_centers(found.centers().as_flattened())?;
    let summary = Summary::of(found, Percolation::default());
    let mut observables = out.init_observables(Observable::ALL.len() as u32);
    for (index, (name, observable)) in (0..).zip(Observable::ALL) {
        let mut out = observables.reborrow().get(index);
        out.set_name(name);
        out.set_value(summary.value(observable));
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
        self.call(|| {
            let (trajectory, wanted) = self.open(params.get()?.get_source()?)?;
            results.get().set_warnings(trajectory.warnings())?;
            let mut out = results.get().init_frames(wanted.len() as u32);
            for (place, index) in (0..).zip(wanted) {
                let frame = trajectory.frame(index as usize).map_err(failed)?;
                frames::encode(&frame, out.reborrow().get(place))?;
            }
            Ok(())
        })
    }

    async fn write(
        self: Rc<Self>,
        params: percolith::WriteParams,
        mut results: percolith::WriteResults,
    ) -> Result<()> {
        self.call(|| {
            let params = params.get()?;
            let frames = params.get_frames()?.iter().map(frames::decode);
            let frames = frames.collect::<Result<Vec<_>>>()?;
            let options = WriteOptions {
                format: stated(params.get_format())?,
                precision: params.get_precision().try_into().ok(),
                ..WriteOptions::default()
            };
            let (data, warnings) = write_bytes(&frames, &options).map_err(failed)?;
            results.get().set_data(&data);
            results.get().set_warnings(&warnings[..])
        })
    }

    async fn find_clusters(
        self: Rc<Self>,
        params: percolith::FindClustersParams,
        mut results: percolith::FindClustersResults,
    ) -> Result<()> {
        self.call(|| {
            let params = params.get()?;
            let settings = ClusteringSettings::from_json(params.get_rule()?.to_str()?);
            let rule = settings.and_then(|settings| RuleHandle::new(&settings)).map_err(failed)?;
            let (trajectory, wanted) = self.open(params.get_source()?)?;
            results.get().set_warnings(trajectory.warnings())?;
            let labels = rule.labels();
            let count = u32::try_from(wanted.len() * labels.len()).map_err(failed)?;
            let (mut out, mut places) = (results.get().init_clusters(count), 0..);
            for index in wanted {
                let frame = trajectory.frame(index as usize).map_err(failed)?;
                rule.check_types(&frame.symbols.present()).map_err(failed)?;
                let found = rule.find(&frame, None).map_err(failed)?;
                for ((label, found), place) in labels.iter().zip(found).zip(&mut places) {
                    let mut out = out.reborrow().get(place);
                    out.set_frame(index);
                    out.set_label(label);
                    encode_clusters(&found, out)?;
                }
            }
            Ok(())
        })
    }
}

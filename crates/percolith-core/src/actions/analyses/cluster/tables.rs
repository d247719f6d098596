//! The tables and series that describe clusters.

use std::path::PathBuf;

use super::grouping::{Cluster, Grouping};
use super::methods::Method;
use crate::actions::args::Args;
use crate::actions::data::{Axis, DataSet, Format, Out, Values};
use crate::actions::store::Store;
use crate::measure::mean_and_deviation;
use crate::{Error, Result};

/// What the growing population of a cluster is divided by.
#[derive(Clone, Copy)]
enum Norm {
    Size,
    Frames,
}

pub(super) struct Tables {
    info: Option<PathBuf>,
    no_info: bool,
    summary: Option<PathBuf>,
    heights: Option<PathBuf>,
    /// The silhouettes by cluster and by frame.
    silhouettes: Option<[PathBuf; 2]>,
    populations: Option<Out>,
    norm: Option<Norm>,
}

impl Tables {
    pub fn parse(args: &mut Args, store: &mut Store) -> Result<Self> {
        let both = |stem: String| ["cluster", "frame"].map(|by| format!("{stem}.{by}.dat").into());
        let tables = Self {
            info: args.path("info")?,
            no_info: args.flag("noinfo"),
            summary: args.path("summary")?,
            heights: args.path("epsilonplot")?,
            silhouettes: args.value("sil")?.map(both),
            populations: Out::parse(args, "cpopvtime")?,
            norm: args.choice(&[("normpop", Norm::Size), ("normframe", Norm::Frames)])?,
        };
        if tables.no_info && tables.info.is_some() {
            return Err(Error::settings("info and noinfo exclude each other"));
        }
        if tables.norm.is_some() && tables.populations.is_none() {
            return Err(Error::settings("normpop and normframe need cpopvtime"));
        }
        let paths = [&tables.info, &tables.summary, &tables.heights].into_iter().flatten();
        let outs = paths.chain(tables.silhouettes.iter().flatten()).cloned().map(Out::new);
        outs.chain(tables.populations.clone()).for_each(|out| store.files.announce(&out));
        Ok(tables)
    }

    /// Whether they need the merges of a hierarchy.
    pub fn need_merges(&self) -> bool {
        self.heights.is_some()
    }

    /// `sieve` is the line about the sieve, if there was one.
    pub fn write(
        &self,
        name: &str,
        found: &Grouping,
        (method, sieve): (&Method, &str),
        store: &mut Store,
    ) -> Result<()> {
        if !self.no_info {
            store.report(self.info.as_deref(), &(info(found, method) + sieve));
        }
        self.summary.iter().for_each(|path| store.files.append_report(path, &summary(found)));
        if let Some(path) = &self.heights {
            let line = |(merges, &height): (usize, &f64)| {
                format!(
                    "{} {:12}\n",
                    Format::general(12, 6).show(height),
                    found.sample.len() - merges
                )
            };
            let lines: String = found.heights.iter().enumerate().map(line).collect();
            store.files.append_report(path, &format!("#Epsilon        Nclusters\n{lines}"));
        }
        if let Some(paths) = &self.silhouettes {
            let texts = paths.iter().zip(silhouettes(found));
            texts.for_each(|(path, text)| store.files.append_report(path, &text));
        }
        for (label, cluster) in
            found.clusters.iter().enumerate().filter(|_| self.populations.is_some())
        {
            let so_far = |frames: usize| {
                cluster.frames.partition_point(|&frame| frame < frames) as f64
                    / match self.norm {
                        None => 1.0,
                        Some(Norm::Size) => cluster.frames.len() as f64,
                        Some(Norm::Frames) => frames as f64,
                    }
            };
            let values = (1..=found.labels.len()).map(so_far).collect();
            let set = DataSet::new(name, Values::Series { axis: Axis::counting("Frame"), values });
            let set = set.aspect("Pop").index(label).legend(format!("Pop:{label}"));
            store.add(set.format(Format::fixed(8, 3)), self.populations.as_ref())?;
        }
        Ok(())
    }
}

fn info(found: &Grouping, method: &Method) -> String {
    let Grouping { clusters, labels, sample, .. } = found;
    let mut text = format!("#Clustering: {} clusters {} frames\n", clusters.len(), labels.len());
    for (label, Cluster { radius, .. }) in clusters.iter().enumerate() {
        text += &format!("#Cluster {label} has average-distance-to-centroid {radius:.6}\n");
    }
    text += &format!("#DBI: {:.6}\n", found.davies_bouldin);
    if let Some([statistic, share]) = found.explained {
        text += &format!("#pSF: {statistic:.6}\n#SSR/SST: {share:.6}\n");
    }
    text += &format!("#Algorithm: {}\n", method.describe());
    let listed =
        |frames: &[usize]| frames.iter().map(|frame| format!(" {}", frame + 1)).collect::<String>();
    if let Method::Density { .. } = method {
        let noise: Vec<_> =
            sample.iter().copied().filter(|&frame| labels[frame].is_none()).collect();
        text += &format!(
            "#NOISE_FRAMES:{}\n#Number_of_noise_frames: {}\n",
            listed(&noise),
            noise.len()
        );
    }
    for label in 0..clusters.len() {
        crate::parallel::checkpoint();
        text.extend(labels.iter().map(|&home| if home == Some(label) { 'X' } else { '.' }));
        text.push('\n');
    }
    let best: Vec<_> = clusters.iter().map(|cluster| cluster.representative).collect();
    text + &format!("#Representative frames:{}\n", listed(&best))
}

fn summary(found: &Grouping) -> String {
    let mut text = String::from("#Cluster   Frames     Frac  AvgDist    Stdev Centroid AvgCDist\n");
    for (label, cluster @ Cluster { frames, apart, .. }) in found.clusters.iter().enumerate() {
        let (size, best, (mean, deviation)) =
            (frames.len(), cluster.representative + 1, found.spread(cluster));
        let share = size as f64 / found.labels.len() as f64;
        text += &format!(
            "{label:8} {size:8} {share:8.3} {mean:8.3} {deviation:8.3} {best:8} {apart:8.3}\n"
        );
    }
    text
}

fn silhouettes(found: &Grouping) -> [String; 2] {
    let (mut by_cluster, mut by_frame) =
        (String::from("#Cluster       <Si>     StdDev\n"), String::new());
    let (mut row, mut sum) = (0, 0.0);
    for label in 0..found.clusters.len() {
        let values = found.silhouettes(label);
        let (mean, deviation) = mean_and_deviation(&values, false);
        let deviation = deviation * (values.len() as f64 / (values.len().max(2) - 1) as f64).sqrt();
        by_cluster += &format!("{label:8} {mean:10.6} {deviation:10.6}\n");
        by_frame += &format!("#C{label:<6} Silhouette\n");
        for value in values {
            by_frame += &format!("{row:8} {}\n", Format::general(0, 6).show(value));
            (row, sum) = (row + 1, sum + value);
        }
        by_frame.push('\n');
    }
    // The last two points draw the mean of all frames as a line.
    let mean = Format::general(0, 6).show(sum / f64::from(row));
    [by_cluster, by_frame + &format!("{:8} {mean}\n{:8} {mean}\n", 0, row - 1)]
}

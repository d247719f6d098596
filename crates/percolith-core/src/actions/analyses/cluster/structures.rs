//! The frames of clusters, their representatives and their averages, as files.

use std::sync::Arc;

use super::grouping::{Cluster, Grouping};
use crate::actions::args::{Args, path};
use crate::actions::outputs::Trajout;
use crate::actions::{Store, Word};
use crate::measure::{Group, Target};
use crate::model::Frame;
use crate::model::vector::{add, scale};
use crate::{Error, Result};

/// The extensions that are not the keyword of their format.
const EXTENSIONS: [(&str, &str); 6] = [
    ("netcdf", "nc"),
    ("cdf", "nc"),
    ("restart", "rst7"),
    ("restrt", "rst7"),
    ("ncrestart", "ncrst"),
    ("charmm", "dcd"),
];

/// A file, or the start of the names of several, and the keyword of the format.
struct Files {
    stem: String,
    format: Option<String>,
}

impl Files {
    fn parse(args: &mut Args, keyword: &'static str, format: &'static str) -> Result<Option<Self>> {
        match (args.value(keyword)?, args.value(format)?) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(Error::settings(format!("{format} needs {keyword}"))),
            (Some(stem), format) => {
                let files = Self { stem, format };
                files
                    .format
                    .iter()
                    .try_for_each(|_| files.plan("", &mut Store::default()).map(drop))?;
                Ok(Some(files))
            }
        }
    }

    fn plan(&self, suffix: &str, store: &mut Store) -> Result<Trajout> {
        let format = self.format.as_deref().or((!suffix.is_empty()).then_some("crd"));
        let words: Vec<_> =
            format.iter().map(|&text| Word { text: text.into(), quoted: false }).collect();
        let mut args = Args::new(&words, "");
        let plan = Trajout::parse(path(&format!("{}{suffix}", self.stem)), None, &mut args, store)?;
        args.finish().map(|()| plan)
    }

    fn extension(&self) -> &str {
        let format = self.format.as_deref().unwrap_or("crd");
        EXTENSIONS.iter().find(|pair| pair.0 == format).map_or(format, |pair| pair.1)
    }
}

pub(super) struct Structures {
    members: Option<Files>,
    all_representatives: Option<Files>,
    representatives: Option<Files>,
    /// Whether the name of a representative's file has the number of its frame.
    numbered: bool,
    averages: Option<Files>,
}

impl Structures {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let structures = Self {
            members: Files::parse(args, "clusterout", "clusterfmt")?,
            all_representatives: Files::parse(args, "singlerepout", "singlerepfmt")?,
            representatives: Files::parse(args, "repout", "repfmt")?,
            numbered: args.flag("repframe"),
            averages: Files::parse(args, "avgout", "avgfmt")?,
        };
        if structures.numbered && structures.representatives.is_none() {
            return Err(Error::settings("repframe needs repout"));
        }
        structures
            .all_representatives
            .iter()
            .try_for_each(|files| files.plan("", &mut Store::default()).map(drop))?;
        Ok(structures)
    }

    pub fn are_wanted(&self) -> bool {
        let all = [&self.members, &self.all_representatives, &self.representatives, &self.averages];
        all.iter().any(|files| files.is_some())
    }

    pub fn write(
        &self,
        found: &Grouping,
        (frames, fitted): (&[Arc<Frame>], bool),
        store: &mut Store,
    ) -> Result<()> {
        let mut write =
            |files: &Files, suffix: String, content: &mut dyn Iterator<Item = Frame>| {
                let plan = files.plan(&suffix, store)?;
                plan.paths(None, content.size_hint().0)
                    .iter()
                    .try_for_each(|file| store.inputs.check(file))?;
                let mut output = plan.start(None, None)?;
                for (number, frame) in content.enumerate() {
                    crate::parallel::checkpoint();
                    output.write_frame(number, &frame, fitted, store)?;
                }
                output.finish(store)
            };
        let frame = |&place: &usize| Frame::clone(&frames[place]);
        if let Some(files) = &self.all_representatives {
            write(
                files,
                String::new(),
                &mut found.clusters.iter().map(|cluster| frame(&cluster.representative)),
            )?;
        }
        for (label, Cluster { frames: members, representative: best, .. }) in
            found.clusters.iter().enumerate()
        {
            if let Some(files) = &self.members {
                write(files, format!(".c{label}"), &mut members.iter().map(frame))?;
            }
            if let Some(files) = &self.representatives {
                let number = if self.numbered { format!(".{}", best + 1) } else { String::new() };
                let suffix = format!(".c{label}{number}.{}", files.extension());
                write(files, suffix, &mut std::iter::once(frame(best)))?;
            }
            if let Some(files) = &self.averages {
                let mean = average(frame(best), members.iter().map(|&member| &*frames[member]));
                write(
                    files,
                    format!(".c{label}.{}", files.extension()),
                    &mut std::iter::once(mean),
                )?;
            }
        }
        Ok(())
    }
}

/// The mean of some frames, after a fit of all their atoms to the representative `best`.
fn average<'a>(best: Frame, members: impl ExactSizeIterator<Item = &'a Frame>) -> Frame {
    let group = Group::new((0..best.len() as u32).collect(), |_| 1.0);
    let (target, share) = (Target::new(&group, &best.positions), 1.0 / members.len() as f64);
    let mut mean = Frame { velocities: None, forces: None, ..best };
    mean.positions.fill([0.0; 3]);
    for Frame { positions, .. } in members {
        crate::parallel::checkpoint();
        let fit = target.fit(&group, positions);
        for (sum, &position) in mean.positions.iter_mut().zip(positions) {
            *sum = add(*sum, scale(fit.apply(position), share));
        }
    }
    mean
}

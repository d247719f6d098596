//! Where frames go: `trajout`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::action::Step;
use super::args::{Args, Ranges, Stride, unpacked};
use super::fitted::Fitted;
use super::store::Store;
use crate::error::suggestion;
use crate::io::{FORMATS, Output, WriteOptions};
use crate::model::Frame;
use crate::{Error, Result};

/// cpptraj's keyword for each format, and the format's name.
const KEYWORDS: [(&str, &str); 14] = [
    ("netcdf", "amber-netcdf"),
    ("cdf", "amber-netcdf"),
    ("crd", "amber-trajectory"),
    ("restart", "amber-restart"),
    ("restrt", "amber-restart"),
    ("ncrestart", "amber-netcdf-restart"),
    ("pdb", "pdb"),
    ("mol2", "mol2"),
    ("dcd", "dcd"),
    ("charmm", "dcd"),
    ("gro", "gro"),
    ("xtc", "xtc"),
    ("trr", "trr"),
    ("xyz", "xyz"),
];

/// The formats that hold one frame.
const SINGLE: [&str; 3] = ["amber-restart", "amber-netcdf-restart", "lammps-data"];

/// How to write the format that is `named`, else the one of the extension. As in cpptraj, `.crd` and
/// no extension stand for an Amber trajectory.
pub(super) fn write_options(path: &Path, named: Option<&str>) -> Result<WriteOptions> {
    let file = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let counter = |part: &&str| part.parse::<u64>().is_ok();
    let extension = unpacked(&file).split('.').skip(1).filter(|part| !counter(part)).last();
    let wanted = named.or(extension).filter(|&own| own != "crd").unwrap_or("amber-trajectory");
    let writable = || FORMATS.iter().filter(|format| format.create.is_some());
    let format = writable().find(|own| own.name == wanted || own.extensions.contains(&wanted));
    let format = format.ok_or_else(|| {
        let hint = suggestion(wanted, writable().flat_map(|format| format.extensions));
        let path = path.display();
        Error::settings(format!("{path}: {wanted:?} is no format for writing frames{hint}"))
    })?;
    Ok(WriteOptions { format: Some(format.name.into()), ..WriteOptions::default() })
}

/// Takes something out of a frame.
type Omit = fn(&mut Frame);

const OMISSIONS: [(&str, Omit); 5] = [
    ("nobox", |frame| frame.cell = None),
    ("novelocity", |frame| frame.velocities = None),
    ("noforce", |frame| frame.forces = None),
    ("notemperature", |frame| drop(frame.metadata.remove("temperature"))),
    ("notime", |frame| drop(frame.metadata.remove("time"))),
];

/// An output as its command describes it.
#[derive(Clone, Debug)]
pub(super) struct Trajout {
    pub path: PathBuf,
    options: WriteOptions,
    /// The topology file whose frames it takes, if the command names one.
    parm: Option<usize>,
    stride: Stride,
    only: Option<Ranges>,
    omissions: Vec<Omit>,
    /// Whether each frame gets a file of its own.
    split: bool,
}

fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{number}"));
    name.into()
}

impl Trajout {
    pub fn parse(path: PathBuf, parm: Option<usize>, args: &mut Args) -> Result<Self> {
        let (named, keyword) = (args.value("as")?, args.choice(&KEYWORDS)?);
        let options = WriteOptions {
            lammps_units: args.value("lammpsunits")?,
            con_angles: args.value("conangles")?,
            ..write_options(&path, named.as_deref().or(keyword))?
        };
        let single = options.format.as_deref().is_some_and(|name| SINGLE.contains(&name));
        let split = args.flag("multi") || single;
        let only =
            args.value("onlyframes")?.map(|text| Ranges::parse("onlyframes", &text)).transpose()?;
        let omissions = OMISSIONS
            .iter()
            .filter(|(keyword, _)| args.flag(keyword))
            .map(|(_, omit)| *omit)
            .collect();
        Ok(Self { path, options, parm, stride: Stride::parse(args)?, only, omissions, split })
    }

    /// The file of one member of an ensemble, or of the run.
    fn path_of(&self, member: Option<usize>) -> PathBuf {
        member.map_or_else(|| self.path.clone(), |member| numbered(&self.path, member))
    }

    /// Whether it takes the frame with this number, counted from 0.
    fn takes(&self, number: usize) -> bool {
        self.stride.has(number) && self.only.as_ref().is_none_or(|only| only.has(number + 1))
    }

    /// Every file that it may write for a member, in a run of so many frames.
    pub fn paths(&self, member: Option<usize>, frames: usize) -> Vec<PathBuf> {
        let (path, frames) = (self.path_of(member), if self.split { frames } else { 0 });
        let taken = (0..frames).filter(|&number| self.takes(number));
        let mut paths: Vec<_> = taken.map(|number| numbered(&path, number + 1)).collect();
        if paths.len() == 1 {
            paths.clear();
        }
        paths.push(path);
        paths
    }

    /// Starts the file, or that of one member of an ensemble. `first_parm` is the earliest topology
    /// file that any input has.
    pub fn start(&self, member: Option<usize>, first_parm: Option<usize>) -> Result<Writing> {
        let path = self.path_of(member);
        let output = Output::create(&path, &self.options)?;
        Ok(Writing {
            fitted: Fitted::new(&output, &path, &self.options),
            plan: Self { path, ..self.clone() },
            output,
            parm: self.parm.or(first_parm),
            first: None,
            written: 0,
        })
    }
}

/// An output trajectory during a run. It appears when it is finished.
pub(super) struct Writing {
    plan: Trajout,
    output: Output,
    fitted: Fitted,
    /// The topology file of its frames.
    parm: Option<usize>,
    /// If frames get files of their own: the first, which is numbered only if a second follows.
    first: Option<(usize, Frame)>,
    written: usize,
}

impl Writing {
    /// Writes a frame that came with the topology file `parm`, if it is wanted.
    pub fn write(&mut self, step: &Step, parm: Option<usize>, store: &mut Store) -> Result<()> {
        let Trajout { path, omissions, .. } = &self.plan;
        if !self.plan.takes(step.number) {
            return Ok(());
        }
        if parm != self.parm {
            if self.plan.parm.is_none() {
                let path = path.display();
                store.warn(format!("{path} takes only the frames of the first topology"));
            }
            return Ok(());
        }
        let mut frame = Cow::Borrowed(&step.frame);
        omissions.iter().for_each(|omit| omit(frame.to_mut()));
        if step.fitted {
            self.fitted.hold_still(&mut frame, store);
        }
        self.written += 1;
        match self.plan.split {
            false => self.output.write(&frame),
            true if self.written == 1 => {
                self.first = Some((step.number, frame.into_owned()));
                Ok(())
            }
            true => {
                if let Some((number, first)) = self.first.take() {
                    self.write_alone(number, &first, store)?;
                }
                self.write_alone(step.number, &frame, store)
            }
        }
    }

    fn write_alone(&self, number: usize, frame: &Frame, store: &mut Store) -> Result<()> {
        let mut output =
            Output::create(&numbered(&self.plan.path, number + 1), &self.plan.options)?;
        output.write(frame)?;
        output.finish()?.into_iter().for_each(|warning| store.warn(warning));
        Ok(())
    }

    pub fn finish(mut self, store: &mut Store) -> Result<()> {
        match &self.first {
            Some((_, only)) => self.output.write(only)?,
            None if self.written == 0 => {
                let path = self.plan.path.display();
                store.warn(format!("{path} is not written, since no frame reached it"));
                return Ok(());
            }
            None if self.plan.split => return Ok(()),
            None => {}
        }
        self.output.finish()?.into_iter().for_each(|warning| store.warn(warning));
        Ok(())
    }
}

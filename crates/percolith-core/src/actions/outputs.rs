//! Where frames go: `trajout`, and the other commands that write frames.

mod clock;
mod formats;
mod layout;
mod writing;

use std::path::{Path, PathBuf};

use self::clock::Clock;
use self::layout::Layout;
pub(super) use self::writing::Writing;
use super::args::{Args, Ranges, Stride};
use super::store::Store;
use crate::io::WriteOptions;
use crate::model::Frame;
use crate::{Error, Result};

/// The formats that hold one frame.
const SINGLE: [&str; 4] = ["amber-restart", "amber-netcdf-restart", "lammps-data", "charmm-card"];

const WITH_TEMPERATURE: [&str; 3] = ["amber-netcdf", "amber-restart", "amber-netcdf-restart"];

/// Takes something out of a frame.
type Omit = fn(&mut Frame);

const OMISSIONS: [(&str, Omit); 6] = [
    ("nobox", |frame| frame.cell = None),
    ("novelocity", |frame| frame.velocities = None),
    ("noforce", |frame| frame.forces = None),
    ("notemperature", |frame| drop(frame.metadata.remove("temperature"))),
    ("notime", |frame| drop(frame.metadata.remove("time"))),
    // The dimensions of a replica exchange are never written.
    ("noreplicadim", |_| {}),
];

/// What becomes of the members of an ensemble.
#[derive(Clone, Debug)]
enum Members {
    /// Each has its own file, or each of these has.
    Apart(Option<Ranges>),
    Together,
}

/// An output as its command describes it.
#[derive(Clone, Debug)]
pub(super) struct Trajout {
    pub path: PathBuf,
    /// Whether the frames that the file has stay in it.
    pub appends: bool,
    options: WriteOptions,
    /// The topology file whose frames it takes, if the command names one.
    parm: Option<usize>,
    stride: Stride,
    only: Option<Ranges>,
    omissions: Vec<Omit>,
    title: Option<String>,
    clock: Option<Clock>,
    layout: Layout,
    /// Whether each frame gets a file of its own.
    split: bool,
    /// Whether the number of such a file comes before its extension.
    keeps_extension: bool,
    members: Members,
}

fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{number}"));
    name.into()
}

fn ranges(args: &mut Args, keyword: &'static str) -> Result<Option<Ranges>> {
    args.value(keyword)?.map(|text| Ranges::parse(keyword, &text)).transpose()
}

impl Trajout {
    pub fn parse(
        path: PathBuf,
        parm: Option<usize>,
        args: &mut Args,
        store: &mut Store,
    ) -> Result<Self> {
        let title = args.value("title")?;
        // These values are spelt like keywords.
        let xyz_words = [args.value("ftype")?, args.value("titletype")?];
        let format = formats::choose(&path, args, store)?;
        let options = WriteOptions {
            format: Some(format.into()),
            lammps_units: args.value("lammpsunits")?,
            con_angles: args.value("conangles")?,
            ..WriteOptions::default()
        };
        let (keeps_extension, appends) = (args.flag("keepext"), args.flag("append"));
        let is_split = args.choice(&[("multi", true), ("single", false)])?;
        let split = is_split.unwrap_or(keeps_extension) || SINGLE.contains(&format);
        if split && appends {
            return Err(Error::settings("append needs one file for all frames"));
        }
        // Positions are always written, and so is a temperature where the format holds one.
        args.flag("mdcrd");
        if args.flag("remdtraj") && !WITH_TEMPERATURE.contains(&format) {
            return Err(Error::settings("remdtraj is supported only for NetCDF and restart files"));
        }
        let omitted = OMISSIONS.iter().filter(|(keyword, _)| args.flag(keyword));
        Ok(Self {
            omissions: omitted.map(|(_, omit)| *omit).collect(),
            only: ranges(args, "onlyframes")?,
            stride: Stride::parse(args)?,
            clock: Clock::parse(args, format, store)?,
            layout: Layout::parse(args, &path, format, title.is_some(), xyz_words)?,
            members: Members::Apart(None),
            path,
            appends,
            options,
            parm,
            title,
            split,
            keeps_extension,
        })
    }

    /// The same, with the keywords about the members of an ensemble.
    pub fn of_ensemble(self, args: &mut Args) -> Result<Self> {
        let members = match (args.flag("ensemble"), ranges(args, "onlymembers")?) {
            (false, only) => Members::Apart(only),
            (true, None) if self.format() == "amber-netcdf" && !self.split && !self.appends => {
                Members::Together
            }
            (true, _) => {
                return Err(Error::settings(
                    "ensemble needs a NetCDF trajectory, and excludes onlymembers, multi and append",
                ));
            }
        };
        Ok(Self { members, ..self })
    }

    fn format(&self) -> &str {
        self.options.format.as_deref().unwrap_or_default()
    }

    /// Whether one file takes all members of the ensemble.
    pub fn is_joint(&self) -> bool {
        matches!(self.members, Members::Together)
    }

    /// Whether a member of the ensemble, or the run, gets a file of its own.
    pub fn is_for(&self, member: Option<usize>) -> bool {
        match (&self.members, member) {
            (Members::Apart(Some(only)), Some(member)) => only.has(member),
            _ => !self.is_joint(),
        }
    }

    /// The file of one member of an ensemble, or of the run.
    fn path_of(&self, member: Option<usize>) -> PathBuf {
        let member = member.filter(|_| !self.is_joint());
        member.map_or_else(|| self.path.clone(), |member| numbered(&self.path, member))
    }

    /// The file of one frame of the trajectory `path`. `number` counts from 0.
    fn path_of_frame(&self, path: &Path, number: usize) -> PathBuf {
        match path.extension().filter(|_| self.keeps_extension) {
            Some(extension) => {
                path.with_extension(format!("{}.{}", number + 1, extension.to_string_lossy()))
            }
            None => numbered(path, number + 1),
        }
    }

    /// Whether it takes the frame with this number, counted from 0.
    fn takes(&self, number: usize) -> bool {
        self.stride.has(number) && self.only.as_ref().is_none_or(|only| only.has(number + 1))
    }

    /// Every file that it may write for a member, in a run of so many frames.
    pub fn paths(&self, member: Option<usize>, frames: usize) -> Vec<PathBuf> {
        let (path, frames) = (self.path_of(member), if self.split { frames } else { 0 });
        let taken = (0..frames).filter(|&number| self.takes(number));
        let mut paths: Vec<_> = taken.map(|number| self.path_of_frame(&path, number)).collect();
        if paths.len() == 1 {
            paths.clear();
        }
        paths.push(path);
        paths
    }

    /// Starts the file, or that of one member of an ensemble. `first_parm` is the earliest topology
    /// file that any input has.
    pub fn start(&self, member: Option<usize>, first_parm: Option<usize>) -> Result<Writing> {
        Writing::start(Self { path: self.path_of(member), ..self.clone() }, first_parm)
    }

    /// Starts the one file of an ensemble with so many members.
    pub fn start_joint(
        &self,
        members: Option<usize>,
        first_parm: Option<usize>,
    ) -> Result<Writing> {
        let needs = || Error::settings("trajout: the keyword ensemble needs an ensemble as input");
        let layout = Layout::Ensemble(members.ok_or_else(needs)?);
        Writing::start(Self { layout, ..self.clone() }, first_parm)
    }

    /// Notes that an action will write it. Each member of an ensemble has such an action.
    pub fn promise(&self, store: &mut Store) {
        if store.member.unwrap_or(0) == 0 {
            store.promised_trajectories.push(self.clone());
        }
    }
}

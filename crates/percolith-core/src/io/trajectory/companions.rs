//! The files that hold the cells or the bonds of a run, matched to its frames by timestep.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{RawFrame, Trajectory};
use crate::io::chemistry::distinct_bonds;
use crate::io::formats::{cp2k, lammps, xyz};
use crate::io::{OpenOptions, bonds, cells, paths, read_file};
use crate::model::{Frame, Matrix};
use crate::{Error, Result, warning};

/// What the other files hold for one frame.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Link {
    cell: Option<Matrix>,
    /// Its records in the files of bonds: one, or one from each rank.
    pub records: Vec<usize>,
    /// Why the frame cannot be read, if a file has nothing for it.
    fault: Option<String>,
}

/// The other files of a trajectory.
#[derive(Default)]
pub(super) struct Companions {
    /// One for each frame, or none at all.
    pub links: Vec<Link>,
    pub bonds: Option<Box<Trajectory>>,
    pub cell_files: Vec<PathBuf>,
}

/// The places at which each timestep comes.
pub(super) fn places(
    steps: impl Iterator<Item = (usize, Option<i64>)>,
) -> HashMap<i64, Vec<usize>> {
    let mut places = HashMap::<_, Vec<_>>::new();
    for (place, step) in steps {
        step.into_iter().for_each(|step| places.entry(step).or_default().push(place));
    }
    places
}

/// The records that have the timestep of a frame.
enum Match<'a> {
    /// The one that comes in the same turn as the frame does.
    Paired(usize),
    /// Any number, for frames that all stand for the same moment.
    Shared(&'a [usize]),
    /// Some for several moments, which cannot be told apart.
    Unclear(&'a [usize]),
}

/// Pairs the timesteps of frames with those of records.
struct Matcher {
    frames: HashMap<i64, Vec<usize>>,
    records: HashMap<i64, Vec<usize>>,
}

impl Matcher {
    fn find(&self, frame: usize, step: i64) -> Match<'_> {
        let (frames, records) = (&self.frames[&step], self.records.get(&step));
        let records = records.map_or(&[][..], Vec::as_slice);
        let turn = frames.partition_point(|&other| other < frame);
        match frames[frames.len() - 1] - frames[0] {
            _ if records.len() == frames.len() => Match::Paired(records[turn]),
            // A run that goes on starts by repeating its last step.
            span if span < frames.len() || records.is_empty() => Match::Shared(records),
            _ => Match::Unclear(records),
        }
    }

    /// Says that `path` has not one record of `what` for a timestep.
    fn fault(&self, path: &Path, what: &str, step: Option<i64>) -> String {
        let path = path.display();
        let Some(step) = step else {
            return format!("the frame has no timestep by which to find its {what} in {path}");
        };
        let (first, last) = (self.records.keys().min(), self.records.keys().max());
        match self.records.get(&step) {
            Some(records) => format!(
                "the timestep {step} comes {} times here and {} times in {path}, so it is unclear \
                 where the {what} of this frame is",
                self.frames[&step].len(),
                records.len()
            ),
            None => format!(
                "{path} has no {what} for the timestep {step}; its {} timesteps go from {} to {}",
                self.records.len(),
                first.unwrap_or(&0),
                last.unwrap_or(&0)
            ),
        }
    }
}

impl Trajectory {
    /// Finds the cells and the bonds that the options name, and the cells of CP2K.
    pub(super) fn with_companions(mut self) -> Result<Self> {
        let OpenOptions { bonds, bond_columns, min_bond_order, .. } = &self.options;
        if bonds.is_none() && (bond_columns.is_some() || min_bond_order.is_some()) {
            return Err(Error::settings("bond_columns and min_bond_order need a file as bonds"));
        }
        let tables = match &self.options.cell_file {
            Some(path) => vec![(paths::expand_home(path), (0..self.len()).collect())],
            None => self.tables_beside(),
        };
        if tables.is_empty() && bonds.is_none() {
            return Ok(self);
        }
        let steps: Vec<_> = (0..self.len()).map(|frame| self.timestep(frame)).collect();
        let mut links = vec![Link::default(); self.len()];
        for (path, frames) in &tables {
            link_cells(path, frames, &steps, &mut links)?;
        }
        let bonds = bonds.as_ref().map(|path| self.link_bonds(path, &steps, &mut links));
        let bonds = bonds.transpose()?.map(Box::new);
        if let Some(fault) = links
            .iter()
            .map(|link| link.fault.as_ref())
            .reduce(|left, right| right.and(left))
            .flatten()
        {
            let first = &self.entries[0].first;
            return Err(self.files[first.file].name(Error::format(fault), first.number));
        }
        let cell_files = tables.into_iter().filter_map(|(path, _)| std::path::absolute(path).ok());
        self.companions = Companions { links, bonds, cell_files: cell_files.collect() };
        Ok(self)
    }

    /// The timestep of a frame. Some formats only give it when they are parsed.
    fn timestep(&self, frame: usize) -> Option<i64> {
        let parsed = || warning::collect(|| self.read(frame)).0.ok()?.timestep;
        self.entries[frame].first.span.timestep.or_else(parsed)
    }

    /// The table of cells that lies beside each file of CP2K's, with the frames of that file.
    fn tables_beside(&self) -> Vec<(PathBuf, Vec<usize>)> {
        let mut tables = Vec::new();
        for entries in self.entries.chunk_by(|left, right| left.first.file == right.first.file) {
            let (first, file) = (&entries[0], &self.files[entries[0].first.file]);
            let is_cp2k =
                file.format.name == xyz::FORMAT.name && first.first.span.timestep.is_some();
            let Some(path) = file.origin.path.as_deref().filter(|_| is_cp2k) else { continue };
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.contains("-vel-1.") || name.contains("-frc-1.") {
                warning::warn(format!(
                    "{}: by its name this file has CP2K's velocities or forces, which are taken \
                     for positions; those are in its -pos-1.xyz",
                    path.display()
                ));
            }
            let Some(plain) = cp2k::cell_file(path) else { continue };
            let packed = ["cell", "cell.gz", "cell.bz2", "cell.xz", "cell.zst"];
            match packed.map(|it| plain.with_extension(it)).into_iter().find(|it| it.is_file()) {
                Some(table) => tables.push((table, entries.iter().map(|it| it.id).collect())),
                None => warning::warn(format!(
                    "{}: CP2K's XYZ has no cell, and there is no {}. Unless you give a lattice, \
                     nothing is periodic; cell_file= (--cell-file) names a table of cells",
                    path.display(),
                    plain.display()
                )),
            }
        }
        tables
    }

    /// Opens the files of bonds, and notes the records of each frame.
    fn link_bonds(&self, path: &Path, steps: &[Option<i64>], links: &mut [Link]) -> Result<Self> {
        let records = open_bonds(path, &self.options)?;
        let stated = records.entries.iter().map(|entry| entry.first.span.timestep);
        let matcher = Matcher {
            frames: places(steps.iter().copied().enumerate()),
            records: places(stated.enumerate()),
        };
        for (frame, (link, &step)) in links.iter_mut().zip(steps).enumerate() {
            match step.map(|step| matcher.find(frame, step)) {
                Some(Match::Paired(record)) => link.records = vec![record],
                Some(Match::Shared(found @ [_, ..])) => link.records = found.into(),
                None if steps.len() == 1 && records.len() == 1 => link.records = vec![0],
                _ => link.fault = Some(matcher.fault(path, "list of bonds", step)),
            }
        }
        Ok(records)
    }
}

/// The records in the files of bonds at `path`.
pub(super) fn open_bonds(path: &Path, options: &OpenOptions) -> Result<Trajectory> {
    let OpenOptions { strict, skip_bad_frames, max_unpacked, .. } = *options;
    let format = Some(lammps::bonds::FORMAT.name.into());
    let options =
        OpenOptions { format, strict, skip_bad_frames, max_unpacked, ..OpenOptions::default() };
    let records = Trajectory::without_topology(options).with_files(&[path])?;
    records.truncations().iter().for_each(warning::warn);
    Ok(records)
}

/// Notes the cell that a table has for each of these frames.
fn link_cells(
    path: &Path,
    frames: &[usize],
    steps: &[Option<i64>],
    links: &mut [Link],
) -> Result<()> {
    let text = read_file(path)?;
    let rows = cp2k::cells(&text).map_err(|error| {
        error.located(|location| {
            let above = location.byte.take().map(|byte| &text[..byte as usize]);
            location.line = above.map(|it| 1 + memchr::memchr_iter(b'\n', it).count() as u64);
            location.path = Some(path.into());
        })
    })?;
    let matcher = Matcher {
        frames: places(frames.iter().map(|&frame| (frame, steps[frame]))),
        records: places(rows.iter().map(|row| Some(row.0)).enumerate()),
    };
    let common = |found: &[usize]| {
        let cell = rows[*found.first()?].1;
        found.iter().all(|&row| rows[row].1 == cell).then_some(cell)
    };
    // One row does not show that the cell stays as it is.
    let constant = common(&Vec::from_iter(0..rows.len())).filter(|_| rows.len() > 1);
    for &frame in frames {
        let found = match steps[frame].map(|step| matcher.find(frame, step)) {
            Some(Match::Paired(row)) => Some(rows[row].1),
            Some(Match::Shared(found) | Match::Unclear(found)) => common(found),
            None => None,
        };
        links[frame].cell = found.or(constant);
        if links[frame].cell.is_none() {
            links[frame].fault = Some(matcher.fault(path, "cell", steps[frame]));
        }
    }
    Ok(())
}

impl Link {
    /// Gives a frame its cell. Fails if a file has nothing for it.
    pub fn apply(&self, frame: &mut Frame) -> Result<()> {
        self.cell.into_iter().for_each(|lattice| cells::set_lattice(frame, lattice));
        self.fault.as_ref().map_or(Ok(()), |fault| Err(Error::format(fault)))
    }
}

/// Gives a frame the bonds of its records, if it has any records.
pub(super) fn set_bonds(
    frame: &mut Frame,
    records: &[RawFrame<'_>],
    options: &OpenOptions,
) -> Result<()> {
    if !records.is_empty() {
        bonds::replace(frame, joined_bonds(frame, records, options)?);
    }
    Ok(())
}

/// The bonds of a frame's records. Several are the parts of ranks, or copies of one list.
pub(super) fn joined_bonds(
    frame: &Frame,
    records: &[RawFrame<'_>],
    options: &OpenOptions,
) -> Result<Vec<[u32; 2]>> {
    let mut all = Vec::new();
    for record in records {
        all = record.parse_with(|bytes| {
            let listed = distinct_bonds(lammps::bonds::read(bytes, frame, options)?);
            if all.is_empty() || all == listed {
                return Ok(listed);
            }
            let joined = distinct_bonds([&all[..], &listed].concat());
            (joined.len() == all.len() + listed.len()).then_some(joined).ok_or_else(|| {
                Error::at(0, "this timestep has come before with other bonds, as from another run")
            })
        })?;
    }
    Ok(all)
}

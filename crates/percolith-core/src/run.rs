//! The main job: from the frames of a trajectory to a [`Tally`].

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::cluster::{Clusters, Linker, Percolation, Summary, Tally};
use crate::io::{RawFrame, Trajectory};
use crate::model::{Cell, Frame, Matrix, Periodicity};
use crate::{Error, Result, memory, parallel};

/// How long [`Run::advance`] goes on starting frames.
const STEP: Duration = Duration::from_millis(250);

/// The most atoms that are worked on at once, unless one frame has more. Threads without a frame of
/// their own help with the others'.
const ATOMS_IN_FLIGHT: usize = 1 << 20;

/// The cell and the periodic axes that a run imposes on its frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct Boundaries {
    /// The periodic axes; by default those of each frame.
    pub axes: Option<[bool; 3]>,
    /// Whether a frame without a cell is an error, unless it declares itself open.
    pub need_cell: bool,
    /// A cell in place of the frame's.
    pub lattice: Option<Matrix>,
    /// Whether `lattice` is only for frames without a cell.
    pub keep_own_cell: bool,
}

impl Boundaries {
    /// Changes the frame's cell and periodic axes.
    pub fn impose(&self, frame: &mut Frame) -> Result<()> {
        match (self.lattice, &mut frame.cell) {
            (Some(lattice), Some(cell)) if !self.keep_own_cell => cell.lattice = lattice,
            (Some(lattice), None) => {
                (frame.cell, frame.declared_pbc) = (Some(Cell::new(lattice)), None)
            }
            _ => {}
        }
        frame.declared_pbc = self.axes.or(frame.declared_pbc);
        if self.need_cell && frame.cell.is_none() {
            Periodicity::new(None, frame.declared_pbc.unwrap_or([true; 3]))?;
        }
        Ok(())
    }
}

/// How to work on each frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunOptions {
    /// The cell and the periodic axes.
    pub boundaries: Boundaries,
    /// What counts as percolating.
    pub percolation: Percolation,
    /// Whether a damaged frame is noted in the tally instead of ending the run.
    pub skip_bad_frames: bool,
    /// Whether [`Run::advance`] hands over frames and clusters.
    pub keep_frames: bool,
    /// The number of threads; by default one per core.
    pub threads: Option<usize>,
}

/// A frame and the clusters of each connectivity.
#[derive(Debug)]
pub struct Found {
    /// The index of the frame in the whole trajectory.
    pub id: usize,
    /// The frame, with the boundaries of the run.
    pub frame: Frame,
    /// In the order of the labels.
    pub clusters: Vec<Clusters>,
}

/// A job in progress. It moves in short steps, so that its caller can show progress and stop it.
#[derive(Debug)]
pub struct Run {
    trajectory: Arc<Trajectory>,
    linker: Arc<dyn Linker>,
    options: RunOptions,
    frames: Vec<usize>,
    done: usize,
    /// Until the last frame is done.
    hold: Option<memory::Hold>,
    /// The results so far, in the order of the frames.
    pub tally: Tally,
    /// The seconds that each frame of the tally took.
    pub timings: Vec<f64>,
}

/// What one frame gave.
struct Outcome {
    summaries: Vec<Summary>,
    types: Vec<String>,
    atoms: usize,
    periodic_axes: u8,
    seconds: f64,
    found: Option<Found>,
}

impl Run {
    /// A run over the given `frames` of a trajectory.
    pub fn new(
        trajectory: Arc<Trajectory>,
        frames: Vec<usize>,
        linker: Arc<dyn Linker>,
        options: RunOptions,
    ) -> Result<Self> {
        frames
            .iter()
            .try_for_each(|&frame| Error::check_index("frame", frame, trajectory.len()))?;
        let (tally, timings) = Default::default();
        Ok(Self { trajectory, linker, options, frames, done: 0, hold: None, tally, timings })
    }

    /// The number of frames that are still to do.
    pub fn remaining(&self) -> usize {
        self.frames.len() - self.done
    }

    /// Does all remaining frames, and checks that they had the types that the rule needs.
    pub fn finish(mut self) -> Result<Tally> {
        while self.remaining() > 0 {
            self.advance()?;
        }
        self.tally.check(&*self.linker).map(|()| self.tally)
    }

    /// Does the next frames. Gives them back if the options say so.
    pub fn advance(&mut self) -> Result<Vec<Found>> {
        let hold = self.hold.take().unwrap_or_else(memory::Hold::new);
        let outcomes = parallel::with_threads(self.options.threads, || self.step())?;
        let labels = self.linker.labels();
        let mut kept = Vec::new();
        for outcome in outcomes {
            let id = self.trajectory.info(self.frames[self.done])?.id;
            match outcome {
                Ok(Outcome { summaries, types, atoms, periodic_axes, seconds, found }) => {
                    self.tally.push(id, labels.iter().zip(summaries));
                    self.tally.note(types, atoms as u64, Some(periodic_axes));
                    self.timings.push(seconds);
                    kept.extend(found);
                }
                Err(error @ Error::Format { .. }) if self.options.skip_bad_frames => {
                    self.tally.skipped.push((id, error.to_string()));
                }
                Err(error) => return Err(error),
            }
            self.done += 1;
        }
        self.hold = (self.remaining() > 0).then_some(hold);
        Ok(kept)
    }

    /// The outcomes of the next frames, in order.
    fn step(&self) -> Result<Vec<Result<Outcome>>> {
        let mut frames = &self.frames[self.done..];
        let Some(&first) = frames.first() else { return Ok(vec![]) };
        let fitting = (ATOMS_IN_FLIGHT / self.trajectory.info(first)?.atoms.max(1)).max(1);
        let workers = parallel::threads().min(fitting).min(frames.len());
        if self.options.keep_frames {
            frames = &frames[..frames.len().min(fitting).min(4 * workers)];
        }
        let (start, queue) = (Instant::now(), Mutex::new(frames.iter().enumerate()));
        let next = || {
            // Fetching under the lock keeps a compressed file moving forward.
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            let in_time = queue.len() == frames.len() || start.elapsed() < STEP;
            let (place, &frame) = in_time.then(|| queue.next())??;
            Some((place, frame, self.trajectory.fetch(frame)))
        };
        let work = |(place, frame, raw): (usize, usize, Result<RawFrame<'_>>)| {
            (place, raw.and_then(|raw| self.analyze(frame, raw)))
        };
        let all = || parallel::map(0..workers, |_| std::iter::from_fn(next).map(work).collect());
        let parts = if workers > 1 { parallel::install(all) } else { all() };
        let mut outcomes: Vec<_> = Vec::<Vec<_>>::into_iter(parts).flatten().collect();
        outcomes.sort_unstable_by_key(|&(place, _)| place);
        Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
    }

    fn analyze(&self, index: usize, raw: RawFrame<'_>) -> Result<Outcome> {
        let start = Instant::now();
        let info = self.trajectory.info(index)?;
        let mut frame = raw.parse()?;
        let mut find = || {
            self.options.boundaries.impose(&mut frame)?;
            let space = Periodicity::of(&frame)?;
            Ok((self.linker.find(&frame, &space, None)?, space.dimension()))
        };
        let (clusters, periodic_axes) = find().map_err(|error| match (error, info.path) {
            (Error::Settings(message), Some(path)) => {
                Error::settings(format!("{}, frame {}: {message}", path.display(), info.id))
            }
            (other, _) => other,
        })?;
        Ok(Outcome {
            summaries: clusters.iter().map(|c| Summary::of(c, self.options.percolation)).collect(),
            types: frame.symbols.present().into_iter().map(String::from).collect(),
            atoms: frame.len(),
            periodic_axes,
            seconds: start.elapsed().as_secs_f64(),
            found: self.options.keep_frames.then(|| Found { id: info.id, frame, clusters }),
        })
    }
}

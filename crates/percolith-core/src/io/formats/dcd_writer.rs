//! Writing DCD as NAMD and OpenMM do: CHARMM's version 24, with the cosines of the cell's angles.
//!
//! CHARMM's own symmetric matrix would need the atoms turned with it, which few readers undo.

use super::dcd::{AKMA, TITLE_WITHOUT_STEPS};
use crate::io::binary::single;
use crate::io::con::ConMetadata;
use crate::io::{Data, WriteOptions, Writer, cells, compose};
use crate::model::Frame;
use crate::{Error, Result, warning};

const VERSION: i32 = 24;
/// Readers tell programs apart by the title, so that of the source is not kept.
const TITLE: &str = "Written by Percolith, with the cell of NAMD (namdcell in cpptraj)";

/// Values that are meant to be evenly spaced.
#[derive(Default)]
struct Progression {
    first: f64,
    last: f64,
    len: usize,
    is_uneven: bool,
}

impl Progression {
    fn spacing(&self) -> Option<f64> {
        (self.len > 1).then(|| (self.last - self.first) / (self.len - 1) as f64)
    }

    /// Adds a value, which may be off by `rounding` times its size.
    fn push(&mut self, value: f64, rounding: f64) {
        let fits = |spacing: f64| (self.last + spacing - value).abs() <= rounding * value.abs();
        self.is_uneven |= !self.spacing().is_none_or(fits);
        self.first = if self.len == 0 { value } else { self.first };
        (self.last, self.len) = (value, self.len + 1);
    }
}

/// All that DCD can say of steps and times: a frame's time is its step times `time_step`.
struct Clock {
    first_step: i32,
    steps_between: i32,
    /// In ps; 0 if unknown.
    time_step: f64,
}

#[derive(Default)]
pub struct DcdWriter {
    frames: usize,
    has_cell: bool,
    shape: Option<String>,
    steps: Progression,
    times: Progression,
}

/// How far a time that has been in single precision may be off, as a share of its size.
const ROUNDING: f64 = 1e-6;
/// Times that start between two multiples of their spacing need several steps to a frame.
const MOST_INVENTED_STEPS: i32 = 1000;

fn whole(value: f64) -> Option<i32> {
    Some(value.round() as i32).filter(|&rounded| f64::from(rounded) == value.round())
}

impl DcdWriter {
    pub fn create(_: &WriteOptions) -> Box<dyn Writer> {
        Box::<Self>::default()
    }

    fn is_regular(&self, values: &Progression) -> bool {
        values.len == self.frames && !values.is_uneven && values.spacing().is_none_or(|x| x > 0.0)
    }

    /// The clock that has the frames' own steps, if they fit one.
    fn clock_of_steps(&self) -> Option<Clock> {
        let (first, spacing) = (self.steps.first, self.steps.spacing().unwrap_or(1.0));
        whole(self.steps.last).filter(|_| self.is_regular(&self.steps))?;
        Some(Clock { first_step: whole(first)?, steps_between: whole(spacing)?, time_step: 0.0 })
    }

    /// `clock` with the time step that gives the frames their times, if there is one.
    fn timed(&self, clock: &Clock) -> Option<Clock> {
        let Progression { first, last, .. } = self.times;
        let first_step = f64::from(clock.first_step);
        let last_step = first_step + f64::from(clock.steps_between) * (self.frames as f64 - 1.0);
        let time_step = if last_step == 0.0 { 0.0 } else { last / last_step };
        let fits = |step: f64, time: f64| (step * time_step - time).abs() <= ROUNDING * last.abs();
        let is_sound = fits(first_step, first) && fits(last_step, last);
        (self.is_regular(&self.times) && is_sound).then_some(Clock { time_step, ..*clock })
    }

    /// The best clock for the frames so far, and what it leaves out. Times count for more than steps.
    fn clock(&self) -> (Clock, Option<&'static str>) {
        let counting = Clock { first_step: 0, steps_between: 1, time_step: 0.0 };
        let of_steps = self.clock_of_steps();
        if let Some(clock) = of_steps.as_ref().and_then(|clock| self.timed(clock)) {
            return (clock, None);
        }
        let lost_steps = (self.steps.len > 0).then_some("step numbers");
        let frames_before = self.times.spacing().map_or(1.0, |spacing| self.times.first / spacing);
        let frames_before = if self.times.first == 0.0 { 0.0 } else { frames_before };
        let invented = (1..=MOST_INVENTED_STEPS).find_map(|steps_between| {
            let first_step = whole(frames_before * f64::from(steps_between))?;
            self.timed(&Clock { first_step, steps_between, time_step: 0.0 })
        });
        if let Some(clock) = invented {
            return (clock, lost_steps);
        }
        let has_times = self.times.first != 0.0 || self.times.last != 0.0;
        match of_steps {
            Some(clock) => (clock, has_times.then_some("times")),
            None if has_times => (counting, Some("times and step numbers")),
            None => (counting, lost_steps),
        }
    }

    /// The first two records: twenty numbers, and the title.
    fn header(&self) -> Result<Vec<u8>> {
        let has_lost_steps = self.clock().1.is_some_and(|lost| lost.contains("step numbers"));
        let title = if has_lost_steps { TITLE_WITHOUT_STEPS } else { TITLE };
        let mut out = Vec::new();
        put_record(&mut out, &[b"CORD", &self.control()[..]].concat())?;
        put_record(&mut out, &[&1i32.to_le_bytes(), format!("{title:80}").as_bytes()].concat())?;
        Ok(out)
    }

    fn control(&self) -> Vec<u8> {
        let (Clock { first_step, steps_between, time_step }, _) = self.clock();
        let frames = self.frames as i32;
        let mut numbers = [0; 20];
        let steps = frames.saturating_mul(steps_between);
        numbers[..4].copy_from_slice(&[frames, first_step, steps_between, steps]);
        numbers[9] = ((time_step / AKMA) as f32).to_bits() as i32;
        numbers[10] = self.has_cell.into();
        numbers[19] = VERSION;
        numbers.into_iter().flat_map(i32::to_le_bytes).collect()
    }
}

/// Appends a record of Fortran, which has its length before and behind it.
fn put_record(out: &mut Vec<u8>, content: &[u8]) -> Result<()> {
    let len = i32::try_from(content.len());
    let len = len.map_err(|_| Error::settings("DCD cannot hold so many atoms"))?.to_le_bytes();
    [&len, content, &len].into_iter().for_each(|part| out.extend(part));
    Ok(())
}

impl Writer for DcdWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Key("time")]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        if frame.is_empty() {
            return Err(Error::settings("DCD cannot hold a frame without atoms"));
        }
        let frame = cells::upright(frame)?;
        let cell = cells::periodic(&frame);
        let shape = format!("{} atoms and {} cell", frame.len(), cell.map_or("no", |_| "a"));
        compose::unchanged(&mut self.shape, shape, "DCD")?;
        (self.frames, self.has_cell) = (self.frames + 1, cell.is_some());
        frame.timestep.into_iter().for_each(|step| self.steps.push(step as f64, 0.0));
        frame.metadata.number("time").into_iter().for_each(|time| self.times.push(time, ROUNDING));

        if self.frames == 1 {
            out.extend(self.header()?);
            put_record(out, &(frame.len() as i32).to_le_bytes())?;
        }
        if let Some(cell) = cell {
            let [a, b, c] = cell.lengths();
            let [alpha, beta, gamma] = cell.angles().map(|angle| (90.0 - angle).to_radians().sin());
            put_record(out, [a, gamma, b, beta, alpha, c].map(f64::to_le_bytes).as_flattened())?;
        }
        for axis in 0..3 {
            let numbers = frame.positions.iter().map(|row| single(row[axis]).map(f32::to_le_bytes));
            put_record(out, numbers.collect::<Result<Vec<_>>>()?.as_flattened())?;
        }
        Ok(())
    }

    /// This comes last, and only then is it known what the header cannot hold.
    fn revision(&self) -> Option<(u64, Vec<u8>)> {
        if let (_, Some(lost)) = self.clock() {
            warning::warn(format!(
                "left out the {lost}, since DCD holds only evenly spaced steps below 2³¹ with times \
                 in proportion to them"
            ));
        }
        Some((0, self.header().ok()?))
    }
}

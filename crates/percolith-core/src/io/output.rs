//! Writing the frames of a trajectory.

use std::path::Path;

use indexmap::IndexSet;

use super::con::AngleOrder;
use super::formats::lammps::UnitStyle;
use super::losses::Losses;
use super::{AtomicFile, Format, WriteOptions, Writer, registry, units};
use crate::model::Frame;
use crate::{Error, Result, memory, warning};

/// The most decimals that can be asked for.
const MAX_PRECISION: usize = 50;

fn writer(format: &Format, options: &WriteOptions) -> Result<Box<dyn Writer>> {
    let Some(create) = format.create else {
        let (title, others) = (format.title, registry::written());
        return Err(Error::settings(format!(
            "{title} files can only be read; the formats that can be written are {others}"
        )));
    };
    if let Some(precision) = options.precision.filter(|&precision| precision > MAX_PRECISION) {
        let message =
            format!("precision must be from 0 to {MAX_PRECISION} decimals, not {precision}");
        return Err(Error::settings(message));
    }
    // A wrong value is refused whatever the format.
    UnitStyle::new(options, &[])?;
    AngleOrder::named(options.con_angles.as_deref())?;
    Ok(create(options))
}

/// A writer, and what it has made of the frames so far.
struct Encoder {
    writer: Box<dyn Writer>,
    losses: Losses,
    /// The warnings about numbers whose units are unknown.
    doubts: IndexSet<String>,
}

impl Encoder {
    fn new(format: &Format, options: &WriteOptions) -> Result<Self> {
        let writer = writer(format, options)?;
        Ok(Self { writer, losses: Losses::default(), doubts: IndexSet::new() })
    }

    /// Appends a frame in the format's units.
    fn encode(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let _claim = memory::claim_atoms(frame.len() * (2 + frame.attributes.len() / 4));
        let held = self.writer.holds();
        let (frame, doubts) = units::express(frame, &self.writer.units(frame), held);
        self.writer.write(&frame, out)?;
        self.losses.note(&frame, held);
        self.doubts.extend(doubts);
        Ok(())
    }
}

/// A whole file in memory, in the format that `options` name, and the warnings of
/// [`Output::finish`].
pub fn write_bytes<'a>(
    frames: impl IntoIterator<Item = &'a Frame>,
    options: &WriteOptions,
) -> Result<(Vec<u8>, Vec<String>)> {
    let format = registry::named(options.format.as_deref().unwrap_or_default())?;
    let (mut encoder, mut bytes) = (Encoder::new(format, options)?, vec![]);
    frames.into_iter().try_for_each(|frame| encoder.encode(frame, &mut bytes))?;
    if bytes.is_empty() {
        return Err(Error::settings("there is no frame to write"));
    }
    encoder.writer.end(&mut bytes);
    if let Some((offset, revised)) = encoder.writer.revision() {
        bytes[offset as usize..][..revised.len()].copy_from_slice(&revised);
    }
    let losses = encoder.losses.warnings(format.title);
    Ok((bytes, encoder.doubts.into_iter().chain(losses).collect()))
}

/// A trajectory that is being written. It appears on [`Output::finish`].
pub struct Output {
    file: AtomicFile,
    format: &'static Format,
    encoder: Encoder,
    buffer: Vec<u8>,
    is_empty: bool,
}

impl Output {
    /// Starts the trajectory that will be `path`.
    pub fn create(path: &Path, options: &WriteOptions) -> Result<Self> {
        let format = match &options.format {
            Some(name) => registry::named(name)?,
            None => registry::for_output(path)?,
        };
        let encoder = Encoder::new(format, options)?;
        let revisable = encoder.writer.revision().is_some();
        Ok(Self {
            file: AtomicFile::start(path, revisable, options.compression.as_deref())?,
            format,
            encoder,
            buffer: vec![],
            is_empty: true,
        })
    }

    /// The format that is being written.
    pub fn format(&self) -> &'static Format {
        self.format
    }

    /// Has another writer of the same format lay the frames out. No frame may have been written.
    pub(crate) fn lay_out(&mut self, writer: Box<dyn Writer>) {
        self.encoder.writer = writer;
    }

    /// What the file holds beside positions and a periodic cell.
    pub(crate) fn holds(&self) -> &'static [super::Data] {
        self.encoder.writer.holds()
    }

    /// Appends a frame.
    pub fn write(&mut self, frame: &Frame) -> Result<()> {
        self.buffer.clear();
        self.encoder.encode(frame, &mut self.buffer).map_err(|error| match error {
            Error::Settings(cause) => {
                Error::settings(format!("{}: {cause}", self.file.path().display()))
            }
            other => other,
        })?;
        self.is_empty = false;
        self.file.write(&self.buffer)
    }

    /// Completes the file. Gives a warning for each kind of data that its format could not hold.
    /// What was left out for lack of a unit goes to [`warning::warn`], since no caller expects that.
    pub fn finish(mut self) -> Result<Vec<String>> {
        let path = self.file.path().to_owned();
        if self.is_empty {
            return Err(Error::settings(format!("{}: there is no frame to write", path.display())));
        }
        self.buffer.clear();
        self.encoder.writer.end(&mut self.buffer);
        self.file.write(&self.buffer)?;
        match self.encoder.writer.revision() {
            Some((offset, bytes)) => self.file.commit_revised(offset, &bytes)?,
            None => self.file.commit()?,
        }
        for doubt in &self.encoder.doubts {
            warning::warn(format!("{}: {doubt}", path.display()));
        }
        let warnings = self.encoder.losses.warnings(self.format.title).into_iter();
        Ok(warnings.map(|warning| format!("{}: {warning}", path.display())).collect())
    }
}

//! Writing the frames of a trajectory.

use std::path::Path;

use super::losses::Losses;
use super::{AtomicFile, Format, WriteOptions, Writer, registry};
use crate::model::Frame;
use crate::{Error, Result};

/// The most decimals that can be asked for.
const MAX_PRECISION: usize = 50;

fn writer(format: &Format, options: &WriteOptions) -> Result<Box<dyn Writer>> {
    let Some(create) = format.create else {
        return Err(Error::settings(format!("{} files can only be read", format.title)));
    };
    if let Some(precision) = options.precision.filter(|&precision| precision > MAX_PRECISION) {
        let message =
            format!("precision must be from 0 to {MAX_PRECISION} decimals, not {precision}");
        return Err(Error::settings(message));
    }
    Ok(create(options))
}

/// A whole file in memory, in the format that `options` name, and the warnings of
/// [`Output::finish`].
pub fn write_bytes<'a>(
    frames: impl IntoIterator<Item = &'a Frame>,
    options: &WriteOptions,
) -> Result<(Vec<u8>, Vec<String>)> {
    let format = registry::named(options.format.as_deref().unwrap_or_default())?;
    let (mut writer, mut bytes, mut losses) = (writer(format, options)?, vec![], Losses::default());
    for frame in frames {
        writer.write(frame, &mut bytes)?;
        losses.note(frame, writer.holds());
    }
    if bytes.is_empty() {
        return Err(Error::settings("there is no frame to write"));
    }
    if let Some((offset, revised)) = writer.revision() {
        bytes[offset as usize..][..revised.len()].copy_from_slice(&revised);
    }
    Ok((bytes, losses.warnings(format.title)))
}

/// A trajectory that is being written. It appears on [`Output::finish`].
pub struct Output {
    file: AtomicFile,
    format: &'static Format,
    writer: Box<dyn Writer>,
    buffer: Vec<u8>,
    losses: Losses,
    is_empty: bool,
}

impl Output {
    /// Starts the trajectory that will be `path`.
    pub fn create(path: &Path, options: &WriteOptions) -> Result<Self> {
        let format = match &options.format {
            Some(name) => registry::named(name)?,
            None => registry::for_output(path)?,
        };
        let writer = writer(format, options)?;
        Ok(Self {
            file: match writer.revision() {
                Some(_) => AtomicFile::create_revisable(path)?,
                None => AtomicFile::create(path)?,
            },
            format,
            writer,
            buffer: vec![],
            losses: Losses::default(),
            is_empty: true,
        })
    }

    /// The format that is being written.
    pub fn format(&self) -> &'static Format {
        self.format
    }

    /// Appends a frame.
    pub fn write(&mut self, frame: &Frame) -> Result<()> {
        self.buffer.clear();
        self.writer.write(frame, &mut self.buffer).map_err(|error| match error {
            Error::Settings(cause) => {
                Error::settings(format!("{}: {cause}", self.file.path().display()))
            }
            other => other,
        })?;
        self.losses.note(frame, self.writer.holds());
        self.is_empty = false;
        self.file.write(&self.buffer)
    }

    /// Completes the file. Gives a warning for each kind of data that its format could not hold.
    pub fn finish(self) -> Result<Vec<String>> {
        let path = self.file.path().to_owned();
        if self.is_empty {
            return Err(Error::settings(format!("{}: there is no frame to write", path.display())));
        }
        match self.writer.revision() {
            Some((offset, bytes)) => self.file.commit_revised(offset, &bytes)?,
            None => self.file.commit()?,
        }
        let warnings = self.losses.warnings(self.format.title).into_iter();
        Ok(warnings.map(|warning| format!("{}: {warning}", path.display())).collect())
    }
}

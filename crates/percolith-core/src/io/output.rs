//! Writing files whole or not at all.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::decode::Compression;
use super::losses::Losses;
use super::{Format, WriteOptions, Writer, paths, registry};
use crate::model::Frame;
use crate::{Error, Result};

/// The most decimals that can be asked for.
const MAX_PRECISION: usize = 50;

enum Sink {
    Plain(BufWriter<NamedTempFile>),
    Gzip(flate2::write::GzEncoder<NamedTempFile>),
    Bzip2(bzip2::write::BzEncoder<NamedTempFile>),
    Xz(liblzma::write::XzEncoder<NamedTempFile>),
    Zstd(zstd::Encoder<'static, NamedTempFile>),
}

/// A file that has a temporary name until [`AtomicFile::commit`]; dropped before, it leaves nothing.
/// Its folder is created, and a suffix such as `.gz` compresses it.
pub struct AtomicFile {
    path: PathBuf,
    sink: Sink,
}

impl AtomicFile {
    /// Starts the file that will be `path`.
    pub fn create(path: &Path) -> Result<Self> {
        let path = paths::expand_home(path);
        let create = || {
            let folder = path.parent().filter(|folder| *folder != Path::new(""));
            let folder = folder.unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let file = builder.prefix(".percolith-").suffix(".part").tempfile_in(folder)?;
            Ok(match Compression::of_name(&path) {
                None => Sink::Plain(BufWriter::with_capacity(1 << 16, file)),
                Some(Compression::Gzip) => {
                    Sink::Gzip(flate2::write::GzEncoder::new(file, Default::default()))
                }
                Some(Compression::Bzip2) => {
                    Sink::Bzip2(bzip2::write::BzEncoder::new(file, Default::default()))
                }
                Some(Compression::Xz) => Sink::Xz(liblzma::write::XzEncoder::new(file, 6)),
                Some(Compression::Zstd) => Sink::Zstd(zstd::Encoder::new(file, 0)?),
            })
        };
        Ok(Self { sink: create().map_err(Error::io(&path))?, path })
    }

    /// Appends bytes.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.sink().write_all(bytes).map_err(Error::io(&self.path))
    }

    fn sink(&mut self) -> &mut dyn Write {
        match &mut self.sink {
            Sink::Plain(sink) => sink,
            Sink::Gzip(sink) => sink,
            Sink::Bzip2(sink) => sink,
            Sink::Xz(sink) => sink,
            Sink::Zstd(sink) => sink,
        }
    }

    /// Gives the file its name, in place of any that had it.
    pub fn commit(self) -> Result<()> {
        let file = match self.sink {
            Sink::Plain(sink) => sink.into_inner().map_err(io::IntoInnerError::into_error),
            Sink::Gzip(sink) => sink.finish(),
            Sink::Bzip2(sink) => sink.finish(),
            Sink::Xz(sink) => sink.finish(),
            Sink::Zstd(sink) => sink.finish(),
        };
        let persisted =
            file.and_then(|file| file.persist(&self.path).map_err(|failed| failed.error));
        persisted.map(drop).map_err(Error::io(&self.path))
    }
}

/// Writes `bytes` as an [`AtomicFile`].
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write(bytes)?;
    file.commit()
}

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
    /// Where the bytes wait if they will be revised and cannot be once they are compressed.
    spool: Option<AtomicFile>,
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
        let needs_spool = writer.revision().is_some() && Compression::of_name(path).is_some();
        Ok(Self {
            file: AtomicFile::create(path)?,
            spool: needs_spool
                .then(|| AtomicFile::create(&path.with_extension("plain")))
                .transpose()?,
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
                Error::settings(format!("{}: {cause}", self.file.path.display()))
            }
            other => other,
        })?;
        self.losses.note(frame, self.writer.holds());
        self.is_empty = false;
        self.spool.as_mut().unwrap_or(&mut self.file).write(&self.buffer)
    }

    /// Completes the file. Gives a warning for each kind of data that its format could not hold.
    pub fn finish(mut self) -> Result<Vec<String>> {
        let path = self.file.path.clone();
        if self.is_empty {
            return Err(Error::settings(format!("{}: there is no frame to write", path.display())));
        }
        let plain = self.spool.as_mut().unwrap_or(&mut self.file);
        if let (Some((offset, bytes)), Sink::Plain(sink)) =
            (self.writer.revision(), &mut plain.sink)
        {
            let revised = sink.seek(SeekFrom::Start(offset)).and_then(|_| sink.write_all(&bytes));
            revised.and_then(|()| sink.rewind()).map_err(Error::io(&path))?;
        }
        if let Some(AtomicFile { sink: Sink::Plain(spool), .. }) = &mut self.spool {
            io::copy(spool.get_mut(), self.file.sink()).map_err(Error::io(&path))?;
        }
        self.file.commit()?;
        let warnings = self.losses.warnings(self.format.title).into_iter();
        Ok(warnings.map(|warning| format!("{}: {warning}", path.display())).collect())
    }
}

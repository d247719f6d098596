//! Writing files whole or not at all.

mod target;

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::target::Target;
use super::decode::Compression;
use super::paths::{self, Inputs};
use crate::error::choose;
use crate::{Error, Result};

const BUFFER: usize = 1 << 16;

enum Sink {
    Plain(BufWriter<Target>),
    Gzip(flate2::write::GzEncoder<Target>),
    Bzip2(bzip2::write::BzEncoder<Target>),
    Xz(liblzma::write::XzEncoder<Target>),
    Zstd(zstd::Encoder<'static, Target>),
}

impl Sink {
    fn new(target: Target, compression: Option<Compression>) -> io::Result<Self> {
        Ok(match compression {
            None => Self::Plain(BufWriter::with_capacity(BUFFER, target)),
            Some(Compression::Gzip) => {
                Self::Gzip(flate2::write::GzEncoder::new(target, Default::default()))
            }
            Some(Compression::Bzip2) => {
                Self::Bzip2(bzip2::write::BzEncoder::new(target, Default::default()))
            }
            Some(Compression::Xz) => Self::Xz(liblzma::write::XzEncoder::new(target, 6)),
            Some(Compression::Zstd) => Self::Zstd(zstd::Encoder::new(target, 0)?),
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(sink) => sink,
            Self::Gzip(sink) => sink,
            Self::Bzip2(sink) => sink,
            Self::Xz(sink) => sink,
            Self::Zstd(sink) => sink,
        }
    }

    fn finish(self) -> io::Result<Target> {
        match self {
            Self::Plain(sink) => sink.into_inner().map_err(io::IntoInnerError::into_error),
            Self::Gzip(sink) => sink.finish(),
            Self::Bzip2(sink) => sink.finish(),
            Self::Xz(sink) => sink.finish(),
            Self::Zstd(sink) => sink.finish(),
        }
    }
}

/// A file that has a temporary name until [`AtomicFile::commit`]; dropped before, it leaves nothing.
/// Its folder is created, and a suffix such as `.gz` compresses it.
///
/// A symbolic link is followed, and a file that is replaced hands on its mode. A pipe, a device or
/// `-` for standard output gets the bytes as they come.
pub struct AtomicFile {
    /// Keeps a [`Target::Stream`] open. It comes first, so that it is dropped before the sink.
    _wanted: Arc<()>,
    path: PathBuf,
    sink: Sink,
    /// Where the bytes wait if they will be revised and cannot be once they are in the sink.
    spool: Option<BufWriter<File>>,
}

impl AtomicFile {
    /// Starts the file that will be `path`, unless [`Inputs::protect`] forbids that.
    pub fn create(path: &Path) -> Result<Self> {
        Self::start(path, false, None)
    }

    /// Starts a file. [`AtomicFile::commit_revised`] can end one that is `revisable`, and the name
    /// of a `compression` overrules the suffix.
    pub(super) fn start(path: &Path, revisable: bool, compression: Option<&str>) -> Result<Self> {
        let choices = [
            ("none", None),
            ("gzip", Some(Compression::Gzip)),
            ("bzip2", Some(Compression::Bzip2)),
            ("xz", Some(Compression::Xz)),
            ("zstd", Some(Compression::Zstd)),
        ];
        let chosen = compression.map(|name| choose("compression", name, &choices)).transpose()?;
        Inputs::check_protected(path)?;
        let path = paths::for_writing(path);
        let (wanted, compression) = (Arc::new(()), chosen.unwrap_or(Compression::of_name(&path)));
        let open = || {
            let target = Target::open(&path, Arc::downgrade(&wanted))?;
            let can_seek = compression.is_none() && matches!(target, Target::File { .. });
            let spool = (revisable && !can_seek).then(|| target.scratch()).transpose()?;
            Ok((Sink::new(target, compression)?, spool))
        };
        let (sink, spool) = open().map_err(failure(&path))?;
        let spool = spool.map(|file| BufWriter::with_capacity(BUFFER, file));
        Ok(Self { _wanted: wanted, path, sink, spool })
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Appends bytes.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match &mut self.spool {
            Some(spool) => spool.write_all(bytes),
            None => self.sink.writer().write_all(bytes),
        };
        written.map_err(failure(&self.path))
    }

    /// Replaces the bytes at `offset`, and commits.
    pub(super) fn commit_revised(mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.revise(offset, bytes).map_err(failure(&self.path))?;
        self.commit()
    }

    fn revise(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let overwrite = |file: &mut File| {
            file.seek(SeekFrom::Start(offset))?;
            file.write_all(bytes)
        };
        if let Some(spool) = self.spool.take() {
            let mut spool = spool.into_inner()?;
            overwrite(&mut spool)?;
            spool.rewind()?;
            io::copy(&mut spool, self.sink.writer())?;
        } else if let Sink::Plain(plain) = &mut self.sink {
            plain.flush()?;
            if let Target::File { temporary, .. } = plain.get_mut() {
                overwrite(temporary.as_file_mut())?;
            }
        }
        Ok(())
    }

    /// Gives the file its name, in place of any that had it.
    pub fn commit(self) -> Result<()> {
        self.sink.finish().and_then(Target::commit).map_err(failure(&self.path))
    }
}

/// [`Error::io`], except that an interruption stays one.
fn failure(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| cause.downcast().unwrap_or_else(Error::io(path))
}

/// Writes `bytes` as an [`AtomicFile`].
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write(bytes)?;
    file.commit()
}

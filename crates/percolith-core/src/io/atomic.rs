//! Writing files whole or not at all.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::decode::Compression;
use super::paths;
use crate::{Error, Result};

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
    /// Where the bytes wait if they will be revised and cannot be once they are in the sink.
    spool: Option<Box<AtomicFile>>,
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
        Ok(Self { sink: create().map_err(Error::io(&path))?, path, spool: None })
    }

    /// Starts a file that [`AtomicFile::commit_revised`] will end.
    pub(super) fn create_revisable(path: &Path) -> Result<Self> {
        let spool = Compression::of_name(path).map(|_| Self::create(&path.with_extension("plain")));
        Ok(Self { spool: spool.transpose()?.map(Box::new), ..Self::create(path)? })
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Appends bytes.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.spool {
            Some(spool) => spool.write(bytes),
            None => self.sink().write_all(bytes).map_err(Error::io(&self.path)),
        }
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

    /// Replaces the bytes at `offset`, and commits.
    pub(super) fn commit_revised(mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let mut spool = self.spool.take();
        if let Sink::Plain(plain) = spool.as_mut().map_or(&mut self.sink, |spool| &mut spool.sink) {
            let revised = plain.seek(SeekFrom::Start(offset)).and_then(|_| plain.write_all(bytes));
            revised.and_then(|()| plain.rewind()).map_err(Error::io(&self.path))?;
        }
        if let Some(Self { sink: Sink::Plain(spool), .. }) = spool.as_deref_mut() {
            io::copy(spool.get_mut(), self.sink()).map_err(Error::io(&self.path))?;
        }
        self.commit()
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

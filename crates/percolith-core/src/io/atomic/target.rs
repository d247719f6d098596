//! Where the bytes of an output go.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Weak;

use tempfile::NamedTempFile;

use crate::io::paths::pipes::{self, Outlet};
use crate::io::paths::{Destination, folder_of, follow};

/// An ordinary file that is being made, or a stream.
pub(super) enum Target {
    /// A temporary file in the folder of `name`.
    File { temporary: NamedTempFile, name: PathBuf },
    /// It takes nothing once `wanted` is gone. A compressor ends its stream when it is dropped,
    /// which would make an output that was given up look whole.
    Stream { outlet: Outlet, wanted: Weak<()> },
}

impl Target {
    /// The target that `path` leads to.
    pub fn open(path: &Path, wanted: Weak<()>) -> io::Result<Self> {
        let name = match follow(path)? {
            Destination::Name(name) if !pipes::is_special(path) => name,
            stream => return Ok(Self::Stream { outlet: Outlet::open(&stream)?, wanted }),
        };
        // The working folder may have changed by the time of the commit.
        let name = std::path::absolute(name)?;
        std::fs::create_dir_all(folder_of(&name))?;
        let earlier = name.metadata().ok();
        if earlier.as_ref().is_some_and(Metadata::is_dir) {
            // The system words the refusal.
            File::options().write(true).open(&name)?;
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".percolith-").suffix(".part");
        let temporary = builder.make_in(folder_of(&name), |part| create(part, earlier.as_ref()))?;
        Ok(Self::File { temporary, name })
    }

    /// A file without a name, on the target's disk if it has one.
    pub fn scratch(&self) -> io::Result<File> {
        match self {
            Self::File { name, .. } => tempfile::tempfile_in(folder_of(name)),
            Self::Stream { .. } => tempfile::tempfile(),
        }
    }

    /// Gives a file its name.
    pub fn commit(self) -> io::Result<()> {
        match self {
            Self::File { temporary, name } => Ok(temporary.persist(name).map(drop)?),
            Self::Stream { .. } => Ok(()),
        }
    }
}

/// Makes a file with the mode of the `earlier` one, and as far as that is allowed with its owner
/// and group.
fn create(path: &Path, earlier: Option<&Metadata>) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    if earlier.is_some() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let file = options.write(true).create_new(true).open(path)?;
    if let Some(earlier) = earlier {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let (owner, group) = (Some(earlier.uid()), Some(earlier.gid()));
            _ = fchown(&file, owner, group).or_else(|_| fchown(&file, None, group));
        }
        // Some file systems have no modes.
        _ = file.set_permissions(earlier.permissions());
    }
    Ok(file)
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File { temporary, .. } => temporary.as_file_mut().write(bytes),
            Self::Stream { outlet, wanted } if wanted.strong_count() > 0 => outlet.write(bytes),
            Self::Stream { .. } => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

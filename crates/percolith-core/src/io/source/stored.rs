//! A file as it is stored.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use super::mapping::Mapping;
use super::stamp::{Stamp, Watch};
use crate::io::paths::{self, pipes};
use crate::{Error, Result};

#[derive(Debug)]
enum Content {
    Mapped(Mapping),
    Memory(Vec<u8>),
}

/// The bytes of a file, a pipe or a buffer, before any unpacking.
#[derive(Debug)]
pub(in crate::io) struct Stored {
    content: Content,
    /// For an ordinary file.
    watch: Option<Box<Watch>>,
}

impl Stored {
    /// Opens a file or a pipe, which `shown` names in messages. A file that was open before brings
    /// its `stamp`.
    pub fn open(path: &Path, shown: &Path, stamp: Option<Stamp>) -> Result<Self> {
        if stamp.is_none() && paths::is_pipe(path) {
            let copy = pipes::content(path, shown)?;
            let content = copy.metadata().and_then(|status| Content::of(&copy, status.len()));
            return Ok(Self { content: content.map_err(Error::io(shown))?, watch: None });
        }
        let open = || {
            let file = File::open(path)?;
            let stamp = stamp.map_or_else(|| Stamp::of(&file), Ok)?;
            let content = Content::of(&file, stamp.size().min(file.metadata()?.len()))?;
            Ok(Self { content, watch: Some(Watch::new(path.into(), stamp).into()) })
        };
        open().map_err(Error::io(shown))
    }

    /// The stamp of an ordinary file. Nothing else can be opened again.
    pub fn stamp(&self) -> Option<Stamp> {
        self.watch.as_ref().map(|watch| watch.stamp)
    }

    /// Whether the file was cut short while its bytes were read.
    pub fn is_torn(&self) -> bool {
        matches!(&self.content, Content::Mapped(mapping) if mapping.is_torn())
    }

    /// Whether the file is as it was first opened, apart from what was appended.
    pub fn is_unchanged(&self) -> bool {
        !self.is_torn() && self.watch.as_deref().is_none_or(Watch::is_unchanged)
    }

    /// Notes that `len` bytes have been read.
    pub fn done_with(&self, len: usize) {
        if let Content::Mapped(mapping) = &self.content {
            mapping.done_with(len);
        }
    }
}

impl Content {
    fn of(mut file: &File, len: u64) -> io::Result<Self> {
        Mapping::new(file, len).map(Self::Mapped).or_else(|_| {
            let mut bytes = Vec::new();
            file.rewind()?;
            file.read_to_end(&mut bytes).map(|_| Self::Memory(bytes))
        })
    }
}

impl From<Vec<u8>> for Stored {
    fn from(bytes: Vec<u8>) -> Self {
        Self { content: Content::Memory(bytes), watch: None }
    }
}

impl Deref for Stored {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.content {
            Content::Mapped(mapping) => mapping,
            Content::Memory(bytes) => bytes,
        }
    }
}

/// The stored bytes as a stream, from this offset on.
pub(super) struct StoredReader(pub Arc<Stored>, pub usize);

impl Read for StoredReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (&self.0[self.1..]).read(buffer)?;
        if self.0.is_torn() {
            return Err(io::Error::other(super::changed()));
        }
        self.1 += len;
        self.0.done_with(len);
        Ok(len)
    }
}

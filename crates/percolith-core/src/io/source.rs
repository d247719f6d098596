//! The plain bytes of a file: mapped where they can be, else unpacked as a stream.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use memmap2::Mmap;

use super::Input;
use super::decode::{Compression, Recoding, Stream};
use crate::{Error, Result};

/// How much of a file's start decides its encoding and format.
const HEAD: usize = 1 << 16;

/// How much of a mapped file may stay resident after it was read.
const RESIDENT: usize = 8 << 20;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A file as it is stored.
#[derive(Debug)]
pub(super) enum Stored {
    Mapped { file: File, map: Mmap, touched: AtomicUsize },
    Memory(Vec<u8>),
}

impl Stored {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        if file.metadata()?.is_file() {
            // SAFETY: the map is only read. Another program may still change the file: different
            // bytes are then parsed like any others, and `check` notices a file that shrank
            // before each frame is touched.
            if let Ok(map) = unsafe { Mmap::map(&file) } {
                return Ok(Self::Mapped { file, map, touched: AtomicUsize::new(0) });
            }
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(Self::Memory(bytes))
    }

    /// Fails if the file has become shorter than its map.
    fn check(&self) -> Result<()> {
        match self {
            Self::Mapped { file, map, .. }
                if file.metadata().is_ok_and(|now| now.len() < map.len() as u64) =>
            {
                Err(changed())
            }
            _ => Ok(()),
        }
    }

    /// Notes that `len` bytes have been read. Now and then the pages go back to the system's cache,
    /// so that a long file takes no more memory than a short one.
    fn done_with(&self, len: usize) {
        if let Self::Mapped { map, touched, .. } = self
            && touched.fetch_add(len, Relaxed) + len > RESIDENT
        {
            touched.store(0, Relaxed);
            #[cfg(unix)]
            // SAFETY: pages of a shared, read-only map come back with the same content. If the
            // system declines, they simply stay.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
            #[cfg(not(unix))]
            let _ = map;
        }
    }
}

impl Deref for Stored {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped { map, .. } => map,
            Self::Memory(bytes) => bytes,
        }
    }
}

struct StoredReader(Arc<Stored>, usize);

impl Read for StoredReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.check().map_err(io::Error::other)?;
        let len = (&self.0[self.1..]).read(buffer)?;
        self.1 += len;
        self.0.done_with(len);
        Ok(len)
    }
}

/// The bytes of one frame.
#[derive(Debug)]
pub(super) struct Bytes(Arc<Stored>, Range<usize>);

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

impl Drop for Bytes {
    fn drop(&mut self) {
        // The system maps some pages on either side of those that were touched.
        self.0.done_with(self.1.len() + (1 << 16));
    }
}

/// A stored file, and what has to be done to it. Offsets count the bytes that come out.
#[derive(Clone, Debug)]
pub(super) struct Source {
    stored: Arc<Stored>,
    compression: Option<Compression>,
    recodings: Vec<Recoding>,
    head: Arc<[u8]>,
    /// The most bytes that may come out of a stream.
    limit: u64,
}

impl Source {
    pub fn new(stored: Stored, limit: Option<u64>) -> Result<Self> {
        let compression = Compression::of_content(&stored);
        let stored = Arc::new(stored);
        let mut source = Self {
            stored,
            compression,
            recodings: vec![],
            head: Arc::default(),
            limit: limit.unwrap_or(u64::MAX),
        };
        loop {
            let mut window = source.window()?;
            window.grow(0)?;
            let head = window.view(0).bytes;
            source.head = head[..head.len().min(HEAD)].into();
            match Recoding::of_content(&source.head) {
                Some(next) if !source.recodings.contains(&next) => source.recodings.push(next),
                _ => return Ok(source),
            }
        }
    }

    /// The size of the stored file.
    pub fn stored_len(&self) -> u64 {
        self.stored.len() as u64
    }

    /// Where the content starts.
    pub fn start(&self) -> u64 {
        if self.head.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() as u64 } else { 0 }
    }

    /// The first bytes of the content.
    pub fn head(&self) -> &[u8] {
        &self.head[self.start() as usize..]
    }

    /// A window at the start of the file.
    pub fn window(&self) -> Result<Window> {
        let mut window = Window {
            stored: Arc::clone(&self.stored),
            stream: None,
            buffer: vec![],
            start: 0,
            ended: true,
            cut_off: false,
            limit: self.limit,
        };
        if self.compression.is_some() || !self.recodings.is_empty() {
            let mut stream: Stream = Box::new(StoredReader(Arc::clone(&self.stored), 0));
            if let Some(compression) = self.compression {
                stream = compression.unpack(stream).map_err(damaged)?;
            }
            window.stream = Some(self.recodings.iter().fold(stream, |s, step| step.apply(s)));
            window.ended = false;
        }
        Ok(window)
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line_at(&self, offset: u64) -> Option<u64> {
        self.stored.check().ok()?;
        let mut window = self.window().ok()?;
        let (mut line, mut place) = (1, 0);
        while place < offset {
            let bytes = window.view(place).bytes;
            let len = bytes.len().min(RESIDENT).min((offset - place) as usize);
            line += memchr::memchr_iter(b'\n', &bytes[..len]).count() as u64;
            place += len as u64;
            window.passed(len);
            if len == 0 && !window.grow(place).ok()? {
                break;
            }
        }
        Some(line)
    }
}

/// The part of a source that is in memory. It only moves forward.
pub(super) struct Window {
    stored: Arc<Stored>,
    /// Without one, the window is the whole stored file.
    stream: Option<Stream>,
    buffer: Vec<u8>,
    start: u64,
    ended: bool,
    /// Whether the compressed stream broke off.
    pub cut_off: bool,
    limit: u64,
}

impl Window {
    /// Whether `offset` is not yet behind the window.
    pub fn reaches(&self, offset: u64) -> bool {
        offset >= self.start
    }

    /// What is in memory from `offset` on.
    pub fn view(&self, offset: u64) -> Input<'_> {
        let all = if self.stream.is_some() { &self.buffer[..] } else { &self.stored[..] };
        let bytes = all.get((offset - self.start) as usize..).unwrap_or_default();
        Input { bytes, complete: self.ended }
    }

    /// Notes that `len` bytes of a view have been scanned.
    pub fn passed(&self, len: usize) {
        if self.stream.is_none() {
            self.stored.done_with(len);
        }
    }

    /// Forgets what lies before `keep`, and about doubles the rest. False at the end of the file.
    pub fn grow(&mut self, keep: u64) -> Result<bool> {
        let Some(stream) = self.stream.as_mut().filter(|_| !self.ended) else { return Ok(false) };
        let passed = (keep - self.start).min(self.buffer.len() as u64);
        self.buffer.drain(..passed as usize);
        self.start += passed;
        let room = self.limit.saturating_sub(self.start + self.buffer.len() as u64);
        let wanted = (self.buffer.len().max(4 * HEAD) as u64).min(room.saturating_add(1)) as usize;
        self.buffer.reserve_exact(wanted);
        match stream.take(wanted as u64).read_to_end(&mut self.buffer) {
            Ok(len) if len as u64 > room => {
                let message =
                    format!("the data unpacks to more than the limit of {} bytes", self.limit);
                return Err(Error::format(message));
            }
            Ok(len) => self.ended = len < wanted,
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                (self.ended, self.cut_off) = (true, true);
            }
            Err(cause) => return Err(damaged(cause)),
        }
        Ok(true)
    }

    /// The `len` bytes at `offset`.
    pub fn take(&mut self, offset: u64, len: usize) -> Result<Bytes> {
        while self.view(offset).bytes.len() < len {
            if !self.grow(offset)? {
                return Err(changed());
            }
        }
        if self.stream.is_some() {
            let copy = Stored::Memory(self.view(offset).bytes[..len].to_vec());
            return Ok(Bytes(Arc::new(copy), 0..len));
        }
        self.stored.check()?;
        Ok(Bytes(Arc::clone(&self.stored), offset as usize..offset as usize + len))
    }
}

/// The whole content of a small file: unpacked, recoded, and without a byte-order mark.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let source = Source::new(Stored::open(path).map_err(Error::io(path))?, None)?;
        let mut window = source.window()?;
        while window.grow(0)? {}
        match window.cut_off {
            true => Err(Error::format("the compressed data is cut off")),
            false => Ok(window.view(source.start()).bytes.to_vec()),
        }
    };
    read().map_err(|error| error.located(|location| location.path = Some(path.into())))
}

fn damaged(cause: io::Error) -> Error {
    Error::format(format!("the compressed data is damaged: {cause}"))
}

pub(super) fn changed() -> Error {
    Error::format("the file has changed since it was opened")
}

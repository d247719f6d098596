//! Telling a file that was rewritten from one that was left alone or only appended to.
//!
//! As long as the system reports the same status, nothing is read. Once the status differs, samples
//! of the content decide, with the size and the time for a file too large to compare in full.

use std::fs::{File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// A file is sampled in this many blocks, from its first byte to its last.
const BLOCKS: u64 = 16;
const BLOCK: u64 = 4096;

/// DCD and NetCDF count their frames within so many bytes, so appending changes those.
const COUNTS: usize = 32;

/// Longer than a tick of the clock that stamps files.
const TICK: Duration = Duration::from_millis(20);

/// What the system says about a file.
#[derive(Clone, Copy, Debug, Hash, PartialEq, Serialize, Deserialize)]
struct Status {
    len: u64,
    /// Its number on its disk. That of the disk is left out, since it differs between machines.
    inode: u64,
    /// The time of the last write, since 1970.
    modified: Duration,
    /// Of the last change of any kind, which no program can set back.
    changed: (i64, i64),
}

impl Status {
    fn of(status: &Metadata) -> Self {
        #[cfg(unix)]
        let (inode, changed) = {
            use std::os::unix::fs::MetadataExt;
            (status.ino(), (status.ctime(), status.ctime_nsec()))
        };
        #[cfg(not(unix))]
        let (inode, changed) = (0, (0, 0));
        let modified = status.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        Self { len: status.len(), inode, modified: modified.unwrap_or_default(), changed }
    }

    /// Whether the clock has moved on since the last write, so that the next will show.
    fn is_settled(&self) -> bool {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let has_fractions = self.modified.subsec_nanos() != 0;
        now.abs_diff(self.modified) > if has_fractions { TICK } else { Duration::from_secs(2) }
    }

    /// A number for it that is not zero.
    fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        hasher.finish() | 1
    }
}

/// Checksums of parts of a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Sample {
    /// Of the first bytes of a file that counts its frames there.
    counts: u32,
    content: u32,
}

impl Sample {
    /// Of the first `len` bytes.
    fn of(mut file: &File, len: u64) -> io::Result<Self> {
        let (blocks, size) = if len <= BLOCKS * BLOCK { (1, len) } else { (BLOCKS, BLOCK) };
        let mut bytes = vec![0; (blocks * size) as usize];
        for (block, place) in bytes.chunks_mut(size.max(1) as usize).zip(0..) {
            file.seek(SeekFrom::Start((len - size) * place / (BLOCKS - 1)))?;
            file.read_exact(block)?;
        }
        let has_counts = bytes.get(..COUNTS).is_some_and(|start| {
            start.starts_with(b"CDF") || start.as_chunks().0[1..3].contains(b"CORD")
        });
        let (counts, content) = bytes.split_at(if has_counts { COUNTS } else { 0 });
        let [counts, content] = [counts, content].map(|bytes| {
            let mut checksum = flate2::Crc::new();
            checksum.update(bytes);
            checksum.sum()
        });
        Ok(Self { counts, content })
    }
}

/// A file as it was when it was first opened.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::io) struct Stamp {
    status: Status,
    was_settled: bool,
    sample: Sample,
}

impl Stamp {
    pub fn of(file: &File) -> io::Result<Self> {
        let status = Status::of(&file.metadata()?);
        Ok(Self { was_settled: status.is_settled(), sample: Sample::of(file, status.len)?, status })
    }

    /// The size that the file had.
    pub fn size(&self) -> u64 {
        self.status.len
    }

    /// Whether `file`, which has the status `now`, still starts with what was stamped.
    fn fits(&self, file: &File, now: &Status) -> bool {
        let then = &self.status;
        let Ok(sample) = Sample::of(file, then.len) else { return false };
        let has_grown = now.len > then.len && now.inode == then.inode;
        if sample.content != self.sample.content {
            false
        } else if sample.counts != self.sample.counts {
            // A frame may be counted some time after it was appended.
            now.inode == then.inode
        } else {
            let is_untouched = now.len == then.len && now.modified == then.modified;
            then.len <= BLOCKS * BLOCK || has_grown || is_untouched
        }
    }
}

/// Compares whatever has a name with the stamp of the file that had it.
#[derive(Debug)]
pub(in crate::io) struct Watch {
    path: PathBuf,
    pub stamp: Stamp,
    /// The digest of the last status that was found sound, or zero.
    sound: AtomicU64,
}

impl Watch {
    pub fn new(path: PathBuf, stamp: Stamp) -> Self {
        let sound = if stamp.was_settled { stamp.status.digest() } else { 0 };
        Self { path, stamp, sound: sound.into() }
    }

    /// Whether the stamped content is still there. A file that has lost its name counts as
    /// unchanged, since its map lives on.
    pub fn is_unchanged(&self) -> bool {
        // The system notes the time of a write before the new size, so look twice.
        self.compare() || {
            std::thread::sleep(TICK);
            self.compare()
        }
    }

    fn compare(&self) -> bool {
        let Ok(metadata) = self.path.metadata() else { return true };
        let now = Status::of(&metadata);
        if now.digest() == self.sound.load(Relaxed) {
            return true;
        }
        let is_settled = now.is_settled();
        let fits = metadata.is_file()
            && match File::open(&self.path) {
                Ok(file) => self.stamp.fits(&file, &now),
                Err(_) => return now.modified == self.stamp.status.modified,
            };
        if fits && is_settled {
            self.sound.store(now.digest(), Relaxed);
        }
        fits
    }
}

//! What the targets for file formats share.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;

use percolith_core::io::{FORMATS, OpenOptions, Trajectory, WriteOptions, write_bytes};
use tempfile::NamedTempFile;

/// No input of a few kilobytes has a reason to ask for this much at once.
const LARGE: usize = 64 << 20;

/// Turns a large allocation into a crash, which without a sanitizer would go unnoticed.
struct Frugal;

// SAFETY: every call goes to the system's allocator unchanged, or does not return.
unsafe impl GlobalAlloc for Frugal {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGE {
            std::process::abort();
        }
        // SAFETY: the caller upholds the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from the system's allocator with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Frugal = Frugal;

/// Five atoms, for the formats that cannot be read without a topology.
static TOPOLOGY: LazyLock<NamedTempFile> = LazyLock::new(|| {
    let mut file = NamedTempFile::with_suffix(".xyz").unwrap();
    write!(file, "5\n\n{}", "O 0 0 0\n".repeat(5)).unwrap();
    file
});

/// Reads all frames, and writes the first few in some format. Errors are fine; panics are not.
pub fn read(format: Option<&str>, bytes: &[u8]) {
    let options = OpenOptions {
        format: format.map(String::from),
        topology: matches!(format, Some("amber-trajectory" | "xyz-rows"))
            .then(|| TOPOLOGY.path().into()),
        skip_bad_frames: bytes.len().is_multiple_of(4),
        max_unpacked: Some(1 << 16),
        ..OpenOptions::default()
    };
    let Ok(trajectory) = Trajectory::from_bytes(bytes.into(), &options) else { return };
    let mut frames: Vec<_> = trajectory.iter().flatten().collect();
    frames.truncate(2);
    let target = FORMATS[bytes.len() % FORMATS.len()].name;
    let _ = write_bytes(
        &frames,
        &WriteOptions { format: Some(target.into()), ..WriteOptions::default() },
    );
}

/// Reads a dump of five atoms at the timesteps 0 and 10, with the bytes as the file that `name` puts
/// into the options.
pub fn read_beside(bytes: &[u8], name: fn(&mut OpenOptions, PathBuf)) {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut options = OpenOptions { max_unpacked: Some(1 << 16), ..OpenOptions::default() };
    name(&mut options, file.path().into());
    let rows: String = (1..=5).map(|id| format!("{id} {id} 0 0\n")).collect();
    let frame = |step| {
        format!("ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n5\nITEM: ATOMS id x y z\n{rows}")
    };
    if let Ok(trajectory) = Trajectory::from_bytes([0, 10].map(frame).concat().into(), &options) {
        trajectory.iter().for_each(drop);
    }
}

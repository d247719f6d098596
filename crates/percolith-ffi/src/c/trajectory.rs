//! Reading.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use percolith_core::parallel::with_threads;

use super::library::threads;
use super::pointers::{Text, array, fill, room};
use super::status::{Outcome, Status, free, give, give_string, guard, make, need};
use crate::handle::frame::FrameHandle;
use crate::handle::io::{OpenOptions, TrajectoryHandle};

/// Opens without printing warnings, since the trajectory keeps them for its caller.
fn quietly(open: impl FnOnce() -> crate::Result<TrajectoryHandle>) -> Outcome<TrajectoryHandle> {
    Ok(crate::warning::collect(open).0?)
}

/// Opens a file of any format, compressed or not. `~` and wildcards work.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_trajectory_open(
    path: Text,
    trajectory: Option<&mut MaybeUninit<Option<Box<TrajectoryHandle>>>>,
) -> Status {
    make(trajectory, || {
        let paths = [path.path("path")?];
        quietly(|| TrajectoryHandle::open(&paths, &OpenOptions::default()))
    })
}

/// Opens `count` files as one trajectory. `options` is NULL or a JSON object with any of "format",
/// "topology", "type_map", "strict", "atom_style", "skip_bad_frames", "units", "con_angles",
/// "bonds", "bond_columns" (two strings), "min_bond_order", "cell_file" and "space_group" (a string).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_trajectory_open_with(
    paths: *const Text,
    count: usize,
    options: Text,
    trajectory: Option<&mut MaybeUninit<Option<Box<TrajectoryHandle>>>>,
) -> Status {
    make(trajectory, || {
        // SAFETY: the caller passes `count` paths.
        let paths = unsafe { array("paths", paths, count) }?;
        let paths: Vec<_> =
            paths.iter().map(|path| path.path("paths[i]")).collect::<Outcome<_>>()?;
        let options = options.options()?;
        quietly(|| TrajectoryHandle::open(&paths, &options))
    })
}

/// Opens a copy of the `len` bytes of a file. `options` is as for `percolith_trajectory_open_with`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_trajectory_from_bytes(
    bytes: *const c_void,
    len: usize,
    options: Text,
    trajectory: Option<&mut MaybeUninit<Option<Box<TrajectoryHandle>>>>,
) -> Status {
    make(trajectory, || {
        // SAFETY: the caller passes `len` bytes.
        let bytes = unsafe { array("bytes", bytes.cast::<u8>(), len) }?;
        let options = options.options()?;
        quietly(|| TrajectoryHandle::from_bytes(bytes.to_vec(), &options))
    })
}

/// The number of frames.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_trajectory_len(
    trajectory: Option<&TrajectoryHandle>,
    len: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(len, || Ok(need!(trajectory).len()))
}

/// The name of the format of the first file.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_trajectory_format(
    trajectory: Option<&TrajectoryHandle>,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || Ok(need!(trajectory).info(0)?.format.name))
}

/// What was left out when the files were opened, one warning to a line; empty if nothing was.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_trajectory_warnings(
    trajectory: Option<&TrajectoryHandle>,
    warnings: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(warnings, || Ok(need!(trajectory).warnings().join("\n")))
}

/// Reads one frame, in any order. The frames before it are not parsed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_trajectory_read(
    trajectory: Option<&TrajectoryHandle>,
    index: usize,
    frame: Option<&mut MaybeUninit<Option<Box<FrameHandle>>>>,
) -> Status {
    make(frame, || {
        let trajectory = need!(trajectory);
        Ok(with_threads(threads(), || trajectory.frame(index))?)
    })
}

/// Reads all frames in parallel; `count` must be their number.
///
/// Ownership: the caller frees each of the `count` handles with `percolith_frame_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_trajectory_read_all(
    trajectory: Option<&TrajectoryHandle>,
    count: usize,
    frames: *mut Option<Box<FrameHandle>>,
) -> Status {
    guard(|| {
        let needed = trajectory.map_or(count, |trajectory| trajectory.len());
        // SAFETY: the caller has room for `count` handles.
        let frames = unsafe { room("frames", frames, count, needed) }?;
        fill(frames, std::iter::repeat_with(|| None));
        let trajectory = need!(trajectory);
        let read = with_threads(threads(), || trajectory.read_all())?;
        fill(frames, read.into_iter().map(|frame| Some(Box::new(frame.into()))));
        Ok(())
    })
}

/// Frees the handle; NULL is ignored. Its frames stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_trajectory_free(trajectory: Option<Box<TrajectoryHandle>>) {
    free(trajectory);
}

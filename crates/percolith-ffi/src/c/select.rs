//! Amber masks.

use std::mem::MaybeUninit;

use super::pointers::{Text, fill, room};
use super::status::{Status, free, guard, make, need};
use crate::handle::frame::FrameHandle;
use crate::handle::select::MaskHandle;

/// Parses an Amber mask, such as ":1-13@CA". With `imaged`, its distances reach across periodic
/// boundaries.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_mask_parse(
    text: Text,
    imaged: bool,
    mask: Option<&mut MaybeUninit<Option<Box<MaskHandle>>>>,
) -> Status {
    make(mask, || Ok(MaskHandle::parse(text.get("text")?, imaged)?))
}

/// Fills `selected` with one flag for each atom; `count` must be their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_mask_select(
    mask: Option<&MaskHandle>,
    frame: Option<&FrameHandle>,
    selected: *mut bool,
    count: usize,
) -> Status {
    guard(|| {
        let (mask, frame) = (need!(mask), need!(frame));
        // SAFETY: the caller has room for `count` flags.
        fill(unsafe { room("selected", selected, count, frame.len()) }?, mask.flags(frame)?);
        Ok(())
    })
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_mask_free(mask: Option<Box<MaskHandle>>) {
    free(mask);
}

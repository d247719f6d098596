//! Any rule with any analyses, described as JSON.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::library::threads;
use super::pointers::{Text, array};
use super::status::{Failure, Outcome, Status, give_string, make, need};
use crate::handle::frame::{Frame, FrameHandle};
use crate::handle::io::TrajectoryHandle;
use crate::handle::run::{Plan, Table, Tally, catalog};

/// Carries out a plan on a trajectory, in parallel. The plan is a JSON object such as
/// `{"rule": "Si-O-Si", "analyses": ["clusters", "coordination"]}`; docs/plans.md lists its fields.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_analyze(
    trajectory: Option<&TrajectoryHandle>,
    plan: Text,
    results: Option<&mut MaybeUninit<Option<Box<Tally>>>>,
) -> Status {
    make(
        results,
        || Ok(need!(trajectory).analyze(&Plan::from_json(plan.get("plan")?)?, threads())?),
    )
}

/// Like `percolith_analyze`, on `count` frames that are in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_analyze_frames(
    frames: *const Option<&FrameHandle>,
    count: usize,
    plan: Text,
    results: Option<&mut MaybeUninit<Option<Box<Tally>>>>,
) -> Status {
    make(results, || {
        // SAFETY: the caller passes `count` handles.
        let handles = unsafe { array("frames", frames, count) }?;
        let copy = |frame: &Option<&FrameHandle>| {
            Ok(Frame::clone(frame.ok_or_else(|| Failure::null("frames[i]"))?))
        };
        let frames = handles.iter().map(copy).collect::<Outcome<_>>()?;
        Ok(Plan::from_json(plan.get("plan")?)?.analyze_frames(frames, threads())?)
    })
}

/// Checks a plan without any frame, and gives it with every field and option spelt out.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_plan_check(
    plan: Text,
    spelt_out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(spelt_out, || Ok(Plan::from_json(plan.get("plan")?)?.to_json()))
}

/// What a plan may hold. `name` is "analyses", "options" or "outputs" (of the analyses), or "rules".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_catalog(
    name: Text,
    table: Option<&mut MaybeUninit<Option<Box<Table>>>>,
) -> Status {
    make(table, || Ok(catalog(name.get("name")?)?))
}

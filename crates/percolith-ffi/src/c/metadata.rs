//! What a file says about a whole frame.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::pointers::{Text, item};
use super::status::{Failure, Outcome, Status, give, give_string, guard, need};
use crate::Error;
use crate::handle::frame::{Frame, FrameHandle};
use crate::handle::io::con::ConMetadata;
use serde_json::Value;

/// The value under `key`, as `convert` turns it into `kind`.
fn typed<'a, T>(
    frame: &'a Frame,
    key: &Text,
    kind: &str,
    convert: impl FnOnce(&'a Value) -> Option<T>,
) -> Outcome<T> {
    let key = key.get("key")?;
    let value =
        frame.metadata.get(key).ok_or_else(|| Failure::absent(&format!("metadata {key:?}")))?;
    convert(value).ok_or_else(|| Failure::invalid(format!("the metadata {key:?} is not {kind}")))
}

fn set(frame: Option<&mut FrameHandle>, key: &Text, value: Value) -> Outcome {
    Ok(need!(frame).edit().metadata.set_value(key.get("key")?, value)?)
}

/// The number under `key`, or `PERCOLITH_ABSENT`. CON reserves "energy", "time" and "timestep".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_get_double(
    frame: Option<&FrameHandle>,
    key: Text,
    value: Option<&mut MaybeUninit<f64>>,
) -> Status {
    give(value, || typed(need!(frame), &key, "a number", Value::as_f64))
}

/// The integer under `key`, or `PERCOLITH_ABSENT`. CON reserves "frame_index", "neb_bead" and
/// "neb_band".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_get_int(
    frame: Option<&FrameHandle>,
    key: Text,
    value: Option<&mut MaybeUninit<i64>>,
) -> Status {
    give(value, || typed(need!(frame), &key, "a 64-bit integer", Value::as_i64))
}

/// The flag under `key`, or `PERCOLITH_ABSENT`. CON reserves "validate".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_get_bool(
    frame: Option<&FrameHandle>,
    key: Text,
    value: Option<&mut MaybeUninit<bool>>,
) -> Status {
    give(value, || typed(need!(frame), &key, "true or false", Value::as_bool))
}

/// The string under `key`, or `PERCOLITH_ABSENT`. CON reserves "generator".
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_get_string(
    frame: Option<&FrameHandle>,
    key: Text,
    value: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(value, || typed(need!(frame), &key, "a string", Value::as_str))
}

/// Any value under `key` as JSON, or `PERCOLITH_ABSENT`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_get_json(
    frame: Option<&FrameHandle>,
    key: Text,
    json: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(json, || typed(need!(frame), &key, "JSON", |value| Some(value.to_string())))
}

/// Stores a finite number. Like the other setters, it refuses the wrong kind for a reserved key.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_double(
    frame: Option<&mut FrameHandle>,
    key: Text,
    value: f64,
) -> Status {
    guard(|| Ok(need!(frame).edit().metadata.set_number(key.get("key")?, value)?))
}

/// Stores an integer.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_int(
    frame: Option<&mut FrameHandle>,
    key: Text,
    value: i64,
) -> Status {
    guard(|| set(frame, &key, value.into()))
}

/// Stores a flag.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_bool(
    frame: Option<&mut FrameHandle>,
    key: Text,
    value: bool,
) -> Status {
    guard(|| set(frame, &key, value.into()))
}

/// Stores a string.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_string(
    frame: Option<&mut FrameHandle>,
    key: Text,
    value: Text,
) -> Status {
    guard(|| set(frame, &key, value.get("value")?.into()))
}

/// Stores any value, given as JSON; NULL removes the key.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_json(
    frame: Option<&mut FrameHandle>,
    key: Text,
    json: Text,
) -> Status {
    guard(|| {
        let Some(json) = json.optional("json")? else {
            need!(frame).edit().metadata.shift_remove(key.get("key")?);
            return Ok(());
        };
        let malformed = |cause| Failure::invalid(format!("the JSON is malformed: {cause}"));
        set(frame, &key, serde_json::from_str(json).map_err(malformed)?)
    })
}

/// All the metadata as a JSON object in one line.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_metadata_json(
    frame: Option<&FrameHandle>,
    json: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(json, || Ok(need!(frame).metadata.to_json()))
}

/// Replaces all the metadata by a JSON object.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_metadata_json(
    frame: Option<&mut FrameHandle>,
    json: Text,
) -> Status {
    guard(|| Ok(need!(frame).edit().metadata.set_json(json.get("json")?)?))
}

/// The version of the CON file that the frame came from, else the one it would be written in.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_spec_version(
    frame: Option<&FrameHandle>,
    version: Option<&mut MaybeUninit<u32>>,
) -> Status {
    give(version, || Ok(need!(frame).metadata.spec_version()))
}

/// The free text of a CON header: `index` 0, 1 and 2 are its lines 1, 5 and 6.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_header_line(
    frame: Option<&FrameHandle>,
    index: usize,
    text: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(text, || item("header line", &need!(frame).metadata.header_text(), index).copied())
}

/// Sets a line of free text; see `percolith_frame_header_line`.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_frame_set_header_line(
    frame: Option<&mut FrameHandle>,
    index: usize,
    text: Text,
) -> Status {
    guard(|| {
        let frame = need!(frame);
        let mut lines = frame.metadata.header_text().map(str::to_owned);
        Error::check_index("header line", index, lines.len())?;
        lines[index] = text.get("text")?.into();
        Ok(frame.edit().metadata.set_header_text(lines.each_ref().map(String::as_str))?)
    })
}

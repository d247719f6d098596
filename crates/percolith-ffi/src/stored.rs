//! Results as bytes, which is how Python pickles them.

use postcard::ser_flavors::Size;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result, memory};

/// The first byte. It changes with the fields of anything that is stored.
const VERSION: u8 = 1;

pub(crate) fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    const PLAIN: &str = "results are plain data, which fits the room that was counted";
    let value = (VERSION, value);
    let len = postcard::serialize_with_flavor(&value, Size::default()).expect(PLAIN);
    let mut bytes = memory::zeroed(len);
    postcard::to_slice(&value, &mut bytes).expect(PLAIN);
    bytes
}

pub(crate) fn from_bytes<T: DeserializeOwned>(what: &str, bytes: &[u8]) -> Result<T> {
    // A byte may stand for a number of four, in an array that doubles as it grows.
    let _claim = memory::claim(8 * bytes.len());
    let Some((&VERSION, bytes)) = bytes.split_first() else {
        return Err(Error::format(format!("the {what} come from another version of Percolith")));
    };
    postcard::from_bytes(bytes)
        .map_err(|cause| Error::format(format!("the stored {what} are damaged: {cause}")))
}

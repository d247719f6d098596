//! A tally as JSON, which is what workers send and what version 2 of the resume pieces holds.
//!
//! Every value is under its name, and a key that is missing has its default. So a version with more
//! outputs or more fields reads what an earlier one stored.

use serde::{Deserialize, Deserializer};

use super::Tally;
use crate::{Error, Result};

/// Reads numbers among which `null` stands for NaN, as JSON writes it.
pub(super) fn with_nan<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f64>, D::Error> {
    let numbers = Vec::<Option<f64>>::deserialize(from)?;
    Ok(numbers.into_iter().map(|number| number.unwrap_or(f64::NAN)).collect())
}

impl Tally {
    /// The tally as JSON, from which every number reads back to the same bits.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a tally has only text keys")
    }

    /// The tally that [`Tally::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        let tally: Self = serde_json::from_str(text)
            .map_err(|cause| Error::format(format!("not a tally: {cause}")))?;
        let series = tally.series.values().flat_map(|named| named.values());
        let mut lengths = series.map(|series| series.len()).chain([tally.stamps.len()]);
        match lengths.all(|len| len == tally.frames().len()) {
            true => Ok(tally),
            false => Err(Error::format("not a tally: its parts have different numbers of frames")),
        }
    }
}

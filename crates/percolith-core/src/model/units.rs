//! The units of the numbers in a frame.

use serde::{Deserialize, Serialize};

/// What the source of a frame says about its units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Units {}

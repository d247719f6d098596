//! Which atoms a row may use.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::attributes;
use crate::error::suggestion;
use crate::model::{Column, Frame};
use crate::select::Mask;
use crate::{Error, Result};

/// A choice of atoms. In JSON: `":WAT@O"`, or `{"atom_type": ["OW"], "z": {"max": 10}}`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a mask, or a table of attributes and their values")]
pub enum Selector {
    /// The atoms of an Amber mask.
    Mask(String),
    /// The atoms that have a wanted value of every one of these attributes.
    Attributes(IndexMap<String, Wanted>),
}

/// The values that an attribute may have.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Wanted {
    /// Any of these texts, numbers or flags.
    Among(Vec<Value>),
    /// A range of numbers, with its ends.
    Between {
        /// The lowest.
        #[serde(skip_serializing_if = "Option::is_none")]
        min: Option<f64>,
        /// The highest.
        #[serde(skip_serializing_if = "Option::is_none")]
        max: Option<f64>,
    },
    /// This one.
    Exactly(Value),
}

impl Selector {
    /// The checked selector of a JSON string or object.
    pub fn from_json(text: &str) -> Result<Self> {
        let selector: Self =
            serde_json::from_str(text).map_err(|cause| Error::settings(cause.to_string()))?;
        selector.validate().map(|()| selector)
    }

    /// Checks all that can be checked without a frame.
    pub fn validate(&self) -> Result<()> {
        match self {
            Self::Mask(text) => Mask::parse(text).map(drop),
            Self::Attributes(all) => all.iter().try_for_each(|(name, one)| one.validate(name)),
        }
    }

    /// Whether each atom of `frame` is chosen. Distances follow its periodic axes.
    pub fn flags(&self, frame: &Frame) -> Result<Vec<bool>> {
        let conditions = match self {
            Self::Mask(text) => return Mask::parse(text)?.imaged(true).flags(frame),
            Self::Attributes(conditions) => conditions,
        };
        let mut flags = vec![true; frame.len()];
        for (name, wanted) in conditions {
            wanted.narrow(name, &*attributes::get(frame, name)?, &mut flags)?;
        }
        Ok(flags)
    }

    /// A sentence for when nothing is chosen in `frame`, with the likely cause if there is one.
    pub(super) fn why_empty(&self, frame: &Frame) -> String {
        let absent = |(name, wanted): (&String, &Wanted)| {
            let column = attributes::get(frame, name).ok()?;
            let Column::Text(labels) = &*column else { return None };
            let present = labels.present();
            let word = wanted.values().iter().map(text).find(|word| !present.contains(&&**word))?;
            Some(format!(": no {name} is {word:?}{}", suggestion(&word, present)))
        };
        let cause = match self {
            Self::Mask(_) => None,
            Self::Attributes(conditions) => conditions.iter().find_map(absent),
        };
        format!("{self} selects no atom{}", cause.unwrap_or_default())
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl Wanted {
    fn values(&self) -> &[Value] {
        match self {
            Self::Among(values) => values,
            Self::Exactly(value) => std::slice::from_ref(value),
            Self::Between { .. } => &[],
        }
    }

    fn validate(&self, name: &str) -> Result<()> {
        let plain = |value: &Value| value.is_string() || value.is_number() || value.is_boolean();
        let valid = match *self {
            Self::Between { min: Some(min), max: Some(max) } => min <= max,
            Self::Between { min, max } => min.or(max).is_some(),
            _ => !self.values().is_empty() && self.values().iter().all(plain),
        };
        valid.then_some(()).ok_or_else(|| {
            Error::settings(format!(
                "{name} must be a value, a list of values, or a range from \"min\" to \"max\", not {}",
                serde_json::to_string(self).unwrap_or_default()
            ))
        })
    }

    /// Clears the flag of each atom whose value in `column` is not wanted.
    fn narrow(&self, name: &str, column: &Column, flags: &mut [bool]) -> Result<()> {
        fn keep<T: Copy>(flags: &mut [bool], values: &[T], test: impl Fn(T) -> bool) {
            flags.iter_mut().zip(values).for_each(|(flag, &value)| *flag &= test(value));
        }
        match (self, column) {
            (&Self::Between { min, max }, _) => {
                let range = min.unwrap_or(f64::NEG_INFINITY)..=max.unwrap_or(f64::INFINITY);
                match column {
                    Column::Float { values, .. } => keep(flags, values, |x| range.contains(&x)),
                    Column::Int { values, .. } => {
                        keep(flags, values, |x| range.contains(&(x as f64)));
                    }
                    _ => {
                        let message = format!("{name} is not a number, so it takes no min or max");
                        return Err(Error::settings(message));
                    }
                }
            }
            (_, Column::Text(labels)) => {
                let words: Vec<String> = self.values().iter().map(text).collect();
                let wanted: Vec<bool> =
                    labels.names().iter().map(|name| words.contains(name)).collect();
                keep(flags, labels.codes(), |code| wanted[code as usize]);
            }
            (_, Column::Int { values, .. }) => {
                let mut wanted: Vec<i64> = self.parsed(name, "whole numbers")?;
                wanted.sort_unstable();
                keep(flags, values, |x| wanted.binary_search(&x).is_ok());
            }
            (_, Column::Float { values, .. }) => {
                // Files keep few digits, and Amber's charges come through a division.
                let wanted: Vec<f64> = self.parsed(name, "numbers")?;
                keep(flags, values, |x| {
                    wanted.iter().any(|value| (x - value).abs() <= 1e-6 * value.abs())
                });
            }
            (_, Column::Bool { values, .. }) => {
                let wanted: Vec<bool> = self.parsed(name, "true or false")?;
                keep(flags, values, |x| wanted.contains(&x));
            }
        }
        Ok(())
    }

    fn parsed<T: std::str::FromStr>(&self, name: &str, kind: &str) -> Result<Vec<T>> {
        let parse = |value: &Value| {
            let refusal = |_| Error::settings(format!("{name} holds {kind}, not {value}"));
            text(value).parse().map_err(refusal)
        };
        self.values().iter().map(parse).collect()
    }
}

/// LAMMPS numbers its types, so `1` and `"1"` are the same value.
fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

//! The JSON on line 2 of a CON frame, which becomes the frame's metadata.

use serde_json::{Value, json};

use super::verbatim::HEADER_KEYS;
use crate::io::units::expression;
use crate::model::{Matrix, Metadata};
use crate::{Error, Result};

/// The newest version of the format that can be read and written.
pub const SPEC_VERSION: u32 = 3;

pub(super) const VERSION_KEY: &str = "con_spec_version";
/// Where the metadata holds the free text of lines 1, 5 and 6.
pub(super) const TEXT_KEY: &str = "con_header";

/// Whether a key holds a line of the header, and so is no part of the JSON.
fn is_header(key: &str) -> bool {
    key == TEXT_KEY || HEADER_KEYS.contains(&key)
}

/// What the value of a reserved key must be.
#[derive(Clone, Copy)]
enum Kind {
    Number,
    Index,
    Flag,
    Text,
    Object,
    List,
    Names,
    Axes,
    Lattice,
}

const RESERVED: [(&str, Kind); 14] = [
    ("energy", Kind::Number),
    ("time", Kind::Number),
    ("timestep", Kind::Number),
    ("frame_index", Kind::Index),
    ("neb_bead", Kind::Index),
    ("neb_band", Kind::Index),
    ("generator", Kind::Text),
    ("potential", Kind::Object),
    ("units", Kind::Object),
    ("bonds", Kind::List),
    ("validate", Kind::Flag),
    ("sections", Kind::Names),
    ("pbc", Kind::Axes),
    ("lattice_vectors", Kind::Lattice),
];

/// Fails if `key` is reserved and `value` is not of its kind.
pub(super) fn check_value(key: &str, value: &Value) -> Result<(), String> {
    let Some((_, kind)) = RESERVED.iter().find(|(name, _)| *name == key) else { return Ok(()) };
    let (fits, wanted) = match kind {
        Kind::Number => (value.is_number(), "a finite number"),
        Kind::Index => (value.is_u64(), "an integer that is not negative"),
        Kind::Flag => (value.is_boolean(), "true or false"),
        Kind::Text => (value.is_string(), "a string"),
        Kind::Object => (value.is_object(), "an object"),
        Kind::List => (value.is_array(), "a list"),
        Kind::Names => (
            value.as_array().is_some_and(|all| all.iter().all(Value::is_string)),
            "a list of names",
        ),
        Kind::Axes => (typed::<[bool; 3]>(value).is_some(), "three of true and false"),
        Kind::Lattice => (typed::<Matrix>(value).is_some(), "three rows of three numbers"),
    };
    if fits {
        return Ok(());
    }
    let found: String = value.to_string().chars().take(60).collect();
    Err(format!("{key:?} must be {wanted}, not {found}"))
}

pub(super) fn typed<'a, T: serde::Deserialize<'a>>(value: &'a Value) -> Option<T> {
    T::deserialize(value).ok()
}

/// Reads a JSON object, or says why it is none.
pub(super) fn parse(text: &str) -> Result<Metadata, String> {
    serde_json::from_str(text).map_err(|cause| match cause.to_string() {
        cause if cause.starts_with("recursion limit") => {
            "the JSON is nested deeper than the limit of 128 levels".to_owned()
        }
        cause => format!("the JSON is malformed: {}", cause.replace(" line 1 column", " column")),
    })
}

/// Whether the frame asks for strict validation.
pub(super) fn is_strict(metadata: &Metadata) -> bool {
    metadata.get("validate") == Some(&Value::Bool(true))
}

/// Checks the JSON of a frame against the rules of the version that it states.
pub(super) fn check(metadata: &Metadata) -> Result<(), String> {
    let version = metadata.get(VERSION_KEY).ok_or("the JSON has no \"con_spec_version\"")?;
    if !matches!(version.as_u64(), Some(2 | 3)) {
        return Err(format!("\"con_spec_version\" {version} is not supported: expected 2 or 3"));
    }
    let strict = is_strict(metadata);
    if strict && !metadata.contains_key("sections") {
        return Err("\"validate\": true requires the key \"sections\", even if empty".into());
    }
    for (key, value) in metadata {
        // The keys that decide how the rest is read must be right in any case.
        if strict || ["sections", "pbc", "lattice_vectors"].contains(&key.as_str()) {
            check_value(key, value)?;
        }
    }
    if version == 3 {
        if !has_units(metadata) {
            return Err("version 3 requires \"units\" with \"length\" and \"energy\"".into());
        }
        let stated = metadata["units"].as_object().into_iter().flatten();
        for (quantity, unit) in stated.filter(|(quantity, _)| expression::is_quantity(quantity)) {
            unit_size(quantity, unit)?;
        }
    }
    Ok(())
}

/// Whether the units that version 3 requires are there.
pub(super) fn has_units(metadata: &Metadata) -> bool {
    metadata
        .get("units")
        .is_some_and(|all| ["length", "energy"].iter().all(|key| all.get(key).is_some()))
}

pub(super) fn unit_size(quantity: &str, unit: &Value) -> Result<f64, String> {
    let size = unit.as_str().ok_or("it is not a string".to_owned());
    size.and_then(|text| expression::size(quantity, text))
        .map_err(|cause| format!("\"units\" gives {unit} for {quantity}, but {cause}"))
}

/// The file's unit of length in Å.
pub(super) fn length_unit(metadata: &Metadata) -> Result<f64, String> {
    let unit = metadata.get("units").and_then(|units| units.get("length"));
    unit.map_or(Ok(1.0), |unit| unit_size("length", unit))
}

/// Typed access to a frame's metadata, with the checks of the CON format.
///
/// `energy`, `time` and `timestep` are numbers; `frame_index`, `neb_bead` and `neb_band` are
/// integers that are not negative.
pub trait ConMetadata {
    /// The number under `key`.
    fn number(&self, key: &str) -> Option<f64>;
    /// The integer under `key`, unless it is negative.
    fn integer(&self, key: &str) -> Option<u64>;
    /// The string under `key`.
    fn text(&self, key: &str) -> Option<&str>;
    /// Stores any value, if it is of the kind that `key` requires.
    fn set_value(&mut self, key: &str, value: Value) -> Result<()>;
    /// The version of the CON file that the frame came from; else the one it would be written in.
    fn spec_version(&self) -> u32;
    /// The free text of lines 1, 5 and 6.
    fn header_text(&self) -> [&str; 3];
    /// The metadata as one line of JSON, without the free text.
    fn to_json(&self) -> String;
    /// Replaces all but the free text by a JSON object.
    fn set_json(&mut self, json: &str) -> Result<()>;

    /// Stores a finite number.
    fn set_number(&mut self, key: &str, value: f64) -> Result<()> {
        if !value.is_finite() {
            return Err(Error::settings(format!("{key:?} must be a finite number, not {value}")));
        }
        self.set_value(key, value.into())
    }

    /// Stores an integer.
    fn set_integer(&mut self, key: &str, value: u64) -> Result<()> {
        self.set_value(key, value.into())
    }

    /// Stores a string.
    fn set_text(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_value(key, value.into())
    }

    /// Sets the free text of lines 1, 5 and 6.
    fn set_header_text(&mut self, lines: [&str; 3]) -> Result<()> {
        if let Some(line) = lines.iter().find(|line| line.contains(['\n', '\r'])) {
            return Err(Error::settings(format!(
                "a header line cannot have a line break: {line:?}"
            )));
        }
        self.set_value(TEXT_KEY, json!(lines))
    }
}

impl ConMetadata for Metadata {
    fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_f64()
    }

    fn integer(&self, key: &str) -> Option<u64> {
        self.get(key)?.as_u64()
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    fn set_value(&mut self, key: &str, value: Value) -> Result<()> {
        check_value(key, &value).map_err(Error::settings)?;
        self.insert(key.to_owned(), value);
        Ok(())
    }

    fn spec_version(&self) -> u32 {
        match self.integer(VERSION_KEY) {
            Some(stated @ 1..=3) => stated as u32,
            _ => 2 + u32::from(has_units(self)),
        }
    }

    fn header_text(&self) -> [&str; 3] {
        let lines = self.get(TEXT_KEY);
        [0, 1, 2].map(|line| lines.and_then(|lines| lines[line].as_str()).unwrap_or_default())
    }

    fn to_json(&self) -> String {
        let mut rest = self.clone();
        rest.retain(|key, _| !is_header(key));
        Value::Object(rest).to_string()
    }

    fn set_json(&mut self, json: &str) -> Result<()> {
        let mut new = parse(json).map_err(Error::settings)?;
        new.iter().try_for_each(|(key, value)| check_value(key, value)).map_err(Error::settings)?;
        for (key, line) in self.iter().filter(|(key, _)| is_header(key)) {
            new.entry(key).or_insert(line.clone());
        }
        *self = new;
        Ok(())
    }
}

//! A checked pattern.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{Condition, Matches, Row, Scope, search};
use crate::model::{Frame, Periodicity};
use crate::{Error, Result};

/// The most rows of a pattern. The search recurses once per row.
const MAX_ROWS: usize = 256;

/// A pattern of atoms. In JSON: a list of [`Row`]s.
///
/// ```
/// # use percolith_core::pattern::ZMatrix;
/// let hydrogen_bond = ZMatrix::from_json(
///     r#"[{"atoms": {"element": "O"}},
///         {"atoms": {"element": "H"}, "distance": [0, 0.0, 1.2]},
///         {"atoms": {"element": "O"}, "distance": [1, 1.2, 2.5], "angle": [0, 130, 180]}]"#,
/// )?;
/// assert_eq!(hydrogen_bond.value_names(), ["distance_1", "distance_2", "angle_2"]);
/// # Ok::<(), percolith_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Row>", into = "Vec<Row>")]
pub struct ZMatrix {
    rows: Vec<Row>,
}

impl ZMatrix {
    /// Checks the rows. An error names the row at fault.
    pub fn new(rows: Vec<Row>) -> Result<Self> {
        if !(1..=MAX_ROWS).contains(&rows.len()) {
            let message = format!("a pattern has from 1 to {MAX_ROWS} rows, not {}", rows.len());
            return Err(Error::settings(message));
        }
        let mut conditions = HashSet::new();
        for (place, row) in rows.iter().enumerate() {
            row.validate(place).map_err(in_row(place))?;
            if let Some(twice) = row.conditions.iter().find(|new| !conditions.insert(&new.0)) {
                let message = format!("there are two conditions on the rows {:?}", twice.0);
                return Err(in_row(place)(Error::settings(message)));
            }
        }
        Ok(Self { rows })
    }

    /// The pattern of a JSON list of rows.
    pub fn from_json(text: &str) -> Result<Self> {
        let rows: Vec<serde_json::Value> = serde_json::from_str(text)
            .map_err(|cause| Error::settings(format!("a pattern is a list of rows: {cause}")))?;
        let row = |(place, row)| {
            serde_json::from_value(row)
                .map_err(|cause| in_row(place)(Error::settings(cause.to_string())))
        };
        Self::new(rows.into_iter().enumerate().map(row).collect::<Result<_>>()?)
    }

    /// The rows.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The names of what each match measures: `distance_1`, `angle_2` and so on, after their rows.
    /// That of a condition has all its rows, as in `distance_1_2`.
    pub fn value_names(&self) -> Vec<String> {
        let mut names = vec![];
        for (place, row) in self.rows.iter().enumerate() {
            names.extend(row.measures().map(|(name, _)| format!("{name}_{place}")));
            names.extend(row.conditions.iter().map(Condition::name));
        }
        names
    }

    /// Every match among all atoms of `frame`, periodic as it says.
    pub fn search(&self, frame: &Frame) -> Result<Matches> {
        self.search_in(frame, Scope::all(&Periodicity::of(frame)?))
    }

    /// Every match within `scope`.
    pub fn search_in(&self, frame: &Frame, scope: Scope<'_>) -> Result<Matches> {
        search::run(self, frame, &self.candidates(frame, scope.selection)?, scope)
    }

    /// A sentence about the first row that selects no atom of `frame`, if there is one.
    pub fn empty_row(&self, frame: &Frame) -> Result<Option<String>> {
        let empty = self.candidates(frame, None)?.iter().position(|flags| !flags.contains(&true));
        Ok(empty.map(|row| format!("pattern row {row}: {}", self.rows[row].atoms.why_empty(frame))))
    }

    /// For each row, whether it may use each atom.
    pub(super) fn candidates(
        &self,
        frame: &Frame,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Vec<bool>>> {
        let mut all: Vec<Vec<bool>> = Vec::new();
        for (place, row) in self.rows.iter().enumerate() {
            let mut flags =
                match self.rows[..place].iter().position(|earlier| earlier.atoms == row.atoms) {
                    Some(same) => all[same].clone(),
                    None => row.atoms.flags(frame).map_err(in_row(place))?,
                };
            flags
                .iter_mut()
                .zip(selection.unwrap_or_default())
                .for_each(|(left, right)| *left &= right);
            all.push(flags);
        }
        Ok(all)
    }
}

impl TryFrom<Vec<Row>> for ZMatrix {
    type Error = Error;

    fn try_from(rows: Vec<Row>) -> Result<Self> {
        Self::new(rows)
    }
}

impl From<ZMatrix> for Vec<Row> {
    fn from(pattern: ZMatrix) -> Self {
        pattern.rows
    }
}

/// Puts the row before a complaint about a setting.
pub(super) fn in_row(place: usize) -> impl Fn(Error) -> Error {
    move |error| match error {
        Error::Settings(message) => Error::settings(format!("pattern row {place}: {message}")),
        other => other,
    }
}

/// Checks that `edge` names two different rows among `rows`.
pub(super) fn check_edge(edge: [usize; 2], rows: usize) -> Result<()> {
    let [from, to] = edge;
    if from != to && from.max(to) < rows {
        return Ok(());
    }
    Err(Error::settings(format!(
        "edge must be two different rows of the pattern, from 0 to {}, not ({from}, {to})",
        rows - 1
    )))
}

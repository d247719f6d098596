//! Named columns with one value per row.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::error::suggestion;
use crate::model::Column;
use crate::pattern::attributes::width;
use crate::{Error, Result};

/// The attributes of nodes or of edges, in order. Copies share the columns.
#[derive(Clone, Debug, Default)]
pub struct Table(IndexMap<String, Arc<Column>>);

impl Table {
    /// Each name and its column.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Arc<Column>)> {
        self.0.iter().map(|(name, column)| (name.as_str(), column))
    }

    /// The column `name`, if there is one.
    pub fn get(&self, name: &str) -> Option<&Column> {
        self.0.get(name).map(|column| &**column)
    }

    /// Adds a column at the end, or replaces the one of that name.
    pub fn set(&mut self, name: &str, column: impl Into<Arc<Column>>) {
        self.0.insert(name.to_owned(), column.into());
    }

    /// Takes the column `name` out.
    pub fn remove(&mut self, name: &str) -> Option<Arc<Column>> {
        self.0.shift_remove(name)
    }

    /// The columns `names`, in that order; all for `None`. `owner` is for the error: "nodes".
    pub(super) fn choose(&self, names: Option<&[String]>, owner: &str) -> Result<Self> {
        let column = |name: &String| match self.0.get(name) {
            Some(column) => Ok((name.clone(), Arc::clone(column))),
            None => Err(Error::settings(format!(
                "the {owner} have no attribute {name:?}{}; they have {}",
                suggestion(name, self.0.keys()),
                self.0.keys().map(String::as_str).collect::<Vec<_>>().join(", ")
            ))),
        };
        names.map_or_else(
            || Ok(self.clone()),
            |all| all.iter().map(column).collect::<Result<_>>().map(Self),
        )
    }

    /// The given rows, in that order.
    pub(super) fn take(&self, rows: &[u32]) -> Self {
        self.iter().map(|(name, column)| (name.to_owned(), column.take(rows))).collect()
    }

    /// The values of `name`, if it is a column of numbers.
    pub(crate) fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        match self.get(name)? {
            Column::Float { values, .. } => Some(values.clone()),
            Column::Int { values, .. } => Some(values.iter().map(|&x| x as f64).collect()),
            _ => None,
        }
    }

    /// Checks that each column has a single value for each of `rows` rows.
    pub(super) fn validate(&self, rows: usize, owner: &str) -> Result<()> {
        match self.iter().find(|(_, column)| width(column) != 1 || column.rows() != rows) {
            None => Ok(()),
            Some((name, column)) => Err(Error::settings(format!(
                "the attribute {name:?} must have one value for each of the {rows} {owner}, not {}",
                match width(column) {
                    1 => column.rows().to_string(),
                    width => format!("{} rows of {width}", column.rows()),
                }
            ))),
        }
    }
}

impl<C: Into<Arc<Column>>> FromIterator<(String, C)> for Table {
    fn from_iter<I: IntoIterator<Item = (String, C)>>(columns: I) -> Self {
        Self(columns.into_iter().map(|(name, column)| (name, column.into())).collect())
    }
}

/// Tables are equal when each name has the same type and values, in any order. NaN equals NaN.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        let same = |column: &Column, other: &Column| match (column, other) {
            (Column::Float { values: first, .. }, Column::Float { values: second, .. }) => {
                first.len() == second.len()
                    && first
                        .iter()
                        .zip(second)
                        .all(|(left, right)| left == right || (left.is_nan() && right.is_nan()))
            }
            _ => column == other,
        };
        self.0.len() == other.0.len()
            && self
                .iter()
                .all(|(name, column)| other.get(name).is_some_and(|other| same(column, other)))
    }
}

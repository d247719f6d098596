//! The Z-matrix search: every place in a frame where atoms form a given pattern.
//!
//! A [`ZMatrix`] is a list of [`Row`]s. Each adds one atom, chosen by a [`Selector`], within ranges
//! of distance, angle and dihedral to earlier rows. [`ZMatrix::search`] gives the [`Matches`], and
//! a [`PatternRule`] makes links of them, so that a pattern can stand wherever a cluster rule does.
//! [`Patterns`] makes one network of several such rules.

pub mod attributes;
mod condition;
mod matches;
mod row;
mod rule;
mod search;
mod selector;
mod steps;
mod zmatrix;

pub use condition::Condition;
pub use matches::Matches;
pub use row::{Bounds, Row};
pub use rule::{PatternRule, Patterns};
pub use search::Scope;
pub use selector::{Selector, Wanted};
pub use zmatrix::ZMatrix;

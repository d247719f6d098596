//! A parsed mask.

use std::ops::RangeInclusive;

/// What a list of numbers and names is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    /// `@`
    Atom,
    /// `@%`
    Type,
    /// `@/`
    Element,
    /// `:`
    Residue,
    /// `:;`
    FileResidue,
    /// `::`
    Chain,
    /// `^`
    Molecule,
}

/// What a distance selects as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Molecule,
    Residue,
    Atom,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct List {
    pub numbers: Vec<RangeInclusive<i64>>,
    pub names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    All,
    Match(Field, List),
    Not(Box<Node>),
    And(Vec<Node>),
    Or(Vec<Node>),
    Within { of: Box<Node>, level: Level, distance: f64 },
}

impl Node {
    pub fn has_distance(&self) -> bool {
        match self {
            Self::All | Self::Match(..) => false,
            Self::Not(node) => node.has_distance(),
            Self::And(nodes) | Self::Or(nodes) => nodes.iter().any(Self::has_distance),
            Self::Within { .. } => true,
        }
    }
}

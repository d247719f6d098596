//! Symmetry operations.

use super::tokens::fraction;
use crate::model::vector::{add, combine, determinant, dot};
use crate::model::{Cell, Matrix, Vec3};

/// A map of fractional coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operation {
    /// The weights of x, y and z in each new coordinate.
    pub rotation: Matrix,
    pub translation: Vec3,
}

impl Operation {
    pub const IDENTITY: Self = Self {
        rotation: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        translation: [0.0; 3],
    };

    /// The operation that a text such as `1/2-y, x-y, z+0.25` stands for.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let text: Vec<u8> = text
            .iter()
            .filter(|byte| !byte.is_ascii_whitespace())
            .map(u8::to_ascii_lowercase)
            .collect();
        let parts: [&[u8]; 3] =
            text.split(|&byte| byte == b',').collect::<Vec<_>>().try_into().ok()?;
        let mut operation = Self { rotation: Matrix::default(), translation: Vec3::default() };
        for (row, part) in parts.into_iter().enumerate() {
            for term in part.chunk_by(|_, next| !matches!(next, b'+' | b'-')) {
                match term {
                    [factor @ .., axis @ b'x'..=b'z'] => {
                        operation.rotation[row][usize::from(axis - b'x')] += match factor {
                            b"" | b"+" => 1.0,
                            b"-" => -1.0,
                            _ => fraction(factor.strip_suffix(b"*").unwrap_or(factor))?,
                        };
                    }
                    _ => operation.translation[row] += exact(fraction(term)?),
                }
            }
        }
        ((determinant(&operation.rotation).abs() - 1.0).abs() < 1e-3).then_some(operation)
    }

    /// Where it takes a point.
    pub fn apply(&self, point: Vec3) -> Vec3 {
        add(self.rotation.map(|row| dot(row, point)), self.translation)
    }

    /// Whether it keeps the lengths and angles of a cell, as far as they are commonly stated.
    pub fn fits(&self, cell: &Cell) -> bool {
        let old = cell.lattice;
        let new = [0, 1, 2].map(|axis| combine(self.rotation.map(|row| row[axis]), &old));
        let lengths = cell.lengths();
        let keeps = |i: usize, j: usize| {
            (dot(new[i], new[j]) - dot(old[i], old[j])).abs() <= 5e-3 * lengths[i] * lengths[j]
        };
        (0..3).all(|i| (0..=i).all(|j| keeps(i, j)))
    }
}

/// The twelfth that a rounded translation such as 0.333 stands for.
fn exact(translation: f64) -> f64 {
    let twelfths = (translation * 12.0).round() / 12.0;
    if (twelfths - translation).abs() < 1e-3 { twelfths } else { translation }
}

//! What programs other than those of extended XYZ put into the comment line and behind the atoms.

use crate::io::cells;
use crate::io::text::{Cursor, decode, parse_int};
use crate::io::units::expression;
use crate::model::units::{Quantity, Units};
use crate::model::vector::scale;
use crate::model::{Cell, Frame, Matrix};
use crate::{Result, warning};

/// What follows the first `mark` in a line.
fn behind<'a>(mut line: Cursor<'a>, mark: &str) -> Option<Cursor<'a>> {
    line.split(memchr::memmem::find(line.rest(), mark.as_bytes())? + mark.len());
    Some(line)
}

/// The step number in a comment that LAMMPS wrote for `dump xyz` or `dump extxyz`.
pub fn lammps_step(comment: Cursor<'_>) -> Option<i64> {
    let line = comment.rest().trim_ascii_start();
    let rest = line.strip_prefix(b"Atoms. Timestep:").or_else(|| line.strip_prefix(b"Timestep="));
    parse_int(Cursor::new(rest?).word()?)
}

/// Reads cpptraj's `Conf 1. Box X: … Y: … Z: …`, and says whether the comment is of that kind.
pub fn read_cpptraj(comment: Cursor<'_>, frame: &mut Frame) -> Result<bool> {
    let Some(mut line) = behind(comment, "Box X:") else { return Ok(false) };
    let mut lattice = Matrix::default();
    for (vector, next) in lattice.iter_mut().zip([Some("Y:"), Some("Z:"), None]) {
        *vector = line.finites("the box")?;
        if let Some(next) = next {
            line.parse_word(next, "the box", |word| (word == next.as_bytes()).then_some(()))?;
        }
    }
    cells::set_lattice(frame, lattice);
    Ok(true)
}

/// The size in Å of the unit in a word such as `cell{angstrom}`, if the comment has one of `names`.
fn ipi_unit(comment: Cursor<'_>, names: &[&str]) -> Result<Option<f64>> {
    let Some(rest) = names.iter().find_map(|name| behind(comment, &format!("{name}{{"))) else {
        return Ok(None);
    };
    let name = decode(rest.rest().split(|&byte| byte == b'}').next().unwrap_or_default());
    let known = match name.trim() {
        "atomic_unit" | "automatic" | "" => "bohr",
        "ase" => "angstrom",
        other => other,
    };
    let size = expression::unit(Quantity::Length, known).size();
    size.map(Some).ok_or_else(|| rest.error(format!("expected a unit of length, found {name:?}")))
}

/// Reads i-PI's `CELL(abcABC): … positions{…} cell{…}`. Gives the unit of the positions in Å, or
/// `None` for a comment of another kind. `chosen` stands in for units that it does not state.
pub fn read_ipi(
    comment: Cursor<'_>,
    chosen: Option<Units>,
    frame: &mut Frame,
) -> Result<Option<f64>> {
    let Some(mut line) = behind(comment, "CELL") else { return Ok(None) };
    let kind = match line.word() {
        Some([b'(' | b'[' | b'{', kind @ .., b')' | b']' | b'}', b':']) => kind,
        _ => return Ok(None),
    };
    match kind {
        b"abcABC" => {
            let (lengths, angles) = (line.finites("the cell")?, line.finites("the cell")?);
            cells::set_parameters(frame, lengths, angles, comment.position())?;
        }
        b"H" | b"GENH" => {
            let rows: Matrix = bytemuck::cast(line.finites::<9>("the cell")?);
            let columns = [0, 1, 2].map(|axis| rows.map(|row| row[axis]));
            cells::set_lattice(frame, if kind == b"H" { columns } else { rows });
        }
        _ => return Ok(None),
    }
    let others = ["velocities", "forces", "momenta", "v_centroid", "f_centroid", "p_centroid"];
    if let Some(other) = others.iter().find(|name| behind(line, &format!("{name}{{")).is_some()) {
        return Err(comment.error(format!("this file of i-PI holds {other}, not positions")));
    }
    let assumed = || {
        chosen.and_then(|units| units[Quantity::Length].size()).unwrap_or_else(|| {
            warning::warn(
                "i-PI's comment does not state the units of both positions and cell, so bohr is \
                 assumed: settle it with units= (--units), electron for bohr or metal for Å",
            );
            expression::unit(Quantity::Length, "bohr").size().unwrap_or(1.0)
        })
    };
    let cell_unit = ipi_unit(line, &["cell"])?.unwrap_or_else(assumed);
    frame.cell = frame.cell.map(|cell| Cell::new(cell.lattice.map(|row| scale(row, cell_unit))));
    frame.timestep = behind(line, "Step:").and_then(|mut rest| parse_int(rest.word()?));
    Ok(Some(ipi_unit(line, &["positions", "x_centroid"])?.unwrap_or_else(assumed)))
}

/// The start of the lines `VEC1 x y z`, which AMS and ASE put behind the atoms for a cell.
pub const VECTOR: &[u8] = b"VEC";

/// Whether the text starts with such a line.
pub fn starts_with_vector(text: &[u8]) -> bool {
    let blanks = text.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    matches!(text[blanks..].strip_prefix(VECTOR), Some([b'1'..=b'3', ..]))
}

/// Gives the frame the cell of these lines. An axis without one is not periodic.
pub fn read_vectors(mut text: Cursor<'_>, frame: &mut Frame) -> Result<()> {
    let mut lattice = Matrix::default();
    while let Some(mut line) = text.line() {
        let axis = line.parse_word("VEC1, VEC2 or VEC3", "the cell", |word| {
            [b"VEC1", b"VEC2", b"VEC3"].iter().position(|name| word == *name)
        })?;
        lattice[axis] = line.finites("the cell")?;
    }
    cells::set_lattice(frame, lattice);
    Ok(())
}

//! Cells as files state them: by lengths and angles, or in one fixed orientation.

use std::borrow::Cow;

use crate::model::vector::{cross, dot, norm, scale, sub};
use crate::model::{Cell, Frame, Matrix, Vec3};
use crate::{Error, Result};

/// Gives a frame the cell with these lengths and angles. An axis of no length is not periodic.
/// `offset` is where the file states them.
pub fn set_parameters(frame: &mut Frame, lengths: Vec3, angles: Vec3, offset: usize) -> Result<()> {
    if lengths == [0.0; 3] {
        return Ok(());
    }
    let open = |k: usize| lengths[(k + 1) % 3] == 0.0 || lengths[(k + 2) % 3] == 0.0;
    let meant = std::array::from_fn(|k| if open(k) { 90.0 } else { angles[k] });
    let sound = lengths.iter().all(|&length| length >= 0.0)
        && meant.iter().all(|&angle| angle > 0.0 && angle < 180.0);
    frame.cell =
        Some(Cell::from_parameters(lengths, meant).filter(|_| sound).ok_or_else(|| {
            Error::at(
                offset,
                format!("no cell has the lengths {lengths:?} and the angles {angles:?}"),
            )
        })?);
    frame.declared_pbc = lengths.contains(&0.0).then(|| lengths.map(|length| length > 0.0));
    Ok(())
}

/// Gives a frame the cell with these vectors. An axis of no length is not periodic.
pub fn set_lattice(frame: &mut Frame, lattice: Matrix) {
    let periodic = lattice.map(|vector| vector != [0.0; 3]);
    if periodic.contains(&true) {
        frame.cell = Some(Cell::new(lattice));
        frame.declared_pbc = periodic.contains(&false).then_some(periodic);
    }
}

/// The cell to write in a format whose cells always repeat: none if no axis is periodic.
pub fn periodic(frame: &Frame) -> Option<Cell> {
    frame.cell.filter(|_| frame.pbc().contains(&true))
}

/// Whether a lies along x and b in the xy plane, and no vector points backwards.
pub fn is_upright(&[a, b, c]: &Matrix) -> bool {
    [a[1], a[2], b[2]] == [0.0; 3] && a[0] >= 0.0 && b[1] >= 0.0 && c[2] >= 0.0
}

/// The frame, turned as a whole so that its cell is upright. A left-handed cell has c reversed,
/// which leaves its images as they are.
pub fn upright(frame: &Frame) -> Result<Cow<'_, Frame>> {
    let Some(cell) = periodic(frame).filter(|cell| !is_upright(&cell.lattice)) else {
        return Ok(Cow::Borrowed(frame));
    };
    let unit = |vector| scale(vector, 1.0 / norm(vector));
    let [a, b, c] = cell.lattice;
    let x = unit(a);
    let y = unit(sub(b, scale(x, dot(b, x))));
    let axes = [x, y, cross(x, y)];
    if !axes.as_flattened().iter().all(|x| x.is_finite()) {
        return Err(Error::settings(format!(
            "this format cannot hold the lattice {:?}, whose first two vectors span no plane",
            cell.lattice
        )));
    }
    let turn = |vector: Vec3| axes.map(|axis| dot(axis, vector));
    let (b, c) = (turn(b), turn(c));
    let lattice = [[norm(a), 0.0, 0.0], [b[0], b[1], 0.0], scale(c, c[2].signum())];
    let mut turned = frame.clone();
    turned.cell = Some(Cell { lattice, origin: turn(cell.origin) });
    let columns = [Some(&mut turned.positions), turned.velocities.as_mut(), turned.forces.as_mut()];
    columns.into_iter().flatten().flatten().for_each(|vector| *vector = turn(*vector));
    Ok(Cow::Owned(turned))
}

//! Two-dimensional runs, whose files call z periodic all the same.

use crate::model::Frame;

/// The thickest box that is taken for one of `dimension 2`, which is usually 1 thick.
const THIN: f64 = 2.0;
/// How far from zero a z may be, as a share of the box: scaled coordinates have six digits.
const ROUNDING: f64 = 1e-5;

/// Opens z if a frame of LAMMPS is two-dimensional, and marks a frame that may be.
pub fn settle(frame: &mut Frame, has_z: bool) {
    let Some(cell) = frame.cell.filter(|_| frame.pbc()[2]) else { return };
    let (low, thickness) = (cell.origin[2], cell.lattice[2][2]);
    let at_zero = |position: &[f64; 3]| position[2].abs() <= ROUNDING * thickness.abs();
    // LAMMPS does not let the third edge of a two-dimensional box lean.
    let leans = cell.lattice[2][..2].iter().any(|tilt| tilt.abs() > ROUNDING * thickness.abs());
    if has_z && (leans || frame.is_empty() || !frame.positions.iter().all(at_zero)) {
        return;
    }
    if !has_z || thickness <= THIN && low < 0.0 && low + thickness > 0.0 {
        let [x, y, _] = frame.pbc();
        frame.declared_pbc = Some([x, y, false]);
    } else {
        frame.provenance.may_be_flat = true;
    }
}

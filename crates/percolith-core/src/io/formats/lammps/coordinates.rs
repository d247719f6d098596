//! Which columns of a dump hold the positions, and what they mean.

use crate::io::cells;
use crate::model::vector::{add, sub};
use crate::model::{Cell, Frame, Vec3};
use crate::warning;

/// One way to give a position.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    names: [&'static str; 3],
    scaled: bool,
    unwrapped: bool,
}

/// The most telling first.
const FORMS: [Form; 4] = [
    Form { names: ["xu", "yu", "zu"], scaled: false, unwrapped: true },
    Form { names: ["xsu", "ysu", "zsu"], scaled: true, unwrapped: true },
    Form { names: ["x", "y", "z"], scaled: false, unwrapped: false },
    Form { names: ["xs", "ys", "zs"], scaled: true, unwrapped: false },
];

/// The columns of image flags.
pub const IMAGES: [&str; 3] = ["ix", "iy", "iz"];

/// The form of each axis.
pub struct Coordinates {
    forms: [Form; 3],
    /// False in a dump of a two-dimensional run that has no such column.
    pub has_z: bool,
}

impl Coordinates {
    /// The best of the `columns` for each axis. `None` without x or y.
    pub fn choose(columns: &[&str], frame: &Frame) -> Option<Self> {
        let has = |form: &Form, axis: usize| columns.contains(&form.names[axis]);
        let [x, y, z] = [0, 1, 2].map(|axis| FORMS.into_iter().find(|form| has(form, axis)));
        let mut chosen = Self { forms: [x?, y?, z.or(y)?], has_z: z.is_some() };
        let (flags, axes) =
            (IMAGES.map(|name| columns.contains(&name)), 2 + usize::from(z.is_some()));
        let mut whole = FORMS.into_iter().filter(|form| (0..axes).all(|axis| has(form, axis)));
        // One form for all axes is best, unless it loses images that a mixture keeps.
        let keeps_images = |form: &Form| {
            form.unwrapped || (0..axes).all(|axis| flags[axis] || !chosen.forms[axis].unwrapped)
        };
        let tears = chosen.tears(frame, flags);
        match whole.find(|form| tears || keeps_images(form)) {
            Some(form) => chosen.forms = [form; 3],
            None if tears => warning::warn(format!(
                "the columns {} mix wrapped and unwrapped axes of a tilted box, so atoms that have \
                 left the box are misplaced: dump one kind for all axes",
                chosen.names()[..axes].join(" ")
            )),
            None => {}
        }
        Some(chosen)
    }

    /// The column of each axis.
    pub fn names(&self) -> [&'static str; 3] {
        [0, 1, 2].map(|axis| self.forms[axis].names[axis])
    }

    /// Whether a tilted cell vector is part of one coordinate and not of another, with no image
    /// flag to make up for it.
    fn tears(&self, frame: &Frame, flags: [bool; 3]) -> bool {
        let Some(cell) = frame.cell else { return false };
        let scaled = self.forms.map(|form| form.scaled);
        let torn = |vector: usize| {
            let differs = |axis: usize| {
                cell.lattice[vector][axis] != 0.0
                    && self.forms[axis].unwrapped != self.forms[vector].unwrapped
            };
            frame.pbc()[vector] && (0..3).any(differs) && (!flags[vector] || scaled != [false; 3])
        };
        scaled != [true; 3] && (0..3).any(torn)
    }

    /// Whether the numbers are positions as they stand.
    pub fn are_plain(&self, has_images: bool) -> bool {
        self.forms.iter().all(|form| !form.scaled && (form.unwrapped || !has_images))
    }

    /// Turns scaled coordinates into lengths, and moves each atom to its image.
    pub fn place(
        &self,
        positions: &mut [Vec3],
        cell: &Cell,
        images: &[Vec3],
    ) -> Result<(), &'static str> {
        let scaled = self.forms.map(|form| form.scaled);
        if scaled == [true; 3] {
            positions.iter_mut().for_each(|row| *row = add(cell.origin, cell.cartesian(*row)));
        } else if scaled != [false; 3] {
            if !cells::is_upright(&cell.lattice) {
                return Err("a general triclinic box needs all axes scaled, or none");
            }
            positions.iter_mut().for_each(|row| *row = partly_scaled(*row, scaled, cell));
        }
        let wrapped = |vector: Vec3| -> Vec3 {
            std::array::from_fn(|axis| if self.forms[axis].unwrapped { 0.0 } else { vector[axis] })
        };
        for (position, &image) in positions.iter_mut().zip(images) {
            let shift = match scaled {
                [false, false, false] => wrapped(cell.cartesian(image)),
                _ => cell.cartesian(wrapped(image)),
            };
            *position = add(*position, shift);
        }
        if !self.has_z {
            positions.iter_mut().for_each(|position| position[2] = 0.0);
        }
        Ok(())
    }
}

/// The position of a row with some `scaled` axes in an upright cell, where z depends on c alone,
/// and y on b and c.
fn partly_scaled(mut row: Vec3, scaled: [bool; 3], cell: &Cell) -> Vec3 {
    let mut fractions = [0.0; 3];
    for axis in (0..3).rev() {
        if scaled[axis] {
            fractions[axis] = row[axis];
            row[axis] = cell.origin[axis] + cell.cartesian(fractions)[axis];
        } else {
            let rest = sub(sub(row, cell.origin), cell.cartesian(fractions))[axis];
            fractions[axis] = rest / cell.lattice[axis][axis];
        }
    }
    row
}

//! `translate`: moving atoms by a vector, or their centre to a point.

use super::pieces::shift;
use super::prelude::*;
use crate::actions::args::number;

struct Translate {
    mask: Mask,
    mass: bool,
    vector: Vec3,
    /// Whether `vector` is where the centre goes.
    is_goal: bool,
    group: Group,
}

/// The numbers after `x`, `y` and `z`, of which one must be there.
pub(super) fn along_axes(args: &mut Args, default: f64) -> Result<Vec3> {
    match [args.number("x")?, args.number("y")?, args.number("z")?] {
        [None, None, None] => Err(Error::settings("needs x, y or z with a number")),
        given => Ok(given.map(|number| number.unwrap_or(default))),
    }
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    let goal = args.value("topoint")?;
    let vector = match goal.as_deref().map(|text| text.split(',').collect::<Vec<_>>()).as_deref() {
        Some(&[x, y, z]) => [number("x", x)?, number("y", y)?, number("z", z)?],
        Some(_) => return Err(Error::settings("topoint needs three numbers, as in 1.5,0,-2")),
        None => along_axes(args, 0.0)?,
    };
    let (is_goal, mask) = (goal.is_some(), args.next_mask_or_all()?);
    let mass = is_goal && args.flag("mass");
    Ok(Box::new(Translate { mask, mass, vector, is_goal, group: Group::default() }))
}

impl Action for Translate {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.group = store.group(&self.mask, frame, self.mass)?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        crate::parallel::map(steps, |Step { frame, .. }| {
            let from = if self.is_goal { self.group.center(&frame.positions) } else { [0.0; 3] };
            shift(&self.group, &mut frame.positions, sub(self.vector, from));
        });
        Ok(())
    }
}

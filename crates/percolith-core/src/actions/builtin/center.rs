//! `center`: moving all atoms so that the centre of a mask is at a given place.

use std::sync::Arc;

use super::prelude::*;

struct Center {
    mask: Mask,
    mass: bool,
    reference: Option<(Arc<Frame>, Mask)>,
    /// Without one, the middle of each frame's cell.
    point: Option<Vec3>,
    group: Group,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (point, reference) = (args.point("point")?, store.reference(args)?);
    let (origin, mass) = (args.flag("origin").then_some([0.0; 3]), args.flag("mass"));
    if point.iter().chain(&origin).count() + reference.iter().count() > 1 {
        return Err(Error::settings("give one of origin, point and a reference"));
    }
    let mask = args.next_mask_or_all()?;
    let reference = match reference {
        Some(frame) => Some((frame, args.next_mask()?.unwrap_or_else(|| mask.clone()))),
        None => None,
    };
    Ok(Box::new(Center { mask, mass, reference, point: point.or(origin), group: Group::default() }))
}

impl Action for Center {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if let Some((reference, mask)) = &self.reference {
            self.point =
                Some(store.group(mask, reference, self.mass)?.center(&reference.positions));
        }
        if self.point.is_none() && frame.cell.is_none() {
            return Err(Halt::Skip("there is no cell to centre in; give origin or point".into()));
        }
        self.group = store.group(&self.mask, frame, self.mass)?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        crate::parallel::map(steps, |Step { frame, .. }| {
            let goal = self.point.or(frame.cell.as_ref().map(super::middle)).unwrap_or_default();
            super::translate(frame, sub(goal, self.group.center(&frame.positions)));
        });
        Ok(())
    }
}

//! `scale`: multiplying positions along each axis. The cell stays as it is.

use super::prelude::*;

struct Scale {
    mask: Mask,
    factors: Vec3,
    atoms: Vec<u32>,
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    let factors = super::translate::along_axes(args, 1.0)?;
    Ok(Box::new(Scale { mask: args.next_mask_or_all()?, factors, atoms: vec![] }))
}

impl Action for Scale {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        crate::parallel::map(steps, |Step { frame, .. }| {
            for &atom in &self.atoms {
                let position = &mut frame.positions[atom as usize];
                *position = [0, 1, 2].map(|axis| position[axis] * self.factors[axis]);
            }
        });
        Ok(())
    }
}

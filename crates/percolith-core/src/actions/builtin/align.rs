//! `align`: the best fit onto a reference, for all atoms or for some.

use super::prelude::*;
use super::reference::Reference;

struct Align {
    /// That of the frames, and that of the reference.
    masks: [Mask; 2],
    moving_mask: Mask,
    reference: Reference,
    mass: bool,
    group: Group,
    moving: Vec<u32>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let moving_mask = args.mask("move")?.map_or_else(|| Mask::parse("*"), Ok)?;
    let (reference, mass) = (Reference::parse(args, store)?, args.flag("mass"));
    let mask = args.next_mask_or_all()?;
    let masks = [mask.clone(), args.next_mask()?.unwrap_or(mask)];
    let (group, moving) = Default::default();
    Ok(Box::new(Align { masks, moving_mask, reference, mass, group, moving }))
}

impl Action for Align {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.group = store.group(&self.masks[0], frame, self.mass)?;
        self.moving = store.atoms(&self.moving_mask, frame)?;
        self.reference.set_up(frame, store, |reference, store| {
            Ok(vec![store.group(&self.masks[1], reference, self.mass)?])
        })?;
        self.reference.check(0, &self.group, &self.masks)
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        steps.iter_mut().for_each(|step| step.fitted |= self.moving.len() == step.frame.len());
        self.reference.measure(&[], steps, store, |frame, targets| {
            let fit = targets[0].fit(&self.group, &frame.positions);
            super::rotate::move_atoms(frame, &self.moving, fit);
            vec![]
        })
    }
}

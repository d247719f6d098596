//! `drms`: how much the distances within a mask differ from those in a reference.

use super::prelude::*;
use super::reference::Reference;
use crate::measure::Target;

struct Drms {
    /// That of the frames, and that of the reference.
    masks: [Mask; 2],
    reference: Reference,
    group: Group,
    set: SetId,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, reference) = (Out::parse(args, "out")?, Reference::parse(args, store)?);
    let mask = args.next_mask_or_all()?;
    let masks = [mask.clone(), args.next_mask()?.unwrap_or(mask)];
    let name = store.name(args.name()?, "DRMSD")?;
    let set = store.add(DataSet::per_frame(&name, Kind::Distance), out.as_ref())?;
    Ok(Box::new(Drms { masks, reference, group: Group::default(), set }))
}

impl Action for Drms {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.group = store.group(&self.masks[0], frame, false)?;
        self.reference.set_up(frame, store, |reference, store| {
            Ok(vec![store.group(&self.masks[1], reference, false)?])
        })?;
        self.reference.check(0, &self.group, &self.masks)
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        self.reference.measure(&[self.set], steps, store, |frame, targets| {
            vec![targets[0].distance_deviation(&Target::new(&self.group, &frame.positions))]
        })
    }
}

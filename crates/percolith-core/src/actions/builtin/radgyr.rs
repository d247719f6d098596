//! `radgyr`: the radius of gyration, and the largest distance from the centre.

use super::prelude::*;

struct Radgyr {
    mask: Mask,
    mass: bool,
    group: Group,
    sets: Vec<SetId>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, mass) = (Out::parse(args, "out")?, args.flag("mass"));
    let aspects: &[&str] = if args.flag("nomax") { &[""] } else { &["", "Max"] };
    let mask = args.next_mask_or_all()?;
    let set = DataSet::per_frame(&store.name(args.name()?, "RoG")?, Kind::Distance);
    let sets = aspects.iter().map(|aspect| store.add(set.clone().aspect(aspect), out.as_ref()));
    Ok(Box::new(Radgyr { mask, mass, group: Group::default(), sets: sets.collect::<Result<_>>()? }))
}

impl Action for Radgyr {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.group = store.group(&self.mask, frame, self.mass)?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        store.measure::<2>(&self.sets, steps, |frame| {
            Ok(self.group.gyration(&frame.positions).into())
        })
    }
}

//! `distance`: between the centres of two masks, or from one to a point.

use super::prelude::*;

struct Distance {
    masks: Vec<Mask>,
    groups: Vec<Group>,
    point: Option<Vec3>,
    mass: bool,
    imaged: bool,
    set: SetId,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, point) = (Out::parse(args, "out")?, args.point("point")?);
    let (mass, imaged) = (!args.flag("geom"), !args.flag("noimage"));
    let masks = args.next_masks(if point.is_some() { 1 } else { 2 })?;
    let name = store.name(args.name()?, "Dis")?;
    let set = store.add(DataSet::per_frame(&name, Kind::Distance), out.as_ref())?;
    Ok(Box::new(Distance { masks, groups: vec![], point, mass, imaged, set }))
}

impl Action for Distance {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let groups = self.masks.iter().map(|mask| store.group(mask, frame, self.mass));
        self.groups = groups.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        store.measure(&[self.set], steps, |frame| {
            let center = |group: usize| self.groups[group].center(&frame.positions);
            let span = sub(self.point.unwrap_or_else(|| center(1)), center(0));
            Ok([norm(super::space(frame, self.imaged)?.minimum_image(span))])
        })
    }
}

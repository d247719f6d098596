//! `angle` and `dihedral`: among the centres of three or four masks.

use super::prelude::*;
use crate::model::{Periodicity, vector};

struct Angle {
    masks: Vec<Mask>,
    groups: Vec<Group>,
    mass: bool,
    imaged: bool,
    range360: bool,
    set: SetId,
}

pub fn angle(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    new(args, store, Kind::Angle, false)
}

pub fn dihedral(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let range360 = args.flag("range360");
    new(args, store, Kind::Torsion, range360)
}

fn new(args: &mut Args, store: &mut Store, kind: Kind, range360: bool) -> Result<Box<dyn Action>> {
    let (count, stem) = if kind == Kind::Angle { (3, "Ang") } else { (4, "Dih") };
    let (out, mass, imaged) = (Out::parse(args, "out")?, args.flag("mass"), args.flag("image"));
    let masks = args.next_masks(count)?;
    let name = store.name(args.name()?, stem)?;
    let set = store.add(DataSet::per_frame(&name, kind), out.as_ref())?;
    Ok(Box::new(Angle { masks, groups: vec![], mass, imaged, range360, set }))
}

/// The dihedral angle of four points, from -180 or from 0 degrees on.
pub(super) fn torsion(point: impl Fn(usize) -> Vec3, space: &Periodicity, range360: bool) -> f64 {
    let points = [0, 1, 2, 3].map(point);
    let [a, b, c] = [0, 1, 2].map(|k| space.minimum_image(sub(points[k + 1], points[k])));
    let angle = vector::dihedral(a, b, c);
    if range360 && angle < 0.0 { angle + 360.0 } else { angle }
}

impl Action for Angle {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let groups = self.masks.iter().map(|mask| store.group(mask, frame, self.mass));
        self.groups = groups.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        store.measure(&[self.set], steps, |frame| {
            let space = super::space(frame, self.imaged)?;
            let center = |group: usize| self.groups[group].center(&frame.positions);
            if self.groups.len() == 4 {
                return Ok([torsion(center, &space, self.range360)]);
            }
            let vertex = center(1);
            let [a, b] = [0, 2].map(|end| space.minimum_image(sub(center(end), vertex)));
            Ok([vector::angle(a, b)])
        })
    }
}

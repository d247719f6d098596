//! `rms`: the deviation from a reference, after a best fit that also moves the frame.

use std::sync::Arc;

use super::prelude::*;
use crate::cpu;
use crate::measure::{Fit, Target};
use crate::model::Column;

/// The attributes that are known to be vectors in space, under ASE's names.
const DIRECTIONS: [&str; 4] = ["momenta", "dipoles", "magmoms", "initial_magmoms"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Motion {
    /// No fit at all.
    None,
    /// A fit that leaves the frame where it is.
    Hidden,
    Translation,
    Full,
}

struct Rms {
    mask: Mask,
    target_mask: Mask,
    /// Without one, the first frame is the reference.
    reference: Option<Arc<Frame>>,
    mass: bool,
    motion: Motion,
    group: Group,
    target: Option<Target>,
    set: SetId,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, reference) = (Out::parse(args, "out")?, store.reference(args)?);
    if args.flag("first") && reference.is_some() {
        return Err(Error::settings("give first or a reference, not both"));
    }
    let motions =
        [("nofit", Motion::None), ("nomod", Motion::Hidden), ("norotate", Motion::Translation)];
    let (motion, mass) = (args.choice(&motions)?.unwrap_or(Motion::Full), args.flag("mass"));
    let mask = args.next_mask_or_all()?;
    let target_mask = args.next_mask()?.unwrap_or_else(|| mask.clone());
    let name = store.name(args.name()?, "RMSD")?;
    let set = store.add(DataSet::per_frame(&name, Kind::Distance), out.as_ref())?;
    let group = Group::default();
    Ok(Box::new(Rms { mask, target_mask, reference, mass, motion, group, target: None, set }))
}

impl Action for Rms {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.group = store.group(&self.mask, frame, self.mass)?;
        let target = match &mut self.target {
            Some(target) => target,
            unset => {
                let reference = self.reference.as_deref().unwrap_or(frame);
                let group = store.group(&self.target_mask, reference, self.mass)?;
                unset.insert(Target::new(&group, &reference.positions))
            }
        };
        let (own, other) = (self.group.atoms().len(), target.atom_count());
        if own != other {
            let (mask, target) = (&self.mask, &self.target_mask);
            let reason =
                format!("{mask} selects {own} atoms, and {target} {other} of the reference");
            return Err(Halt::Skip(reason));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        let Some(target) = &self.target else { return Ok(()) };
        steps.iter_mut().for_each(|step| step.fitted |= self.motion == Motion::Full);
        store.measure(&[self.set], steps, |frame| {
            if self.motion == Motion::None {
                return Ok([target.deviation(&self.group, &frame.positions)]);
            }
            let fit = target.fit(&self.group, &frame.positions);
            match self.motion {
                Motion::Full => turn(frame, fit),
                Motion::Translation => super::translate(frame, sub(fit.to, fit.from)),
                Motion::None | Motion::Hidden => {}
            }
            Ok([fit.rmsd])
        })
    }
}

/// The cell turns with the atoms, so that imaging stays right after a fit.
fn turn(frame: &mut Frame, fit: Fit) {
    let positions = &mut frame.positions[..];
    cpu::fastest(
        #[inline(always)]
        move |_| positions.iter_mut().for_each(|position| *position = fit.apply(*position)),
    );
    let cell = frame.cell.iter_mut().flat_map(|cell| &mut cell.lattice);
    let directions = [&mut frame.velocities, &mut frame.forces].into_iter().flatten().flatten();
    directions.chain(cell).for_each(|direction| *direction = fit.turn(*direction));
    for (name, column) in &mut frame.attributes {
        if DIRECTIONS.contains(&name.as_str())
            && let Column::Float { values, width: 3 } = Arc::make_mut(column)
        {
            let (rows, _) = values.as_chunks_mut();
            rows.iter_mut().for_each(|direction| *direction = fit.turn(*direction));
        }
    }
}

//! `rms`: the deviation from a reference, after a best fit that also moves the frame.

use std::sync::Arc;

use super::perres::PerResidue;
use super::prelude::*;
use super::reference::Reference;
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
    /// That of the frames, and that of the reference.
    masks: [Mask; 2],
    reference: Reference,
    mass: bool,
    motion: Motion,
    per_residue: Option<PerResidue>,
    group: Group,
    /// The atoms of each residue that has a set, and the place of its target.
    residues: Vec<(Group, usize)>,
    /// That of the whole, and then those of the residues.
    sets: Vec<SetId>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, mut per_residue) = (Out::parse(args, "out")?, PerResidue::parse(args)?);
    let reference = Reference::parse(args, store)?;
    let motions =
        [("nofit", Motion::None), ("nomod", Motion::Hidden), ("norotate", Motion::Translation)];
    let (motion, mass) = (args.choice(&motions)?.unwrap_or(Motion::Full), args.flag("mass"));
    let mask = args.next_mask_or_all()?;
    let masks = [mask.clone(), args.next_mask()?.unwrap_or(mask)];
    let name = store.name(args.name()?, "RMSD")?;
    let sets = vec![store.add(DataSet::per_frame(&name, Kind::Distance), out.as_ref())?];
    per_residue.iter_mut().for_each(|residues| residues.announce(&name, store));
    let (group, residues) = Default::default();
    Ok(Box::new(Rms { masks, reference, mass, motion, per_residue, group, residues, sets }))
}

impl Action for Rms {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.group = store.group(&self.masks[0], frame, self.mass)?;
        let pairs =
            self.per_residue.as_ref().map_or(Ok(vec![]), |residues| residues.pairs(frame))?;
        let side = |k: usize| pairs.iter().map(move |pair| pair[k]);
        self.reference.set_up(frame, store, |reference, store| {
            let mut groups = vec![store.group(&self.masks[1], reference, self.mass)?];
            if let Some(per_residue) = &self.per_residue {
                groups.extend(per_residue.groups(side(1), reference, self.mass, store)?);
            }
            Ok(groups)
        })?;
        self.reference.check(0, &self.group, &self.masks)?;

        let Some(per_residue) = &mut self.per_residue else { return Ok(()) };
        let (topology, groups) =
            (Topology::outline(frame), per_residue.groups(side(0), frame, self.mass, store)?);
        self.residues.clear();
        self.sets.truncate(1);
        for ((place, number), group) in (1..).zip(side(0)).zip(groups) {
            if group.atoms().is_empty() || self.reference.check(place, &group, &self.masks).is_err()
            {
                store.warn(format!(
                    "rms: perres leaves out residue {number}, which has no atoms to compare, or \
                     not as many as in the reference"
                ));
                continue;
            }
            self.sets.push(per_residue.set(number, &topology, store)?);
            self.residues.push((group, place));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        steps.iter_mut().for_each(|step| step.fitted |= self.motion == Motion::Full);
        let centered = self.per_residue.as_ref().is_some_and(|residues| residues.centered);
        self.reference.measure(&self.sets, steps, store, |frame, targets| {
            let whole = deviation(frame, &self.group, &targets[0], self.motion);
            let residues = self.residues.iter().map(|(group, place)| match centered {
                true => targets[*place].centered_deviation(group, &frame.positions),
                false => targets[*place].deviation(group, &frame.positions),
            });
            std::iter::once(whole).chain(residues).collect()
        })
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        self.per_residue.iter_mut().try_for_each(|residues| residues.finish(store))
    }
}

/// The deviation of a frame from the target, to which it is moved as `motion` says.
fn deviation(frame: &mut Frame, group: &Group, target: &Target, motion: Motion) -> f64 {
    if motion == Motion::None {
        return target.deviation(group, &frame.positions);
    }
    let fit = target.fit(group, &frame.positions);
    match motion {
        Motion::Full => turn(frame, fit),
        Motion::Translation => super::translate(frame, sub(fit.to, fit.from)),
        Motion::None | Motion::Hidden => {}
    }
    fit.rmsd
}

/// The cell turns with the atoms, so that imaging stays right after a fit.
pub(super) fn turn(frame: &mut Frame, fit: Fit) {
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

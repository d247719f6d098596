//! `autoimage`: putting one molecule in the middle of the cell, and all others around it.
//!
//! As in cpptraj, a molecule lies at its geometric centre.

use super::pieces::{counters, place, shift};
use super::prelude::*;
use crate::error::choose;
use crate::model::vector::dot;
use crate::model::{Cell, Periodicity};

/// The angles of a truncated octahedron, and how far a file may round them, in degrees.
const OCTAHEDRAL: (f64, f64) = (109.471_22, 0.02);

struct AutoImage {
    /// The masks of the anchor, of the fixed molecules and of the mobile ones.
    masks: [Option<Mask>; 3],
    /// Whether the cell is centred on the origin.
    origin: bool,
    by_center: bool,
    /// Whether to fill the Wigner-Seitz cell. By default only a truncated octahedron is.
    familiar: Option<bool>,
    /// Whether each fixed molecule is the anchor of the next.
    moves_anchor: bool,
    /// Whether fixed molecules keep their first directions from the anchor.
    by_vector: bool,
    anchor: Group,
    /// The molecules that stay near the anchor, and those that may be anywhere in the cell.
    fixed: Vec<Group>,
    mobile: Vec<Group>,
    /// With `by_vector`, where each fixed molecule first was from the anchor, in cells.
    offsets: Vec<Vec3>,
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    let (anchor, fixed, mobile) = (args.mask("anchor")?, args.mask("fixed")?, args.mask("mobile")?);
    let modes = [("bydist", false), ("byvec", true)];
    let by_vector = args.value("mode")?.map(|mode| choose("mode", &mode, &modes)).transpose()?;
    Ok(Box::new(AutoImage {
        masks: [anchor.map_or_else(|| args.next_mask(), |mask| Ok(Some(mask)))?, fixed, mobile],
        origin: args.flag("origin"),
        by_center: !args.flag("firstatom"),
        familiar: args.choice(&[("familiar", true), ("triclinic", false)])?,
        moves_anchor: args.flag("moveanchor"),
        by_vector: by_vector.unwrap_or(false),
        anchor: Group::default(),
        fixed: vec![],
        mobile: vec![],
        offsets: vec![],
    }))
}

impl AutoImage {
    /// Gives where each fixed molecule then is from the anchor, in cells.
    fn apply(&self, frame: &mut Frame) -> Result<Vec<Vec3>> {
        let Some(mut cell) = frame.cell else { return Ok(vec![]) };
        if self.origin {
            cell = Cell { origin: cell.cartesian([-0.5; 3]), ..cell };
        }
        let space = Periodicity::new(Some(&cell), frame.pbc())?;
        let is_octahedral = |angle: &f64| (angle - OCTAHEDRAL.0).abs() < OCTAHEDRAL.1;
        let familiar = self.familiar.unwrap_or_else(|| cell.angles().iter().all(is_octahedral));
        let middle = match familiar && !self.origin {
            true => super::middle(&cell),
            false => add(cell.origin, cell.cartesian([0.5; 3])),
        };
        super::translate(frame, sub(middle, self.anchor.center(&frame.positions)));

        let positions = &mut frame.positions;
        for molecule in &self.mobile {
            let at = place(molecule, positions, self.by_center);
            let goal = match familiar {
                true => add(middle, space.minimum_image(sub(at, middle))),
                false => space.wrap(at),
            };
            shift(molecule, positions, sub(goal, at));
        }
        let in_one_cell = |arm: Vec3| sub(arm, space.translation(space.shift_of(arm)));
        let (mut anchor, mut offsets) = (middle, vec![]);
        for (number, molecule) in self.fixed.iter().enumerate() {
            let at = place(molecule, positions, true);
            let goal = match (self.offsets.get(number), sub(at, anchor)) {
                (Some(&offset), _) => {
                    let wanted = add(middle, cell.cartesian(offset));
                    add(wanted, in_one_cell(sub(at, wanted)))
                }
                (None, arm) if familiar || self.moves_anchor => {
                    add(anchor, space.minimum_image(arm))
                }
                (None, arm) if norm(in_one_cell(arm)) < norm(arm) => add(anchor, in_one_cell(arm)),
                (None, _) => at,
            };
            shift(molecule, positions, sub(goal, at));
            anchor = if self.moves_anchor { goal } else { anchor };
            offsets.push(counters(&space).map(|counter| dot(counter, sub(goal, middle))));
        }
        Ok(offsets)
    }
}

impl Action for AutoImage {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if frame.pbc() == [false; 3] || frame.is_empty() {
            return Err(Halt::Skip("there is no periodic cell".into()));
        }
        let molecules = super::members(&crate::select::molecules(frame)?);
        let [anchor, fixed, mobile] = &self.masks;
        self.anchor = match anchor {
            Some(mask) => store.group(mask, frame, false)?,
            None => Group::new(molecules[0].clone(), |_| 1.0),
        };
        let flags = |mask: &Option<Mask>| mask.as_ref().map(|mask| store.any_flags(mask, frame));
        let (fixed, mobile) = (flags(fixed).transpose()?, flags(mobile).transpose()?);
        let is_water = super::water(&Topology::outline(frame));
        (self.fixed, self.mobile) = (vec![], vec![]);
        for molecule in molecules.into_iter().map(|atoms| Group::new(atoms, |_| 1.0)) {
            let atoms = molecule.atoms();
            let has = |flags: &Vec<bool>| atoms.iter().any(|&atom| flags[atom as usize]);
            let is_anchor =
                self.anchor.atoms().iter().all(|atom| atoms.binary_search(atom).is_ok());
            let is_loose = atoms.len() == 1 || has(&is_water);
            if mobile.as_ref().map_or(is_loose && !is_anchor, has) {
                self.mobile.push(molecule.clone());
            }
            if fixed.as_ref().map_or(!is_loose && !is_anchor, has) {
                self.fixed.push(molecule);
            }
        }
        self.offsets.clear();
        if self.by_vector {
            self.offsets = self.apply(&mut frame.clone())?;
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        each(steps, |step| self.apply(&mut step.frame)).map(drop)
    }
}

//! `atomicfluct`: how far each atom strays from its mean position.

use std::f64::consts::PI;
use std::ops::Range;

use super::Unit;
use super::prelude::*;
use crate::actions::args::Stride;
use crate::model::vector::dot;

#[derive(Default)]
struct Moments {
    mean: Vec3,
    /// The sum of the squared distances from the mean.
    spread: f64,
    mass: f64,
}

struct AtomicFluct {
    mask: Mask,
    unit: Unit,
    b_factor: bool,
    stride: Stride,
    atoms: Vec<u32>,
    moments: Vec<Moments>,
    rows: Vec<(f64, Range<usize>)>,
    frames: f64,
    set: SetId,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, stride) = (Out::parse(args, "out")?, Stride::parse(args)?);
    let (unit, b_factor) =
        (args.choice(&Unit::KEYWORDS)?.unwrap_or(Unit::Atom), args.flag("bfactor"));
    let (mask, name) = (args.next_mask_or_all()?, args.name()?);
    let legend = name.is_none().then(|| if b_factor { "B-factors" } else { "AtomicFlx" }.into());
    let set = DataSet { legend, ..DataSet::per_frame(&store.name(name, "Fluct")?, Kind::Plain) };
    let (set, (atoms, moments, rows)) = (store.add(set, out.as_ref())?, Default::default());
    Ok(Box::new(AtomicFluct {
        mask,
        unit,
        b_factor,
        stride,
        atoms,
        moments,
        rows,
        frames: 0.0,
        set,
    }))
}

impl Action for AtomicFluct {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        if self.moments.is_empty() {
            let topology = Topology::outline(frame);
            let start = |&atom: &u32| Moments { mass: topology.mass(atom), ..Moments::default() };
            self.moments = self.atoms.iter().map(start).collect();
            self.rows = self.unit.rows(&self.atoms, &topology);
        }
        let (now, before) = (self.atoms.len(), self.moments.len());
        if now != before {
            return Err(Halt::Skip(format!("{} selects {now} atoms, not {before}", self.mask)));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        for step in steps.iter().filter(|step| self.stride.has(step.number)) {
            self.frames += 1.0;
            let share = 1.0 / self.frames;
            for (&atom, own) in self.atoms.iter().zip(&mut self.moments) {
                let gap = sub(step.frame.positions[atom as usize], own.mean);
                own.mean = add(own.mean, scale(gap, share));
                own.spread += dot(gap, gap) * (1.0 - share);
            }
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        if self.frames == 0.0 {
            return Ok(());
        }
        let value = |own: &Moments| match own.spread / self.frames {
            variance if self.b_factor => 8.0 / 3.0 * PI * PI * variance,
            variance => variance.sqrt(),
        };
        let by_mass = |atoms: &[Moments]| {
            let weight = |own: &Moments| own.mass.max(1e-100);
            let sum: f64 = atoms.iter().map(|own| weight(own) * value(own)).sum();
            sum / atoms.iter().map(weight).sum::<f64>()
        };
        let rows =
            self.rows.iter().map(|(number, at)| (*number, by_mass(&self.moments[at.clone()])));
        let (numbers, values) = rows.unzip();
        let label = match self.unit {
            Unit::Atom => "Atom",
            Unit::Residue => "Res",
            Unit::Mask => self.mask.text(),
        };
        store.fill(self.set, Values::Series { axis: Axis::listed(label, numbers), values });
        Ok(())
    }
}

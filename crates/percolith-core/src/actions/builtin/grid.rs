//! `grid`: how often the atoms of a mask are in each cell of a grid.

use super::prelude::*;
use super::radial::WATER_DENSITY;
use super::voxels::Voxels;

#[derive(Clone, Copy)]
enum Norm {
    Frames,
    Density,
}

struct Grid {
    mask: Mask,
    voxels: Voxels,
    /// What one atom adds to its cell, and whether that is shared out among the frames.
    weight: f64,
    per_frame: bool,
    atoms: Vec<u32>,
    counts: Vec<f64>,
    frames: f64,
    set: SetId,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, name) = (Out::parse(args, "out")?, args.value("name")?);
    let norm = args.choice(&[("normframe", Norm::Frames), ("normdensity", Norm::Density)])?;
    let (density, sign) =
        (args.positive("density")?, if args.flag("negative") { -1.0 } else { 1.0 });
    let mut voxels = Voxels::placed(args)?;
    let out = if out.is_some() { out } else { Out::leading(args)? };
    voxels.take_sizes("grid", args, store)?;
    let weight = match (norm, density) {
        (Some(Norm::Density), _) => sign / (density.unwrap_or(WATER_DENSITY) * voxels.volume()),
        (_, Some(_)) => return Err(Error::settings("density needs normdensity")),
        _ => sign,
    };
    let mask = args.next_masks(1)?.remove(0);
    args.finish()?;
    let set = DataSet::new(&store.name(name, "GRID")?, voxels.values(vec![]));
    let (set, per_frame) = (store.add(set, out.as_ref())?, norm.is_some());
    let (atoms, counts, frames) = Default::default();
    Ok(Box::new(Grid { mask, voxels, weight, per_frame, atoms, counts, frames, set }))
}

impl Action for Grid {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        self.voxels.set_up(frame, store)?;
        if self.counts.is_empty() {
            self.counts = crate::memory::zeroed(self.voxels.len());
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        for Step { frame, .. } in steps {
            let anchor = self.voxels.anchor(frame);
            for &atom in &self.atoms {
                let cell = self.voxels.cell_of(sub(frame.positions[atom as usize], anchor));
                cell.inspect(|&cell| self.counts[cell] += 1.0);
            }
            self.frames += 1.0;
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        if self.frames > 0.0 {
            let weight = self.weight / if self.per_frame { self.frames } else { 1.0 };
            let mut values = std::mem::take(&mut self.counts);
            values.iter_mut().filter(|count| **count > 0.0).for_each(|count| *count *= weight);
            store.fill(self.set, self.voxels.values(values));
        }
        Ok(())
    }
}

//! `grid`: how often the atoms of a mask are in each cell of a grid.

use super::prelude::*;
use super::radial::WATER_DENSITY;

const MAX_CELLS: usize = 1 << 28;

/// The point of each frame that the grid's coordinates count from.
enum Anchor {
    Origin,
    Box,
    Center(Mask, Group),
}

#[derive(Clone, Copy)]
enum Norm {
    Frames,
    Density,
}

struct Grid {
    mask: Mask,
    anchor: Anchor,
    origin: Vec3,
    spacing: Vec3,
    shape: [usize; 3],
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
    let middle = args.point("gridcenter")?.unwrap_or_default();
    let anchor = match (args.choice(&[("box", true), ("origin", false)])?, args.mask("center")?) {
        (Some(_), Some(_)) => return Err(Error::settings("give one of box, origin and center")),
        (_, Some(mask)) => Anchor::Center(mask, Group::default()),
        (Some(true), _) => Anchor::Box,
        _ => Anchor::Origin,
    };
    let norm = args.choice(&[("normframe", Norm::Frames), ("normdensity", Norm::Density)])?;
    let (density, sign) =
        (args.positive("density")?, if args.flag("negative") { -1.0 } else { 1.0 });
    let out = if out.is_some() { out } else { Out::leading(args)? };
    let (mut shape, mut spacing) = ([0_usize; 3], [0.0; 3]);
    for (k, [cells, size]) in [["nx", "dx"], ["ny", "dy"], ["nz", "dz"]].into_iter().enumerate() {
        (shape[k], spacing[k]) = (args.needed_number(cells)?, args.needed_number(size)?);
        if spacing[k] <= 0.0 {
            return Err(Error::settings(format!("{size} must be above 0, not {}", spacing[k])));
        }
        if shape[k] % 2 == 1 {
            shape[k] += 1;
            store.warn(format!("grid: {cells} must be even, so it is raised to {}", shape[k]));
        }
    }
    if shape.iter().map(|&cells| cells as f64).product::<f64>() > MAX_CELLS as f64 {
        return Err(Error::settings(format!("{shape:?} cells are more than the limit of 2^28")));
    }
    let weight = match (norm, density) {
        (Some(Norm::Density), _) => {
            sign / (density.unwrap_or(WATER_DENSITY) * spacing.iter().product::<f64>())
        }
        (_, Some(_)) => return Err(Error::settings("density needs normdensity")),
        _ => sign,
    };
    let mask = args.next_masks(1)?.remove(0);
    args.finish()?;
    let origin = std::array::from_fn(|k| middle[k] - shape[k] as f64 / 2.0 * spacing[k]);
    let empty = Values::Grid { origin, spacing, shape: [0; 3], values: vec![] };
    let set = DataSet::new(&store.name(name, "GRID")?, empty);
    let (set, per_frame) = (store.add(set, out.as_ref())?, norm.is_some());
    let (atoms, counts, frames) = Default::default();
    Ok(Box::new(Grid {
        mask,
        anchor,
        origin,
        spacing,
        shape,
        weight,
        per_frame,
        atoms,
        counts,
        frames,
        set,
    }))
}

impl Action for Grid {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        match &mut self.anchor {
            Anchor::Center(mask, group) => *group = store.group(mask, frame, false)?,
            Anchor::Box if frame.cell.is_none() => {
                return Err(Halt::Skip("box needs a cell, and there is none".into()));
            }
            _ => {}
        }
        if self.counts.is_empty() {
            self.counts = crate::memory::zeroed(self.shape.iter().product());
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        for Step { frame, .. } in steps {
            let anchor = match &self.anchor {
                Anchor::Origin => [0.0; 3],
                Anchor::Box => frame.cell.as_ref().map(super::middle).unwrap_or_default(),
                Anchor::Center(_, group) => group.center(&frame.positions),
            };
            for &atom in &self.atoms {
                let offset = sub(sub(frame.positions[atom as usize], anchor), self.origin);
                let cell = (0..3).try_fold(0, |cell, k| {
                    let place = offset[k] / self.spacing[k];
                    let inside = place >= 0.0 && place < self.shape[k] as f64;
                    inside.then(|| cell * self.shape[k] + place as usize)
                });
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
            let Self { origin, spacing, shape, .. } = *self;
            store.fill(self.set, Values::Grid { origin, spacing, shape, values });
        }
        Ok(())
    }
}

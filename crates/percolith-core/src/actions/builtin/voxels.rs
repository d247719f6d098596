//! The cells that `grid` and `dipole` sort positions into.

use super::prelude::*;

const MAX_CELLS: usize = 1 << 28;

/// The point of each frame that the grid's coordinates count from.
enum Anchor {
    Origin,
    Box,
    Center(Box<Mask>, Group),
}

pub(super) struct Voxels {
    anchor: Anchor,
    /// The lowest corner. Until the sizes are taken, it is the middle.
    origin: Vec3,
    spacing: Vec3,
    shape: [usize; 3],
}

impl Voxels {
    /// A grid without cells, in the place that the keywords give.
    pub fn placed(args: &mut Args) -> Result<Self> {
        let origin = args.point("gridcenter")?.unwrap_or_default();
        let in_box = args.choice(&[("box", true), ("origin", false)])?;
        let anchor = match (in_box, args.mask("center")?) {
            (Some(_), Some(_)) => {
                return Err(Error::settings("give one of box, origin and center"));
            }
            (_, Some(mask)) => Anchor::Center(Box::new(mask), Group::default()),
            (Some(true), _) => Anchor::Box,
            _ => Anchor::Origin,
        };
        Ok(Self { anchor, origin, spacing: [0.0; 3], shape: [0; 3] })
    }

    /// Takes the six numbers NX DX NY DY NZ DZ.
    pub fn take_sizes(&mut self, command: &str, args: &mut Args, store: &mut Store) -> Result<()> {
        let Self { origin, spacing, shape, .. } = self;
        for (k, [cells, size]) in [["nx", "dx"], ["ny", "dy"], ["nz", "dz"]].into_iter().enumerate()
        {
            (shape[k], spacing[k]) = (args.needed_number(cells)?, args.needed_number(size)?);
            if spacing[k] <= 0.0 {
                return Err(Error::settings(format!("{size} must be above 0, not {}", spacing[k])));
            }
            if shape[k] % 2 == 1 {
                shape[k] += 1;
                let count = shape[k];
                store.warn(format!("{command}: {cells} must be even, so it is raised to {count}"));
            }
            origin[k] -= shape[k] as f64 / 2.0 * spacing[k];
        }
        if shape.iter().map(|&cells| cells as f64).product::<f64>() > MAX_CELLS as f64 {
            let message = format!("{shape:?} cells are more than the limit of 2^28");
            return Err(Error::settings(message));
        }
        Ok(())
    }

    pub fn set_up(&mut self, frame: &Frame, store: &Store) -> Result<(), Halt> {
        match &mut self.anchor {
            Anchor::Center(mask, group) => *group = store.group(mask, frame, false)?,
            Anchor::Box if frame.cell.is_none() => {
                return Err(Halt::Skip("box needs a cell, and there is none".into()));
            }
            _ => {}
        }
        Ok(())
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// The volume of one cell.
    pub fn volume(&self) -> f64 {
        self.spacing.iter().product()
    }

    /// The point of this frame that positions count from.
    pub fn anchor(&self, frame: &Frame) -> Vec3 {
        match &self.anchor {
            Anchor::Origin => [0.0; 3],
            Anchor::Box => frame.cell.as_ref().map(super::middle).unwrap_or_default(),
            Anchor::Center(_, group) => group.center(&frame.positions),
        }
    }

    /// The cell that holds a position, which counts from the anchor.
    #[inline]
    pub fn cell_of(&self, position: Vec3) -> Option<usize> {
        let offset = sub(position, self.origin);
        (0..3).try_fold(0, |cell, k| {
            let place = offset[k] / self.spacing[k];
            let inside = place >= 0.0 && place < self.shape[k] as f64;
            inside.then(|| cell * self.shape[k] + place as usize)
        })
    }

    /// Each cell with its lowest corner. Here x changes fastest.
    pub fn corners(&self) -> impl Iterator<Item = (usize, Vec3)> {
        let [nx, ny, nz] = self.shape;
        (0..self.len()).map(move |place| {
            let cell = [place % nx, place / nx % ny, place / (nx * ny)];
            let corner = std::array::from_fn(|k| self.origin[k] + cell[k] as f64 * self.spacing[k]);
            ((cell[0] * ny + cell[1]) * nz + cell[2], corner)
        })
    }

    /// A value for each cell, or none, as the content of a data set.
    pub fn values(&self, values: Vec<f64>) -> Values {
        let shape = if values.is_empty() { [0; 3] } else { self.shape };
        Values::Grid { origin: self.origin, spacing: self.spacing, shape, values }
    }
}

//! `rotate`: turning atoms about the origin, or about the line between two centres of mass.

use super::prelude::*;
use crate::measure::Fit;
use crate::model::Matrix;
use crate::model::vector::{combine, cross, dot};

const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

enum Turn {
    /// About x, then y, then z.
    Fixed(Matrix),
    Between {
        masks: Box<[Mask; 2]>,
        groups: [Group; 2],
        degrees: f64,
    },
}

struct Rotate {
    mask: Mask,
    turn: Turn,
    atoms: Vec<u32>,
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    args.refuse_unsupported()?;
    let turn = match (args.mask("axis0")?, args.mask("axis1")?) {
        (Some(from), Some(to)) => {
            let degrees = args.needed_number("the angle")?;
            Turn::Between { masks: Box::new([from, to]), groups: Default::default(), degrees }
        }
        (None, None) => {
            let turns = IDENTITY.into_iter().zip(super::translate::along_axes(args, 0.0)?);
            let then =
                |rows: Matrix, (axis, angle)| rows.map(|row| combine(row, &rotation(axis, angle)));
            Turn::Fixed(turns.fold(IDENTITY, then))
        }
        _ => return Err(Error::settings("axis0 and axis1 go together")),
    };
    Ok(Box::new(Rotate { mask: args.next_mask_or_all()?, turn, atoms: vec![] }))
}

/// The right-handed rotation about `axis`, for row vectors. An axis of no length turns nothing.
fn rotation(axis: Vec3, degrees: f64) -> Matrix {
    if norm(axis) == 0.0 {
        return IDENTITY;
    }
    let (axis, (sin, cos)) = (scale(axis, 1.0 / norm(axis)), degrees.to_radians().sin_cos());
    IDENTITY.map(|row| {
        let along = scale(axis, dot(axis, row) * (1.0 - cos));
        add(add(scale(row, cos), scale(cross(axis, row), sin)), along)
    })
}

/// Moves some atoms. If they are all, the cell and the velocities turn with them.
pub(super) fn move_atoms(frame: &mut Frame, atoms: &[u32], motion: Fit) {
    if atoms.len() == frame.len() {
        return super::rms::turn(frame, motion);
    }
    for &atom in atoms {
        frame.positions[atom as usize] = motion.apply(frame.positions[atom as usize]);
    }
}

impl Action for Rotate {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        if let Turn::Between { masks, groups, .. } = &mut self.turn {
            let [from, to] = &**masks;
            *groups = [store.group(from, frame, true)?, store.group(to, frame, true)?];
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        crate::parallel::map(steps, |step| {
            let (pivot, rotation) = match &self.turn {
                &Turn::Fixed(rotation) => ([0.0; 3], rotation),
                Turn::Between { groups, degrees, .. } => {
                    let [from, to] =
                        groups.each_ref().map(|group| group.center(&step.frame.positions));
                    (from, rotation(sub(to, from), *degrees))
                }
            };
            step.fitted |= self.atoms.len() == step.frame.len();
            move_atoms(
                &mut step.frame,
                &self.atoms,
                Fit { rmsd: 0.0, from: pivot, to: pivot, rotation },
            );
        });
        Ok(())
    }
}

//! `box`: giving each frame another cell, or none.

use super::prelude::*;
use crate::error::choose;
use crate::io::cpptraj::ForceField;
use crate::model::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Radii {
    LennardJones,
    Born,
    None,
}

pub enum NewCell {
    None,
    /// Lengths and angles. Those that are not given stay.
    Stated([Option<f64>; 3], [Option<f64>; 3]),
    /// The rectangular cell that holds the spheres of the outermost atoms, with a margin on each side.
    Around {
        margin: f64,
        kind: Option<Radii>,
        radii: Vec<f64>,
    },
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    Ok(Box::new(parse(args)?))
}

pub fn parse(args: &mut Args) -> Result<NewCell> {
    args.refuse_unsupported()?;
    let forms = ["nobox", "auto", "truncoct"].map(|keyword| (keyword, keyword));
    let cell = match args.choice(&forms)? {
        Some("nobox") => NewCell::None,
        Some("auto") => {
            let kinds = [("vdw", Radii::LennardJones), ("gb", Radii::Born), ("none", Radii::None)];
            let kind =
                args.value("radii")?.map(|word| choose("radii", &word, &kinds)).transpose()?;
            NewCell::Around { margin: args.number("offset")?.unwrap_or(0.0), kind, radii: vec![] }
        }
        Some(_) => {
            let angle = (-1.0_f64 / 3.0).acos().to_degrees();
            NewCell::Stated([args.positive("x")?; 3], [Some(angle); 3])
        }
        None => {
            let mut three = |[a, b, c]: [&'static str; 3]| {
                Ok::<_, Error>([args.positive(a)?, args.positive(b)?, args.positive(c)?])
            };
            match (three(["x", "y", "z"])?, three(["alpha", "beta", "gamma"])?) {
                ([None, None, None], [None, None, None]) => {
                    return Err(Error::settings("needs lengths, angles, truncoct, auto or nobox"));
                }
                (lengths, angles) => NewCell::Stated(lengths, angles),
            }
        }
    };
    Ok(cell)
}

impl NewCell {
    pub fn of(&self, frame: &Frame) -> Result<Option<Cell>> {
        let (lengths, angles) = match self {
            Self::None => return Ok(None),
            Self::Stated(lengths, angles) => {
                let present =
                    frame.cell.map_or([[0.0; 3], [90.0; 3]], |c| [c.lengths(), c.angles()]);
                let merged = |given: &[Option<f64>; 3], present: Vec3| {
                    [0, 1, 2].map(|axis| given[axis].unwrap_or(present[axis]))
                };
                (merged(lengths, present[0]), merged(angles, present[1]))
            }
            Self::Around { margin, radii, .. } => {
                // The coordinate of the outermost atom on each side, and its radius.
                let (mut low, mut high) = ([(f64::MAX, 0.0); 3], [(f64::MIN, 0.0); 3]);
                for (position, &radius) in frame.positions.iter().zip(radii) {
                    for axis in 0..3 {
                        if position[axis] < low[axis].0 {
                            low[axis] = (position[axis], radius);
                        }
                        if position[axis] > high[axis].0 {
                            high[axis] = (position[axis], radius);
                        }
                    }
                }
                let (low, high) =
                    (low.map(|(at, radius)| at - radius), high.map(|(at, radius)| at + radius));
                (sub(high, low).map(|length| length + 2.0 * margin), [90.0; 3])
            }
        };
        let is_sound = |cell: &Cell| {
            cell.volume() > 0.0 && (0..3).all(|axis| lengths[axis] > 0.0 && angles[axis] < 180.0)
        };
        Cell::from_parameters(lengths, angles).filter(is_sound).map(Some).ok_or_else(|| {
            Error::settings(format!(
                "no cell has the lengths {lengths:?} and the angles {angles:?}"
            ))
        })
    }
}

impl Action for NewCell {
    fn set_up(&mut self, frame: &Frame, _: &mut Store) -> Result<(), Halt> {
        let Self::Around { kind, radii, .. } = self else { return Ok(()) };
        if *kind == Some(Radii::None) {
            *radii = vec![0.0; frame.len()];
            return Ok(());
        }
        let force_field = ForceField::of(frame)?;
        let wanted = |radii| kind.is_none_or(|kind| kind == radii);
        let wells = force_field.lennard_jones()?.filter(|_| wanted(Radii::LennardJones));
        let born = force_field.born_radii()?.filter(|_| wanted(Radii::Born));
        let found = wells.map(|wells| wells.iter().map(|&[radius, _]| radius).collect());
        *radii = found.or(born.map(|(radii, _)| radii)).ok_or_else(|| {
            Error::settings("the topology has no such radii: give radii none and an offset")
        })?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        let change = |Step { frame, .. }: &mut Step| {
            (frame.cell, frame.declared_pbc) = (self.of(frame)?, None);
            Ok(())
        };
        match self {
            Self::Around { .. } => each(steps, change).map(drop),
            _ => steps.iter_mut().try_for_each(change),
        }
    }
}

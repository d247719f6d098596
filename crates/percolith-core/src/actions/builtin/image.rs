//! `image`: bringing molecules, residues or atoms into the cell, each as a whole.

use super::pieces::{Piece, shift};
use super::prelude::*;
use crate::model::{Cell, Periodicity};

struct Image {
    mask: Mask,
    piece: Piece,
    /// Whether the cell is centred on the origin.
    origin: bool,
    /// Whether a piece lies where its centre of mass does, rather than its first atom.
    by_center: bool,
    /// Whether to fill the Wigner-Seitz cell, which for Amber's boxes is the truncated octahedron.
    familiar: bool,
    focus: Option<(Mask, Group)>,
    pieces: Vec<Group>,
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    let focus = args.mask("com")?.map(|mask| (mask, Group::default()));
    let piece = args.choice(&Piece::KEYWORDS)?.unwrap_or(Piece::Molecule);
    let familiar = args.choice(&[("familiar", true), ("triclinic", false)])? == Some(true);
    if focus.is_some() && !familiar {
        return Err(Error::settings("com needs familiar"));
    }
    let (origin, by_center) = (args.flag("origin"), args.flag("center"));
    let mask = args.next_mask_or_all()?;
    Ok(Box::new(Image { mask, piece, origin, by_center, familiar, focus, pieces: vec![] }))
}

impl Image {
    fn apply(&self, frame: &mut Frame) -> Result<()> {
        let Some(mut cell) = frame.cell else { return Ok(()) };
        if self.origin {
            cell = Cell { origin: cell.cartesian([-0.5; 3]), ..cell };
        }
        let space = Periodicity::new(Some(&cell), frame.pbc())?;
        let positions = &mut frame.positions;
        let focus = match &self.focus {
            Some((_, group)) => space.wrap(group.center(positions)),
            None if self.origin => [0.0; 3],
            None => super::middle(&cell),
        };
        for piece in &self.pieces {
            let first = positions[piece.atoms()[0] as usize];
            let place = if self.by_center { piece.center(positions) } else { first };
            let goal = match self.familiar {
                true => add(focus, space.minimum_image(sub(place, focus))),
                false => space.wrap(place),
            };
            shift(piece, positions, space.translation(space.shift_of(sub(goal, place))));
        }
        Ok(())
    }
}

impl Action for Image {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if frame.pbc() == [false; 3] {
            return Err(Halt::Skip("there is no periodic cell".into()));
        }
        self.pieces = self.piece.touching(&store.flags(&self.mask, frame)?, frame)?;
        if let Some((mask, group)) = &mut self.focus {
            *group = store.group(mask, frame, true)?;
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        each(steps, |step| self.apply(&mut step.frame)).map(drop)
    }
}

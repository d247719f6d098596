//! `unwrap`: undoing the jumps that imaging makes from one frame to the next.

use std::sync::Arc;

use super::pieces::{Piece, counters, place, shift};
use super::prelude::*;
use crate::error::choose;
use crate::model::vector::dot;
use crate::model::{Periodicity, floor};

struct Unwrap {
    mask: Mask,
    piece: Piece,
    by_center: bool,
    /// Whether steps add up in Å rather than in cells, which keeps diffusion right when the cell
    /// changes its size.
    toroidal: bool,
    /// Without one, the first frame is the reference.
    reference: Option<Arc<Frame>>,
    pieces: Vec<Group>,
    /// Where each piece last was after unwrapping: in cells, or in Å if `toroidal`.
    last: Vec<Vec3>,
    /// If `toroidal`, where each was before.
    last_wrapped: Vec<Vec3>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let schemes = [("frac", false), ("tor", true)];
    let scheme = args.value("scheme")?.map(|word| choose("scheme", &word, &schemes)).transpose()?;
    Ok(Box::new(Unwrap {
        reference: store.reference(args)?,
        piece: args.choice(&Piece::KEYWORDS)?.unwrap_or(Piece::Atom),
        by_center: args.flag("center"),
        toroidal: scheme.unwrap_or(false),
        mask: args.next_mask_or_all()?,
        pieces: vec![],
        last: vec![],
        last_wrapped: vec![],
    }))
}

impl Unwrap {
    fn apply(&mut self, frame: &mut Frame) -> Result<()> {
        let (Some(cell), counters) = (frame.cell, counters(&Periodicity::of(frame)?)) else {
            return Ok(());
        };
        let in_cells = |vector: Vec3| counters.map(|counter| dot(counter, vector));
        let nearest = |cells: Vec3| cells.map(|along| floor(along + 0.5));
        let (positions, by_center) = (&mut frame.positions[..], self.by_center);
        let pieces = self.pieces.iter().zip(&mut self.last);
        if self.toroidal {
            for ((piece, last), wrapped) in pieces.zip(&mut self.last_wrapped) {
                let at = place(piece, positions, by_center);
                let step = sub(at, std::mem::replace(wrapped, at));
                *last = add(*last, sub(step, cell.cartesian(nearest(in_cells(step)))));
                shift(piece, positions, sub(*last, at));
            }
            return Ok(());
        }
        let jump = |at: Vec3, last: &mut Vec3| {
            let cells = in_cells(sub(at, cell.origin));
            let jump = nearest(sub(*last, cells));
            *last = add(cells, jump);
            cell.cartesian(jump)
        };
        if self.piece == Piece::Atom && self.pieces.len() == positions.len() {
            let atoms = positions.iter_mut().zip(&mut self.last);
            atoms.for_each(|(at, last)| *at = add(*at, jump(*at, last)));
            return Ok(());
        }
        for (piece, last) in pieces {
            let by = jump(place(piece, positions, by_center), last);
            shift(piece, positions, by);
        }
        Ok(())
    }
}

impl Action for Unwrap {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if frame.pbc() == [false; 3] {
            return Err(Halt::Skip("there is no periodic cell".into()));
        }
        let start = self.reference.as_deref().unwrap_or(frame);
        if start.len() != frame.len() {
            return Err(Halt::Skip(format!("the reference has {} atoms", start.len())));
        }
        let pieces = self.piece.touching(&store.flags(&self.mask, frame)?, frame)?;
        // The same atoms under another topology go on from where they were.
        if pieces.iter().map(Group::atoms).eq(self.pieces.iter().map(Group::atoms)) {
            return Ok(());
        }
        let places = pieces.iter().map(|piece| place(piece, &start.positions, self.by_center));
        self.last_wrapped = places.collect();
        self.last = self.last_wrapped.clone();
        if !self.toroidal {
            let boxed = if start.pbc() == frame.pbc() { start } else { frame };
            let (counters, origin) =
                (counters(&Periodicity::of(boxed)?), boxed.cell.map_or([0.0; 3], |c| c.origin));
            self.last
                .iter_mut()
                .for_each(|at| *at = counters.map(|counter| dot(counter, sub(*at, origin))));
        }
        self.pieces = pieces;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        steps.iter_mut().try_for_each(|step| self.apply(&mut step.frame))
    }
}

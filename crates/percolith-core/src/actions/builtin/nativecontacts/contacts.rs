//! The pairs of atoms that can be in contact, and one contact over all frames.

use crate::actions::builtin::prelude::*;
use crate::actions::builtin::{residue_offset, space, water};
use crate::measure::{Extremes, Gap, gaps_below};

/// The two sets of atoms. With one mask they are the same, and each pair counts once.
pub(super) struct Sides {
    pub masks: Vec<Mask>,
    /// With `byresidue`: residues whose numbers differ by no more than this have no contacts.
    pub offset: Option<usize>,
    cutoff: f64,
    imaged: bool,
    with_water: bool,
    pub atoms: [Vec<u32>; 2],
    residues: [Vec<usize>; 2],
}

impl Sides {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let offset = match (args.flag("byresidue"), residue_offset(args)?) {
            (false, Some(_)) => return Err(Error::settings("resoffset needs byresidue")),
            (by_residue, offset) => by_residue.then_some(offset.unwrap_or(0)),
        };
        let cutoff = args.positive("distance")?.unwrap_or(7.0);
        let (imaged, with_water) = (!args.flag("noimage"), args.flag("includesolvent"));
        let masks = std::iter::once(args.next_mask_or_all()?).chain(args.next_mask()?).collect();
        let (atoms, residues) = Default::default();
        Ok(Self { masks, offset, cutoff, imaged, with_water, atoms, residues })
    }

    pub fn set_up(&mut self, frame: &Frame, store: &Store) -> Result<(), Halt> {
        let topology = Topology::outline(frame);
        let water = water(&topology);
        for (side, mask) in self.masks.iter().cycle().take(2).enumerate() {
            let mut atoms = store.atoms(mask, frame)?;
            atoms.retain(|&atom| self.with_water || !water[atom as usize]);
            if atoms.is_empty() {
                return Err(Halt::Skip(format!("{mask} is all water, which needs includesolvent")));
            }
            self.residues[side] = atoms.iter().map(|&atom| topology.residue_of(atom)).collect();
            self.atoms[side] = atoms;
        }
        Ok(())
    }

    /// The contacts of a frame in ascending order, by the places of their atoms on each side.
    pub fn contacts(&self, frame: &Frame) -> Result<Vec<Gap>> {
        let second = (self.masks.len() == 2).then(|| points(frame, &self.atoms[1]));
        let (first, space) = (points(frame, &self.atoms[0]), space(frame, self.imaged)?);
        let mut gaps = gaps_below(&first, second.as_deref(), &space, self.cutoff)?;
        if let (Some(offset), [first, second]) = (self.offset, &self.residues) {
            gaps.retain(|&([a, b], _)| first[a as usize].abs_diff(second[b as usize]) > offset);
        }
        Ok(gaps)
    }

    /// The `longest` or else the shortest distance of any pair; NaN if there is no pair.
    pub fn extreme(&self, frame: &Frame, longest: bool) -> Result<f64> {
        let [first, second] = self.atoms.each_ref().map(|atoms| points(frame, atoms));
        let (space, residues) = (space(frame, self.imaged)?, &self.residues[1]);
        let (extremes, mut best) = (Extremes::new(&space), None);
        for (place, (&point, &residue)) in first.iter().zip(&self.residues[0]).enumerate() {
            let end = if self.masks.len() == 2 { second.len() } else { place };
            // The partners of an atom lie before and after the residues that are too near.
            let [before, after] = self.offset.map_or([end; 2], |offset| {
                let start = residues.partition_point(|&other| other + offset < residue);
                [start, residues.partition_point(|&other| other <= residue + offset)]
            });
            let rows = [&second[..before.min(end)], &second[after.min(end)..end]];
            for row in rows.into_iter().filter(|row| !row.is_empty()) {
                best = Some(match longest {
                    true => extremes.longest(best.unwrap_or(0.0), point, row),
                    false => extremes.shortest(best.unwrap_or(f64::INFINITY), point, row),
                });
            }
        }
        Ok(best.unwrap_or(f64::NAN))
    }
}

pub(super) struct Contact {
    /// The place of its atom on each side.
    pub pair: [u32; 2],
    /// Its atoms in the reference.
    pub atoms: [u32; 2],
    pub frames: usize,
    sum: f64,
    squares: f64,
    pub series: Option<SetId>,
}

impl Contact {
    pub fn new(pair: [u32; 2], atoms: [u32; 2]) -> Self {
        Self { pair, atoms, frames: 0, sum: 0.0, squares: 0.0, series: None }
    }

    #[inline]
    pub fn count(&mut self, distance: f64, number: usize, store: &mut Store) {
        self.frames += 1;
        self.sum += distance;
        self.squares += distance * distance;
        self.series.inspect(|&id| store.record(id, number, 1.0));
    }

    /// The mean and the deviation of its length, in the frames that have it.
    pub fn length(&self) -> (f64, f64) {
        let frames = self.frames.max(1) as f64;
        let mean = self.sum / frames;
        (mean, (self.squares / frames - mean * mean).max(0.0).sqrt())
    }

    /// Such as `:1@CA_:4@CA`.
    pub fn label(&self, topology: &Topology) -> String {
        self.atoms.map(|atom| topology.mask_label(atom)).join("_")
    }
}

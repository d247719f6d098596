//! `mindist` and `maxdist`: the extreme distances between atoms, residues or molecules.

use std::collections::HashMap;

use super::prelude::*;
use crate::measure::{Extremes, gaps_below};

/// Among more pairs of atoms than this, a neighbour search is tried before all are measured.
const MANY_PAIRS: usize = 1 << 15;

/// The distance within which that search looks, in Å. Whatever touches is closer.
const TOUCHING: f64 = 3.0;

/// Each pair of parts has a data set, and there may be no more than this.
const MAX_SETS: usize = 1 << 22;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Parts {
    #[default]
    Masks,
    Residues,
    Molecules,
}

#[derive(Default)]
struct MinDist {
    name: String,
    out: Option<Out>,
    longest: bool,
    masks: Vec<Mask>,
    kind: Parts,
    /// Residues whose numbers differ by no more than this are not compared.
    offset: usize,
    imaged: bool,
    /// The atoms of each mask, residue or molecule.
    parts: Vec<Vec<u32>>,
    /// The parts to compare. One that is paired with itself stands for the pairs within it.
    pairs: Vec<([usize; 2], SetId)>,
    /// The set of each pair of residues or molecules, by their numbers. Whole masks count as 0.
    sets: HashMap<[usize; 2], SetId>,
}

pub fn mindist(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    new(false, args, store)
}

pub fn maxdist(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    new(true, args, store)
}

fn new(longest: bool, args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, name) = (Out::parse(args, "out")?, args.value("name")?);
    let kinds = [("byatom", Parts::Masks), ("byres", Parts::Residues), ("bymol", Parts::Molecules)];
    let (kind, imaged) = (args.choice(&kinds)?.unwrap_or_default(), !args.flag("noimage"));
    let offset = match super::residue_offset(args)? {
        offset if kind == Parts::Residues => offset.unwrap_or(1),
        Some(_) => return Err(Error::settings("resoffset needs byres")),
        None => 0,
    };
    let first = args.mask("mask1")?.ok_or_else(|| Error::settings("needs mask1 and a mask"))?;
    let masks = std::iter::once(first).chain(args.mask("mask2")?).collect();
    let name = store.name(name, "MINMAXDIST")?;
    out.iter().for_each(|out| store.files.announce(out));
    let mut action = MinDist { name, out, longest, masks, kind, offset, imaged, ..<_>::default() };
    if kind == Parts::Masks {
        action.set([0, 0], store)?;
    }
    Ok(Box::new(action))
}

impl MinDist {
    fn set(&mut self, numbers @ [a, b]: [usize; 2], store: &mut Store) -> Result<SetId> {
        if let Some(&id) = self.sets.get(&numbers) {
            return Ok(id);
        }
        let aspect = if self.kind == Parts::Masks { String::new() } else { format!("{a}_{b}") };
        let set = DataSet::per_frame(&self.name, Kind::Distance).aspect(&aspect);
        let id = store.add(set.format(Format::fixed(8, 3)), self.out.as_ref())?;
        self.sets.insert(numbers, id);
        Ok(id)
    }

    fn measure(&self, frame: &Frame) -> Result<Vec<f64>> {
        let space = super::space(frame, self.imaged)?;
        let extremes = Extremes::new(&space);
        let parts: Vec<_> = self.parts.iter().map(|atoms| points(frame, atoms)).collect();
        let extreme = |&([a, b], _): &([usize; 2], SetId)| {
            let (first, second) = (&parts[a], (a != b).then_some(&parts[b][..]));
            if !self.longest && first.len() * parts[b].len() > MANY_PAIRS {
                let gaps = gaps_below(first, second, &space, TOUCHING)?;
                if let Some(least) = gaps.iter().map(|gap| gap.1).reduce(f64::min) {
                    return Ok(least);
                }
            }
            let rows =
                first.iter().enumerate().map(|(k, &point)| (point, second.unwrap_or(&first[..k])));
            Ok(match self.longest {
                true => rows.fold(0.0, |most, (point, row)| extremes.longest(most, point, row)),
                false => rows.fold(f64::INFINITY, |least, (point, row)| {
                    extremes.shortest(least, point, row)
                }),
            })
        };
        self.pairs.iter().map(extreme).collect()
    }
}

impl Action for MinDist {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let topology = Topology::outline(frame);
        let owners: Vec<u32> = match self.kind {
            Parts::Masks => vec![0; frame.len()],
            Parts::Residues => {
                (0..frame.len() as u32).map(|a| topology.residue_of(a) as u32).collect()
            }
            Parts::Molecules => crate::select::molecules(frame)?,
        };
        // For each mask, the number and the place of each of its parts.
        let mut sides: Vec<Vec<(usize, usize)>> = vec![];
        self.parts.clear();
        for mask in &self.masks {
            let (mut atoms, mut side) = (store.atoms(mask, frame)?, vec![]);
            atoms.sort_by_key(|&atom| owners[atom as usize]);
            for part in atoms.chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
                side.push((owners[part[0] as usize] as usize + 1, self.parts.len()));
                self.parts.push(part.to_vec());
            }
            sides.push(side);
        }
        let (first, second) = (&sides[0], &sides[sides.len() - 1]);
        if first.len() * second.len() > MAX_SETS {
            let message = "the masks give more than the limit of 2^22 pairs, each a data set";
            return Err(Error::settings(message).into());
        }
        self.pairs.clear();
        for (&(a, part), &(b, other)) in
            first.iter().flat_map(|a| second.iter().map(move |b| (a, b)))
        {
            if self.kind == Parts::Masks && (part != other || self.parts[part].len() > 1) {
                self.pairs.push(([part, other], self.sets[&[0, 0]]));
            } else if a.abs_diff(b) > self.offset && (sides.len() == 2 || a < b) {
                let id = self.set([a, b], store)?;
                self.pairs.push(([part, other], id));
            }
        }
        if self.pairs.is_empty() {
            return Err(Halt::Skip("the masks leave no pair to measure".into()));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        for (number, row) in each(steps, |step| Ok((step.number, self.measure(&step.frame)?)))? {
            self.pairs
                .iter()
                .zip(row)
                .for_each(|(pair, value)| store.record(pair.1, number, value));
        }
        Ok(())
    }
}

//! `closest`: keeping only the solvent molecules that are nearest to a mask.

use super::prelude::*;
use super::strip::Stripper;
use crate::measure::nearest_groups;
use crate::select::indices;

struct Closest {
    count: usize,
    mask: Mask,
    solvent_mask: Option<Mask>,
    imaged: bool,
    first_atom: bool,
    by_center: bool,
    stripper: Stripper,
    /// Frame, molecule, distance and first atom of each molecule that is kept.
    sets: Vec<SetId>,
    rows: usize,
    scene: Scene,
}

/// What follows from the topology.
#[derive(Default)]
struct Scene {
    sources: Vec<bool>,
    group: Group,
    /// The number and the atoms of each solvent molecule.
    solvent: Vec<(usize, Vec<u32>)>,
    /// For each atom that distances are measured to, its place in `solvent`.
    probes: Vec<Option<u32>>,
    /// The atoms that stay, if the first solvent molecules are the nearest.
    kept: Vec<u32>,
    /// Where the atoms of those molecules are in `kept`.
    slots: Vec<usize>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, name) = (Out::parse(args, "closestout")?, args.value("name")?);
    let solvent_mask = args.mask("solventmask")?;
    let (imaged, by_center) = (!args.flag("noimage"), args.flag("center"));
    let (first_atom, stripper) =
        (args.flag("first") | args.flag("oxygen"), Stripper::parse(args, store)?);
    let count = args.needed_number("the number of molecules to keep")?;
    let mask = args.next_masks(1)?.remove(0);
    args.finish()?;
    let mut sets = vec![];
    if out.is_some() || name.is_some() {
        let set = DataSet::new(&store.name(name, "CLOSEST")?, Values::series(Axis::counting("")));
        for aspect in ["Frame", "Mol", "Dist", "FirstAtm"] {
            let set = match aspect {
                "Dist" => DataSet { kind: Kind::Distance, ..set.clone() },
                _ => set.clone().format(Format::whole(12)),
            };
            sets.push(store.add(set.aspect(aspect), out.as_ref())?);
        }
    }
    let (rows, scene) = Default::default();
    Ok(Box::new(Closest {
        count,
        mask,
        solvent_mask,
        imaged,
        first_atom,
        by_center,
        stripper,
        sets,
        rows,
        scene,
    }))
}

impl Closest {
    fn nearest(&self, frame: &Frame) -> Result<Vec<(u32, f64)>> {
        let (Scene { sources, probes, group, .. }, space) =
            (&self.scene, super::space(frame, self.imaged)?);
        if !self.by_center {
            return nearest_groups(&frame.positions, &space, sources, probes, self.count);
        }
        let positions = [&frame.positions[..], &[group.center(&frame.positions)]].concat();
        nearest_groups(&positions, &space, sources, probes, self.count)
    }
}

impl Action for Closest {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let topology = Topology::outline(frame);
        let is_solvent = match &self.solvent_mask {
            Some(mask) => store.flags(mask, frame)?,
            None => super::water(&topology),
        };
        let molecules = super::members(&crate::select::molecules(frame)?).into_iter().enumerate();
        let solvent: Vec<_> = molecules
            .filter(|(_, atoms)| atoms.iter().any(|&atom| is_solvent[atom as usize]))
            .collect();
        if solvent.len() < self.count {
            let (found, count) = (solvent.len(), self.count);
            return Err(Halt::Skip(format!(
                "it has {found} solvent molecules, fewer than {count}"
            )));
        }
        let elements = |atoms: &[u32]| -> Vec<u8> {
            atoms.iter().map(|&atom| topology.atomic_numbers[atom as usize]).collect()
        };
        if solvent.iter().any(|(_, atoms)| elements(atoms) != elements(&solvent[0].1)) {
            let message =
                "the solvent molecules are not all alike; choose one kind with solventmask";
            return Err(Error::settings(message).into());
        }
        let (mut probes, mut stays) = (vec![None; frame.len()], vec![true; frame.len()]);
        for (place, (_, atoms)) in solvent.iter().enumerate() {
            atoms.iter().for_each(|&atom| stays[atom as usize] = place < self.count);
            let measured = atoms.iter().filter(|&&atom| is_solvent[atom as usize]);
            for &atom in measured.take(if self.first_atom { 1 } else { atoms.len() }) {
                probes[atom as usize] = Some(place as u32);
            }
        }
        let (kept, mut sources) = (indices(&stays), store.flags(&self.mask, frame)?);
        let group = Group::new(indices(&sources), |_| 1.0);
        if self.by_center {
            // The centre is one more position, after the atoms.
            sources = (0..=frame.len()).map(|atom| atom == frame.len()).collect();
            probes.push(None);
        }
        let first = solvent[..self.count].iter().flat_map(|(_, atoms)| atoms);
        let slots = first.map(|atom| kept.partition_point(|other| other < atom)).collect();
        self.stripper.set_up(frame, &kept, store)?;
        self.scene = Scene { sources, group, solvent, probes, kept, slots };
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        let Scene { solvent, kept, slots, .. } = &self.scene;
        let found = each(steps, |step| {
            let (nearest, mut kept) = (self.nearest(&step.frame)?, kept.clone());
            let atoms = nearest.iter().flat_map(|&(place, _)| &solvent[place as usize].1);
            slots.iter().zip(atoms).for_each(|(&slot, &atom)| kept[slot] = atom);
            self.stripper.apply(step, &kept);
            Ok((step.number, nearest))
        })?;
        for (number, nearest) in found {
            for (place, distance) in nearest {
                let (molecule, atoms) = &solvent[place as usize];
                let row =
                    [(number + 1) as f64, (molecule + 1) as f64, distance, f64::from(atoms[0] + 1)];
                self.sets
                    .iter()
                    .zip(row)
                    .for_each(|(&id, value)| store.record(id, self.rows, value));
                self.rows += 1;
            }
        }
        Ok(())
    }
}

//! `average`: the mean structure, as a file or as a reference for later runs.

use std::path::Path;
use std::sync::Arc;

use super::prelude::*;
use crate::actions::args::Stride;
use crate::actions::outputs::{Trajout, Writing};

enum Goal {
    File(Box<Trajout>, Option<Box<Writing>>),
    /// A data set, and the place of the reference with the same name.
    Stored(SetId, Option<usize>),
}

struct Average {
    mask: Mask,
    stride: Stride,
    goal: Goal,
    atoms: Vec<u32>,
    /// The chosen atoms of the first frame, with the sums in place of their positions.
    sums: Option<Frame>,
    count: usize,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    args.refuse_unsupported()?;
    let (name, stride) = (args.value("crdset")?, Stride::parse(args)?);
    let goal = match name {
        Some(name) => {
            let name = store.name(Some(name), "")?;
            let set = store.add(DataSet::new(&name, Values::Frames(vec![])), None)?;
            let place = store.member.is_none().then_some(store.references.len());
            if let Some(place) = place {
                store.references.push(Path::new(&name), Some(name.clone()), Arc::default())?;
                store.promised_references.push(place);
            }
            Goal::Stored(set, place)
        }
        None => {
            let plan = Trajout::parse(args.next_path()?, None, args, store)?;
            plan.promise(store);
            Goal::File(Box::new(plan), None)
        }
    };
    let mask = args.next_mask_or_all()?;
    Ok(Box::new(Average { mask, stride, goal, atoms: vec![], sums: None, count: 0 }))
}

impl Action for Average {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        let sums = self.sums.get_or_insert_with(|| {
            let Frame { symbols, masses, atom_ids, attributes, topology, .. } =
                frame.take(&self.atoms);
            let positions = vec![[0.0; 3]; self.atoms.len()];
            Frame { positions, symbols, masses, atom_ids, attributes, topology, ..Frame::default() }
        });
        if sums.len() != self.atoms.len() {
            return Err(Halt::Skip(format!("the average so far has {} atoms", sums.len())));
        }
        if let Goal::File(plan, writing @ None) = &mut self.goal {
            *writing = Some(Box::new(plan.start(store.member, None)?));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        let Some(Frame { positions: sums, .. }) = &mut self.sums else { return Ok(()) };
        for Step { frame, .. } in steps.iter().filter(|step| self.stride.has(step.number)) {
            if sums.len() == frame.len() {
                let numbers =
                    sums.as_flattened_mut().iter_mut().zip(frame.positions.as_flattened());
                numbers.for_each(|(sum, value)| *sum += value);
            } else {
                let atoms = sums.iter_mut().zip(&self.atoms);
                atoms.for_each(|(sum, &atom)| *sum = add(*sum, frame.positions[atom as usize]));
            }
            self.count += 1;
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        let Some(mut mean) = self.sums.take().filter(|_| self.count > 0) else {
            store.warn(format!("there is no average of {}, since no frame reached it", self.mask));
            return Ok(());
        };
        mean.positions.as_flattened_mut().iter_mut().for_each(|sum| *sum /= self.count as f64);
        match &mut self.goal {
            Goal::File(_, writing) => writing.take().map_or(Ok(()), |mut writing| {
                writing.write_frame(0, &mean, false, store)?;
                writing.finish(store)
            }),
            &mut Goal::Stored(set, reference) => {
                let mean = Arc::new(mean);
                if let Some(place) = reference {
                    *store.references.get_mut(place) = Arc::clone(&mean);
                }
                store.fill(set, Values::Frames(vec![mean]));
                Ok(())
            }
        }
    }
}

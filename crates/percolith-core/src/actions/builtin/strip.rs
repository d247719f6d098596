//! `strip` and `unstrip`: taking atoms out for the later actions, and bringing them back.

use std::sync::Arc;

use super::prelude::*;
use crate::actions::topology_out::TopologyOut;
use crate::model::Column;
use crate::select::indices;

/// Makes frames of some atoms, which all share one topology.
#[derive(Default)]
pub(super) struct Stripper {
    /// The first frame of the topology, the atoms that were taken from it, and the result.
    source: Frame,
    atoms: Vec<u32>,
    model: Frame,
    no_box: bool,
    topology_out: TopologyOut,
}

impl Stripper {
    pub fn parse(args: &mut Args, store: &mut Store) -> Result<Self> {
        let topology_out = TopologyOut::parse(args, store)?;
        Ok(Self { no_box: args.flag("nobox"), topology_out, ..Self::default() })
    }

    /// Takes the topology from these `atoms` of `frame`.
    pub fn set_up(&mut self, frame: &Frame, atoms: &[u32], store: &mut Store) -> Result<()> {
        (self.source, self.atoms, self.model) = (frame.clone(), atoms.to_vec(), frame.take(atoms));
        self.model.cell = frame.cell.filter(|_| !self.no_box);
        self.topology_out.write(&self.model, store)
    }

    /// Passes on `atoms`, which are as many as at set-up and of the same kinds.
    pub fn apply(&self, step: &mut Step, atoms: &[u32]) {
        // Columns that the frames share are cut only once.
        let (attributes, same_atoms) =
            (std::mem::take(&mut step.frame.attributes), atoms == self.atoms);
        let cut = |(name, column): (&String, &Arc<Column>)| match self.source.attributes.get(name) {
            Some(first) if same_atoms && Arc::ptr_eq(first, column) => {
                (name.clone(), Arc::clone(&self.model.attributes[name]))
            }
            _ => (name.clone(), Arc::new(column.take(atoms))),
        };
        let frame = Frame {
            symbols: Arc::clone(&self.model.symbols),
            topology: self.model.topology.clone(),
            attributes: attributes.iter().map(cut).collect(),
            cell: step.frame.cell.filter(|_| !self.no_box),
            ..step.frame.take_columns(atoms)
        };
        step.frame.attributes = attributes;
        step.replace(frame);
    }
}

struct Strip {
    mask: Mask,
    stripper: Stripper,
    kept: Vec<u32>,
}

pub fn strip(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (stripper, mask) = (Stripper::parse(args, store)?, args.next_masks(1)?.remove(0));
    Ok(Box::new(Strip { mask, stripper, kept: vec![] }))
}

impl Action for Strip {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let kept: Vec<bool> = store.flags(&self.mask, frame)?.iter().map(|gone| !gone).collect();
        self.kept = indices(&kept);
        if self.kept.is_empty() {
            return Err(Halt::Skip(format!("the mask {} would leave no atoms", self.mask)));
        }
        Ok(self.stripper.set_up(frame, &self.kept, store)?)
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        crate::parallel::map(steps, |step| self.stripper.apply(step, &self.kept));
        Ok(())
    }
}

struct Unstrip;

pub fn unstrip(_: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    Ok(Box::new(Unstrip))
}

impl Action for Unstrip {
    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        steps.iter_mut().for_each(Step::restore);
        Ok(())
    }
}

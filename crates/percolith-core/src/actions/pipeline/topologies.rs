//! Commands that work on a topology, and what they share: `parmstrip`, `parmbox` and `parmwrite`.

use std::sync::Arc;

use super::Pipeline;
use crate::actions::args::Args;
use crate::actions::named::Choice;
use crate::actions::{Host, builtin, topology_out};
use crate::io::cpptraj::TopologyFormat;
use crate::model::{Frame, Topology};
use crate::select::{Mask, indices, molecules};
use crate::{Error, Result};

/// The place of the topology file that the arguments name, by default the first.
fn place(pipeline: &Pipeline, args: &mut Args) -> Result<usize> {
    match pipeline.named_parm(args)? {
        Some(place) => Ok(place),
        None => {
            let index = args.next_number("the index of the topology")?.unwrap_or(0);
            pipeline.store.parms.find("parm", &Choice::Index(index))
        }
    }
}

/// The name and the frame of the topology that the arguments choose; `None` in a rehearsal.
pub(super) fn chosen(pipeline: &Pipeline, args: &mut Args) -> Result<Option<(String, Arc<Frame>)>> {
    if let Some(name) = args.value("crdset")? {
        let stored = pipeline.stored(&name)?;
        return Ok(stored.map(|stored| (name, Arc::clone(&stored.frames[0]))));
    }
    let place = place(pipeline, args)?;
    let parm = pipeline.store.parms.iter().nth(place).filter(|_| !pipeline.rehearsing);
    Ok(parm.map(|(name, parm)| (name.into(), Arc::clone(&parm.frame))))
}

/// Some atoms of a topology.
pub(super) struct Selection {
    pub frame: Arc<Frame>,
    pub topology: Arc<Topology>,
    pub atoms: Vec<u32>,
    /// The molecule of each atom of the topology, and the atoms of each molecule.
    pub molecule_of: Vec<u32>,
    pub members: Vec<Vec<u32>>,
}

/// The atoms of `mask`, by default all, in the topology that the arguments choose.
pub(super) fn select(
    pipeline: &Pipeline,
    args: &mut Args,
    mask: Option<Mask>,
) -> Result<Option<Selection>> {
    let Some((_, frame)) = chosen(pipeline, args)? else { return Ok(None) };
    let mask = mask.map_or_else(|| Mask::parse("*"), Ok)?;
    let molecule_of = molecules(&frame)?;
    Ok(Some(Selection {
        atoms: indices(&pipeline.store.any_flags(&mask, &frame)?),
        topology: Topology::outline(&frame),
        members: builtin::members(&molecule_of),
        molecule_of,
        frame,
    }))
}

impl Selection {
    /// The places of the residues that have one of the atoms.
    pub fn residues(&self) -> Vec<usize> {
        let mut places: Vec<_> = self.atoms.iter().map(|&a| self.topology.residue_of(a)).collect();
        places.dedup();
        places
    }

    /// The places of the molecules that have one of the atoms.
    pub fn molecules(&self) -> Vec<usize> {
        let of_atom = |&atom: &u32| self.molecule_of[atom as usize] as usize;
        let mut places: Vec<_> = self.atoms.iter().map(of_atom).collect();
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The first and the last residue of a molecule.
    pub fn residues_of(&self, molecule: usize) -> [usize; 2] {
        let atoms = &self.members[molecule];
        [atoms[0], atoms[atoms.len() - 1]].map(|atom| self.topology.residue_of(atom))
    }

    pub fn charge(&self, atom: u32) -> f64 {
        self.topology.charges.as_ref().map_or(0.0, |charges| charges[atom as usize])
    }

    /// The widths of the columns of numbers, of residue names and of chains.
    pub fn widths(&self) -> [usize; 3] {
        let residues = || self.topology.residues.iter();
        [
            self.topology.len().to_string().len().max(5),
            residues().map(|residue| residue.name.len()).fold(4, usize::max),
            residues().map(|residue| residue.chain.len()).fold(1, usize::max),
        ]
    }
}

/// Shows the table that `describe` makes of a mask's atoms, or writes it to the file after `out`.
pub(super) fn report(
    pipeline: &mut Pipeline,
    args: &mut Args,
    host: &mut dyn Host,
    describe: impl FnOnce(&Selection) -> Result<String>,
) -> Result<()> {
    let (out, mask) = (args.path("out")?, args.next_mask()?);
    let selection = select(pipeline, args, mask)?;
    args.finish()?;
    match (out, selection.as_ref().map(describe).transpose()?) {
        (None, Some(text)) => host.show(&text),
        (None, None) => Ok(()),
        (Some(path), text) => {
            pipeline.store.files.append_report(&path, &text.unwrap_or_default());
            pipeline.unwritten = true;
            Ok(())
        }
    }
}

pub fn parmstrip(pipeline: &mut Pipeline, args: &mut Args, _: &mut dyn Host) -> Result<()> {
    let mask = args.next_masks(1)?.remove(0);
    if args.value("crdset")?.is_some() {
        return Err(Error::settings("use crdaction SET strip MASK for frames in memory"));
    }
    let place = place(pipeline, args)?;
    args.finish()?;
    if pipeline.inputs.iter().any(|input| input.parm == Some(place)) {
        return Err(Error::settings("a trajin uses this topology already; strip works on frames"));
    }
    if pipeline.rehearsing {
        return Ok(());
    }
    let frame = Arc::clone(&pipeline.store.parms.get(place).frame);
    let stays: Vec<bool> =
        pipeline.store.any_flags(&mask, &frame)?.iter().map(|gone| !gone).collect();
    if !stays.contains(&true) {
        return Err(Error::settings(format!("the mask {mask} would leave no atoms")));
    }
    if !stays.contains(&false) {
        pipeline.store.warn(format!("parmstrip: the mask {mask} selects no atoms"));
    }
    pipeline.store.parms.get_mut(place).frame = Arc::new(frame.take(&indices(&stays)));
    Ok(())
}

pub fn parmbox(pipeline: &mut Pipeline, args: &mut Args, _: &mut dyn Host) -> Result<()> {
    let (cell, place) = (builtin::cell::parse(args)?, place(pipeline, args)?);
    args.finish()?;
    if !pipeline.rehearsing {
        let frame = Arc::make_mut(&mut pipeline.store.parms.get_mut(place).frame);
        (frame.cell, frame.declared_pbc) = (cell.of(frame)?, None);
    }
    Ok(())
}

pub fn parmwrite(pipeline: &mut Pipeline, args: &mut Args, _: &mut dyn Host) -> Result<()> {
    use TopologyFormat::{Amber, Mol2, Psf};
    args.refuse_unsupported()?;
    let path = args.path("out")?.ok_or_else(|| Error::settings("needs out and a file name"))?;
    let format = args.choice(&[("amber", Amber), ("psf", Psf), ("mol2", Mol2)])?;
    let frame = chosen(pipeline, args)?;
    args.finish()?;
    crate::actions::clashes::spare_inputs(&path, &pipeline.store, &pipeline.inputs)?;
    frame.map_or(Ok(()), |(_, frame)| {
        topology_out::write(&path, format, &frame, &mut pipeline.store)
    })
}

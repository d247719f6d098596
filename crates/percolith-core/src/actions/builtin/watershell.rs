//! `watershell`: how many solvent residues lie within two distances of a solute.

use super::prelude::*;
use crate::measure::gaps_below;
use crate::select::indices;

struct WaterShell {
    solute_mask: Mask,
    solvent_mask: Option<Mask>,
    radii: [f64; 2],
    imaged: bool,
    solute: Vec<u32>,
    solvent: Vec<u32>,
    /// The residue of each atom of `solvent`.
    residues: Vec<usize>,
    sets: [SetId; 2],
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, imaged) = (Out::parse(args, "out")?, !args.flag("noimage"));
    let radii @ [lower, upper] =
        [args.positive("lower")?.unwrap_or(3.4), args.positive("upper")?.unwrap_or(5.0)];
    if lower > upper {
        return Err(Error::settings(format!("lower ({lower}) must not be above upper ({upper})")));
    }
    let (solute_mask, solvent_mask) = (args.next_masks(1)?.remove(0), args.next_mask()?);
    let counts = counts(&store.name(args.name()?, "WS")?);
    let mut add = |aspect| store.add(counts.clone().aspect(aspect), out.as_ref());
    let (sets, (solute, solvent, residues)) = ([add("lower")?, add("upper")?], Default::default());
    Ok(Box::new(WaterShell {
        solute_mask,
        solvent_mask,
        radii,
        imaged,
        solute,
        solvent,
        residues,
        sets,
    }))
}

impl Action for WaterShell {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let topology = Topology::outline(frame);
        self.solute = store.atoms(&self.solute_mask, frame)?;
        self.solvent = match &self.solvent_mask {
            Some(mask) => store.atoms(mask, frame)?,
            None => indices(&super::water(&topology)),
        };
        if self.solvent.is_empty() {
            return Err(Halt::Skip("it has no water; name the solvent in a second mask".into()));
        }
        self.residues = self.solvent.iter().map(|&atom| topology.residue_of(atom)).collect();
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        store.measure(&self.sets, steps, |frame| {
            let [solvent, solute] = [&self.solvent, &self.solute].map(|atoms| points(frame, atoms));
            let space = super::space(frame, self.imaged)?;
            let gaps = gaps_below(&solvent, Some(&solute), &space, self.radii[1])?;
            let residue = |&([atom, _], _): &([u32; 2], f64)| self.residues[atom as usize];
            Ok(self.radii.map(|radius| {
                let residues = gaps.chunk_by(|a, b| residue(a) == residue(b));
                residues.filter(|gaps| gaps.iter().any(|gap| gap.1 < radius)).count() as f64
            }))
        })
    }
}

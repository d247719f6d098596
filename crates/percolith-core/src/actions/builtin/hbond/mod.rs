//! `hbond`: the hydrogen bonds within the solute, and between it and the solvent.

mod bridges;
mod solvent;
mod tally;

use std::path::PathBuf;
use std::sync::Arc;

use self::solvent::{Solvent, SolventBond};
use self::tally::{Record, Tally};
use super::prelude::*;
use crate::measure::{HydrogenBond, HydrogenBonds};

/// What the bonds within the solute and those with the solvent both need.
#[derive(Default)]
struct Scene {
    name: String,
    series: bool,
    atom_numbers: bool,
    /// The donors and acceptors of the solute.
    criteria: HydrogenBonds,
    topology: Arc<Topology>,
    /// The molecule of each atom, if only bonds between molecules count.
    molecules: Option<Vec<u32>>,
}

impl Scene {
    /// What the tables call an atom.
    fn label(&self, atom: u32) -> String {
        let label = self.topology.label(atom);
        if self.atom_numbers { format!("{label}_{}", atom + 1) } else { label }
    }

    fn label_width(&self) -> usize {
        let digits = |count: usize| count.to_string().len();
        let number = if self.atom_numbers { 1 + digits(self.topology.len()) } else { 0 };
        10 + digits(self.topology.residues.len()) + number
    }
}

#[derive(Default)]
struct Hbond {
    scene: Scene,
    region: Option<Mask>,
    donors: Option<Mask>,
    acceptors: Option<Mask>,
    imaged: bool,
    between_molecules: bool,
    series_out: Option<Out>,
    averages_out: Option<PathBuf>,
    count: SetId,
    /// By hydrogen and acceptor.
    tally: Tally,
    solvent: Option<Solvent>,
    /// The number of each frame that was searched.
    seen: Vec<usize>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, series_out) = (Out::parse(args, "out")?, Out::parse(args, "uuseries")?);
    let distance = args.positive("dist")?.or(args.positive("distance")?).unwrap_or(3.0);
    let angle = args.number("angle")?.unwrap_or(135.0);
    if angle > 180.0 {
        return Err(Error::settings(format!("angle must be at most 180 degrees, not {angle}")));
    }
    let averages_out = args.path("avgout")?;
    let solvent = Solvent::parse(args, averages_out.as_deref())?;
    let series_files =
        series_out.is_some() || solvent.iter().any(|solvent| solvent.series_out.is_some());
    let mut action = Hbond {
        donors: args.mask("donormask")?,
        acceptors: args.mask("acceptormask")?,
        imaged: args.flag("image"),
        between_molecules: args.flag("nointramol"),
        region: args.next_mask()?,
        scene: Scene {
            series: args.flag("series") || series_files,
            atom_numbers: args.flag("printatomnum"),
            name: store.name(args.name()?, "HB")?,
            criteria: HydrogenBonds { distance, angle, ..HydrogenBonds::default() },
            ..Scene::default()
        },
        series_out,
        averages_out,
        solvent,
        ..Hbond::default()
    };
    action.series_out.iter().for_each(|out| store.files.announce(out));
    action.averages_out.iter().for_each(|path| store.files.announce(&Out::new(path.clone())));
    action.count = store.add(counts(&action.scene.name).aspect("UU"), out.as_ref())?;
    if let Some(solvent) = &mut action.solvent {
        solvent.add_sets(&action.scene.name, out.as_ref(), store)?;
    }
    Ok(Box::new(action))
}

/// For each atom, the hydrogens that it can give if it is one of the `donors`.
fn hydrogens(topology: &Topology, donors: &[bool]) -> Vec<Vec<u32>> {
    let is_hydrogen = |atom: u32| topology.atomic_numbers[atom as usize] == 1;
    let mut hydrogens = vec![vec![]; donors.len()];
    for [donor, other] in topology.bonds.iter().flatten().flat_map(|&[a, b]| [[a, b], [b, a]]) {
        if donors[donor as usize] && !is_hydrogen(donor) && is_hydrogen(other) {
            hydrogens[donor as usize].push(other);
        }
    }
    hydrogens
}

impl Hbond {
    fn find(&self, frame: &Frame) -> Result<(Vec<HydrogenBond>, Vec<SolventBond>)> {
        let (criteria, space) = (&self.scene.criteria, super::space(frame, self.imaged)?);
        let mut bonds = criteria.find(&frame.positions, &space)?;
        if let Some(molecules) = &self.scene.molecules {
            bonds
                .retain(|bond| molecules[bond.donor as usize] != molecules[bond.acceptor as usize]);
        }
        // This order gives the series the columns that they have in cpptraj.
        bonds.sort_by_key(|&HydrogenBond { donor, acceptor, .. }| {
            let accepts = criteria.accepts(donor);
            match accepts && criteria.donates(acceptor) {
                true => (false, donor.min(acceptor), false, donor.max(acceptor), donor > acceptor),
                false => (!accepts, donor, !criteria.donates(acceptor), acceptor, false),
            }
        });
        let with_solvent =
            self.solvent.as_ref().map(|solvent| solvent.find(&self.scene, frame, &space));
        Ok((bonds, with_solvent.transpose()?.unwrap_or_default()))
    }

    fn count(&mut self, bond: &HydrogenBond, number: usize, store: &mut Store) -> Result<()> {
        let (scene, &HydrogenBond { acceptor, hydrogen, donor, .. }) = (&self.scene, bond);
        self.tally.count([hydrogen, acceptor], bond, number, store, |place, store| {
            let series = scene.series.then(|| {
                let [first, second] = [acceptor, donor].map(|atom| scene.topology.label(atom));
                let legend =
                    format!("{first}-{second}-{}", scene.topology.names.get(hydrogen as usize));
                let set = counts(&scene.name).aspect("solutehb").index(place).legend(legend);
                store.add(set, self.series_out.as_ref())
            });
            let series = series.transpose()?;
            store.ranks.extend(series.map(|id| (id, [hydrogen, acceptor])));
            Ok(Record::new([acceptor, hydrogen, donor].map(|atom| scene.label(atom)), series))
        })
    }
}

impl Action for Hbond {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let (topology, criteria) = (Topology::of(frame)?, &mut self.scene.criteria);
        let flags =
            |mask: &Option<Mask>| mask.as_ref().map(|mask| store.flags(mask, frame)).transpose();
        let (region, water) = (flags(&self.region)?, super::water(&topology));
        let polar = |(atom, number): (usize, &u8)| {
            matches!(number, 7..=9)
                && !water[atom]
                && region.as_ref().is_none_or(|inside| inside[atom])
        };
        let polar: Vec<bool> = topology.atomic_numbers.iter().enumerate().map(polar).collect();
        let donors = flags(&self.donors)?.unwrap_or_else(|| polar.clone());
        criteria.acceptors = flags(&self.acceptors)?.unwrap_or(polar);
        criteria.hydrogens = hydrogens(&topology, &donors);

        let lacks =
            [!criteria.acceptors.contains(&true), criteria.hydrogens.iter().all(Vec::is_empty)];
        if lacks == [true; 2] || (lacks.contains(&true) && self.solvent.is_none()) {
            let reason =
                "it has no donor or no acceptor (water counts only in donormask and acceptormask)";
            return Err(Halt::Skip(reason.into()));
        }
        let molecules = self.between_molecules.then(|| crate::select::molecules(frame));
        (self.scene.molecules, self.scene.topology) = (molecules.transpose()?, topology);
        Ok(self
            .solvent
            .iter_mut()
            .try_for_each(|solvent| solvent.set_up(&self.scene, frame, store))?)
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        let found = each(steps, |step| Ok((step.number, self.find(&step.frame)?)))?;
        for (number, (bonds, with_solvent)) in found {
            self.seen.push(number);
            store.record(self.count, number, bonds.len() as f64);
            if self.scene.series || self.averages_out.is_some() {
                bonds.iter().try_for_each(|bond| self.count(bond, number, store))?;
            }
            if let Some(solvent) = &mut self.solvent {
                solvent.count(&self.scene, &with_solvent, number, store)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        self.tally.fill_gaps(&self.seen, store);
        if let Some(path) = &self.averages_out {
            let table = self.tally.table("Frames", self.scene.label_width(), self.seen.len());
            store.files.append_report(path, &table);
        }
        self.solvent.iter_mut().for_each(|solvent| solvent.finish(&self.scene, &self.seen, store));
        Ok(())
    }
}

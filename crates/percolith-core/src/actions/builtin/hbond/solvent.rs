//! The hydrogen bonds between solute and solvent.

use std::path::{Path, PathBuf};

use super::bridges::Bridges;
use super::tally::{Record, Tally};
use super::{Scene, hydrogens};
use crate::actions::builtin::prelude::*;
use crate::measure::{HydrogenBond, HydrogenBonds, gaps_below};
use crate::model::Periodicity;
use crate::select::indices;

/// A bond, and whether the solvent accepts it.
pub(super) type SolventBond = (HydrogenBond, bool);

#[derive(Default)]
pub(super) struct Solvent {
    /// Those of the donors and of the acceptors.
    masks: [Option<Mask>; 2],
    path: Option<PathBuf>,
    pub series_out: Option<Out>,
    bridges: Bridges,
    count: SetId,
    criteria: HydrogenBonds,
    /// The atoms of the solvent and of the solute that give or accept.
    sites: [Vec<u32>; 2],
    /// By the solute's atom; all of the solvent counts as one partner.
    tally: Tally,
}

impl Solvent {
    /// Takes the keywords about the solvent. Its tables go where `averages` do, unless told.
    pub fn parse(args: &mut Args, averages: Option<&Path>) -> Result<Option<Self>> {
        let masks = [args.mask("solventdonor")?, args.mask("solventacceptor")?];
        let (path, series_out) = (args.path("solvout")?, Out::parse(args, "uvseries")?);
        let mut bridges = Bridges::parse(args)?;
        if masks.iter().all(Option::is_none) {
            let message =
                "the keywords about solvent and bridges need solventdonor or solventacceptor";
            let wanted = path.is_some() || series_out.is_some() || bridges.are_wanted();
            return if wanted { Err(Error::settings(message)) } else { Ok(None) };
        }
        let path = path.or(averages.map(Path::to_owned));
        bridges.path = bridges.path.or(path.clone());
        Ok(Some(Self { masks, path, series_out, bridges, ..Self::default() }))
    }

    pub fn add_sets(&mut self, name: &str, out: Option<&Out>, store: &mut Store) -> Result<()> {
        let tables = [&self.path, &self.bridges.path].into_iter().flatten().cloned().map(Out::new);
        tables.chain(self.series_out.clone()).for_each(|out| store.files.announce(&out));
        self.count = store.add(counts(name).aspect("UV"), out)?;
        self.bridges.add_sets(name, out, store)
    }

    pub fn set_up(&mut self, scene: &Scene, frame: &Frame, store: &mut Store) -> Result<()> {
        let (topology, solute) = (&scene.topology, &scene.criteria);
        let mut alone = vec![true; frame.len()];
        topology.bonds.iter().flatten().flatten().for_each(|&atom| alone[atom as usize] = false);
        let flags = |mask: &Option<Mask>| {
            let Some(mask) = mask else { return Ok(vec![false; frame.len()]) };
            let flags = store.any_flags(mask, frame)?;
            if !flags.contains(&true) {
                store.warn(format!("hbond: the solvent mask {mask} selects no atoms"));
            }
            Ok::<_, Error>(flags)
        };
        let [donors, acceptors] = self.masks.each_ref().map(flags);
        let (mut donors, mut acceptors) = (donors?, acceptors?);
        for (atom, donates) in donors.iter_mut().enumerate() {
            *donates &= alone[atom] || matches!(topology.atomic_numbers[atom], 7..=9);
        }
        let mut hydrogens = hydrogens(topology, &donors);
        // As in cpptraj, a donor of the solvent accepts as well, unless it is an ion.
        acceptors
            .iter_mut()
            .zip(&hydrogens)
            .for_each(|(accepts, given)| *accepts |= !given.is_empty());
        for ion in indices(&donors).into_iter().filter(|&atom| alone[atom as usize]) {
            hydrogens[ion as usize].push(ion);
        }
        self.criteria = HydrogenBonds { acceptors, hydrogens, ..*solute };
        self.sites = [&self.criteria, solute].map(HydrogenBonds::sites);
        Ok(())
    }

    /// The bonds of a frame, in the order that gives the series the columns they have in cpptraj.
    pub fn find(
        &self,
        scene: &Scene,
        frame: &Frame,
        space: &Periodicity,
    ) -> Result<Vec<SolventBond>> {
        let (solvent, solute) = (&self.criteria, &scene.criteria);
        let [first, second] = self.sites.each_ref().map(|atoms| points(frame, atoms));
        let gaps = gaps_below(&first, Some(&second), space, solute.distance)?;
        let atoms =
            |([a, b], _): ([u32; 2], f64)| [self.sites[0][a as usize], self.sites[1][b as usize]];
        let mut pairs: Vec<[u32; 2]> = gaps.into_iter().map(atoms).collect();
        pairs.sort_by_key(|&[site, other]| (site, !solute.donates(other), !solute.accepts(other)));
        let mut bonds = vec![];
        for [site, other] in pairs {
            let given = solvent.between(site, other, &frame.positions, space);
            bonds.extend(given.take_while(|_| solute.accepts(other)).map(|bond| (bond, false)));
            let taken = solute.between(other, site, &frame.positions, space);
            bonds.extend(taken.take_while(|_| solvent.accepts(site)).map(|bond| (bond, true)));
        }
        Ok(bonds)
    }

    pub fn count(
        &mut self,
        scene: &Scene,
        bonds: &[SolventBond],
        number: usize,
        store: &mut Store,
    ) -> Result<()> {
        store.record(self.count, number, bonds.len() as f64);
        let ends = |&(bond, accepted): &SolventBond| match accepted {
            true => [bond.acceptor, bond.hydrogen],
            false => [bond.donor, bond.acceptor],
        };
        for found @ (bond, accepted) in bonds {
            let [_, atom] = ends(found);
            self.tally.count([atom; 2], bond, number, store, |_, store| {
                let labels = match accepted {
                    true => ["SolventAcc".into(), scene.label(atom), scene.label(bond.donor)],
                    false => [scene.label(atom), "SolventH".into(), "SolventDnr".into()],
                };
                let series = scene.series.then(|| {
                    let set = counts(&scene.name).aspect("solventhb").index(atom as usize);
                    let legend = format!("{}-V", scene.topology.label(atom));
                    store.add(set.legend(legend), self.series_out.as_ref())
                });
                Ok(Record::new(labels, series.transpose()?))
            })?;
        }
        let system = (&*scene.topology, scene.molecules.as_deref());
        self.bridges.count(bonds.iter().map(ends), system, number, store)
    }

    pub fn finish(&mut self, scene: &Scene, seen: &[usize], store: &mut Store) {
        self.tally.fill_gaps(seen, store);
        if let Some(path) = &self.path {
            let table = self.tally.table("Count", scene.label_width(), seen.len());
            store.files.append_report(path, &format!("#Solute-Solvent Hbonds:\n{table}"));
        }
        self.bridges.finish(seen, store);
    }
}

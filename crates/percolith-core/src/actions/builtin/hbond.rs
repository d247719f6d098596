//! `hbond`: the hydrogen bonds within the solute.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;

use super::prelude::*;
use crate::measure::{HydrogenBond, HydrogenBonds};

/// One pair of a hydrogen and an acceptor, over all frames.
struct Record {
    /// Acceptor, hydrogen and donor.
    labels: [String; 3],
    frames: usize,
    distances: f64,
    angles: f64,
    series: Option<SetId>,
}

#[derive(Default)]
struct Hbond {
    name: String,
    region: Option<Mask>,
    donors: Option<Mask>,
    acceptors: Option<Mask>,
    imaged: bool,
    between_molecules: bool,
    series: bool,
    series_out: Option<Out>,
    averages_out: Option<PathBuf>,
    count: SetId,
    criteria: HydrogenBonds,
    topology: Arc<Topology>,
    molecules: Vec<u32>,
    records: IndexMap<[u32; 2], Record>,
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
    let mut action = Hbond {
        averages_out: args.path("avgout")?,
        donors: args.mask("donormask")?,
        acceptors: args.mask("acceptormask")?,
        imaged: args.flag("image"),
        between_molecules: args.flag("nointramol"),
        series: args.flag("series") || series_out.is_some(),
        series_out,
        region: args.next_mask()?,
        name: store.name(args.name()?, "HB")?,
        criteria: HydrogenBonds { distance, angle, ..HydrogenBonds::default() },
        ..Hbond::default()
    };
    action.series_out.iter().for_each(|out| store.files.announce(out));
    action.averages_out.iter().for_each(|path| store.files.announce(&Out::new(path.clone())));
    action.count = store.add(action.counts("UU"), out.as_ref())?;
    Ok(Box::new(action))
}

impl Hbond {
    fn counts(&self, aspect: &str) -> DataSet {
        DataSet::per_frame(&self.name, Kind::Plain).aspect(aspect).format(Format::whole(12))
    }

    fn find(&self, frame: &Frame) -> Result<Vec<HydrogenBond>> {
        let mut bonds = self.criteria.find(&frame.positions, &super::space(frame, self.imaged)?)?;
        if self.between_molecules {
            let molecule = |atom: u32| self.molecules[atom as usize];
            bonds.retain(|bond| molecule(bond.donor) != molecule(bond.acceptor));
        }
        // This order gives the series the columns that they have in cpptraj.
        bonds.sort_by_key(|&HydrogenBond { donor, acceptor, .. }| {
            let accepts = self.criteria.acceptors[donor as usize];
            match accepts && self.criteria.donates(acceptor) {
                true => (false, donor.min(acceptor), false, donor.max(acceptor), donor > acceptor),
                false => (!accepts, donor, !self.criteria.donates(acceptor), acceptor, false),
            }
        });
        Ok(bonds)
    }

    fn open_record(&self, bond: &HydrogenBond, store: &mut Store) -> Result<Record> {
        let labels =
            [bond.acceptor, bond.hydrogen, bond.donor].map(|atom| self.topology.label(atom));
        let series = self.series.then(|| {
            let hydrogen = self.topology.names.get(bond.hydrogen as usize);
            let legend = format!("{}-{}-{hydrogen}", labels[0], labels[2]);
            let set = self.counts("solutehb").index(self.records.len()).legend(legend);
            store.add(set, self.series_out.as_ref())
        });
        Ok(Record { series: series.transpose()?, labels, frames: 0, distances: 0.0, angles: 0.0 })
    }

    /// The table of `avgout`: the most frequent bonds first, and among those the shortest.
    fn averages(&self) -> String {
        let mut records: Vec<&Record> = self.records.values().collect();
        records.sort_by(|a, b| b.frames.cmp(&a.frames).then(a.distances.total_cmp(&b.distances)));
        let width = 10 + self.topology.residues.len().to_string().len();
        let names = |[a, h, d]: [&str; 3]| format!("{a:<width$} {h:>width$} {d:>width$}");
        let mut text = names(["#Acceptor", "DonorH", "Donor"]);
        text.push_str("   Frames         Frac      AvgDist       AvgAng\n");
        for Record { labels, frames, distances, angles, .. } in records {
            let (names, count) = (names(labels.each_ref().map(String::as_str)), *frames as f64);
            let (share, distance, angle) =
                (count / self.seen.len() as f64, distances / count, angles / count);
            text += &format!("{names} {frames:8} {share:12.4} {distance:12.4} {angle:12.4}\n");
        }
        text
    }
}

impl Action for Hbond {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let topology = Topology::of(frame)?;
        let flags =
            |mask: &Option<Mask>| mask.as_ref().map(|own| store.flags(own, frame)).transpose();
        let (region, water) = (flags(&self.region)?, super::water(&topology));
        let polar = |(atom, number): (usize, &u8)| {
            matches!(number, 7..=9) && !water[atom] && region.as_ref().is_none_or(|own| own[atom])
        };
        let polar: Vec<bool> = topology.atomic_numbers.iter().enumerate().map(polar).collect();
        let donors = flags(&self.donors)?.unwrap_or_else(|| polar.clone());
        self.criteria.acceptors = flags(&self.acceptors)?.unwrap_or(polar);

        let is_hydrogen = |atom: u32| topology.atomic_numbers[atom as usize] == 1;
        self.criteria.hydrogens = vec![vec![]; frame.len()];
        for [donor, other] in topology.bonds.iter().flatten().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            if donors[donor as usize] && !is_hydrogen(donor) && is_hydrogen(other) {
                self.criteria.hydrogens[donor as usize].push(other);
            }
        }
        if !self.criteria.acceptors.contains(&true)
            || self.criteria.hydrogens.iter().all(Vec::is_empty)
        {
            let reason =
                "it has no donor or no acceptor (water counts only in donormask and acceptormask)";
            return Err(Halt::Skip(reason.into()));
        }
        if self.between_molecules {
            self.molecules = crate::select::molecules(frame)?;
        }
        self.topology = topology;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        for (number, bonds) in each(steps, |step| Ok((step.number, self.find(&step.frame)?)))? {
            self.seen.push(number);
            store.record(self.count, number, bonds.len() as f64);
            for bond in bonds.iter().filter(|_| self.series || self.averages_out.is_some()) {
                let key = [bond.hydrogen, bond.acceptor];
                if !self.records.contains_key(&key) {
                    self.records.insert(key, self.open_record(bond, store)?);
                }
                let record = &mut self.records[&key];
                record.frames += 1;
                record.distances += bond.distance;
                record.angles += bond.angle;
                record.series.inspect(|&id| store.record(id, number, 1.0));
            }
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        for id in self.records.values().filter_map(|record| record.series) {
            for &number in &self.seen {
                if store.sets[id].values.numbers().get(number) != Some(&1.0) {
                    store.record(id, number, 0.0);
                }
            }
        }
        if let Some(path) = &self.averages_out {
            store.files.append_report(path, &self.averages());
        }
        Ok(())
    }
}

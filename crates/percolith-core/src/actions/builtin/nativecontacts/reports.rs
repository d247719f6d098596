//! The tables, maps and series of contacts. Of each pair of things here, the first is for the native
//! contacts and the second for the others.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::contacts::{Contact, Sides};
use crate::actions::builtin::prelude::*;

/// The most rows of a map.
const MAX_ROWS: usize = 1 << 14;

pub(super) struct Reports {
    by_contact: Option<PathBuf>,
    by_residue: Option<PathBuf>,
    with_others: bool,
    series: bool,
    series_outs: [Option<Out>; 2],
    /// If pairs of residues get series: whether those count contacts, or only say if there is one.
    summed: Option<bool>,
    residue_series_out: Option<Out>,
    mapped: bool,
    map_out: Option<Out>,
    maps: Vec<SetId>,
}

impl Reports {
    pub fn parse(args: &mut Args, skip_native: bool) -> Result<Self> {
        let series_outs = [Out::parse(args, "seriesout")?, Out::parse(args, "seriesnnout")?];
        let (map_out, residue_series_out) =
            (Out::parse(args, "mapout")?, Out::parse(args, "resseriesout")?);
        let summed = match args.value("resseries")?.as_deref() {
            Some("sum") => Some(true),
            Some("present") => Some(false),
            None if residue_series_out.is_none() => None,
            _ => return Err(Error::settings("needs resseries present or resseries sum")),
        };
        Ok(Self {
            by_contact: args.path("writecontacts")?,
            by_residue: args.path("resout")?,
            with_others: args.flag("savenonnative") || skip_native || series_outs[1].is_some(),
            series: args.flag("series")
                || summed.is_some()
                || series_outs.iter().any(Option::is_some),
            mapped: args.flag("map") || map_out.is_some(),
            series_outs,
            summed,
            residue_series_out,
            map_out,
            maps: vec![],
        })
    }

    pub fn add_sets(&mut self, name: &str, store: &mut Store) -> Result<()> {
        let tables = [&self.by_contact, &self.by_residue].map(|path| path.clone().map(Out::new));
        let outs = tables.iter().chain(&self.series_outs).chain([&self.residue_series_out]);
        outs.flatten().for_each(|out| store.files.announce(out));
        let kinds = [("nativemap", "native."), ("nonnatmap", "nonnative.")];
        for (aspect, prefix) in kinds.into_iter().filter(|_| self.mapped) {
            let out = self.map_out.as_ref().map(|out| out.prefixed(prefix));
            let set = DataSet::new(name, Values::matrix()).aspect(aspect);
            self.maps.push(store.add(set, out.as_ref())?);
        }
        Ok(())
    }

    /// Whether the contacts that are not native must be told apart.
    pub fn needs_others(&self) -> bool {
        self.with_others || self.mapped
    }

    /// The series of a new contact, if it gets one.
    pub fn series(
        &self,
        name: &str,
        kind: usize,
        place: usize,
        contact: &Contact,
        topology: &Topology,
        store: &mut Store,
    ) -> Result<Option<SetId>> {
        let add = || {
            let set = counts(name).aspect(["NC", "NN"][kind]).index(place + 1);
            store.add(set.legend(contact.label(topology)), self.series_outs[kind].as_ref())
        };
        (self.series && (kind == 0 || self.with_others)).then(add).transpose()
    }

    pub fn finish(
        &self,
        name: &str,
        sides: &Sides,
        contacts: &[Vec<Contact>; 2],
        topology: &Topology,
        seen: &[usize],
        store: &mut Store,
    ) -> Result<()> {
        contacts
            .iter()
            .flatten()
            .filter_map(|contact| contact.series)
            .for_each(|id| store.fill_gaps(id, seen));
        let masks: Vec<_> = sides.masks.iter().map(|mask| format!("mask '{mask}'")).collect();
        let masks = masks.join(" and ").replace('=', "*");
        let titles = [
            format!("# Contacts: {name}\n# Native contacts determined from {masks}\n"),
            format!("# Non-native Contacts: {name}\n"),
        ];
        for (kind, contacts) in contacts.iter().enumerate().take(1 + usize::from(self.with_others))
        {
            let mut pairs: BTreeMap<[usize; 2], Vec<&Contact>> = BTreeMap::new();
            for contact in contacts {
                let residues = contact.atoms.map(|atom| topology.residue_of(atom));
                pairs.entry(residues).or_default().push(contact);
            }
            if kind == 0 || !contacts.is_empty() {
                store.report(self.by_residue.as_deref(), &residue_table(kind, &pairs, seen.len()));
                let table = titles[kind].clone() + &contact_table(contacts, topology, seen.len());
                store.report(self.by_contact.as_deref(), &table);
            }
            for (&[a, b], members) in pairs.iter().filter(|_| self.summed.is_some()) {
                let [first, second] =
                    [a, b].map(|k| format!("{}:{}", topology.residues[k].name, k + 1));
                let set = counts(name).aspect(["NCRES", "NNRES"][kind]);
                let set = set.legend(format!("{}{first}_{second}", ["", "nn_"][kind]));
                let set = set.index(b * topology.residues.len() + a);
                let id = store.add(set, self.residue_series_out.as_ref())?;
                for &row in seen {
                    let series = members.iter().filter_map(|contact| contact.series);
                    let sum: f64 =
                        series.map(|series_id| store.sets[series_id].values.numbers()[row]).sum();
                    store.record(
                        id,
                        row,
                        if self.summed == Some(true) { sum } else { sum.min(1.0) },
                    );
                }
            }
        }
        for (&id, contacts) in self.maps.iter().zip(contacts) {
            store.fill(id, map(contacts, sides, topology, seen.len())?);
        }
        Ok(())
    }
}

/// The most frequent contacts first, and among those the shortest.
fn contact_table(contacts: &[Contact], topology: &Topology, frames: usize) -> String {
    let mut contacts: Vec<&Contact> = contacts.iter().collect();
    contacts.sort_by(|a, b| b.frames.cmp(&a.frames).then(a.length().0.total_cmp(&b.length().0)));
    let mut text =
        String::from("#                     Contact  Nframes    Frac.      Avg    Stdev\n");
    for (rank, contact) in (1..).zip(contacts) {
        let (label, count, (mean, deviation)) =
            (contact.label(topology), contact.frames, contact.length());
        let numbers = [count as f64 / frames as f64, mean, deviation];
        let numbers = numbers.map(|number| Format::general(8, 3).show(number)).join(" ");
        text += &format!("{rank:8} {label:>20} {count:8} {numbers}\n");
    }
    text
}

/// The pairs of residues with the most contacts in an average frame first.
fn residue_table(
    kind: usize,
    pairs: &BTreeMap<[usize; 2], Vec<&Contact>>,
    frames: usize,
) -> String {
    let total = |members: &[&Contact]| members.iter().map(|contact| contact.frames).sum::<usize>();
    let mut rows: Vec<_> =
        pairs.iter().map(|(pair, members)| (pair, total(members), members.len())).collect();
    rows.sort_by_key(|&(_, total, count)| std::cmp::Reverse((total, count)));
    let mut text =
        format!("#Res1       #Res2  TotalFrac {:>10}\n", ["Contacts", "nnContacts"][kind]);
    for ([a, b], total, count) in rows {
        let mean = Format::general(10, 6).show(total as f64 / frames as f64);
        text += &format!("{:<8} {:8} {mean} {count:10}\n", a + 1, b + 1);
    }
    text
}

/// The contacts of each pair of atoms or residues in an average frame.
fn map(contacts: &[Contact], sides: &Sides, topology: &Topology, frames: usize) -> Result<Values> {
    let by_residue = sides.offset.is_some();
    let row = |atom: u32| if by_residue { topology.residue_of(atom) } else { atom as usize };
    let rows = || sides.atoms.iter().flatten().map(|&atom| row(atom));
    let first = rows().min().unwrap_or(0);
    let width = rows().max().map_or(0, |last| last + 1 - first);
    if width > MAX_ROWS {
        let message =
            format!("a map of {width} rows is more than the limit of 2^14: try byresidue");
        return Err(Error::settings(message));
    }
    let mut values: Vec<f64> = crate::memory::zeroed(width * width);
    for contact in contacts {
        let [a, b] = contact.atoms.map(|atom| row(atom) - first);
        values[a * width + b] += contact.frames as f64 / frames as f64;
        values[b * width + a] = values[a * width + b];
    }
    let axis = Axis::numbered(if by_residue { "Residue" } else { "Atom" }, first + 1);
    Ok(Values::Matrix { x: axis.clone(), y: axis, width, values, headed: true })
}

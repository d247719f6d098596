//! Solvent residues that are bonded to several residues, or atoms, of the solute at once.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use indexmap::IndexMap;

use crate::actions::builtin::prelude::*;

/// One set of bridged residues or atoms over all frames.
struct Bridge {
    label: String,
    count: usize,
    series: Option<SetId>,
}

#[derive(Default)]
pub(super) struct Bridges {
    pub path: Option<PathBuf>,
    by_atom: bool,
    series: bool,
    series_out: Option<Out>,
    /// The number of bridges in each frame, and their description.
    sets: [SetId; 2],
    descriptions: Vec<String>,
    /// By the numbers of their ends, from 1.
    known: IndexMap<Vec<usize>, Bridge>,
}

impl Bridges {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let (series_out, path) = (Out::parse(args, "bseriesfile")?, args.path("bridgeout")?);
        let (by_atom, series) = (args.flag("bridgebyatom"), args.flag("bseries"));
        Ok(Self {
            path,
            by_atom,
            series: series || series_out.is_some(),
            series_out,
            ..<_>::default()
        })
    }

    /// Whether any keyword asks for them.
    pub fn are_wanted(&self) -> bool {
        self.path.is_some() || self.by_atom || self.series
    }

    pub fn add_sets(&mut self, name: &str, out: Option<&Out>, store: &mut Store) -> Result<()> {
        self.series_out.iter().for_each(|out| store.files.announce(out));
        let mut add = |aspect| store.add(counts(name).aspect(aspect), out);
        self.sets = [add("Bridge")?, add("ID")?];
        Ok(())
    }

    /// Finds the bridges among the bonds of one frame, each a solvent and a solute atom. With
    /// `molecules`, a bridge must join two of them.
    pub fn count(
        &mut self,
        bonds: impl Iterator<Item = [u32; 2]>,
        (topology, molecules): (&Topology, Option<&[u32]>),
        number: usize,
        store: &mut Store,
    ) -> Result<()> {
        let mut partners: BTreeMap<usize, BTreeSet<u32>> = BTreeMap::new();
        for [solvent, solute] in bonds {
            // The first atom of a residue stands for it.
            let first = topology.residues[topology.residue_of(solute)].atoms.start;
            let end = if self.by_atom { solute } else { first };
            partners.entry(topology.residue_of(solvent)).or_default().insert(end);
        }
        let owner = |&atom: &u32| molecules.map_or(atom, |molecules| molecules[atom as usize]);
        partners
            .retain(|_, ends| ends.iter().any(|end| Some(owner(end)) != ends.first().map(owner)));
        store.record(self.sets[0], number, partners.len() as f64);

        let mut description = String::from(if partners.is_empty() { "None" } else { "" });
        for (residue, ends) in partners {
            let place =
                |&end: &u32| if self.by_atom { end as usize } else { topology.residue_of(end) };
            let numbers: Vec<usize> = ends.iter().map(|end| place(end) + 1).collect();
            let listed: String = numbers.iter().map(|end| format!("{end}+")).collect();
            description += &format!("{}({listed}),", residue + 1);
            if !self.known.contains_key(&numbers) {
                self.known.insert(numbers.clone(), self.open(&numbers, topology, store)?);
            }
            let bridge = &mut self.known[&numbers];
            bridge.count += 1;
            bridge.series.inspect(|&id| store.count(id, number));
        }
        self.descriptions.resize(number, String::new());
        self.descriptions.push(description);
        Ok(())
    }

    fn open(&self, numbers: &[usize], topology: &Topology, store: &mut Store) -> Result<Bridge> {
        let end = |&number: &usize| match self.by_atom {
            true => format!(" {}_{number}", topology.names.get(number - 1)),
            false => format!(" {number}:{:4}", topology.residues[number - 1].name),
        };
        let series = self.series.then(|| {
            let listed: String = numbers.iter().map(|end| format!("_{end}")).collect();
            let set = counts(&store.sets[self.sets[0]].name).aspect(&format!("bridge{listed}"));
            let set = set.index(self.known.len()).legend(format!("B{listed}"));
            store.add(set, self.series_out.as_ref())
        });
        Ok(Bridge {
            label: numbers.iter().map(end).collect(),
            count: 0,
            series: series.transpose()?,
        })
    }

    /// Completes the sets, and writes the table: the most frequent bridges first.
    pub fn finish(&mut self, seen: &[usize], store: &mut Store) {
        let descriptions = std::mem::take(&mut self.descriptions);
        store.fill_words(self.sets[1], Axis::counting("Frame"), descriptions);
        self.known
            .values()
            .filter_map(|bridge| bridge.series)
            .for_each(|id| store.fill_gaps(id, seen));
        let Some(path) = &self.path else { return };
        self.known.sort_by(|a, first, b, second| second.count.cmp(&first.count).then(a.cmp(b)));
        let (title, kind) = if self.by_atom { ("Atoms", "Atm") } else { ("Residues", "Res") };
        let mut text = format!("#Bridging Solute {title}:\n");
        for Bridge { label, count, .. } in self.known.values() {
            text += &format!("Bridge {kind}{label}, {count} frames.\n");
        }
        store.files.append_report(path, &text);
    }
}

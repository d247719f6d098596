//! The keyword `perres` of `rms`: the deviation of each residue after the fit of the whole.

use std::collections::BTreeMap;

use super::prelude::*;
use crate::actions::args::Ranges;
use crate::actions::store::weighted;
use crate::measure::mean_and_deviation;
use crate::select::indices;

#[derive(Default)]
pub(super) struct PerResidue {
    name: String,
    out: Option<Out>,
    averages_out: Option<Out>,
    /// The residues of the frames, and those of the reference.
    ranges: [Option<Ranges>; 2],
    /// What follows `:12` in the mask of a residue.
    suffix: String,
    pub centered: bool,
    /// The set of each residue, by its number.
    sets: BTreeMap<usize, SetId>,
}

impl PerResidue {
    pub fn parse(args: &mut Args) -> Result<Option<Self>> {
        let (out, averages_out) = (Out::parse(args, "perresout")?, Out::parse(args, "perresavg")?);
        let mut range = |key| args.value(key)?.map(|text| Ranges::parse(key, &text)).transpose();
        let ranges = [range("range")?, range("refrange")?];
        let (suffix, centered) = (args.value("perresmask")?, args.flag("perrescenter"));
        let inverted = args.flag("perresinvert");
        if !args.flag("perres") {
            let given = out.is_some() || averages_out.is_some() || suffix.is_some();
            let given = given || centered || inverted || ranges.iter().any(Option::is_some);
            let message = "range, refrange and the keywords that start with perres need perres";
            return if given { Err(Error::settings(message)) } else { Ok(None) };
        }
        let suffix = suffix.map_or(String::new(), |text| match text.starts_with('&') {
            true => text,
            false => format!("&{text}"),
        });
        Mask::parse(&format!(":1{suffix}"))?;
        let out = if inverted { out.map(Out::inverted) } else { out };
        Ok(Some(Self { out, averages_out, ranges, suffix, centered, ..Self::default() }))
    }

    pub fn announce(&mut self, name: &str, store: &mut Store) {
        self.name = name.into();
        self.out.iter().chain(&self.averages_out).for_each(|out| store.files.announce(out));
    }

    /// The numbers of the residues that are compared, in the frames and in the reference.
    pub fn pairs(&self, frame: &Frame) -> Result<Vec<[usize; 2]>> {
        let topology = Topology::outline(frame);
        let (water, count) = (super::water(&topology), topology.residues.len());
        let dry = |&number: &usize| !water[topology.residues[number - 1].atoms.start as usize];
        let numbers: Vec<usize> = match &self.ranges[0] {
            Some(range) => range.up_to(count).collect(),
            None => (1..=count).filter(dry).collect(),
        };
        let others: Vec<usize> = match &self.ranges[1] {
            Some(range) => range.up_to(usize::MAX).take(numbers.len() + 1).collect(),
            None => numbers.clone(),
        };
        if others.len() != numbers.len() {
            return Err(Error::settings(format!("refrange must name {} residues", numbers.len())));
        }
        Ok(numbers.into_iter().zip(others).map(Into::into).collect())
    }

    /// The atoms of each of these residues, which may be none.
    pub fn groups(
        &self,
        residues: impl Iterator<Item = usize>,
        frame: &Frame,
        mass: bool,
        store: &Store,
    ) -> Result<Vec<Group>> {
        let topology = Topology::outline(frame);
        let chosen =
            indices(&store.any_flags(&Mask::parse(&format!(":*{}", self.suffix))?, frame)?);
        let group = |number: usize| {
            let atoms =
                topology.residues.get(number - 1).map_or(0..0, |residue| residue.atoms.clone());
            let [start, end] =
                [atoms.start, atoms.end].map(|at| chosen.partition_point(|&a| a < at));
            weighted(chosen[start..end].to_vec(), &topology, mass)
        };
        Ok(residues.map(group).collect())
    }

    /// The set of the residue with this number.
    pub fn set(&mut self, number: usize, topology: &Topology, store: &mut Store) -> Result<SetId> {
        if !self.sets.contains_key(&number) {
            let set = DataSet::per_frame(&self.name, Kind::Distance).aspect("res").index(number);
            let legend = format!("{}:{number}", topology.residues[number - 1].name);
            self.sets.insert(number, store.add(set.legend(legend), self.out.as_ref())?);
        }
        Ok(self.sets[&number])
    }

    /// Makes the sets of `perresavg`.
    pub fn finish(&mut self, store: &mut Store) -> Result<()> {
        let Some(out) = &self.averages_out else { return Ok(()) };
        let average = |&id: &SetId| {
            let values = store.sets[id].values.numbers().iter().copied();
            mean_and_deviation(&values.filter(|value| !value.is_nan()).collect::<Vec<_>>(), false)
        };
        let (means, deviations) = self.sets.values().map(average).unzip();
        let axis = Axis::listed("Residue", self.sets.keys().map(|&number| number as f64).collect());
        for (aspect, values) in [("Avg", means), ("Stdev", deviations)] {
            let set = DataSet::new(&self.name, Values::Series { axis: axis.clone(), values });
            store.add(DataSet { kind: Kind::Distance, ..set.aspect(aspect) }, Some(out))?;
        }
        Ok(())
    }
}

//! Several rules as one.

use crate::Result;
use crate::cluster::{Bridge, Clusters, Ladder, Legs, Link, Linker, Rule, Surroundings};
use crate::model::{Frame, Periodicity, Vec3};

/// Links two nodes where any of its rules does. Each of those has one connectivity.
#[derive(Debug)]
pub struct Union {
    pub rules: Vec<Rule>,
    pub label: String,
    pub min_size: u32,
}

impl Linker for Union {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let (mut nodes, mut links) = (Vec::new(), Vec::new());
        for rule in &self.rules {
            for clusters in rule.find(frame, space, selection)? {
                nodes.extend(clusters.node_atoms());
                links.push(clusters.all_links(&frame.positions));
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        let links = links.into_iter().flatten();
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, self.min_size)?])
    }

    fn mirror_reach(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        normal: Vec3,
    ) -> Result<Option<Vec<f64>>> {
        let mut longest = vec![f64::NAN; frame.len()];
        for rule in &self.rules {
            let reaches = rule.mirror_reach(frame, space, selection, normal)?.unwrap_or_default();
            longest
                .iter_mut()
                .zip(reaches)
                .for_each(|(longest, reach)| *longest = longest.max(reach));
        }
        Ok(Some(longest))
    }

    fn ladder(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        up_to: f64,
    ) -> Result<Ladder> {
        let mut all = Ladder::default();
        for rule in &self.rules {
            let Ladder { nodes, steps } = rule.ladder(frame, space, selection, up_to)?;
            all.nodes.extend(nodes);
            all.steps.extend(steps);
        }
        all.nodes.sort_unstable();
        all.nodes.dedup();
        Ok(all)
    }

    fn check_types(&self, present: &[&str]) -> Result<()> {
        self.rules.iter().try_for_each(|rule| rule.check_types(present))
    }

    fn surroundings(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Surroundings> {
        let mut pairs = Vec::new();
        for rule in &self.rules {
            let neighbors = rule.surroundings(frame, space, selection)?.neighbors;
            pairs.extend(neighbors.iter().map(|(a, b, shift)| Link { a, b, shift }));
        }
        Ok(Surroundings::of_links(frame, space, pairs))
    }

    fn legs(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Option<Legs>> {
        let of_rules = self.rules.iter().map(|rule| rule.legs(frame, space, selection));
        let of_rules = of_rules.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        Ok(of_rules.reduce(|mut all, legs| {
            all.atoms.extend(legs.atoms);
            all.atoms.sort_unstable();
            all.atoms.dedup();
            all.links.extend(legs.links);
            all.links.sort_unstable();
            all.links.dedup();
            all
        }))
    }

    fn bridges(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Bridge>> {
        let of_rules = self.rules.iter().map(|rule| rule.bridges(frame, space, selection));
        let mut bridges = of_rules.collect::<Result<Vec<_>>>()?.concat();
        bridges.sort_unstable();
        bridges.dedup();
        Ok(bridges)
    }
}

//! Several rules as one.

use crate::Result;
use crate::cluster::{Bridge, Clusters, Link, Linker, Rule, Surroundings};
use crate::model::{Frame, Periodicity};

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

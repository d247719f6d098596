//! One pattern or several as the link rule of a run.

use super::zmatrix::check_edge;
use super::{Matches, Scope, ZMatrix, search};
use crate::cluster::{Clusters, Linker, Origins};
use crate::model::{Frame, Periodicity};
use crate::{Error, Result, memory};

/// Links the atoms of two rows in each match. The nodes are all atoms that those rows may use.
#[derive(Clone, Debug)]
pub struct PatternRule {
    pattern: ZMatrix,
    edge: [usize; 2],
    label: String,
    min_size: u32,
}

impl PatternRule {
    /// The rule whose one connectivity is called `label`, with clusters of at least `min_size` nodes.
    pub fn new(pattern: ZMatrix, edge: [usize; 2], label: &str, min_size: u32) -> Result<Self> {
        check_edge(edge, pattern.rows().len())?;
        if label.trim().is_empty() {
            return Err(Error::settings("the label of a pattern must not be empty"));
        }
        if min_size == 0 {
            return Err(Error::settings("min_cluster_size must be at least 1, not 0"));
        }
        Ok(Self { pattern, edge, label: label.to_owned(), min_size })
    }

    /// The nodes and the matches.
    fn search(&self, frame: &Frame, scope: Scope<'_>) -> Result<(Vec<u32>, Matches)> {
        let candidates = self.pattern.candidates(frame, scope.selection)?;
        let [from, to] = self.edge.map(|row| &candidates[row]);
        let nodes = (0..frame.len()).filter(|&atom| from[atom] | to[atom]).map(|atom| atom as u32);
        Ok((nodes.collect(), search::run(&self.pattern, frame, &candidates, scope)?))
    }
}

impl Linker for PatternRule {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let (nodes, matches) = self.search(frame, Scope { selection, ..Scope::all(space) })?;
        let links = matches.links(self.edge)?;
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, self.min_size)?])
    }
}

/// Links two atoms where any of several patterns does. The nodes are those of all the patterns.
#[derive(Clone, Debug)]
pub struct Patterns {
    rules: Vec<PatternRule>,
    label: String,
}

impl Patterns {
    /// The rule whose one connectivity is called `label`. The labels of the `rules` name its links,
    /// and the first of them says how small a cluster may be.
    pub fn new(rules: Vec<PatternRule>, label: &str) -> Result<Self> {
        if rules.is_empty() || label.trim().is_empty() {
            return Err(Error::settings("patterns need a label, and at least one pattern"));
        }
        let mut labels = std::collections::HashSet::new();
        if let Some(PatternRule { label, .. }) =
            rules.iter().find(|rule| !labels.insert(&rule.label))
        {
            let message =
                format!("two patterns have the label {label:?}: give each a label of its own");
            return Err(Error::settings(message));
        }
        Ok(Self { rules, label: label.to_owned() })
    }

    /// The nodes and the links.
    fn search(&self, frame: &Frame, scope: Scope<'_>) -> Result<(Vec<u32>, Origins)> {
        let (mut all_nodes, mut links) = (vec![], vec![]);
        for (rule, place) in self.rules.iter().zip(0..) {
            let (nodes, matches) = rule.search(frame, scope).map_err(|error| match error {
                Error::Settings(message) => Error::settings(format!("{}: {message}", rule.label)),
                other => other,
            })?;
            memory::reserve(&mut links, matches.len());
            links.extend(matches.links(rule.edge)?.map(|link| (link, place)));
            all_nodes.extend(nodes);
        }
        all_nodes.sort();
        all_nodes.dedup();
        let labels = self.rules.iter().map(|rule| rule.label.clone()).collect();
        Ok((all_nodes, Origins { labels, links }))
    }
}

impl Linker for Patterns {
    fn labels(&self) -> Vec<String> {
        vec![self.label.clone()]
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let (nodes, Origins { links, .. }) =
            self.search(frame, Scope { selection, ..Scope::all(space) })?;
        let (links, min_size) = (links.into_iter().map(|(link, _)| link), self.rules[0].min_size);
        Ok(vec![Clusters::from_links(&frame.positions, space, &nodes, links, min_size)?])
    }

    fn origins(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Option<Origins>> {
        Ok(Some(self.search(frame, Scope { selection, ..Scope::all(space) })?.1))
    }
}

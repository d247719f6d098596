//! From a frame and a rule to links and clusters.
//!
//! Only the networking nodes go into a grid, and only the pairs of types that the rule uses are
//! searched, once for all connectivities.

use std::sync::Arc;

use super::rule::Connectivity;
use super::shared::Shares;
use super::stars::{self, Contact, END_A, END_B, Stars, complementary};
use super::{Clusters, Linker, Links, Nodes, Rule, Surroundings};
use crate::model::{Frame, Periodicity};
use crate::neighbors::{Cutoff, CutoffTable, Cutoffs, Grid, NeighborList, Search};
use crate::{Result, memory, parallel};

impl Linker for Rule {
    fn labels(&self) -> Vec<String> {
        self.connectivities.iter().map(|connectivity| connectivity.label.clone()).collect()
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        self.check_cutoffs(&frame.symbols)?;
        let _hold = memory::Hold::new();
        let Network { nodes, ends, coordinations, links, shares } =
            Network::new(frame, space, self, selection)?;
        let nodes = Arc::new(nodes);
        let links = match shares {
            Some(shares) => shares.filter(&links),
            None => links,
        };
        if !self.with_coordination {
            return Ok(vec![Clusters::new(nodes, links, self.min_size, |_| true)]);
        }
        let cluster = |Connectivity { coordinations: [a, b], .. }: &Connectivity| {
            let fitting = |z| (u8::from(a.contains(z)) * END_A) | (u8::from(b.contains(z)) * END_B);
            let ends: Vec<u8> =
                ends.iter().zip(&coordinations).map(|(ends, z)| ends & fitting(z)).collect();
            let links =
                links.filtered(|link| complementary(ends[link.a as usize], ends[link.b as usize]));
            Clusters::new(Arc::clone(&nodes), links, self.min_size, |site| ends[site as usize] != 0)
        };
        Ok(match nodes.sites.len() {
            ..2048 => self.connectivities.iter().map(cluster).collect(),
            2048..65_536 => parallel::map(&self.connectivities, cluster),
            _ => parallel::install(|| parallel::map(&self.connectivities, cluster)),
        })
    }

    fn types(&self) -> Vec<&str> {
        self.chain()
    }

    fn check_types(&self, present: &[&str]) -> Result<()> {
        self.require_types(present)
    }

    fn surroundings(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Surroundings> {
        let selected = |atom: usize| selection.is_none_or(|flags| flags[atom]);
        let neighbors =
            NeighborList::among(frame, space, &Cutoffs::PerPair(self.cutoffs.clone()), selected)?;
        let mut coordinations = vec![0; frame.len()];
        for (atom, other) in neighbors
            .iter()
            .flat_map(|(i, j, _)| [(i as usize, j as usize), (j as usize, i as usize)])
        {
            coordinations[atom] +=
                u32::from(self.admit.admits(frame.symbols.get(atom), frame.symbols.get(other)));
        }
        Ok(Surroundings { neighbors, coordinations })
    }
}

/// The nodes, and their links before coordination and sharing thin them out.
struct Network<'a> {
    nodes: Nodes,
    /// For each site, the ends that its type can be.
    ends: Vec<u8>,
    /// For each site, if the rule needs them.
    coordinations: Vec<u32>,
    links: Links,
    shares: Option<Shares<'a>>,
}

impl<'a> Network<'a> {
    fn new(
        frame: &Frame,
        space: &Periodicity,
        rule: &'a Rule,
        selection: Option<&[bool]>,
    ) -> Result<Self> {
        let table = CutoffTable::new(&frame.symbols, rule.cutoffs.iter());
        let end_kinds = rule.ends.each_ref().map(|name| table.kind_of(name));
        let ends_of = |kind: usize| {
            (u8::from(kind == end_kinds[0]) * END_A) | (u8::from(kind == end_kinds[1]) * END_B)
        };
        // For each kind of neighbour, its contact with an A and with a B.
        let contacts: Vec<[Contact; 2]> = (0..table.kinds())
            .map(|kind| match table.name(kind) {
                Some(name) => [0, 1].map(|end| {
                    Contact::new(rule, &rule.ends[end], name, table.limit(kind, end_kinds[end]))
                }),
                None => Default::default(),
            })
            .collect();
        let is_center: Vec<bool> =
            contacts.iter().map(|pair| pair.iter().any(Contact::matters)).collect();

        let [a, b] = &rule.ends;
        let used = |Cutoff(first, second, _): &&Cutoff| {
            let matters = |node: &String, other: &str| {
                rule.ends
                    .iter()
                    .position(|end| end == node)
                    .is_some_and(|end| contacts[table.kind_of(other)][end].matters())
            };
            matters(first, second) || matters(second, first)
        };
        let direct = rule.cutoffs.iter().find(|cutoff| rule.bridge.is_none() && cutoff.joins(a, b));
        let reach = rule
            .cutoffs
            .iter()
            .filter(used)
            .chain(direct)
            .map(|cutoff| cutoff.2)
            .fold(0.0, f64::max);

        let selected = |atom: usize| selection.is_none_or(|flags| flags[atom]);
        let is_node = |atom: usize| (ends_of(table.kind(atom)) != 0) & selected(atom);
        let node_count = match selection {
            Some(_) => (0..frame.len()).filter(|&atom| is_node(atom)).count(),
            None => {
                let counts = frame.symbols.names().iter().zip(frame.symbols.counts());
                counts.filter(|(name, _)| rule.ends.contains(name)).map(|(_, count)| count).sum()
            }
        };
        let search = Search::new(&frame.positions, space, reach, node_count)?;
        let grid = search.grid(is_node)?;
        let sites = &grid.sites;
        let ends = match a == b {
            true => vec![END_A | END_B; sites.len()],
            false => sites.map(|site| ends_of(table.kind(sites.atom(site) as usize))),
        };

        let mut coordinations =
            memory::zeroed::<u32>(if rule.with_coordination { sites.len() } else { 0 });
        let mut stars = Stars::default();
        if is_center.contains(&true) {
            let centers = search.centers(|atom| is_center[table.kind(atom)] & selected(atom))?;
            let kind = |atom: u32| table.kind(atom as usize);
            stars = stars::find(&centers, &grid, &ends, &contacts, kind, &mut coordinations)?;
        }
        let shares =
            rule.sharing.as_ref().map(|sharing| Shares::new(sharing, sites.len(), &stars.shares));
        let links = match direct {
            Some(Cutoff(_, _, cutoff)) => {
                let limit =
                    (*cutoff < reach || a != b).then(|| table.limit(end_kinds[0], end_kinds[1]));
                direct_links(&grid, &ends, limit)?
            }
            None => stars.links,
        };
        let nodes = Nodes { sites: grid.sites, space: space.clone(), frame_len: frame.len() };
        Ok(Self { nodes, ends, coordinations, links, shares })
    }
}

/// The links between nodes that are neighbours. Without a `limit`, every pair of the grid is one.
fn direct_links(grid: &Grid<'_>, ends: &[u8], limit: Option<f64>) -> Result<Links> {
    Ok(Links::concat(grid.pairs().storable()?.map_blocks(|sites, mut pairs| {
        if let Some(limit) = limit {
            memory::keep(&mut pairs, |[a, b]| {
                complementary(ends[a as usize], ends[b as usize])
                    & (sites.distance_squared(a, sites, b) <= limit)
            });
        }
        Links::from_pairs(sites, pairs)
    })))
}

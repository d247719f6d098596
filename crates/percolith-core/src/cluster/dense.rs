//! Links that are too many to keep.
//!
//! At a long cutoff, the pairs would take a thousand times the memory of the atoms. They are
//! joined as the search finds them, and searched for again if anybody asks for them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::stars::complementary;
use super::{Link, Links};
use crate::memory;
use crate::neighbors::{Bins, Pair, Query, Sites};
use crate::sets::Forest;

/// Whether the pairs of a query among so many `nodes` are better searched for again than kept.
pub(super) fn is_dense(query: &Query<'_>, nodes: usize) -> bool {
    // Kept pairs unwrap a cluster faster, which is worth up to 128 MiB for a moderate cutoff.
    query.estimate() > (128 * nodes).clamp(1 << 18, 1 << 24).max(16 * nodes)
}

/// Which pairs of a grid are links.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Sieve {
    /// For each site, the ends of a link that it can be.
    pub ends: Vec<u8>,
    /// The largest squared distance.
    pub limit: f64,
}

impl Sieve {
    /// Drops the pairs that are no links.
    pub fn apply(&self, sites: &Sites, pairs: &mut Vec<Pair>) {
        self.apply_up_to(self.limit, sites, pairs);
    }

    fn apply_up_to(&self, limit: f64, sites: &Sites, pairs: &mut Vec<Pair>) {
        let ends = &self.ends[..];
        memory::keep(pairs, |[first, second]| {
            complementary(ends[first as usize], ends[second as usize])
                & (sites.distance_squared(first, sites, second) <= limit)
        });
    }
}

/// The links between nodes that are neighbours, as the way to find them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct DenseLinks {
    #[serde(with = "super::clusters::behind_arc")]
    pub bins: Arc<Bins>,
    /// Without one, every pair is a link.
    pub sieve: Option<Sieve>,
}

impl DenseLinks {
    /// Those between the nodes that can be these `ends`.
    pub fn between(&self, sites: &Sites, ends: &[u8]) -> Self {
        let ends = sites.map(|site| ends[sites.original(site).0 as usize]);
        let limit = self.sieve.as_ref().map_or(self.bins.limit(), |sieve| sieve.limit);
        Self { bins: Arc::clone(&self.bins), sieve: Some(Sieve { ends, limit }) }
    }

    /// At most one link for each site, which together make the same clusters with the same periods.
    ///
    /// An image is joined like any other site, so that all the sites of one piece are in place
    /// where they are. A link from each to the lowest then says all that their pairs said.
    pub fn skeleton(&self, sites: &Sites) -> Links {
        let forest = Forest::new(sites.len());
        self.map_blocks(sites, |pairs| forest.join(&pairs));
        let mut pairs = sites.map(|site| [forest.root(site), site]);
        memory::keep(&mut pairs, |[root, site]| root != site);
        Links::from_pairs(sites, pairs)
    }

    /// Every link.
    pub fn all(&self, sites: &Sites) -> Links {
        Links::concat(self.map_blocks(sites, |pairs| Links::from_pairs(sites, pairs)))
    }

    /// The links of one node, for which `pairs` is the room.
    ///
    /// A distance rounds differently from its two ends. So that no link of the skeleton is missed,
    /// this may also give one that is too long by a hundred-billionth.
    pub fn of_node(
        &self,
        sites: &Sites,
        node: u32,
        pairs: &mut Vec<Pair>,
    ) -> impl Iterator<Item = Link> {
        const GENEROUS: f64 = 1.0 + 2e-11;
        self.bins.around(sites, node, GENEROUS * self.bins.limit(), pairs);
        if let Some(sieve) = &self.sieve {
            sieve.apply_up_to(GENEROUS * sieve.limit, sites, pairs);
        }
        pairs.iter().map(|&pair| Link::between(sites, pair))
    }

    fn map_blocks<T: Send>(&self, sites: &Sites, visit: impl Fn(Vec<Pair>) -> T + Sync) -> Vec<T> {
        self.bins.pairs(sites).map_blocks(|_, mut pairs| {
            if let Some(sieve) = &self.sieve {
                sieve.apply(sites, &mut pairs);
            }
            visit(pairs)
        })
    }
}

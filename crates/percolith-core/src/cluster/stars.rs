//! What nodes have in common through a third atom.
//!
//! A bridge, or any other neighbour that counts, looks for the nodes around it: they are its *star*.
//! One pass over the stars gives the bridged links, the coordination numbers and the common
//! neighbours.

use super::{Links, Rule};
use crate::neighbors::{Grid, MAX_PAIRS, Pair};
use crate::{Error, Result, memory};

/// Bits that say which ends of a link a node can be.
pub(super) const END_A: u8 = 1;
pub(super) const END_B: u8 = 2;

/// Whether two nodes can be the two ends of a link.
#[inline]
pub(super) fn complementary(first: u8, second: u8) -> bool {
    ((first & (second >> 1)) | (second & (first >> 1))) != 0
}

/// What a neighbour of some kind means to a node of some kind.
#[derive(Clone, Copy, Default)]
pub(super) struct Contact {
    /// The squared cutoff.
    limit: f64,
    bridges: bool,
    coordinates: bool,
    shared: bool,
}

impl Contact {
    pub fn new(rule: &Rule, node: &str, neighbor: &str, limit: f64) -> Self {
        Self {
            limit,
            bridges: rule.bridge.as_deref() == Some(neighbor),
            coordinates: rule.with_coordination && rule.admit.admits(node, neighbor),
            shared: rule
                .sharing
                .as_ref()
                .is_some_and(|sharing| sharing.admit.admits(&rule.ends[0], neighbor)),
        }
    }

    pub fn matters(&self) -> bool {
        self.limit > 0.0 && (self.bridges || self.coordinates || self.shared)
    }
}

/// What a block of stars says about the nodes.
pub(super) struct Stars {
    /// The links through bridges.
    pub links: Links,
    /// Each node once for each neighbour that coordinates it.
    pub coordinated: Vec<u32>,
    /// Each pair of nodes once for each neighbour that they share.
    pub shares: Links,
}

/// The stars of `centers` in `nodes`. `contacts` gives a centre's contact with an A and with a B.
pub(super) fn find<'a>(
    centers: &Grid<'_>,
    nodes: &Grid<'_>,
    ends: &[u8],
    contacts: impl Fn(u32) -> &'a [Contact; 2] + Sync,
) -> Result<Vec<Stars>> {
    let sites = &nodes.sites;
    let query = nodes.around(centers).storable()?;
    let (rays, stars) = (query.estimate() as f64, centers.sites.len().max(1) as f64);
    let joins = |center| contacts(center).iter().any(|contact| contact.bridges || contact.shared);
    if rays * rays / stars / 2.0 > MAX_PAIRS as f64 && (0..stars as u32).any(joins) {
        return Err(Error::settings(format!(
            "each bridge or shared atom has about {:.0} nodes within its cutoff, which gives more \
             than the limit of 2^31 pairs: are cutoffs and positions both in Å?",
            rays / stars
        )));
    }
    let contact =
        |[center, node]: Pair| &contacts(center)[usize::from(ends[node as usize] == END_B)];
    Ok(query.map_blocks(|mut rays| {
        memory::keep(&mut rays, |[center, node]| {
            let squared = centers.sites.distance_squared(center, sites, node);
            let itself = squared == 0.0 && centers.sites.atom(center) == sites.atom(node);
            (squared <= contact([center, node]).limit) & !itself
        });
        let coordinating = rays.iter().filter(|&&ray| contact(ray).coordinates);
        let coordinated = coordinating.map(|&[_, node]| sites.original(node).0).collect();
        let (mut links, mut shares) = (Vec::with_capacity(rays.len()), Vec::new());
        for (index, &[center, a]) in rays.iter().enumerate() {
            let Contact { bridges, shared, .. } = *contact([center, a]);
            if !(bridges || shared) {
                continue;
            }
            for &[_, b] in rays[index + 1..].iter().take_while(|ray| ray[0] == center) {
                if bridges && complementary(ends[a as usize], ends[b as usize]) {
                    links.push([a, b]);
                }
                if shared {
                    shares.push([a, b]);
                }
            }
        }
        Stars {
            links: Links::from_pairs(sites, links),
            coordinated,
            shares: Links::from_pairs(sites, shares),
        }
    }))
}

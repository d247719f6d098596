//! What nodes have in common through a third atom.
//!
//! A bridge, or any other neighbour that counts, looks for the nodes around it: they are its *star*.
//! One pass over the stars gives the bridged links, the coordination numbers and the common
//! neighbours.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::{Mutex, PoisonError};

use super::{Links, Rule};
use crate::neighbors::{Centers, Grid, MAX_PAIRS, Pair};
use crate::{Error, Result, memory, parallel};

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
    /// Whether the two are of one type, so that a node finds itself.
    alike: bool,
    bridges: bool,
    coordinates: bool,
    shared: bool,
}

impl Contact {
    pub fn new(rule: &Rule, node: &str, neighbor: &str, limit: f64) -> Self {
        Self {
            limit,
            alike: node == neighbor,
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

/// What the stars say about the nodes.
#[derive(Default)]
pub(super) struct Stars {
    /// The links through bridges.
    pub links: Links,
    /// Each pair of nodes once for each neighbour that they share.
    pub shares: Links,
}

/// The stars of `centers` in `nodes`. `contacts` has each kind's contact with an A and with a B, and
/// `kind` tells that of an atom. A node's neighbours that count are added to `coordinations`.
pub(super) fn find(
    centers: &Centers<'_>,
    nodes: &Grid<'_>,
    ends: &[u8],
    contacts: &[[Contact; 2]],
    kind: impl Fn(u32) -> usize + Sync,
    coordinations: &mut [u32],
) -> Result<Stars> {
    let sites = &nodes.sites;
    let query = nodes.around(centers).storable()?;
    let (rays, stars) = (query.estimate() as f64, centers.atoms().len().max(1) as f64);
    let joins = |&atom| contacts[kind(atom)].iter().any(|own| own.bridges || own.shared);
    if rays * rays / stars / 2.0 > MAX_PAIRS as f64 && centers.atoms().iter().any(joins) {
        return Err(Error::settings(format!(
            "each bridge or shared atom has about {:.0} nodes within its cutoff, which gives more \
             than the limit of 2^31 pairs: are cutoffs and positions both in Å?",
            rays / stars
        )));
    }
    // Most rules give all rays the same answer to a question. Then no ray is asked it.
    let in_use = || contacts.iter().filter(|pair| pair.iter().any(Contact::matters)).flatten();
    let all_near = in_use().all(|own| own.limit >= query.limit() && !own.alike);
    let one_end = ends.first() == Some(&(END_A | END_B));
    let coordinations = Mutex::new(coordinations);

    let blocks = query.map_blocks(|centers, mut rays| {
        let own = LazyCell::new(|| centers.map(|center| &contacts[kind(centers.atom(center))]));
        let contact =
            |[center, node]: Pair| &own[center as usize][usize::from(ends[node as usize] == END_B)];
        if !all_near {
            memory::keep(&mut rays, |[center, node]| {
                let squared = centers.distance_squared(center, sites, node);
                let itself = squared == 0.0 && centers.atom(center) == sites.atom(node);
                (squared <= contact([center, node]).limit) & !itself
            });
        }
        let those_that = |has: fn(&Contact) -> bool| match in_use().filter(|own| has(own)).count() {
            0 => Cow::Borrowed(&[][..]),
            all if all == in_use().count() => Cow::Borrowed(&rays[..]),
            _ => {
                let mut some = rays.clone();
                memory::keep(&mut some, |ray| has(contact(ray)));
                Cow::Owned(some)
            }
        };
        let mut links = across(&those_that(|own| own.bridges));
        if !one_end {
            memory::keep(&mut links, |[a, b]| complementary(ends[a as usize], ends[b as usize]));
        }
        let claim = memory::claim(size_of_val(&links[..]));
        links.shrink_to_fit();
        drop(claim);
        let shares = across(&those_that(|own| own.shared));
        let coordinating = those_that(|own| own.coordinates);
        let mut counts = coordinations.lock().unwrap_or_else(PoisonError::into_inner);
        coordinating.iter().for_each(|&[_, node]| counts[sites.original(node).0 as usize] += 1);
        drop(counts);
        (Links::from_pairs(sites, links), Links::from_pairs(sites, shares))
    });
    let (links, shares): (Vec<_>, Vec<_>) = blocks.into_iter().unzip();
    Ok(Stars { links: Links::concat(links), shares: Links::concat(shares) })
}

/// Every two nodes of one star. It takes the rays that follow each other, then those with one in
/// between, and so on, since a loop over each star would end where the processor cannot foresee it.
fn across(rays: &[Pair]) -> Vec<Pair> {
    let mut pairs = Vec::with_capacity(rays.len());
    let mut firsts: Vec<u32> = (0..rays.len() as u32).collect();
    let mut later = rays;
    while !firsts.is_empty() {
        later = &later[1..];
        firsts.truncate(firsts.partition_point(|&first| (first as usize) < later.len()));
        memory::keep(&mut firsts, |first| rays[first as usize][0] == later[first as usize][0]);
        if pairs.len() > 1 << 20 {
            parallel::checkpoint();
        }
        memory::reserve(&mut pairs, firsts.len());
        pairs.extend(
            firsts.iter().map(|&first| [rays[first as usize][1], later[first as usize][1]]),
        );
    }
    pairs
}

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

/// Whether two nodes can be the two ends of a link: one an A, and the other a B.
///
/// A shift by one moves `END_B` onto `END_A`, so `first & (second >> 1)` says that the first can be
/// an A while the second is a B. The other term is the other way round. Neither needs a branch.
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
    let joins =
        |&atom| contacts[kind(atom)].iter().any(|contact| contact.bridges || contact.shared);
    if rays * rays / stars / 2.0 > MAX_PAIRS as f64 && centers.atoms().iter().any(joins) {
        return Err(Error::settings(format!(
            "each bridge or shared atom has about {:.0} nodes within its cutoff, which gives more \
             than the limit of 2^31 pairs: are cutoffs and positions both in Å?",
            rays / stars
        )));
    }
    // Most rules give all rays the same answer to a question. Then no ray is asked it.
    let in_use = || contacts.iter().filter(|pair| pair.iter().any(Contact::matters)).flatten();
    let all_near = in_use().all(|contact| contact.limit >= query.limit() && !contact.alike);
    let one_end = ends.first() == Some(&(END_A | END_B));
    let coordinations = Mutex::new(coordinations);

    let blocks = query.map_blocks(|centers, mut rays| {
        let of_center =
            LazyCell::new(|| centers.map(|center| &contacts[kind(centers.atom(center))]));
        let contact = |[center, node]: Pair| {
            &of_center[center as usize][usize::from(ends[node as usize] == END_B)]
        };
        if !all_near {
            memory::keep(&mut rays, |[center, node]| {
                let squared = centers.distance_squared(center, sites, node);
                let itself = squared == 0.0 && centers.atom(center) == sites.atom(node);
                (squared <= contact([center, node]).limit) & !itself
            });
        }
        let those_that =
            |has: fn(&Contact) -> bool| match in_use().filter(|contact| has(contact)).count() {
                0 => Cow::Borrowed(&[][..]),
                all if all == in_use().count() => Cow::Borrowed(&rays[..]),
                _ => {
                    let mut some = rays.clone();
                    memory::keep(&mut some, |ray| has(contact(ray)));
                    Cow::Owned(some)
                }
            };
        let mut links = across(&those_that(|contact| contact.bridges));
        if !one_end {
            memory::keep(&mut links, |[first, second]| {
                complementary(ends[first as usize], ends[second as usize])
            });
        }
        let claim = memory::claim(size_of_val(&links[..]));
        links.shrink_to_fit();
        drop(claim);
        let shares = across(&those_that(|contact| contact.shared));
        let coordinating = those_that(|contact| contact.coordinates);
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
///
/// The rays of a star lie together. With the centres P and Q, and the nodes 1 to 5:
///
/// ```text
/// rays       P1 P2 P3 Q4 Q5
/// 1 apart    1-2  2-3  4-5      P3 and Q4 are of two stars, so P3 drops out
/// 2 apart    1-3                a ray that has dropped out never comes back
/// ```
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

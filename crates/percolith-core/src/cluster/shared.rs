//! The conditions on common neighbours.

use super::rule::Sharing;
use super::{Link, Links};
use crate::{memory, parallel};

/// For each pair of nodes, how many neighbours they share.
pub(super) struct Shares<'a> {
    sharing: &'a Sharing,
    /// A normalized link for each shared neighbour, sorted.
    entries: Vec<Link>,
    /// Where the entries of each node start, and where the last end.
    starts: Vec<usize>,
}

impl<'a> Shares<'a> {
    /// `shares` has each pair of nodes once for each neighbour that they share.
    pub fn new(sharing: &'a Sharing, nodes: usize, shares: &Links) -> Self {
        let links = || shares.iter().map(Link::normalized);
        let mut starts = memory::zeroed(nodes + 1);
        let cursors = &mut starts[1..];
        links().for_each(|link| cursors[link.a as usize] += 1);
        let mut entries = memory::zeroed::<Link>(cursors.iter().sum());
        memory::counts_to_starts(cursors, 0);
        links().for_each(|link| {
            entries[cursors[link.a as usize]] = link;
            cursors[link.a as usize] += 1;
        });
        let lengths =
            parallel::ranges(nodes, 1 << 12).map(|range| starts[range.end] - starts[range.start]);
        parallel::map(parallel::split(&mut entries, lengths), |part| {
            parallel::checkpoint();
            part.chunk_by_mut(|first, second| first.a == second.a)
                .for_each(<[Link]>::sort_unstable);
        });
        Self { sharing, entries, starts }
    }

    /// The links that meet the condition.
    pub fn filter(&self, links: &Links) -> Links {
        let fits = |count: usize| self.sharing.counts.contains(&(count as u32));
        if !self.sharing.per_node {
            return links.filtered(|link| fits(self.count(link.normalized())));
        }
        let mut partners = memory::zeroed::<u32>(self.starts.len());
        for same in self.entries.chunk_by(Link::eq).filter(|same| fits(same.len())) {
            partners[same[0].a as usize] += 1;
            partners[same[0].b as usize] += 1;
        }
        links.filtered(|link| partners[link.a as usize] >= 2 && partners[link.b as usize] >= 2)
    }

    fn count(&self, link: Link) -> usize {
        let of_node = &self.entries[self.starts[link.a as usize]..self.starts[link.a as usize + 1]];
        of_node[of_node.partition_point(|entry| *entry < link)..]
            .iter()
            .take_while(|entry| **entry == link)
            .count()
    }
}

//! The bookkeeping of freed memory.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A multiple of the size of the system's pages.
pub(super) const PAGE: usize = if cfg!(target_arch = "x86_64") { 4 << 10 } else { 64 << 10 };

/// Ranges of addresses that are mapped but not in use. Those that touch are joined.
///
/// The trees allocate only small nodes, so an allocator of large blocks may use them.
#[derive(Debug)]
pub(super) struct Spare {
    /// From the start of each range to its end.
    ends: BTreeMap<usize, usize>,
    /// The length and the start of each.
    by_length: BTreeSet<(usize, usize)>,
    page: usize,
    total: usize,
}

impl Spare {
    pub const fn new(page: usize) -> Self {
        Self { ends: BTreeMap::new(), by_length: BTreeSet::new(), page, total: 0 }
    }

    /// The number of addresses in whole pages. No others could be given back.
    pub fn total(&self) -> usize {
        self.total
    }

    /// Adds a range that overlaps no other.
    pub fn give(&mut self, Range { mut start, mut end }: Range<usize>) {
        if let Some((&before, &touching)) = self.ends.range(..start).next_back()
            && touching == start
        {
            self.remove(before..start);
            start = before;
        }
        if let Some(&beyond) = self.ends.get(&end) {
            self.remove(end..beyond);
            end = beyond;
        }
        self.insert(start..end);
    }

    /// Takes `len` addresses from the shortest range that has them, and gives the first.
    pub fn take(&mut self, len: usize) -> Option<usize> {
        let &(found, start) = self.by_length.range((len, 0)..).next()?;
        self.cut(start..start + found, start..start + len);
        Some(start)
    }

    /// While the total is above `limit`, takes whole `unit`s out of the shortest range that is sure
    /// to have one: the gaps between blocks are of the least use. A range is only parted at a
    /// multiple of `step`.
    pub fn take_excess(&mut self, limit: usize, unit: usize, step: usize) -> Option<Range<usize>> {
        let excess = self.total.checked_sub(limit).filter(|&excess| excess > 0)?;
        let &(len, start) = self.by_length.range((2 * unit, 0)..).next()?;
        let whole = whole_pages(start..start + len, unit);
        let pages = (whole.end.saturating_sub(excess) / step * step).max(whole.start)..whole.end;
        self.cut(start..start + len, pages.clone());
        Some(pages)
    }

    fn cut(&mut self, whole: Range<usize>, part: Range<usize>) {
        self.remove(whole.clone());
        self.insert(whole.start..part.start);
        self.insert(part.end..whole.end);
    }

    fn insert(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.ends.insert(range.start, range.end);
            self.by_length.insert((range.len(), range.start));
            self.total += whole_pages(range, self.page).len();
        }
    }

    fn remove(&mut self, range: Range<usize>) {
        self.ends.remove(&range.start);
        self.by_length.remove(&(range.len(), range.start));
        self.total -= whole_pages(range, self.page).len();
    }
}

fn whole_pages(range: Range<usize>, page: usize) -> Range<usize> {
    range.start.next_multiple_of(page)..range.end / page * page
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        /// Against one flag for each address.
        #[test]
        fn only_spare_addresses_are_handed_out_and_none_is_lost(
            steps in prop::collection::vec((0..3, 1..40usize), 1..200),
        ) {
            let (mut spare, mut is_spare, mut taken) = (Spare::new(4), [true; 256], vec![]);
            spare.give(0..256);
            for (kind, number) in steps {
                let part = match kind {
                    0 => {
                        let fits = is_spare.windows(number).any(|flags| !flags.contains(&false));
                        let start = spare.take(number);
                        prop_assert_eq!(start.is_some(), fits);
                        start.map(|start| start..start + number)
                    }
                    1 => spare.take_excess(6 * number, 4, 8).inspect(|pages| {
                        assert!(pages.start % 4 == 0 && pages.end % 4 == 0);
                        assert!(spare.total + 8 > 6 * number);
                    }),
                    _ if taken.is_empty() => None,
                    _ => {
                        let part: Range<usize> = taken.swap_remove(number % taken.len());
                        is_spare[part.clone()].fill(true);
                        spare.give(part);
                        None
                    }
                };
                if let Some(part) = part {
                    prop_assert!(!is_spare[part.clone()].contains(&false));
                    is_spare[part.clone()].fill(false);
                    taken.push(part);
                }
                let pages = is_spare.chunks(4).filter(|flags| !flags.contains(&false));
                prop_assert_eq!(spare.total, 4 * pages.count());
            }
        }
    }
}

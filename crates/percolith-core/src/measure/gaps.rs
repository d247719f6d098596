//! Distances between two lists of points, each pair by its nearest image.

use crate::model::vector::{dot, sub};
use crate::model::{Periodicity, Vec3};
use crate::neighbors::Search;
use crate::{Result, memory, parallel};

/// Two points, by their places in their lists, and the distance between them.
pub type Gap = ([u32; 2], f64);

/// The pairs that are closer than `cutoff`, in ascending order. Without a `second` list, they are
/// the pairs within the first, with the lower place first.
pub fn gaps_below(
    first: &[Vec3],
    second: Option<&[Vec3]>,
    space: &Periodicity,
    cutoff: f64,
) -> Result<Vec<Gap>> {
    let (split, points) = (first.len(), [first, second.unwrap_or_default()].concat());
    // Only the grid needs images, so it gets the shorter list.
    let first_in_grid = second.is_none_or(|second| split <= second.len());
    let in_grid = |point: usize| (point < split) == first_in_grid;
    let search = Search::new(&points, space, cutoff, points.len())?;
    let grid = search.grid(in_grid)?;
    let centers = second.map(|_| search.centers(|point| !in_grid(point))).transpose()?;
    let query = centers.as_ref().map_or_else(|| grid.pairs(), |centers| grid.around(centers));
    let skipped = if second.is_some() { split as u32 } else { 0 };
    let mut gaps = memory::concat(query.storable()?.map_blocks(|centers, pairs| {
        let gap = |[center, site]: [u32; 2]| {
            let (one, other) = (centers.atom(center), grid.sites.atom(site));
            let distance = centers.distance_squared(center, &grid.sites, site).sqrt();
            (one != other && distance < cutoff)
                .then(|| ([one.min(other), one.max(other) - skipped], distance))
        };
        pairs.into_iter().filter_map(gap).collect::<Vec<Gap>>()
    }));
    let key = |&([first, second], _): &Gap| u64::from(first) << 32 | u64::from(second);
    parallel::sort(&mut gaps, &|one, other| key(one).cmp(&key(other)));
    gaps.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 = kept.1.min(later.1);
        }
        later.0 == kept.0
    });
    Ok(gaps)
}

/// Finds the shortest and the longest distance among all pairs.
#[derive(Debug)]
pub struct Extremes<'a> {
    space: &'a Periodicity,
    /// The square of [`Periodicity::sure_reach`].
    sure: f64,
}

impl<'a> Extremes<'a> {
    /// Prepares for points in this space.
    pub fn new(space: &'a Periodicity) -> Self {
        Self { space, sure: space.sure_reach().powi(2) }
    }

    /// The lesser of `so_far` and the shortest distance from `point` to any of `others`.
    pub fn shortest(&self, so_far: f64, point: Vec3, others: &[Vec3]) -> f64 {
        let mut least = so_far * so_far;
        self.each(point, others, |span, square| {
            if square <= self.sure || least <= self.sure {
                least = if square < least { square } else { least };
            } else {
                least = least.min(self.exact(span));
            }
        });
        least.sqrt()
    }

    /// The greater of `so_far` and the longest distance from `point` to any of `others`.
    pub fn longest(&self, so_far: f64, point: Vec3, others: &[Vec3]) -> f64 {
        let mut most = so_far * so_far;
        self.each(point, others, |span, square| {
            if square > most {
                most = if square <= self.sure { square } else { most.max(self.exact(span)) };
            }
        });
        most.sqrt()
    }

    /// Visits a near image of each span, which is never shorter than the nearest, and its square.
    #[inline(always)]
    fn each(&self, point: Vec3, others: &[Vec3], mut visit: impl FnMut(Vec3, f64)) {
        if others.len() > 1 << 10 {
            parallel::checkpoint();
        }
        let spans = others.iter().map(|&other| sub(other, point));
        if self.space.dimension() == 0 {
            spans.for_each(|span| visit(span, dot(span, span)));
        } else {
            let images = spans.map(|span| self.space.near_image(span));
            images.for_each(|span| visit(span, dot(span, span)));
        }
    }

    fn exact(&self, span: Vec3) -> f64 {
        let span = self.space.minimum_image(span);
        dot(span, span)
    }
}

//! The groups of atoms that lie nearest to a selection.

use crate::Result;
use crate::model::{Periodicity, Vec3};
use crate::neighbors::Search;

/// The `count` groups that come closest to any of the flagged `sources`, nearest first, each with
/// its distance. `groups` gives the group of each atom that is in one, numbered from 0.
///
/// # Errors
/// If the search outgrows its limits before it has found that many.
pub fn nearest_groups(
    positions: &[Vec3],
    space: &Periodicity,
    sources: &[bool],
    groups: &[Option<u32>],
    count: usize,
) -> Result<Vec<(u32, f64)>> {
    let total = groups.iter().flatten().max().map_or(0, |&last| last as usize + 1);
    let wanted = if sources.contains(&true) { count.min(total) } else { 0 };
    // A first solvation shell usually settles it. If not, the reach grows until it does.
    let mut reach = 3.5;
    loop {
        let search = Search::new(positions, space, reach, positions.len())?;
        let members = search.grid(|atom| groups[atom].is_some())?;
        let centers = search.centers(|atom| sources[atom])?;
        let squares = std::sync::Mutex::new(vec![f64::INFINITY; total]);
        members.around(&centers).map_blocks(|centers, pairs| {
            let mut squares = squares.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            for [center, site] in pairs {
                if let Some(group) = groups[members.sites.atom(site) as usize] {
                    let square = centers.distance_squared(center, &members.sites, site);
                    squares[group as usize] = square.min(squares[group as usize]);
                }
            }
        });
        let squares = squares.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
        let distances = (0..).zip(squares.into_iter().map(f64::sqrt));
        let mut found: Vec<(u32, f64)> = distances.filter(|(_, gap)| gap.is_finite()).collect();
        if found.len() >= wanted {
            found.sort_by(|left, right| left.1.total_cmp(&right.1));
            found.truncate(wanted);
            return Ok(found);
        }
        reach *= 1.6;
    }
}

//! The neighbour search: every periodic image, in any cell, in time linear in the atoms.
//!
//! [`NeighborList`] stores pairs. Users that would rather stream them work one level down:
//!
//! 1. A [`Search`] cuts space into bins as wide as the cutoff.
//! 2. [`Search::grid`] sorts atoms into them and adds the periodic images that lie just outside the
//!    cell. Atoms and images are both *sites*, so nothing after this step knows about boundaries.
//! 3. A [`Query`] hands out the pairs of sites within the cutoff, block by block, on all threads.

mod axis;
mod binning;
mod cutoffs;
mod extent;
mod grid;
mod list;
mod query;
mod scan;
mod sites;
mod sort;
mod spacing;
mod tolerance;

pub(crate) use binning::check_reach;
pub(crate) use cutoffs::check_distance;
pub use cutoffs::{Cutoff, CutoffTable, Cutoffs};
pub(crate) use grid::Bins;
pub use grid::{Centers, Grid, Search};
pub use list::NeighborList;
pub use query::{MAX_PAIRS, Pair, Query};
pub use sites::Sites;
pub(crate) use spacing::spacing;
pub(crate) use tolerance::inclusive;
pub use tolerance::{TOLERANCE, Tolerance};

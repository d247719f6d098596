//! Measurements on one frame, or on one series of numbers. They know nothing of scripts or files.

mod correlation;
mod eigen;
mod fit;
mod gaps;
mod group;
mod hbond;
mod lanes;
mod nearest;
mod radial;
mod statistics;

pub use correlation::{correlate_by_fft, correlate_directly};
pub use fit::{Fit, Target};
pub use gaps::{Extremes, Gap, gaps_below};
pub use group::Group;
pub use hbond::{HydrogenBond, HydrogenBonds};
pub use nearest::nearest_groups;
pub use radial::Radial;
pub use statistics::{Line, mean_and_deviation, wrap_degrees};

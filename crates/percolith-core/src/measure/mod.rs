//! Measurements on one frame, or on one series of numbers. They know nothing of scripts or files.

mod correlation;
mod fit;
mod group;
mod hbond;
mod lanes;
mod nearest;
mod radial;
mod statistics;

pub use correlation::{correlate_by_fft, correlate_directly};
pub use fit::{Fit, Target};
pub use group::Group;
pub use hbond::{HydrogenBond, HydrogenBonds};
pub use nearest::nearest_groups;
pub use radial::Radial;
pub use statistics::{mean_and_deviation, wrap_degrees};

//! The voids of a frame.

use percolith_core::model::Periodicity;
use percolith_core::parallel::with_threads;
use percolith_core::rules::Radii;
pub use percolith_core::voronoi::{Probe, Sphere, Voids};

use super::frame::FrameHandle;
use crate::{Error, Result};

impl FrameHandle {
    /// The space between the atoms of `selection`, periodic as the frame says. `radii` is the JSON
    /// of [`Radii`].
    pub fn voids(
        &self,
        radii: &str,
        selection: Option<&[bool]>,
        probe: Option<Probe>,
        threads: Option<usize>,
    ) -> Result<Voids> {
        if selection.is_some_and(|flags| flags.len() != self.len()) {
            return Err(Error::settings("select must have one flag for each atom"));
        }
        let radii: Radii =
            serde_json::from_str(radii).map_err(|cause| Error::settings(cause.to_string()))?;
        let (radii, space) = (radii.of(self, selection)?, Periodicity::of(self)?);
        with_threads(threads, || Voids::find(self, &space, selection, &radii, probe))
    }
}

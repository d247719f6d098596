//! Walls on two faces of the cell, and the clusters that reach from one to the other.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Bridge, Clusters, Legs, Link, Linker, Origins, Surroundings};
use crate::model::vector::{cross, dot, norm, scale, sub};
use crate::model::{Cell, Frame, Periodicity, Vec3};
use crate::neighbors::{TOLERANCE, Tolerance};
use crate::{Error, Result, memory, warning};

const AXES: [char; 3] = ['x', 'y', 'z'];

/// A node that is further beyond a wall than this share of the cell is probably not wrapped.
const FAR_BEYOND: f64 = 0.25;

/// The axes of the cell whose two faces are walls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walls {
    axes: [bool; 3],
    /// How near a node must be to touch one, in place of what the rule says.
    distance: Option<f64>,
}

/// Which walls are touched. Bit 2k is the wall at the origin's end of axis k, and bit 2k + 1 the other.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Touches {
    pub axes: [bool; 3],
    pub of_atoms: Vec<u8>,
    pub of_clusters: Vec<u8>,
}

impl Walls {
    /// Those of axes such as `"z"` or `"xy"`, which are the first, second and third cell vector.
    pub fn new(axes: &str, distance: Option<f64>) -> Result<Self> {
        if axes.is_empty() || !axes.chars().all(|axis| AXES.contains(&axis)) {
            return Err(Error::settings(format!("walls must be axes, like z or xy, not {axes:?}")));
        }
        if let Some(distance) = distance.filter(|distance| !(0.0..f64::INFINITY).contains(distance))
        {
            return Err(Error::settings(format!(
                "wall_distance must be 0 Å or more, not {distance}"
            )));
        }
        Ok(Self { axes: AXES.map(|axis| axes.contains(axis)), distance })
    }

    /// Makes their axes open.
    pub fn open(&self, frame: &mut Frame) -> Result<()> {
        cell_of(frame)?;
        let pbc = frame.pbc();
        frame.declared_pbc = Some(std::array::from_fn(|axis| pbc[axis] && !self.axes[axis]));
        Ok(())
    }
}

fn cell_of(frame: &Frame) -> Result<&Cell> {
    let message = "walls are faces of the cell, but the frame has no cell: give a lattice";
    frame.cell.as_ref().ok_or_else(|| Error::settings(message))
}

/// The unit normal of the two faces across an axis, and the distance between them.
pub(crate) fn faces(cell: &Cell, axis: usize) -> Result<(Vec3, f64)> {
    let [across, first, second] = [0, 1, 2].map(|step| cell.lattice[(axis + step) % 3]);
    // A flat cell has lines for faces, and one of a single vector has points.
    let within_plane = |side: Vec3| cross(side, cross(across, side));
    let normals = [cross(first, second), within_plane(first), within_plane(second), across];
    let normal = normals.into_iter().find(|&normal| norm(normal) > 0.0).unwrap_or(across);
    let normal = scale(normal, dot(normal, across).signum() / norm(normal));
    match dot(normal, across) {
        height if height > 0.0 => Ok((normal, height)),
        _ => Err(Error::settings(format!("walls: the cell has no extent along {}", AXES[axis]))),
    }
}

/// Another rule between walls. The frames that it gets must have been [opened](Walls::open).
#[derive(Debug)]
pub(crate) struct Walled {
    /// A rule that keeps clusters of any size, since one node may reach from wall to wall.
    pub rule: Arc<dyn Linker>,
    pub walls: Walls,
    pub min_size: u32,
}

impl Walled {
    /// The walls that each atom would touch if it were a node.
    fn touches(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<u8>> {
        let (cell, tolerance) = (cell_of(frame)?, Tolerance::of(&frame.positions, space));
        let mut touches = memory::zeroed::<u8>(frame.len());
        for axis in (0..3).filter(|&axis| self.walls.axes[axis]) {
            let (normal, height) = faces(cell, axis)?;
            let reaches = self.rule.mirror_reach(frame, space, selection, normal)?;
            if reaches.is_none() && self.walls.distance.is_none() {
                return Err(Error::settings(
                    "this rule has no length that says when a node touches a wall: give wall_distance",
                ));
            }
            let margin = TOLERANCE.min(1e-9 * height) + tolerance.slack(height);
            let mut has_strays = false;
            for (atom, touched) in touches.iter_mut().enumerate() {
                let of_rule = reaches.as_ref().map_or(0.0, |reaches| reaches[atom]);
                if of_rule.is_nan() || selection.is_some_and(|flags| !flags[atom]) {
                    continue;
                }
                let reach = self.walls.distance.unwrap_or(of_rule.max(0.0)) + margin;
                let above = dot(sub(frame.positions[atom], cell.origin), normal);
                *touched |= (u8::from(above <= reach) | u8::from(height - above <= reach) << 1)
                    << (2 * axis);
                has_strays |= (above / height - 0.5).abs() > 0.5 + FAR_BEYOND;
            }
            if has_strays {
                warning::warn(format!(
                    "some atoms lie far beyond a wall along {}, and count as touching it; if the \
                     positions are unwrapped, or the cell has another origin, the walls are misplaced",
                    AXES[axis]
                ));
            }
        }
        Ok(touches)
    }
}

impl Linker for Walled {
    fn labels(&self) -> Vec<String> {
        self.rule.labels()
    }

    fn find(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Clusters>> {
        let touches = self.touches(frame, space, selection)?;
        let found = self.rule.find(frame, space, selection)?.into_iter();
        Ok(found
            .map(|clusters| clusters.between_walls(self.walls.axes, &touches, self.min_size))
            .collect())
    }

    fn types(&self) -> Vec<&str> {
        self.rule.types()
    }

    fn check_types(&self, present: &[&str]) -> Result<()> {
        self.rule.check_types(present)
    }

    fn surroundings(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Surroundings> {
        self.rule.surroundings(frame, space, selection)
    }

    fn origins(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Option<Origins>> {
        self.rule.origins(frame, space, selection)
    }

    fn gaps(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        links: &[Link],
    ) -> Result<Option<Vec<f64>>> {
        self.rule.gaps(frame, space, selection, links)
    }

    fn legs(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Option<Legs>> {
        self.rule.legs(frame, space, selection)
    }

    fn bridges(
        &self,
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
    ) -> Result<Vec<Bridge>> {
        self.rule.bridges(frame, space, selection)
    }
}

/// Whether these touches include both walls of each axis.
fn crossed(touches: u8) -> [bool; 3] {
    [0, 2, 4].map(|low| touches >> low & 3 == 3)
}

impl Clusters {
    /// The same with the walls that they touch, given those of each atom. Of the clusters below
    /// `min_size`, only those stay that wrap or cross.
    fn between_walls(mut self, axes: [bool; 3], touches: &[u8], min_size: u32) -> Self {
        let (mut of_atoms, mut of_clusters) =
            (memory::zeroed(touches.len()), memory::zeroed(self.len()));
        for (atom, cluster) in self.members() {
            of_atoms[self.node_of(atom)] |= touches[atom];
            of_clusters[cluster] |= touches[atom];
        }
        let rows = self.sizes().iter().zip(self.dimensions()).zip(&of_clusters);
        let kept = memory::collect(rows.map(|((&size, &dimension), &touched)| {
            size >= min_size || dimension > 0 || crossed(touched).contains(&true)
        }));
        self.touches = Touches { axes, of_atoms, of_clusters };
        self.keeping(&kept, min_size)
    }

    /// The axes that have walls.
    pub fn walls(&self) -> [bool; 3] {
        self.touches.axes
    }

    /// The walls that the node of each atom touches: bit 2k for the wall at the origin's end of axis
    /// k, and bit 2k + 1 for the other. A molecule has them at its lowest atom. Empty without walls.
    pub fn touches(&self) -> &[u8] {
        &self.touches.of_atoms
    }

    /// Whether a cluster touches both walls of each axis.
    pub fn crosses(&self, cluster: usize) -> [bool; 3] {
        crossed(self.touches.of_clusters.get(cluster).copied().unwrap_or(0))
    }
}

//! The two walls across one axis.

use super::Net;
use crate::cluster::faces;
use crate::model::Vec3;
use crate::model::vector::{dot, sub};

/// Two opposite faces of the cell, and the nodes that touch them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Walls<'a> {
    pub axis: usize,
    /// The graph's bits for each node.
    bits: &'a [u8],
    origin: Vec3,
    /// The unit vector from the low wall towards the high one.
    pub normal: Vec3,
    /// The distance between them.
    pub separation: f64,
}

impl<'a> Walls<'a> {
    /// Each pair that a network has.
    pub fn all_of(net: &Net<'a>) -> impl Iterator<Item = Self> {
        let graph = net.graph;
        (0..3).filter(|&axis| graph.walls()[axis]).filter_map(|axis| {
            let cell = graph.cell()?;
            let (normal, separation) = faces(cell, axis).ok()?;
            Some(Self { axis, bits: graph.touches(), origin: cell.origin, normal, separation })
        })
    }

    /// Whether a vertex touches the low wall, and whether the high one. No bridge does.
    pub fn touches(&self, vertex: usize) -> [bool; 2] {
        let bits = self.bits.get(vertex).map_or(0, |bits| bits >> (2 * self.axis));
        [bits & 1 != 0, bits & 2 != 0]
    }

    /// How far a position is from each wall; 0 if it lies beyond that one.
    pub fn distances(&self, position: Vec3) -> [f64; 2] {
        let height = dot(sub(position, self.origin), self.normal);
        [height.max(0.0), (self.separation - height).max(0.0)]
    }
}

//! The faces and the volumes of the cells.

use std::ops::Range;

use super::diagram::{AtomCell, Diagram};
use super::polyhedron::WALL;
use crate::cluster::Link;
use crate::model::{Frame, Periodicity};
use crate::{Result, memory};

/// The Voronoi cells of a frame, or its power cells if the atoms have radii.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    /// The atoms, ascending.
    pub atoms: Vec<u32>,
    /// The volume of each one's cell in Å³. Larger neighbours can leave a power cell empty.
    pub volumes: Vec<f64>,
    /// Each face between two cells once, [normalized](Link::normalized) and sorted.
    pub faces: Vec<Link>,
    /// The area of each in Å².
    pub areas: Vec<f64>,
}

impl Cells {
    /// The cells of the atoms of `selection`, with the faces of more than `min_area`. `radii` has
    /// one for each atom of the frame.
    pub fn find(
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        radii: Option<&[f64]>,
        min_area: f64,
    ) -> Result<Self> {
        let diagram = Diagram::new(frame, space, selection, radii)?;
        let blocks = diagram.map_cells(0.0, &|block: &mut Block, cell: &AtomCell| {
            let start = block.faces.len();
            for (plane, face) in cell.shape.planes().iter().zip(&cell.faces) {
                let is_wide = face.area > min_area.max(diagram.slack * face.outline);
                if is_wide && plane.atom != WALL && plane.atom >= cell.atom {
                    let shift = diagram.shift(cell.atom, plane);
                    let link = Link { a: cell.atom, b: plane.atom, shift };
                    if link == link.normalized() {
                        memory::push(&mut block.faces, (link, face.area));
                    }
                }
            }
            block.faces[start..].sort_unstable_by_key(|&(link, _)| link);
            block.cells.push((cell.atom, cell.volume, start..block.faces.len()));
        })?;
        let mut of_atom = memory::zeroed::<(f64, &[(Link, f64)])>(frame.len());
        for block in &blocks {
            for (atom, volume, faces) in block.cells.iter().cloned() {
                of_atom[atom as usize] = (volume, &block.faces[faces]);
            }
        }
        let count = blocks.iter().map(|block| block.faces.len()).sum();
        let (mut faces, mut areas) = (memory::with_capacity(count), memory::with_capacity(count));
        for &(link, area) in of_atom.iter().flat_map(|&(_, faces)| faces) {
            faces.push(link);
            areas.push(area);
        }
        let volumes = memory::collect(diagram.atoms.iter().map(|&atom| of_atom[atom as usize].0));
        Ok(Self { atoms: diagram.atoms, volumes, faces, areas })
    }
}

/// What some cells give.
#[derive(Default)]
struct Block {
    /// Each atom, its volume, and the places of its faces.
    cells: Vec<(u32, f64, Range<usize>)>,
    faces: Vec<(Link, f64)>,
}

//! `parminfo`: what a topology holds.

use super::{Pipeline, topologies};
use crate::Result;
use crate::actions::args::Args;
use crate::actions::{Host, builtin};
use crate::io::cpptraj::{ForceField, all_bonds};
use crate::model::{Frame, Topology};

/// cpptraj's word for the shape of a cell.
fn shape(frame: &Frame) -> &'static str {
    let Some(cell) = frame.cell else { return "None" };
    let (angles, [a, b, c]) = (cell.angles(), cell.lengths());
    let has = |wanted: [f64; 3]| (0..3).all(|axis| (angles[axis] - wanted[axis]).abs() < 0.02);
    match () {
        () if has([90.0; 3]) && a == b && b == c => "Cubic",
        () if has([90.0; 3]) && (a == b || b == c || a == c) => "Tetragonal",
        () if has([90.0; 3]) => "Orthorhombic",
        () if has([109.471; 3]) => "Truncated octahedron",
        () => "Triclinic",
    }
}

pub fn parminfo(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let chosen = topologies::chosen(pipeline, args)?;
    args.finish()?;
    let Some((name, frame)) = chosen else { return Ok(()) };
    let (topology, force_field) = (Topology::outline(&frame), ForceField::of(&frame)?);
    let molecules = builtin::members(&crate::select::molecules(&frame)?);
    let mut lines = vec![
        format!("{} residues.", topology.residues.len()),
        format!("{} molecules.", molecules.len()),
    ];
    let bonds: Vec<_> = all_bonds(&frame)?.into_iter().map(Vec::from).collect();
    let terms = [
        ("bonds", "to", &bonds),
        ("angles", "with", &force_field.angles),
        ("dihedrals", "with", &force_field.dihedrals),
    ];
    for (kind, word, terms) in terms.into_iter().filter(|(.., terms)| !terms.is_empty()) {
        let is_hydrogen = |&atom: &u32| topology.atomic_numbers[atom as usize] == 1;
        let (all, light) =
            (terms.len(), terms.iter().filter(|term| term.iter().any(is_hydrogen)).count());
        lines.push(format!("{all} {kind} ({light} {word} H, {} other).", all - light));
    }
    lines.push(format!("Box: {}", shape(&frame)));
    let is_water = builtin::water(&topology);
    let solvent = molecules.iter().filter(|atoms| is_water[atoms[0] as usize]).count();
    lines.extend((solvent > 0).then(|| format!("{solvent} solvent molecules.")));
    let radii = force_field.born_radii()?.filter(|(_, set)| !set.is_empty());
    lines.extend(radii.map(|(_, set)| format!("GB radii set: {set}")));
    lines.extend(force_field.lennard_jones()?.map(|_| "Non-bonded parameters are present.".into()));
    let lines = lines.join("\n\t\t");
    host.show(&format!("\tTopology {name} contains {} atoms.\n\t\t{lines}\n", frame.len()))
}

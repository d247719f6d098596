//! `atoms`: a table of some atoms of a topology.

use super::Pipeline;
use super::topologies::{self, Selection};
use crate::Result;
use crate::actions::Host;
use crate::actions::args::Args;
use crate::io::cpptraj::ForceField;
use crate::model::elements;

pub fn atoms(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    topologies::report(pipeline, args, host, table)
}

fn table(selection: &Selection) -> Result<String> {
    let (topology, force_field) = (&selection.topology, ForceField::of(&selection.frame)?);
    let (radii, wells) = (force_field.born_radii()?, force_field.lennard_jones()?);
    let [number, residue, _] = selection.widths();
    let mut text = format!(
        "{:number$} Name {:>number$} {:residue$} {:>number$} Type   Charge     Mass GBradius El{}\n",
        "#Atom",
        "#Res",
        "Name",
        "#Mol",
        wells.as_ref().map_or("", |_| "     rVDW     eVDW"),
    );
    for &atom in &selection.atoms {
        let (place, owner) = (atom as usize, topology.residue_of(atom));
        text += &format!(
            "{:number$} {:4} {:number$} {:residue$} {:number$} {:4} {:8.4} {:8.4} {:8.4} {:>2}",
            atom + 1,
            topology.names.get(place),
            owner + 1,
            topology.residues[owner].name,
            selection.molecule_of[place] + 1,
            topology.types.as_ref().map_or("", |types| types.get(place)),
            selection.charge(atom),
            topology.mass(atom),
            radii.as_ref().map_or(0.0, |(radii, _)| radii[place]),
            elements::symbol(topology.atomic_numbers[place]),
        );
        if let Some([radius, depth]) = wells.as_ref().map(|wells| wells[place]) {
            text += &format!(" {radius:8.4} {depth:8.4}");
        }
        text.push('\n');
    }
    Ok(text)
}

//! `molinfo`: a table of some molecules of a topology, or of their kinds.

use indexmap::IndexMap;

use super::Pipeline;
use super::topologies::{self, Selection};
use crate::Result;
use crate::actions::args::Args;
use crate::actions::{Host, builtin};

pub fn molinfo(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let describe = if args.flag("short") { kinds } else { table };
    topologies::report(pipeline, args, host, |selection| Ok(describe(selection)))
}

/// The names of the residues of a molecule.
fn residue_names(selection: &Selection, molecule: usize) -> Vec<&str> {
    let atoms = selection.members[molecule].iter();
    let mut places: Vec<_> = atoms.map(|&atom| selection.topology.residue_of(atom)).collect();
    places.dedup();
    places.into_iter().map(|place| selection.topology.residues[place].name.as_str()).collect()
}

fn table(selection: &Selection) -> String {
    let ([number, name, chain], is_water) =
        (selection.widths(), builtin::water(&selection.topology));
    let titles = ["Natom", "Nres", "Res0", "Res1"].map(|title| format!("{title:>number$}"));
    let mut text =
        format!("{:number$} {} {:name$} {:chain$}\n", "#Mol", titles.join(" "), "Name", "C");
    for place in selection.molecules() {
        let (atoms, [first, last]) = (&selection.members[place], selection.residues_of(place));
        let residues = residue_names(selection, place).len();
        let numbers = [place + 1, atoms.len(), residues, first + 1, last + 1];
        let residue = &selection.topology.residues[first];
        text += &format!(
            "{} {:name$} {:chain$}{}\n",
            numbers.map(|value| format!("{value:number$}")).join(" "),
            residue.name,
            residue.chain,
            if is_water[atoms[0] as usize] { " SOLVENT" } else { "" },
        );
    }
    text
}

fn kinds(selection: &Selection) -> String {
    let mut counts = IndexMap::<_, usize>::new();
    for place in selection.molecules() {
        let kind = (selection.members[place].len(), residue_names(selection, place));
        *counts.entry(kind).or_default() += 1;
    }
    let rows = counts.iter().map(|((atoms, names), count)| {
        format!("{:4} {count:5} {atoms:5} {:5}\n", names[0], names.len())
    });
    std::iter::once("#Mol Count Natom  Nres\n".into()).chain(rows).collect()
}

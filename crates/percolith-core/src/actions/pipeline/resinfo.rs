//! `resinfo`: a table of some residues of a topology, or their sequence.

use super::Pipeline;
use super::topologies::{self, Selection};
use crate::Result;
use crate::actions::Host;
use crate::actions::args::Args;

/// The letter of each kind of residue, and then its names.
const LETTERS: &str = "A ALA DA A, R ARG, N ASN, D ASP ASH, C CYS CYM CYX DC C, Q GLN, E GLU GLH, \
    G GLY DG G, H HIS HID HIE HIP, I ILE, L LEU, K LYS LYN, M MET, F PHE, P PRO, S SER, T THR DT, \
    W TRP, Y TYR, V VAL, U U";

pub fn resinfo(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let describe = if args.flag("short") { sequence } else { table };
    topologies::report(pipeline, args, host, |selection| Ok(describe(selection)))
}

fn table(selection: &Selection) -> String {
    let [number, name, chain] = selection.widths();
    let titles =
        ["First", "Last", "Natom", "#Orig", "#Mol"].map(|title| format!("{title:>number$}"));
    let mut text =
        format!("{:number$} {:name$} {} {:chain$} I\n", "#Res", "Name", titles.join(" "), "C");
    for place in selection.residues() {
        let residue = &selection.topology.residues[place];
        let (start, end) = (i64::from(residue.atoms.start), i64::from(residue.atoms.end));
        let molecule = i64::from(selection.molecule_of[start as usize]) + 1;
        let numbers = [start + 1, end, end - start, residue.number, molecule];
        text += &format!(
            "{:number$} {:name$} {} {:chain$} {}\n",
            place + 1,
            residue.name,
            numbers.map(|value| format!("{value:number$}")).join(" "),
            residue.chain,
            residue.insertion.unwrap_or(' '),
        );
    }
    text
}

/// A residue without a letter of its own gets the first of its name, in lower case.
fn letter(name: &str) -> char {
    let mut kinds = LETTERS.split(", ");
    let known = kinds.find(|kind| kind.split(' ').skip(1).any(|spelling| spelling == name));
    known.map_or(name.to_lowercase(), String::from).chars().next().unwrap_or(' ')
}

fn sequence(selection: &Selection) -> String {
    let line = |places: &[usize]| {
        let of_residue = |&place: &usize| letter(&selection.topology.residues[place].name);
        let groups = places.chunks(10).map(|group| group.iter().map(of_residue).collect());
        format!("{:<8} {}\n", places[0] + 1, groups.collect::<Vec<String>>().join(" "))
    };
    selection.residues().chunks(50).map(line).collect()
}

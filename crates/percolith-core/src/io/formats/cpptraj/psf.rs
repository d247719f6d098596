//! Writing protein structure files, with the types by name as X-PLOR and NAMD have them.

use super::ForceField;
use crate::Result;
use crate::io::compose::{self, Word, put};
use crate::model::{Frame, Topology};

pub fn write(
    frame: &Frame,
    topology: &Topology,
    bonds: &[[u32; 2]],
    force_field: &ForceField,
) -> Result<Vec<u8>> {
    let types = topology.types.as_ref().unwrap_or(&topology.names);
    let words = topology.names.names().iter().chain(types.names());
    let is_extended = frame.len() > 99_999
        || words.map(String::len).any(|len| len > 4)
        || topology.residues.iter().any(|residue| {
            residue.name.len().max(residue.chain.len()) > 4
                || !(-99..=9999).contains(&residue.number)
        });
    let (count, name, kind) = if is_extended { (10, 8, 6) } else { (8, 4, 4) };
    let has_maps = !force_field.cross_terms.is_empty();
    let flags = [("PSF", true), (" EXT", is_extended), (" CMAP", has_maps), (" XPLOR", true)];
    let flags: String = flags.iter().filter(|(_, holds)| *holds).map(|(flag, _)| *flag).collect();

    let mut bytes = vec![];
    let out = &mut bytes;
    put!(out, "{flags}\n\n{:count$} !NTITLE\n* {}\n\n", 1, compose::title(frame));
    put!(out, "{:count$} !NATOM\n", frame.len());
    let molecules = crate::select::molecules(frame)?;
    for residue in &topology.residues {
        // Without a segment, a molecule is named after its first residue.
        let segment = match residue.chain.as_str() {
            "" => {
                let molecule = molecules[residue.atoms.start as usize];
                let first = molecules.partition_point(|&other| other < molecule) as u32;
                &topology.residues[topology.residue_of(first.min(residue.atoms.start))].name
            }
            chain => chain,
        };
        let number = format!("{}{}", residue.number, String::from_iter(residue.insertion));
        for atom in residue.atoms.clone() {
            let place = atom as usize;
            let charge = topology.charges.as_ref().map_or(0.0, |charges| charges[place]);
            put!(out, "{:count$} {:name$} {number:name$} ", atom + 1, Word(segment));
            put!(out, "{:name$} {:name$} ", Word(&residue.name), Word(topology.names.get(place)));
            put!(out, "{:kind$} ", Word(types.get(place)));
            put!(out, "{charge:14.6}{:14.5}{:8}\n", topology.mass(atom), 0);
        }
    }
    let section = |out: &mut Vec<u8>, title: &str, len: usize, atoms: &[u32], per_line: usize| {
        put!(out, "\n{len:count$} {title}\n");
        for line in atoms.chunks(per_line) {
            line.iter().for_each(|atom| put!(out, "{:count$}", atom.wrapping_add(1)));
            out.push(b'\n');
        }
        out.extend(atoms.is_empty().then_some(b'\n'));
    };
    let ForceField { angles, dihedrals, impropers, cross_terms, .. } = force_field;
    section(out, "!NBOND: bonds", bonds.len(), bonds.as_flattened(), 8);
    section(out, "!NTHETA: angles", angles.len(), &angles.concat(), 9);
    section(out, "!NPHI: dihedrals", dihedrals.len(), &dihedrals.concat(), 8);
    section(out, "!NIMPHI: impropers", impropers.len(), &impropers.concat(), 8);
    if has_maps {
        // The sections in between must be there, and their entries are 0.
        section(out, "!NDON: donors", 0, &[], 8);
        section(out, "!NACC: acceptors", 0, &[], 8);
        section(out, "!NNB\n", 0, &vec![u32::MAX; frame.len()], 8);
        section(out, &format!("{:1$} !NGRP", 0, count - 1), 1, &[u32::MAX; 3], 9);
        section(out, "!NCRTERM: cross-terms", cross_terms.len(), &cross_terms.concat(), 8);
    }
    Ok(bytes)
}

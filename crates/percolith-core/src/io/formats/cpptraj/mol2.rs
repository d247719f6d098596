//! MOL2 files as Amber's programs expect them, with the force field's types.

use super::PerTopology;
use crate::Result;
use crate::io::compose::{self, Numbers, Word, put};
use crate::io::{Data, Writer, cells};
use crate::model::{Frame, Topology, elements};

/// What surrounds the positions.
#[derive(Default)]
struct Text {
    counts: String,
    /// For each atom, the text before and behind its position.
    rows: Vec<(String, String)>,
    rest: Vec<u8>,
}

#[derive(Default)]
pub struct Mol2Writer(PerTopology<Text>);

fn text(frame: &Frame, topology: &Topology) -> Result<Text> {
    let mut bonds = super::all_bonds(frame)?;
    bonds.sort_by_key(|bond| bond.iter().any(|&atom| topology.atomic_numbers[atom as usize] == 1));
    let charges = topology.charges.as_deref();
    let counts = [topology.len(), bonds.len(), topology.residues.len(), 0, 0];
    let counts = counts.map(|count| format!("{count:5}")).join(" ");
    let kind = charges.map_or("NO_CHARGES", |_| "USER_CHARGES");
    let mut text = Text { counts: format!("{counts}\nSMALL\n{kind}\n\n\n"), ..Text::default() };
    put!(&mut text.rest, "@<TRIPOS>BOND\n");
    for ([a, b], number) in bonds.iter().zip(1..) {
        put!(&mut text.rest, "{number:5} {:5} {:5} 1\n", a + 1, b + 1);
    }
    put!(&mut text.rest, "@<TRIPOS>SUBSTRUCTURE\n");
    for (residue, number) in topology.residues.iter().zip(1..) {
        let (name, first) = (Word(&residue.name), residue.atoms.start + 1);
        put!(&mut text.rest, "{number:7} {name:4} {first:14} ****               0 ****  **** \n");
        for atom in residue.atoms.clone().map(|atom| atom as usize) {
            let element = elements::symbol(topology.atomic_numbers[atom]);
            let kind = Word(topology.types.as_ref().map_or(element, |types| types.get(atom)));
            let charge = charges.map_or(0.0, |charges| charges[atom]);
            text.rows.push((
                format!("{:7} {:8}", atom + 1, Word(topology.names.get(atom))),
                format!(" {kind:5} {number:6} {name:6} {charge:10.6}\n"),
            ));
        }
    }
    Ok(text)
}

impl Writer for Mol2Writer {
    fn holds(&self) -> &'static [Data] {
        &[Data::Symbols, Data::Residues, Data::Bonds, Data::Charges]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let frame = cells::upright(frame)?;
        let Text { counts, rows, rest } = self.0.get(&frame, |topology| text(&frame, topology))?;
        let title = compose::title(&frame).replace('@', "_");
        put!(out, "@<TRIPOS>MOLECULE\n{title}\n{counts}@<TRIPOS>ATOM\n");
        for ((head, tail), [x, y, z]) in rows.iter().zip(&frame.positions) {
            put!(out, "{head} {x:9.4} {y:9.4} {z:9.4}{tail}");
        }
        out.extend(rest);
        if let Some(cell) = cells::periodic(&frame) {
            let numbers = [cell.lengths(), cell.angles()];
            put!(out, "@<TRIPOS>CRYSIN\n{} 1 1\n", Numbers(numbers.as_flattened(), Some(6)));
        }
        Ok(())
    }
}

//! Writing CHARMM's coordinate cards.

use crate::Result;
use crate::io::compose::{self, Word, put};
use crate::io::fixed::put_number;
use crate::io::{Data, Writer};
use crate::model::{Frame, Topology};

#[derive(Default)]
pub struct CardWriter {
    written: bool,
}

impl Writer for CardWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::Symbols, Data::Residues, Data::NoCell]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        compose::only_once(&mut self.written, "a CHARMM card")?;
        let topology = Topology::outline(frame);
        let is_extended = frame.len() > 99_999
            || topology.names.names().iter().any(|name| name.len() > 4)
            || topology.residues.iter().any(|residue| {
                residue.name.len().max(residue.chain.len()) > 4
                    || !(-999..=9999).contains(&residue.number)
            });
        let (count, gap, name, width, decimals, mark) =
            if is_extended { (10, "  ", 8, 20, 10, "  EXT") } else { (5, " ", 4, 10, 5, "") };
        put!(out, "* {}\n*\n{:count$}{mark}\n", compose::title(frame), frame.len());
        for (residue, place) in topology.residues.iter().zip(1..) {
            let segment = Word(if residue.chain.is_empty() { "PRO" } else { &residue.chain });
            for atom in residue.atoms.clone().map(|atom| atom as usize) {
                put!(out, "{:count$}{place:count$}{gap}{:name$}", atom + 1, Word(&residue.name));
                put!(out, "{gap}{:name$}", Word(topology.names.get(atom)));
                let position = frame.positions[atom];
                position.iter().try_for_each(|&x| put_number(out, x, width, decimals))?;
                put!(out, "{gap}{segment:name$}{gap}{:<name$}", residue.number);
                put!(out, "{:width$.decimals$}\n", 0.0);
            }
        }
        Ok(())
    }
}

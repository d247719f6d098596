//! Writing PDB files.

use super::{ALL_BONDS, serial};
use crate::io::chemistry::Chemistry;
use crate::io::compose::{self, put};
use crate::io::fixed::{clipped, put_number};
use crate::io::{Data, Writer, cells};
use crate::model::{Column, Frame, elements};
use crate::{Error, Result};

/// The residues that are written as `ATOM`; readers know their bonds.
#[rustfmt::skip]
const STANDARD: [&str; 37] = [
    "ALA", "ARG", "ASN", "ASP", "CYS", "GLN", "GLU", "GLY", "HIS", "ILE", "LEU", "LYS", "MET", "PHE",
    "PRO", "SER", "THR", "TRP", "TYR", "VAL", "ASH", "CYM", "CYX", "GLH", "HID", "HIE", "HIP", "LYN",
    "A", "C", "G", "U", "DA", "DC", "DG", "DT", "DU",
];

#[derive(Default)]
pub struct PdbWriter {
    models: usize,
    had_cell: bool,
}

pub fn encoded(number: i64, width: usize, what: &str) -> Result<String> {
    serial::encode(number, width).ok_or_else(|| {
        Error::settings(format!("{what} {number} is past the limit of PDB's {width} columns"))
    })
}

impl Writer for PdbWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::{Attribute, Bonds, Residues, Symbols};
        &[
            Symbols,
            Residues,
            Bonds,
            Attribute("occupancy"),
            Attribute("b_factor"),
            Attribute("alt_loc"),
        ]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let frame = cells::upright(frame)?;
        let chemistry = Chemistry::of(&frame);
        if self.models == 0 {
            put!(out, "TITLE     {}\n", compose::title(&frame));
        }
        self.models += 1;
        put!(out, "MODEL {:8}\n", self.models);
        let cell = cells::periodic(&frame);
        self.had_cell |= cell.is_some();
        if self.had_cell {
            let (lengths, angles) =
                cell.map_or(([1.0; 3], [90.0; 3]), |own| (own.lengths(), own.angles()));
            put!(out, "CRYST1");
            lengths.iter().try_for_each(|&length| put_number(out, length, 9, 3))?;
            angles.iter().try_for_each(|&angle| put_number(out, angle, 7, 2))?;
            put!(out, " P 1           1\n");
        }
        put_atoms(&frame, &chemistry, out)?;
        if !chemistry.bonds.is_empty() {
            put!(out, "{ALL_BONDS}\n");
        }
        put_bonds(&chemistry.bonds, out)?;
        // No END follows the last model: some readers take it for one more, empty frame.
        put!(out, "ENDMDL\n");
        Ok(())
    }
}

fn put_atoms(frame: &Frame, chemistry: &Chemistry<'_>, out: &mut Vec<u8>) -> Result<()> {
    let column = |name: &str| frame.attributes.get(name).map(|column| &**column);
    let extras = [(column("occupancy"), 1.0), (column("b_factor"), 0.0)];
    let alternates = column("alt_loc");
    for (atom, residue) in chemistry.atoms() {
        let record = if STANDARD.contains(&residue.name.as_str()) { "ATOM" } else { "HETATM" };
        let element = chemistry.element(atom).map_or("", elements::symbol).to_uppercase();
        let name = clipped(chemistry.names.get(atom), 4);
        let indent = if name.len() < 4 && element.len() < 2 { " " } else { "" };
        let alternate = match alternates {
            Some(Column::Text(labels)) => clipped(labels.get(atom), 1),
            _ => String::new(),
        };
        let residue_name = format!("{:>3}", clipped(&residue.name, 4));
        let chain = clipped(&residue.chain, 4);
        let (chain, segment) = if chain.len() > 1 { ("", &*chain) } else { (&*chain, "") };
        put!(
            out,
            "{record:6}{:>5} {:4}{alternate:1}{residue_name:4}{chain:1}{:>4}{}   ",
            encoded(atom as i64 + 1, 5, "atom")?,
            format!("{indent}{name}"),
            encoded(residue.number, 4, "residue")?,
            residue.insertion.filter(char::is_ascii_alphabetic).unwrap_or(' '),
        );
        frame.positions[atom].iter().try_for_each(|&x| put_number(out, x, 8, 3))?;
        for (column, usual) in extras {
            match column {
                Some(Column::Float { values, width: 1 }) => {
                    // A large number, such as that of a cluster, gives up its decimals.
                    let fits = |limit: &&f64| (-**limit / 10.0..**limit).contains(&values[atom]);
                    put_number(out, values[atom], 6, [999.0, 9999.0].iter().filter(fits).count())?
                }
                _ => put_number(out, usual, 6, 2)?,
            }
        }
        put!(out, "      {segment:4}{element:>2}  \n");
    }
    Ok(())
}

pub fn put_bonds(bonds: &[[u32; 2]], out: &mut Vec<u8>) -> Result<()> {
    let mut both_ways: Vec<[u32; 2]> = bonds.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    both_ways.sort_unstable();
    both_ways.dedup();
    for line in both_ways.chunk_by(|a, b| a[0] == b[0]).flat_map(|own| own.chunks(4)) {
        put!(out, "CONECT");
        for atom in [line[0][0]].into_iter().chain(line.iter().map(|bond| bond[1])) {
            put!(out, "{:>5}", encoded(i64::from(atom) + 1, 5, "atom")?);
        }
        put!(out, "\n");
    }
    Ok(())
}

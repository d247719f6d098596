//! PDB files as Amber's programs expect them: `ATOM` for all atoms, and `TER` behind each molecule.

use super::PerTopology;
use crate::Result;
use crate::io::compose::{self, put};
use crate::io::fixed::{clipped, put_number};
use crate::io::formats::pdb::writer::{encoded, put_bonds};
use crate::io::{Data, Writer, cells};
use crate::model::{Column, Frame, Topology, elements};

/// The choices that a script has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PdbLayout {
    pub titled: bool,
    /// The chain of all atoms, in place of their own.
    pub chain: Option<char>,
    pub space_group: Option<String>,
    /// Whether each frame is a `MODEL`.
    pub models: bool,
    pub no_ter: bool,
    /// Whether `TER` uses up a serial number.
    pub ter_advances: bool,
    /// Whether residues are numbered by their place.
    pub renumbered: bool,
    pub bonds: bool,
}

/// The text of an atom before its position, and behind its B-factor.
type Row = (String, String);

#[derive(Default)]
pub struct PdbWriter {
    layout: PdbLayout,
    rows: PerTopology<(Vec<Row>, Vec<u8>)>,
}

impl PdbWriter {
    pub fn new(layout: PdbLayout) -> Self {
        Self { layout, ..Self::default() }
    }
}

/// The row of each atom, and the `CONECT` records.
fn rows(layout: &PdbLayout, frame: &Frame, topology: &Topology) -> Result<(Vec<Row>, Vec<u8>)> {
    let molecules = crate::select::molecules(frame)?;
    let (mut rows, mut serials, mut serial) = (vec![], vec![], 0);
    for (residue, place) in topology.residues.iter().zip(1..) {
        let chain = layout.chain.map_or_else(|| clipped(&residue.chain, 4), String::from);
        let (chain, segment) = if chain.len() > 1 { ("", &*chain) } else { (&*chain, "") };
        let label = format!(
            "{:4}{chain:1}{:>4}{}",
            format!("{:>3}", clipped(&residue.name, 4)),
            encoded(if layout.renumbered { place } else { residue.number }, 4, "residue")?,
            residue.insertion.filter(char::is_ascii_alphabetic).unwrap_or(' '),
        );
        for atom in residue.atoms.clone().map(|atom| atom as usize) {
            let number = Some(topology.atomic_numbers[atom]).filter(|&number| number > 0);
            let element = number.map_or("", elements::symbol).to_uppercase();
            let name = clipped(topology.names.get(atom), 4);
            let name = if name.len() < 4 && element.len() < 2 { format!(" {name}") } else { name };
            let alternate = match frame.attributes.get("alt_loc").map(|column| &**column) {
                Some(Column::Text(labels)) => clipped(labels.get(atom), 1),
                _ => String::new(),
            };
            serials.push(serial as u32);
            serial += 1;
            let id = encoded(serial, 5, "atom")?;
            let mut tail = format!("      {segment:4}{element:>2}  \n");
            let ends_molecule = atom + 1 == residue.atoms.end as usize
                && molecules.get(atom + 1) != Some(&molecules[atom]);
            if ends_molecule && !layout.no_ter {
                tail += &format!("TER   {:>5}      {label}\n", encoded(serial + 1, 5, "atom")?);
                serial += i64::from(layout.ter_advances);
            }
            rows.push((format!("ATOM  {id:>5} {name:4}{alternate:1}{label}   "), tail));
        }
    }
    let mut records = vec![];
    if layout.bonds {
        let renumbered = |bond: [u32; 2]| bond.map(|atom| serials[atom as usize]);
        let bonds: Vec<_> = super::all_bonds(frame)?.into_iter().map(renumbered).collect();
        put_bonds(&bonds, &mut records)?;
    }
    Ok((rows, records))
}

impl Writer for PdbWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::{Attribute, Bonds, Residues, Symbols};
        let all = &[
            Bonds,
            Symbols,
            Residues,
            Attribute("occupancy"),
            Attribute("b_factor"),
            Attribute("alt_loc"),
        ];
        &all[usize::from(!self.layout.bonds)..]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let frame = cells::upright(frame)?;
        if std::mem::take(&mut self.layout.titled) {
            put!(out, "TITLE      {:69}\n", compose::title(&frame));
        }
        if let Some(cell) = cells::periodic(&frame) {
            put!(out, "CRYST1");
            cell.lengths().iter().try_for_each(|&length| put_number(out, length, 9, 3))?;
            cell.angles().iter().try_for_each(|&angle| put_number(out, angle, 7, 2))?;
            put!(out, " {:11.11}   1\n", self.layout.space_group.as_deref().unwrap_or(""));
        }
        if self.layout.models {
            put!(out, "MODEL {:5}\n", frame.timestep.unwrap_or(0) + 1);
        }
        let column = |name: &str| match frame.attributes.get(name).map(|column| &**column) {
            Some(Column::Float { values, width: 1 }) => Some(values),
            _ => None,
        };
        let extras = [(column("occupancy"), b"  1.00"), (column("b_factor"), b"  0.00")];
        let (rows, _) = self.rows.get(&frame, |topology| rows(&self.layout, &frame, topology))?;
        for (atom, (head, tail)) in rows.iter().enumerate() {
            out.extend(head.as_bytes());
            frame.positions[atom].iter().try_for_each(|&x| put_number(out, x, 8, 3))?;
            for (column, usual) in extras {
                match column {
                    Some(values) => put_number(out, values[atom], 6, 2)?,
                    None => out.extend(usual),
                }
            }
            out.extend(tail.as_bytes());
        }
        if self.layout.models {
            put!(out, "ENDMDL\n");
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Vec<u8>) {
        out.extend(self.rows.0.iter().flat_map(|(_, (_, bonds))| bonds));
        put!(out, "END   \n");
    }
}

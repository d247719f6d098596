//! Writing extended XYZ.

use super::IMPLIED;
use crate::Result;
use crate::io::compose::{Numbers, Word, put, put_cells, width};
use crate::io::formats::key_values;
use crate::io::units::{self, labels};
use crate::io::{Data, Writer};
use crate::model::units::{Quantity, Units};
use crate::model::{Column, Frame, Labels};

pub struct XyzWriter {
    pub precision: Option<usize>,
}

const FLAGS: [&str; 2] = ["F", "T"];

impl Writer for XyzWriter {
    fn holds(&self) -> &'static [Data] {
        use Data::*;
        &[
            Symbols,
            Residues,
            Charges,
            Masses,
            Ids,
            Velocities,
            Forces,
            Fixed,
            OpenAxes,
            Orientation,
            Attributes,
            Metadata,
        ]
    }

    fn units(&self, frame: &Frame) -> Units {
        let source = units::of(frame);
        let mut wanted = units::where_known(&source, IMPLIED);
        for quantity in [Quantity::Time, Quantity::Velocity] {
            wanted[quantity] = labels::nameable(&source, quantity);
        }
        wanted
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        let floats = |values: &[f64], width| Column::Float { values: values.into(), width };
        let free =
            |fixed: &Vec<[bool; 3]>| fixed.as_flattened().iter().map(|fixed| !fixed).collect();
        let standard = [
            ("species", Some(Column::Text(Labels::clone(&frame.symbols)))),
            ("pos", Some(floats(frame.positions.as_flattened(), 3))),
            ("velo", frame.velocities.as_ref().map(|rows| floats(rows.as_flattened(), 3))),
            ("forces", frame.forces.as_ref().map(|rows| floats(rows.as_flattened(), 3))),
            ("masses", frame.masses.as_ref().map(|masses| floats(masses, 1))),
            (
                "id",
                frame.atom_ids.as_ref().map(|ids| Column::Int { values: ids.to_vec(), width: 1 }),
            ),
            (
                "move_mask",
                frame.fixed.as_ref().map(|fixed| Column::Bool { values: free(fixed), width: 3 }),
            ),
        ];
        let standard = standard.iter().filter_map(|(name, column)| Some((*name, column.as_ref()?)));
        // Only under ASE's name `mol-id` does the id 0 mean that an atom is in no molecule.
        let has_loners = |column: &Column| {
            frame.provenance.has_lammps_molecule_ids
                && !frame.attributes.contains_key("mol-id")
                && matches!(column, Column::Int { values, .. } if values.contains(&0))
        };
        let attributes = frame.attributes.iter().map(|(name, column)| match name.as_str() {
            "mol_id" if has_loners(column) => ("mol-id", &**column),
            name => (name, &**column),
        });
        let columns: Vec<(&str, &Column)> = standard.chain(attributes).collect();
        put!(out, "{}\n", frame.len());
        put_comment(frame, &columns, out);
        for atom in 0..frame.len() {
            put!(out, "{}", Word(frame.symbols.get(atom)));
            for (_, column) in &columns[1..] {
                put_cells(out, column, atom, self.precision, FLAGS);
            }
            put!(out, "\n");
        }
        Ok(())
    }
}

fn put_comment(frame: &Frame, columns: &[(&str, &Column)], out: &mut Vec<u8>) {
    if let Some(cell) = &frame.cell {
        put!(out, "Lattice=\"{}\" ", Numbers(cell.lattice.as_flattened(), None));
        if cell.origin != [0.0; 3] {
            put!(out, "Origin=\"{}\" ", Numbers(&cell.origin, None));
        }
        put!(out, "pbc=\"{}\" ", frame.pbc().map(|on| FLAGS[usize::from(on)]).join(" "));
    }
    let described = columns.iter().map(|(name, column)| {
        let kind = match column {
            Column::Float { .. } => 'R',
            Column::Int { .. } => 'I',
            Column::Bool { .. } => 'L',
            Column::Text(_) => 'S',
        };
        format!("{}:{kind}:{}", Word(&name.replace(':', "_")), width(column))
    });
    put!(out, "Properties={}", key_values::quoted(&described.collect::<Vec<_>>().join(":")));
    // A CON frame may have a "timestep" of its own, which is a duration.
    let step_key = if frame.metadata.contains_key("timestep") { "step" } else { "timestep" };
    frame.timestep.inspect(|step| put!(out, " {step_key}={step}"));
    let labels = labels::of(frame, &IMPLIED);
    let unlabelled = frame.metadata.iter().filter(|(key, _)| labels.iter().all(|it| it.0 != **key));
    for (key, value) in unlabelled.chain(labels.iter().map(|(key, value)| (key, value))) {
        if !["lattice", "origin", "pbc", "properties"].contains(&key.to_lowercase().as_str()) {
            put!(out, " {}={}", key_values::quoted(key), key_values::written(value));
        }
    }
    put!(out, "\n");
}

//! The format `con-verbatim`: CON with every number as the file has it, which is how readcon sees it.
//!
//! Only the skins for readcon ask for it. Its frames have no cell and their lengths need not be in
//! Å, so they are not for analysis. The metadata holds lines 2 to 4 under [`HEADER_KEYS`].

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::metadata::{self, ConMetadata, VERSION_KEY};
use super::reader::Con;
use super::writer::{Blocks, ConWriter, Heading};
use super::{SPEC_VERSION, UNITS_KEY};
use crate::io::Format;
use crate::io::units::expression;
use crate::model::{Cell, Frame, Matrix, Metadata, Vec3};

pub(crate) static FORMAT: Format = Format {
    name: "con-verbatim",
    extensions: &[],
    open: |_, _| Ok(Some(Box::new(Con::verbatim()))),
    create: Some(|options| Box::new(ConWriter::verbatim(options))),
    ..super::FORMAT
};

/// The keys of the three lengths, the three angles, and the text of line 2.
pub(super) const HEADER_KEYS: [&str; 7] = [
    "con_header_a",
    "con_header_b",
    "con_header_c",
    "con_header_alpha",
    "con_header_beta",
    "con_header_gamma",
    "con_header_json",
];

const MINOR_KEY: &str = "con_spec_minor";
/// The unit of time in which a velocity of 1 Å per unit is eOn's and ASE's √(eV/u).
const NATURAL_TIME: &str = "(amu*angstrom^2/eV)^0.5";
/// Atoms of one symbol whose masses differ by no more than this share a block.
const MASS_TOLERANCE: f64 = 1e-8;

/// Notes lines 2 to 4 in the metadata. As in readcon, its keys are sorted and `sections` is left out.
pub(super) fn note_header(metadata: &mut Metadata, line_two: &str, lengths: Vec3, angles: Vec3) {
    metadata.shift_remove("sections");
    sort(metadata);
    let values = lengths.into_iter().chain(angles).map(Value::from).chain([line_two.into()]);
    metadata.extend(HEADER_KEYS.map(String::from).into_iter().zip(values));
}

/// Sorts the keys, at every depth.
pub(super) fn sort(metadata: &mut Metadata) {
    metadata.sort_keys();
    metadata.values_mut().for_each(Value::sort_all_objects);
}

/// One block for each symbol.
fn blocks(frame: &Frame) -> Result<Blocks, String> {
    let mut blocks = IndexMap::<u32, (f64, Vec<usize>)>::new();
    for (atom, &code) in frame.symbols.codes().iter().enumerate() {
        let mass = frame.masses.as_ref().map_or(0.0, |masses| masses[atom]);
        let (first, atoms) = blocks.entry(code).or_insert((mass, vec![]));
        if (mass - *first).abs() > MASS_TOLERANCE || mass.is_nan() {
            let symbol = frame.symbols.get(atom);
            return Err(format!(
                "the atoms named {symbol} have inconsistent masses: {first}, but {mass} for atom {atom}"
            ));
        }
        atoms.push(atom);
    }
    Ok(blocks.into_iter().map(|(code, (mass, atoms))| ((code, mass.to_bits()), atoms)).collect())
}

/// Names the units, and the minor version that says how to read them.
///
/// From version 3.1 on, velocities are per the unit of time; before, they are per [`NATURAL_TIME`]
/// whatever that unit is. So an older frame that has both times and velocities stays at 3.0.
fn label_units(json: &mut Metadata, has_velocities: bool) -> Result<(), String> {
    let is_new = json.integer(MINOR_KEY).is_some_and(|minor| minor >= 1);
    let has_times = json.contains_key("time") || json.contains_key("timestep");
    let is_unstated = !json.contains_key(UNITS_KEY);
    let usual = json!({"length": "angstrom", "energy": "eV", "mass": "amu"});
    let Some(units) = json.entry(UNITS_KEY).or_insert(usual).as_object_mut() else { return Ok(()) };
    for unit in units.values_mut() {
        if let Some(name) = unit.as_str().and_then(expression::usual_name) {
            *unit = name.into();
        }
    }
    match (has_velocities, units.get("time")) {
        (true, None) if is_new && !is_unstated => {
            return Err("velocities need a \"time\" in \"units\" from version 3.1 on".into());
        }
        (true, Some(unit)) if !is_new && has_times && unit != NATURAL_TIME => return Ok(()),
        (true, unit) if !is_new || unit.is_none() => {
            units.insert("time".into(), NATURAL_TIME.into());
        }
        _ => {}
    }
    if !is_new && (has_velocities || !json.contains_key(MINOR_KEY)) {
        json.insert(MINOR_KEY.into(), 1.into());
    }
    Ok(())
}

/// The header of a frame that has these sections.
pub(super) fn heading(frame: &Frame, sections: &[&str]) -> Result<Heading, String> {
    let mut seen = HashSet::new();
    let blocks = blocks(frame)?;
    if let Some(id) = frame.atom_ids.iter().flat_map(|ids| ids.iter()).find(|&id| !seen.insert(id))
    {
        return Err(format!("the atom id {id} is repeated"));
    }
    let mut json = frame.metadata.clone();
    let stated = |first: usize| -> Option<Vec3> {
        let [a, b, c] = [0, 1, 2].map(|k| json.number(HEADER_KEYS[first + k]));
        Some([a?, b?, c?])
    };
    let cell = json.get("lattice_vectors").and_then(metadata::typed::<Matrix>).map(Cell::new);
    let (lengths, angles) = match cell.filter(|cell| !cell.lengths().contains(&0.0)) {
        Some(cell) => (cell.lengths(), cell.angles()),
        None => stated(0).zip(stated(3)).ok_or("it was not read as \"con-verbatim\"")?,
    };
    json.shift_remove("sections");
    if metadata::is_strict(&json) || !sections.is_empty() {
        json.insert("sections".into(), json!(sections));
    }
    json.insert(VERSION_KEY.into(), SPEC_VERSION.into());
    label_units(&mut json, frame.velocities.is_some())?;
    Ok(Heading { json, lengths, angles, length: 1.0, blocks })
}

//! What is known about each atom, by name, wherever the frame keeps it.
//!
//! Rows choose atoms by these attributes, and the nodes of a graph carry them.

use std::sync::Arc;

use crate::error::suggestion;
use crate::model::{Column, Frame, Labels, Residue, Topology, Vec3, elements};
use crate::{Error, Result, select};

/// The attributes that the nodes of a graph carry unless told otherwise, beside the frame's own.
const USUAL: [&str; 12] = [
    "atom_type",
    "atom_name",
    "element",
    "atom_id",
    "mol_type",
    "mol_id",
    "mass",
    "charge",
    "x",
    "y",
    "z",
    "chain",
];

/// Those that repeat another, or cost a search for bonds.
const ON_REQUEST: [&str; 6] =
    ["symbol", "index", "molecule", "place_in_molecule", "residue_name", "residue_number"];

/// The attribute `name` of each atom. A column of the frame's file goes before a derived one.
pub fn get(frame: &Frame, name: &str) -> Result<Arc<Column>> {
    if let Some(column) = find(frame, name)? {
        return Ok(column);
    }
    let mut known: Vec<String> = usual(frame).into_iter().map(|(name, _)| name).collect();
    known.extend(ON_REQUEST[..4].iter().map(|&name| name.to_owned()));
    let hint = suggestion(name, &known);
    Err(Error::settings(format!(
        "the frame has no attribute {name:?}{hint}; it has {}",
        known.join(", ")
    )))
}

/// [`get`], which also knows the short names that the columns of a LAMMPS dump have.
pub fn by_any_name(frame: &Frame, name: &str) -> Result<Arc<Column>> {
    let along = |vectors: &Option<Vec<Vec3>>, axis: &str| {
        let axis = ["x", "y", "z"].iter().position(|&known| known == axis)?;
        Some(Arc::new(floats(vectors.as_ref()?.iter().map(|vector| vector[axis]))))
    };
    let other = match (name, name.split_at_checked(1)) {
        _ if frame.attributes.contains_key(name) => None,
        ("id", _) => find(frame, "atom_id")?,
        ("type", _) => find(frame, "atom_type")?,
        ("mol", _) => find(frame, "mol_id")?,
        ("q", _) => find(frame, "charge")?,
        (_, Some(("v", axis))) => along(&frame.velocities, axis),
        (_, Some(("f", axis))) => along(&frame.forces, axis),
        _ => None,
    };
    let with_short_names = |cause| {
        Error::settings(format!(
            "{cause}; type, id and mol are short for atom_type, atom_id and mol_id"
        ))
    };
    other.map_or_else(|| get(frame, name).map_err(with_short_names), Ok)
}

/// The attribute `name`, which must be a number.
pub fn numbers(frame: &Frame, name: &str) -> Result<Vec<f64>> {
    let column = by_any_name(frame, name)?;
    let numbers: Option<_> = (0..frame.len()).map(|atom| column.number(atom)).collect();
    numbers.ok_or_else(|| Error::settings(format!("the attribute {name:?} is not a number")))
}

/// Every attribute of the frame that is at hand, each with one value per atom.
pub fn usual(frame: &Frame) -> Vec<(String, Arc<Column>)> {
    let further = frame.attributes.iter().flat_map(|(name, column)| match width(column) {
        1 => vec![name.clone()],
        width => (0..width).map(|component| format!("{name}[{component}]")).collect(),
    });
    let names = USUAL
        .map(str::to_owned)
        .into_iter()
        .chain(further.filter(|name| !USUAL.contains(&&**name)));
    names.filter_map(|name| find(frame, &name).ok()?.map(|column| (name, column))).collect()
}

/// The number of values per row.
pub(crate) fn width(column: &Column) -> usize {
    match *column {
        Column::Float { width, .. } | Column::Int { width, .. } | Column::Bool { width, .. } => {
            width
        }
        Column::Text(_) => 1,
    }
}

/// A column of single numbers.
pub(crate) fn floats(values: impl IntoIterator<Item = f64>) -> Column {
    Column::Float { values: values.into_iter().collect(), width: 1 }
}

/// A column of single whole numbers.
pub(crate) fn integers(values: impl IntoIterator<Item = impl Into<i64>>) -> Column {
    Column::Int { values: values.into_iter().map(Into::into).collect(), width: 1 }
}

fn find(frame: &Frame, name: &str) -> Result<Option<Arc<Column>>> {
    let single =
        |name: &str| frame.attributes.get(name).filter(|column| width(column) == 1).cloned();
    if let Some(column) = single(name).filter(|_| !matches!(name, "x" | "y" | "z")) {
        return Ok(Some(column));
    }
    let topology = frame.topology.as_deref();
    let residues = topology.map(|topology| &topology.residues[..]).filter(|all| !all.is_empty());
    let text = |labels: &Labels| Column::Text(labels.clone());
    let coordinate = |axis: usize| floats(frame.positions.iter().map(|position| position[axis]));
    let column = match name {
        "atom_type" => match (topology, single("type")) {
            (Some(Topology { types: Some(types), .. }), _) => Some(text(types)),
            (_, Some(types)) => return Ok(Some(types)),
            (Some(topology), None) => Some(text(&topology.names)),
            (None, None) => Some(text(&frame.symbols)),
        },
        "atom_name" => topology.map(|topology| text(&topology.names)),
        "symbol" => Some(text(&frame.symbols)),
        "element" => element_symbols(frame).map(Column::Text),
        "atom_id" => frame.atom_ids.as_ref().map(|ids| integers(ids.iter().copied())),
        "index" => Some(integers(0..frame.len() as u32)),
        "residue_name" | "mol_type" => residues.map(|all| residue_texts(all, |one| &one.name)),
        "chain" => (residues.filter(|all| all.iter().any(|one| !one.chain.is_empty())))
            .map(|all| residue_texts(all, |one| &one.chain)),
        "residue_number" | "mol_id" => residues
            .map(|all| integers(all.iter().flat_map(|one| one.atoms.clone().map(|_| one.number)))),
        "molecule" => Some(integers(select::molecules(frame)?)),
        "place_in_molecule" => Some(places(&select::molecules(frame)?)),
        "mass" => (frame.masses.as_deref().or(topology.and_then(|all| all.masses.as_ref())))
            .map(|masses| floats(masses.iter().copied())),
        "charge" if single("q").is_some() => return Ok(single("q")),
        "charge" => (topology.and_then(|topology| topology.charges.as_ref()))
            .map(|charges| floats(charges.iter().copied())),
        "x" => Some(coordinate(0)),
        "y" => Some(coordinate(1)),
        "z" => Some(coordinate(2)),
        _ => component(frame, name),
    };
    Ok(column.map(Arc::new))
}

/// For each atom, how many atoms of its molecule come before it in the frame.
fn places(molecules: &[u32]) -> Column {
    let mut counts = vec![0_u32; molecules.iter().max().map_or(0, |&last| last as usize + 1)];
    integers(molecules.iter().map(|&molecule| {
        counts[molecule as usize] += 1;
        counts[molecule as usize] - 1
    }))
}

/// `dipole[2]`: one component of a column of vectors.
fn component(frame: &Frame, name: &str) -> Option<Column> {
    fn pick<T: Copy>(values: &[T], width: usize, index: usize) -> Vec<T> {
        values.chunks_exact(width).map(|row| row[index]).collect()
    }
    let (stem, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    let column = frame.attributes.get(stem)?;
    let index = index.parse().ok().filter(|&index| index < width(column))?;
    Some(match &**column {
        Column::Float { values, width } => floats(pick(values, *width, index)),
        Column::Int { values, width } => integers(pick(values, *width, index)),
        Column::Bool { values, width } => {
            Column::Bool { values: pick(values, *width, index), width: 1 }
        }
        Column::Text(_) => return None,
    })
}

fn residue_texts(residues: &[Residue], text: impl Fn(&Residue) -> &String) -> Column {
    let of_residue: Labels = residues.iter().map(text).collect();
    let codes = residues.iter().zip(of_residue.codes());
    let codes = codes.flat_map(|(residue, &code)| residue.atoms.clone().map(move |_| code));
    Column::Text(Labels::from_codes(codes.collect(), of_residue.names().iter().cloned()))
}

/// The element of each atom, `X` where it is unknown; `None` if no atom's is known.
fn element_symbols(frame: &Frame) -> Option<Labels> {
    let (mut distinct, topology) = (indexmap::IndexSet::new(), Topology::outline(frame));
    let numbers = topology.atomic_numbers.iter();
    let codes = numbers.map(|&number| distinct.insert_full(number).0 as u32).collect();
    let symbols = distinct.iter().map(|&number| elements::symbol(number).to_owned());
    distinct.iter().any(|&number| number != 0).then(|| Labels::from_codes(codes, symbols))
}

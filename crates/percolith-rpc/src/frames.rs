//! Frames to and from messages.

use std::sync::Arc;

use capnp::private::layout::PrimitiveElement;
use capnp::{Result, primitive_list, text_list};
use percolith_ffi::handle::frame::{Cell, Column, Frame, Labels};

use crate::failed;
use crate::percolith_capnp::frame::{self, attribute, timestep};

/// The items of a list.
pub fn list<T: PrimitiveElement>(list: Result<primitive_list::Reader<'_, T>>) -> Result<Vec<T>> {
    Ok(list?.iter().collect())
}

/// The strings of a list.
pub fn texts<'a, T: FromIterator<&'a str>>(list: Result<text_list::Reader<'a>>) -> Result<T> {
    list?.iter().map(|text| Ok(text?.to_str()?)).collect()
}

/// A list as rows of three; `None` if it is empty.
pub fn triples<T: PrimitiveElement + Copy>(
    name: &str,
    values: Result<primitive_list::Reader<'_, T>>,
) -> Result<Option<Vec<[T; 3]>>> {
    let values = list(values)?;
    match values.as_chunks() {
        (rows, []) => Ok(present(rows.to_vec())),
        _ => Err(failed(format!("{name} has {} values, not a multiple of 3", values.len()))),
    }
}

/// A list of `N` values; `None` if it is empty.
fn exactly<T: PrimitiveElement, const N: usize>(
    name: &str,
    values: Result<primitive_list::Reader<'_, T>>,
) -> Result<Option<[T; N]>> {
    let wrong = |values: Vec<T>| failed(format!("{name} has {} values, not {N}", values.len()));
    present(list(values)?).map(|values| values.try_into().map_err(wrong)).transpose()
}

fn present<T>(values: Vec<T>) -> Option<Vec<T>> {
    (!values.is_empty()).then_some(values)
}

fn or_empty<T>(column: Option<&Vec<T>>) -> &[T] {
    column.map_or(&[], Vec::as_slice)
}

/// Fills a message with `frame`, apart from its topology.
pub fn encode(frame: &Frame, mut out: frame::Builder<'_>) -> Result<()> {
    out.set_symbols(&frame.symbols.iter().collect::<Vec<_>>()[..])?;
    out.set_positions(frame.positions.as_flattened())?;
    if let Some(cell) = &frame.cell {
        out.set_lattice(cell.lattice.as_flattened())?;
        out.set_origin(&cell.origin[..])?;
    }
    if let Some(pbc) = &frame.declared_pbc {
        out.set_pbc(&pbc[..])?;
    }
    out.set_velocities(or_empty(frame.velocities.as_ref()).as_flattened())?;
    out.set_forces(or_empty(frame.forces.as_ref()).as_flattened())?;
    out.set_masses(or_empty(frame.masses.as_deref()))?;
    out.set_atom_ids(or_empty(frame.atom_ids.as_deref()))?;
    out.set_fixed(or_empty(frame.fixed.as_ref()).as_flattened())?;
    out.set_metadata(serde_json::to_string(&frame.metadata).map_err(failed)?);
    if let Some(step) = frame.timestep {
        out.reborrow().init_timestep().set_step(step);
    }
    let mut attributes = out.init_attributes(frame.attributes.len() as u32);
    for (index, (name, column)) in (0..).zip(&frame.attributes) {
        let mut out = attributes.reborrow().get(index);
        out.set_name(name);
        let width = match &**column {
            Column::Float { values, width } => out.set_floats(&values[..]).map(|()| *width),
            Column::Int { values, width } => out.set_integers(&values[..]).map(|()| *width),
            Column::Bool { values, width } => out.set_flags(&values[..]).map(|()| *width),
            Column::Text(all) => out.set_texts(&all.iter().collect::<Vec<_>>()[..]).map(|()| 1),
        };
        out.set_width(width? as u32);
    }
    Ok(())
}

fn decode_attribute(from: attribute::Reader<'_>, atoms: usize) -> Result<(String, Arc<Column>)> {
    let (name, width) = (from.get_name()?.to_string()?, from.get_width() as usize);
    let (len, column) = match from.which()? {
        attribute::Floats(all) => {
            list(all).map(|values| (values.len(), Column::Float { values, width }))
        }
        attribute::Integers(all) => {
            list(all).map(|values| (values.len(), Column::Int { values, width }))
        }
        attribute::Flags(all) => {
            list(all).map(|values| (values.len(), Column::Bool { values, width }))
        }
        attribute::Texts(all) => texts(all).map(|all: Labels| (all.len(), Column::Text(all))),
    }?;
    if len != atoms.saturating_mul(width) {
        return Err(failed(format!(
            "the attribute {name:?} has {len} values, not {atoms} × {width}"
        )));
    }
    Ok((name, Arc::new(column)))
}

/// The frame in a message, after checking that its parts fit together.
pub fn decode(from: frame::Reader<'_>) -> Result<Frame> {
    let positions = triples("positions", from.get_positions())?.unwrap_or_default();
    let origin = exactly("origin", from.get_origin())?.unwrap_or_default();
    let cell = exactly::<_, 9>("lattice", from.get_lattice())?.map(|numbers| Cell {
        lattice: [0, 3, 6].map(|row| [0, 1, 2].map(|axis| numbers[row + axis])),
        origin,
    });
    let attributes =
        from.get_attributes()?.iter().map(|attribute| decode_attribute(attribute, positions.len()));
    let frame = Frame {
        symbols: Arc::new(texts(from.get_symbols())?),
        provenance: Default::default(),
        cell,
        declared_pbc: exactly("pbc", from.get_pbc())?,
        velocities: triples("velocities", from.get_velocities())?,
        forces: triples("forces", from.get_forces())?,
        masses: present(list(from.get_masses())?).map(Arc::new),
        atom_ids: present(list(from.get_atom_ids())?).map(Arc::new),
        fixed: triples("fixed", from.get_fixed())?,
        attributes: attributes.collect::<Result<_>>()?,
        metadata: match from.get_metadata()?.to_str()? {
            "" => Default::default(),
            json => {
                serde_json::from_str(json).map_err(|cause| failed(format!("metadata: {cause}")))?
            }
        },
        timestep: match from.get_timestep().which()? {
            timestep::None(()) => None,
            timestep::Step(step) => Some(step),
        },
        topology: None,
        positions,
    };
    frame.validate().map_err(failed)?;
    Ok(frame)
}

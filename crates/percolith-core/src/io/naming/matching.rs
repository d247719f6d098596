//! Which atom of a topology an atom of a frame is, and where the frame says otherwise of it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use crate::io::chemistry::spelt_element;
use crate::model::{Column, Frame, Labels, Topology, elements, identify};
use crate::{Error, Result, warning};

/// For each of `ids`, its place among `known`; or the first that has none. Some programs count from
/// 0 and others from 1, so that difference is allowed for.
fn places(ids: &[i64], known: &[i64]) -> Result<Vec<u32>, i64> {
    let offset = match [ids, known].map(|all| all.iter().min().copied()) {
        [Some(0), Some(1)] => 1,
        [Some(1), Some(0)] => -1,
        _ => 0,
    };
    let mut places: HashMap<i64, u32> = known.iter().copied().zip(0..).collect();
    ids.iter().map(|&id| places.remove(&id.wrapping_add(offset)).ok_or(id)).collect()
}

/// The topology with its atoms in the order of the frame's, where both have the same ids. If that
/// order would tear residues apart, the frame takes the topology's order instead.
pub fn align<'a>(frame: &mut Frame, topology: &'a Frame) -> Result<Cow<'a, Frame>> {
    let both = frame.atom_ids.as_ref().zip(topology.atom_ids.as_ref());
    let Some((ids, known)) = both.filter(|(ids, known)| ids != known) else {
        return Ok(Cow::Borrowed(topology));
    };
    let has_residues = Topology::has_residues(topology);
    let order = match places(ids, known) {
        Ok(order) if !order.is_sorted() => order,
        // The serials of PDB and GRO files skip and wrap, and a CON file may have no ids at all.
        Err(id) if !has_residues && !Topology::has_residues(frame) && are_distinct(ids, known) => {
            return Err(Error::format(format!(
                "the frame has an atom {id}, which the topology lacks"
            )));
        }
        _ => return Ok(Cow::Borrowed(topology)),
    };
    let aligned = topology.take(&order);
    let residues = |frame: &Frame| Topology::outline(frame).residues.len();
    if !has_residues || residues(&aligned) == residues(topology) {
        return Ok(Cow::Owned(aligned));
    }
    let mut inverse = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&place, atom)| inverse[place as usize] = atom);
    *frame = frame.take(&inverse);
    Ok(Cow::Borrowed(topology))
}

fn are_distinct(ids: &[i64], known: &[i64]) -> bool {
    [ids, known].into_iter().all(|all| places(all, all).is_ok())
}

/// What a frame says of its atoms, where its topology says something else.
#[derive(Default)]
pub struct Changes {
    symbols: Option<Labels>,
    types: Option<Labels>,
    /// The atoms that are of another kind, each with its mass if that is known.
    masses: Vec<(usize, Option<f64>)>,
    /// The atoms that are of another type, each with its atomic number.
    elements: Vec<(usize, u8)>,
}

impl Changes {
    /// Changes a frame that has the topology's columns.
    pub fn apply(self, frame: &mut Frame) {
        if let Some((types, topology)) = self.types.zip(frame.topology.as_mut()) {
            let topology = Arc::make_mut(topology);
            topology.types = Some(types);
            self.elements.iter().for_each(|&(atom, number)| topology.atomic_numbers[atom] = number);
        }
        if let Some(symbols) = self.symbols {
            frame.set_symbols(symbols);
        }
        if let Some(masses) = frame.masses.as_deref().filter(|_| !self.masses.is_empty()) {
            let mut masses = masses.clone();
            let known = self.masses.iter().try_for_each(|&(atom, mass)| {
                masses[atom] = mass?;
                Some(())
            });
            frame.set_masses(known.map(|()| Arc::new(masses)));
        }
    }
}

fn are_numbers(labels: &Labels) -> bool {
    labels.names().iter().all(|name| name.parse::<u32>().is_ok())
}

/// What the atoms of one type are.
#[derive(Clone, Copy)]
struct Kind<'a> {
    symbol: &'a str,
    mass: Option<f64>,
    element: u8,
}

/// What the topology, whose outline is `known`, says of each type.
fn kinds<'a>(
    topology: &'a Frame,
    known: &'a Topology,
    types: &'a Labels,
) -> HashMap<&'a str, Kind<'a>> {
    let table = &known.type_table;
    let symbols: Labels = table.iter().map(|kind| kind.symbol.as_str()).collect();
    let masses: Option<Vec<f64>> = table.iter().map(|kind| kind.mass).collect();
    let suggestions = identify::from_symbols(&symbols);
    let suggested = symbols.codes().iter().map(|&code| suggestions[code as usize]);
    let mut kinds = HashMap::new();
    for (kind, element) in table.iter().zip(identify::settle(suggested, masses.as_deref())) {
        kinds.insert(kind.label.as_str(), Kind { symbol: &kind.symbol, mass: kind.mass, element });
    }
    let mut is_met = vec![false; types.names().len()];
    for (atom, &code) in types.codes().iter().enumerate() {
        if !std::mem::replace(&mut is_met[code as usize], true) {
            let mass = topology.masses.as_ref().map(|masses| masses[atom]);
            let (symbol, element) = (topology.symbols.get(atom), known.atomic_numbers[atom]);
            kinds.insert(types.get(atom), Kind { symbol, mass, element });
        }
    }
    kinds
}

/// How the `symbols` and `types` of a frame differ from the topology's.
pub fn changes(
    frame: &Frame,
    symbols: &Labels,
    types: Option<&Column>,
    topology: &Frame,
) -> Changes {
    if symbols.names().iter().all(|name| name == "X") || *symbols == *topology.symbols {
        return Changes::default();
    }
    let has_names = Topology::has_residues(frame);
    let types = match types {
        Some(Column::Text(types)) if !has_names => Some(types),
        // An XYZ file from LAMMPS has its types where the elements belong.
        _ => Some(symbols).filter(|symbols| are_numbers(symbols)),
    };
    let known = Topology::outline(topology);
    let old_types =
        known.types.as_ref().filter(|old| types.is_some_and(are_numbers) && are_numbers(old));
    let spelt: Vec<_> = symbols.names().iter().map(|name| spelt_element(name)).collect();
    let are_elements = !has_names && !spelt.contains(&None);
    let mut changes = Changes::default();
    let mut changed = Vec::new();
    if let Some((types, old_types)) = types.zip(old_types).filter(|(new, old)| new != old) {
        let kinds = kinds(topology, &known, old_types);
        for atom in (0..frame.len()).filter(|&atom| types.get(atom) != old_types.get(atom)) {
            let unknown = Kind { symbol: symbols.get(atom), mass: None, element: 0 };
            let Kind { symbol, mass, element } = *kinds.get(types.get(atom)).unwrap_or(&unknown);
            changes.elements.push((atom, element));
            changed.push((atom, symbol));
            changes.masses.push((atom, mass));
        }
        changes.types = Some(types.clone());
    } else if let Some(types) = types.filter(|_| !are_elements && old_types.is_none()) {
        warn_of_mixed_types(types, &known);
    } else if types.is_none() || are_elements {
        // A name may be shortened or guessed from, so only one that differs can state an element.
        let names = Topology::names_in(frame);
        for (atom, &code) in symbols.codes().iter().enumerate() {
            let old = known.atomic_numbers[atom];
            if let Some(element) = spelt[code as usize].filter(|&element| element != old && old > 0)
                && (are_elements || names.get(atom) != known.names.get(atom))
            {
                changed.push((atom, symbols.get(atom)));
                changes.masses.push((atom, elements::mass(element)));
            }
        }
    }
    if !changed.is_empty() {
        warn_of_false_changes(frame, symbols, topology);
    }
    changes.symbols = match are_elements {
        true => Some(symbols.clone()),
        false => (!changed.is_empty()).then(|| with_changes(&topology.symbols, &changed)),
    };
    changes
}

fn with_changes(labels: &Labels, changed: &[(usize, &str)]) -> Labels {
    let (mut codes, mut names) = (labels.codes().to_vec(), labels.names().clone());
    for &(atom, name) in changed {
        let code = names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0);
        codes[atom] = code as u32;
    }
    Labels::from_codes(codes, names)
}

/// Atoms also seem to change if LAMMPS was told no elements, or if they are in another order.
fn warn_of_false_changes(frame: &Frame, symbols: &Labels, topology: &Frame) {
    let has_molecules = || {
        topology.listed_bonds().is_some_and(|bonds| !bonds.is_empty())
            || Topology::outline(topology).residues.len() > 1
    };
    if frame.provenance.has_lammps_molecule_ids && symbols.names().iter().all(|name| name == "C") {
        warning::warn(
            "every atom of the dump is carbon, unlike those of the topology, which is what LAMMPS \
             writes without `dump_modify element`; name the types with type_map (--type-map)",
        );
    } else if frame.atom_ids.is_none() && has_molecules() {
        warning::warn(
            "the frame has no ids, and its atoms are of other kinds than the topology's; if they \
             are in another order, the molecules are wrong, which a column of ids would prevent",
        );
    }
}

/// A topology without LAMMPS's types cannot follow atoms that change theirs. It shows when the atoms
/// of one type are of different elements there.
fn warn_of_mixed_types(types: &Labels, topology: &Topology) {
    let mut elements = vec![None; types.names().len()];
    let mut atoms = types.codes().iter().zip(&topology.atomic_numbers).filter(|(_, z)| **z > 0);
    if let Some((&code, _)) =
        atoms.find(|&(&code, z)| *elements[code as usize].get_or_insert(z) != z)
    {
        warning::warn(format!(
            "the atoms of type {} are of different elements in the topology, which is followed; if \
             atoms change their types, name those with type_map (--type-map)",
            types.names()[code as usize]
        ));
    }
}

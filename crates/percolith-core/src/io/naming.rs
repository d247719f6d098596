//! Giving a frame the names of a topology file or of a type map.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::chemistry::spelt_element;
use crate::model::{Column, Frame, Labels, Topology};
use crate::{Error, Result};

/// Fails unless a frame of so many atoms fits the topology.
pub fn check_count(atoms: usize, topology: &Frame) -> Result<()> {
    match topology.len() {
        count if count == atoms => Ok(()),
        count => {
            Err(Error::format(format!("the frame has {atoms} atoms, but the topology has {count}")))
        }
    }
}

/// Shares the topology's columns with the frame.
pub fn attach(frame: &mut Frame, topology: &Frame) -> Result<()> {
    check_count(frame.len(), topology)?;
    frame.symbols = Arc::clone(&topology.symbols);
    frame.topology.clone_from(&topology.topology);
    frame.masses = topology.masses.clone().or(frame.masses.take());
    frame.atom_ids = frame.atom_ids.take().or_else(|| topology.atom_ids.clone());
    for (name, column) in &topology.attributes {
        frame.attributes.entry(name.clone()).or_insert_with(|| Arc::clone(column));
    }
    Ok(())
}

/// The topology of the last frame that had one of its own.
#[derive(Default)]
pub struct Shared(Mutex<Option<Arc<Topology>>>);

impl Shared {
    /// Lets the frame share that topology, if its own is equal.
    pub fn apply(&self, frame: &mut Frame) {
        let Some(own) = &mut frame.topology else { return };
        match &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(last) if last == own => *own = Arc::clone(last),
            last => *last = Some(Arc::clone(own)),
        }
    }
}

/// Renames symbols. A key that is no symbol of the frame may be a type or an atom name instead.
pub fn rename(frame: &mut Frame, type_map: &BTreeMap<String, String>) {
    if type_map.is_empty() {
        return;
    }
    let others =
        ["atom_name", "atom_type"].map(|name| match frame.attributes.get(name).map(Arc::as_ref) {
            Some(Column::Text(labels)) => Some(labels),
            _ => None,
        });
    let mut codes = frame.symbols.codes().to_vec();
    let mut names: Vec<&String> = frame.symbols.names().iter().collect();
    names.iter_mut().for_each(|name| *name = type_map.get(*name).unwrap_or(name));
    for labels in others.into_iter().flatten() {
        let mut new_code = |name: &String| {
            names.push(type_map.get(name).filter(|_| frame.symbols.code_of(name).is_none())?);
            Some(names.len() as u32 - 1)
        };
        let new: Vec<Option<u32>> = labels.names().iter().map(&mut new_code).collect();
        if new.iter().any(Option::is_some) {
            let atoms = codes.iter_mut().zip(labels.codes());
            atoms.for_each(|(code, &own)| *code = new[own as usize].unwrap_or(*code));
        }
    }
    let symbols = Labels::from_codes(codes, names.into_iter().cloned());
    if let Some(topology) = frame.topology.as_mut().map(Arc::make_mut) {
        let spelt: Vec<_> = symbols.names().iter().map(|name| spelt_element(name)).collect();
        let atoms = topology.atomic_numbers.iter_mut().zip(symbols.codes());
        atoms.for_each(|(number, &code)| *number = spelt[code as usize].unwrap_or(*number));
        if others[0].is_none() {
            topology.names.clone_from(&symbols);
        }
    }
    frame.symbols = Arc::new(symbols);
}

//! The bonds that a frame lists: in its topology, or under the metadata key `bonds` as CON has them.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::Frame;
use crate::{Error, Result};

/// The key of the metadata. Each entry is `[i, j]`, or an object with `i`, `j` and perhaps more.
pub(super) const KEY: &str = "bonds";

fn ends(entry: &Value) -> Option<[u64; 2]> {
    let [i, j] = match entry {
        Value::Array(pair) if pair.len() == 2 => [&pair[0], &pair[1]],
        _ => [entry.get("i")?, entry.get("j")?],
    };
    Some([i.as_u64()?, j.as_u64()?])
}

/// The new place of each of `len` atoms among those that are `taken`.
pub(super) fn places(len: usize, taken: &[u32]) -> Vec<Option<u32>> {
    let mut places = vec![None; len];
    (0..).zip(taken).for_each(|(place, &atom)| places[atom as usize] = Some(place));
    places
}

impl Frame {
    /// The entries under the key, unless another program has used it for something else.
    fn bond_entries(&self) -> Option<&[Value]> {
        let entries = self.metadata.get(KEY)?.as_array()?;
        entries.iter().all(|entry| ends(entry).is_some()).then_some(entries)
    }

    /// The bonds that the source lists; `None` if it says nothing of bonds. None are guessed.
    pub fn listed_bonds(&self) -> Option<Cow<'_, [[u32; 2]]>> {
        let in_topology = self.topology.as_ref().and_then(|topology| topology.bonds.as_deref());
        in_topology.map(Cow::Borrowed).or_else(|| {
            let pairs = self.bond_entries()?.iter().filter_map(ends);
            Some(pairs.map(|pair| pair.map(|atom| atom as u32)).collect())
        })
    }

    /// The listed bonds among `atoms` as the value for the metadata, with each atom named by its
    /// place in `atoms`. `None` if the frame lists no bonds.
    pub fn bonds_as_metadata(&self, atoms: &[u32]) -> Option<Value> {
        let made: Vec<Value>;
        let entries = match self.bond_entries() {
            Some(entries) => entries,
            None => {
                let bonds = self.bonds_to_write().filter(|bonds| !bonds.is_empty())?;
                made = bonds.iter().map(|bond| json!(bond)).collect();
                &made
            }
        };
        let places = places(self.len(), atoms);
        let renumbered = entries.iter().filter_map(|entry| {
            let [i, j] = ends(entry)?.map(|atom| *places.get(atom as usize)?);
            let mut entry = entry.clone();
            match &mut entry {
                Value::Object(fields) => {
                    fields.extend([("i".into(), i?.into()), ("j".into(), j?.into())])
                }
                pair => *pair = json!([i?, j?]),
            }
            Some(entry)
        });
        Some(renumbered.collect())
    }

    /// The metadata of the frame of `atoms`.
    pub(super) fn take_metadata(&self, atoms: &[u32]) -> super::Metadata {
        let mut metadata = self.metadata.clone();
        if self.bond_entries().is_some() {
            metadata.extend(self.bonds_as_metadata(atoms).map(|bonds| (KEY.to_owned(), bonds)));
        }
        metadata
    }

    /// Fails if the metadata has a bond to an atom that the frame lacks.
    pub(super) fn check_bond_entries(&self) -> Result<()> {
        let mut pairs = self.bond_entries().unwrap_or_default().iter().filter_map(ends);
        match pairs.find(|&[i, j]| i.max(j) >= self.len() as u64) {
            None => Ok(()),
            Some([i, j]) => Err(Error::settings(format!(
                "the metadata has the bond {i}-{j}, but the {} atoms are counted from 0",
                self.len()
            ))),
        }
    }
}

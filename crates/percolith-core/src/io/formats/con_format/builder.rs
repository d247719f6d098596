//! Assembling a frame atom by atom.

use std::sync::Arc;

use crate::model::{Cell, Frame, Labels, Metadata, Vec3, elements};
use crate::{Error, Result};

/// One atom for a [`FrameBuilder`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Atom {
    /// Its element or type.
    pub symbol: String,
    /// Its position in Å.
    pub position: Vec3,
    /// The axes along which it is held in place.
    pub fixed: [bool; 3],
    /// Its id; by default its place among the atoms added, from 0.
    pub id: Option<i64>,
    /// Its mass; by default that of its element.
    pub mass: Option<f64>,
    /// Its velocity. Either all atoms have one or none has.
    pub velocity: Option<Vec3>,
    /// The force on it. Either all atoms have one or none has.
    pub force: Option<Vec3>,
}

/// Collects atoms and metadata for a frame. The atoms keep the order in which they are added.
///
/// ```
/// use percolith_core::io::con::{Atom, ConMetadata, FrameBuilder};
///
/// let mut builder = FrameBuilder::new([10.0; 3], [90.0; 3])?;
/// builder.metadata.set_number("energy", -42.5)?;
/// builder.add_atom(Atom { symbol: "Cu".into(), fixed: [true; 3], ..Atom::default() })?;
/// assert_eq!(builder.build()?.masses.unwrap()[0], 63.546);
/// # Ok::<(), percolith_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FrameBuilder {
    /// The metadata of the frame to come.
    pub metadata: Metadata,
    cell: Cell,
    atoms: Vec<Atom>,
}

impl FrameBuilder {
    /// Starts a frame whose cell has these lengths in Å and angles in degrees.
    pub fn new(lengths: Vec3, angles: Vec3) -> Result<Self> {
        let sound = lengths.iter().all(|&length| length > 0.0)
            && angles.iter().all(|&angle| angle > 0.0 && angle < 180.0);
        let cell = Cell::from_parameters(lengths, angles).filter(|_| sound).ok_or_else(|| {
            Error::settings(format!(
                "no cell has the lengths {lengths:?} and the angles {angles:?}"
            ))
        })?;
        Ok(Self { metadata: Metadata::new(), cell, atoms: Vec::new() })
    }

    /// Adds an atom, or leaves the builder as it was and says what is wrong with it.
    pub fn add_atom(&mut self, atom: Atom) -> Result<&mut Self> {
        let index = self.atoms.len();
        let refuse = |cause: &str| Err(Error::settings(format!("atom {index}: {cause}")));
        let vectors = [Some(atom.position), atom.velocity, atom.force].into_iter().flatten();
        if !vectors.flatten().chain(atom.mass).all(f64::is_finite) {
            return refuse("its position, velocity, force and mass must be finite");
        }
        if atom.symbol.is_empty() || atom.symbol.contains(char::is_whitespace) {
            return refuse(&format!("its symbol must be one word, not {:?}", atom.symbol));
        }
        if atom.id.is_some_and(|id| id < 0) {
            return refuse("its id cannot be negative");
        }
        let first = self.atoms.first().unwrap_or(&atom);
        if first.velocity.is_some() != atom.velocity.is_some() {
            return refuse("either all atoms have a velocity or none has");
        }
        if first.force.is_some() != atom.force.is_some() {
            return refuse("either all atoms have a force or none has");
        }
        self.atoms.push(atom);
        Ok(self)
    }

    /// The frame of the atoms added so far.
    pub fn build(&self) -> Result<Frame> {
        let atoms = || self.atoms.iter();
        let vectors = |field: fn(&Atom) -> Option<Vec3>| {
            atoms().map(field).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
        };
        let mass =
            |atom: &Atom| atom.mass.or_else(|| elements::mass(elements::number(&atom.symbol)?));
        let frame = Frame {
            positions: atoms().map(|atom| atom.position).collect(),
            symbols: Arc::new(atoms().map(|atom| &atom.symbol).collect::<Labels>()),
            cell: Some(self.cell),
            velocities: vectors(|atom| atom.velocity),
            forces: vectors(|atom| atom.force),
            masses: Some(Arc::new(atoms().map(|atom| mass(atom).unwrap_or(1.0)).collect())),
            atom_ids: Some(Arc::new(
                (0..).zip(atoms()).map(|(k, atom)| atom.id.unwrap_or(k)).collect(),
            )),
            fixed: Some(atoms().map(|atom| atom.fixed).collect()),
            metadata: self.metadata.clone(),
            ..Frame::default()
        };
        frame.validate()?;
        Ok(frame)
    }
}

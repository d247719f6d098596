//! One snapshot of a system.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Cell, Column, Labels, Provenance, Topology, Vec3, elements};
use crate::parallel::take;
use crate::{Error, Result, cpu};

/// The most atoms that a frame can hold.
pub const MAX_ATOMS: usize = i32::MAX as usize;

/// What a file says about a whole frame, as JSON values in the file's order.
pub type Metadata = serde_json::Map<String, serde_json::Value>;

/// A snapshot, as columns with one row per atom. Columns that tend to stay the same along a
/// trajectory are behind an [`Arc`], so that frames can share them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    /// Positions in Å. They may lie outside the cell.
    pub positions: Vec<Vec3>,
    /// The element of each atom where it is stated, else its type or name.
    pub symbols: Arc<Labels>,
    /// The box, if there is one.
    pub cell: Option<Cell>,
    /// The periodic axes, if the source declares them. See [`Frame::pbc`].
    pub declared_pbc: Option<[bool; 3]>,
    /// Velocities, with lengths in Å.
    pub velocities: Option<Vec<Vec3>>,
    /// Forces, with lengths in Å.
    pub forces: Option<Vec<Vec3>>,
    /// Masses.
    pub masses: Option<Arc<Vec<f64>>>,
    /// The file's own number for each atom.
    pub atom_ids: Option<Arc<Vec<i64>>>,
    /// The axes along which each atom is held in place.
    pub fixed: Option<Vec<[bool; 3]>>,
    /// Every other column.
    pub attributes: IndexMap<String, Arc<Column>>,
    /// Values that belong to the frame as a whole.
    pub metadata: Metadata,
    /// The step number of the simulation.
    pub timestep: Option<i64>,
    /// Residues and bonds, if the source has them.
    pub topology: Option<Arc<Topology>>,
    /// The units and the precision of the numbers.
    pub provenance: Provenance,
}

impl Frame {
    /// A frame that has only symbols, positions and perhaps a cell, which is then periodic.
    pub fn new(symbols: Labels, positions: Vec<Vec3>, cell: Option<Cell>) -> Result<Self> {
        let frame = Self { positions, symbols: Arc::new(symbols), cell, ..Self::default() };
        frame.validate()?;
        Ok(frame)
    }

    /// The number of atoms.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Whether there are no atoms.
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The periodic axes: the declared ones, all three if none are declared, none without a cell.
    pub fn pbc(&self) -> [bool; 3] {
        self.cell.map_or([false; 3], |_| self.declared_pbc.unwrap_or([true; 3]))
    }

    /// The topology file of a script that describes its atoms, if there is one.
    pub(crate) fn origin(&self) -> Option<&super::Origin> {
        self.topology.as_ref()?.origin.as_ref()
    }

    /// The ids by which atoms are known from frame to frame, if no two have the same. Formats with
    /// narrow columns repeat their ids, and keep their atoms in order.
    pub(crate) fn distinct_ids(&self) -> Option<&[i64]> {
        let ascend = |ids: &[i64]| ids.is_sorted_by(|left, right| left < right);
        let ids = self.atom_ids.as_deref()?;
        let are_distinct = ascend(ids) || {
            let mut sorted = ids.clone();
            sorted.sort_unstable();
            ascend(&sorted)
        };
        are_distinct.then_some(ids)
    }

    /// Checks that every column has one row per atom and that positions and cell are finite.
    pub fn validate(&self) -> Result<()> {
        let atoms = self.len();
        if atoms > MAX_ATOMS {
            return Err(Error::settings(format!("a frame holds at most {MAX_ATOMS} atoms")));
        }
        let columns = [
            ("symbols", Some(self.symbols.len())),
            ("velocities", self.velocities.as_ref().map(Vec::len)),
            ("forces", self.forces.as_ref().map(Vec::len)),
            ("masses", self.masses.as_deref().map(Vec::len)),
            ("atom_ids", self.atom_ids.as_deref().map(Vec::len)),
            ("fixed", self.fixed.as_ref().map(Vec::len)),
            ("topology", self.topology.as_deref().map(Topology::len)),
        ];
        let attributes =
            self.attributes.iter().map(|(name, column)| (name.as_str(), Some(column.rows())));
        for (name, rows) in columns.into_iter().chain(attributes) {
            if let Some(rows) = rows.filter(|&rows| rows != atoms) {
                return Err(Error::settings(format!(
                    "{name} has {rows} rows, but there are {atoms} positions"
                )));
            }
        }
        let finite = |vector: &Vec3| vector.iter().all(|x| x.is_finite());
        // The first pass never stops early, and so uses vector instructions.
        let numbers = self.positions.as_flattened();
        let all_finite = cpu::fastest(
            #[inline(always)]
            |_| numbers.iter().fold(true, |all, x| all & (x.abs() <= f64::MAX)),
        );
        if !all_finite
            && let Some(atom) = self.positions.iter().position(|position| !finite(position))
        {
            let position = self.positions[atom];
            return Err(Error::settings(format!(
                "the position of atom {atom} is not finite: {position:?}"
            )));
        }
        self.check_bond_entries()?;
        match self.cell {
            Some(cell) if !cell.lattice.iter().chain([&cell.origin]).all(finite) => {
                Err(Error::settings(format!("the lattice is not finite: {:?}", cell.lattice)))
            }
            _ => Ok(()),
        }
    }

    /// Gives the atoms other symbols. Those that change take their element from the new one.
    pub fn set_symbols(&mut self, symbols: Labels) {
        let fits = |topology: &&mut Arc<Topology>| topology.len() == symbols.len();
        if let Some(topology) = self.topology.as_mut().filter(fits).map(Arc::make_mut) {
            let spelt: Vec<_> = symbols.names().iter().map(|name| elements::spelt(name)).collect();
            let changes = symbols.iter().zip(self.symbols.iter()).map(|(new, old)| new != old);
            let atoms = topology.atomic_numbers.iter_mut().zip(symbols.codes()).zip(changes);
            for ((number, &code), _) in atoms.filter(|(_, changes)| *changes) {
                *number = spelt[code as usize].unwrap_or(*number);
            }
            if !self.attributes.contains_key("atom_name") {
                topology.names.clone_from(&symbols);
            }
        }
        self.symbols = Arc::new(symbols);
    }

    /// Gives the atoms other masses, in the topology too.
    pub fn set_masses(&mut self, masses: Option<Arc<Vec<f64>>>) {
        if let Some(topology) = self.topology.as_mut().map(Arc::make_mut) {
            topology.masses = masses.as_deref().cloned();
        }
        self.masses = masses;
    }

    /// The frame of the given atoms, in that order, with the bonds among them.
    ///
    /// # Panics
    /// If an index is past the end.
    pub fn take(&self, atoms: &[u32]) -> Self {
        let topology = self.topology.as_ref().map(|topology| Arc::new(topology.take(atoms)));
        Self { topology, ..self.take_columns(atoms) }
    }

    /// [`Frame::take`] without the topology, for a caller that has the one of these atoms already.
    pub fn take_columns(&self, atoms: &[u32]) -> Self {
        Self {
            positions: take(&self.positions, atoms),
            symbols: Arc::new(self.symbols.take(atoms)),
            cell: self.cell,
            declared_pbc: self.declared_pbc,
            velocities: self.velocities.as_ref().map(|column| take(column, atoms)),
            forces: self.forces.as_ref().map(|column| take(column, atoms)),
            masses: self.masses.as_ref().map(|column| Arc::new(take(column, atoms))),
            atom_ids: self.atom_ids.as_ref().map(|column| Arc::new(take(column, atoms))),
            fixed: self.fixed.as_ref().map(|column| take(column, atoms)),
            attributes: self
                .attributes
                .iter()
                .map(|(name, column)| (name.clone(), Arc::new(column.take(atoms))))
                .collect(),
            metadata: self.take_metadata(atoms),
            timestep: self.timestep,
            topology: None,
            provenance: self.provenance,
        }
    }
}

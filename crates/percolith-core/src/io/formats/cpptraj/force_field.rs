//! What the topology file of a script says about some atoms beyond their names and bonds.

use crate::io::formats::amber::parameters::{self, Parameters};
use crate::io::formats::{amber, psf};
use crate::io::read_file;
use crate::io::text::Cursor;
use crate::model::{Frame, Origin};
use crate::{Error, Result};

/// The atoms of each of some terms.
pub type Terms = Vec<Vec<u32>>;

/// The force field of the atoms of a frame. What their file lacks is empty.
#[derive(Debug, Default)]
pub struct ForceField {
    pub(super) parameters: Parameters,
    pub angles: Terms,
    pub dihedrals: Terms,
    pub impropers: Terms,
    /// The two dihedrals of each correction map.
    pub cross_terms: Terms,
}

impl ForceField {
    /// Reads the file again, since few scripts need this much of it.
    pub fn of(frame: &Frame) -> Result<Self> {
        // A file without charges has no force field either, and a pipe cannot be read again.
        let has_charges = frame.topology.as_ref().is_some_and(|known| known.charges.is_some());
        let is_pipe = |origin: &&Origin| origin.path.exists() && !origin.path.is_file();
        let Some(origin) = frame.origin().filter(|origin| has_charges && !is_pipe(origin)) else {
            return Ok(Self::default());
        };
        let bytes = read_file(&origin.path)?;
        let found = if (psf::FORMAT.recognizes)(&bytes) {
            Self::of_psf(&bytes, origin)
        } else if (amber::topology::FORMAT.recognizes)(&bytes) {
            Self::of_amber(&bytes, origin)
        } else {
            Ok(Self::default())
        };
        found.map_err(|error| error.located(|at| at.path = Some(origin.path.to_path_buf())))
    }

    fn of_amber(bytes: &[u8], origin: &Origin) -> Result<Self> {
        let mut parameters = Parameters::read(bytes)?;
        if parameters.values("MASS").len() != origin.atom_count {
            return Err(Error::format("the file has changed since it was loaded"));
        }
        parameters.cut(&origin.atoms, origin.atom_count)?;
        let terms = |term: parameters::Term| -> Result<Terms> {
            let lists = term.lists.iter().rev().map(|list| parameters.rows(&term, list));
            let terms = lists.collect::<Result<Vec<_>>>()?.concat();
            match terms.iter().flatten().all(|&atom| (atom as usize) < origin.atoms.len()) {
                true => Ok(terms),
                false => Err(Error::format(format!("{} has an unknown atom", term.lists[0]))),
            }
        };
        let both_dihedrals = |atoms: Vec<u32>| [&atoms[..4], &atoms[1..]].concat();
        Ok(Self {
            angles: terms(parameters::ANGLES)?,
            dihedrals: terms(parameters::DIHEDRALS)?,
            impropers: terms(parameters::IMPROPERS)?,
            cross_terms: terms(parameters::MAPS)?.into_iter().map(both_dihedrals).collect(),
            parameters,
        })
    }

    fn of_psf(bytes: &[u8], origin: &Origin) -> Result<Self> {
        let mut places = vec![None; origin.atom_count];
        (0..).zip(&origin.atoms).for_each(|(place, &atom)| places[atom as usize] = Some(place));
        let terms = |name: &str, size: usize| -> Result<Terms> {
            let (mut text, mut terms) = (Cursor::new(bytes), vec![]);
            for _ in 0..psf::section(&mut text, name)?.unwrap_or(0) {
                let mut place = || {
                    text.skip_blank_lines();
                    Ok(places.get(text.count(name)?.wrapping_sub(1)).copied().flatten())
                };
                let atoms = (0..size).map(|_| place()).collect::<Result<Vec<Option<u32>>>>()?;
                terms.extend(atoms.into_iter().collect::<Option<Vec<u32>>>());
            }
            Ok(terms)
        };
        Ok(Self {
            parameters: Parameters::default(),
            angles: terms("!NTHETA", 3)?,
            dihedrals: terms("!NPHI", 4)?,
            impropers: terms("!NIMPHI", 4)?,
            cross_terms: terms("!NCRTERM", 8)?,
        })
    }

    /// The radius of each atom in the generalized Born model, and the name of that set of radii.
    pub fn born_radii(&self) -> Result<Option<(Vec<f64>, &str)>> {
        let name = self.parameters.values("RADIUS_SET").first().map_or("", String::as_str);
        let radii = self.parameters.numbers("RADII")?;
        Ok((radii.len() == self.parameters.values("MASS").len() && !radii.is_empty())
            .then_some((radii, name)))
    }

    /// The Lennard-Jones radius in Å and the depth in kcal/mol of each atom.
    pub fn lennard_jones(&self) -> Result<Option<Vec<[f64; 2]>>> {
        let atoms = self.parameters.values("MASS").len();
        Ok(self.parameters.lennard_jones()?.filter(|all| all.len() == atoms))
    }
}

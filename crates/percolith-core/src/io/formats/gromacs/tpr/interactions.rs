//! The kinds of interaction that GROMACS has. A file numbers those that its version knows, in the
//! order of [`kinds`], and has a list of atoms for each.

use super::stream::Stream;
use super::version;
use crate::Error;
use crate::io::binary::Stop;
use crate::io::chemistry::distinct_bonds;

/// What the file stores for one kind of interaction.
#[derive(Clone, Copy)]
struct Kind {
    /// The numbers and the integers in a set of its parameters; `None` for a mere term of the energy.
    parameters: Option<[usize; 2]>,
    /// How many atoms follow the first of an entry and are bonded to it.
    bonded: usize,
}

const ENERGY: Kind = Kind { parameters: None, bonded: 0 };

const fn term(numbers: usize, integers: usize) -> Kind {
    Kind { parameters: Some([numbers, integers]), bonded: 0 }
}

const fn bond(numbers: usize, integers: usize) -> Kind {
    Kind { bonded: 1, ..term(numbers, integers) }
}

#[rustfmt::skip]
fn kinds(version: i32) -> Vec<Kind> {
    let since = |first: i32, kind: Kind| if version >= first { vec![kind] } else { vec![] };
    let states = if version >= version::PERTURBED_RESTRICTED_ANGLES { 2 } else { 1 };
    let thole = if version >= version::SHORTER_THOLE { 3 } else { 4 };
    let parts: [&[Kind]; 18] = [
        // Bonds: harmonic, GROMOS, Morse, cubic, connection, without exclusions, FENE, tabulated
        // with and without exclusions, restraint.
        &[bond(4, 0), bond(4, 0), bond(6, 0), bond(3, 0), bond(0, 0), bond(4, 0), bond(2, 0),
          bond(2, 1), bond(2, 1), bond(8, 0)],
        // Angles: harmonic, GROMOS, restricted, linear, bond-bond, bond-angle, Urey-Bradley,
        // quartic, tabulated.
        &[term(4, 0), term(4, 0), term(2 * states, 0), term(4, 0), term(3, 0), term(4, 0),
          term(8, 0), term(6, 0), term(2, 1)],
        // Dihedrals: proper, Ryckaert-Bellemans, restricted, bending-torsion, Fourier, improper,
        // periodic improper, tabulated, correction map.
        &[term(4, 1), term(12, 0), term(2 * states, 0), term(6 * states, 0), term(12, 0),
          term(4, 0), term(4, 1), term(2, 1), term(0, 2)],
        // Implicit solvent.
        &[term(5, 0), term(5, 0), term(5, 0), ENERGY, ENERGY],
        // Pairs: Lennard-Jones and Coulomb 1-4, two kinds with charges, Lennard-Jones, Buckingham.
        &[term(4, 0), ENERGY, term(5, 0), term(4, 0), term(2, 0), term(3, 0)],
        // Long ranges, corrections and reciprocal space.
        &[ENERGY; 9],
        // Polarization: simple, water, Thole, anharmonic.
        &[term(1, 0), term(6, 0), term(thole, 0), term(3, 0)],
        // Restraints: position, flat-bottomed, distance, orientation, angle, angle with z,
        // dihedral. The energies between them are their violations.
        &[term(12, 0), term(5, 1), term(4, 2), ENERGY, term(3, 3), ENERGY, term(4, 1), term(4, 1),
          term(6, 0), ENERGY],
        // Constraints with and without exclusions, and SETTLE's oxygen with two hydrogens.
        &[bond(2, 0), bond(2, 0), Kind { bonded: 2, ..term(2, 0) }],
        // Virtual sites on one atom, on two, on three, on four, and on any number.
        &since(version::SITE_ON_ATOM, term(0, 0)),
        &[term(1, 0)],
        &since(version::SITE_AT_DISTANCE, term(1, 0)),
        &[term(2, 0), term(2, 0), term(2, 0), term(3, 0), term(3, 0), term(3, 0), term(1, 1)],
        // Pulling, density fitting, a quantum region, a neural network.
        &[ENERGY],
        &since(version::DENSITY_FITTING, ENERGY),
        &[ENERGY],
        &since(version::NEURAL_POTENTIAL, term(0, 0)),
        // Totals, temperatures, pressures and derivatives by lambda.
        &[ENERGY; 16],
    ];
    parts.concat()
}

/// The kinds of interaction in one file.
pub struct Interactions(Vec<Kind>);

impl Interactions {
    /// Passes the parameters of the force field.
    pub fn read(stream: &mut Stream<'_>) -> Result<Self, Stop> {
        let kinds = kinds(stream.version);
        stream.count("the atom types")?;
        let sizes = stream.list("the sets of parameters", |stream| {
            let place = stream.position();
            let kind = stream.index(kinds.len(), "kinds of interaction")?;
            let [numbers, integers] = kinds[kind].parameters.ok_or_else(|| {
                Error::at(place, format!("interactions of kind {kind} have no parameters"))
            })?;
            Ok(numbers * stream.real + integers * 4)
        })?;
        // The power of repulsion is always in double precision, unlike the scale of 1-4 pairs.
        stream.skip(1, 8 + stream.real + sizes.iter().sum::<usize>())?;
        Ok(Self(kinds))
    }

    /// Passes the lists of interactions among `atoms` atoms, and gives the bonds in them.
    pub fn bonds(&self, stream: &mut Stream<'_>, atoms: usize) -> Result<Vec<[u32; 2]>, Stop> {
        let mut bonds = Vec::new();
        for kind in &self.0 {
            let (place, len) = (stream.position(), stream.count("a list of interactions")?);
            if kind.bonded == 0 {
                stream.skip(len, 4)?;
                continue;
            }
            let entry_len = 2 + kind.bonded;
            if !len.is_multiple_of(entry_len) {
                let message = format!("expected bonds of {entry_len} integers each, found {len}");
                return Err(Error::at(place, message).into());
            }
            for _ in 0..len / entry_len {
                let (_parameters, first) = (stream.data.i32()?, stream.index(atoms, "atoms")?);
                for _ in 0..kind.bonded {
                    bonds.push([first as u32, stream.index(atoms, "atoms")? as u32]);
                }
            }
        }
        Ok(distinct_bonds(bonds))
    }
}

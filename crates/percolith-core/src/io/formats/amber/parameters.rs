//! The force field in an Amber topology, and the part of it that belongs to some atoms.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::topology::Sections;
use crate::io::fixed::fields;
use crate::{Error, Result};

/// The values of one section, as the file spells them.
#[derive(Clone, Debug, Default)]
pub struct Section {
    pub width: usize,
    pub values: Vec<String>,
}

/// The sections of a topology by their flags.
#[derive(Debug, Default)]
pub struct Parameters(pub HashMap<String, Section>);

/// The sections with one value for each atom.
const PER_ATOM: [&str; 12] = [
    "CHARGE",
    "MASS",
    "ATOM_TYPE_INDEX",
    "TREE_CHAIN_CLASSIFICATION",
    "JOIN_ARRAY",
    "IROTAT",
    "RADII",
    "SCREEN",
    "POLARIZABILITY",
    "ATOM_OCCUPANCY",
    "ATOM_BFACTOR",
    "ATOM_NUMBER",
];

/// The tables with one value for each pair of types.
const PER_PAIR: [&str; 5] = [
    "LENNARD_JONES_ACOEF",
    "LENNARD_JONES_BCOEF",
    "LENNARD_JONES_CCOEF",
    "LENNARD_JONES_14_ACOEF",
    "LENNARD_JONES_14_BCOEF",
];

/// A kind of bonded term. Each row of its lists has some atoms and then a row of its tables.
pub struct Term {
    pub lists: &'static [&'static str],
    pub atoms: usize,
    /// Whether the atoms are offsets into an array of coordinates, rather than numbers from 1.
    offsets: bool,
    tables: &'static [&'static str],
}

pub const BONDS: Term = Term {
    lists: &["BONDS_WITHOUT_HYDROGEN", "BONDS_INC_HYDROGEN"],
    atoms: 2,
    offsets: true,
    tables: &["BOND_FORCE_CONSTANT", "BOND_EQUIL_VALUE"],
};
pub const ANGLES: Term = Term {
    lists: &["ANGLES_WITHOUT_HYDROGEN", "ANGLES_INC_HYDROGEN"],
    atoms: 3,
    offsets: true,
    tables: &["ANGLE_FORCE_CONSTANT", "ANGLE_EQUIL_VALUE"],
};
pub const DIHEDRALS: Term = Term {
    lists: &["DIHEDRALS_WITHOUT_HYDROGEN", "DIHEDRALS_INC_HYDROGEN"],
    atoms: 4,
    offsets: true,
    tables: &[
        "DIHEDRAL_FORCE_CONSTANT",
        "DIHEDRAL_PERIODICITY",
        "DIHEDRAL_PHASE",
        "SCEE_SCALE_FACTOR",
        "SCNB_SCALE_FACTOR",
    ],
};
const UREY_BRADLEY: Term = Term {
    lists: &["CHARMM_UREY_BRADLEY"],
    atoms: 2,
    offsets: false,
    tables: &["CHARMM_UREY_BRADLEY_FORCE_CONSTANT", "CHARMM_UREY_BRADLEY_EQUIL_VALUE"],
};
pub const IMPROPERS: Term = Term {
    lists: &["CHARMM_IMPROPERS"],
    atoms: 4,
    offsets: false,
    tables: &["CHARMM_IMPROPER_FORCE_CONSTANT", "CHARMM_IMPROPER_PHASE"],
};
/// The correction maps have a section each, and all of them stay.
pub const MAPS: Term =
    Term { lists: &["CMAP_INDEX", "CHARMM_CMAP_INDEX"], atoms: 5, offsets: false, tables: &[] };

impl Term {
    /// The atom that a number in a list stands for. Its sign is a mark.
    fn atom(&self, number: i64) -> usize {
        let number = number.unsigned_abs() as usize;
        if self.offsets { number / 3 } else { number.wrapping_sub(1) }
    }
}

fn too_short(flag: &str) -> Error {
    Error::format(format!("the section {flag} lacks a value that another section points to"))
}

impl Parameters {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let Sections(found) = Sections::of(bytes)?;
        let sections = found.iter().filter(|(flag, _)| !flag.is_empty());
        let section = |(&flag, &(text, width))| {
            let values = fields(text, width).map(|field| field.text().into_owned()).collect();
            (String::from_utf8_lossy(flag).into_owned(), Section { width, values })
        };
        let mut all: HashMap<_, _> = sections.map(section).collect();
        // These are lines of text, in which the spaces count.
        for flag in ["TITLE", "CTITLE", "RADIUS_SET", "FORCE_FIELD_TYPE"] {
            if let Some((text, _)) = found.get(flag.as_bytes()) {
                let lines = String::from_utf8_lossy(text.rest());
                let values = lines.lines().map(|line| line.trim_end().to_owned()).collect();
                all.insert(flag.into(), Section { width: 80, values });
            }
        }
        Ok(Self(all))
    }

    pub fn has(&self, flag: &str) -> bool {
        self.0.contains_key(flag)
    }

    /// The values of a section; none if there is no such section.
    pub fn values(&self, flag: &str) -> &[String] {
        self.0.get(flag).map_or(&[], |section| &section.values)
    }

    pub fn numbers<T: std::str::FromStr>(&self, flag: &str) -> Result<Vec<T>> {
        let wrong = |text| Error::format(format!("expected a number in {flag}, found {text:?}"));
        self.values(flag).iter().map(|text| text.parse().map_err(|_| wrong(text))).collect()
    }

    pub fn set<T: ToString>(&mut self, flag: &str, values: impl IntoIterator<Item = T>) {
        let values = values.into_iter().map(|value| value.to_string()).collect();
        self.0.entry(flag.into()).or_default().values = values;
    }

    /// The atoms of each term in one list.
    pub fn rows(&self, term: &Term, list: &str) -> Result<Vec<Vec<u32>>> {
        let atoms = |row: &[i64]| row[..term.atoms].iter().map(|&n| term.atom(n) as u32).collect();
        Ok(self.numbers(list)?.chunks_exact(term.atoms + 1).map(atoms).collect())
    }

    /// Keeps these `rows` of a section, if the file has it.
    fn keep(&mut self, flag: &str, rows: impl Iterator<Item = usize>) -> Result<()> {
        let Some(Section { values, .. }) = self.0.get_mut(flag).filter(|it| !it.values.is_empty())
        else {
            return Ok(());
        };
        let kept: Option<_> = rows.map(|row| values.get(row).cloned()).collect();
        *values = kept.ok_or_else(|| too_short(flag))?;
        Ok(())
    }

    /// Keeps what belongs to `atoms`, of the `atom_count` that the file has.
    pub fn cut(&mut self, atoms: &[u32], atom_count: usize) -> Result<()> {
        if atoms.iter().copied().eq(0..atom_count as u32) {
            return Ok(());
        }
        for flag in PER_ATOM {
            self.keep(flag, atoms.iter().map(|&atom| atom as usize))?;
        }
        let mut places = vec![None; atom_count];
        (0..).zip(atoms).for_each(|(place, &atom)| places[atom as usize] = Some(place));
        for term in [BONDS, ANGLES, DIHEDRALS, UREY_BRADLEY, IMPROPERS, MAPS] {
            self.cut_terms(&term, &places)?;
        }
        self.cut_types()
    }

    /// Keeps the terms whose atoms all have a place, and the rows of the tables that they use.
    fn cut_terms(&mut self, term: &Term, places: &[Option<i64>]) -> Result<()> {
        let mut used = IndexSet::new();
        for &list in term.lists {
            let mut kept = vec![];
            for row in self.numbers::<i64>(list)?.chunks_exact(term.atoms + 1) {
                let (numbers, kind) = (&row[..term.atoms], row[term.atoms]);
                let renumbered = numbers.iter().map(|&number| {
                    let place = (*places.get(term.atom(number))?)?;
                    Some(if term.offsets { 3 * place } else { place + 1 })
                });
                let Some(mut new) = renumbered.collect::<Option<Vec<i64>>>() else { continue };
                // The last two atoms of a dihedral carry marks as signs, and 0 has no sign.
                if term.atoms == 4 && new[2..].contains(&0) {
                    new.reverse();
                }
                let signed = |(new, old): (i64, &i64)| if *old < 0 { -new } else { new };
                kept.extend(new.into_iter().zip(numbers).map(signed));
                let is_listed = kind > 0 && !term.tables.is_empty();
                kept.push(if is_listed { used.insert_full(kind).0 as i64 + 1 } else { kind });
            }
            if self.has(list) {
                self.set(list, kept);
            }
        }
        let rows = || used.iter().map(|&kind| kind as usize - 1);
        term.tables.iter().try_for_each(|table| self.keep(table, rows()))
    }

    /// The number of Lennard-Jones types.
    pub fn type_count(&self) -> usize {
        self.values("NONBONDED_PARM_INDEX").len().isqrt()
    }

    /// Keeps the Lennard-Jones types that some atom has.
    fn cut_types(&mut self) -> Result<()> {
        let (count, index) = (self.type_count(), self.numbers::<i64>("NONBONDED_PARM_INDEX")?);
        let (mut used, types) = (IndexSet::new(), self.numbers::<usize>("ATOM_TYPE_INDEX")?);
        if count == 0 {
            return Ok(());
        }
        if types.iter().any(|kind| !(1..=count).contains(kind)) {
            return Err(too_short("NONBONDED_PARM_INDEX"));
        }
        self.set("ATOM_TYPE_INDEX", types.iter().map(|kind| used.insert_full(kind - 1).0 + 1));
        let (new_count, old) = (used.len(), |a: usize, b: usize| index[used[a] * count + used[b]]);
        let triangle = |a: usize, b: usize| a.max(b) * (a.max(b) + 1) / 2 + a.min(b);
        let pairs = || (0..new_count).flat_map(|a| (0..=a).map(move |b| (a, b)));
        // A negative entry points into the tables of hydrogen bonds.
        let row = |(a, b)| match old(a, b) {
            entry @ 1.. => entry as usize - 1,
            _ => triangle(used[a], used[b]),
        };
        PER_PAIR.iter().try_for_each(|table| self.keep(table, pairs().map(row)))?;
        let mut hydrogen_bonds = IndexSet::new();
        let entry = |place: usize| match (place / new_count, place % new_count) {
            (a, b) if old(a, b) > 0 => triangle(a, b) as i64 + 1,
            (a, b) if old(a, b) == 0 => 0,
            (a, b) => -1 - hydrogen_bonds.insert_full(-1 - old(a, b)).0 as i64,
        };
        self.set("NONBONDED_PARM_INDEX", (0..new_count * new_count).map(entry));
        let rows = || hydrogen_bonds.iter().map(|&row| row as usize);
        ["HBOND_ACOEF", "HBOND_BCOEF", "HBCUT"]
            .iter()
            .try_for_each(|table| self.keep(table, rows()))
    }

    /// The Lennard-Jones radius in Å and the depth in kcal/mol of each atom, if the file has them.
    pub fn lennard_jones(&self) -> Result<Option<Vec<[f64; 2]>>> {
        let (count, index) = (self.type_count(), self.numbers::<i64>("NONBONDED_PARM_INDEX")?);
        let repulsion = self.numbers::<f64>("LENNARD_JONES_ACOEF")?;
        let attraction = self.numbers::<f64>("LENNARD_JONES_BCOEF")?;
        let of_type = |kind: usize| {
            let entry = *index.get(kind.checked_sub(1)?.checked_mul(count + 1)?)?;
            let Ok(row) = usize::try_from(entry.checked_sub(1)?) else { return Some([0.0; 2]) };
            let (a, b) = (*repulsion.get(row)?, *attraction.get(row)?);
            let well = [(2.0 * a / b).powf(1.0 / 6.0) / 2.0, b * b / (4.0 * a)];
            Some(if a > 0.0 && b > 0.0 { well } else { [0.0; 2] })
        };
        let types = self.numbers::<usize>("ATOM_TYPE_INDEX")?;
        Ok(types.into_iter().map(of_type).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()))
    }
}

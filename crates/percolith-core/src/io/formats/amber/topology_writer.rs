//! Writing Amber topologies. The force field is that of the file that the atoms came from.

use indexmap::IndexSet;

use super::parameters::{Parameters, Section};
use super::scientific;
use super::topology::CHARGE_UNIT;
use crate::io::compose::{self, put};
use crate::io::fixed::clipped;
use crate::model::{Frame, Topology, residues};
use crate::{Error, Result, warning};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// So many whole numbers to a line, each this wide.
    Whole(usize, usize),
    Real,
    Name,
    /// Lines as they are, under this format.
    Lines(&'static str),
    /// A table for each correction map, whose number ends its flag.
    Maps,
}

const WHOLE: Kind = Kind::Whole(10, 8);

/// The sections in their order. Those marked `true` are written even if they are empty.
#[rustfmt::skip]
const SECTIONS: &[(&str, Kind, bool)] = {
    use Kind::{Lines, Maps, Name, Real, Whole};
    &[
        ("TITLE", Lines("20a4"), false), ("CTITLE", Lines("a80"), false), ("POINTERS", WHOLE, true),
        ("FORCE_FIELD_TYPE", Lines("i2,a78"), false), ("ATOM_NAME", Name, true),
        ("CHARGE", Real, true), ("ATOMIC_NUMBER", WHOLE, true), ("MASS", Real, true),
        ("ATOM_TYPE_INDEX", WHOLE, true), ("NUMBER_EXCLUDED_ATOMS", WHOLE, true),
        ("NONBONDED_PARM_INDEX", WHOLE, true), ("RESIDUE_LABEL", Name, true),
        ("RESIDUE_POINTER", WHOLE, true), ("BOND_FORCE_CONSTANT", Real, true),
        ("BOND_EQUIL_VALUE", Real, true), ("ANGLE_FORCE_CONSTANT", Real, true),
        ("ANGLE_EQUIL_VALUE", Real, true), ("CHARMM_UREY_BRADLEY_COUNT", Whole(2, 8), false),
        ("CHARMM_UREY_BRADLEY", WHOLE, false), ("CHARMM_UREY_BRADLEY_FORCE_CONSTANT", Real, false),
        ("CHARMM_UREY_BRADLEY_EQUIL_VALUE", Real, false), ("DIHEDRAL_FORCE_CONSTANT", Real, true),
        ("DIHEDRAL_PERIODICITY", Real, true), ("DIHEDRAL_PHASE", Real, true),
        ("SCEE_SCALE_FACTOR", Real, true), ("SCNB_SCALE_FACTOR", Real, true),
        ("CHARMM_NUM_IMPROPERS", WHOLE, false), ("CHARMM_IMPROPERS", WHOLE, false),
        ("CHARMM_NUM_IMPR_TYPES", Whole(1, 8), false),
        ("CHARMM_IMPROPER_FORCE_CONSTANT", Real, false), ("CHARMM_IMPROPER_PHASE", Real, false),
        ("SOLTY", Real, true), ("LENNARD_JONES_ACOEF", Real, true),
        ("LENNARD_JONES_BCOEF", Real, true), ("LENNARD_JONES_CCOEF", Real, false),
        ("LENNARD_JONES_14_ACOEF", Real, false), ("LENNARD_JONES_14_BCOEF", Real, false),
        ("BONDS_INC_HYDROGEN", WHOLE, true), ("BONDS_WITHOUT_HYDROGEN", WHOLE, true),
        ("ANGLES_INC_HYDROGEN", WHOLE, true), ("ANGLES_WITHOUT_HYDROGEN", WHOLE, true),
        ("DIHEDRALS_INC_HYDROGEN", WHOLE, true), ("DIHEDRALS_WITHOUT_HYDROGEN", WHOLE, true),
        ("EXCLUDED_ATOMS_LIST", WHOLE, true), ("HBOND_ACOEF", Real, true),
        ("HBOND_BCOEF", Real, true), ("HBCUT", Real, true), ("AMBER_ATOM_TYPE", Name, true),
        ("TREE_CHAIN_CLASSIFICATION", Name, true), ("JOIN_ARRAY", WHOLE, true),
        ("IROTAT", WHOLE, true), ("CHARMM_CMAP_COUNT", Whole(2, 8), false),
        ("CHARMM_CMAP_RESOLUTION", Whole(20, 4), false), ("CHARMM_CMAP_PARAMETER_", Maps, false),
        ("CHARMM_CMAP_INDEX", Whole(6, 8), false), ("SOLVENT_POINTERS", Whole(3, 8), false),
        ("ATOMS_PER_MOLECULE", WHOLE, false), ("BOX_DIMENSIONS", Real, false),
        ("RADIUS_SET", Lines("1a80"), false), ("RADII", Real, false), ("SCREEN", Real, false),
        ("IPOL", Whole(1, 8), true), ("POLARIZABILITY", Real, false),
        ("CMAP_COUNT", Whole(2, 8), false), ("CMAP_RESOLUTION", Whole(20, 4), false),
        ("CMAP_PARAMETER_", Maps, false), ("CMAP_INDEX", Whole(6, 8), false),
        ("RESIDUE_NUMBER", Whole(20, 4), false), ("RESIDUE_CHAINID", Name, false),
        ("RESIDUE_ICODE", Name, false), ("ATOM_OCCUPANCY", Real, false),
        ("ATOM_BFACTOR", Real, false), ("ATOM_NUMBER", WHOLE, false),
    ]
};

/// The topology of a frame with these bonds. `parameters` are those of its atoms, and may be empty.
pub fn write(
    frame: &Frame,
    topology: &Topology,
    bonds: &[[u32; 2]],
    mut parameters: Parameters,
) -> Result<Vec<u8>> {
    if !parameters.has("TITLE") && !parameters.has("CTITLE") {
        parameters.set("TITLE", [compose::title(frame)]);
    }
    describe_atoms(topology, &mut parameters);
    describe_residues(topology, &mut parameters);
    describe_bonds(topology, bonds, &mut parameters);
    let box_kind = describe_cell(frame, topology, &mut parameters)?;
    count(topology, box_kind, &mut parameters)?;

    let mut out = format!("{:80}\n", "%VERSION  VERSION_STAMP = V0001.000").into_bytes();
    for &(flag, kind, always) in SECTIONS {
        if kind == Kind::Maps {
            for flag in (1..).map(|number| format!("{flag}{number:02}")) {
                let Some(section) = parameters.0.remove(&flag) else { break };
                put_section(&mut out, &flag, kind, &section)?;
            }
        } else if let Some(section) = parameters.0.remove(flag).or(always.then(Section::default)) {
            put_section(&mut out, flag, kind, &section)?;
        }
    }
    let mut unknown: Vec<&str> = parameters.0.keys().map(String::as_str).collect();
    unknown.sort_unstable();
    if !unknown.is_empty() {
        warning::warn(format!("these sections are left out: {}", unknown.join(", ")));
    }
    Ok(out)
}

fn reals(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = String> {
    values.into_iter().map(|value| scientific(value, 8))
}

fn names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let name = |name: &str| {
        if name.chars().count() > 4 {
            warning::warn("names are cut to the four characters that an Amber topology holds");
        }
        clipped(name, 4)
    };
    let (names, mut known) = (names.collect::<Vec<_>>(), std::collections::HashMap::new());
    names.into_iter().map(|text| known.entry(text).or_insert_with(|| name(text)).clone()).collect()
}

fn describe_atoms(topology: &Topology, parameters: &mut Parameters) {
    let atoms = || 0..topology.len() as u32;
    parameters.set("ATOM_NAME", names(topology.names.iter()));
    let types = topology.types.as_ref().unwrap_or(&topology.names);
    parameters.set("AMBER_ATOM_TYPE", names(types.iter()));
    parameters.set("ATOMIC_NUMBER", &topology.atomic_numbers);
    let charge = |atom: u32| topology.charges.as_ref().map_or(0.0, |all| all[atom as usize]);
    if !parameters.has("CHARGE") {
        parameters.set("CHARGE", reals(atoms().map(|atom| charge(atom) * CHARGE_UNIT)));
        parameters.set("MASS", reals(atoms().map(|atom| topology.mass(atom))));
    }
    let dihedral_kinds = parameters.values("DIHEDRAL_PHASE").len();
    let defaults = [
        ("ATOM_TYPE_INDEX", "1", topology.len()),
        ("TREE_CHAIN_CLASSIFICATION", "BLA", topology.len()),
        ("JOIN_ARRAY", "0", topology.len()),
        ("IROTAT", "0", topology.len()),
        ("SCEE_SCALE_FACTOR", "1.20000000E+00", dihedral_kinds),
        ("SCNB_SCALE_FACTOR", "2.00000000E+00", dihedral_kinds),
        ("IPOL", "0", 1),
    ];
    for (flag, value, len) in defaults {
        if parameters.values(flag).len() < len {
            parameters.set(flag, std::iter::repeat_n(value, len));
        }
    }
    parameters.set("SOLTY", reals(vec![0.0; types.present().len()]));
    parameters.0.remove("ATOM_ELEMENT");
}

fn describe_residues(topology: &Topology, parameters: &mut Parameters) {
    let residues = || topology.residues.iter();
    parameters.set("RESIDUE_LABEL", names(residues().map(|residue| residue.name.as_str())));
    parameters.set("RESIDUE_POINTER", residues().map(|residue| residue.atoms.start + 1));
    for flag in ["RESIDUE_NUMBER", "RESIDUE_CHAINID", "RESIDUE_ICODE"] {
        parameters.0.remove(flag);
    }
    if residues().zip(1..).any(|(residue, place)| residue.number != place) {
        parameters.set("RESIDUE_NUMBER", residues().map(|residue| residue.number));
    }
    if residues().any(|residue| !residue.chain.is_empty()) {
        parameters.set("RESIDUE_CHAINID", names(residues().map(|residue| residue.chain.as_str())));
    }
    if residues().any(|residue| residue.insertion.is_some()) {
        let code = |code: Option<char>| clipped(&String::from_iter(code), 1);
        parameters.set("RESIDUE_ICODE", residues().map(|residue| code(residue.insertion)));
    }
}

/// The bonds, unless the force field has them, and the pairs within three bonds of each other.
fn describe_bonds(topology: &Topology, bonds: &[[u32; 2]], parameters: &mut Parameters) {
    if !parameters.has("BONDS_INC_HYDROGEN") {
        for (flag, light) in [("BONDS_INC_HYDROGEN", true), ("BONDS_WITHOUT_HYDROGEN", false)] {
            let is_hydrogen = |&atom: &u32| topology.atomic_numbers[atom as usize] == 1;
            let listed = bonds.iter().filter(|bond| bond.iter().any(is_hydrogen) == light);
            parameters
                .set(flag, listed.flat_map(|&[a, b]| [3 * u64::from(a), 3 * u64::from(b), 0]));
        }
    }
    let mut partners = vec![vec![]; topology.len()];
    for &[a, b] in bonds {
        partners[a as usize].push(b);
        partners[b as usize].push(a);
    }
    let (mut counts, mut excluded) = (vec![], vec![]);
    for atom in 0..topology.len() as u32 {
        let (mut near, mut done) = (IndexSet::from([atom]), 0);
        for _ in 0..3 {
            for place in std::mem::replace(&mut done, near.len())..near.len() {
                near.extend(&partners[near[place] as usize]);
            }
        }
        let mut later: Vec<u32> = near.into_iter().filter(|&n| n > atom).map(|n| n + 1).collect();
        later.sort_unstable();
        // An atom without any has one entry all the same.
        later.resize(later.len().max(1), 0);
        counts.push(later.len());
        excluded.extend(later);
    }
    parameters.set("NUMBER_EXCLUDED_ATOMS", counts);
    parameters.set("EXCLUDED_ATOMS_LIST", excluded);
}

/// The cell and the molecules in it. Gives Amber's number for the kind of cell.
fn describe_cell(frame: &Frame, topology: &Topology, parameters: &mut Parameters) -> Result<usize> {
    for flag in ["SOLVENT_POINTERS", "ATOMS_PER_MOLECULE", "BOX_DIMENSIONS"] {
        parameters.0.remove(flag);
    }
    let Some(cell) = crate::io::cells::periodic(frame) else { return Ok(0) };
    let (angles, [a, b, c]) = (cell.angles(), cell.lengths());
    parameters.set("BOX_DIMENSIONS", reals([angles[1], a, b, c]));

    // Amber knows a molecule as a run of atoms, so molecules whose atoms are mixed count as one.
    let molecules = crate::select::molecules(frame)?;
    let mut last_atoms = vec![0; molecules.len()];
    molecules.iter().enumerate().for_each(|(atom, &molecule)| last_atoms[molecule as usize] = atom);
    let (mut starts, mut end) = (vec![], 0);
    for (atom, &molecule) in molecules.iter().enumerate() {
        starts.extend((atom == end).then_some(atom));
        end = end.max(last_atoms[molecule as usize] + 1);
    }
    let residue = |atom: usize| topology.residue_of(atom as u32);
    let is_water = |&atom: &usize| residues::is_water(&topology.residues[residue(atom)].name);
    let solutes = starts.iter().position(is_water).unwrap_or(starts.len());
    let solute_residues = starts.get(solutes).map_or(topology.residues.len(), |&at| residue(at));
    parameters.set("SOLVENT_POINTERS", [solute_residues, starts.len(), solutes + 1]);
    starts.push(frame.len());
    parameters.set("ATOMS_PER_MOLECULE", starts.windows(2).map(|pair| pair[1] - pair[0]));

    let all_are = |wanted: f64| angles.iter().all(|angle| (angle - wanted).abs() < 0.01);
    Ok(if all_are(90.0) { 1 } else { 3 - usize::from(all_are(109.471)) })
}

/// The sections that count what is in others.
fn count(topology: &Topology, box_kind: usize, parameters: &mut Parameters) -> Result<()> {
    let len = |flag: &str| parameters.values(flag).len();
    let both = |term: &str, size: usize| {
        ["INC", "WITHOUT"].map(|kind| len(&format!("{term}_{kind}_HYDROGEN")) / size)
    };
    let (bonds, angles, dihedrals) = (both("BONDS", 3), both("ANGLES", 4), both("DIHEDRALS", 5));
    let largest_residue =
        topology.residues.iter().map(|residue| residue.atoms.len()).max().unwrap_or(0);
    let sites = parameters.numbers::<f64>("MASS")?.into_iter().filter(|&mass| mass == 0.0).count();
    #[rustfmt::skip]
    let pointers = [
        topology.len(), parameters.type_count(), bonds[0], bonds[1], angles[0], angles[1],
        dihedrals[0], dihedrals[1], 0, 0, len("EXCLUDED_ATOMS_LIST"), topology.residues.len(),
        bonds[1], angles[1], dihedrals[1], len("BOND_EQUIL_VALUE"), len("ANGLE_EQUIL_VALUE"),
        len("DIHEDRAL_PHASE"), len("SOLTY"), len("HBCUT"), 0, 0, 0, 0, 0, 0, 0, box_kind,
        largest_residue, 0, sites,
    ];
    let maps = |prefix: &str| {
        vec![len(&format!("{prefix}_INDEX")) / 6, len(&format!("{prefix}_RESOLUTION"))]
    };
    let urey_bradley = vec![len("CHARMM_UREY_BRADLEY") / 3, len("CHARMM_UREY_BRADLEY_EQUIL_VALUE")];
    let counts = [
        ("CHARMM_UREY_BRADLEY_COUNT", urey_bradley),
        ("CHARMM_NUM_IMPROPERS", vec![len("CHARMM_IMPROPERS") / 5]),
        ("CHARMM_NUM_IMPR_TYPES", vec![len("CHARMM_IMPROPER_PHASE")]),
        ("CHARMM_CMAP_COUNT", maps("CHARMM_CMAP")),
        ("CMAP_COUNT", maps("CMAP")),
    ];
    for (flag, values) in counts {
        if parameters.has(flag) {
            parameters.set(flag, values);
        }
    }
    parameters.set("POINTERS", pointers);
    Ok(())
}

fn put_section(out: &mut Vec<u8>, flag: &str, kind: Kind, section: &Section) -> Result<()> {
    let longest = section.values.iter().map(String::len).max().unwrap_or(0);
    let (format, per_line, width) = match kind {
        Kind::Whole(20, 4) if longest > 4 => ("10I8".into(), 10, 8),
        Kind::Whole(per_line, width) => (format!("{per_line}I{width}"), per_line, width),
        Kind::Real => {
            let width = section.width.clamp(16, 80);
            (format!("{}E{width}.{}", 80 / width, width - 8), 80 / width, width)
        }
        Kind::Name => ("20a4".into(), 20, 4),
        Kind::Lines(format) => (format.into(), 1, 80),
        Kind::Maps => ("8F9.5".into(), 8, 9),
    };
    if longest > width && !matches!(kind, Kind::Lines(_)) {
        return Err(Error::settings(format!(
            "a value of {flag} is too long for an Amber topology"
        )));
    }
    put!(out, "%FLAG {flag:74}\n{:80}\n", format!("%FORMAT({format})"));
    for line in section.values.chunks(per_line) {
        for value in line {
            match kind {
                Kind::Name | Kind::Lines(_) => put!(out, "{value:width$}"),
                _ => put!(out, "{value:>width$}"),
            }
        }
        out.push(b'\n');
    }
    out.extend(section.values.is_empty().then_some(b'\n'));
    Ok(())
}

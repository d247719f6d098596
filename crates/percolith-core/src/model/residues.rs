//! What the name of a residue says about it.

#[rustfmt::skip]
const AMINO_ACIDS: &[&str] = &[
    "ALA", "ARG", "ASN", "ASP", "CYS", "GLN", "GLU", "GLY", "HIS", "ILE", "LEU", "LYS", "MET",
    "PHE", "PRO", "SER", "THR", "TRP", "TYR", "VAL",
    // The states of protonation, as Amber, CHARMM and GROMACS name them.
    "ASH", "CYM", "CYX", "GLH", "HID", "HIE", "HIP", "LYN", "HSD", "HSE", "HSP", "ARGN", "ASPH",
    "CYS2", "CYSH", "GLUH", "HISA", "HISB", "HISD", "HISE", "HISH", "LYSH",
];

/// The groups that end a peptide.
const CAPS: &[&str] = &["ACE", "NME", "NAC", "NH2", "NHE"];

const NUCLEOTIDES: &[&str] = &[
    "A", "C", "G", "U", "DA", "DC", "DG", "DT", "DU", "RA", "RC", "RG", "RU", "ADE", "CYT", "GUA",
    "THY", "URA",
];

const WATERS: &[&str] = &[
    "HOH", "WAT", "SOL", "H2O", "DOD", "SPC", "SPCE", "OPC", "TIP", "TIP3", "TIP4", "TIP5", "TP3",
    "T3P", "T4P", "HO4", "HO5", "SWM4",
];

/// The solvents of coarse-grained models.
const BEAD_WATERS: &[&str] = &["W", "WN", "WF", "SW", "TW", "PW", "WT4"];

/// What programs write where they know of no residue.
const PLACEHOLDERS: &[&str] = &["", "UNK", "UNL", "MOL", "DUM", "1DUM", "RES", "SYS", "X", "<1>"];

/// Whether it is an amino acid, also at an end of a chain (`NALA`, `CALA`).
pub fn is_amino_acid(name: &str) -> bool {
    let inner = name.strip_prefix(['N', 'C']).filter(|inner| inner.len() == 3);
    AMINO_ACIDS.contains(&name) || inner.is_some_and(|inner| AMINO_ACIDS.contains(&inner))
}

/// Whether it caps a peptide.
pub fn is_cap(name: &str) -> bool {
    CAPS.contains(&name)
}

/// Whether it is a link of a protein or a nucleic acid.
pub fn is_chain_link(name: &str) -> bool {
    is_amino_acid(name) || NUCLEOTIDES.contains(&name.strip_suffix(['3', '5']).unwrap_or(name))
}

/// Whether it is an atomistic water.
pub fn is_water(name: &str) -> bool {
    WATERS.contains(&name)
}

/// Whether it is a coarse-grained water.
pub fn is_bead_water(name: &str) -> bool {
    BEAD_WATERS.contains(&name)
}

/// Whether the name only fills its column.
pub fn is_placeholder(name: &str) -> bool {
    PLACEHOLDERS.contains(&name)
}

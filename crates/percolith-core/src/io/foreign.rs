//! Files that people bring and that are no trajectory, or none that is read here, and the way in.

use std::path::Path;

use memchr::memmem;

use super::formats::lammps;
use super::text::Cursor;
use super::{Format, packages};
use crate::{Error, Result};

/// A kind of file that is refused.
pub(super) struct Foreign {
    /// What it is, with its article.
    what: &'static str,
    /// Its usual extensions or names, in lower case.
    extensions: &'static [&'static str],
    /// Whether a file that starts with these bytes is surely one.
    recognizes: fn(&[u8]) -> bool,
    way_in: &'static str,
    /// The Python package through which it opens, if that is installed.
    package: Option<&'static str>,
}

fn has(head: &[u8], text: &str) -> bool {
    memmem::find(head, text.as_bytes()).is_some()
}

/// The lines that are not blank, without the spaces around them.
fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

/// Whether a line is `[ name ]`, as GROMACS opens a section.
fn has_section(head: &[u8], names: &[&str]) -> bool {
    let section = |line: &'_ [u8]| {
        let name = line.strip_prefix(b"[")?.split(|&byte| byte == b']').next()?.trim_ascii();
        names.iter().any(|wanted| wanted.as_bytes() == name).then_some(())
    };
    lines(head).any(|line| section(line).is_some())
}

/// Whether these bytes lie at this offset.
fn has_at(head: &[u8], offset: usize, text: &[u8]) -> bool {
    head.get(offset..).is_some_and(|rest| rest.starts_with(text))
}

static KINDS: &[Foreign] = &[
    Foreign {
        what: "a GROMACS topology (.top or .itp)",
        extensions: &["itp"],
        recognizes: |head| {
            has_section(head, &["moleculetype", "molecules", "atomtypes", "defaults"])
        },
        way_in: "use the .tpr that gmx grompp makes of it",
        package: None,
    },
    Foreign {
        what: "a GROMACS checkpoint",
        extensions: &["cpt"],
        recognizes: |head| head.starts_with(&171_817_i32.to_be_bytes()),
        way_in: "gmx trjconv -f state.cpt -s run.tpr -o state.gro writes its atoms",
        package: None,
    },
    Foreign {
        what: "a GROMACS energy file, which has no atoms",
        extensions: &["edr"],
        recognizes: |head| head.starts_with(&(-55_555_i32).to_be_bytes()),
        way_in: "open the .xtc or .trr of the run",
        package: None,
    },
    Foreign {
        what: "a log of GROMACS, which has no positions",
        extensions: &[],
        recognizes: |head| {
            let is_banner = |line: &[u8]| line.starts_with(b":-) GROMACS -");
            head.starts_with(b"Log file opened on") || lines(head).next().is_some_and(is_banner)
        },
        way_in: "open the .xtc or .trr of the run",
        package: None,
    },
    Foreign {
        what: "a dump of LAMMPS in YAML",
        extensions: &[],
        recognizes: |head| head.starts_with(b"---") && has(head, "\ncreator: LAMMPS"),
        way_in: "write it with dump custom, which has the same columns",
        package: None,
    },
    Foreign {
        what: "a GROMACS index file, which has no positions",
        extensions: &["ndx"],
        recognizes: |head| lines(head).next() == Some(b"[ System ]"),
        way_in: "open the .xtc or .gro of the run, and choose atoms with a mask",
        package: None,
    },
    Foreign {
        what: "a GROMACS trajectory in the format TNG",
        extensions: &["tng"],
        recognizes: |head| has_at(head, 40, b"GENERAL INFO\0"),
        way_in: "gmx trjconv -f run.tng -o run.xtc converts it",
        package: Some("MDAnalysis and pytng"),
    },
    Foreign {
        what: "a binary dump of LAMMPS",
        extensions: &["bin", "lammpsbin"],
        recognizes: |head| has_at(head, 8, b"DUMPATOM") || has_at(head, 8, b"DUMPCUSTOM"),
        way_in: "LAMMPS's tool binary2txt turns it into a text dump",
        package: None,
    },
    Foreign {
        what: "a restart file of LAMMPS",
        extensions: &[],
        recognizes: |head| head.starts_with(b"LammpS RestartT"),
        way_in: "lmp -restart2data FILE out.data turns it into a data file",
        package: None,
    },
    Foreign {
        what: "a list of bonds from LAMMPS, which has no positions",
        extensions: &[],
        recognizes: |head| (lammps::bonds::FORMAT.recognizes)(head),
        way_in: "open the dump of the atoms, and give this file as bonds= (--bonds)",
        package: None,
    },
    Foreign {
        what: "a log of LAMMPS, which has no positions",
        extensions: &[],
        recognizes: |head| head.starts_with(b"LAMMPS (") && !has(head, "xlo xhi"),
        way_in: "open the file that its dump command writes",
        package: None,
    },
    Foreign {
        what: "an OUTCAR of VASP",
        extensions: &["outcar"],
        recognizes: |head| head.starts_with(b" vasp.") && has(head, "executed on"),
        way_in: "open the XDATCAR or CONTCAR of the run",
        package: Some("ASE"),
    },
    Foreign {
        what: "a vasprun.xml of VASP",
        extensions: &[],
        recognizes: |head| head.starts_with(b"<?xml") && has(head, "<modeling>"),
        way_in: "open the XDATCAR or CONTCAR of the run",
        package: Some("ASE"),
    },
    Foreign {
        what: "an XDATCAR of VASP 4, which lacks the cell vectors and the species",
        extensions: &[],
        recognizes: |head| {
            let mut text = Cursor::new(head);
            text.lines(3).and(text.line()).is_some_and(|line| line.rest().trim_ascii() == b"CAR")
        },
        way_in: "replace its first five lines by the lines of its POSCAR down to the counts of atoms",
        package: None,
    },
    Foreign {
        what: "a table of cells from CP2K, which has no atoms",
        extensions: &[],
        recognizes: |head| lines(head).next().is_some_and(|line| has(line, "Ax [Angstrom]")),
        way_in: "open the -pos-1.xyz of the run, which finds it or takes it as cell_file=",
        package: None,
    },
    Foreign {
        what: "an input or restart file of CP2K",
        extensions: &[],
        recognizes: |head| lines(head).any(|line| line.eq_ignore_ascii_case(b"&GLOBAL")),
        way_in: "open the -pos-1.xyz of the run",
        package: Some("ASE"),
    },
    Foreign {
        what: "a structure or archive of Materials Studio",
        extensions: &["car"],
        recognizes: |head| head.starts_with(b"!BIOSYM archive"),
        way_in: "export it as CIF or PDB",
        package: Some("ASE"),
    },
    Foreign {
        what: "a tar or zip archive",
        extensions: &["tar", "tgz", "zip"],
        recognizes: |head| head.starts_with(b"PK\x03\x04") || has_at(head, 257, b"ustar"),
        way_in: "unpack it, and open the files in it",
        package: None,
    },
    Foreign {
        what: "a pointer of Git LFS, and not the file that it stands for",
        extensions: &[],
        recognizes: |head| head.starts_with(b"version https://git-lfs"),
        way_in: "git lfs pull fetches that file",
        package: None,
    },
];

impl Foreign {
    /// The format of the installed package that reads this file, or else its refusal, in which
    /// `verb` says how sure that is.
    pub fn hand_over(&self, path: Option<&Path>, verb: &str) -> Result<&'static Format> {
        self.package.and(path).and_then(packages::claiming).ok_or_else(|| {
            let other_way = self.package.map(|package| format!("; or install {package}"));
            let Self { what, way_in, .. } = self;
            Error::format(format!("this {verb} {what}: {way_in}{}", other_way.unwrap_or_default()))
        })
    }
}

/// What a file that starts with these bytes is, if they show it.
pub(super) fn by_content(head: &[u8]) -> Option<&'static Foreign> {
    KINDS.iter().find(|kind| (kind.recognizes)(head))
}

/// What a file with this extension usually is.
pub(super) fn by_extension(extension: &str) -> Option<&'static Foreign> {
    KINDS.iter().find(|kind| kind.extensions.contains(&extension))
}

//! The atom styles of a data file, which decide the columns of its `Atoms` section.

use crate::error::suggestion;
use crate::io::text::{Cursor, parse_float, parse_int};
use crate::{Error, Result};

/// The columns of each style. Three image flags may follow them.
const STYLES: [(&str, &str); 30] = [
    ("atomic", "id type x y z"),
    ("charge", "id type q x y z"),
    ("molecular", "id mol type x y z"),
    ("full", "id mol type q x y z"),
    ("amoeba", "id mol type q x y z"),
    ("angle", "id mol type x y z"),
    ("apip", "id type x y z"),
    ("bond", "id mol type x y z"),
    ("body", "id type bodyflag mass x y z"),
    ("bpm/sphere", "id mol type diameter density x y z"),
    ("dielectric", "id mol type q x y z mux muy muz area ed em epsilon curvature"),
    ("dipole", "id type q x y z mux muy muz"),
    ("dpd", "id type theta x y z"),
    ("edpd", "id type edpd_temp edpd_cv x y z"),
    ("electron", "id type q espin eradius x y z"),
    ("ellipsoid", "id type ellipsoidflag density x y z"),
    ("line", "id mol type lineflag density x y z"),
    ("mdpd", "id type rho x y z"),
    ("oxdna", "id type x y z"),
    ("peri", "id type volume density x y z"),
    ("rheo", "id type status rho x y z"),
    ("rheo/thermal", "id type status rho energy x y z"),
    ("smd", "id type mol volume mass kernel_radius contact_radius x0 y0 z0 x y z"),
    ("sph", "id type rho esph cv x y z"),
    ("sphere", "id type diameter density x y z"),
    ("spin", "id type x y z spx spy spz sp"),
    ("tdpd", "id type x y z"),
    ("template", "id mol template_index template_atom type x y z"),
    ("tri", "id mol type triangleflag density x y z"),
    ("wavepacket", "id type q espin eradius etag cs_re cs_im x y z"),
];

/// The styles whose names may have arguments behind them.
const WITH_ARGUMENTS: [&str; 7] =
    ["apip", "body", "bpm/sphere", "ellipsoid", "sphere", "tdpd", "template"];

/// The columns of the section `Atoms`.
#[derive(Clone, Debug)]
pub struct Style {
    pub columns: Vec<&'static str>,
    /// Whether columns follow that the style's name does not tell, as in a bare `hybrid`.
    pub is_open: bool,
}

/// A style as the command `atom_style` takes it: perhaps with an accelerator's suffix, with
/// arguments, or as `hybrid` with its parts.
pub fn named(style: &str) -> Result<Style> {
    let find = |name: &str| {
        let name = name.trim_end_matches("/kk");
        STYLES.iter().find(|(known, _)| *known == name).copied()
    };
    let unknown = |name: &str| {
        let hint = suggestion(name, STYLES.map(|(known, _)| known));
        Error::settings(format!("atom_style: {name:?} is not one of LAMMPS's atom styles{hint}"))
    };
    let mut words = style.split_whitespace();
    let first = words.next().unwrap_or_default();
    if first.trim_end_matches("/kk") != "hybrid" {
        let (name, columns) = find(first).ok_or_else(|| unknown(first))?;
        return Ok(Style { columns: columns.split(' ').collect(), is_open: name == "tdpd" });
    }
    let (mut columns, mut parts) = (STYLES[0].1.split(' ').collect::<Vec<_>>(), Vec::new());
    for word in words {
        match find(word) {
            Some((name, more)) => {
                let fresh: Vec<_> = more.split(' ').filter(|it| !columns.contains(it)).collect();
                // Nothing can be placed behind the unknown number of concentrations.
                columns.extend(fresh.into_iter().filter(|_| !parts.contains(&"tdpd")));
                parts.push(name);
            }
            None if parts.last().is_some_and(|name| WITH_ARGUMENTS.contains(name)) => {}
            None => return Err(unknown(word)),
        }
    }
    Ok(Style { columns, is_open: parts.is_empty() || parts.contains(&"tdpd") })
}

/// The one of the four everyday styles that all `rows` fit; else why there is none.
pub fn infer(
    rows: &[Cursor<'_>],
    has_bonds: bool,
    is_type: impl Fn(&[u8]) -> bool,
) -> Result<&'static str, String> {
    let fits = |columns: &str| {
        let len = columns.split(' ').count();
        let row_fits = |row: &Cursor<'_>| {
            let images = std::iter::repeat("image");
            [len, len + 3].contains(&row.words().count())
                && row.words().zip(columns.split(' ').chain(images)).all(|(word, column)| {
                    match column {
                        "type" => is_type(word),
                        "id" | "mol" | "image" => parse_int(word).is_some(),
                        _ => parse_float(word).is_some(),
                    }
                })
        };
        (!has_bonds || columns.contains("mol")) && rows.iter().all(row_fits)
    };
    let fitting: Vec<&str> =
        STYLES[..4].iter().filter(|style| fits(style.1)).map(|style| style.0).collect();
    let fix = "give atom_style, or write the style behind \"Atoms #\"";
    match fitting[..] {
        [style] => Ok(style),
        [] => {
            Err(format!("the rows of Atoms fit none of atomic, charge, molecular and full: {fix}"))
        }
        _ => Err(format!("the rows of Atoms fit the styles {}: {fix}", fitting.join(" and "))),
    }
}

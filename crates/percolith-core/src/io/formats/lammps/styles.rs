//! The atom styles of a data file, which decide the columns of its `Atoms` section.

use crate::error::suggestion;
use crate::io::text::{Cursor, parse_float, parse_int};
use crate::{Error, Result};

/// The columns of each style. Three image flags may follow them.
const STYLES: [(&str, &str); 23] = [
    ("atomic", "id type x y z"),
    ("charge", "id type q x y z"),
    ("molecular", "id mol type x y z"),
    ("full", "id mol type q x y z"),
    ("angle", "id mol type x y z"),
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
    ("peri", "id type volume density x y z"),
    ("sph", "id type rho esph cv x y z"),
    ("sphere", "id type diameter density x y z"),
    ("spin", "id type x y z spx spy spz sp"),
    ("template", "id mol template_index template_atom type x y z"),
    ("tri", "id mol type triangleflag density x y z"),
    ("wavepacket", "id type q espin eradius etag cs_re cs_im x y z"),
];

/// The columns of a style, which may have an accelerator's suffix or be `hybrid` with its parts.
pub fn columns(style: &str) -> Result<Vec<&'static str>> {
    let of = |name: &str| {
        let name = name.trim_end_matches("/kk");
        let found = STYLES.iter().find(|(known, _)| *known == name);
        found.map(|(_, columns)| columns.split(' ')).ok_or_else(|| {
            let hint = suggestion(name, STYLES.map(|(known, _)| known));
            Error::settings(format!(
                "atom_style: {name:?} is not one of LAMMPS's atom styles{hint}"
            ))
        })
    };
    let mut words = style.split_whitespace();
    match words.next().unwrap_or_default() {
        "hybrid" => {
            let mut columns: Vec<_> = of("atomic")?.collect();
            for name in words {
                let fresh: Vec<_> = of(name)?.filter(|column| !columns.contains(column)).collect();
                columns.extend(fresh);
            }
            Ok(columns)
        }
        name => of(name).map(Iterator::collect),
    }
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

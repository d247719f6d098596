//! The chemical elements, by atomic number. The number 0 stands for an unknown one, `X`.

#[rustfmt::skip]
const SYMBOLS: [&str; 119] = [
    "X", "H", "He", "Li", "Be", "B", "C", "N", "O", "F", "Ne", "Na", "Mg", "Al", "Si", "P", "S",
    "Cl", "Ar", "K", "Ca", "Sc", "Ti", "V", "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn", "Ga", "Ge",
    "As", "Se", "Br", "Kr", "Rb", "Sr", "Y", "Zr", "Nb", "Mo", "Tc", "Ru", "Rh", "Pd", "Ag", "Cd",
    "In", "Sn", "Sb", "Te", "I", "Xe", "Cs", "Ba", "La", "Ce", "Pr", "Nd", "Pm", "Sm", "Eu", "Gd",
    "Tb", "Dy", "Ho", "Er", "Tm", "Yb", "Lu", "Hf", "Ta", "W", "Re", "Os", "Ir", "Pt", "Au", "Hg",
    "Tl", "Pb", "Bi", "Po", "At", "Rn", "Fr", "Ra", "Ac", "Th", "Pa", "U", "Np", "Pu", "Am", "Cm",
    "Bk", "Cf", "Es", "Fm", "Md", "No", "Lr", "Rf", "Db", "Sg", "Bh", "Hs", "Mt", "Ds", "Rg", "Cn",
    "Nh", "Fl", "Mc", "Lv", "Ts", "Og",
];

/// Standard atomic weights in u; the mass number of a long-lived isotope where there is none.
#[rustfmt::skip]
const MASSES: [f64; 119] = [
    0.0, 1.008, 4.002602, 6.94, 9.0121831, 10.81, 12.011, 14.007, 15.999, 18.998403163, 20.1797,
    22.98976928, 24.305, 26.9815385, 28.085, 30.973761998, 32.06, 35.45, 39.948, 39.0983, 40.078,
    44.955908, 47.867, 50.9415, 51.9961, 54.938044, 55.845, 58.933194, 58.6934, 63.546, 65.38,
    69.723, 72.63, 74.921595, 78.971, 79.904, 83.798, 85.4678, 87.62, 88.90584, 91.224, 92.90637,
    95.95, 98.0, 101.07, 102.9055, 106.42, 107.8682, 112.414, 114.818, 118.71, 121.76, 127.6,
    126.90447, 131.293, 132.90545196, 137.327, 138.90547, 140.116, 140.90766, 144.242, 145.0,
    150.36, 151.964, 157.25, 158.92535, 162.5, 164.93033, 167.259, 168.93422, 173.054, 174.9668,
    178.49, 180.94788, 183.84, 186.207, 190.23, 192.217, 195.084, 196.966569, 200.592, 204.38,
    207.2, 208.9804, 209.0, 210.0, 222.0, 223.0, 226.0, 227.0, 232.0377, 231.03588, 238.02891,
    237.0, 244.0, 243.0, 247.0, 247.0, 251.0, 252.0, 257.0, 258.0, 259.0, 262.0, 267.0, 268.0,
    271.0, 270.0, 269.0, 278.0, 281.0, 281.0, 285.0, 286.0, 289.0, 289.0, 293.0, 293.0, 294.0,
];

/// Covalent radii in Å, up to curium.
#[rustfmt::skip]
const COVALENT_RADII: [f64; 97] = [
    0.0, 0.31, 0.28, 1.28, 0.96, 0.84, 0.76, 0.71, 0.66, 0.57, 0.58, 1.66, 1.41, 1.21, 1.11, 1.07,
    1.05, 1.02, 1.06, 2.03, 1.76, 1.70, 1.60, 1.53, 1.39, 1.39, 1.32, 1.26, 1.24, 1.32, 1.22, 1.22,
    1.20, 1.19, 1.20, 1.20, 1.16, 2.20, 1.95, 1.90, 1.75, 1.64, 1.54, 1.47, 1.46, 1.42, 1.39, 1.45,
    1.44, 1.42, 1.39, 1.39, 1.38, 1.39, 1.40, 2.44, 2.15, 2.07, 2.04, 2.03, 2.01, 1.99, 1.98, 1.98,
    1.96, 1.94, 1.92, 1.92, 1.89, 1.90, 1.87, 1.87, 1.75, 1.70, 1.62, 1.51, 1.44, 1.41, 1.36, 1.36,
    1.32, 1.45, 1.46, 1.48, 1.40, 1.50, 1.50, 2.60, 2.21, 2.15, 2.06, 2.00, 1.96, 1.90, 1.87, 1.80,
    1.69,
];

/// Van der Waals radii in Å by Bondi (1964) and Mantina et al. (2009); 0 where they give none.
#[rustfmt::skip]
const VAN_DER_WAALS_RADII: [f64; 93] = [
    0.00, 1.20, 1.40, 1.82, 1.53, 1.92, 1.70, 1.55, 1.52, 1.47, 1.54, 2.27, 1.73, 1.84, 2.10, 1.80,
    1.80, 1.75, 1.88, 2.75, 2.31, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 1.63, 1.40, 1.39, 1.87,
    2.11, 1.85, 1.90, 1.85, 2.02, 3.03, 2.49, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 1.63, 1.72,
    1.58, 1.93, 2.17, 2.06, 2.06, 1.98, 2.16, 3.43, 2.68, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00,
    0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 1.75, 1.66,
    1.55, 1.96, 2.02, 2.07, 1.97, 2.02, 2.20, 3.48, 2.83, 0.00, 0.00, 0.00, 1.86,
];

/// The symbol of an element; `X` for a number that has none.
pub fn symbol(number: u8) -> &'static str {
    SYMBOLS.get(usize::from(number)).unwrap_or(&SYMBOLS[0])
}

/// The atomic number that a symbol in any letter case stands for.
pub fn number(symbol: &str) -> Option<u8> {
    (1..SYMBOLS.len() as u8)
        .find(|&number| SYMBOLS[usize::from(number)].eq_ignore_ascii_case(symbol))
}

/// The element whose symbol this is, letter case included: `Ca`, but not the atom name `CA`.
pub fn spelt(text: &str) -> Option<u8> {
    number(text).filter(|&number| symbol(number) == text)
}

/// The atomic weight in u.
pub fn mass(number: u8) -> Option<f64> {
    MASSES.get(usize::from(number)).copied().filter(|&mass| mass > 0.0)
}

/// The covalent radius in Å.
pub fn covalent_radius(number: u8) -> Option<f64> {
    COVALENT_RADII.get(usize::from(number)).copied().filter(|&radius| radius > 0.0)
}

/// The van der Waals radius in Å.
pub fn van_der_waals_radius(number: u8) -> Option<f64> {
    VAN_DER_WAALS_RADII.get(usize::from(number)).copied().filter(|&radius| radius > 0.0)
}

/// The element whose weight is nearest to `mass`, if that is within 0.1 u.
pub fn from_mass(mass: f64) -> Option<u8> {
    let gap = |number: &u8| (MASSES[usize::from(*number)] - mass).abs();
    (1..MASSES.len() as u8)
        .min_by(|left, right| gap(left).total_cmp(&gap(right)))
        .filter(|best| gap(best) < 0.1)
}

/// The element that an atom's name suggests. `CA` and `HG1` are carbon and hydrogen, as they are in
/// proteins, unless the atom is `alone` in its residue, like an ion. `Ca` is always calcium.
pub fn from_name(name: &str, alone: bool) -> Option<u8> {
    let name =
        name.trim_start_matches(|character: char| character.is_ascii_digit() || character == ' ');
    let letters = &name[..name.bytes().take_while(u8::is_ascii_alphabetic).count()];
    let ion = ["SOD", "POT", "CLA", "CAL", "LIT", "CES"].into_iter().zip([11, 19, 17, 20, 3, 55]);
    if let Some((_, number)) = ion.into_iter().find(|(ion, _)| alone && *ion == letters) {
        return Some(number);
    }
    let spelt_out = letters.get(..2).and_then(spelt).is_some();
    // Nothing heavier than curium is simulated under a name, but `MCB1` and `LV` are sites, and
    // `CM` is a methane.
    let is_likely = |&number: &u8| number < 96 || number == 96 && spelt_out;
    let [one, two] = [1, 2].map(|len| letters.get(..len).and_then(number).filter(is_likely));
    let organic = matches!(one, Some(1 | 6 | 7 | 8 | 15 | 16))
        && !["CL", "SI"].iter().any(|symbol| letters.eq_ignore_ascii_case(symbol));
    // `F1` and `FA` are fluorine, but `VS`, `WP` and `KB` are not metals.
    let one = one.filter(|one| letters.len() == 1 || matches!(one, 1..=16 | 53));
    if organic && !spelt_out && !alone { one } else { two.or(one) }
}

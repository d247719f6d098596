//! Amber's files: topology, NetCDF, ASCII trajectory and restart.

pub mod binpos;
mod container;
pub mod netcdf;
pub(super) mod netcdf_writer;
pub(super) mod parameters;
pub mod restart;
pub mod topology;
pub(super) mod topology_writer;
pub mod trajectory;

use crate::Result;
use crate::io::compose::put;
use crate::io::fixed::put_number;

/// Amber's unit of velocity in Å/ps.
const VELOCITY_UNIT: f64 = 20.455;

/// A number as Fortran's `E` format shows it, with a sign and two digits in the exponent.
fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$E}");
    match text
        .split_once('E')
        .and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)))
    {
        Some((digits, power)) => format!("{digits}E{power:+03}"),
        None => text,
    }
}

/// Appends numbers in lines of `per_line` fields.
fn put_array(
    out: &mut Vec<u8>,
    values: &[f64],
    per_line: usize,
    (width, decimals): (usize, usize),
) -> Result<()> {
    for line in values.chunks(per_line) {
        line.iter().try_for_each(|&value| put_number(out, value, width, decimals))?;
        put!(out, "\n");
    }
    Ok(())
}

/// Whether the first field of a line is a number with this width and these decimals.
fn starts_with_field(line: &[u8], (width, decimals): (usize, usize)) -> bool {
    line.get(..width).is_some_and(|field| {
        field[width - decimals - 1] == b'.'
            && field[width - decimals..].iter().all(u8::is_ascii_digit)
            && crate::io::text::parse_float(field.trim_ascii()).is_some()
    })
}

//! eOn's CON and convel files, versions 1 to 3.
//!
//! Velocities, forces, masses, ids and masks go to the frame's own columns; `energies`, `charges`,
//! `spins`, `magmoms`, `displacements` and `spreads` to attributes of those names; and the JSON of
//! line 2 to the metadata.

mod angles;
mod builder;
mod header;
mod metadata;
mod reader;
mod rows;
mod units;
pub(in crate::io) mod verbatim;
mod writer;

pub(in crate::io) use angles::AngleOrder;
pub use builder::{Atom, FrameBuilder};
pub use metadata::{ConMetadata, SPEC_VERSION};
pub use units::unit_size;
pub(in crate::io) use units::{UNITS_KEY, misstates, stated_units};
pub use writer::type_counts;

use crate::io::Format;
use crate::io::text::Cursor;
use crate::model::Metadata;

pub(crate) static FORMAT: Format = Format {
    name: "con",
    title: "CON, convel",
    extensions: &["con", "convel"],
    text: true,
    recognizes: |head| {
        let labelled = memchr::memmem::find(head, b"Coordinates of").is_some();
        labelled && header::Header::find(&mut Cursor::new(head), None, false).is_ok()
    },
    open: |_, context| Ok(Some(Box::new(reader::Con::new(context.options)?))),
    create: Some(|options| Box::new(writer::ConWriter::new(options))),
};

/// A kind of block.
#[derive(Debug, PartialEq, Eq)]
struct Section {
    /// As `sections` lists it.
    name: &'static str,
    /// The first word of its blocks' labels.
    label: &'static str,
    /// The values in each row.
    width: usize,
}

const COORDINATES: Section = Section { name: "coordinates", label: "Coordinates", width: 3 };

/// The sections that may follow the coordinates.
static SECTIONS: [Section; 8] = [
    Section { name: "velocities", label: "Velocities", width: 3 },
    Section { name: "forces", label: "Forces", width: 3 },
    Section { name: "energies", label: "Energies", width: 1 },
    Section { name: "charges", label: "Charges", width: 1 },
    Section { name: "spins", label: "Spins", width: 1 },
    Section { name: "magmoms", label: "Magmoms", width: 3 },
    Section { name: "displacements", label: "Displacements", width: 3 },
    Section { name: "spreads", label: "Spreads", width: 3 },
];

impl Section {
    /// The first row whose values the section cannot hold: a spread is never negative.
    fn first_negative(&self, values: &[f64]) -> Option<usize> {
        let spreads = if self.name == "spreads" { values } else { &[] };
        spreads.iter().position(|&value| value < 0.0).map(|place| place / self.width)
    }

    /// What the file's values are multiplied by, if its unit of length is `length` Å. Values with a
    /// unit of their own stay as they are.
    fn scale(&self, metadata: &Metadata, length: f64) -> f64 {
        let has_unit =
            |quantity| metadata.get("units").is_some_and(|all| all.get(quantity).is_some());
        match self.name {
            "coordinates" | "displacements" | "spreads" => length,
            "velocities" if !has_unit("velocity") => length,
            "forces" if !has_unit("force") => 1.0 / length,
            _ => 1.0,
        }
    }
}

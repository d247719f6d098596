//! Tables on their way to a file.

use std::path::{Path, PathBuf};

use super::cells::{Delimiter, Kind, Printer, cell_of, is_formula};
use super::{BYTES_PER_CELL, PROPERTIES, SHIFTS, TIMESTEP, properties, stamped};
use crate::graph::{Graph, Table};
use crate::model::{Column, Labels};
use crate::pattern::Matches;
use crate::pattern::attributes::{floats, integers};
use crate::{Result, io, memory, parallel};

/// The content of one file.
#[derive(Clone, Debug)]
pub struct Sheet {
    extension: &'static str,
    timestep: i64,
    rows: usize,
    columns: Table,
}

impl Sheet {
    /// The `.hst` file of an attribute: its bins or categories, and their counts.
    pub fn histogram(name: &str, bins: Column, counts: Vec<i64>, timestep: i64) -> Result<Self> {
        let (rows, mut columns) = (counts.len(), Table::default());
        columns.set(if name == "count" { "count_" } else { name }, bins);
        columns.set("count", integers(counts));
        columns.validate(rows, "bins")?;
        Ok(Self { extension: "hst", timestep, rows, columns })
    }

    /// The same without the types that the header of an empty table has, for other programs.
    pub fn untyped(self) -> Self {
        let bare = |name: &str| match name.rsplit_once(':') {
            Some((stem, kind))
                if self.rows == 0 && Kind::NAMES.iter().any(|named| named.0 == kind) =>
            {
                stem.into()
            }
            _ => name.to_owned(),
        };
        let columns = self.columns.iter().map(|(name, column)| (bare(name), column.clone()));
        Self { columns: columns.collect(), ..self }
    }

    fn has_formula(&self) -> bool {
        self.columns.iter().any(|(name, column)| match &**column {
            _ if is_formula(name) => true,
            Column::Text(labels) => labels.names().iter().any(|text| is_formula(text)),
            _ => false,
        })
    }

    /// The whole file.
    pub fn text(&self, delimiter: Delimiter) -> String {
        let _claim = memory::claim(self.rows * self.columns.iter().count() * BYTES_PER_CELL);
        let gap = delimiter.char();
        let guarded = self.has_formula();
        let mut header: Vec<_> =
            self.columns.iter().map(|(name, _)| cell_of(name, delimiter, guarded)).collect();
        if let Some(first) = header.first_mut().filter(|first| guarded && !first.starts_with('"')) {
            *first = format!("\"{first}\"").into();
        }
        let mut parts = vec![format!("{}\n", header.join(&gap.to_string()))];
        if self.extension != "edg" {
            parts.insert(0, format!("{TIMESTEP}{gap}{}\n", self.timestep));
        }
        let printers: Vec<Printer<'_>> = self
            .columns
            .iter()
            .map(|(_, column)| Printer::new(column, delimiter, guarded))
            .collect();
        parts.extend(parallel::map(parallel::ranges(self.rows, 1 << 13), |rows| {
            let mut text = String::new();
            for row in rows {
                for printer in &printers {
                    printer.print(row, &mut text);
                    text.push(gap);
                }
                text.pop();
                text.push('\n');
            }
            text
        }));
        parts.concat()
    }

    /// Writes the file that `name` stands for at this timestep (see [`stamped`]), whole or not at
    /// all, and gives its path.
    pub fn write(&self, name: &Path, delimiter: Delimiter) -> Result<PathBuf> {
        let path = stamped(name, self.timestep, self.extension)?;
        io::write_file(&path, self.text(delimiter).as_bytes())?;
        Ok(path)
    }
}

/// The `.zmt` file of `matches`: the atoms, the measured values, and the shifts after the first.
pub fn matches_sheet(matches: &Matches, timestep: i64) -> Sheet {
    let (rows, mut columns) = (matches.rows(), Table::default());
    for row in 0..rows {
        let atoms = matches.atoms().chunks_exact(rows).map(|atoms| atoms[row]);
        columns.set(&format!("atom_{row}"), integers(atoms));
    }
    matches.value_columns().for_each(|(name, values)| columns.set(name, floats(values)));
    for row in 1..rows {
        for (axis, name) in SHIFTS.iter().enumerate() {
            let cells = matches.shifts().chunks_exact(rows).map(|shifts| shifts[row][axis]);
            columns.set(&format!("{name}_{row}"), integers(cells));
        }
    }
    Sheet { extension: "zmt", timestep, rows: matches.len(), columns }
}

impl Graph {
    /// The `.nds` file with the attributes `names`. For `None` it has all, and what is known of the
    /// whole graph, so that nothing is lost.
    pub fn node_sheet(&self, names: Option<&[String]>) -> Result<Sheet> {
        let (rows, mut columns) = (self.nodes.len(), Table::default());
        columns.set("i", integers(self.nodes.iter().copied()));
        append(&mut columns, "", &typed(self.node_attributes.choose(names, "nodes")?, &[]));
        match properties::describe(self).filter(|_| names.is_none()) {
            Some(text) if rows == 0 => {
                columns.set(&format!("{PROPERTIES}:{text}"), Column::Text(Labels::default()))
            }
            Some(text) => {
                let codes = (0..rows).map(|row| u32::from(row > 0)).collect();
                columns
                    .set(PROPERTIES, Column::Text(Labels::from_codes(codes, [text, "-".into()])));
            }
            None => {}
        }
        Ok(Sheet { extension: "nds", timestep: self.timestep, rows, columns })
    }

    /// The `.edg` file with the attributes `of_nodes` of both ends, and the edges' own `names`.
    /// `None` means all; the shifts are among the edges' own, as `shift_a`, `shift_b` and `shift_c`.
    pub fn edge_sheet(
        &self,
        names: Option<&[String]>,
        of_nodes: Option<&[String]>,
    ) -> Result<Sheet> {
        let (edges, places, mut columns) = (self.edges(), self.edge_places(), Table::default());
        let of_nodes = self.node_attributes.choose(of_nodes, "nodes")?;
        for (end, name) in ["i", "j"].into_iter().enumerate() {
            columns.set(name, integers(edges.iter().map(|link| [link.a, link.b][end])));
            let places: Vec<u32> = places.iter().map(|ends| ends[end]).collect();
            append(&mut columns, &format!("{name}."), &of_nodes.take(&places));
        }
        let mut attributes = self.edge_attributes().clone();
        for (axis, name) in SHIFTS.iter().enumerate() {
            attributes.set(name, integers(edges.iter().map(|link| link.shift[axis])));
        }
        append(&mut columns, "", &typed(attributes.choose(names, "edges")?, &SHIFTS));
        Ok(Sheet { extension: "edg", timestep: self.timestep, rows: edges.len(), columns })
    }
}

fn append(columns: &mut Table, prefix: &str, more: &Table) {
    more.iter().for_each(|(name, column)| columns.set(&format!("{prefix}{name}"), column.clone()));
}

/// Puts the type into the name of each empty column but the `plain` ones: no value can show it.
fn typed(table: Table, plain: &[&str]) -> Table {
    let heading = |name: &str, column: &Column| {
        let kind = Kind::of(column);
        let understood = (kind == Kind::Float && !name.contains(':')) || plain.contains(&name);
        match Kind::NAMES.iter().find(|named| named.1 == kind) {
            Some((word, _)) if column.rows() == 0 && !understood => format!("{name}:{word}"),
            _ => name.to_owned(),
        }
    };
    table.iter().map(|(name, column)| (heading(name, column), column.clone())).collect()
}

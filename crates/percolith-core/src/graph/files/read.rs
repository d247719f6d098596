//! Reading `.nds` and `.edg` files.

use std::path::Path;

use super::cells::{Cell, Delimiter, Kind, Rows, at_line};
use super::{BYTES_PER_CELL, PROPERTIES, SHIFTS, TIMESTEP, is_edge_keyword, properties, stamped};
use crate::cluster::Link;
use crate::graph::build::check_shift;
use crate::graph::{Edges, Graph, Table};
use crate::model::MAX_ATOMS;
use crate::{Error, Result, io, memory};

/// The graph in the files that `nodes` and `edges` stand for at `timestep` (see [`stamped`]). The
/// name of one existing file will do as well. Without a `delimiter`, each file shows its own.
pub fn read(
    nodes: &Path,
    edges: Option<&Path>,
    timestep: Option<i64>,
    delimiter: Option<Delimiter>,
) -> Result<Graph> {
    let mut graph = with_file(nodes, timestep, "nds", |bytes| {
        let graph = parse_nodes(bytes, delimiter)?;
        check_timestep(graph.timestep, timestep)?;
        Ok(graph)
    })?;
    if let Some(edges) = edges {
        let timestep = Some(graph.timestep);
        with_file(edges, timestep, "edg", |bytes| parse_edges(bytes, delimiter, &mut graph))?;
    }
    Ok(graph)
}

fn with_file<T>(
    name: &Path,
    timestep: Option<i64>,
    extension: &str,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let stamped = stamped(name, timestep.unwrap_or(0), extension)?;
    let path = if !stamped.exists() && name.is_file() { name } else { &stamped };
    parse(&io::read_file(path)?).map_err(|mut error| {
        if let Error::Format { location, .. } = &mut error {
            location.path = Some(path.to_owned());
        }
        error
    })
}

fn check_timestep(found: i64, expected: Option<i64>) -> Result<()> {
    match expected.filter(|&expected| expected != found) {
        Some(expected) => Err(Error::format(format!("it is of timestep {found}, not {expected}"))),
        None => Ok(()),
    }
}

/// The graph, without edges, of a `.nds` file. The rows may come in any order.
pub fn parse_nodes(bytes: &[u8], delimiter: Option<Delimiter>) -> Result<Graph> {
    let grid = Grid::parse(bytes, delimiter)?;
    let Some(timestep) = grid.timestep else {
        return Err(at_line(grid.header_line, "expected TIMESTEP and its value"));
    };
    let indices = grid.indices("i")?;
    let mut order: Vec<u32> = (0..indices.len() as u32).collect();
    order.sort_by_key(|&row| indices[row as usize]);
    if let Some(rows) =
        order.windows(2).find(|pair| indices[pair[0] as usize] == indices[pair[1] as usize])
    {
        let [first, second] = [rows[0] as usize, rows[1] as usize];
        let message = format!("node {} is already in line {}", indices[first], grid.lines[first]);
        return Err(at_line(grid.lines[second], message));
    }
    let nodes = order.iter().map(|&row| indices[row as usize]).collect();
    let mut graph = Graph { nodes, timestep, ..Graph::default() };

    // Without rows, the properties follow the name of their column.
    let in_header = |name: &str| {
        let text = name.strip_prefix(PROPERTIES)?.strip_prefix(':')?;
        (grid.lines.is_empty() && text.starts_with("directed=")).then(|| text.to_owned())
    };
    let mut stated =
        Vec::from_iter(grid.names().filter_map(in_header).map(|text| (text, grid.header_line)));
    if let Some(column) = grid.position(PROPERTIES) {
        let cells = grid.cells(column).zip(&grid.lines).filter(|(cell, _)| cell.text != "-");
        stated.extend(cells.map(|(cell, &line)| (cell.text.to_string(), line)));
    }
    for (text, line) in stated {
        properties::apply(&text, &mut graph).map_err(|message| at_line(line, message))?;
    }
    let table = grid.table(|name| name != "i" && name != PROPERTIES && in_header(name).is_none());
    let table = if order.is_sorted() { table } else { table.take(&order) };
    graph
        .set_node_attributes(table)
        .map_err(|error| at_line(grid.header_line, error.to_string()))?;
    Ok(graph)
}

/// Gives `graph` the edges of a `.edg` file, in its order. The columns `i.NAME` and `j.NAME` only
/// repeat what the nodes have, and are passed over.
pub fn parse_edges(bytes: &[u8], delimiter: Option<Delimiter>, graph: &mut Graph) -> Result<()> {
    let grid = Grid::parse(bytes, delimiter)?;
    check_timestep(grid.timestep.unwrap_or(graph.timestep), Some(graph.timestep))?;
    let ends = grid.indices("i")?.into_iter().zip(grid.indices("j")?);
    let mut links: Vec<Link> = ends.map(|(a, b)| Link { a, b, shift: [0; 3] }).collect();
    for (axis, name) in
        SHIFTS.into_iter().enumerate().filter(|(_, name)| grid.position(name).is_some())
    {
        let cells = grid.values(name, "a whole number of cells", |word| word.parse().ok())?;
        links.iter_mut().zip(cells).for_each(|(link, cells)| link.shift[axis] = cells);
    }
    // A file of nodes may leave the cell out; the shifts are then kept as they are.
    let pbc = graph.cell.map_or([true; 3], |_| graph.pbc);
    for (link, &line) in links.iter().zip(&grid.lines) {
        let Link { a, b, .. } = link;
        if let Some(end) = [a, b].into_iter().find(|end| graph.nodes.binary_search(end).is_err()) {
            return Err(at_line(
                line,
                format!("the edge {a}-{b} ends at node {end}, which does not exist"),
            ));
        }
        check_shift(link, pbc).map_err(|message| at_line(line, message))?;
    }
    graph.edges = Edges::from_iter(links);
    let table = grid.table(|name| !is_edge_keyword(name));
    graph.set_edge_attributes(table).map_err(|error| at_line(grid.header_line, error.to_string()))
}

/// A file, cut into cells.
struct Grid<'a> {
    timestep: Option<i64>,
    header: Vec<Cell<'a>>,
    header_line: u64,
    /// Row by row.
    body: Vec<Cell<'a>>,
    /// The line of each row.
    lines: Vec<u64>,
}

impl<'a> Grid<'a> {
    fn parse(bytes: &'a [u8], delimiter: Option<Delimiter>) -> Result<Self> {
        let text = std::str::from_utf8(bytes).map_err(|fault| {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes[..fault.valid_up_to()]).count();
            at_line(line as u64, "this is not UTF-8 text")
        })?;
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut rows = Rows::new(text, delimiter.unwrap_or_else(|| Delimiter::detect(text)));
        let (mut header, mut timestep) = (Vec::new(), None);
        let no_header = || Error::format("the file ends before its header");
        let mut header_line = rows.next_into(&mut header)?.ok_or_else(no_header)?;
        if header[0].text == TIMESTEP {
            let value = header.get(1).and_then(|cell| cell.text.parse().ok());
            let refusal = || at_line(header_line, "expected a whole number after TIMESTEP");
            timestep = Some(value.ok_or_else(refusal)?);
            header.clear();
            header_line = rows.next_into(&mut header)?.ok_or_else(no_header)?;
        }
        if header[0].text != "i" {
            let found: String = header[0].text.chars().take(40).collect();
            let message = format!("expected a header that starts with \"i\", found {found:?}");
            return Err(at_line(header_line, message));
        }
        let guarded = header[0].quoted;
        if guarded {
            header.iter_mut().for_each(Cell::unguard);
        }
        let mut seen = std::collections::HashSet::new();
        if let Some(twice) = header.iter().find(|cell| !seen.insert(&cell.text)) {
            return Err(at_line(
                header_line,
                format!("the column {:?} is there twice", twice.text),
            ));
        }
        let _claim = memory::claim(
            memchr::memchr_iter(b'\n', bytes).count().saturating_mul(header.len()).min(bytes.len())
                * BYTES_PER_CELL,
        );
        let (mut body, mut lines) = (Vec::new(), Vec::new());
        while let Some(line) = rows.next_into(&mut body)? {
            let (expected, found) = (header.len(), body.len() - lines.len() * header.len());
            if found != expected {
                return Err(at_line(line, format!("expected {expected} values, found {found}")));
            }
            lines.push(line);
        }
        if guarded {
            body.iter_mut().for_each(Cell::unguard);
        }
        Ok(Self { timestep, header, header_line, body, lines })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.header.iter().map(|cell| &*cell.text)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known == name)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &Cell<'_>> {
        self.body.iter().skip(column).step_by(self.header.len())
    }

    /// The column `name`, which must be there and hold what `parse` takes.
    fn values<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<T>> {
        let missing = || at_line(self.header_line, format!("the header has no column {name:?}"));
        let value = |(cell, &line): (&Cell<'_>, &u64)| {
            let refusal =
                || at_line(line, format!("{name} must be {expected}, not {:?}", cell.text));
            parse(&cell.text).ok_or_else(refusal)
        };
        self.cells(self.position(name).ok_or_else(missing)?).zip(&self.lines).map(value).collect()
    }

    fn indices(&self, name: &str) -> Result<Vec<u32>> {
        let index = |word: &str| word.parse().ok().filter(|&index| (index as usize) < MAX_ATOMS);
        self.values(name, "the index of a node, from 0 to 2^31 - 2", index)
    }

    /// The columns whose names pass `wanted`.
    fn table(&self, wanted: impl Fn(&str) -> bool) -> Table {
        let column = |(column, name): (usize, &str)| {
            let declared = || {
                let (name, word) = name.rsplit_once(':')?;
                Kind::NAMES.iter().find(|named| named.0 == word).map(|named| (name, named.1))
            };
            let shown = Kind::of_cells(self.cells(column)).map(|kind| (name, kind));
            let (name, kind) = shown.or_else(declared).unwrap_or((name, Kind::Float));
            (name.to_owned(), kind.column(self.cells(column)))
        };
        self.names().enumerate().filter(|(_, name)| wanted(name)).map(column).collect()
    }
}

//! Tables to and from messages.

use capnp::{Result, struct_list};
use percolith_ffi::handle::run::Table;

use crate::frames::{list, texts};
use crate::percolith_capnp::table::{self, column};

/// Fills a message with a table and its name.
#[cfg(all(unix, feature = "rpc"))]
pub fn encode(name: &str, table: &Table, mut out: table::Builder<'_>) -> Result<()> {
    use percolith_ffi::handle::run::Cells;

    out.set_name(name);
    let mut columns = out.init_columns(table.columns().len() as u32);
    for (index, (name, cells)) in (0..).zip(table.columns()) {
        let mut out = columns.reborrow().get(index);
        out.set_name(name);
        match cells {
            Cells::Numbers(numbers) => out.set_floats(&numbers[..])?,
            Cells::Integers(integers) => out.set_integers(&integers[..])?,
            Cells::Texts(texts) => out.set_texts(&texts[..])?,
        }
    }
    Ok(())
}

/// Each table of a message with its name.
pub fn decode(
    tables: Result<struct_list::Reader<'_, table::Owned>>,
) -> Result<Vec<(String, Table)>> {
    let named = |from: table::Reader<'_>| {
        let table = from.get_columns()?.iter().try_fold(Table::default(), with_column)?;
        Ok((from.get_name()?.to_string()?, table))
    };
    tables?.iter().map(named).collect()
}

fn with_column(table: Table, from: column::Reader<'_>) -> Result<Table> {
    let name = from.get_name()?.to_str()?;
    let table = match from.which()? {
        column::Floats(numbers) => table.numbers(name, list(numbers)?),
        column::Integers(integers) => table.integers(name, list(integers)?),
        column::Texts(strings) => table.texts(name, texts::<Vec<_>>(strings)?),
    };
    let is_even = table.columns().all(|(_, cells)| cells.len() == table.len());
    match is_even {
        true => Ok(table),
        false => Err(crate::failed(format!("the column {name:?} is not as long as the others"))),
    }
}

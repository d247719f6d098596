//! Results as tables of named columns.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::attributes::{
    CColumn, PERCOLITH_COLUMN_DOUBLE, PERCOLITH_COLUMN_INT64, PERCOLITH_COLUMN_TEXT,
};
use super::pointers::{Text, fill, item, room};
use super::status::{Failure, Status, free, give, give_string, guard, make, need};
use crate::handle::run::{Cells, Table, Tally};

/// The number of tables that the results have.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_table_count(
    results: Option<&Tally>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(results).table_names().len()))
}

/// The name of a table: "summary", "frames", "cutoffs", and then those of the analyses.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_table_name(
    results: Option<&Tally>,
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || item("table", &need!(results).table_names(), index).copied())
}

/// The table of this name. It stays valid after the results are freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_results_table(
    results: Option<&Tally>,
    name: Text,
    table: Option<&mut MaybeUninit<Option<Box<Table>>>>,
) -> Status {
    make(table, || Ok(need!(results).table(name.get("name")?)?))
}

/// The number of rows.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_len(
    table: Option<&Table>,
    len: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(len, || Ok(need!(table).len()))
}

/// The number of columns.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_column_count(
    table: Option<&Table>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    give(count, || Ok(need!(table).columns().len()))
}

/// The name of a column.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_column_name(
    table: Option<&Table>,
    index: usize,
    name: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(name, || {
        let names: Vec<&str> = need!(table).columns().map(|(name, _)| name).collect();
        item("column", &names, index).copied()
    })
}

/// The column of this name: one `double`, `int64_t` or text for each row. The values of a column of
/// text are NULL, and `percolith_table_text` gives each.
///
/// Ownership: the values belong to `table`, and are valid until it is freed.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_column(
    table: Option<&Table>,
    name: Text,
    column: Option<&mut MaybeUninit<CColumn>>,
) -> Status {
    give(column, || {
        let cells = need!(table).column(name.get("name")?)?;
        let (kind, values) = match cells {
            Cells::Numbers(numbers) => (PERCOLITH_COLUMN_DOUBLE, numbers.as_ptr().cast()),
            Cells::Integers(integers) => (PERCOLITH_COLUMN_INT64, integers.as_ptr().cast()),
            Cells::Texts(_) => (PERCOLITH_COLUMN_TEXT, std::ptr::null()),
        };
        Ok(CColumn { kind, rows: cells.len(), width: 1, values })
    })
}

/// Fills `values` with a column of numbers, whole or not; `count` must be the number of rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn percolith_table_numbers(
    table: Option<&Table>,
    name: Text,
    values: *mut f64,
    count: usize,
) -> Status {
    guard(|| {
        let (table, name) = (need!(table), name.get("name")?);
        let cells = table.column(name)?;
        // SAFETY: the caller has room for `count` values.
        let values = unsafe { room("values", values, count, cells.len()) }?;
        match cells {
            Cells::Numbers(numbers) => fill(values, numbers.iter().copied()),
            Cells::Integers(integers) => fill(values, integers.iter().map(|&whole| whole as f64)),
            Cells::Texts(_) => {
                return Err(Failure::invalid(format!("the column {name:?} is text")));
            }
        }
        Ok(())
    })
}

/// The string in one row of a column of text.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_text(
    table: Option<&Table>,
    name: Text,
    row: usize,
    text: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(text, || {
        let (table, name) = (need!(table), name.get("name")?);
        match table.column(name)? {
            Cells::Texts(texts) => item("row", texts, row),
            _ => Err(Failure::invalid(format!("the column {name:?} is not text"))),
        }
    })
}

/// The whole table as comma-separated text, whose numbers read back to the same bits.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_csv(
    table: Option<&Table>,
    csv: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(csv, || Ok(need!(table).to_csv()))
}

/// Frees the handle; NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn percolith_table_free(table: Option<Box<Table>>) {
    free(table);
}

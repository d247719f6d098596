//! The registries as tables, so that any language can ask what a plan may hold.

use super::ANALYSES;
use crate::Result;
use crate::error::choose;
use crate::record::{Output, Shape, Table};
use crate::rules::RULES;

type Describe = fn() -> Result<Table>;

/// The name of each table of the [`catalog`], and what makes it.
pub const CATALOG: [(&str, Describe); 4] =
    [("analyses", analyses), ("options", options), ("outputs", outputs), ("rules", rules)];

/// One of the tables that describe the registries:
///
/// | Name | A row for each | Columns |
/// |---|---|---|
/// | `analyses` | analysis | `name`, `summary` |
/// | `options` | option of an analysis | `analysis`, `name`, `default` (as JSON), `help` |
/// | `outputs` | output of an analysis | `analysis`, `name`, `table`, `shape`, `title`, `unit` |
/// | `rules` | kind of rule | `kind` |
pub fn catalog(name: &str) -> Result<Table> {
    choose("a table of the catalog", name, &CATALOG)?()
}

fn analyses() -> Result<Table> {
    Ok(Table::default()
        .texts("name", ANALYSES.iter().map(|kind| kind.name))
        .texts("summary", ANALYSES.iter().map(|kind| kind.summary)))
}

fn options() -> Result<Table> {
    let owners = ANALYSES.iter().flat_map(|kind| kind.options.iter().map(|_| kind.name));
    let options = || ANALYSES.iter().flat_map(|kind| kind.options);
    Ok(Table::default()
        .texts("analysis", owners)
        .texts("name", options().map(|&[name, _, _]| name))
        .texts("default", options().map(|&[_, default, _]| default))
        .texts("help", options().map(|&[_, _, help]| help)))
}

fn outputs() -> Result<Table> {
    let mut outputs = Vec::new();
    for kind in ANALYSES {
        let with_owner = |output| Output { analysis: kind.name.into(), ..output };
        outputs.extend(kind.outputs()?.into_iter().map(with_owner));
    }
    let tables = outputs.iter().map(|output| match output.shape {
        Shape::Scalar => "frames",
        _ => &output.name,
    });
    Ok(Table::default()
        .texts("analysis", outputs.iter().map(|output| &output.analysis))
        .texts("name", outputs.iter().map(|output| &output.name))
        .texts("table", tables)
        .texts("shape", outputs.iter().map(|output| output.shape.name()))
        .texts("title", outputs.iter().map(|output| &output.title))
        .texts("unit", outputs.iter().map(|output| &output.unit)))
}

fn rules() -> Result<Table> {
    Ok(Table::default().texts("kind", RULES.iter().map(|kind| kind.name)))
}
